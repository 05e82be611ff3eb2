"""DC supply: hand methods, load flow, and trains and circuit simulated together."""

from railtraction.supply._limits import VoltageLimits
from railtraction.supply._network import Network
from railtraction.supply._parts import Feeder, Gap, Load, Substation

__all__ = ["Feeder", "Gap", "Load", "Network", "Substation", "VoltageLimits"]
