"""The trains of a timetable. Each is read from its free run until the supply holds it back, and is then driven."""

import math
from typing import NamedTuple

import numpy as np

from railtraction._kernels.circuit.tables import Control, Device
from railtraction._kernels.jit import inlined, kernel
from railtraction._kernels.motion import forces, polynomial
from railtraction._kernels.motion.forward import advance
from railtraction._kernels.motion.tables import (
    ARRIVED,
    DWELL,
    FULL,
    PAUSED,
    STALLED,
    Band,
    Bands,
    Course,
    Segment,
    State,
    Steps,
    TrainRow,
    Trains,
)
from railtraction._kernels.signals.tables import Signals
from railtraction._kernels.tables import Floats, Integer, Rows, Table, dtype_of
from railtraction._kernels.traffic.legs import INSTANT, Leg, Meter, Supplied, grown, next_change, write_legs
from railtraction._kernels.traffic.obeying import begun_at, under_signals
from railtraction._kernels.traffic.onboard import Powertrains, begin_trial, booked_until, end_trial, meter_steps, stand


class PlanRow(Table):
    """One way of making a journey, which many services may share. Its ranges are rows in the tables of `Plans`."""

    standing_power: float  # W, of the auxiliaries after its arrival
    last_booked: Integer  # the last segment of its course that ends in a booked departure, or -1
    drives: Integer  # columns of its bands; without any it is a table of power
    yields: Integer  # whether a low voltage slows it
    onboard: Integer  # whether it has a powertrain, whose account then stands in for the legs
    train: Integer  # first row
    train_end: Integer  # row after the last
    bands: Integer  # first row
    bands_end: Integer  # row after the last
    course: Integer  # first row
    course_end: Integer  # row after the last
    envelope: Integer  # first row
    envelope_end: Integer  # row after the last
    steps: Integer  # first row
    steps_end: Integer  # row after the last
    legs: Integer  # first row
    legs_end: Integer  # row after the last
    control: Control  # of the whole train
    supplied: Supplied


class ServiceRow(Table):
    departure: float  # s of the day
    unfed_from: float  # m travelled, beyond which nothing feeds it where its route expects power
    standing_until: float  # s of the day, until which it draws its auxiliaries after its arrival
    stood: float  # s of that, in the part-step being tried
    late: float  # s behind its free run, while it follows that
    state: State  # in its own time. While it follows its free run, only time and position are kept.
    trial: State  # at the end of the part-step being tried
    traction: float  # J of electrical energy in that part-step
    auxiliary: float  # J, likewise
    braking: float  # J, likewise
    offered: float  # J that it offers the line at one time or another, if its power changes in that part-step; else 0
    change: float  # s of the day, when its power next changes sign or jumps
    firm_change: float  # s of the day, the first change within its trial that no part-step may span
    drawn_share: float  # of the most current in its plan's control, which its formation then has
    returned_share: float  # likewise
    voltage: float  # V, when it was last solved
    most_drawn: float  # W that its control then allowed
    most_returned: float  # W, likewise
    starved: float  # s that it has stood or crawled for want of power
    drawn: float  # J so far
    regenerated: float  # J so far
    dissipated: float  # J so far
    self_supplied: float  # J so far
    lowest: float  # V so far, of its samples
    useful: float  # V·s under power
    useful_time: float  # s under power
    plan: Integer  # its row of the plans
    driver: Integer  # its row among the drivers of the signals
    formation: Integer  # at the end of its trial, counted from the first of its plan
    way: Integer  # its first row of the ways
    track: Integer  # on which it starts, counted from 0
    driven: Integer  # whether it has left its free run
    leg: Integer  # the row of the legs that holds its state, or an earlier one
    outcome: Integer  # how its last trial ended
    arrived: Integer  # whether its journey is over
    held: Integer  # whether the supply has ever held it back
    unplugged: Integer  # whether it has no wire in its trial


PLAN, SERVICE = dtype_of(PlanRow), dtype_of(ServiceRow)
_LEAST_POWER = 100.0  # W. On less a train only creeps, in a great many steps.
_HALVINGS = 14  # of the effort of series motors


class Plans(NamedTuple):
    rows: Rows[PlanRow]
    trains: Trains
    bands: Rows[Band]  # flattened
    course: Course
    envelope: Steps
    steps: Steps  # of the free runs
    legs: Rows[Leg]  # likewise
    meter: Meter
    spare_steps: Steps  # room for those of a train that is driven
    spare_legs: Rows[Leg]  # likewise
    shares: Floats  # of the currents in a plan's control, by [row of `trains`, drawn or returned]
    power: Powertrains | None
    signals: Signals | None


@kernel
def peak_powers(train: TrainRow, bands: Bands, segment: Segment, speeds: Floats) -> tuple[float, float]:
    """The most that a train's drives can draw and return at any of these speeds."""
    drawn = returned = 0.0
    for speed in speeds:
        band = bands[forces.band_of(bands, speed)]
        effort = forces.available_effort(train, band, segment, 0.0, speed)
        drawn = max(drawn, effort * speed * forces.drawn_per_work(band, segment, 0.0, speed))
        returned = max(returned, forces.electric_brake(band, segment, 0.0, speed)[1] * speed)
    return drawn, returned


@inlined
def demand(service: ServiceRow) -> float:
    """The energy that a train asks of the line in its trial."""
    return service.traction + service.auxiliary - service.braking


@kernel
def _look_within(legs: Rows[Leg], row: Integer, auxiliary_power: float, service: ServiceRow, shift: float) -> None:
    """Add to `offered` and `firm_change` from the legs of a trial, from `row` on. They are `shift` behind its time."""
    begin, end, limited = service.state.time - shift, service.trial.time - shift, False
    while legs[row].change and legs[row].time < end:
        leg = legs[row]
        early, late = max(begin - leg.time, 0.0), min(end, legs[row + 1].time) - leg.time
        asked = grown(leg.traction, late) - grown(leg.traction, early)
        asked += (auxiliary_power + leg.auxiliary.rate) * (late - early)
        asked -= grown(leg.braking, late) - grown(leg.braking, early)
        service.offered += max(0.0, -asked)
        limited |= not -service.most_returned * (late - early) <= asked <= service.most_drawn * (late - early)
        if leg.time > begin + INSTANT and leg.sudden and (limited or row == 0 or leg.powered != legs[row - 1].powered):
            service.firm_change = min(service.firm_change, service.departure + shift + leg.time)
        row += 1


@inlined
def follow_plan(legs: Rows[Leg], last: Integer, auxiliary_power: float, service: ServiceRow, time: float) -> None:
    """Try a service until a time of day by reading its free run, whose last leg is `last`.

    `auxiliary_power` is that of its first formation.
    """
    begin, duration = service.state.time - service.late, legs[last].time
    end = max(begin, min(time - service.departure - service.late, duration))
    service.outcome = PAUSED
    if end >= duration - 1e-9:
        end, service.outcome = duration, ARRIVED
    while service.leg + 1 < last and legs[service.leg + 1].time <= begin:
        service.leg += 1
    row = service.leg
    while row + 1 < last and legs[row + 1].time <= end:
        row += 1
    before, after = legs[service.leg], legs[row]
    early, late = begin - before.time, end - after.time
    service.traction = max(0.0, grown(after.traction, late) - grown(before.traction, early))
    service.braking = max(0.0, grown(after.braking, late) - grown(before.braking, early))
    more = grown(after.auxiliary, late) - grown(before.auxiliary, early)
    service.auxiliary, service.formation = max(0.0, auxiliary_power * (end - begin) + more), after.formation
    service.trial.time, service.trial.position = service.state.time + (end - begin), grown(after.distance, late)
    service.change = service.departure + service.late + next_change(legs, service.leg, begin)
    service.offered, service.firm_change = 0.0, math.inf
    if service.change < time - INSTANT:
        _look_within(legs, service.leg, auxiliary_power, service, service.late)


@inlined
def lay_over(service: ServiceRow, auxiliary_power: float, now: float, end: float) -> None:
    """Add to a trial the time for which the train stands between its arrival and its next service."""
    service.stood = 0.0
    if service.outcome == ARRIVED and service.standing_until > now:
        service.stood = max(0.0, min(end, service.standing_until) - max(now, service.departure + service.trial.time))
        service.auxiliary += auxiliary_power * service.stood


@inlined
def note_shares(plans: Plans, service: ServiceRow) -> None:
    row = plans.rows[service.plan].train + service.formation
    service.drawn_share, service.returned_share = plans.shares[row, 0], plans.shares[row, 1]


@inlined
def scale_control(load: Device, service: ServiceRow) -> None:
    """A plan's control is that of its strongest formation."""
    load.most, load.rise = load.most * service.drawn_share, load.rise * service.drawn_share
    load.most_returned, load.fall = load.most_returned * service.returned_share, load.fall * service.returned_share


@inlined
def copy_state(source: State, target: State) -> None:
    target.time, target.position, target.speed = source.time, source.position, source.speed
    target.step_size, target.departure, target.moved = source.step_size, source.departure, source.moved
    target.piece = source.piece


@kernel
def _finish_onboard(
    plans: Plans,
    service: ServiceRow,
    trains: Trains,
    bands: Bands,
    course: Course,
    segment: Integer,
    waits_from: float,
    time: float,
) -> None:
    """Add what a train takes as it waits or lays over, and let the account of its sources replace the legs'."""
    trial, ends = service.trial, service.trial.time
    if service.outcome == ARRIVED:
        waits_from = max(trial.time, booked_until(plans.power, service.plan) - service.departure)
        ends = min(time, service.standing_until) - service.departure
    if ends > waits_from:
        stand(plans.spare_steps[0], segment, trial.position, waits_from, ends - waits_from)
        meter_steps(plans.power, service.plan, trains, bands, course, plans.spare_steps[:1])
    service.traction, service.braking, switched, wired = end_trial(plans.power, service.plan, time)
    service.auxiliary, service.unplugged = 0.0, not wired
    if switched > service.state.time + INSTANT:
        service.change = min(service.change, service.departure + switched)
    service.offered, service.firm_change = 0.0, service.change  # What its sources allow is set as a trial begins.


@kernel
def drive(plans: Plans, service: ServiceRow, time: float, power: float, effort: float) -> None:
    """Try a service until a time of day, on at most `power` at the collector and a share of its `effort`."""
    plan, trial, legs = plans.rows[service.plan], service.trial, plans.spare_legs
    trains, until = plans.trains[plan.train : plan.train_end], time - service.departure
    bands = plans.bands[plan.bands : plan.bands_end].reshape((-1, plan.drives))
    course, envelope = plans.course[plan.course : plan.course_end], plans.envelope[plan.envelope : plan.envelope_end]
    for formation in range(len(trains)):
        train = trains[formation]
        train.power_limit = power - train.auxiliary_power if power - train.auxiliary_power > _LEAST_POWER else 0.0
        train.demand = effort
    if plan.onboard:
        begin_trial(
            plans.power,
            service.plan,
            trains,
            bands,
            power,
            service.state.time == begun_at(plans.signals, service.driver),
        )
    copy_state(service.state, trial)
    course, envelope = under_signals(plans.signals, service.driver, plan.onboard, trial, until, course, envelope)
    service.traction = service.braking = service.offered = more = 0.0
    service.outcome, change, service.firm_change = FULL, math.inf, math.inf
    while service.outcome == FULL:
        trial.count = 0
        service.outcome = advance(trains, bands, course, envelope, trial, until, plans.spare_steps)
        last = write_legs(trains, bands, course, plan.supplied, plans.meter, plans.spare_steps[: trial.count], legs)
        service.traction += legs[last].traction.total
        service.braking += legs[last].braking.total
        more += legs[last].auxiliary.total
        change = min(change, next_change(legs, np.int64(0), service.state.time))
        if change < until - INSTANT:
            _look_within(legs, np.int64(0), trains[0].auxiliary_power, service, 0.0)
        if plan.onboard:
            meter_steps(plans.power, service.plan, trains, bands, course, plans.spare_steps[: trial.count])
    waits_from = trial.time
    segment = envelope[min(trial.piece, len(envelope) - 1)].segment
    service.formation = course[segment].formation
    if service.outcome == STALLED:  # It waits on its brakes.
        more += (trains[service.formation].auxiliary_power - trains[0].auxiliary_power) * (until - trial.time)
        trial.time = trial.moved = until
    service.auxiliary = max(0.0, trains[0].auxiliary_power * (trial.time - service.state.time) + more)
    service.change = service.departure + change
    if plan.onboard:
        _finish_onboard(plans, service, trains, bands, course, segment, waits_from, time)


@inlined
def _leave_plan(plans: Plans, service: ServiceRow) -> None:
    """Complete the state from the free run, so that the train can be driven on from there."""
    plan, state = plans.rows[service.plan], service.state
    step = plans.steps[plan.steps + plans.legs[service.leg].step]
    time = min(max(0.0, state.time - service.late - step.time), step.duration)
    state.position = min(step.end, step.position + polynomial.distance_at(step, time))
    state.speed = max(0.0, polynomial.speed_at(step, time))
    state.departure = step.time + step.duration + service.late if step.mode == DWELL else 0.0
    state.step_size, state.moved, service.driven = 10.0, state.time, True
    while plan.envelope + state.piece + 1 < plan.envelope_end:
        piece = plans.envelope[plan.envelope + state.piece]
        if piece.segment > step.segment or (piece.segment == step.segment and piece.end >= state.position):
            break
        state.piece += 1


@kernel
def drive_within(plans: Plans, service: ServiceRow, time: float, power: float, most: float) -> None:
    """Try a service again, on at most `power`, or with series motors at most the energy `most` for traction."""
    if not service.driven:
        _leave_plan(plans, service)
    if plans.rows[service.plan].supplied.motor_voltage == 0.0:
        drive(plans, service, time, power, 1.0)
        return
    low, high = 0.0, 1.0  # Series motors take their current at any speed, so only less effort lessens it.
    for _ in range(_HALVINGS):
        drive(plans, service, time, math.inf, 0.5 * (low + high))
        low, high = (low, 0.5 * (low + high)) if service.traction > most else (0.5 * (low + high), high)
    drive(plans, service, time, math.inf, low)


@kernel
def rejoin_plan(plans: Plans, service: ServiceRow) -> None:
    """A train that waits at a stop will leave it as in its free run, only later.

    While a booked departure lies ahead, a late train is driven on, since it may make up its time there.
    """
    plan, state = plans.rows[service.plan], service.state
    segment = plans.envelope[plan.envelope + state.piece].segment
    for row in range(service.leg, plan.legs_end - 1):
        step = plans.steps[plan.steps + plans.legs[row].step]
        if step.segment > segment:
            return
        if step.mode == DWELL and step.segment == segment and state.departure - state.time < step.duration + INSTANT:
            late = state.departure - step.time - step.duration
            if late < INSTANT or segment > plan.last_booked:
                service.leg, service.driven, service.late = row, False, late
            return


@inlined
def settle(service: ServiceRow, delivered: float) -> float:
    """Book a trial in which the line gave `delivered`. Returns the energy that went to the brake resistors."""
    offered = max(0.0, -demand(service))
    dissipated = max(0.0, offered + min(delivered, 0.0))
    opposed = max(0.0, service.offered - offered)  # It was drawn and returned in turn, and the circuit saw neither.
    service.drawn += max(delivered, 0.0) + opposed
    service.regenerated += max(-delivered, 0.0) + opposed
    service.dissipated += dissipated
    service.self_supplied += service.braking - offered - opposed
    return dissipated
