"""Ways to drive a train."""

from railtraction.driving._strategy import Fastest, Strategy

__all__ = ["Fastest", "Strategy"]
