"""Ways to drive a train."""

from railtraction.driving._strategy import Fastest, Strategy
from railtraction.driving._timed import SpeedCap, Stretched

__all__ = ["Fastest", "SpeedCap", "Strategy", "Stretched"]
