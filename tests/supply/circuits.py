"""Networks for tests, and a slow load flow that shares no code with the library."""

import numba
import numpy as np

import railtraction as rt
from railtraction import Q, supply

CONTROL = rt.VoltageControl(
    max_current="4000 A", cutoff="1000 V", knee="1350 V", regen_knee="1800 V", regen_cutoff="1950 V"
)


def line(places=(0,), length=10, substation=None, **changes):
    """Diode substations of 1650 V behind 0.03 Ω, and 0.05 Ω/km. Places are in km."""
    fields = {"no_load_voltage": "1650 V", "resistance": "0.03 ohm", **(substation or {})}
    defaults = {
        "nominal_voltage": "1500 V",
        "length": Q(length, "km"),
        "substations": [supply.Substation(Q(place, "km"), **fields) for place in places],
        "contact_resistance": "0.035 ohm/km",
        "rail_resistance": "0.015 ohm/km",
    }
    return supply.Network(**defaults | changes)


def controlled_current(power, voltage):
    """What a train with CONTROL draws."""
    drawn = np.minimum(power / voltage, 4000 * np.clip((voltage - 1000) / 350, 0, 1))
    returned = np.minimum(-power / voltage, 4000 * np.clip((1950 - voltage) / 150, 0, 1))
    return np.where(power > 0, drawn, -returned)


def harsh_network(random, tracks=1, ideal=True, **changes):
    """Few and unequal substations, some without resistance and some reversible, on weak or strong conductors."""
    length = float(random.integers(3, 25))
    places = random.choice(np.arange(0, length + 0.1, 0.5), random.integers(1, 6), replace=False)
    substations = []
    for place in places:
        voltage, reversible = random.choice([1650, random.uniform(1550, 1790)]), bool(random.random() < 0.1)
        substations.append(
            supply.Substation(
                Q(place, "km"),
                no_load_voltage=Q(voltage, "V"),
                resistance=Q(0 if ideal and random.random() < 0.2 else random.uniform(0.005, 0.1), "ohm"),
                reversible=reversible,
                inverter_voltage=Q(voltage + random.choice([0, 60]), "V") if reversible else None,
            )
        )
    fields = {
        "substations": substations,
        "contact_resistance": Q(10 ** random.uniform(-2, -0.8), "ohm/km"),
        "rail_resistance": Q(random.uniform(0.005, 0.03), "ohm/km"),
    }
    if tracks > 1:
        fields["cross_bonds"] = Q(random.uniform(0, length, random.integers(0, 4)).round(1), "km")
        fields["paralleling_posts"] = Q(random.uniform(0, length, random.integers(0, 3)).round(1), "km")
    return line(length=length, tracks=tracks, **fields | changes)


def harsh_loads(random, network, snapshots, count):
    """Positions in m and powers in W. Some trains stand at substations or together, and half the snapshots are
    near the balance of traction and regeneration, where there are several solutions."""
    shape = (snapshots, count)
    positions = random.uniform(0, network.length.m, shape)
    busbars = random.choice([each.position.m for each in network.substations], shape)
    positions = np.where(random.random(shape) < 0.15, busbars, positions)
    positions = np.where(random.random(shape) < 0.15, np.roll(positions, 1, axis=1), positions)
    powers = random.uniform(-8e6, 10e6, shape) * 10 ** random.uniform(-1.3, 0, (snapshots, 1))
    drawn, returned = (np.maximum(sign * powers, 0).sum(axis=1, keepdims=True) for sign in (1, -1))
    balance = random.uniform(0.98, 1.25, (snapshots, 1)) * drawn / np.maximum(returned, 1.0)
    balanced = (random.random((snapshots, 1)) < 0.5) & (powers < 0) & (drawn > 0)
    return positions, np.where(balanced, powers * balance, powers)


@numba.njit
def _law(voltage, source, inverter, conductance, power):
    """The current drawn by a substation, or by a train with CONTROL."""
    if conductance > 0:
        return conductance * (min(voltage - source, 0.0) + max(voltage - inverter, 0.0))
    if power > 0:
        return min(power / voltage, 4000 * min(1.0, max(0.0, (voltage - 1000) / 350)))
    return -min(-power / voltage, 4000 * min(1.0, max(0.0, (1950 - voltage) / 150)))


@numba.njit
def _corner(power):
    """The voltage at which a drawing train's power meets its falling limit."""
    return 500 + np.sqrt(500**2 + max(power, 0.0) * 350 / 4000)


@numba.njit
def _relax(gaps, devices, voltages):
    """Lower the voltages from above by the method of upper solutions.

    Each pass solves a linear ladder in which every device has a slope no less than any secant of its law down to
    `reach` below, and goes no further than that. It can never pass a solution.
    """
    count = len(gaps)
    shunt, feed, step = np.zeros(count), np.zeros(count), np.zeros(count)
    links = 1 / np.maximum(gaps, 1e-8)
    reach = 10.0
    for _ in range(1_000_000):
        for index in range(count):
            source, inverter, conductance, power = devices[index]
            voltage = voltages[index]
            now = _law(voltage, source, inverter, conductance, power)
            slope = conductance if voltage > inverter else 1e-6
            # The corners of every law, where a secant can be steepest. A returning train's 1/U is at its end.
            for lower in (voltage - reach, voltage - 1e-7, source, 1000.0, 1350.0, abs(power) / 4000, _corner(power)):
                if voltage - reach <= lower < voltage:
                    slope = max(slope, (now - _law(lower, source, inverter, conductance, power)) / (voltage - lower))
            shunt[index], feed[index] = 1.05 * slope, -now  # The margin keeps rounding from passing a corner.
            if index:
                flow = (voltage - voltages[index - 1]) * links[index]
                feed[index] -= flow
                feed[index - 1] += flow
        for index in range(1, count):
            share = links[index] / (links[index] + shunt[index - 1])
            shunt[index] += share * shunt[index - 1]
            feed[index] += share * feed[index - 1]
        step[-1] = feed[-1] / shunt[-1]
        for index in range(count - 2, -1, -1):
            step[index] = (feed[index] + links[index + 1] * step[index + 1]) / (shunt[index] + links[index + 1])
        longest = np.abs(step).max()
        if longest < 1e-7 and reach < 1e-4:
            return True
        voltages += step * min(1.0, reach / max(longest, 1e-300))
        reach = max(1e-6, min(2 * longest, 2 * reach, 50.0))
    return False


def highest_voltages(network, positions, powers):
    """Those of each snapshot's trains, on one uniform track."""
    fixed = [
        (
            each.position.m,
            each.no_load_voltage.m,
            (each.inverter_voltage or each.no_load_voltage).m if each.reversible else np.inf,
            1 / max(each.resistance.m, 1e-7),
            0.0,
        )
        for each in network.substations
    ]
    table = np.zeros((len(positions), len(fixed) + positions.shape[1], 5))
    table[:, : len(fixed)], table[:, len(fixed) :, 0], table[:, len(fixed) :, 4] = fixed, positions, powers
    order = np.argsort(table[:, :, 0], axis=1)
    table = np.take_along_axis(table, order[:, :, None], axis=1)
    gaps = np.diff(table[:, :, 0], prepend=0.0) * (network.contact_resistance + network.rail_resistance).m
    voltages = np.full(gaps.shape, 1950.0)
    for row in range(len(table)):
        assert _relax(gaps[row], table[row, :, 1:], voltages[row])
    return np.take_along_axis(voltages, np.argsort(order, axis=1), axis=1)[:, len(fixed) :]
