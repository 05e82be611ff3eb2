"""The forces on a train. Every simulation takes them from here.

`band` is one row of the table of bands, with an entry for each drive. A band's laws and a segment's
polynomials extend smoothly past their edges, which lets a step overshoot an event and be cut back.
"""

import math
from typing import Any

import numpy as np

from railtraction._kernels.jit import formula, inlined, kernel
from railtraction._kernels.motion.laws import value_of
from railtraction._kernels.motion.tables import (
    BRAKE,
    COAST,
    CURVE,
    POWER,
    REGENERATE,
    WAYSIDE,
    Band,
    Bands,
    Drives,
    Piece,
    Segment,
    TrainRow,
)
from railtraction._kernels.tables import Integer

# The limits on the force of a whole train: that of its acceleration or deceleration, and adhesion in braking.
RATE_LIMIT, TRAIN_ADHESION = np.int64(-1), np.int64(-2)
# In place of the mode POWER, where `is_plain`. Given as a constant, it lets the compiler drop the other cases.
EFFORT = np.int64(-1)


@formula
def quadratic(a: Any, b: Any, c: Any, speed: Any) -> Any:
    return a + (b + c * speed) * speed


@inlined
def _value(piece: Piece, speed: float) -> float:
    """Each stage of a step waits for this, so the terms that a law lacks are left out."""
    if piece.inverse_square != 0.0:
        return value_of(piece, speed)  # type: ignore[no-any-return]
    line = piece.constant + piece.linear * speed
    return line if piece.inverse == 0.0 else line + piece.inverse / (speed + piece.shift)


@inlined
def band_of(bands: Bands, speed: float) -> Integer:
    low, high = np.int64(0), np.int64(len(bands) - 1)
    while low < high:
        middle = (low + high + 1) >> 1
        if bands[middle, 0].low <= speed:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def gradient_force(train: TrainRow, segment: Segment, position: float) -> float:
    return train.weight * (segment.gradient + segment.gradient_slope * (position - segment.origin))


@inlined
def resistance(train: TrainRow, band: Drives, segment: Segment, position: float, speed: float) -> float:
    """Running, curve and tunnel resistance."""
    along = position - segment.origin
    curve = train.weight * quadratic(segment.curve, segment.curve_slope, segment.curve_bend, along)
    tunnel = segment.tunnel + segment.tunnel_slope * along
    force: float = quadratic(band[0].a + curve, band[0].b, band[0].c + tunnel, speed)
    if train.headwind != 0.0:
        airspeed = speed + train.headwind
        force += train.air * (airspeed * abs(airspeed) - speed * speed)
    return force


@inlined
def opposing_force(train: TrainRow, band: Drives, segment: Segment, position: float, speed: float) -> float:
    return resistance(train, band, segment, position, speed) + gradient_force(train, segment, position)


@inlined
def grip(segment: Segment, position: float) -> float:
    return segment.grip + segment.grip_slope * (position - segment.origin)


@inlined
def _adhesion_limit(drive: Band, segment: Segment, position: float, speed: float) -> float:
    return _value(drive.adhesion, speed) * (drive.adhesive_weight * grip(segment, position))


@inlined
def motor_effort(drive: Band, speed: float) -> float:
    """The effort curve, within the power of the drive's sources."""
    effort = _value(drive.effort, speed)
    if drive.power == math.inf:
        return effort
    power = drive.power + drive.power_slope * speed
    return 0.0 if power <= 0.0 else power / speed if effort * speed > power else effort


@inlined
def drive_effort(drive: Band, segment: Segment, position: float, speed: float) -> float:
    effort = motor_effort(drive, speed)
    if drive.adhesion.constant == math.inf:
        return effort
    return min(effort, _adhesion_limit(drive, segment, position, speed))


@kernel
def _mean_drawn_per_work(band: Drives, segment: Segment, position: float, speed: float) -> float:
    total = drawn = 0.0
    for drive in range(len(band)):
        effort = drive_effort(band[drive], segment, position, speed)
        total += effort
        drawn += effort * band[drive].drawn_per_work
    return drawn / total if total > 0.0 else band[0].drawn_per_work


@inlined
def drawn_per_work(band: Drives, segment: Segment, position: float, speed: float) -> float:
    """The inverse of the efficiency. Drives share the work as they share the effort available."""
    return _mean_drawn_per_work(band, segment, position, speed) if len(band) > 1 else band[0].drawn_per_work


@inlined
def available_effort(train: TrainRow, band: Drives, segment: Segment, position: float, speed: float) -> float:
    """The most that the drives can give, within adhesion and what the supply allows."""
    if not segment.powered or train.power_limit <= 0.0:
        return 0.0
    effort = drive_effort(band[0], segment, position, speed)
    for drive in range(1, len(band)):
        effort += drive_effort(band[drive], segment, position, speed)
    if train.power_limit < math.inf and speed > 0.0:
        effort = min(effort, train.power_limit / (speed * drawn_per_work(band, segment, position, speed)))
    return effort


@inlined
def _brake_adhesion(band: Drives, segment: Segment, position: float, speed: float) -> float:
    return _value(band[0].brake_adhesion, speed) * grip(segment, position)


@inlined
def electric_brake(band: Drives, segment: Segment, position: float, speed: float) -> tuple[float, float]:
    """The most that the electric brakes give, and the part of that force whose work is returned."""
    force = returned = 0.0
    if segment.powered:
        adhesion = _brake_adhesion(band, segment, position, speed)
        for drive in range(len(band)):
            share = min(_value(band[drive].electric_brake, speed), adhesion * band[drive].adhesive_weight)
            force += share
            returned += share * band[drive].regen_efficiency
    return force, returned


@inlined
def _brake_limits(
    train: TrainRow, band: Drives, segment: Segment, position: float, speed: float
) -> tuple[float, float]:
    """The most that all brakes give, and the most that adhesion allows."""
    most = _value(band[0].friction, speed) + electric_brake(band, segment, position, speed)[0]
    return most, _brake_adhesion(band, segment, position, speed) * train.weight


@inlined
def curve_force(
    train: TrainRow, band: Drives, segment: Segment, position: float, speed: float, opposing: float
) -> float:
    """The force at the wheel on a braking curve. It is traction where a climb alone would slow the train more."""
    force = opposing - train.inertia * band[0].rate
    if train.brake_limited:
        most, adhesion = _brake_limits(train, band, segment, position, speed)
        force = max(force, -min(most, adhesion))
    return force


@inlined
def wayside_force(segment: Segment, position: float) -> float:
    return segment.wayside + segment.wayside_slope * (position - segment.origin)


@kernel
def _braking_force(
    train: TrainRow, band: Drives, segment: Segment, mode: Integer, position: float, speed: float, opposing: float
) -> float:
    """Not inlined: it is long, and few steps need it."""
    force = curve_force(train, band, segment, position, speed, opposing)
    if mode == BRAKE:
        return train.demand * min(force, 0.0)
    if mode == REGENERATE:
        return max(min(force, 0.0), -electric_brake(band, segment, position, speed)[0])
    return force


@inlined
def is_plain(train: TrainRow, band: Drives, segment: Segment, mode: Integer) -> bool:
    """Whether the force applied is all the effort of a single drive, as it is in most steps."""
    unlimited = train.power_limit == math.inf and train.max_acceleration == math.inf
    return bool(mode == POWER and len(band) == 1 and segment.powered and train.demand == 1.0 and unlimited)


@inlined
def applied_force(
    train: TrainRow, band: Drives, segment: Segment, mode: Integer, position: float, speed: float, opposing: float
) -> float:
    """Traction (positive) or braking in one of the modes that have a force law."""
    if mode == EFFORT:
        return drive_effort(band[0], segment, position, speed)
    if mode == POWER:
        effort = available_effort(train, band, segment, position, speed)
        if train.max_acceleration < math.inf:
            effort = min(effort, max(0.0, train.inertia * train.max_acceleration + opposing))
        return train.demand * effort
    if mode == COAST:
        return 0.0
    if mode == WAYSIDE:
        return wayside_force(segment, position)
    return _braking_force(train, band, segment, mode, position, speed, opposing)


@inlined
def net_force(train: TrainRow, band: Drives, segment: Segment, mode: Integer, position: float, speed: float) -> float:
    opposing = opposing_force(train, band, segment, position, speed)
    return applied_force(train, band, segment, mode, position, speed, opposing) - opposing


@inlined
def acceleration(
    train: TrainRow, band: Drives, segment: Segment, mode: Integer, position: float, speed: float
) -> float:
    return net_force(train, band, segment, mode, position, speed) * (1.0 / train.inertia)


@kernel
def spare_force(
    train: TrainRow, band: Drives, segment: Segment, mode: Integer, limit: Integer, position: float, speed: float
) -> float:
    """The force beyond one limit, under power or on a braking curve. The motion has a kink where it changes sign.

    A `limit` from 0 up is the adhesion of that drive. The others are `RATE_LIMIT` and `TRAIN_ADHESION`.
    """
    if limit >= 0:
        drive = band[limit]
        if mode == POWER:
            return motor_effort(drive, speed) - _adhesion_limit(drive, segment, position, speed)
        allowed = _brake_adhesion(band, segment, position, speed) * drive.adhesive_weight
        return _value(drive.electric_brake, speed) - allowed
    opposing = opposing_force(train, band, segment, position, speed)
    if mode == POWER:
        effort = available_effort(train, band, segment, position, speed)
        return effort - train.inertia * train.max_acceleration - opposing
    most, adhesion = _brake_limits(train, band, segment, position, speed)
    if limit == TRAIN_ADHESION:
        return most - adhesion
    return min(most, adhesion) - train.inertia * band[0].rate + opposing


@inlined
def has_limit(train: TrainRow, band: Drives, mode: Integer, limit: Integer) -> bool:
    """Whether `spare_force` need be asked."""
    if mode == POWER:
        bound = band[limit].adhesion.constant if limit >= 0 else train.max_acceleration
        return bool(limit != TRAIN_ADHESION and bound < math.inf)
    return bool(mode == CURVE and (band[0].rate if limit == RATE_LIMIT else band[0].brake_adhesion.constant) < math.inf)
