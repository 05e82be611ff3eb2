"""Trains and circuit, stepped together.

A step is split into `parts`, each of which goes through four stages. Every train tries its own plan. The circuit is
solved for the mean power that this takes. A train whose control then limits its current is held back, and the circuit
is solved again for what the trains really took, so that the energy of the motion and of the circuit are the same. Last,
the part is recorded.

The loop knows the circuit only by its devices, `_lay`, `_solve` and `_record_network`. On DC their `ac` is None, and
numba compiles nothing of AC.
"""

from typing import NamedTuple

import numpy as np

from railtraction._kernels.alternating.load_flow import lay_ports
from railtraction._kernels.alternating.tables import AcCircuit
from railtraction._kernels.circuit.devices import BOUNDLESS, FLOOR, STEEP
from railtraction._kernels.circuit.load_flow import SOLVED, UNFED, set_control
from railtraction._kernels.circuit.nodes import Circuit
from railtraction._kernels.circuit.tables import Device, Summary
from railtraction._kernels.jit import inlined, kernel
from railtraction._kernels.motion.tables import STALLED
from railtraction._kernels.tables import Array, Integer, Rows
from railtraction._kernels.traffic.alternating import add_ac_network, solve_services
from railtraction._kernels.traffic.obeying import has_signals
from railtraction._kernels.traffic.onboard import book_trial
from railtraction._kernels.traffic.parts import end_of_part, try_trains
from railtraction._kernels.traffic.recording import Progress, Records, Tally, add_network, add_train, close_step
from railtraction._kernels.traffic.repeats import Repeats, note_moves, solve_or_recall
from railtraction._kernels.traffic.services import (
    PlanRow,
    Plans,
    ServiceRow,
    demand,
    drive_within,
    rejoin_plan,
    scale_control,
)
from railtraction._kernels.traffic.signalling import ask_for_blocks, release_blocks
from railtraction._kernels.traffic.ways import Way, place_on
from railtraction._kernels.traffic.wayside import Wayside, add_wayside, ask_wayside, place_wayside, wayside_loads

STRANDED = np.int64(5)  # follows the statuses of the load flow
CRAWL, PATIENCE = 0.3, 600.0  # m/s, s. A train that the supply keeps this slow for this long is stranded.


class Traffic(NamedTuple):
    """A service under way has a *slot*: its place in `running`, in `tallies` and among the circuit's loads."""

    services: Rows[ServiceRow]  # in order of departure
    running: Array
    tallies: Rows[Tally]
    ways: Rows[Way]
    repeats: Repeats


@kernel
def _place(ways: Rows[Way], services: Rows[ServiceRow], running: Array, loads: Rows[Device]) -> None:
    """Put each train's load, without power, in the middle of its trial."""
    for slot in range(len(running)):
        service, load = services[running[slot]], loads[slot]
        load.position, load.track = place_on(ways, service.way, 0.5 * (service.state.position + service.trial.position))
        load.power = load.current = 0.0


@inlined
def _ask(load: Device, service: ServiceRow, plan: PlanRow, span: float) -> None:
    """Series motors take a current, whatever the voltage, and all else a power."""
    load.power, load.current = demand(service) / span if load.live else 0.0, 0.0
    if plan.supplied.motor_voltage > 0.0 and load.power > 0.0 and service.braking <= service.auxiliary:
        load.power = (service.auxiliary - service.braking) / span
        load.current = service.traction / (span * plan.supplied.motor_voltage)


@kernel
def _load_circuit(
    plans: Rows[PlanRow], services: Rows[ServiceRow], running: Array, loads: Rows[Device], summary: Summary, span: float
) -> Integer:
    """Make each trial a load. Where a train cannot go on, the circuit's `culprit` is its load."""
    for slot in range(len(running)):
        service, load = services[running[slot]], loads[slot]
        plan, summary.culprit = plans[service.plan], summary.sources + slot
        if service.starved >= PATIENCE or (
            service.outcome == STALLED and service.trial.position == service.state.position
        ):
            return STRANDED
        if service.trial.position > service.unfed_from and service.trial.time > service.state.time:
            return UNFED
        _ask(load, service, plan, span)
        set_control(load, plan.control, summary.reference)
        scale_control(load, service)
        if load.power + load.current > 0.0 and not plan.yields:
            load.most, load.cutoff, load.rise = BOUNDLESS, FLOOR * summary.reference, STEEP
        load.voltage = service.voltage
    return SOLVED


@kernel
def _hold_back(
    plans: Plans, services: Rows[ServiceRow], running: Array, loads: Rows[Device], end: float, span: float
) -> bool:
    """Drive again those trains that got less than they asked for. Returns whether there were any."""
    any_held = False
    for slot in range(len(running)):
        service, load = services[running[slot]], loads[slot]
        plan, asked = plans.rows[service.plan], load.power + load.current * load.voltage
        available = max(0.0, load.voltage * load.flow)
        held = plan.yields and (service.stood == 0.0 or plan.onboard) and asked > available + 1e-7 * asked + 1e-3
        if held:
            spare_current = max(0.0, available - load.power) / load.voltage
            drive_within(plans, service, end, available, spare_current * plan.supplied.motor_voltage * span)
            _ask(load, service, plan, span)
            load.power = min(load.power, available)
            service.held = any_held = True
        allowed = load.voltage * min(load.most, load.rise * (load.voltage - load.cutoff))
        service.most_drawn, service.most_returned = available if held else allowed, load.voltage * load.most_returned
        charging = plan.onboard and (service.stood > 0.0 or service.trial.time <= service.trial.departure)
        service.starved = service.starved + span if held and service.trial.speed < CRAWL and not charging else 0.0
        if load.power + load.current > 0.0:
            load.cutoff *= 0.9  # This power has been shown to be available, so nothing should trim it again.
    return any_held


@kernel
def _record_trains(plans: Plans, traffic: Traffic, running: Array, loads: Rows[Device], span: float) -> None:
    for slot in range(len(running)):
        service = traffic.services[running[slot]]
        add_train(service, loads[slot], traffic.tallies[slot], span)
        if plans.rows[service.plan].onboard:
            book_trial(plans.power, service.plan)
        elif has_signals(plans.signals):
            continue  # Its driver says when it is back on its plan.
        elif service.driven and service.state.time < service.state.departure and not service.arrived:
            rejoin_plan(plans, service)


@kernel
def _open_step(traffic: Traffic, progress: Progress, end: float) -> None:
    """Drop the services that have arrived, and take on those that leave before `end`."""
    services, running, count = traffic.services, traffic.running, 0
    for slot in range(progress.running):
        if not services[running[slot]].arrived or services[running[slot]].standing_until > end - progress.step + 1e-9:
            running[count] = running[slot]
            count += 1
    while progress.started < len(services) and services[progress.started].departure < end - 1e-9:
        running[count] = progress.started
        count += 1
        progress.started += 1
    progress.running, progress.done, progress.worst = count, 0.0, 0.0
    for slot in range(count):
        tally, state = traffic.tallies[slot], services[running[slot]].state
        tally.time, tally.position = state.time, state.position
        tally.duration = tally.voltage = tally.charge = tally.energy = tally.dissipated = tally.rail_potential = 0.0


@inlined
def _lay(circuit: Circuit, ac: AcCircuit | None, repeats: Repeats) -> None:
    if ac is None:
        note_moves(circuit, repeats)
    else:
        lay_ports(circuit, ac)


@inlined
def _solve(circuit: Circuit, ac: AcCircuit | None, traffic: Traffic, running: Array) -> Integer:
    if ac is None:
        return solve_or_recall(circuit, traffic.repeats)
    return solve_services(circuit, ac, traffic.services, running)


@inlined
def _record_network(circuit: Circuit, ac: AcCircuit | None, progress: Progress, records: Records, span: float) -> None:
    if ac is None:
        add_network(circuit.summary[0], circuit.devices, progress, records, span)
    else:
        add_ac_network(circuit, ac, progress, records, span)


@kernel
def run_steps(
    circuit: Circuit,
    ac: AcCircuit | None,
    plans: Plans,
    traffic: Traffic,
    progress: Progress,
    records: Records,
    work: Integer,
    wayside: Wayside | None,
) -> Integer:
    """Step until about `work` devices have been solved, the records are full, or all have arrived.

    A part-step that fails leaves no trace but the culprit.
    """
    services, summary = traffic.services, circuit.summary[0]
    status: Integer = SOLVED
    loads = circuit.devices[summary.sources :]
    while status == SOLVED:
        now = progress.start + progress.tick * progress.step
        end = progress.start + (progress.tick + 1) * progress.step
        _open_step(traffic, progress, end)
        running = traffic.running[: progress.running]
        summary.devices = summary.sources + progress.running + wayside_loads(wayside)
        full = progress.tick == records.totals.shape[1] or progress.samples + len(running) > records.samples.shape[1]
        if work <= 0 or full or (progress.started == len(services) and len(running) == 0):
            break
        while now < end:
            limit = ask_for_blocks(plans.signals, plans.rows, services, running, now, end)
            try_trains(plans, services, running, now, limit)
            until = end_of_part(services, running, progress, now, limit)
            # Trains stand in the middle of the whole step, unless a gap could put that in another section.
            if progress.done == 0.0:
                _place(traffic.ways, services, running, loads)
            if until < limit:
                try_trains(plans, services, running, now, until)
            if progress.has_gaps:
                _place(traffic.ways, services, running, loads)
            if progress.has_gaps or progress.done == 0.0:
                place_wayside(wayside, circuit)
                _lay(circuit, ac, traffic.repeats)
            ask_wayside(wayside, circuit, until - now)
            status = _load_circuit(plans.rows, services, running, loads, summary, until - now)
            if status == SOLVED and not progress.ideal:
                status = _solve(circuit, ac, traffic, running)
                if status == SOLVED and _hold_back(plans, services, running, loads, until, until - now):
                    status = _solve(circuit, ac, traffic, running)
            if status != SOLVED:
                progress.culprit = traffic.running[max(min(summary.culprit - summary.sources, len(running) - 1), 0)]
                break
            _record_trains(plans, traffic, running, loads, until - now)
            release_blocks(plans.signals, plans.rows, services, running, until)
            if progress.ideal:
                progress.done += until - now
            else:
                add_wayside(wayside, circuit, progress, records, until - now)
                _record_network(circuit, ac, progress, records, until - now)
            now, work = until, work - summary.devices
        if progress.done > 0.0:
            close_step(traffic.ways, services, progress, running, traffic.tallies, records)
    return status
