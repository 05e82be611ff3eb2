"""Laws of adhesion between wheel and rail. A law of your own needs only ``coefficient(speed)``."""

from railtraction.adhesion._base import AdhesionLaw, CurveAdhesion
from railtraction.adhesion._laws import Constant, Nouvion

__all__ = ["AdhesionLaw", "Constant", "CurveAdhesion", "Nouvion"]
