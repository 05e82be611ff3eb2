"""Adhesion against speed."""

from dataclasses import KW_ONLY

from railtraction._kernels.pieces import Pieces
from railtraction.adhesion._base import Adhesion, ratio_of_lines
from railtraction.catalogue import Record, _catalogued
from railtraction.units._fields import Flag, Name, Number, model


@_catalogued(Record(form="μ = constant", units="none", source="the caller's coefficient", status="caller"))
@model
class Constant(Adhesion):
    """The same adhesion at every speed.

    Examples
    --------
    >>> Constant(0.25).coefficient("80 km/h")
    0.25
    """

    mu: Number = Number(0, 1, above=True)
    _: KW_ONLY
    name: Name = Name()

    def _pieces(self) -> Pieces:
        return Pieces.constant(self.mu)


@_catalogued(
    *(
        Record(
            variant=variant,
            form=f"μ = μ0·(8 + 0.1·V)/(8 + {fall}·V)",
            units="V in km/h",
            source="the form commonly quoted",
            status="unchecked",
        )
        for variant, fall in (("uncoupled", 0.2), ("coupled", 0.18))
    )
)
@model
class Nouvion(Adhesion):
    """Adhesion that falls with speed from `mu0` at rest, less steeply where the axles are `coupled`.

    Examples
    --------
    >>> round(Nouvion(0.33).coefficient("80 km/h"), 4)
    0.22
    """

    mu0: Number = Number(0, 1, above=True)
    _: KW_ONLY
    coupled: Flag = Flag(False)
    name: Name = Name()

    def _pieces(self) -> Pieces:
        return ratio_of_lines(self.mu0, (8, 0.1), (8, 0.18 if self.coupled else 0.2))
