"""The result of running a timetable under its signals."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from railtraction._kernels.motion.tables import Steps
from railtraction._kernels.signals.tables import FINISHED, STUCK, Signals
from railtraction._kernels.tables import Array, Floats
from railtraction._model import Listing, Shown, attributes
from railtraction.errors import InfeasibleError, InputError
from railtraction.motion import Run, columns_of, kilometres, motion_of, plant_of
from railtraction.operation._actual import actual_run, simulate_day
from railtraction.operation._actual_stores import Made, carried_through, lacks_energy
from railtraction.operation._clock import ClockLike, time_of_day
from railtraction.operation._delays import service_index
from railtraction.operation._drawing import Sheet
from railtraction.operation._signals import Tables
from railtraction.operation._totals import chains_of
from railtraction.signalling import Passage
from railtraction.track import stops_in_order
from railtraction.units import POSITION, TIME, Quantity, QuantityLike, from_si, to_si

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

_CAUSES = ("train ahead", "single track", "turnaround")
_NO_DELAY = 1e-3  # s
_MOST_NOTES = 3
Paths = Callable[[int], tuple[Floats, Floats]]  # a service's times of day, and the distances that it has then covered


@dataclass(frozen=True)
class Hindrance:
    """A spell between two stops in which one service is held up by another.

    Attributes
    ----------
    service, by : int
        Indices into the timetable's services.
    cause : {"train ahead", "single track", "turnaround"}
    time, position : Quantity
        When it was first refused a block, and the signal of that block.
    lost : Quantity
        In braking, waiting and regaining speed. It is 0 if the signal cleared before the train had to brake.
    """

    service: int
    by: int
    cause: str
    time: Quantity
    position: Quantity
    lost: Quantity

    def __repr__(self) -> str:
        place = f"{time_of_day(float(self.time.m))}, {kilometres(self.position)}"
        return f"Hindrance(service {self.service} by {self.by}, {self.cause}, {place}, {self.lost.m:.1f} s lost)"


class TimetableRun(Shown):
    """A day on which trains obey their signals, as `Timetable.simulate` returns it.

    A service that never arrives has an infinite delay, and its `status` says why.
    """

    def __init__(self, tables: Tables, day: Signals, name: str | None, log_rows: int | Paths) -> None:
        self._tables, self._name, self._source = tables, name, log_rows
        self._drivers, self._visits, self._checks, self._calls = day.drivers, day.visits, day.checks, day.calls
        self._schedule, self._itineraries = tables.tracks.schedule, day.itineraries[day.drivers["itinerary"]]

    def _passage(self, service: int) -> Passage | None:
        return self._tables.tracks.uses[int(self._drivers["itinerary"][service])].passage

    def _chainage(self, services: Array, positions: Floats) -> Floats:
        places, uses = np.full(len(services), np.nan), self._drivers["itinerary"][services]
        for use in np.unique(uses):
            if passage := self._tables.tracks.uses[use].passage:
                places[uses == use] = passage.chainage(positions[uses == use])
        return places

    @cached_property
    def _delays(self) -> Floats:
        schedule, arrivals = self._schedule, self._visits["arrival"][self._tables.first_visits[1:] - 1]
        late = arrivals - (schedule.arrivals - schedule.departures)
        return np.where((self._itineraries["drives"] == 0) | ((late > -2 * _NO_DELAY) & (late < 1e-7)), 0.0, late)

    @cached_property
    def _spells(self) -> tuple[Array, Array]:
        """The service and the row of each check."""
        owners = np.repeat(np.arange(len(self._drivers)), self._drivers["checks_limit"] - self._drivers["checks"])
        written = np.arange(len(owners)) < self._drivers["checks_end"][owners]
        return owners[written], self._checks[written]

    @cached_property
    def _visited(self) -> tuple[Array, Array]:
        """The service and the row of the calls of each visit."""
        firsts = self._tables.first_visits
        owners = np.repeat(np.arange(len(self._drivers)), np.diff(firsts))
        rows = self._itineraries["calls"][owners] + np.arange(len(owners)) - firsts[owners]
        return owners, self._calls[np.minimum(rows, len(self._calls) - 1)]

    def _chief_causes(self) -> dict[str, Any]:
        """Of each service's primary delays and hindrances, the one that cost most."""
        (held, checks), (owners, calls), count = self._spells, self._visited, len(self._drivers)
        services, lost = np.r_[owners, held], np.r_[self._visits["hold"], checks["lost"]]
        order = np.lexsort((-lost, services))
        chief = order[np.searchsorted(services[order], np.arange(count))]
        delayed, causes = lost[chief] > _NO_DELAY, np.r_[np.full(len(owners), len(_CAUSES)), checks["cause"]]
        places = self._chainage(np.arange(count), np.r_[calls["position"], checks["position"]][chief])
        return {
            "cause": np.where(delayed, np.array([*_CAUSES, "primary"])[causes[chief]], "none"),
            "caused_by": np.where(delayed, np.r_[np.full(len(owners), -1), checks["by"]][chief], -1),
            "position": np.where(delayed, places, np.nan),
        }

    def _statuses(self) -> Array:
        status = self._drivers["status"]
        waiting = "blocked" if isinstance(self._source, int) else "unfinished"
        return np.select([status == FINISHED, status == STUCK], ["arrived", "stalled"], waiting)

    @property
    def services(self) -> "xr.Dataset":
        """Each service's times, its `delay` on arrival, and the `cause`, `caused_by` and `position` of its chief loss.

        `primary_delay` is what it was given, and `knock_on_delay` what it lost to other trains. Its margin may win
        back some of both. `position` is NaN where the cause is "none".
        """
        import xarray as xr

        schedule, firsts, (held, checks) = self._schedule, self._tables.first_visits[:-1], self._spells
        leaving = np.where(self._itineraries["drives"] > 0, self._visits["departure"][firsts], 0.0)
        times = {
            "departure": (schedule.departures + leaving, "time of day at which it left"),
            "arrival": (schedule.arrivals + self._delays, "time of day at which it arrived"),
            "departure_delay": (leaving, "delay at the origin"),
            "delay": (self._delays.copy(), "delay at the destination"),
            "primary_delay": (np.add.reduceat(self._visits["hold"], firsts), "delay that it was given"),
            "knock_on_delay": (np.bincount(held, checks["lost"], len(firsts)) + 0.0, "time lost to other trains"),
        }
        chief = self._chief_causes()
        variables = {name: ("service", values, attributes(TIME, meaning)) for name, (values, meaning) in times.items()}
        variables |= {
            "cause": ("service", chief["cause"], {"long_name": "cause of its greatest loss"}),
            "caused_by": ("service", chief["caused_by"], {"long_name": "service that caused that loss, or -1"}),
            "position": ("service", chief["position"], attributes(POSITION, "place of that loss")),
            "status": ("service", self._statuses(), {"long_name": "whether it arrived"}),
        }
        return xr.Dataset(variables, {"service": np.arange(len(firsts)), "name": ("service", schedule.labels)})

    def _call_names(self, passage: Passage | None) -> list[str]:
        if passage is None:
            return [""]
        route = passage.run.route
        ends = (route.termini or (None, None))[:: -1 if route.reverse else 1]
        return [name or "" for name in (ends[0], *(stop.name for stop in stops_in_order(route)), ends[1])]

    @property
    def stops(self) -> "xr.Dataset":
        """Each stop of each service, by `call`: the times of day of its `arrival` and `departure`, and their delays."""
        import xarray as xr

        (owners, calls), firsts = self._visited, self._tables.first_visits
        names = [self._call_names(use.passage) for use in self._tables.tracks.uses]
        stops = np.array([name for use in self._drivers["itinerary"] for name in names[use]])
        between = ~np.isin(np.arange(len(owners)), np.r_[firsts[:-1], firsts[1:] - 1])
        owners, calls, visits, variables = owners[between], calls[between], self._visits[between], {}
        for name in ("arrival", "departure"):
            times = self._schedule.departures[owners] + visits[name]
            variables[name] = ("call", times, attributes(TIME, f"time of day of the {name}"))
            variables[f"{name}_delay"] = ("call", visits[name] - calls[name], attributes(TIME, f"delay of the {name}"))
        places = ("call", self._chainage(owners, calls["position"]), attributes(POSITION, "chainage of the head"))
        return xr.Dataset(
            variables, {"service": ("call", owners), "stop": ("call", stops[between]), "position": places}
        )

    @property
    def hindrances(self) -> tuple[Hindrance, ...]:
        """Each time that one service was held up by another, in the order of time."""
        services, checks = self._spells
        places = self._chainage(services, checks["position"]).tolist()
        rows = zip(services.tolist(), checks[["by", "cause", "time", "lost"]].tolist(), places, strict=True)
        found = (
            Hindrance(service, by, _CAUSES[cause], from_si(time, TIME), from_si(place, POSITION), from_si(lost, TIME))
            for service, (by, cause, time, lost), place in rows
        )
        return Listing(sorted(found, key=lambda each: float(each.time.m)), "Hindrances")

    def punctuality(self, within: QuantityLike = "5 min") -> float:
        """The share of the services that reach their destination no more than this late."""
        return float(np.mean(self._delays <= to_si(within, TIME, "within", "not negative") + _NO_DELAY))

    @property
    def mean_delay(self) -> Quantity:
        """At the destination, over all services. An early arrival counts as none."""
        return from_si(float(np.maximum(self._delays, 0.0).mean()), TIME)

    @property
    def max_delay(self) -> Quantity:
        """The greatest at a destination."""
        return from_si(max(float(self._delays.max()), 0.0), TIME)

    @cached_property
    def _log(self) -> tuple[Steps, Array]:
        """Most days are never looked at so closely, so the day is run again to write it."""
        assert isinstance(self._source, int)
        _, _, log, owners = simulate_day(self._tables, self._visits["hold"], self._source)
        order = np.argsort(owners, kind="stable")
        return log[order], np.searchsorted(owners[order], np.arange(len(self._drivers) + 1))

    def _made(self, working: list[int]) -> Iterator[Made]:
        """Up to the first service that has no batteries or tanks, or never leaves."""
        schedule = self._schedule
        for index in working:
            journey, due_out = schedule.journeys[schedule.kinds[index]], float(schedule.departures[index])
            if not (journey.powered and journey.run and plant_of(journey.run).fitted.finite):
                return
            if (run := self._moved(index)) is None:
                return
            yield Made(journey.run, run, due_out, due_out + self._visits["departure"][self._tables.first_visits[index]])

    @cached_property
    def _carried(self) -> dict[int, Run]:
        """The runs of the workings with batteries or tanks in which something is delayed."""
        if not any(journey.powered for journey in self._schedule.journeys):
            return {}
        holds = np.add.reduceat(self._visits["hold"], self._tables.first_visits[:-1])
        upset = (holds > 0) | (self._drivers["checks_end"] > self._drivers["checks"])
        runs: dict[int, Run] = {}
        for working in chains_of(self._schedule):
            if upset[working].any():
                runs.update(zip(working, carried_through(self._made(working)), strict=False))
        return runs

    def _run(self, index: int) -> Run | None:
        return self._carried.get(index) or self._moved(index)

    def _moved(self, index: int) -> Run | None:
        passage, fastest = self._passage(index), self._tables.fastest[self._drivers["itinerary"][index]]
        assert passage is not None
        assert fastest is not None
        log, firsts = self._log
        own, arrived = log[firsts[index] : firsts[index + 1]], self._drivers["status"][index] == FINISHED
        return (
            passage.run
            if len(own) == 1 and own["segment"][0] < 0 and arrived
            else actual_run(passage.run, fastest, own, arrived)
        )

    def run(self, service: int | str) -> Run:
        """The journey that a service really made, by its index or name, with time counted from when it left.

        That of a service which never arrives ends where it stands.
        """
        index = service_index(self._schedule, service, "service")
        if not isinstance(self._source, int):
            raise InputError("service: a run on a supply keeps samples and not whole runs; see its `trains`")
        if (run := self._run(index)) is None:
            raise InfeasibleError(f"{self._schedule.describe(index)} never left its origin. {' '.join(self._notes())}")
        return run

    def _path(self, index: int) -> tuple[Floats, Floats]:
        if not isinstance(self._source, int):
            return self._source(index)
        departure = self._schedule.departures[index]
        if (run := self._run(index)) is None:
            return np.array([departure, departure + 1.0]), np.zeros(2)
        times = np.linspace(0, motion_of(run).time, int(np.clip(200_000 // len(self._drivers), 50, 2000)))
        leaving = departure + self._visits["departure"][self._tables.first_visits[index]]
        return leaving + times, columns_of(run, times)["distance"]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        units: Literal["metric", "us"] = "metric",
        start: ClockLike | None = None,
        end: ClockLike | None = None,
        along: int | None = None,
    ) -> "Axes":
        """Draw the train sheet as it was run, over the planned one, with conflicts and hindrances marked.

        The arguments are those of `Timetable.plot`.
        """
        sheet, paths, tracks = Sheet(self._schedule, self._name, along, units), [], self._tables.tracks
        for index, kind in enumerate(self._schedule.kinds):
            (times, distances), journey = self._path(index), self._schedule.journeys[kind]
            paths.append((times, journey.origin + journey.direction * distances))
        ax = sheet.draw(paths, np.empty((0, 2)), ax, start, end)
        sheet.add_planned(ax)
        if all(use.stairway for use in tracks.uses):
            sheet.mark_conflicts(ax, tracks)
        held = [each for each in self.hindrances if each.lost.m > _NO_DELAY]
        sheet.mark(ax, [(each.service, float(each.time.m), float(each.position.m)) for each in held], "held up")
        return ax

    def _heading(self) -> str:
        return "Timetable run" + f": {self._name}" * bool(self._name)

    def _rows(self) -> list[tuple[str, str]]:
        services, checks = self._spells
        return [
            ("services", str(len(self._drivers))),
            ("held up by others", str(len(np.unique(services)))),
            ("primary delay", f"{self._visits['hold'].sum():.0f} s"),
            ("knock-on delay", f"{checks['lost'].sum():.0f} s"),
            ("mean delay", f"{self.mean_delay.m:.1f} s"),
            ("greatest delay", f"{self.max_delay.m:.1f} s"),
            ("within 5 min", f"{100 * self.punctuality():.1f} %"),
        ]

    def _notes(self) -> list[str]:
        notes, stalled = [], np.flatnonzero(self._drivers["status"] == STUCK)
        places = self._chainage(stalled, self._drivers["state"]["position"][stalled]).tolist()
        for index, place in list(zip(stalled.tolist(), places, strict=True))[:_MOST_NOTES]:
            where = kilometres(from_si(place, POSITION))
            notes.append(f"Once held up, {self._schedule.describe(index)} cannot go on from {where}: it stalls.")
        if blocked := int(np.count_nonzero(self._delays == math.inf)) - len(stalled):
            why = "wait for ever behind a train that has stalled" if len(stalled) else "had not arrived at the end"
            notes.append(f"{blocked} of the services {why}.")
        return notes


def run_alone(tables: Tables, holds: Floats, name: str | None) -> TimetableRun:
    """Without a supply."""
    day, log_rows, _, _ = simulate_day(tables, holds)
    return TimetableRun(tables, day, name, log_rows)


def warn_of_stores(day: TimetableRun) -> None:
    """Trains are driven with the power that they have in their plans."""
    schedule = day._schedule
    for index, run in day._carried.items():
        if (planned := schedule.journeys[schedule.kinds[index]].run) and lacks_energy(planned, run):
            message = f"A battery or a tank of {schedule.describe(index)} runs out once it is delayed"
            warnings.warn(f"{message}, so its times are too good; give it more energy", stacklevel=3)
            return
