"""Laws of running and curve resistance.

A running law of your own needs only ``coefficients(mass)``, and a curve law ``specific(radius, gauge)``.
"""

from railtraction.resistance._curves import CurveLaw, Desdovits
from railtraction.resistance._davis import Davis
from railtraction.resistance._running import Quadratic, RunningLaw

__all__ = ["CurveLaw", "Davis", "Desdovits", "Quadratic", "RunningLaw"]
