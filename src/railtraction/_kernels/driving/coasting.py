"""Use up a margin by coasting: by a simple rule, or for the least energy.

Both give the *energies* of three switching curves, indexed [interval, switch, start or end]:
where power ends, where the electric brake begins, and where the friction brake begins. One setting moves them all, and
is searched for until the run is on time.
"""

import math
from typing import NamedTuple

import numpy as np

from railtraction._kernels.driving.intervals import (
    RUN,
    TOP,
    cut_into_intervals,
    ends_leg,
    energy_before,
    energy_of,
    find_momentum,
    running_band,
)
from railtraction._kernels.driving.least_energy import find_cheapest_curves
from railtraction._kernels.driving.margins import CAPPED, CRAWL, slow_down
from railtraction._kernels.driving.schedule import SEARCH, begin, miss_of, propose, time_of_steps
from railtraction._kernels.driving.steering import joined, set_line, steer
from railtraction._kernels.jit import allocating, kernel
from railtraction._kernels.motion.forces import quadratic
from railtraction._kernels.motion.tables import (
    BRAKE,
    COAST,
    POWER,
    REGENERATE,
    STEP,
    Bands,
    Course,
    Step,
    Steps,
    TrainRow,
    Trains,
)
from railtraction._kernels.tables import Floats, Grid, Integer

COASTING, CHEAPEST = np.int64(0), np.int64(1)
_EXACT = 1e-4  # s
_ROUGH = 4.0  # times the size of the intervals, for a first estimate
_PARALLEL = 2e-4  # m/s². A switching curve that is this near to the path of a mode is taken for it.


class Guess(NamedTuple):
    """What the time allowed suggests before any plan is made."""

    speed: float  # m/s, the mean
    crawl: float  # m/s, at which to clear a climb that needs momentum
    price: float  # W/kg, of time, at a setting of zero
    cap: float  # m/s, for coasting, at a setting of zero


@kernel
def _price_of_time(train: TrainRow, bands: Bands, speed: float) -> float:
    """The price at which it pays to hold a speed in still air. A train without drag is lent a little."""
    running = bands[running_band(bands, speed), 0]
    return speed * speed * (max(0.0, running.b + 2.0 * running.c * speed) / train.inertia + 1e-6 * speed)


@kernel
def _find_coasting_curves(
    trains: Trains, bands: Bands, course: Course, intervals: Grid[Step], cap: float, energies: Floats
) -> None:
    """Coast towards each place where the brakes would be needed, but not below the speed at which braking pays."""
    energy = math.inf
    for index in range(len(intervals) - 1, -1, -1):
        top = intervals[index, TOP]
        segment = course[top.segment]
        train = trains[segment.formation]
        laws = bands[train.first_band : train.end_band]
        price, held = _price_of_time(train, laws, cap), min(cap, segment.limit)
        running = laws[running_band(laws, held), 0]
        drag = max(0.0, quadratic(running.a, running.b, running.c, held)) / train.inertia
        lowest = energy_of(price / (drag + price / held))
        for side in (1, 0):
            if side == 0:
                energy = energy_before(train, laws, segment, top.position, top.end, COAST, energy)
            allowed = energy_of(top.end_speed if side else top.speed)
            energy = min(max(energy, lowest), energy_of(cap), allowed)
            energies[index, 0, side] = energy
            energies[index, 1, side] = energies[index, 2, side] = energy_of(cap)


@kernel
def _lay_curves(
    trains: Trains,
    bands: Bands,
    course: Course,
    intervals: Grid[Step],
    energies: Floats,
    needed: Floats,
    curves: Grid[Step],
) -> None:
    for index in range(len(intervals)):
        top = intervals[index, TOP]
        segment = course[top.segment]
        train = trains[segment.formation]
        laws = bands[train.first_band : train.end_band]
        for switch in range(3):
            curve = curves[index, switch]
            start, end = (
                max(energies[index, switch, 0], needed[index, 0]),
                max(energies[index, switch, 1], needed[index, 1]),
            )
            set_line(curve, top, start, end, switch == 0)
            if start != end and curve.speed <= top.speed * (1.0 + 1e-9):
                for mode in (COAST, REGENERATE, POWER, BRAKE):
                    path = energy_before(train, laws, segment, top.position, top.end, mode, end)
                    if abs(path - start) < _PARALLEL * (top.end - top.position):
                        curve.mode = mode
                        break


@allocating
def _drive_by(
    trains: Trains, bands: Bands, course: Course, intervals: Grid[Step], energies: Floats, needed: Floats
) -> tuple[Steps, float]:
    curves = np.empty((len(intervals), 3), STEP)
    _lay_curves(trains, bands, course, intervals, energies, needed, curves)
    return steer(trains, bands, course, intervals, curves)


@kernel
def _blend(early: Floats, late: Floats, share: float, energies: Floats) -> None:
    for index in range(len(energies)):
        for switch in range(3):
            for side in range(2):
                first = early[index, switch, side]
                energies[index, switch, side] = first + share * (late[index, switch, side] - first)


@kernel
def _extent(course: Course, intervals: Grid[Step]) -> tuple[float, float, float]:
    """The length of the intervals, their moving time in the fastest run, and the mean length of a leg."""
    moving, legs = 0.0, 1
    for index in range(len(intervals)):
        moving += intervals[index, RUN].duration
        legs += index < len(intervals) - 1 and ends_leg(course, intervals[index, RUN])
    length = intervals[-1, RUN].end - intervals[0, RUN].position
    return length, moving, length / legs


@kernel
def _first_guess(
    trains: Trains, bands: Bands, course: Course, intervals: Grid[Step], strategy: Integer, slack: float
) -> Guess:
    length, moving, leg = _extent(course, intervals)
    speed = length / (moving + slack)
    # Time is dear where little is to spare, where drag is high, and where stops are close together.
    scarcity = math.sqrt(1.0 + 0.3 * moving / slack)
    last = course[intervals[-1, TOP].segment]
    train = trains[last.formation]
    laws = bands[train.first_band : train.end_band]
    price = scarcity * (_price_of_time(train, laws, speed) + 0.5 * speed**3 / leg)
    return Guess(speed, min(CRAWL, 0.25 * speed) * (0.1 if strategy == CHEAPEST else 1.0), price, speed * scarcity)


@allocating
def _estimate(
    trains: Trains, bands: Bands, course: Course, intervals: Grid[Step], guess: Guess, least: float, slack: float
) -> tuple[float, float]:
    """The setting of the least energy and the slope of the miss there, roughly, from a few plans on long intervals."""
    needed, energies = find_momentum(trains, bands, course, intervals, guess.crawl), np.empty((len(intervals), 3, 2))
    searches = np.empty(1, SEARCH)
    begin(searches[0], 0.0, 1.0)
    last = missed = math.nan
    for _ in range(5):
        setting = searches[0].setting
        find_cheapest_curves(
            trains, bands, course, intervals, guess.price * math.exp(-1.5 * setting), guess.speed, energies
        )
        miss = miss_of(_drive_by(trains, bands, course, intervals, energies, needed)[1] - least, slack)
        slope = (miss - missed) / (setting - last)
        if 0.2 < slope < 5.0 and abs(miss * missed) < 0.05:  # The secant's error goes as that product.
            return setting - miss / slope, slope
        propose(searches[0], miss)
        last, missed = setting, miss
    return 0.0, 1.0


@allocating
def _search(
    trains: Trains, bands: Bands, course: Course, envelope: Steps, steps: Steps, strategy: Integer, slack: float
) -> tuple[Steps, float]:
    """Returns a run that is on time, or else the slowest that is early, and how late it is."""
    least = time_of_steps(steps)
    # A coast lasts as the cube root of the time that it loses, and must span some intervals.
    size = min(1.0, max(0.125, (slack / (0.01 * least)) ** (1.0 / 3.0)))
    intervals = cut_into_intervals(course, envelope, steps, size)
    guess, setting, slope = _first_guess(trains, bands, course, intervals, strategy, slack), 0.0, 1.0
    if strategy == CHEAPEST:
        rough = cut_into_intervals(course, envelope, steps, _ROUGH * size)
        setting, slope = _estimate(trains, bands, course, rough, guess, least, slack)

    needed, shape = find_momentum(trains, bands, course, intervals, guess.crawl), (len(intervals), 3, 2)
    energies, early, late, searches = np.empty(shape), np.empty(shape), np.empty(shape), np.empty(1, SEARCH)
    search, best, nearest = searches[0], steps, -slack
    begin(search, setting, slope)
    first = last = math.nan  # the settings of `early` and `late`, once the search only blends those
    while True:
        if not math.isnan(first):
            _blend(early, late, (search.setting - first) / (last - first), energies)
        elif strategy == CHEAPEST:
            price = guess.price * math.exp(-1.5 * search.setting)
            find_cheapest_curves(trains, bands, course, intervals, price, guess.speed, energies)
        else:
            _find_coasting_curves(
                trains, bands, course, intervals, guess.cap * math.exp(-0.5 * search.setting), energies
            )
        found, time = _drive_by(trains, bands, course, intervals, energies, needed)
        if nearest < time - least - slack < _EXACT:
            best, nearest = found, time - least - slack
        if nearest > -_EXACT or not propose(searches[0], miss_of(time - least, slack)):
            return best, nearest
        if math.isnan(first):
            if time > least + slack:
                late, energies = energies, late
            else:
                early, energies = energies, early
            # Between two near plans a blend is as good as a new one. It costs less, and it bridges a jump.
            if search.late - search.early < 0.02:
                first, last = search.early, search.late


@allocating
def save_energy(
    trains: Trains, bands: Bands, course: Course, envelope: Steps, steps: Steps, strategy: Integer, slack: float
) -> tuple[Steps, float]:
    """Make the `steps` of one stage last `slack` longer. Returns the nearest run found, and how late it is."""
    run, late = _search(trains, bands, course, envelope, steps, strategy, slack)
    best, nearest, count = run, late, 1
    # Time that no setting uses up is lost as near to the end as can be, where the speed is given up anyway.
    # But the end has no room for the ramps that a limit on jerk needs, so there it is lost at the top speed.
    if trains[course[steps[-1].segment].formation].max_jerk < math.inf:
        count, envelope = len(run), run
    while abs(nearest) > _EXACT and count < 2 * len(run):
        kept = max(0, len(run) - count)
        if run[-1].end > run[kept].position:
            tail, miss = slow_down(trains, bands, course, envelope, run[kept:], CAPPED, -late)
            if abs(miss) < abs(nearest):
                best, nearest = joined(run[:kept], tail, np.int64(0)), miss
        count *= 2
    return best, nearest
