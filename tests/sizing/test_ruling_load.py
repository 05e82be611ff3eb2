"""The load for a whole route, and the heating of motors."""

import dataclasses
import math

import pytest
from pytest import approx

import railtraction as rt
from railtraction import adhesion, resistance, sizing, traction
from tests.builders import G, base_route, constant_effort, train_k

WAGON = rt.Vehicle(mass="20 t", load="30 t", length=0, resistance=resistance.ByWeight("2 kgf/t"))
HILL = base_route(gradients=[(0, 0), ("3 km", "10 permille"), ("6 km", "-20 permille"), ("8 km", 0)])


def locomotive(**drive):
    return train_k(mass="100 t", **{"effort": traction.ConstantPower("300 kN", "3 MW"), **drive}).vehicles[0]


def tonnes(kilonewtons, gradient=0.01):
    return (kilonewtons / G - 100 * gradient) / (gradient + 0.002)


def rated(continuous="100 kN", **time):
    return traction.Rated(constant_effort("200 kN"), constant_effort(continuous), **time)


@pytest.mark.parametrize(
    ("drive", "min_speed", "cause", "kilonewtons"),
    [
        ({}, "15 m/s", "speed", 200),
        ({"adhesion": adhesion.Constant(0.15)}, "15 m/s", "adhesion", 15 * G),
        ({"adhesion": adhesion.ParodiTetrel(0.3)}, "25 km/h", "adhesion", 24 * G),
        ({}, "30 m/s", "speed", 150),  # The limit of 20 m/s counts.
    ],
)
def test_the_cause_and_the_place(drive, min_speed, cause, kilonewtons):
    ruling = sizing.ruling_load(locomotive(**drive), WAGON, HILL, min_speed=min_speed)
    assert (ruling.cause, ruling.position.m_as("km")) == (cause, 3)
    assert (ruling.load.m_as("t"), ruling.wagons) == (approx(tonnes(kilonewtons)), tonnes(kilonewtons) // 50)
    assert ruling.limits["starting"].load.m_as("t") == approx(tonnes(300))


def test_starting_rules_with_its_resistance_and_allowance_on_the_climb_of_the_other_direction():
    wagon = dataclasses.replace(WAGON, starting_resistance="5 kgf/t")
    ruling = sizing.ruling_load(locomotive(), wagon, HILL.reversed(), min_speed="5 m/s", allowance="2 kgf/t")
    assert (ruling.cause, ruling.position.m_as("km")) == ("starting", 8)
    assert ruling.load.m_as("t") == approx((300 / G - 2.2) / 0.027)
    assert "limit by speed" in repr(ruling)


def test_a_train_may_need_to_start_only_at_its_stops():
    route = dataclasses.replace(HILL, gradients=[(0, 0), ("1 km", "0.5 %"), ("3 km", "1 %")], stops=[rt.Stop("2 km")])
    load, position = sizing.ruling_load(locomotive(), WAGON, route, min_speed="5 m/s", restart="stops").limits[
        "starting"
    ]
    assert (load.m_as("t"), position.m_as("km")) == approx((tonnes(300, 0.005), 2))


def test_a_train_longer_than_a_climb_feels_only_part_of_it():
    # At 4 t a metre, 200 m of 20 ‰ hold 800 t however long the train is.
    engine = dataclasses.replace(locomotive(), length="25 m")
    route = base_route(gradients=[(0, 0), ("5 km", "20 permille"), ("5.2 km", 0)])
    ruling = sizing.ruling_load(engine, dataclasses.replace(WAGON, length="12.5 m"), route, min_speed="15 m/s")
    assert (ruling.load.m_as("t"), ruling.position.m_as("km")) == approx(((200 / G - 16) / 0.002, 5.2))


def test_the_ruling_load_keeps_its_speed_in_a_run_and_more_does_not():
    route = base_route(length="60 km", gradients=[(0, 0), ("20 km", "1 %")], curves=[("30 km", "400 m")])
    load = sizing.ruling_load(locomotive(), WAGON, route, min_speed="15 m/s").load

    def speed(load):
        train = dataclasses.replace(train_k(), vehicles=[locomotive(), dataclasses.replace(WAGON, mass=load, load=0)])
        return float(rt.simulate(train, route, end_speed=None).trajectory.speed[-1])

    assert (speed(load), speed(1.01 * load) < 14.9) == (approx(15), True)


def test_heating_rules_on_a_long_climb():
    engine = locomotive(effort=rated(time_constant="10 min"))
    route = base_route(length="200 km", speed_limits="10 m/s", gradients="10 permille")
    ruling = sizing.ruling_load(engine, WAGON, route, min_speed="5 m/s")
    assert (ruling.cause, ruling.load.m_as("t")) == ("heating", approx(tonnes(100), rel=1e-4))
    assert ruling.limits["speed"].load.m_as("t") == approx(tonnes(200))


def test_heating_does_not_rule_on_a_short_one():
    route = base_route(gradients=[(0, 0), ("9 km", "20 permille")])
    ruling = sizing.ruling_load(locomotive(effort=rated(time_constant="2 h")), WAGON, route, min_speed="5 m/s")
    assert set(ruling.limits) == {"starting", "speed"}


def test_heating_in_closed_form():
    # Twice the rated force for 40 s, then nothing for 500 s.
    run = rt.simulate(train_k(effort=rated(time_constant="200 s")), base_route())
    cold, rise = sizing.motor_heating(run), 4 * (1 - math.exp(-0.2))
    assert (cold.within_rating, cold.temperature_rise, cold.rms_load) == (
        True,
        approx(rise),
        approx(math.sqrt(160 / 540)),
    )
    assert cold.position.m == approx(400, abs=0.5)
    again = sizing.motor_heating(run, repeated=True, layover="60 s")
    assert (again.temperature_rise, again.rms_load) == approx((rise / (1 - math.exp(-3)), math.sqrt(160 / 600)))


def test_the_short_time_rating_is_used_up_in_its_duration_and_electric_braking_adds():
    drive = {"effort": rated(duration="40 s")}
    assert sizing.motor_heating(rt.simulate(train_k(**drive), base_route())).temperature_rise == approx(1)
    braked = sizing.motor_heating(rt.simulate(train_k(**drive, electric_brake=constant_effort("200 kN")), base_route()))
    assert (braked.within_rating, braked.position.m_as("km")) == (False, approx(10))


def test_unlike_drives_share_the_work_and_the_hottest_is_reported():
    gearing = traction.Gearing(4, "1 m")
    geared = traction.Regeared(
        rated("50 kN", time_constant="1 h"), old=gearing, new=dataclasses.replace(gearing, ratio=2)
    )
    pair = [locomotive(effort=rated(time_constant="1 h"))] * 2 + [locomotive(effort=geared)]
    route = base_route(gradients="10 permille")
    run = rt.simulate(dataclasses.replace(train_k(), vehicles=pair), route, start_speed="20 m/s", end_speed=None)
    assert sizing.motor_heating(run).rms_load == approx(3 * G / 5 / 25)


def test_what_cannot_be_answered():
    with pytest.raises(rt.InfeasibleError, match="cannot hold min_speed at 3 km even with no wagons"):
        sizing.ruling_load(
            locomotive(effort=traction.ConstantPower("300 kN", "100 kW")), WAGON, HILL, min_speed="15 m/s"
        )
    with pytest.raises(rt.InfeasibleError, match="no limit"):
        sizing.ruling_load(locomotive(), WAGON, base_route(gradients="-1 %"), min_speed="15 m/s")
    with pytest.raises(rt.InfeasibleError, match="^min_speed"):
        sizing.ruling_load(locomotive(), dataclasses.replace(WAGON, max_speed="9 m/s"), HILL, min_speed="15 m/s")
    with pytest.raises(rt.InputError, match="continuous rating"):
        sizing.motor_heating(rt.simulate(train_k(), base_route()))
