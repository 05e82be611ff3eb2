"""Gears, ratings and series motors by themselves."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import Q, traction

GEARING = traction.Gearing(4, "1250 mm")
RATED = traction.Rated(
    traction.ConstantPower("300 kN", "6 MW"), traction.ConstantPower("150 kN", "4 MW"), duration="10 min"
)
MOTOR = traction.SeriesMotor(
    Q([100, 200, 400], "A"),
    Q([3, 8, 22], "kN"),
    Q([24, 16, 12], "m/s"),
    voltage="750 V",
    resistance="0.1 ohm",
    motors=4,
    in_series=(2, 1),
)


@pytest.mark.parametrize("new", [traction.Gearing(5, "1250 mm"), GEARING.worn("1 m", 1), GEARING.worn("750 mm")])
def test_a_smaller_wheel_or_a_larger_ratio_raises_effort_and_lowers_speed_alike(new):
    speeds = np.array([0, 10, 20, 23])
    for curve in (traction.ConstantPower("100 kN", "894 kW", weakening_speed="15 m/s"), MOTOR):
        changed = traction.Regeared(curve, old=GEARING, new=new)
        assert changed.force(Q(speeds / 1.25, "m/s")).m == approx(1.25 * curve.force(Q(speeds, "m/s")).m)


def test_regearing_is_the_torque_curve_on_the_new_gearing():
    old = traction.TorqueCurve(Q([0, 1000, 3000], "rpm"), Q([5, 5, 2], "kN*m"), gearing=GEARING, motors=2)
    new, speeds = traction.Gearing(3, "1100 mm", efficiency=0.9), Q([0, 15, 30, 50], "m/s")
    expected = dataclasses.replace(old, gearing=new).force(speeds).m
    assert traction.Regeared(old, old=GEARING, new=new).force(speeds).m == approx(expected)


def test_gearing_goes_both_ways():
    assert GEARING.motor_speed("25 m/s").m_as("rpm") == approx(160 * 30 / math.pi)
    assert GEARING.speed("160 rad/s").m_as("m/s") == approx(25)
    assert dataclasses.replace(GEARING, efficiency=0.8).torque("32 kN").m_as("kN*m") == approx(6.25)


def test_a_short_time_rating_lasts_as_long_as_it_says():
    assert RATED.duration_of(["300 kN", "150 kN", 0], 0).m_as("min") == approx([10, math.inf, math.inf])
    # After 10 min a quarter of the final rise is reached, and after 20 min 1 − (3/4)² of it.
    forces = RATED.force_for(["1 min", "10 min", "20 min", "100 h"], "5 m/s").m_as("kN")
    assert forces == approx([300, 300, 150 / math.sqrt(7 / 16), 150])
    assert RATED.force("10 m/s").m_as("kN") == approx(300)


def test_half_the_voltage_scales_speed_by_the_back_emf():
    half = dataclasses.replace(MOTOR, line_voltage="375 V")
    assert half.force(Q([12 * 335 / 710, 16 * 355 / 730], "m/s")).m_as("kN") == approx([88, 32])
    in_pairs = dataclasses.replace(MOTOR, in_series=(4, 2))
    assert in_pairs.line_current("16 m/s").m_as("A") == approx(400)


def test_the_current_limit_sets_the_starting_effort():
    limited = dataclasses.replace(MOTOR, current_limit="300 A")
    assert limited.force(Q([0, 14, 16], "m/s")).m_as("kN") == approx([60, 60, 32])
    assert limited.motor_current(Q([0, 14, 15], "m/s")).m_as("A") == approx([300, 300, 250])


def test_the_motors_regroup_when_each_has_half_the_line_voltage():
    speeds = Q(np.array([0, 334, 336, 710]) / 710 * 12, "m/s")  # by the back e.m.f.
    assert MOTOR.line_current(speeds).m_as("A") == approx([800, 800, 1600, 1600])
    assert MOTOR.rheostat_loss(speeds).m_as("W") == approx([670 * 800, 2 * 800, 374 * 1600, 0])


def test_past_its_table_a_series_motor_is_unsaturated():
    with pytest.warns(rt.RangeWarning, match="SeriesMotor ends at 86.4 km/h"):
        assert (MOTOR.force("48 m/s").m_as("kN"), MOTOR.motor_current("48 m/s").m_as("A")) == approx((3, 50))


@pytest.mark.parametrize(
    ("law", "changes", "message"),
    [
        (MOTOR, {"forces": Q([12, 32, 88], "kN")}, "force of one motor"),
        (MOTOR, {"speeds": Q([12, 16, 24], "m/s")}, "speed falls"),
        (MOTOR, {"speeds": Q([12, 16], "m/s")}, "SeriesMotor.speeds"),
        (MOTOR, {"in_series": (1, 2)}, "in_series"),
        (MOTOR, {"in_series": (3, 1)}, "in_series"),
        (MOTOR, {"current_limit": "1600 A"}, "current_limit.*one motor"),
        (MOTOR, {"line_voltage": "30 V"}, "line_voltage"),
        (MOTOR, {"time_constant": "1 h"}, "continuous_current"),
        (RATED, {"duration": None}, "either duration"),
        (RATED, {"continuous": traction.ConstantPower("400 kN", "1 MW")}, "Rated.continuous"),
        (RATED, {"continuous": rt.resistance.Quadratic("1 kN")}, "Rated.continuous.*no curve"),
        (RATED, {"short_time": GEARING}, "Rated.short_time.*no curve"),
    ],
)
def test_bad_input_names_its_field(law, changes, message):
    with pytest.raises(rt.InputError, match=message):
        dataclasses.replace(law, **changes)


def test_a_wheel_cannot_wear_larger():
    with pytest.raises(rt.InputError, match="least_diameter"):
        GEARING.worn("1300 mm")
