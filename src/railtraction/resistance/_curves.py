"""Laws of curve resistance."""

from dataclasses import KW_ONLY
from typing import Any, Protocol, runtime_checkable

import numpy as np

from railtraction._kernels.layout import GRAVITY, Floats
from railtraction.catalogue import Record, _catalogued
from railtraction.units._convert import Quantity, Values, evaluate, from_si, to_si_array
from railtraction.units._dimensions import LENGTH, PERMILLE, SPECIFIC_RESISTANCE
from railtraction.units._fields import Model, Name, model


@runtime_checkable
class CurveLaw(Protocol):
    """What a route needs of its law of curve resistance."""

    def specific(self, radius: Quantity, gauge: Quantity) -> Any:
        """The resistance per unit of mass or of weight, for an array of positive radii."""
        ...


class Curve(Model):
    def _per_mille(self, radius: Floats, gauge: Floats) -> Floats:
        """Of weight, for positive radii in metres. Straight track has an infinite one."""
        raise NotImplementedError

    def specific(self, radius: Values, gauge: Values = "1435 mm") -> Any:
        """The resistance in kgf/t. A radius of 0 is straight track, and its sign does not matter."""
        return evaluate(
            lambda radius, gauge: GRAVITY * PERMILLE * self._per_mille(np.where(radius, abs(radius), np.inf), gauge),
            SPECIFIC_RESISTANCE,
            "curve resistance",
            "kgf/t",
            radius=(radius, LENGTH, "any"),
            gauge=(gauge, LENGTH, "positive"),
        )


@_catalogued(
    Record(
        form="r = 500·b/R",
        units="r in kgf/t, gauge b and radius R in m",
        source="Texto Guía Vías Férreas, chapter 2, whose worked example it reproduces",
        status="reproduced",
    )
)
@model
class Desdovits(Curve):
    """Curve resistance by the formula of Desdovits, also spelt Desdouits.

    Examples
    --------
    >>> round(Desdovits().specific("250 m", "1 m").m_as("kgf/t"), 6)
    2.0
    """

    _: KW_ONLY
    name: Name = Name()

    def _per_mille(self, radius: Floats, gauge: Floats) -> Floats:
        return 500 * gauge / radius


def share_of_weight(law: CurveLaw, radii: Floats, gauge: float) -> Floats:
    """The resistance at positive radii, by the library's laws and by users' own."""
    specific = law.specific(from_si(radii, LENGTH), from_si(gauge, LENGTH))
    field = f"{type(law).__name__}.specific(radius, gauge)"
    return to_si_array(specific, SPECIFIC_RESISTANCE, field, "not negative") / GRAVITY + np.zeros_like(radii)
