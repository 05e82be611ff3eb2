"""Curves of tractive effort and of electric braking. A curve of your own needs only ``force(speed)``."""

from railtraction.traction._base import EffortCurve
from railtraction.traction._curves import ConstantPower, Table
from railtraction.traction._gearing import Gearing, Regeared, TorqueCurve
from railtraction.traction._rated import Rated
from railtraction.traction._series_motor import SeriesMotor

__all__ = ["ConstantPower", "EffortCurve", "Gearing", "Rated", "Regeared", "SeriesMotor", "Table", "TorqueCurve"]
