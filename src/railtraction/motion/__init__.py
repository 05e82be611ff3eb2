"""Run a train over a route."""

from railtraction.motion._energy_curve import energy_curve
from railtraction.motion._results import Energy, Phase, StopTime
from railtraction.motion._run import Run
from railtraction.motion._simulate import simulate
from railtraction.motion._stepper import Outlook, Stepper, StepperState
from railtraction.plot._energy_curve import plot_energy_curve

__all__ = [
    "Energy",
    "Outlook",
    "Phase",
    "Run",
    "Stepper",
    "StepperState",
    "StopTime",
    "energy_curve",
    "plot_energy_curve",
    "simulate",
]
