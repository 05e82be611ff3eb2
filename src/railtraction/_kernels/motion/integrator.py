"""One error-controlled step under a force law, ended at the first event.

A step runs forwards in time (`direction` 1) or backwards (-1). Either way its polynomial gives the
distance covered since the step began, and the speed only rises or only falls within it.
"""

import math

from railtraction._kernels.jit import inlined, kernel
from railtraction._kernels.motion import polynomial
from railtraction._kernels.motion.forces import (
    EFFORT,
    TRAIN_ADHESION,
    acceleration,
    band_of,
    has_limit,
    net_force,
    spare_force,
)
from railtraction._kernels.motion.tables import POWER, Bands, Drives, Segment, Step, TrainRow
from railtraction._kernels.tables import Integer

STANDSTILL = 1e-7  # m/s. Not zero, since a speed may only creep towards it.
SLACK = 1e-9  # m/s². A mode is left at twice this and kept up to it, so that a switch never undoes itself.
_PAST_EDGE = 1e-10  # m/s. Steps end this far into the next band, for the same reason.
_AT_KINK = 1e-5  # s. A kink this near the end of a step does it no harm.
_MEMORY = 30.0  # s. An error in speed lasts this long or longer, which makes it comparable with one in position.


@inlined
def _dormand_prince(
    train: TrainRow, band: Drives, segment: Segment, mode: Integer, direction: float, step: Step, size: float
) -> tuple[float, float]:
    """Take the 5(4) step from the start in `step` and fit its polynomial. Returns error/tolerance and the distance."""
    x, v1, a1, h, reach = step.position, step.speed, 2.0 * step.c2, size, size * direction
    # Each stage waits for the force of the last, so that force comes last in its sum, and is multiplied only once.
    per_force = direction / train.inertia
    kick = h * per_force
    v2 = v1 + h * (0.2 * a1)
    force = net_force(train, band, segment, mode, x + reach * (0.2 * v1), v2)
    a2, v3 = per_force * force, v1 + h * (3 / 40 * a1) + 9 / 40 * kick * force
    force = net_force(train, band, segment, mode, x + reach * (3 / 40 * v1 + 9 / 40 * v2), v3)
    a3, v4 = per_force * force, v1 + h * (44 / 45 * a1 - 56 / 15 * a2) + 32 / 9 * kick * force
    force = net_force(train, band, segment, mode, x + reach * (44 / 45 * v1 - 56 / 15 * v2 + 32 / 9 * v3), v4)
    rate = 19372 / 6561 * a1 - 25360 / 2187 * a2 + 64448 / 6561 * a3
    a4, v5 = per_force * force, v1 + h * rate - 212 / 729 * kick * force
    mean = 19372 / 6561 * v1 - 25360 / 2187 * v2 + 64448 / 6561 * v3 - 212 / 729 * v4
    force = net_force(train, band, segment, mode, x + reach * mean, v5)
    rate = 9017 / 3168 * a1 - 355 / 33 * a2 + 46732 / 5247 * a3 + 49 / 176 * a4
    a5, v6 = per_force * force, v1 + h * rate - 5103 / 18656 * kick * force
    mean = 9017 / 3168 * v1 - 355 / 33 * v2 + 46732 / 5247 * v3 + 49 / 176 * v4 - 5103 / 18656 * v5
    force = net_force(train, band, segment, mode, x + reach * mean, v6)
    rate = 35 / 384 * a1 + 500 / 1113 * a3 + 125 / 192 * a4 - 2187 / 6784 * a5
    a6, v7 = per_force * force, v1 + (h * rate + 11 / 84 * kick * force)
    rate += 11 / 84 * a6
    # The mean speed less v1, from the accelerations: a difference of speeds would drown in rounding.
    gain = 35 / 384 * a1 + 50 / 159 * a3 + 25 / 192 * a4 - 243 / 6784 * a5
    a7 = per_force * net_force(train, band, segment, mode, x + reach * (v1 + h * gain), v7)

    # The quintic that matches position, speed and acceleration at both ends.
    far, fast, hard, per = gain - 0.5 * a1, rate - a1, a7 - a1, 1.0 / h
    step.c3 = (10.0 * far - 4.0 * fast + 0.5 * hard) * per
    step.c4 = (-15.0 * far + 7.0 * fast - hard) * (per * per)
    step.c5 = (6.0 * far - 3.0 * fast + 0.5 * hard) * (per * per * per)
    step.duration, step.end_speed = h, v7

    e1, e3, e4, e5, e6, e7 = 71 / 57600, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40
    speed_error = h * (e1 * a1 + e3 * a3 + e4 * a4 + e5 * a5 + e6 * a6 + e7 * a7)
    distance_error = min(1.0, h * (1.0 / _MEMORY)) * (e1 * v1 + e3 * v3 + e4 * v4 + e5 * v5 + e6 * v6 + e7 * v7)
    # Where two limits cross within the step, that estimate can vanish by chance. The polynomial's
    # defect at its middle is of the same order, and is not fooled at the same places.
    # These are the quintic's values there, written from its ends so that they need not wait for c3 to c5.
    position = x + reach * (0.5 * v1 + h * (0.5 * gain - 5 / 32 * rate + 1 / 64 * a1)) + 1 / 64 * h * reach * a7
    speed = v1 + h * (15 / 8 * gain - 7 / 16 * rate) + 1 / 32 * h * hard
    defect = 1.5 * rate - 0.25 * (a1 + a7) - per_force * net_force(train, band, segment, mode, position, speed)
    error = max(abs(speed_error) + abs(distance_error), abs(defect) * h)
    return error * (1.0 / (train.tolerance * (max(v1, v7) + 0.01))), h * (v1 + h * gain)


@inlined
def _growth(error: float) -> float:
    """The next size over the last. It is near the usual 0.9·error^(-1/5), and two roots are quicker than a power."""
    if error < 1e-4:  # It may be all rounding, which must not decide the steps.
        return 5.0
    return 1.0 / (math.sqrt(math.sqrt(error)) + 0.1) if error < 1e4 else 0.1


@inlined
def _time_to_event(speed: float, rate: float, reach: float, low: float, high: float) -> float:
    """A little more than the time to the next edge, so that the step passes it without straying far."""
    steady, per_rate = reach / speed, reach / (speed * speed)
    gain = rate * per_rate
    if abs(gain) < 0.05:  # The whole step waits for this, and the series is quicker than the root.
        time = 1.03 * steady + (0.515 * steady * per_rate * rate) * (gain - 1.0)
    else:
        time = 1.03 * polynomial.time_to_cover(reach, speed, rate)
    room = 1.2 * ((high if rate > 0.0 else low) - speed)
    if rate != 0.0 and not abs(room) > abs(rate) * time:
        time = min(time, room / rate)
    return time + 1e-4


@kernel
def _spare_at(
    train: TrainRow,
    band: Drives,
    segment: Segment,
    mode: Integer,
    direction: float,
    limit: Integer,
    step: Step,
    time: float,
) -> float:
    position, speed = step.position + direction * polynomial.distance_at(step, time), polynomial.speed_at(step, time)
    return spare_force(train, band, segment, mode, limit, position, max(0.0, speed))


@kernel
def _time_to_kink(
    train: TrainRow,
    band: Drives,
    segment: Segment,
    mode: Integer,
    direction: float,
    limit: Integer,
    step: Step,
    end: float,
) -> float:
    """When `limit` begins or ceases to bind before the time `end`, or else `end`."""
    early, late = _AT_KINK, end - _AT_KINK
    before = _spare_at(train, band, segment, mode, direction, limit, step, early)
    after = _spare_at(train, band, segment, mode, direction, limit, step, late)
    if late <= early or not before * after < -1e-6:  # Limits that are equal but for rounding make no kink.
        return end
    side, before, after = math.copysign(1.0, after), -abs(before), abs(after)
    for attempt in range(40):
        end = polynomial.next_guess(early, before, late, after, attempt)
        value = side * _spare_at(train, band, segment, mode, direction, limit, step, end)
        if abs(value) < 1e-12 * train.inertia:
            break
        early, before, late, after = polynomial.narrow(early, before, late, after, end, value)
    return end


@inlined
def _end_at_event(step: Step, covered: float, reach: float, low: float, high: float) -> float:
    """Shorten the step to its first event, and return what is left of the distance `covered`."""
    if step.c2 * polynomial.acceleration_at(step, step.duration) < 0.0:
        turn = polynomial.time_of(step, polynomial.ACCELERATION, 0.0)
        if abs(step.c2) * turn > _PAST_EDGE:  # Else it is the turn at which the step before ended.
            step.duration, step.end_speed = turn, polynomial.speed_at(step, turn)
            covered = polynomial.distance_at(step, turn)
    if not low <= step.end_speed <= high:
        step.end_speed = high if step.end_speed > high else low
        step.duration = polynomial.time_of(step, polynomial.SPEED, step.end_speed)
        covered = polynomial.distance_at(step, step.duration)
    if covered < reach:
        return covered
    step.duration, speed = polynomial.near_end(step, reach, covered)
    step.end_speed = min(high, max(low, speed))
    return reach


@inlined
def inlined_step(
    train: TrainRow,
    band: Drives,
    segment: Segment,
    law: Integer,
    direction: float,
    step: Step,
    size: float,
    boundary: float,
    ceiling: float,
    floor: float,
) -> float:
    """Complete a step whose position, speed and `c2` (half its rate of change of speed) are set.

    It lasts at most `size`, and ends sooner at the position `boundary`, at the speeds `ceiling` and
    `floor`, at the edge of the band, or at a standstill. Returns the size to try next.
    The `law` is a mode, or `EFFORT`.
    """
    reach = abs(boundary - step.position)
    high = min(ceiling, band[0].high + _PAST_EDGE)
    low = max(floor, band[0].low - _PAST_EDGE, min(STANDSTILL, step.speed))
    attempt = min(size, _time_to_event(step.speed, 2.0 * step.c2, reach, low, high))
    error, covered, mode = 0.0, 0.0, POWER if law == EFFORT else law
    for _ in range(60):
        error, covered = _dormand_prince(train, band, segment, law, direction, step, attempt)
        # Error control alone would pass a kink too, but in many steps, and by a path that rounding decides.
        smooth = attempt
        for limit in range(TRAIN_ADHESION, len(band)):
            if has_limit(train, band, mode, limit):
                smooth = _time_to_kink(train, band, segment, mode, direction, limit, step, smooth)
        if smooth < attempt:
            attempt = smooth
        elif error <= 1.0:
            break
        else:
            size = attempt = attempt * _growth(error)
    if attempt == size:  # A step that an event kept short says little about the next.
        size = attempt * _growth(error)
    covered = _end_at_event(step, covered, reach, low, high)
    step.end = boundary if covered >= reach else step.position + direction * covered
    step.mode = mode
    return size


@kernel
def free_step(
    train: TrainRow,
    band: Drives,
    segment: Segment,
    mode: Integer,
    direction: float,
    step: Step,
    size: float,
    boundary: float,
    ceiling: float,
    floor: float,
) -> float:
    """`inlined_step` in any mode, compiled once for all its callers."""
    return inlined_step(train, band, segment, mode, direction, step, size, boundary, ceiling, floor)


@kernel
def _excess(
    train: TrainRow,
    bands: Bands,
    segment: Segment,
    mode: Integer,
    direction: float,
    side: float,
    step: Step,
    time: float,
) -> float:
    position, speed = step.position + direction * polynomial.distance_at(step, time), polynomial.speed_at(step, time)
    possible = acceleration(train, bands[band_of(bands, speed)], segment, mode, position, speed)
    return side * (polynomial.acceleration_at(step, time) - possible) - 2.0 * SLACK


@kernel
def _time_within_band(
    train: TrainRow,
    bands: Bands,
    segment: Segment,
    mode: Integer,
    direction: float,
    side: float,
    step: Step,
    early: float,
    late: float,
) -> float:
    """`time_within`, over a part of the step in which no law of speed has a kink."""
    after = _excess(train, bands, segment, mode, direction, side, step, late)
    if after <= 0.0 and step.c2 == 0.0 and segment.curve_bend == 0.0:
        return late  # At a steady speed the forces are straight lines, or the least of several.
    before = _excess(train, bands, segment, mode, direction, side, step, early)
    if after <= 0.0:
        middle = _excess(train, bands, segment, mode, direction, side, step, 0.5 * (early + late))
        bend = before - 2.0 * middle + after
        peak = 0.5 if middle > 0.0 else 0.5 + 0.25 * (before - after) / bend
        if not (bend < 0.0 and 0.0 < peak < 1.0):
            return late
        after = _excess(train, bands, segment, mode, direction, side, step, early + peak * (late - early))
        if after <= 0.0:
            return late
        late = early + peak * (late - early)
    for attempt in range(100):
        time = polynomial.next_guess(early, before, late, after, attempt)
        value = _excess(train, bands, segment, mode, direction, side, step, time)
        if abs(value) < 1e-3 * SLACK:
            return time
        early, before, late, after = polynomial.narrow(early, before, late, after, time, value)
    return late


@kernel
def time_within(
    train: TrainRow, bands: Bands, segment: Segment, mode: Integer, direction: float, side: float, step: Step
) -> float:
    """How long a given motion asks for no more (`side` 1) or no less (-1) acceleration than `mode` gives."""
    early, end_speed = 0.0, polynomial.speed_at(step, step.duration)
    if abs(end_speed - step.speed) > 1e-6:  # Band by band, or a narrow dip in a law would be passed over.
        way = 1 if end_speed > step.speed else -1
        first, last = band_of(bands, step.speed + 1e-7 * way), band_of(bands, end_speed - 1e-7 * way)
        for index in range(first, last, way):
            late = polynomial.time_of(step, polynomial.SPEED, bands[index, 0].high if way > 0 else bands[index, 0].low)
            kept = _time_within_band(train, bands, segment, mode, direction, side, step, early, late)
            if kept < late:
                return kept
            early = late
    return _time_within_band(train, bands, segment, mode, direction, side, step, early, float(step.duration))
