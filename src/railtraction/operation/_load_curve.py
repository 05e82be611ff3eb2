"""The power that a timetable draws through the day."""

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from railtraction._kernels.power.tables import WIRE
from railtraction._kernels.tables import Floats
from railtraction._model import Shown, attributes
from railtraction.errors import InputError
from railtraction.motion import sampled
from railtraction.operation._clock import ClockLike, time_of_day, to_clock
from railtraction.operation._journeys import Journey, Schedule
from railtraction.plot import draw_load_curve
from railtraction.units import ENERGY, POWER, TIME, Quantity, QuantityLike, from_si, in_unit, show, to_si

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

_MOST_STEPS = 20_000_000
_AT_ONCE = 1_000_000  # steps that are metered together, and that are kept for services that repeat


def first_peak(values: Floats) -> int:
    """Where the highest value is first reached. Rounding, or a solver's tolerance, must not choose among equals."""
    peak = values.max()
    return int(np.argmax(values >= peak - 1e-7 * abs(peak)))


def first_trough(values: Floats) -> int:
    """Likewise for the lowest."""
    trough = values.min()
    return int(np.argmax(values <= trough + 1e-7 * abs(trough)))


def worst_rms(edges: Floats, values: Floats, window: float) -> tuple[float, float]:
    """The highest r.m.s. over any window of values that hold from edge to edge, and when that window starts."""
    heats = values * values * np.diff(edges)
    if window >= edges[-1] - edges[0]:
        return math.sqrt(heats.sum() / (edges[-1] - edges[0])), float(edges[0])
    heat = np.r_[0.0, np.cumsum(heats)]
    # The worst window starts or ends on an edge.
    starts = np.clip(np.r_[edges, edges - window], edges[0], edges[-1] - window)
    heats = np.interp(starts + window, edges, heat) - np.interp(starts, edges, heat)
    return math.sqrt(max(0.0, heats.max()) / window), float(starts[first_peak(heats)])


class LoadCurve(Shown):
    """Power at the trains against time, as `Timetable.load_curve` returns it. Each value is the mean of a step."""

    def __init__(self, edges: Floats, by_direction: Floats) -> None:
        self._edges, self._by_direction, self._total = edges, by_direction, by_direction.sum(axis=0)

    @property
    def forward(self) -> "LoadCurve":
        """The curve of the trains that run with the chainage."""
        return LoadCurve(self._edges, self._by_direction * [[1], [0]])

    @property
    def reverse(self) -> "LoadCurve":
        """The curve of the trains that run against the chainage."""
        return LoadCurve(self._edges, self._by_direction * [[0], [1]])

    @property
    def peak(self) -> Quantity:
        """The highest power of any step."""
        return from_si(float(self._total.max()), POWER)

    @property
    def peak_time(self) -> Quantity:
        """When the peak is first reached."""
        return from_si(float(self._edges[first_peak(self._total)]), TIME)

    @property
    def energy(self) -> Quantity:
        """The area under the curve."""
        return from_si(float(self._total @ np.diff(self._edges)), ENERGY)

    @property
    def mean(self) -> Quantity:
        """The energy over the curve's duration."""
        return from_si(float(self.energy.m / np.ptp(self._edges)), POWER)

    @property
    def load_factor(self) -> float:
        """The mean over the peak, or 0 if nothing is drawn."""
        return float(self.mean.m / self.peak.m) if self.peak.m > 0 else 0.0

    def rms(self, window: QuantityLike | None = None) -> Quantity:
        """The r.m.s. power of the whole curve, or the highest over any `window` within it."""
        whole = float(np.ptp(self._edges))
        seconds = whole if window is None else to_si(window, TIME, "window", "positive")
        if not 1e-3 * min(1.0, whole) <= seconds <= whole * (1 + 1e-9):
            raise InputError(
                f"window: give one from 1 ms to the curve's {show(whole, TIME)}, or lengthen it with start and end"
            )
        return from_si(worst_rms(self._edges, self._total, seconds)[0], POWER)

    def at(self, time: ClockLike) -> Quantity:
        """The power of the step in which a time of day lies."""
        seconds = to_clock(time, "time")
        if not self._edges[0] <= seconds <= self._edges[-1]:
            raise InputError(f"time: {time_of_day(seconds)} is outside the curve, which runs from {self._span}")
        return from_si(float(self._total[np.searchsorted(self._edges[:-1], seconds, side="right") - 1]), POWER)

    @property
    def dataset(self) -> "xr.Dataset":
        """`total`, `forward` and `reverse` power in SI, by the time at which each step starts."""
        import xarray as xr

        variables = {
            "total": (self._total, POWER, "power of all trains"),
            "forward": (self._by_direction[0], POWER, "power of the trains that run with the chainage"),
            "reverse": (self._by_direction[1], POWER, "power of the trains that run against the chainage"),
            "duration": (np.diff(self._edges), TIME, "length of the step"),
        }
        return xr.Dataset(
            {name: ("time", values.copy(), attributes(*meaning)) for name, (values, *meaning) in variables.items()},  # type: ignore[arg-type]
            {"time": ("time", self._edges[:-1].copy(), attributes(TIME, "time since midnight"))},
        )

    def plot(
        self, ax: "Axes | None" = None, *, units: Literal["metric", "us"] = "metric", label: str | None = None
    ) -> "Axes":
        """Draw the total and each direction against the time of day, or the range and the means of a crowded curve.

        With a `label` it draws one line in a colour of its own, so that curves can share `ax`.
        """
        return draw_load_curve(self._edges, self._by_direction, float(self.mean.m), ax, units, label)

    @property
    def _span(self) -> str:
        return f"{time_of_day(self._edges[0])} to {time_of_day(self._edges[-1])}"

    def _heading(self) -> str:
        return f"LoadCurve: {self._span}"

    def _rows(self) -> list[tuple[str, str]]:
        powers = {"peak": self.peak, "mean": self.mean, "r.m.s.": self.rms()}
        return [
            *((name, f"{in_unit(power.m, POWER, 'kW'):.1f} kW") for name, power in powers.items()),
            ("peak at", time_of_day(float(self.peak_time.m))),
            ("load factor", f"{self.load_factor:.3f}"),
            ("energy", f"{in_unit(self.energy.m, ENERGY, 'kWh'):.1f} kWh"),
        ]


def require_few_steps(duration: float, spacing: float) -> None:
    if duration / spacing > _MOST_STEPS:
        raise InputError(f"step: that makes over {_MOST_STEPS:,} steps; give a longer one")


def edges_of(first: float, last: float, spacing: float) -> Floats:
    if last <= first:
        raise InputError(f"end: {time_of_day(last)} is not after {time_of_day(first)}; hours go on past 24, as '25:00'")
    require_few_steps(last - first, spacing)
    return np.append(first + spacing * np.arange(max(1, math.ceil((last - first) / spacing - 1e-6))), last)


def _energies(journey: Journey, times: Floats, regeneration: bool) -> Floats:
    parts = (journey.energies(times[first : first + _AT_ONCE + 1]) for first in range(0, len(times) - 1, _AT_ONCE))
    return np.concatenate([drawn - regenerated if regeneration else drawn for drawn, regenerated in parts])


def _add_layovers(schedule: Schedule, edges: Floats, energy: Floats) -> None:
    """A train that stands counts for the direction in which it arrived."""
    for index in np.flatnonzero(schedule.standing):
        journey, arrival = schedule.journeys[schedule.kinds[index]], schedule.arrivals[index]
        leaving = arrival + schedule.standing[index]
        first = max(0, int(np.searchsorted(edges, arrival, side="right")) - 1)
        times = np.clip(edges[first : np.searchsorted(edges, leaving) + 1], arrival, leaving) - arrival
        drawn = np.diff(sampled(journey.layover, times)[WIRE] if journey.layover else journey.auxiliary_power * times)
        energy[int(journey.direction < 0), first : first + len(drawn)] += drawn


def load_curve_of(schedule: Schedule, edges: Floats, regeneration: bool) -> LoadCurve:
    energy = np.zeros((2, len(edges) - 1))
    known: dict[tuple[Any, ...], Floats] = {}
    kept = 0
    firsts = np.maximum(np.searchsorted(edges, schedule.departures, side="right") - 1, 0)
    lasts = np.minimum(np.searchsorted(edges, schedule.arrivals), len(edges) - 1)
    for kind, departure, first, last in zip(schedule.kinds, schedule.departures, firsts, lasts, strict=True):
        if last <= first:
            continue
        journey, times = schedule.journeys[kind], edges[first : last + 1] - departure
        key = (kind, round(times[0], 9), round(times[-1], 9))
        if (own := known.get(key)) is None:
            own = _energies(journey, times, regeneration)
            if (kept := kept + len(own)) <= _AT_ONCE:
                known[key] = own
        energy[int(journey.direction < 0), first:last] += own
    _add_layovers(schedule, edges, energy)
    return LoadCurve(edges, energy / np.diff(edges))
