"""The worked examples of Texto Guía Vías Férreas, and of the notes on traction that precede Manson's."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import Q, adhesion, resistance, sizing, traction
from tests.builders import constant_effort, train_k

TRAIN = rt.examples.textbook_freight()
LOCOMOTIVE, WAGON = TRAIN.vehicles[:2]
LINE = {"gradient": "15 permille", "radius": "250 m", "gauge": "1 m"}
METHOD = {**LINE, "curve_on": "locomotive", "allowance": resistance.Inertia("freight")}
SPEEDS = np.array([20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 140])
PRINTED = [
    13929.92,
    13960,
    13998.04,
    14044.06,
    14098.07,
    14160.08,
    14230.09,
    14308.12,
    14394.19,
    14488.31,
    14590.49,
    14819.14,
]


def engine(**drive):
    return dataclasses.replace(LOCOMOTIVE, drive=dataclasses.replace(LOCOMOTIVE.drive, **drive))


def test_specific_resistances():
    found = [sizing.train_resistance(each, "32 km/h").running.m_as("kgf") for each in (LOCOMOTIVE, WAGON)]
    assert np.array(found) / [100, 80] == approx([2.1108, 1.8273], abs=5e-5)


def test_total_resistance_by_the_texts_method():
    forces = sizing.train_resistance(TRAIN, "30 km/h", **METHOD)
    parts = [part.m_as("kgf") for part in (forces.running, forces.gradient, forces.curve, forces.inertia, forces.total)]
    assert parts == approx([1350.65, 11100, 200, 1850, 14500.65], abs=0.005)


def test_the_printed_column_fed_the_wagons_the_locomotives_resistance_as_their_speed():
    own = LOCOMOTIVE.resistance.specific(Q(SPEEDS, "km/h"), "100 t").m
    wagons = WAGON.resistance.specific(Q(own, "km/h"), "80 t").m
    # It also leaves the locomotive out of the allowance for inertia.
    assert 100 * own + 640 * wagons + 11100 + 200 + 2.5 * 640 == approx(PRINTED, abs=0.01)
    excess = LOCOMOTIVE.drive.effort.force(Q(SPEEDS, "km/h")).m_as("kgf") - PRINTED
    assert np.interp(0, -excess, SPEEDS) == approx(32.36, abs=0.005)


@pytest.mark.parametrize(
    ("conditions", "speed"), [(METHOD, 30.80), ({**LINE, "allowance": "2.5 kgf/t"}, 28.91), (LINE, 32.36)]
)
def test_balancing_speeds(conditions, speed):
    assert sizing.balancing_speed(TRAIN, **conditions).m_as("km/h") == approx(speed, abs=0.005)


def test_with_its_own_adhesion_and_the_curve_on_every_wagon_the_train_has_no_balance():
    train = [engine(adhesion=adhesion.Constant(0.15)), *[WAGON] * 8]
    assert sizing.critical_speed(train).m_as("km/h") == approx(20 + 8700 / 891)
    assert sizing.balancing_speed(train, **METHOD).m_as("km/h") == approx(30.80, abs=0.005)
    with pytest.raises(rt.InfeasibleError, match="exceeds effort at every speed"):
        sizing.balancing_speed(train, **LINE, allowance="2.5 kgf/t")


def test_net_effort_and_haulage_capacity():
    locomotive = engine(effort=constant_effort("14000 kgf"))
    net = sizing.net_tractive_effort([locomotive, *[WAGON] * 8], "32 km/h").m_as("kgf")
    assert (net, net / (15 + 1.8273)) == approx((12619.5, 749.9), abs=0.05)
    load = sizing.max_trailing_load(locomotive, WAGON, speed="32 km/h", gradient="15 permille")
    assert load.m_as("t") == approx(730.3, abs=0.05)


def test_power_and_load():
    case = {"speed": "25 km/h", "resistance": "6 kgf/t", "efficiency": 0.8}
    assert sizing.load_for_power("2300 cv", **case).m_as("t") == approx(3312)
    power = sizing.power_for_load("1200 t", **case, gradient="10 permille", service_factor=1.07)
    assert power.m_as("metric_horsepower") == approx(1.07 * 1200 * 16 * 25 / (270 * 0.8))


def test_the_four_powers():
    train = [engine(effort=constant_effort("14000 kgf"), adhesion=adhesion.Constant(0.15)), *[WAGON] * 8]
    found = sizing.powers(train, "32 km/h", gradient="15 permille")
    forces = [15000, 14000, 1711.08, 14000 - 1711.08, 1711.08 + 640 * 16.8273]
    assert [power.m_as("metric_horsepower") for power in vars(found).values()] == approx(
        np.array(forces) * 32 / 270, rel=1e-5
    )
    assert sizing.powers(TRAIN, "32 km/h").adhesion is None


def test_100_kilonewtons_at_20_mph_and_150_tonnes_on_1_in_200():
    train = train_k(mass="150 t", effort=traction.Table(["20 mph"], ["100 kN"]))
    assert sizing.powers(train, ["20 mph", "50 mph"]).rim.m_as("kW") == approx(894, abs=0.5)
    assert sizing.train_resistance(train, 0, gradient="1 in 200").gradient.m_as("kN") == approx(7.355, abs=5e-4)
