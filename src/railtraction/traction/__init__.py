"""Curves of tractive effort and of electric braking. A curve of your own needs only ``force(speed)``."""

from railtraction.traction._base import EffortCurve
from railtraction.traction._curves import ConstantPower, Table

__all__ = ["ConstantPower", "EffortCurve", "Table"]
