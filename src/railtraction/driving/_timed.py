"""The strategies that keep a given time."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY
from functools import partial

import numpy as np

from railtraction._kernels.driving import coasting, margins
from railtraction._kernels.driving.schedule import NO_SLACK, ON_TIME, set_clock, stages_of
from railtraction._kernels.motion.run import Motion
from railtraction._kernels.motion.tables import Steps
from railtraction._kernels.tables import Floats
from railtraction._model import MaybeMeasured, Name, model, si
from railtraction.driving._booked import Driver, capped, keep_booked_times
from railtraction.driving._calls import Call, Chainages, Refusal, is_booked
from railtraction.driving._jerk import limits_jerk, smoothed_on_time
from railtraction.driving._margin import PACE, SHARE, Margin
from railtraction.driving._pieces import moving
from railtraction.driving._strategy import Strategy, held_at_timing_points
from railtraction.errors import InputError
from railtraction.units import TIME, from_si


@model
class Timed(Strategy):
    """What the strategies with a `time` or a `margin` share."""

    _: KW_ONLY
    time: MaybeMeasured = MaybeMeasured(TIME, "positive")
    margin: Margin = Margin()
    name: Name = Name()

    def __post_init__(self) -> None:
        if (si(self).time is None) == (si(self).margin is None):
            examples = "time, like '32 min', or margin, like '7 %', '5 min/100 km' or '90 s'"
            raise InputError(f"{type(self).__name__}: give either {examples}")

    def _slow_down(self, fastest: Motion, steps: Steps, slack: float) -> tuple[Steps, float]:
        """Make the `steps` of one stage last `slack` longer. Returns the nearest run found, and how late it is."""
        raise NotImplementedError

    def _driver(self, least: float) -> Driver:
        """For a run that takes `least` flat out."""
        time, share, pace = math.nan, 0.0, 0.0
        if si(self).margin is None:
            time = si(self).time
        elif si(self).margin.dimension == SHARE:
            share = si(self).margin.value
        elif si(self).margin.dimension == PACE:
            pace = si(self).margin.value
        elif si(self).margin.value:
            time = least + si(self).margin.value
        return Driver(self._slow_down, time, share, pace, isinstance(self, Stretched), self._refusal)

    @property
    def _refusal(self) -> Refusal:
        return Refusal(type(self).__name__, "time" if si(self).margin is None else "margin")

    def _drive(self, fastest: Motion, calls: Sequence[Call], chainage: Chainages) -> Motion:
        plan = self._plan(fastest, calls)
        if plan is fastest or not limits_jerk(plan):
            return plan
        each_leg = math.isnan(self._driver(fastest.time).time)  # Else time may move between legs that have none booked.
        bound = [index for index, call in enumerate(calls) if each_leg or call.due]
        again, cap = partial(_aimed, type(self), calls, bound, fastest), partial(_aimed, SpeedCap, calls, bound)
        return smoothed_on_time(plan, calls, bound, again, cap)

    def _plan(self, fastest: Motion, calls: Sequence[Call]) -> Motion:
        if is_booked(calls):
            added = si(self).margin is not None and si(self).margin.dimension == TIME
            least = held_at_timing_points(fastest, calls).time if added else fastest.time
            return keep_booked_times(fastest, calls, self._driver(least))
        driver, ends = self._driver(fastest.time), [*calls, Call(fastest.position, 0.0, None, "")]
        arrivals = np.array([call.arrival for call in calls], dtype=float)
        stages = stages_of(fastest.course, fastest.steps, arrivals, driver.time, driver.share, driver.pace)
        due = stages["earliest"] + np.cumsum(stages["slack"])
        for index in np.flatnonzero(stages["slack"] < -ON_TIME)[:1]:
            leg, late = stages["leg"][index], -float(stages["slack"][index])
            raise self._refusal.too_short(ends[leg], float(due[index]), late, any(call.due for call in calls[:leg]))
        if stages["slack"].max() <= NO_SLACK:
            return fastest
        parts = []
        for stage, time in zip(stages, due.tolist(), strict=True):
            part = fastest.steps[stage["first"] : stage["last"]]
            if stage["slack"] > NO_SLACK:
                slower, late = self._slow_down(fastest, part, float(stage["slack"]))
                if abs(late) > ON_TIME:
                    late = late if math.isfinite(late) else -float(stage["slack"])
                    raise self._refusal.too_long(ends[stage["leg"]], time, late)
                part = slower
            parts.append(part)
        steps = np.concatenate(parts, dtype=fastest.steps.dtype)
        time = set_clock(steps)
        return fastest._replace(envelope=moving(steps), steps=steps, time=time)


def _aimed(kind: type[Timed], calls: Sequence[Call], bound: list[int], fastest: Motion, times: Floats) -> Motion:
    """The plan that reaches the `bound` calls, and then the end, at these times."""
    aims = list(calls)
    for index, time in zip(bound, times.tolist(), strict=False):
        aims[index] = calls[index]._replace(arrival=time)
    return kind(time=from_si(float(times[-1]), TIME))._plan(fastest, aims)


@model
class Stretched(Timed):
    """The fastest run with all its speeds scaled by one factor.

    Parameters
    ----------
    time : quantity, optional
        The running time, dwell included.
    margin : quantity, optional
        In place of `time`: a share of each leg's moving time (``"7 %"``), a time for each distance
        (``"5 min/100 km"``), or a time added to the whole run (``"90 s"``).

    Examples
    --------
    >>> Stretched(margin="5 min/100 km")
    Stretched(margin='5 min/100 km')
    """

    def _slow_down(self, fastest: Motion, steps: Steps, slack: float) -> tuple[Steps, float]:
        tables = fastest.train, fastest.bands, fastest.course, fastest.envelope
        return margins.slow_down(*tables, steps, margins.STRETCHED, slack)


@model
class SpeedCap(Timed):
    """Flat out under the one top speed that keeps the time.

    Parameters
    ----------
    time, margin : quantity, optional
        One of the two, as for `Stretched`.
    """

    def _slow_down(self, fastest: Motion, steps: Steps, slack: float) -> tuple[Steps, float]:
        return capped(fastest, steps, slack)


@model
class Coasting(Timed):
    """A cap on speed, with coasting ahead of each braking and each descent that would need the brakes.

    A small margin is spent on coasting alone. A larger one lowers the cap as well.

    Parameters
    ----------
    time, margin : quantity, optional
        One of the two, as for `Stretched`.
    """

    def _slow_down(self, fastest: Motion, steps: Steps, slack: float) -> tuple[Steps, float]:
        tables = fastest.train, fastest.bands, fastest.course, fastest.envelope
        return coasting.save_energy(*tables, steps, coasting.COASTING, slack)


@model
class LeastEnergy(Timed):
    """The run that keeps the time on the least net electrical energy, regeneration included.

    Its phases say where to power, hold, coast and brake. With a powertrain it is the energy from all sources that
    is least. The plan assumes that no battery or tank runs out, and that a battery has room for what is regenerated.

    Parameters
    ----------
    time : quantity, optional
        The running time, dwell included. The slack goes to the legs where it saves the most.
    margin : quantity, optional
        In place of `time`, as for `Stretched`. A share or a time for each distance holds for each leg.
    """

    def _slow_down(self, fastest: Motion, steps: Steps, slack: float) -> tuple[Steps, float]:
        tables = fastest.train, fastest.bands, fastest.course, fastest.envelope
        return coasting.save_energy(*tables, steps, coasting.CHEAPEST, slack)
