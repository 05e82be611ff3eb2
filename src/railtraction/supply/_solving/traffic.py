"""A timetable as the tables that the coupled loop reads."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from railtraction._kernels.motion.tables import BAND, PAUSED, SEGMENT, STEP, TRAIN, WORK
from railtraction._kernels.signals.tables import Signals
from railtraction._kernels.tables import Array, Floats, Rows, joined
from railtraction._kernels.traffic.coupling import Traffic
from railtraction._kernels.traffic.legs import LEG, LONGEST_LEG, Leg, Meter, write_legs
from railtraction._kernels.traffic.recording import TALLY
from railtraction._kernels.traffic.repeats import Repeats
from railtraction._kernels.traffic.services import PLAN, SERVICE, PlanRow, Plans, peak_powers
from railtraction._model import si
from railtraction.errors import InputError
from railtraction.motion import Run, motion_of, trains_of
from railtraction.operation import Journey, Timetable, schedule_of
from railtraction.stock import Train
from railtraction.supply._inputs.network import NetworkFields
from railtraction.supply._solving.ac.trains import power_factors
from railtraction.supply._solving.motors import motor_tables
from railtraction.supply._solving.onboard import most_drawn, powertrains_of
from railtraction.supply._solving.ways import lay_services
from railtraction.supply._solving.wiring import control_row, wiring_of
from railtraction.units import VOLTAGE, show

_JUMP = 0.25  # of a train's peak power
_SPARE_STEPS = 64


class Packed(NamedTuple):
    plans: Plans
    traffic: Traffic
    order: Array  # which of the timetable's services each row is
    assumed: Array  # for each plan, whether its control comes from the system's limits
    power_factors: Floats | None  # of each plan, on AC


def _own_control(train: Train, nominal: float) -> tuple[float, ...] | None:
    """The control of a whole train: its drives' corners, and the sum of their currents."""
    controls = [vehicle.drive.voltage_control for vehicle in train.vehicles if vehicle.drive]
    rows = Counter(map(control_row, controls))
    if not any(controls):
        return None
    name = repr(train.name) if train.name else "a train"
    if len({row[1:-1] for row in rows}) > 1:
        raise InputError(
            f"Drive.voltage_control: the drives of {name} differ; give all the same voltages, or none a control"
        )
    _, *corners, _ = next(iter(rows))
    if not corners[0] < nominal < corners[-1]:
        raise InputError(
            f"Drive.voltage_control: {name} works from {show(corners[0], VOLTAGE)} to {show(corners[-1], VOLTAGE)}, "
            f"and the network is of {show(nominal, VOLTAGE)}; give it the voltages of that system"
        )
    most = sum(row[0] * count for row, count in rows.items())
    return most, *corners, most


def _peak_powers(run: Run, late_speed: float) -> Floats:
    """What the drives of each formation can draw and return, by [drawn or returned, formation].

    That is with the best grip on the line, and up to the top speed of the run, or that of a train that makes up time.
    """
    motion, segment, peaks = motion_of(run), np.zeros(1, SEGMENT), []
    segment["powered"], segment["grip"] = True, max(1.0, motion.course["grip"].max())
    for train in motion.train:
        bands, top = motion.bands[train["first_band"] : train["end_band"]], max(motion.top_speed, late_speed)
        speeds = np.r_[np.linspace(0, top, 2001), bands["low"][bands["low"][:, 0] < top, 0]]
        peaks.append(peak_powers(train, bands, segment[0], speeds))
    return np.array(peaks).T


def _control_of_run(run: Run, nominal: float) -> tuple[tuple[float, ...] | None, Floats]:
    """The control of its strongest train, and the shares of its currents which each formation has."""
    controls = [_own_control(train, nominal) for train in trains_of(run)]
    if len({control and control[1:-1] for control in controls}) > 1:
        raise InputError(
            "Drive.voltage_control: it differs between the trains of Service.changes; "
            "give all the same voltages, or none a control"
        )
    currents = np.array([control[0] if control else 1.0 for control in controls])
    shares = currents[motion_of(run).train["consist"]] / currents.max()
    return controls[currents.argmax()], np.c_[shares, shares]


def _assumed_control(
    network: NetworkFields, drawn: float, returned: float, current: float, yields: bool
) -> tuple[float, ...]:
    """The system's corners, with a current that allows the full power `drawn`, and `current`, down to the knee."""
    if not (yields or returned):
        return control_row(None)
    limits = si(network._limits)
    if limits.knee is None and yields:
        raise InputError(
            f"No knee voltage is known for this {show(si(network).nominal_voltage, VOLTAGE)} system. Give each drive a "
            "voltage_control, or the network limits=supply.VoltageLimits(..., knee=...), or use coupled=False."
        )
    knee = limits.knee or limits.highest_permanent
    most = max(drawn / knee + current, 1.0)
    return most, limits.lowest, knee, limits.highest_permanent, limits.highest, max(most, returned / knee)


def _traffic(network: NetworkFields, timetable: Timetable, order: Array, repeats: Repeats) -> Traffic:
    schedule, services = schedule_of(timetable), np.zeros(len(order), SERVICE)
    ways = lay_services(wiring_of(network), timetable, services)
    services["departure"], services["plan"], services["lowest"] = schedule.departures, schedule.kinds, math.inf
    services["standing_until"] = np.where(schedule.standing > 0, schedule.arrivals + schedule.standing, 0.0)
    services["voltage"] = wiring_of(network).summary["reference"][0]
    return Traffic(services[order], np.zeros(len(order), np.int64), np.zeros(len(order), TALLY), ways, repeats)


def _table_legs(table: Floats) -> Rows[Leg]:
    legs, durations = np.zeros(len(table), LEG), np.maximum(np.diff(table[:, 0]), 1e-300)
    legs["time"], legs["change"][:-1] = table[:, 0], 1
    for name, totals in zip(("distance", "traction", "braking"), table[:, 1:].T, strict=True):
        legs[name]["total"], legs[name]["rate"][:-1] = totals, np.diff(totals) / durations
    return legs


def _run_legs(run: Run, plan: PlanRow, meter: Meter) -> Rows[Leg]:
    motion = motion_of(run)
    legs = np.zeros(2 * int(np.ceil(motion.steps["duration"] / LONGEST_LEG).sum() + len(motion.steps)) + 1, LEG)
    last = write_legs(motion.train, motion.bands, motion.course, plan["supplied"], meter, motion.steps, legs)
    legs["time"][last] = motion.time
    return legs[: last + 1].copy()


def _prepare(
    plan: PlanRow, journey: Journey, factor: float, late_speed: float, network: NetworkFields, meter: Meter
) -> tuple[Rows[Leg], bool, Floats]:
    """Give a plan its control. Returns its legs, whether that control is assumed, and each formation's share of it."""
    control, current, shares = None, 0.0, np.ones((1, 2))
    if journey.run is None:
        legs = _table_legs(journey.table)
        drawn, returned = float(legs["traction"]["rate"].max()), float(legs["braking"]["rate"].max())
    else:
        (control, shares), supplied = _control_of_run(journey.run, si(network).nominal_voltage), plan["supplied"]
        (peaks, returns), trains = _peak_powers(journey.run, late_speed), motion_of(journey.run).train
        supplied["jump"] = _JUMP * peaks.max()
        if supplied["motor_voltage"]:
            peaks, current = 0 * peaks, meter.motors[supplied["motors"]].max() / supplied["motor_voltage"]
        peaks += trains["auxiliary_power"]
        drawn, returned = most_drawn(journey, float(peaks.max())), float(returns.max())
        if control is None and drawn and not current and not journey.powered:
            # Each train has the current for its own full power.
            shares[:, 0] = np.array([peaks[trains["consist"] == each].max() for each in trains["consist"]]) / drawn
        legs = _run_legs(journey.run, plan, meter)
    plan["control"] = control or _assumed_control(
        network, drawn / factor, returned / factor, current / factor, bool(plan["yields"])
    )
    return legs, control is None and plan["control"]["most"] > 0, shares


def pack(
    network: NetworkFields, timetable: Timetable, coupled: bool, step: float, signals: Signals | None, repeats: Repeats
) -> Packed:
    journeys, order = schedule_of(timetable).journeys, np.argsort(schedule_of(timetable).departures, kind="stable")
    traffic = _traffic(network, timetable, order, repeats)
    rows = np.zeros(len(journeys), PLAN)
    for plan, journey in zip(rows, journeys, strict=True):
        plan["standing_power"] = journey.auxiliary_power
        if journey.run is not None:
            plan["drives"], plan["yields"] = motion_of(journey.run).bands.shape[1], coupled
            course = motion_of(journey.run).course
            plan["last_booked"] = np.flatnonzero(course["stop"] * course["departure"]).max(initial=-1)
    motors = motor_tables(journeys, rows, si(network).nominal_voltage)
    power = powertrains_of(schedule_of(timetable), rows)
    meter = Meter(motors, np.zeros(1, STEP), np.zeros(1, WORK))
    factors = power_factors(timetable) if network.conductors else np.ones(len(journeys))
    late_speeds = np.zeros(len(journeys))
    if signals:
        np.maximum.at(
            late_speeds, schedule_of(timetable).kinds, signals.itineraries["top_speed"][signals.drivers["itinerary"]]
        )
    prepared = (_prepare(*each, network, meter) for each in zip(rows, journeys, factors, late_speeds, strict=True))
    legs, assumed, shares = zip(*prepared, strict=True)

    def gathered(field: str, kind: np.dtype[np.void]) -> Array:
        parts = [getattr(motion_of(each.run), field).ravel() if each.run else np.zeros(0, kind) for each in journeys]
        return joined(rows, field, parts, kind)

    plans = Plans(
        rows,
        joined(
            rows, "train", [motion_of(each.run).train if each.run else np.zeros(1, TRAIN) for each in journeys], TRAIN
        ),
        gathered("bands", BAND),
        gathered("course", SEGMENT),
        gathered("envelope", STEP),
        gathered("steps", STEP),
        joined(rows, "legs", list(legs), LEG),
        meter,
        np.zeros(_SPARE_STEPS, STEP),
        np.zeros(2 * (math.ceil(step / LONGEST_LEG) + 2 * _SPARE_STEPS) + 1, LEG),
        np.concatenate(shares),
        power,
        signals,
    )
    traffic.services["state"]["step_size"], traffic.services["driver"] = 10.0, order
    traffic.services["trial"], traffic.services["outcome"] = traffic.services["state"], PAUSED
    traffic.services["driven"] = rows["onboard"][traffic.services["plan"]]
    traffic.services["leg"] = rows["legs"][traffic.services["plan"]]
    return Packed(plans, traffic, order, np.array(assumed), factors if network.conductors else None)
