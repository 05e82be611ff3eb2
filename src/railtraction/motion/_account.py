"""The account of a train's sources along a run, and what their running out does to its motion."""

import math
from typing import NamedTuple

import numpy as np

from railtraction._kernels.motion import polynomial
from railtraction._kernels.motion.run import Motion
from railtraction._kernels.motion.tables import BAND, DWELL, EXHAUSTED, STEP, TRAIN, Steps
from railtraction._kernels.power import tables
from railtraction._kernels.power.accounts import account, typical_energy
from railtraction._kernels.power.spans import COLUMNS, POINTS
from railtraction._kernels.power.tables import METER, Meter, Store
from railtraction._kernels.tables import Array, Floats, Rows
from railtraction.driving import drive_on, standing
from railtraction.motion._plant import Plant, limit_formations, split
from railtraction.track import SAME_PLACE

_TOLERANCE = 3e-8  # of a run's energy, in each span of time
_MOST_SWITCHES = 20_000
_NO_MARKS, _NO_SAMPLES = np.empty(0), np.empty((0, tables.SAMPLED))


class Account(NamedTuple):
    plant: Plant
    motion: Motion
    start: Rows[Store]
    end: Rows[Store]
    totals: Floats  # J, by [store, flow]

    def total(self, flow: int) -> float:
        return float(self.totals[:, flow].sum())


def allowed_error(motion: Motion) -> float:
    return _TOLERANCE * typical_energy(motion.train, motion.course, motion.steps)


class _Pass:
    """An account under way."""

    def __init__(self, plant: Plant, motion: Motion, stores: Rows[Store], halts: bool = False) -> None:
        self.plant, self.start, self.stores = plant, stores, stores.copy()
        self.totals, self.meters = np.zeros((len(stores), tables.FLOWS)), np.empty(1, METER)
        self.meters[0] = 0.0, math.inf, allowed_error(motion), math.inf, 0, 0, halts

    @property
    def meter(self) -> Meter:
        return self.meters[0]

    def go_on(self, motion: Motion, marks: Floats = _NO_MARKS, samples: Floats = _NO_SAMPLES) -> bool:
        """Returns whether it has paused."""
        buses, maps = self.plant.fitted.equipment[:2]
        run, points = (
            (motion.train, motion.bands, motion.course, motion.steps),
            np.empty((POINTS, buses.shape[1], COLUMNS)),
        )
        return account(
            *run, buses, maps, self.plant.chargers, self.stores, self.totals, self.meters, points, marks, samples
        )

    def closed(self, motion: Motion) -> Account:
        return Account(self.plant, motion, self.start, self.stores, self.totals)


def _passed(plant: Plant, motion: Motion, stores: Rows[Store]) -> Account:
    under_way = _Pass(plant, motion, stores)
    under_way.go_on(motion)
    return under_way.closed(motion)


def sampled(done: Account, times: Floats) -> Floats:
    """By [column, time]. The times may be in any order."""
    order, samples = np.argsort(times, kind="stable"), np.zeros((len(times), tables.SAMPLED))
    _Pass(done.plant, done.motion, done.start).go_on(done.motion, np.array(times[order], dtype=float), samples)
    samples[order] = samples.copy()
    return samples.T


def _level_for(plant: Plant, motion: Motion, stores: Rows[Store], row: int) -> float:
    """The least that leaves the battery with the charge that it was given, or else all that the sources have."""
    from scipy.optimize import brentq

    def lack(level: float) -> float:
        stores["level"][row] = level
        return float(
            plant.fitted.equipment.stores["charge"][row] - 1e-11 - _passed(plant, motion, stores).end["charge"][row]
        )

    high = typical_energy(motion.train, motion.course, motion.steps) / max(motion.time, 1.0)
    if lack(0.0) <= 0:
        return 0.0
    for _ in range(16):
        if lack(high) <= 0:
            return float(brentq(lack, 0.0, high, rtol=1e-11))
        high *= 2
    return high


def starting_stores(plant: Plant, motion: Motion, carried: Rows[Store] | None) -> Rows[Store]:
    """With each level found."""
    stores = plant.fitted.equipment.stores if carried is None else carried
    if plant.fitted.levelled:
        stores = stores.copy()
        for row in np.flatnonzero(np.isinf(plant.fitted.equipment.stores["level"])).tolist():
            stores["level"][row] = _level_for(plant, motion, stores.copy(), row)
    return stores


def account_of(plant: Plant, motion: Motion, carried: Rows[Store] | None = None) -> Account:
    """Of a motion that is given. What the sources cannot meet is unserved."""
    return _passed(plant, motion, starting_stores(plant, motion, carried))


def carried_to(done: Account, plant: Plant) -> Rows[Store]:
    """The stores with which the same vehicles begin another journey."""
    left = {kind.key: store for kind, store in zip(done.plant.fitted.equipment.kinds, done.end, strict=True)}
    stores = plant.fitted.equipment.stores.copy()
    for row, kind in enumerate(plant.fitted.equipment.kinds):
        if kind.key in left:
            stores[row] = left[kind.key]
    stores["least"], stores["ran_out"] = stores["charge"], np.nan
    return stores


def standing_after(done: Account, duration: float) -> Account:
    """Of a layover where the run ended, timed from the arrival."""
    motion, stores = done.motion, done.end.copy()
    stores["least"], stores["ran_out"] = stores["charge"], np.nan
    steps = standing(motion.position, duration, int(motion.steps["segment"][-1]))
    return _passed(done.plant, motion._replace(steps=steps, time=duration), stores)


def standing_before(done: Account, duration: float) -> Account:
    """Of a wait where the run begins, from the stores with which it was to leave."""
    steps = standing(0.0, duration, int(done.motion.steps["segment"][0]))
    return _passed(done.plant, done.motion._replace(steps=steps, time=duration), done.start)


def _cut_at(envelope: Steps, places: Floats) -> Steps:
    """With a piece's edge at each of these distances."""
    ends = np.union1d(envelope["end"], places)
    pieces = envelope[np.searchsorted(envelope["end"], ends)]
    for row in np.flatnonzero((pieces["end"] != ends) | (pieces["position"] < np.r_[0.0, ends[:-1]])):
        piece, start = pieces[row], float(ends[row - 1]) if row else 0.0
        begun, ended = polynomial.time_at_position(piece, start), polynomial.time_at_position(piece, ends[row])
        speed = piece["end_speed"] if piece["end"] == ends[row] else polynomial.speed_at(piece, ended)
        polynomial.restart(piece, begun)
        piece["position"], piece["end"], piece["duration"], piece["end_speed"] = start, ends[row], ended - begun, speed
    return pieces


class _Switching:
    """A motion with a further set of formations for each way in which its stores have run out."""

    def __init__(self, plant: Plant, motion: Motion) -> None:
        self.equipment, self.plan, self.motion = plant.fitted.equipment, motion, motion
        self.sets = {bytes(2 * len(self.equipment.stores)): 0}
        self.places, self.offsets = [-math.inf], [0]

    def _offset(self, stores: Rows[Store]) -> int:
        key = bytes([*stores["empty"].tolist(), *stores["dry"].tolist()])
        if key not in self.sets:
            motion, train, bands = self.motion, self.plan.train.copy(), self.plan.bands.copy()
            limit_formations(train, bands, self.equipment, stores)
            train["first_band"] += len(motion.bands)
            train["end_band"] += len(motion.bands)
            self.sets[key] = len(motion.train)
            self.motion = motion._replace(
                train=np.concatenate([motion.train, train], dtype=TRAIN),
                bands=np.concatenate([motion.bands, bands], dtype=BAND),
            )
        return self.sets[key]

    def switch(self, stores: Rows[Store], row: int, time: float) -> int:
        """Drive on with these stores from a time into a step. Returns the row of the first new step."""
        offset, steps = self._offset(stores), self.motion.steps[: row + 1].copy()
        position, speed, now, leaves = 0.0, self.plan.start_speed, 0.0, 0.0
        if len(steps):
            step = steps[-1]
            leaves = float(step["time"] + step["duration"]) if step["mode"] == DWELL else 0.0
            if time < step["duration"]:
                polynomial.cut(step, time)
            position, speed, now = float(step["end"]), float(step["end_speed"]), float(step["time"] + time)
        course = self.plan.course.copy()
        course["formation"] += offset
        self.places.append(position)
        self.offsets.append(offset)
        moved = bool(len(steps)) and not leaves
        status, onward, now, position = drive_on(
            self.motion._replace(course=course), position, speed, now, leaves, moved
        )
        steps = np.concatenate([steps, onward], dtype=STEP)
        self.motion = self.motion._replace(status=status, course=course, steps=steps, time=now, position=position)
        return len(steps) - len(onward)

    def finished(self) -> Motion:
        """With each segment in the formation that held there."""
        course = split(self.plan.course, np.array(self.places[1:]))
        rows: Array = np.searchsorted(self.places, course["start"] + 2 * SAME_PLACE, side="right") - 1
        course["formation"] += np.array(self.offsets)[rows]
        ends, steps = course["end"], self.motion.steps
        envelope = _cut_at(self.plan.envelope, ends[ends < self.plan.envelope["end"][-1]])
        for table in (steps, envelope):
            middles = (table["position"] + table["end"]) / 2
            table["segment"] = np.minimum(np.searchsorted(ends, middles, side="right"), len(ends) - 1)
        return self.motion._replace(course=course, envelope=envelope)


def drawing_on(plant: Plant, plan: Motion, carried: Rows[Store] | None = None) -> Account:
    """Follow a plan that counts on every store. Where one runs out, the train does its best under the envelope."""
    under_way, switching = _Pass(plant, plan, starting_stores(plant, plan, carried), halts=True), None
    stores, meter = under_way.stores, under_way.meter
    if any(stores["empty"].tolist()) or any(stores["dry"].tolist()):
        switching = _Switching(plant, plan)
        stores["ran_out"][stores["empty"] + stores["dry"] > 0] = 0.0
        switching.switch(stores, -1, 0.0)
    while under_way.go_on(switching.motion if switching else plan):
        switching = switching or _Switching(plant, plan)
        meter["step"], meter["time"] = switching.switch(stores, int(meter["step"]), float(meter["time"])), 0.0
        if len(switching.places) > _MOST_SWITCHES:
            return under_way.closed(switching.finished()._replace(status=EXHAUSTED))
    return under_way.closed(switching.finished() if switching else plan)


def run_out(done: Account) -> list[tuple[str, float]]:
    """Each store that is empty at the end, and how far the train had gone when it ran out."""
    found = []
    for kind, store in zip(done.plant.fitted.equipment.kinds, done.end, strict=True):
        empty = ["battery"] * bool(store["empty"] and kind.battery) + ["tank"] * bool(store["dry"])
        if empty:
            found.append((" and ".join(empty) + f" of {kind.name}" * bool(kind.name), float(store["ran_out"])))
    return found
