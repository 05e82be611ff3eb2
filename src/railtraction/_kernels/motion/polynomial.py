"""The polynomial of one step: reading it, solving it, and cutting it."""

import math

import numpy as np

from railtraction._kernels.jit import inlined, kernel
from railtraction._kernels.motion.tables import Step
from railtraction._kernels.tables import Integer

DISTANCE, SPEED, ACCELERATION = np.int64(0), np.int64(1), np.int64(2)


@kernel
def distance_at(step: Step, time: float) -> float:
    square = time * time  # Terms are summed in pairs, which a processor works out side by side.
    return (time * step.speed + square * (step.c2 + time * step.c3)) + square * square * (step.c4 + time * step.c5)


@kernel
def speed_at(step: Step, time: float) -> float:
    square = time * time
    return (step.speed + time * (2 * step.c2)) + square * (3 * step.c3 + time * (4 * step.c4) + square * (5 * step.c5))


@kernel
def acceleration_at(step: Step, time: float) -> float:
    return 2 * step.c2 + time * (6 * step.c3 + time * (12 * step.c4 + time * 20 * step.c5))


@kernel
def _jerk_at(step: Step, time: float) -> float:
    return 6 * step.c3 + time * (24 * step.c4 + time * 60 * step.c5)


@kernel
def is_uniform(step: Step) -> bool:
    return bool(step.c3 == 0.0 and step.c4 == 0.0 and step.c5 == 0.0)


@kernel
def time_to_cover(distance: float, speed: float, acceleration: float) -> float:
    """At a uniform acceleration. Where the train would stop short, a time beyond its stop."""
    return 2.0 * distance / (speed + math.sqrt(max(0.0, speed * speed + 2.0 * acceleration * distance)))


@inlined
def _value_and_slope(step: Step, quantity: Integer, time: float) -> tuple[float, float]:
    if quantity == DISTANCE:
        return distance_at(step, time), speed_at(step, time)
    if quantity == SPEED:
        return speed_at(step, time), acceleration_at(step, time)
    return acceleration_at(step, time), _jerk_at(step, time)


@kernel
def time_of(step: Step, quantity: Integer, level: float) -> float:
    """When the distance, speed or acceleration passes a level that it brackets: Newton, kept in the bracket."""
    early, late = 0.0, float(step.duration)
    first, last = _value_and_slope(step, quantity, early)[0], _value_and_slope(step, quantity, late)[0]
    if (level - first) * (last - level) <= 0.0:
        return early if abs(level - first) < abs(level - last) else late
    time = late * (level - first) / (last - first)
    for _ in range(100):
        value, slope = _value_and_slope(step, quantity, time)
        correction = (value - level) / slope
        if abs(correction) <= 1e-9 * time:  # Newton squares the error, so this last step reaches rounding.
            return min(time - correction, late)
        if (value < level) == (first < last):
            early = time
        else:
            late = time
        time -= correction
        if not early < time < late:
            time = 0.5 * (early + late)
    return time


@inlined
def near_end(step: Step, distance: float, covered: float) -> tuple[float, float]:
    """The time and speed at a distance, found quickly where that is only a little less than the step has `covered`."""
    # The guess reads only the ends of the step, which are known sooner than its polynomial.
    per_speed, last_rate = 1.0 / step.end_speed, (step.end_speed - step.speed) * (2.0 / step.duration) - 2.0 * step.c2
    back = (covered - distance) * per_speed
    time = (step.duration - back) - (0.5 * last_rate * per_speed) * (back * back)
    speed, rate = speed_at(step, time), acceleration_at(step, time)
    correction = (distance_at(step, time) - distance) / speed
    # Far from a standstill, what Newton's step leaves of so small an error is rounding.
    if abs(correction) <= 1e-7 * time and abs(rate) * time < 0.2 * speed and time - correction < step.duration:
        return time - correction, speed - correction * rate
    time = time_of(step, DISTANCE, distance)
    return time, speed_at(step, time)


@kernel
def time_at_position(step: Step, position: float) -> float:
    if position <= step.position:
        return 0.0
    if position >= step.end:
        return step.duration
    if is_uniform(step):
        return min(step.duration, time_to_cover(position - step.position, step.speed, 2.0 * step.c2))
    return time_of(step, DISTANCE, position - step.position)


@kernel
def set_uniform(step: Step, position: float, speed: float, acceleration: float, duration: float) -> None:
    step.position, step.speed, step.duration = position, speed, duration
    step.c2 = 0.5 * acceleration
    step.c3 = step.c4 = step.c5 = 0.0


@kernel
def cut(step: Step, time: float) -> None:
    """End the step at `time`."""
    step.duration = time
    step.end = step.position + distance_at(step, time)
    step.end_speed = max(0.0, speed_at(step, time))


@kernel
def restart(step: Step, time: float) -> None:
    """Expand the polynomial about `time`. The caller sets the position and the duration."""
    step.speed, step.c2, step.c3, step.c4 = (
        speed_at(step, time),
        0.5 * acceleration_at(step, time),
        _jerk_at(step, time) / 6.0,
        step.c4 + 5.0 * step.c5 * time,
    )


@kernel
def narrow(
    early: float, before: float, late: float, after: float, time: float, value: float
) -> tuple[float, float, float, float]:
    """Shrink the bracket of a rising root with a new value. Scaling the end that stays keeps both ends moving."""
    if value > 0.0:
        scale = 1.0 - value / after
        return early, before * (scale if scale > 0.0 else 0.5), time, value
    scale = 1.0 - value / before
    return time, value, late, after * (scale if scale > 0.0 else 0.5)


@kernel
def next_guess(early: float, before: float, late: float, after: float, attempt: Integer) -> float:
    """The secant's root, or now and then the middle, so that a jump is found too."""
    time = early + (late - early) * before / (before - after)
    return time if early < time < late and (attempt < 8 or attempt % 2) else 0.5 * (early + late)
