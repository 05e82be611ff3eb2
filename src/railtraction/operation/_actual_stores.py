"""Charge and fuel through a working as it was really run, with its waits."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railtraction._kernels.power import tables
from railtraction.motion import (
    Account,
    Changes,
    Run,
    account_of,
    carried_to,
    motion_of,
    plant_of,
    sources_account,
    standing_after,
    standing_before,
)

_NO_LACK = 1e-4  # of the energy of a run


class Made(NamedTuple):
    """One service. Its times are those of the day."""

    planned: Run
    actual: Run
    due_out: float
    left: float


def _with_account(run: Run, done: Account) -> Run:
    return Run(run.train, run.route, done.motion, run.driving, Changes().hold(run.changes, "changes"), done.plant, done)


def carried_through(working: Iterable[Made]) -> Iterator[Run]:
    """Each actual run, from what the earlier ones and the waits have left."""
    before, since = None, 0.0
    for planned, actual, due_out, left in working:
        plant, motion = plant_of(planned), motion_of(actual)
        if before is None:
            before = standing_before(sources_account(planned), left - due_out) if left > due_out else None
        elif left > since:
            before = standing_after(before, left - since)
        before = account_of(plant, motion, carried_to(before, plant) if before else sources_account(planned).start)
        since = left + motion.time
        yield _with_account(actual, before)


def lacks_energy(planned: Run, actual: Run) -> bool:
    """Whether the actual run asks its sources for more than they have, by more than the plan did."""
    more = sources_account(actual).total(tables.UNSERVED) - sources_account(planned).total(tables.UNSERVED)
    return bool(more > _NO_LACK * actual.energy.drawn.m)
