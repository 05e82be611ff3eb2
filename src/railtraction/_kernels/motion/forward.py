"""Drive forwards under the envelope. The pass can be paused at any time and taken up again."""

import math

import numpy as np

from railtraction._kernels.jit import inlined, kernel
from railtraction._kernels.motion import polynomial
from railtraction._kernels.motion.envelope import envelope_at
from railtraction._kernels.motion.forces import EFFORT, acceleration, band_of, is_plain
from railtraction._kernels.motion.integrator import SLACK, STANDSTILL, free_step, inlined_step, time_within
from railtraction._kernels.motion.tables import (
    ARRIVED,
    COAST,
    DWELL,
    FULL,
    HOLD,
    PAUSED,
    STALLED,
    Bands,
    Course,
    Segment,
    State,
    Step,
    Steps,
    TrainRow,
    Trains,
)
from railtraction._kernels.tables import Integer

_CRAWL, _LONGEST_CRAWL = 1e-3, 86_400.0  # A day below 1 mm/s counts as a stall.
_CLOSE = 1e-10  # Speeds that differ by this share are the same.
_ABOVE, _PARTING = np.int64(0), np.int64(1)


@kernel
def start(state: State, speed: float) -> None:
    state.time = state.position = state.departure = state.moved = 0.0
    state.speed, state.step_size = speed, 10.0
    state.piece = state.count = 0


@kernel
def closeness(square: float, position: float) -> float:
    """The gap in squared speed within which a train is on the envelope. It allows for rounding of positions."""
    return _CLOSE * (square + 1e-3) + 4e-15 * position


@kernel
def _gap(piece: Step, step: Step, kind: Integer, side: float, time: float) -> float:
    square, rate = envelope_at(piece, min(step.end, step.position + polynomial.distance_at(step, time)))
    if kind == _PARTING:
        return side * (rate - polynomial.acceleration_at(step, time))
    speed = polynomial.speed_at(step, time)
    return side * (speed * speed - square)


@kernel
def _time_of_gap(piece: Step, step: Step, kind: Integer, side: float, level: float, late: float) -> float:
    early = 0.0
    before, after = _gap(piece, step, kind, side, early) - level, _gap(piece, step, kind, side, late) - level
    enough = 0.01 * closeness(step.speed * step.speed, step.end)
    for attempt in range(100):
        time = polynomial.next_guess(early, before, late, after, attempt)
        value = _gap(piece, step, kind, side, time) - level
        if abs(value) < enough:
            return time
        early, before, late, after = polynomial.narrow(early, before, late, after, time, value)
    return late


@kernel
def end_at_curve(piece: Step, step: Step, square: float, rate: float, side: float) -> None:
    """Cut the step where it meets a curve from below (`side` 1) or above (-1).

    The curve has `square` and `rate` at the step's start.
    """
    # A step that begins on the curve must clear it by a margin, or it could meet it again at once.
    level = max(0.0, side * (step.speed * step.speed - square) + 0.5 * closeness(square, step.position))
    late = step.duration
    end_square, end_rate = envelope_at(piece, step.end)
    if side * (step.end_speed * step.end_speed - end_square) <= level:
        if not (
            side * (2.0 * step.c2 - rate) > 0.0 and side * (polynomial.acceleration_at(step, late) - end_rate) < 0.0
        ):
            return
        late = _time_of_gap(piece, step, _PARTING, side, 0.0, late)
        if _gap(piece, step, _ABOVE, side, late) <= level:
            return
    end = step.end
    polynomial.cut(step, _time_of_gap(piece, step, _ABOVE, side, level, late))
    step.end = min(step.end, end)
    step.end_speed = math.sqrt(max(0.0, envelope_at(piece, step.end)[0]))


@kernel
def follow(train: TrainRow, bands: Bands, segment: Segment, mode: Integer, piece: Step, step: Step) -> None:
    """Take the rest of a piece of the envelope, for as long as `mode` could keep up with it."""
    begun = polynomial.time_at_position(piece, step.position)
    step.speed, step.c2, step.c3, step.c4, step.c5 = piece.speed, piece.c2, piece.c3, piece.c4, piece.c5
    if begun > 0.0:
        polynomial.restart(step, begun)
    step.duration, step.end, step.end_speed, step.mode = (
        piece.duration - begun,
        piece.end,
        piece.end_speed,
        piece.mode,
    )
    slower, faster = min(step.speed, step.end_speed), max(step.speed, step.end_speed)  # With jerk a piece can rise.
    if slower < segment.target * (1.0 - _CLOSE) and segment.target * (1.0 + _CLOSE) < faster:
        polynomial.cut(step, polynomial.time_of(step, polynomial.SPEED, segment.target))  # The mode changes there.
    kept = time_within(train, bands, segment, mode, 1.0, 1.0, step)
    if kept < step.duration:
        polynomial.cut(step, kept)


@kernel
def _hold_target(train: TrainRow, bands: Bands, segment: Segment, boundary: float, step: Step) -> None:
    """Hold the target speed until that takes more effort than there is, or braking."""
    polynomial.set_uniform(step, step.position, step.speed, 0.0, (boundary - step.position) / step.speed)
    step.end, step.end_speed, step.mode = boundary, step.speed, HOLD
    kept = min(
        time_within(train, bands, segment, segment.mode, 1.0, 1.0, step),
        time_within(train, bands, segment, COAST, 1.0, -1.0, step),
    )
    if kept < step.duration:
        polynomial.cut(step, kept)


@inlined
def _move(
    train: TrainRow, bands: Bands, segment: Segment, piece: Step, state: State, longest: float, step: Step
) -> bool:
    """Choose a mode from the state alone, and take one step in it. False where the train cannot move."""
    position, speed, target = state.position, state.speed, segment.target
    band = bands[band_of(bands, speed)]
    square, envelope_rate = envelope_at(piece, position)
    above, below = speed > target * (1.0 + _CLOSE), speed < target * (1.0 - _CLOSE)
    mode = COAST if above else segment.mode
    rate = acceleration(train, band, segment, mode, position, speed)
    holds = False
    if not (above or below) and rate >= -SLACK:
        coasting = acceleration(train, band, segment, COAST, position, speed)
        holds = coasting <= SLACK
        if not holds:
            mode, rate = COAST, coasting
    most = 0.0 if holds else rate
    if speed * speed >= square - closeness(square, position) and most >= envelope_rate - SLACK:
        follow(train, bands, segment, mode, piece, step)
        return True
    if speed <= STANDSTILL and most <= 0.0:
        return False
    if holds:
        _hold_target(train, bands, segment, piece.end, step)
    else:
        step.c2 = 0.5 * rate
        ceiling, floor = target if below else math.inf, target if above else 0.0
        if piece.mode == HOLD:  # Only to keep the step from straying far past the limit.
            ceiling = min(ceiling, 1.001 * piece.speed)
        size = min(state.step_size, longest)
        if is_plain(train, band, segment, mode):
            following = inlined_step(train, band, segment, EFFORT, 1.0, step, size, piece.end, ceiling, floor)
        else:
            following = free_step(train, band, segment, mode, 1.0, step, size, piece.end, ceiling, floor)
        if size == state.step_size or following < size:
            state.step_size = following
    end_at_curve(piece, step, square, envelope_rate, 1.0)
    return True


@inlined
def _record(state: State, step: Step, until: float) -> None:
    remaining = until - state.time
    if step.duration > remaining:
        end = step.end
        polynomial.cut(step, remaining)
        step.end = min(step.end, end)
    state.time = until if step.duration >= remaining else state.time + step.duration
    state.position, state.speed = step.end, step.end_speed
    if step.mode == DWELL or max(step.speed, step.end_speed) > _CRAWL:
        state.moved = state.time
    state.count += 1


@kernel
def advance(
    trains: Trains, bands: Bands, course: Course, envelope: Steps, state: State, until: float, steps: Steps
) -> Integer:
    """Drive until the end of the course or the time `until`, writing steps from row `state.count` on."""
    while state.piece < len(envelope):
        piece = envelope[state.piece]
        segment = course[piece.segment]
        if state.position >= piece.end:
            state.piece += 1
            state.speed = min(state.speed, piece.end_speed)
            if segment.stop and piece.end == segment.end and piece.end > piece.position:
                state.departure = max(state.time + segment.dwell, segment.departure)
            continue
        if state.time >= until:
            return PAUSED
        if state.count == len(steps):
            return FULL
        step, train = steps[state.count], trains[segment.formation]
        laws = bands[train.first_band : train.end_band]
        step.time, step.position, step.speed, step.segment = (state.time, state.position, state.speed, piece.segment)
        if state.time < state.departure:
            polynomial.set_uniform(step, state.position, 0.0, 0.0, math.inf)
            step.end, step.end_speed, step.mode = state.position, 0.0, DWELL
            _record(state, step, min(until, state.departure))
        elif state.time - state.moved < _LONGEST_CRAWL and _move(
            train, laws, segment, piece, state, until - state.time + 1e-4, step
        ):
            _record(state, step, until)
        else:
            return STALLED
    return ARRIVED
