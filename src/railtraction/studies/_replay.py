"""The effort, power and energy behind a measured speed."""

import math
import warnings
from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from railtraction._kernels.energy.accounts import total_work
from railtraction._kernels.motion.measured import follow
from railtraction._kernels.motion.run import Motion
from railtraction._kernels.motion.tables import ARRIVED, STEP, Course, Steps, Work
from railtraction._kernels.power.tables import MOTORING_LOSS
from railtraction._kernels.tables import Floats, Rows
from railtraction._model import Shown, attributes, clock, rows_of
from railtraction.errors import InputError
from railtraction.motion import (
    Account,
    Consumption,
    Energy,
    Plant,
    account_of,
    at_the_bus,
    columns_at,
    consumption_of,
    dataset_of,
    energy_of,
    kilometres,
    measured_plant,
    needs_plant,
    power_columns,
    sampled,
    set_up,
    under_wires,
)
from railtraction.plot import draw_replay, draw_replay_effort
from railtraction.stock import Train
from railtraction.studies._ability import beyond_ability
from railtraction.studies._flaws import Flaw, named
from railtraction.studies._placing import bridges
from railtraction.studies._traces import MOST_SAMPLES, Trace, moved_and_covered, open_course, trace_of
from railtraction.studies._warnings import DataWarning
from railtraction.track import Route, chainage_at
from railtraction.units import ENERGY, LENGTH, POSITION, TIME, Quantity, QuantityLike, from_si, to_si

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

_BURST = 4.0  # s. No driver pulls or brakes for less than this, time after time.
_WILD = 3.0  # m/s². Such a rate is a flaw, and must not be carried into the next step as a corner.


class Replay(Shown):
    """A measured journey with the forces that it took, as `replay` returns it."""

    def __init__(
        self, train: Train, route: Route, trace: Trace, motion: Motion, plant: Plant, flaws: Sequence[Flaw] = ()
    ) -> None:
        self._plant, self._plain = plant, not needs_plant([train], route)
        self._route, self._trace, self._motion, self._flaws = route, trace, motion, flaws
        self._title = f"{train.name or 'Train'} on {route.name or 'route'}" + " (reversed)" * route.reverse

    @property
    def time(self) -> Quantity:
        """From the first sample to the last."""
        return from_si(self._motion.time, TIME)

    @property
    def distance(self) -> Quantity:
        """The distance by the positions, without their jumps. Where there are none, that which the speed covers."""
        return from_si(max(0.0, float(self._trace.travel[-1])), LENGTH)

    def _work_in(self, steps: Steps) -> Rows[Work]:
        return total_work(self._motion.train, self._motion.bands, self._motion.course, steps)

    @cached_property
    def _work(self) -> Rows[Work]:
        return self._work_in(self._motion.steps)

    @property
    def energy(self) -> Energy:
        """The energy accounts."""
        motion, train = self._motion, self._motion.train[0]
        kinetic = 0.5 * train["inertia"] * (motion.end_speed**2 - motion.start_speed**2)
        energy = energy_of(self._work[0], float(kinetic), float(train["auxiliary_power"] * motion.time))
        return energy if self._plain else at_the_bus(energy, self._account)

    @cached_property
    def _account(self) -> Account:
        return account_of(self._plant, self._motion)

    @property
    def consumption(self) -> Consumption:
        """What is taken from the wire, the tank and the battery. What they could not have given is `unserved`."""
        return consumption_of([self._account])

    @cached_property
    def _in_doubt(self) -> dict[str, Floats]:
        """The energy drawn and the work of the brakes in each flaw, and their shares of the whole."""
        motion, begun = self._motion, self._motion.steps["time"].copy()
        spans = np.clip(np.reshape([(flaw.start, flaw.end) for flaw in self._flaws], (-1, 2)), 0, motion.time)
        parts = [self._work_in(motion.steps[first:last]) for first, last in np.searchsorted(begun, spans - 1e-9)]
        work, seconds = np.concatenate([*parts, self._work]), np.r_[np.diff(spans).ravel(), motion.time]
        energies = {
            "drawn": work["drawn"] + motion.train["auxiliary_power"][0] * seconds,
            "braking": work["electric_braking"] + work["friction_braking"],
        }
        if not self._plain:
            losses = sampled(self._account, np.r_[spans.ravel(), 0.0, motion.time])[MOTORING_LOSS]
            energies["drawn"] += work["traction"] + losses[1::2] - losses[::2] - work["drawn"]
        return {f"{name}_energy": each[:-1] for name, each in energies.items()} | {
            f"{name}_share": each[:-1] / (each[-1] or 1.0) for name, each in energies.items()
        }

    @property
    def flaws(self) -> "xr.Dataset":
        """The stretches that cannot be taken on trust, in SI.

        Each has a `kind` (``"gap"``, ``"dropout"``, ``"jump"``, ``"beyond power"`` or ``"beyond brakes"``), a
        `start_time` and an `end_time` from the first sample, the chainages `start` and `end`, its `drawn_energy` and
        `braking_energy`, and their shares of the whole, `drawn_share` and `braking_share`.
        """
        import xarray as xr

        variables = {"kind": ("flaw", np.array([flaw.kind for flaw in self._flaws], str), {"long_name": "kind"})}
        for edge in ("start", "end"):
            times = np.array([getattr(flaw, edge) for flaw in self._flaws], float)
            places = chainage_at(self._route, np.interp(times, self._trace.times, self._trace.distances))
            variables[f"{edge}_time"] = "flaw", times, attributes(TIME, f"{edge} time")
            variables[edge] = "flaw", places, attributes(POSITION, edge)
        for name, values in self._in_doubt.items():
            units = ENERGY.si if name.endswith("energy") else "1"
            variables[name] = "flaw", values.copy(), {"units": units, "long_name": name.replace("_", " ")}
        return xr.Dataset(variables)

    def _shares_in_doubt(self) -> str:
        drawn, braking = (100 * self._in_doubt[f"{name}_share"].sum() for name in ("drawn", "braking"))
        return f"{drawn:.1f} % of the energy drawn and {braking:.1f} % of the braking"

    def _notes(self) -> list[str]:
        return [f"In doubt: {self._shares_in_doubt()}, from {named(self._flaws)}"] if self._flaws else []

    def _columns(self, times: Floats) -> dict[str, Floats]:
        kinds, chainage = np.zeros(len(self._motion.steps), int), partial(chainage_at, self._route)
        columns = columns_at(self._motion, kinds, times, chainage)
        return columns if self._plain else columns | power_columns(self._account, times)

    @property
    def trajectory(self) -> "xr.Dataset":
        """The variables of `Run.trajectory` but `phase`, at the trace's own times. A force is that just after one.

        `flaw` is the kind of flaw between a sample and the next, or empty.
        """
        trace = self._trace
        distances = np.clip(np.maximum.accumulate(trace.travel), 0.0, max(0.0, trace.travel[-1]))
        dataset = dataset_of(self._columns(trace.times) | {"distance": distances}, "time", {}).drop_vars("phase")
        marks = np.zeros(len(trace.times), np.array([flaw.kind for flaw in self._flaws], str).dtype)
        for kind, *span in self._flaws:
            marks[slice(*np.searchsorted(trace.times, span))] = kind
        dataset["flaw"] = "time", marks, {"long_name": "flaw in the measurement"}
        attrs = {"long_name": "time"} if trace.clock.dtype.kind in "mM" else dataset["time"].attrs
        return dataset.assign_coords(time=("time", trace.clock.copy(), attrs))

    def plot(
        self, ax: "Axes | None" = None, *, units: Literal["metric", "us"] = "metric", label: str | None = None
    ) -> "Axes":
        """Draw effort at the wheel against time, under the speed. Flaws are shaded.

        With a `label` only the effort is drawn, in a colour of its own, so that replays can share `ax`.
        """
        if label is not None:
            return draw_replay_effort(self._columns(self._trace.times), label, ax, units)
        spans = [(flaw.start, flaw.end) for flaw in self._flaws]
        times = np.union1d(self._trace.times, self._motion.steps["time"]) if spans else self._trace.times
        return draw_replay(self._columns(times), spans, self._title, ax, units)

    def _heading(self) -> str:
        return f"Replay: {self._title}"

    def _rows(self) -> list[tuple[str, str]]:
        energy = dict(rows_of(self.energy))
        return [
            ("time", clock(self._motion.time)),
            ("distance", kilometres(self.distance)),
            *((f"energy {name}", energy[name]) for name in ("drawn", "regenerated", "net")),
        ]


def _smoothed(trace: Trace, width: float) -> Trace:
    """A Gaussian mean, which never overshoots. Turning the ends over keeps their slopes."""
    from scipy.signal import fftconvolve

    span = trace.times[-1]
    if width > span:
        raise InputError(f"smoothing: it is longer than the trace, which lasts {span:g} s; give a few seconds")
    count = int(min(MOST_SAMPLES, max(4 * span / np.median(np.diff(trace.times)), 8))) + 1
    even = np.linspace(0.0, span, count)
    spread = width / math.sqrt(8 * math.log(2)) / even[1]
    reach = math.ceil(4 * spread)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / spread) ** 2)
    padded = np.pad(np.interp(even, trace.times, trace.speeds), reach, "reflect", reflect_type="odd")
    speeds = np.interp(trace.times, even, fftconvolve(padded, weights / weights.sum(), "valid"))
    return trace._replace(speeds=np.where(speeds > 1e-9, speeds, 0.0))


def _bridged(trace: Trace) -> Trace:
    """With two samples in each gap, by which the speed covers the distance between its positions."""
    rows, times, speeds, distances = bridges(trace.times, trace.speeds, trace.distances, trace.after_gap)
    return trace._replace(
        times=np.insert(trace.times, rows, times),
        speeds=np.insert(trace.speeds, rows, speeds),
        distances=np.insert(trace.distances, rows, distances),
    )


def _with_corners(trace: Trace) -> tuple[Floats, Floats, Floats]:
    """Times, speeds and distances, with a sample added wherever one steady rate gives way to another between two.

    A chord would cut such a corner, and take a few per cent from the energy of a short leg.
    """
    times, speeds, distances = trace.times, trace.speeds, trace.distances
    rates = np.pad(np.diff(speeds) / np.diff(times), 2, constant_values=np.nan)
    earlier, before, own, after, later = (rates[shift : len(rates) - 4 + shift] for shift in range(5))
    sharp = np.abs(after - before) > 4 * (np.abs(before - earlier) + np.abs(later - after)) + 0.01
    sharp &= np.maximum(np.abs(before), np.abs(after)) < _WILD
    shares = np.divide(own - after, before - after, out=np.zeros_like(own), where=sharp)
    rows = np.flatnonzero((shares > 1e-3) & (shares < 1 - 1e-3))
    waits = shares[rows] * np.diff(times)[rows]
    reached = np.maximum(speeds[rows] + before[rows] * waits, 0.0)
    return (
        np.insert(times, rows + 1, times[rows] + waits),
        np.insert(speeds, rows + 1, np.where(after[rows] == 0, speeds[rows + 1], reached)),
        np.insert(distances, rows + 1, distances[rows] + waits * (speeds[rows] + reached) / 2),
    )


def _steps(course: Course, trace: Trace) -> Steps:
    times, speeds, distances = _with_corners(trace)
    room = len(times) + 2 * len(course)
    while True:
        steps = np.zeros(room, STEP)
        count = follow(course, times, speeds, np.maximum(distances, 0.0), steps)
        if count >= 0:
            return steps[:count]
        room *= 2


def _warn_of_noise(replayed: Replay) -> None:
    """Noise reads as short bursts of traction and braking in turn, whose work adds up on both sides."""
    times = replayed._trace.times
    power = replayed._columns((times[:-1] + times[1:]) / 2)["wheel_power"]
    starts = np.flatnonzero(np.diff(power < 0, prepend=power[0] >= 0))
    works, lengths = (np.add.reduceat(each * np.diff(times), starts) for each in (power, 1.0))
    short = lengths <= _BURST
    spurious, traction = (
        max(works[short & (works > 0)].sum(), -works[short & (works < 0)].sum()),
        works[works > 0].sum(),
    )
    if short.sum() >= 10 and spurious > 0.01 * traction > 0:
        warnings.warn(
            f"the trace looks noisy: work as large as {spurious / traction:.0%} of the traction comes in bursts of a "
            f"few seconds, which overstates traction and braking. Give smoothing, like '2 s', or a longer one",
            DataWarning,
            stacklevel=3,
        )


def _warn_of_flaws(replayed: Replay) -> None:
    if replayed._flaws:
        warnings.warn(
            f"the trace has {named(replayed._flaws)}. That puts {replayed._shares_in_doubt()} in doubt. Replay.flaws "
            "lists each; mend the log or cut it there, and check the train and the route",
            DataWarning,
            stacklevel=3,
        )
    moved, covered = moved_and_covered(replayed._trace)
    if abs(moved - covered) > 50 + 0.02 * covered:
        warnings.warn(
            f"the trace's speed covers {covered / 1000:.3f} km where its position moves by {moved / 1000:.3f} km. The "
            "energy follows the speed; check the wheel diameter, and for a sensor that sticks",
            DataWarning,
            stacklevel=3,
        )


def replay(
    train: Train,
    route: Route,
    trace: "xr.Dataset",
    *,
    smoothing: QuantityLike = 0,
    start_position: QuantityLike | None = None,
    mass_model: Literal["strip", "point", "vehicles"] = "strip",
    headwind: QuantityLike = 0,
) -> Replay:
    """Work out the effort, power and energy that a measured speed took.

    The speed changes evenly between samples, but for a corner between two steady rates, which is restored.
    The effort is what the motion needs, and `Replay.flaws` says where the train could not give it. Braking goes to
    the electric brake first. Across a gap, the speed is made to cover the distance between the positions.

    Parameters
    ----------
    train : Train
    route : Route
    trace : xarray.Dataset
        `speed` and, if it was measured, `position` along `time`, each with a `units` attribute.
    smoothing : quantity
        The width in time of a Gaussian mean of the speed, at half its height. Noise overstates the
        energy, and too much smoothing understates it.
    start_position : quantity, optional
        The chainage at the first sample of a trace without `position`. By default, where the route begins.
    mass_model, headwind
        As in `simulate`.

    Warns
    -----
    DataWarning
        If the trace has gaps, dropouts, jumps or motion beyond the train's power or brakes, if its speed and its
        position disagree, or if noise in the speed adds much to the energy.

    Examples
    --------
    >>> import railtraction as rt
    >>> train, route = rt.examples.regional_train(), rt.examples.valley_line()
    >>> run = rt.simulate(train, route)
    >>> again = rt.studies.replay(train, route, run.trajectory[["speed"]])
    >>> round(float(again.energy.net / run.energy.net), 2)
    1.0
    """
    setup = set_up(train, route, mass_model, headwind=headwind)
    measured, flaws = trace_of(trace, route, start_position, "trace")
    bridged = _bridged(measured)
    if width := to_si(smoothing, TIME, "smoothing", "not negative"):
        bridged = _smoothed(bridged, width)
        measured = measured._replace(speeds=np.interp(measured.times, bridged.times, bridged.speeds))
    course = open_course(setup)
    if len(setup.train) > 1:
        course = under_wires(course, route)
    steps = _steps(course, bridged)
    first, last = measured.speeds[[0, -1]].tolist()
    ending = float(measured.times[-1]), float(steps["end"][-1])
    motion = Motion(setup.train, setup.bands, first, last, ARRIVED, course, steps[:0], steps, *ending)
    plant = measured_plant(setup, steps)
    replayed = Replay(train, route, measured, motion, plant, beyond_ability(setup, course, measured, flaws))
    _warn_of_flaws(replayed)
    _warn_of_noise(replayed)
    return replayed
