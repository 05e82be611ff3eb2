"""Fuel, charge and losses along the steps of a run, booked span by span.

Steps that follow each other at one full power count as one.
"""

import math

from railtraction._kernels.jit import inlined, kernel
from railtraction._kernels.motion import polynomial
from railtraction._kernels.motion.tables import DWELL, POWER, Bands, Course, Segment, Step, Steps, TrainRow, Trains
from railtraction._kernels.power import tables
from railtraction._kernels.power.bus import AT_LIMIT, wire_of
from railtraction._kernels.power.spans import (
    CHARGE,
    CHARGER_OFFERS,
    POINTS,
    RECOVERED,
    WIRE_OFFERS,
    find_span,
    integral,
    load_buses,
    move_point,
)
from railtraction._kernels.power.tables import FLOWS, NO_SOURCE, Bus, Meter, Store
from railtraction._kernels.tables import Floats, Grid, Integer, Rows

_NEAR_CHARGER = 1e-3  # m
_ROUNDING = 1e-13  # of a power
_GROWTH = 4.0  # of a span, after one that needed no halving


@inlined
def _connect(segment: Segment, step: Step, buses: Rows[Bus], chargers: Floats, limit: float, at: Floats) -> None:
    """What the wire and a charger offer in this step. An unpowered section feeds only a train that has nothing else."""
    charger = 0.0
    if step.mode == DWELL:
        for row in range(len(chargers)):
            if abs(chargers[row, 0] - step.position) <= _NEAR_CHARGER:
                charger = chargers[row, 1]
    for drive in range(len(buses)):
        bus = buses[drive]
        wire = wire_of(bus, limit) if segment.powered or bus.second == NO_SOURCE else 0.0
        at[drive, WIRE_OFFERS] = min(wire, bus.standstill) if step.mode == DWELL else wire
        at[drive, CHARGER_OFFERS] = charger * bus.charger_share


@inlined
def _book(bus: Bus, store: Store, span: float, stride: int, drive: int, points: Floats, totals: Floats) -> bool:
    """Add a span to the sums and the store. Returns whether that has run out or come back."""
    fuel, empty, dry = totals[tables.FUEL], store.empty, store.dry
    for column in range(FLOWS):
        totals[column] += span * integral(points, stride, POINTS - 1, drive, column)
    store.burnt += (totals[tables.FUEL] - fuel) / bus.vehicles
    if store.burnt >= bus.tank * (1.0 - AT_LIMIT):
        store.dry = 1
    if bus.capacity > 0.0:
        store.charge = min(max(points[POINTS - 1, drive, CHARGE], bus.low), bus.high)
        if store.charge <= bus.low + AT_LIMIT:
            store.charge, store.empty = bus.low, 1
        elif store.charge >= bus.low + RECOVERED - AT_LIMIT:
            store.empty = 0
        store.least = max(bus.low, min(store.least, store.charge, points[2, drive, CHARGE]))
    return bool(store.empty != empty or store.dry != dry)


@kernel
def _write_sample(buses: Rows[Bus], stores: Rows[Store], totals: Floats, at: Floats, sample: Floats) -> None:
    for store in range(len(stores)):
        for column in range(FLOWS):
            sample[column] += totals[store, column]
    for drive in range(len(buses)):
        bus = buses[drive]
        if bus.vehicles:
            sample[tables.BUS_POWER] += at[drive, tables.BUS]
            sample[tables.WIRE_POWER] += at[drive, tables.WIRE] - at[drive, tables.RETURNED]
            sample[tables.STORED] += bus.capacity * stores[bus.store].charge
            sample[tables.CAPACITY] += bus.capacity


@inlined
def _same_loads(one: Floats, other: Floats) -> bool:
    for drive in range(len(one)):
        change = abs(one[drive, tables.BUS] - other[drive, tables.BUS])
        change += abs(one[drive, tables.MOTORING_LOSS] - other[drive, tables.MOTORING_LOSS])
        if change > _ROUNDING * one[drive, tables.BUS]:
            return False
    return True


@inlined
def _steady_steps(
    train: TrainRow, bands: Bands, course: Course, steps: Steps, buses: Rows[Bus], maps: Floats, points: Floats
) -> tuple[int, float]:
    """How many steps from the first on are at the one full power of the first point, and how long they last.

    The first counts in any case.
    """
    first, count, duration = course[steps[0].segment], 0, 0.0
    while count < len(steps) > 1 and steps[count].mode == POWER:
        step, segment = steps[count], course[steps[count].segment]
        if segment.formation != first.formation or segment.powered != first.powered:
            break
        load_buses(train, bands, segment, step, buses, maps, step.duration, points[2])
        if not _same_loads(points[0], points[2]):
            break
        # A table of effort can have the same power at each of its points, and more between them.
        load_buses(train, bands, segment, step, buses, maps, 0.5 * step.duration, points[2])
        if not _same_loads(points[0], points[2]):
            break
        count, duration = count + 1, duration + step.duration
    return (count, duration) if count else (1, steps[0].duration)


@kernel
def _step_at(steps: Steps, row: Integer, count: int, time: float) -> tuple[Integer, float]:
    """In which of `count` steps from `row` on a time since its start lies, and how far into that one."""
    for _ in range(count - 1):
        if time <= steps[row].duration:
            break
        row, time = row + 1, time - steps[row].duration
    return row, min(time, steps[row].duration)


@kernel
def account(
    trains: Trains,
    bands: Bands,
    course: Course,
    steps: Steps,
    plant_buses: Grid[Bus],
    maps: Floats,
    chargers: Floats,
    stores: Rows[Store],
    totals: Floats,
    meters: Rows[Meter],
    points: Floats,
    marks: Floats,
    samples: Floats,
) -> bool:
    """Go on from the meter, adding to `stores` and to `totals[store, flow]`. Returns whether it has paused.

    `samples[mark, column]` start as zeros, and are written at the times `marks`, which are in order.
    """
    meter = meters[0]
    while meter.step < len(steps):
        step = steps[meter.step]
        segment = course[step.segment]
        train = trains[segment.formation]
        laws, buses = bands[train.first_band : train.end_band], plant_buses[train.buses]
        _connect(segment, step, buses, chargers, meter.wire, points[0])
        load_buses(train, laws, segment, step, buses, maps, meter.time, points[0])
        count, duration = _steady_steps(train, laws, course, steps[meter.step :], buses, maps, points)
        size = duration
        while meter.time < duration:
            now, left, due = step.time + meter.time, duration - meter.time, meter.mark
            while due < len(marks) and marks[due] <= now + 1e-9:
                due += 1
            most = min(size, left, marks[due] - now if due < len(marks) else math.inf)
            span, stride = find_span(train, laws, segment, step, buses, maps, stores, meter, most, points)
            for mark in range(meter.mark, due):
                _write_sample(buses, stores, totals, points[0], samples[mark])
            meter.mark, meter.time = due, duration if span == left else meter.time + span
            size, switched = span if span < most else _GROWTH * span if most == size else size, False
            for drive in range(len(buses)):
                bus, store = buses[drive], stores[buses[drive].store]
                if bus.vehicles:
                    out = store.empty + store.dry
                    switched |= _book(bus, store, span, stride, drive, points, totals[bus.store])
                    if store.empty + store.dry > out:
                        row, time = _step_at(steps, meter.step, count, meter.time)
                        store.ran_out = steps[row].position + polynomial.distance_at(steps[row], time)
            if switched:
                meter.switched = min(meter.switched, now + span)
                if meter.halts:
                    meter.step, meter.time = _step_at(steps, meter.step, count, meter.time)
                    return True
            if meter.time < duration:
                move_point(points, POINTS - 1, 0)
        meter.step, meter.time = meter.step + count, 0.0
        for mark in range(meter.mark, len(marks) if meter.step == len(steps) else 0):
            _write_sample(buses, stores, totals, points[POINTS - 1], samples[mark])
    return False


@kernel
def typical_energy(trains: Trains, course: Course, steps: Steps) -> float:
    """Roughly what a run takes, against which to judge an error."""
    total = 1.0
    for index in range(len(steps)):
        step = steps[index]
        train = trains[course[step.segment].formation]
        total += 0.5 * train.inertia * max(0.0, step.end_speed**2 - step.speed**2)
        total += 0.002 * train.weight * (step.end - step.position) + train.auxiliary_power * step.duration
    return total
