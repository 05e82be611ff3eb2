"""The results of the coupled loop: sums over the parts of a step, which become its means."""

from typing import NamedTuple

from railtraction._kernels.circuit.tables import Device, Summary
from railtraction._kernels.jit import inlined, kernel
from railtraction._kernels.motion.tables import ARRIVED
from railtraction._kernels.tables import Array, Floats, Integer, Rows, Table, dtype_of
from railtraction._kernels.traffic.services import ServiceRow, copy_state, settle
from railtraction._kernels.traffic.ways import Way, place_on


class Progress(Table):
    start: float  # s of the day
    step: float  # s
    done: float  # s of the step under way
    worst: float  # V·s, the most that one part of that step has added to its rail potential
    has_gaps: Integer  # whether a train can pass from one section to another
    crowd: Integer  # the most services under way at which every change of power splits the step
    ideal: Integer  # whether every train gets all that it asks for, so that no circuit is solved
    tick: Integer  # steps done
    started: Integer  # services that have left
    running: Integer  # and are under way
    samples: Integer  # written
    culprit: Integer  # the service that failed


class Tally(Table):
    """One train in the step under way."""

    time: float  # s of its own at the start
    position: float  # m travelled by then
    duration: float  # s on a live line
    voltage: float  # V·s
    charge: float  # A·s
    energy: float  # J
    dissipated: float  # J
    rail_potential: float  # V·s


PROGRESS, TALLY = dtype_of(Progress), dtype_of(Tally)
SAMPLE_COLUMNS = (
    *("time", "position", "speed", "voltage", "current", "power"),
    *("dissipated", "rail_potential", "duration", "service"),
)
SUBSTATION_ROWS, TOTAL_ROWS = 4, 7
_TRACK_COLUMN = len(SAMPLE_COLUMNS)


class Records(NamedTuple):
    """`substations` and `totals` start as zeros."""

    samples: Floats  # [column, sample]. Where trains change track, the track is one more column, the last.
    substations: Floats  # [(voltage, current drawn, rail potential, power drawn), tick, source]
    # [(line loss, stray current, highest rail potential, its position, substation loss, supplied, returned), tick]
    totals: Floats


@inlined
def add_train(service: ServiceRow, load: Device, tally: Tally, span: float) -> None:
    """Book a part-step of `span`, and make the train's trial its state."""
    duration = service.trial.time - service.state.time + service.stood
    if load.live and duration > 0.0 and not service.unplugged:
        energy = load.voltage * load.flow * span
        tally.duration += duration
        tally.voltage += load.voltage * duration
        tally.rail_potential += load.rail_potential * duration
        tally.charge += load.flow * span
        tally.energy += energy
        tally.dissipated += settle(service, energy)
        service.voltage = load.voltage
        if service.traction > 1e-3 * duration or service.starved > 0.0:
            service.useful += load.voltage * duration
            service.useful_time += duration
    copy_state(service.trial, service.state)
    service.arrived = service.outcome == ARRIVED


@inlined
def add_rail_potential(progress: Progress, totals: Floats, span: float, highest: float, position: float) -> None:
    totals[2, progress.tick] += span / progress.step * highest
    if span * highest >= progress.worst:
        progress.worst, totals[3, progress.tick] = span * highest, position


@kernel
def add_network(summary: Summary, devices: Rows[Device], progress: Progress, records: Records, span: float) -> None:
    substations, totals, tick, share = records.substations, records.totals, progress.tick, span / progress.step
    worst = devices[0]
    for index in range(summary.devices):
        if abs(devices[index].rail_potential) > abs(worst.rail_potential):
            worst = devices[index]
    for index in range(summary.sources):
        source = devices[index]
        substations[0, tick, index] += share * source.voltage
        substations[1, tick, index] += share * source.flow
        substations[2, tick, index] += share * source.rail_potential
        substations[3, tick, index] += share * source.voltage * source.flow
        if source.flow != 0.0:
            totals[4, tick] += share * source.flow * source.flow / source.conductance
        if source.flow < 0.0:
            totals[5, tick] -= share * source.flow * source.source
        elif source.flow > 0.0:
            totals[6, tick] += share * source.flow * source.inverter
    totals[0, tick] += share * summary.line_loss
    totals[1, tick] += share * summary.stray_current
    add_rail_potential(progress, totals, span, abs(worst.rail_potential), worst.position)
    progress.done += span


@kernel
def close_step(
    ways: Rows[Way],
    services: Rows[ServiceRow],
    progress: Progress,
    running: Array,
    tallies: Rows[Tally],
    records: Records,
) -> None:
    """Write each train's sample. A step that a failure cut short has the voltages of the part that was made."""
    samples, tick, step = records.samples, progress.tick, progress.step
    for slot in range(len(running)):
        service, tally, row = services[running[slot]], tallies[slot], progress.samples
        if tally.duration > 0.0:
            state, voltage = service.state, tally.voltage / tally.duration
            samples[0, row] = progress.start + tick * step
            samples[1, row], track = place_on(ways, service.way, 0.5 * (tally.position + state.position))
            if len(samples) > _TRACK_COLUMN:
                samples[_TRACK_COLUMN, row] = track
            samples[2, row] = max(0.0, state.position - tally.position) / max(state.time - tally.time, 1e-9)
            samples[3, row], samples[4, row], samples[5, row] = voltage, tally.charge / step, tally.energy / step
            samples[6, row], samples[7, row] = tally.dissipated / step, tally.rail_potential / tally.duration
            samples[8, row], samples[9, row] = tally.duration, running[slot]
            service.lowest = min(service.lowest, voltage)
            progress.samples += 1
    if progress.done < step * (1.0 - 1e-6):
        records.totals[2, tick] *= step / progress.done
        for index in range(records.substations.shape[2]):
            records.substations[0, tick, index] *= step / progress.done
            records.substations[2, tick, index] *= step / progress.done
    progress.tick += 1
