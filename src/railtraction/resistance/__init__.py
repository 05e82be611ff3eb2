"""Laws of running resistance, and of the local resistance of curves, tunnels and starting.

A running law of your own needs only ``coefficients(mass)``, and a curve law ``specific(radius, gauge)``.
"""

from railtraction.resistance._by_weight import Aerodynamic, ByWeight, SachsGerber
from railtraction.resistance._curves import CurveLaw, Desdovits, InverseRadius, Roeckl
from railtraction.resistance._davis import Davis
from railtraction.resistance._handbook import Kiesel, ModifiedDavis, Sauthoff, Strahl
from railtraction.resistance._local import Inertia, Starting, TunnelDrag
from railtraction.resistance._running import Quadratic, RunningLaw
from railtraction.resistance._sncf import SNCF

__all__ = [
    "SNCF",
    "Aerodynamic",
    "ByWeight",
    "CurveLaw",
    "Davis",
    "Desdovits",
    "Inertia",
    "InverseRadius",
    "Kiesel",
    "ModifiedDavis",
    "Quadratic",
    "Roeckl",
    "RunningLaw",
    "SachsGerber",
    "Sauthoff",
    "Starting",
    "Strahl",
    "TunnelDrag",
]
