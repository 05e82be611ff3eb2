"""Any way of driving within a limit on jerk."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from railtraction._kernels.driving.jerk import limit_jerk
from railtraction._kernels.driving.schedule import ON_TIME
from railtraction._kernels.energy import sampling
from railtraction._kernels.motion.run import Motion
from railtraction._kernels.motion.tables import ARRIVED
from railtraction._kernels.tables import Floats
from railtraction.driving._calls import Call
from railtraction.driving._pieces import moving
from railtraction.errors import InfeasibleError

_TRIES = 12


class _Attempt(NamedTuple):
    run: Motion
    late: Floats  # at each call that is bound, and at the end

    @property
    def miss(self) -> float:
        return float(np.abs(self.late).max())


def limits_jerk(motion: Motion) -> bool:
    return bool(min(motion.train["max_jerk"].tolist()) < math.inf)


def smoothed(motion: Motion) -> Motion:
    """The quickest run under the envelope of one that arrived, as its own envelope."""
    status, steps, time, position = limit_jerk(
        motion.train, motion.bands, motion.course, motion.envelope, motion.start_speed
    )
    envelope = moving(steps) if status == ARRIVED else motion.envelope
    return motion._replace(status=status, envelope=envelope, steps=steps, time=time, position=position)


def _times(motion: Motion, places: Floats) -> Floats:
    rows, times = np.minimum(np.searchsorted(motion.steps["end"], places), len(motion.steps) - 1), np.empty(len(places))
    sampling.times_at(motion.steps, rows, places, times)
    return times


def _attempts(plan: Motion, places: Floats, due: Floats, replan: Callable[[Floats], Motion]) -> list[_Attempt]:
    """Ramps take a little time, so the plan is made again for times that are so much earlier."""
    aims, made = due, []
    for _ in range(_TRIES):
        if (run := smoothed(plan)).status != ARRIVED:
            break
        made.append(_Attempt(run, _times(run, places) - due))
        if made[-1].miss < 0.1 * ON_TIME:
            break
        aims = aims - made[-1].late
        try:
            plan = replan(aims)
        except InfeasibleError:
            break
    return made


def smoothed_on_time(
    plan: Motion,
    calls: Sequence[Call],
    bound: list[int],
    replan: Callable[[Floats], Motion],
    cap: Callable[[Motion, Floats], Motion],
) -> Motion:
    """`replan` and `cap` give a run that reaches the `bound` calls, and the end, at the times that they are given."""
    rests = iter(plan.course["end"][plan.course["stop"] != 0].tolist())
    places = np.array([*(call.distance if call.passing else next(rests) for call in calls), plan.position])
    places = places[[*bound, -1]]
    due = _times(plan, places)
    made = _attempts(plan, places, due, replan)
    early = [each for each in made if np.diff(each.late, prepend=0.0).max() < 0.5 * ON_TIME]
    if early and min(each.miss for each in made) > ON_TIME:
        # What the ramps cost can jump between two plans, so that none is on time. One that is early can be slowed.
        slowed = partial(cap, min(early, key=attrgetter("miss")).run)
        with suppress(InfeasibleError):
            made = _attempts(slowed(due), places, due, slowed)
    if min((each.miss for each in made), default=math.inf) > ON_TIME:
        raise InfeasibleError(
            "Train.max_jerk: the time cannot be kept in this way of driving with such gentle changes of acceleration; "
            "allow more time, or a higher jerk"
        )
    return min(made, key=attrgetter("miss")).run
