"""Run a train over a route."""

from railtraction.motion._results import Energy, Phase, StopTime
from railtraction.motion._run import Run
from railtraction.motion._simulate import simulate

__all__ = ["Energy", "Phase", "Run", "StopTime", "simulate"]
