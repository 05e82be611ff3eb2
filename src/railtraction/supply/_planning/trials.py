"""Trial networks for one timetable."""

import dataclasses
import math
import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from railtraction.errors import InfeasibleError
from railtraction.operation import Timetable, schedule_of
from railtraction.supply._inputs.fields import CROSS_SECTION, LINE_RESISTANCE
from railtraction.supply._inputs.parts import Feeder
from railtraction.supply._network import Network
from railtraction.supply._planning.threads import Answer, Case, side_by_side
from railtraction.supply._run import SupplyRun
from railtraction.supply._simulate import attempt
from railtraction.units import QuantityLike, from_si, show

SQUARE_MILLIMETRE = 1e-6
_STOPPED = {"stopped": 1e6}

Faults = dict[str, float]  # The checks that fail, each with its excess as a share of its limit.


class Best:
    """The best trial so far. To make it again at the end would leave all cores idle but one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._rank: tuple[float, ...] = (math.inf,)
        self.runs: dict[Hashable, SupplyRun] = {}

    def offer(self, rank: tuple[float, ...], case: Hashable, run: SupplyRun) -> None:
        with self._lock:
            if rank < self._rank:
                self._rank, self.runs = rank, {case: run}


class Trials(NamedTuple):
    """What all the simulations of one search share."""

    timetable: Timetable
    resistivity: float
    step: QuantityLike
    coupled: bool
    max_delay: QuantityLike | None
    threads: int
    bar: Any

    def run(self, network: Network, section: float) -> SupplyRun:
        if section:
            feeder = Feeder(from_si(self.resistivity / section, LINE_RESISTANCE), name=show(section, CROSS_SECTION))
            added = [dataclasses.replace(feeder, line=line.name) for line in network._lines]
            network = dataclasses.replace(network, feeders=[*network.feeders, *added])
        return attempt(network, self.timetable, self.step, self.coupled, False)

    def each(self, job: Callable[[Case], Answer], cases: Sequence[Case]) -> list[Answer]:
        schedule_of(self.timetable)  # The free runs are made once, before the threads need them.
        return side_by_side(job, cases, self.threads, self.bar)

    def faults(self, run: SupplyRun) -> Faults:
        rows = run.check(max_delay=self.max_delay)._verdicts
        return {row.check: row.excess for row in rows if not row.passed} | (
            {} if run.status == "complete" else _STOPPED
        )

    def refusal(self, run: SupplyRun, what: str, remedy: str) -> InfeasibleError:
        return InfeasibleError(f"{what} {remedy}\n{run.check(max_delay=self.max_delay)!r}")
