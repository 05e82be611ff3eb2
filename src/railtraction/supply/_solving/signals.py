"""The signals and the delays of a timetable on a network."""

from typing import NamedTuple

import numpy as np

from railtraction._kernels.signals.tables import Signals
from railtraction._kernels.tables import Floats
from railtraction.operation import DelaysLike, Tables, Timetable, TimetableRun, is_signalled, tables_of
from railtraction.supply._inputs.network import NetworkFields
from railtraction.supply._solving.history import History


class Signalled(NamedTuple):
    tables: Tables
    holds: Floats
    day: Signals
    name: str | None

    def traffic(self, history: History) -> TimetableRun:
        """Once the day is over."""
        sampled = _Sampled(self.tables, history.samples, history.step)
        return TimetableRun(self.tables, self.day, self.name, sampled.path_of)


class _Sampled(NamedTuple):
    """Gives a service's times, and how far it has then come."""

    tables: Tables
    samples: dict[str, Floats]
    step: float

    def path_of(self, service: int) -> tuple[Floats, Floats]:
        schedule, own = self.tables.tracks.schedule, self.samples["service"] == service
        journey, times = schedule.journeys[schedule.kinds[service]], self.samples["time"][own] + self.step / 2
        if journey.laid[0].track is None:
            distances = journey.direction * (self.samples["position"][own] - journey.origin)
        else:  # Its positions are on several lines.
            covered = self.samples["speed"][own] * self.samples["duration"][own]
            distances = np.cumsum(covered) - covered / 2
        first = min(schedule.departures[service], times.min(initial=np.inf)) - 1e-3
        return np.r_[first, first + 1e-3, times], np.r_[0.0, 0.0, distances]


def signalled(network: NetworkFields, timetable: Timetable, delays: DelaysLike) -> Signalled | None:
    """None if there are neither signals nor delays."""
    if delays is None and not any(map(is_signalled, timetable.services)):
        return None
    tables = tables_of(timetable, {name: line.tracks for name, line in network._lines.by_name.items()})
    holds = tables.holds(delays)
    return Signalled(tables, holds, tables.day(holds), timetable.name) if any(tables.fastest) else None
