"""Ways to drive a train."""

from railtraction.driving._strategy import Fastest, Strategy
from railtraction.driving._timed import Coasting, LeastEnergy, SpeedCap, Stretched

__all__ = ["Coasting", "Fastest", "LeastEnergy", "SpeedCap", "Strategy", "Stretched"]
