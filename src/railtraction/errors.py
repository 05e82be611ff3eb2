"""Errors and warnings. A message says what is wrong, where, and how to mend it."""

from typing import Any

__all__ = [
    "InfeasibleError",
    "InputError",
    "RailTractionError",
    "RangeWarning",
    "StallError",
    "SupplyError",
    "UnitError",
]


class RailTractionError(Exception):
    """The base of every error that the library raises."""


class InputError(RailTractionError, ValueError):
    """An argument or a file is wrong. The message names the field."""


class UnitError(InputError):
    """A value has no unit, the wrong one, or one that could mean two things."""


class StallError(RailTractionError):
    """The train came to rest short of its destination.

    Attributes
    ----------
    position : Quantity
        The chainage of the head.
    tractive_effort, resistance, gradient_force : Quantity
        The forces there, at rest.
    run : Run
        The run so far.
    """

    def __init__(
        self,
        message: str,
        *,
        position: Any = None,
        tractive_effort: Any = None,
        resistance: Any = None,
        gradient_force: Any = None,
        run: Any = None,
    ) -> None:
        super().__init__(message)
        self.position = position
        self.tractive_effort = tractive_effort
        self.resistance = resistance
        self.gradient_force = gradient_force
        self.run = run


class InfeasibleError(RailTractionError):
    """What was asked cannot be done.

    Attributes
    ----------
    asked, possible : Quantity or None
        What was asked, and the best that is possible, where each is a single value.
    position : Quantity or None
        The chainage at which it fails, where there is one.
    """

    def __init__(self, message: str, *, asked: Any = None, possible: Any = None, position: Any = None) -> None:
        super().__init__(message)
        self.asked = asked
        self.possible = possible
        self.position = position


class SupplyError(RailTractionError):
    """The supply cannot carry its loads."""


class RangeWarning(UserWarning):
    """A law was used outside the range for which it is known."""
