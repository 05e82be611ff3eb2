"""Manson's typical run, and series motors along a run."""

import dataclasses
import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy.integrate import quad

import railtraction as rt
from railtraction import Q, resistance, sizing, traction
from tests.builders import base_route, train_k

TRAIN, LINE = rt.examples.manson_train(), rt.examples.manson_line()
MPH = np.array([0, 32, 33, 35, 37, 39, 41, 43, 45, 47, 49, 51, 52, 53])
EFFORT = np.array([13320, 13320, 12710, 10400, 8800, 7800, 6600, 6000, 5200, 4600, 4000, 3400, 3300, 3020])
RESISTANCE = np.array([1555, 1555, 1625, 1690, 1765, 1840, 1925, 2000, 2075, 2140, 2210, 2275, 2300, 2335])
RATES = [0.7, 0.7, 0.647, 0.505, 0.392, 0.328, 0.248, 0.206, 0.153, 0.110, 0.069, 0.027, 0.019, 0]
TIMES = [0, 45.71, 47.19, 50.66, 55.12, 60.68, 67.63, 76.45, 87.58, 102.80, 125.15, 166.85, 210.35, 315.35]
AMPERES = np.array([1630, 1630, 1560, 1320, 1180, 1080, 980, 900, 820, 760, 700, 650, 625, 600])
GRADE = Q(100 * 685 / (160.9 * 2000), "%")
MOTOR = traction.SeriesMotor(
    Q([100, 400], "A"), Q([5, 50], "kN"), Q([40, 20], "m/s"), voltage="3000 V", resistance="0.5 ohm", motors=4
)


def typical(length="10100 ft"):
    return rt.simulate(TRAIN, rt.Route(length=length, speed_limits="60 mph", gradients=GRADE))


def test_the_typical_run():
    found = sizing.typical_run(LINE, time="68 min")
    assert (found.runs, found.time.m, found.running_time.m, found.dwell.m) == (17, 240, 200, 40)
    assert found.route.length.m_as("ft") == approx(10094, abs=0.5)
    assert found.route.gradients.m_as("%") == approx(0.213, abs=5e-4)
    assert sizing.equivalent_grade(LINE.reversed()).m_as("%") == approx(100 * 1460 / 686400)


def test_his_tabular_method_gives_his_times():
    assert sizing.tabular_times(Q(MPH, "mph"), Q(RATES, "mphps")).m == approx(TIMES, abs=0.2)


def test_the_integrator_on_his_train():
    samples = typical("20000 ft").sample(step="0.01 s")
    rising = samples.where(samples.phase == "accelerate", drop=True)
    times = np.interp(Q([32, 41, 45, 49, 51], "mph").m_as("m/s"), rising.speed, rising.time)
    assert times == approx([45.8, 67.8, 87.8, 125.8, 170.4], abs=0.05)
    assert typical().time.m == approx(196.0, abs=0.05)


def test_his_table_from_his_train(tmp_path):
    table = sizing.speed_time_table(TRAIN, Q(MPH[:-1], "mph"), gradient=GRADE)
    each = rt.convert(table, net_effort="lbf", resistance="lbf", gradient_force="lbf", tractive_effort="lbf") / 4
    assert each.gradient_force.values == approx(685)
    assert each.tractive_effort.values[1:] == approx(EFFORT[1:-1])
    assert each.resistance.values == approx(410.2 + 36.63 * MPH[:-1])
    assert table.line_current.values[1:] == approx(4 * AMPERES[1:-1])
    assert table.time.values[:11] == approx(TIMES[:11], rel=0.012)
    assert Q(table.acceleration.values[0], "m/s^2").m_as("mph/s") == approx(0.7)
    assert table.distance.values[1] == approx(table.speed.values[1] * table.time.values[1] / 2)
    table.to_netcdf(tmp_path / "table.nc")
    assert xr.load_dataset(tmp_path / "table.nc").identical(table)


def test_his_two_slips_in_net_effort():
    for row, net in ((3, 8025), (4, 6350)):
        drag = resistance.Quadratic(f"{RESISTANCE[row]} lbf")
        quarter = train_k(
            mass="160.9 short_ton",
            drag=drag,
            effort=dataclasses.replace(TRAIN.vehicles[0].drive.effort, motors=1, in_series=[1]),
        )
        assert sizing.net_tractive_effort(quarter, f"{MPH[row]} mph", gradient=GRADE).m_as("lbf") == approx(net)


def test_the_table_ends_at_the_balancing_speed():
    with pytest.raises(rt.InfeasibleError, match="balancing speed") as caught:
        sizing.speed_time_table(TRAIN, Q(MPH, "mph"), gradient=GRADE)
    assert caught.value.possible.m_as("mph") == approx(52 + (3300 - 685 - 410.2 - 36.63 * 52) / (280 + 36.63))


def test_peak_and_rms_current_against_quadrature_over_speed():
    run = typical()
    duty = sizing.motor_duty(run, layover="40 s")
    assert (duty.peak_line_current.m_as("A"), duty.peak_power.m_as("kW")) == approx((6520, 3912))

    def squared_per_mph(speed):
        drag = 410.2 + 36.63 * speed + 685
        per_rate = 160.9 * 2000 * 1.0968 * 0.44704 / 9.80665
        force = min(np.interp(speed, MPH, EFFORT), drag + 0.7 * per_rate)
        return np.interp(force, EFFORT[:0:-1], AMPERES[:0:-1]) ** 2 * per_rate / (force - drag)

    heat = quad(squared_per_mph, 0, run.top_speed.m_as("mph"), points=MPH[1:11], limit=200)[0]
    assert duty.rms_current.m == approx(math.sqrt(heat / (run.time.m + 40)), rel=1e-6)


@pytest.mark.parametrize(("in_series", "share"), [((1,), 1), ((2, 1), 1 / 2), ((4, 2, 1), 3 / 8)])
def test_regrouping_cuts_the_loss_in_the_resistors(in_series, share):
    # With ideal motors and resistors alone, a start at constant current loses as much as the motors take.
    motor = dataclasses.replace(MOTOR, resistance=0, in_series=in_series)
    duty = sizing.motor_duty(rt.simulate(train_k(effort=motor), base_route()))
    taken = 3000 * 1600 * 40 / 2
    assert (duty.rheostat_energy.m, duty.line_energy.m) == approx((share * taken, (1 + share) * taken), rel=1e-3)


def test_the_motors_efficiency_reconciles_the_two_accounts():
    motor = dataclasses.replace(MOTOR, continuous_current="200 A")
    run = rt.simulate(train_k(effort=motor), base_route())
    duty = sizing.motor_duty(run, layover="100 s")
    assert duty.rheostat_energy.m == approx(2800 * 1600 * 20)
    assert (duty.rms_current.m, duty.rms_load) == approx((100, 0.5))
    assert sizing.motor_heating(run, layover="100 s").temperature_rise == approx(0.25)
    assert duty.specific_energy.m_as("Wh/t/km") == approx(3000 * 1600 * 40 / 3600 / 4000)
    agreed = rt.simulate(train_k(effort=motor, efficiency=duty.efficiency), base_route())
    assert agreed.energy.drawn.m == approx(3000 * 1600 * 40)
    per_ton_mile = sizing.specific_energy(agreed).m_as("Wh/short_ton/mile")
    assert per_ton_mile == approx(duty.specific_energy.m * 0.90718474 * 1.609344)


@pytest.mark.parametrize(
    ("speed", "in_series", "expected"),
    [
        (30, (1,), (250 / 11, 1000 / 11, 0, 250 / math.sqrt(11))),  # on for 1/11 of the time, at 110 kN
        (15, (2, 1), (250 / 11, 500 / 11, 0, 250 / math.sqrt(11))),  # the same in series
        (15, (1,), (100 / math.sqrt(2), 400 / math.sqrt(2), 1 - 15 / 40 / math.sqrt(2), 100 / math.sqrt(2))),
    ],
)
def test_holding_a_speed(speed, in_series, expected):
    motor, speed = dataclasses.replace(MOTOR, resistance=0, in_series=in_series), f"{speed} m/s"
    train = train_k(effort=motor, drag=resistance.Quadratic("10 kN"))
    duty = sizing.motor_duty(rt.simulate(train, base_route(speed_limits=speed), start_speed=speed, end_speed=None))
    held = duty.trajectory.isel(time=9)
    assert (held.motor_current, held.line_current, held.rheostat_loss / held.line_power, duty.rms_current.m) == approx(
        expected
    )


def test_two_regeared_vehicles_draw_twice_the_current_of_one():
    gearing = traction.Gearing(4, "1 m")
    unit = train_k(effort=traction.Regeared(MOTOR, old=gearing, new=gearing.worn("800 mm", 1))).vehicles[0]
    duty = sizing.motor_duty(rt.simulate(dataclasses.replace(train_k(), vehicles=[unit, unit]), base_route()))
    # Full voltage now comes at 16 m/s, after 25.6 s at 250 kN.
    assert (duty.peak_line_current.m, duty.rheostat_energy.m) == approx((3200, 2800 * 3200 * 25.6 / 2))


def test_speed_current_and_power_against_time():
    speed, current, power = sizing.motor_duty(typical()).plot(units="us")
    assert [ax.get_ylabel() for ax in (speed, current, power)] == ["Speed [mph]", "Current [A]", "Power [kW]"]
    assert (current.lines[0].get_ydata().max(), power.lines[0].get_ydata().max()) == approx((6520, 3912))
    own, run = plt.subplots(3)[1], rt.simulate(train_k(), base_route())
    assert sizing.plot_speed_time(run, line_voltage="2 kV", ax=own)[1].lines[0].get_ydata().max() == approx(2000)
    with pytest.raises(rt.InputError, match="^line_voltage"):
        sizing.plot_speed_time(run)
    with pytest.raises(rt.InputError, match="SeriesMotor"):
        sizing.motor_duty(run)


def test_an_electric_brake_beyond_the_current_limit_warns():
    strong = {"electric_brake": traction.ConstantPower("300 kN", "9 MW"), "brake": rt.Brake(deceleration="1 m/s^2")}
    with pytest.warns(rt.RangeWarning, match="current is understated"):
        sizing.motor_duty(rt.simulate(train_k(effort=MOTOR, **strong), base_route()))
