"""Fuel and charge against the limit of small steps in another program, and against closed forms."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import Q, studies
from railtraction.powertrain import DIESEL, HYDROGEN, Battery, Collector, Engine, Level, Map
from tests.builders import G, base_route, constant_effort, seconds, train_k
from tests.powertrain.trains import KWH, branch, imbalance, trace, unit

LINE = rt.Route(length="20 km", speed_limits="40 m/s")


def locomotive_with(source, regenerates=True):
    curve, losses = rt.traction.ConstantPower("900 kN", "3 MW"), Map([0.80, 0.90, 0.94, 0.93], loads=[0, 0.2, 0.5, 1])
    drive = rt.Drive(
        effort=curve,
        electric_brake=curve,
        efficiency=losses,
        regen_efficiency=losses if regenerates else 0,
        auxiliary_power="20 kW",
        sources=[source],
    )
    law = rt.resistance.Quadratic("13949.9511 N", 0, "39.2 N/(m/s)^2")
    vehicle = rt.Vehicle(mass="840 t", length=0, rotating_mass_factor=864 / 840, resistance=law, drive=drive)
    times = np.arange(861)
    speeds = np.interp(times, [0, 20, 220, 520, 580, 700, 800, 860], [0, 0, 20, 20, 15, 15, 0, 0])
    return studies.replay(rt.Train([vehicle], brake=rt.Brake(deceleration="1 m/s^2")), LINE, trace(times, speeds))


def test_a_diesel_locomotive():
    burning = Map([0.10, 0.35, 0.39, 0.42, 0.41], loads=[0, 0.1, 0.3, 0.7, 1])
    generator = Map([0.92, 0.96, 0.97], loads=[0, 0.5, 1])
    engine = Engine("3 MW", fuel=DIESEL, efficiency=burning, generator=generator, idle="20 kW")
    replayed = locomotive_with(engine, regenerates=False)
    assert replayed.consumption.fuel_energy.m_as("MJ") == approx(1405.11652, rel=1e-6)
    assert imbalance(replayed) < 1e-6


def test_a_battery_locomotive():
    losses = Map([[0.88, 0.96, 1, 0.95, 0.85], [0.94, 0.98, 1, 0.98, 0.94]], loads=[-3, -1, 0, 1, 3], charges=[0, 1])
    replayed = locomotive_with(Battery("1000 kWh", charge=0.8, efficiency=losses))
    assert replayed.consumption.charge == approx(0.69034208, rel=1e-6)
    assert replayed.trajectory.charge[-1] == approx(0.69034208, rel=1e-6)
    assert imbalance(replayed) < 1e-6


def at_powers(demands, *sources, rule=None):
    """A train that holds 10 m/s, on gradients that ask each power in kW for its time."""
    edges = 10 * np.cumsum([0, *(time for _, time in demands)])
    slopes = [100 * 1e3 * power / (10 * 400e3 * G) for power, _ in demands]
    route = base_route(
        length=Q(edges[-1], "m"), speed_limits="10 m/s", gradients=rt.Profile(Q(edges[:-1], "m"), Q(slopes, "%"))
    )
    train = train_k(electric_brake=constant_effort("200 kN"), regen_efficiency=1, sources=sources, rule=rule)
    return rt.simulate(train, route, start_speed="10 m/s", end_speed=None).consumption


@pytest.mark.parametrize(
    ("voltage", "power", "charges", "time", "heat"),
    [
        ("800 V", 1000, (0.9, 0.2), 1149.959353, 16.566846),
        (["700 V", "900 V"], 1000, (0.9, 0.2), 1165.704422, 16.393216),
        (["700 V", "900 V"], -1000, (0.2, 0.9), 1278.478520, 14.932922),
    ],
)
def test_inner_resistance(voltage, power, charges, time, heat):
    used = at_powers([(power, time)], Battery("600 Ah", charge=charges[0], voltage=voltage, resistance="0.03 ohm"))
    assert (used.charge, used.losses["battery"].m_as("kWh")) == approx((charges[1], heat), rel=1e-7)


@pytest.mark.parametrize(
    ("efficiency", "deepest", "diesel", "hydrogen"),
    [(None, None, 328.32, None), (1, 15.222222, 270.72, 1.78), (0.95, 15.567649, 284.524408, 1.875864)],
)
def test_load_levelling(efficiency, deepest, diesel, hydrogen):
    demands = [(1200, 60), (300, 180), (-600, 40), (60, 80)]
    engine = Engine("1500 kW", fuel=DIESEL, fuel_curve=[("1500 kW", "3600 kW")], idle="40 kW")
    if efficiency is None:
        assert at_powers(demands, engine).fuel_energy.m_as("MJ") == approx(diesel, rel=1e-7)
        return
    battery = Battery("100 kWh", charge=0.5, efficiency=efficiency)
    used = at_powers(demands, engine, battery, rule=Level())
    assert (used.fuel_energy.m_as("MJ"), 100 * (0.5 - used.least_charge)) == approx((diesel, deepest), rel=1e-7)
    assert used.charge == approx(0.5, abs=1e-9)
    used = at_powers(demands, Engine("1500 kW", fuel=HYDROGEN, efficiency=0.5), battery, rule=Level())
    assert (used.fuel_mass.m_as("kg"), used.fuel_volume, used.co2.m) == (approx(hydrogen, abs=5e-7), None, 0)


def test_fuel_by_mass_volume_and_carbon_dioxide():
    used = at_powers([(430, 100)], Engine("1 MW", fuel=DIESEL, efficiency=0.4, generator=0.5))
    assert (used.fuel_mass.m_as("kg"), used.fuel_volume.m_as("L")) == approx((5, 5 / 0.847))
    assert (used.co2.m_as("kg"), used.losses["generator"].m_as("MJ")) == approx((215 * 0.0741, 43))


def test_a_bi_mode():
    half = train_k(mass="200 t", force="100 kN").vehicles[0]
    engine = Engine("5 MW", fuel=DIESEL, efficiency=0.4)
    diesel = dataclasses.replace(half, drive=dataclasses.replace(half.drive, sources=[engine]))
    train = dataclasses.replace(train_k(), vehicles=[half, diesel])
    assert seconds(rt.simulate(train, base_route(electrification=[(0, None), ("2 km", "3 kV")]))) == approx(560)
    assert rt.simulate(train, base_route()).consumption.wire.m_as("kWh") == approx(100 / 9)


def test_a_limit_of_power_slows_the_train():
    """200 kN up to 5 m/s, and then what the auxiliaries and the losses leave of the engine: 1 MW."""
    train = train_k(
        efficiency=0.8, auxiliary_power="100 kW", sources=[Engine("1.5 MW", fuel=DIESEL, efficiency=0.4, generator=0.9)]
    )
    assert rt.simulate(train, base_route()).phases[0].end_time.m == approx(10 + 200e3 * 375 / 1e6, rel=1e-7)


@pytest.mark.parametrize(
    ("source", "name"),
    [(Battery("100 MJ"), "battery"), (Engine("9 MW", fuel=DIESEL, efficiency=0.5, tank="200 MJ"), "tank")],
)
def test_a_train_coasts_and_stalls_when_it_runs_out(source, name):
    """All 100 MJ go to the 20 kN of resistance in the end, and 80 MJ of it lies in the speed when it runs out."""
    with pytest.raises(rt.StallError, match=f"stalls at 5 km.*{name} ran out at 1 km") as caught:
        rt.simulate(train_k(drag=rt.resistance.Quadratic("20 kN"), sources=[source]), base_route())
    assert [phase.kind for phase in caught.value.run.phases] == ["accelerate", "cruise", "coast"]


def test_a_full_battery_sends_braking_to_the_resistors():
    used = at_powers([(-360, 200)], Battery("100 kWh", charge=0.85, window=(0, 0.9), max_charge="180 kW"))
    assert (used.charge, used.dissipated.m_as("kWh")) == approx((0.9, 15))


def test_charging_at_a_stop_and_under_a_wire():
    def gained(stop, collector, wires):
        route = base_route(stops=[rt.Stop("5 km", dwell="100 s", **stop)], electrification=wires)
        train = train_k(
            auxiliary_power="20 kW", sources=[collector, Battery("1000 kWh", charge=0.5, max_charge="900 kW")]
        )
        charge = rt.simulate(train, route).trajectory.charge
        return float(charge.sel(time=389) - charge.sel(time=299)) * 1000 * KWH / 90e3

    assert gained({"charging_power": "380 kW"}, Collector(), []) == approx(360)
    assert gained({}, Collector(standstill_power="200 kW"), "3 kV") == approx(180)
    assert gained({}, Collector(systems={"3 kV": "500 kW", "25 kV": "4 MW"}), "3kv") == approx(480)
    assert gained({}, Collector(), "3 kV") == approx(900)
    assert gained({}, Collector(), [(0, "3 kV"), ("5 km", None)]) == approx(900)
    assert gained({}, Collector(), [("5 km", "3 kV")]) == approx(900)


def test_a_train_without_sources_has_a_consumption_too():
    run = rt.simulate(unit(), branch(electrification=None))
    assert run.consumption.wire.m == approx(run.energy.net.m, rel=1e-6)
    assert (run.consumption.charge, "charge" in run.trajectory) == (None, False)
    with pytest.raises(rt.StallError, match="No source gives it power"):
        rt.simulate(unit(), branch())


def test_auxiliaries_without_a_source_are_reported():
    run = rt.simulate(unit(), branch(electrification=[(0, "25 kV"), ("2 km", None), ("2.5 km", "25 kV")]))
    with pytest.warns(rt.RangeWarning, match="No source met"):
        assert run.consumption.unserved.m_as("kJ") == approx(60 * np.diff(run.passing_time(["2 km", "2.5 km"]).m)[0])


def test_notches_give_the_mean_power_of_a_duty_cycle():
    """The GE B36-7 over the line-haul cycle of 40 CFR 1033.530."""
    shares, powers = [6.5, 6.5, 5.2, 4.4, 3.8, 3.9, 3.0, 16.2], [125, 370, 770, 1245, 1875, 2465, 3190, 3845]
    gallons = [7.83, 20, 40.2, 61.3, 89.1, 114.5, 144.2, 174.4]
    curve = [(Q(power, "hp"), Q(flow * 3.785411784, "L/h")) for power, flow in zip(powers, gallons, strict=True)]
    demands = [(Q(power, "hp").m_as("kW") / 2, 36 * share) for power, share in zip(powers, shares, strict=True)]
    used = at_powers(demands, Engine(Q(3845, "hp"), fuel=DIESEL, fuel_curve=curve, generator=0.5))
    assert used.fuel_volume.m_as("L") == approx(3.785411784 * np.dot(shares, gallons) / 100, rel=1e-6)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Map([0.3, 0.4], loads=[0.004562, 0.00451]), "Map.loads.*rising order"),
        (lambda: Map([0.9, 1.1], loads=[0, 1]), r"Map.values\[1\]"),
        (lambda: unit(efficiency=1.2), "Drive.efficiency"),
        (lambda: unit(efficiency=Map([0.1, 0.9], loads=[0.5, 1])), "takes no more power"),
        (lambda: Engine("1 MW", fuel=DIESEL), "efficiency.*fuel_curve"),
        (lambda: Engine("1 MW", fuel=DIESEL, fuel_curve=[("1 MW", "0.9 MW")]), "above 1"),
        (lambda: Engine("1 MW", fuel=HYDROGEN, efficiency=0.5, tank="100 L"), "Engine.tank.*density"),
        (lambda: Battery("1 kWh", charge=0.1, window=(0.2, 0.9)), "Battery.charge"),
        (lambda: Battery("600 Ah"), "Battery.voltage"),
        (lambda: unit(Collector(), rule=Level()), "Drive.rule"),
        (lambda: unit(Collector(), Collector()), "at most one"),
        (lambda: branch(electrification=[("5 km", "a"), ("2 km", None)]), "Route.electrification"),
        (lambda: branch(stops=[rt.Stop("30 km", charging_power="1 MW")]), "terminal_charging"),
        (lambda: rt.Stepper(unit(Battery("1 kWh")), branch()), "Controller"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(rt.InputError, match=message):
        build()


def test_what_the_train_cannot_use_is_named():
    with pytest.warns(UserWarning, match="cannot use '25 kV'"):
        run = rt.simulate(unit(Collector(systems=["15 kV"]), Battery("500 kWh")), branch())
    assert run.consumption.wire.m == 0
    with pytest.warns(UserWarning, match="charging_power.*no battery"):
        rt.simulate(unit(), base_route(stops=[rt.Stop("5 km", charging_power="1 MW")]))


def test_each_fuel_figure_is_in_the_catalogue():
    records = {record.variant: record for record in rt.catalogue.records("powertrain")}
    figures = [float(records[f"DIESEL, {name}"].form) for name in ("heating value", "density", "CO₂")]
    assert figures == approx([DIESEL.heating_value.m_as("MJ/kg"), DIESEL.density.m, DIESEL.co2.m_as("g/MJ")])
    assert math.isclose(float(records["HYDROGEN, heating value"].form), HYDROGEN.heating_value.m_as("MJ/kg"))


def _undulating(**fields):
    """A climb in sections of 150 m, each of which ends a step."""
    gradients = [(Q(150 * index, "m"), Q(8 + index % 3, "permille")) for index in range(60)]
    return base_route(gradients=gradients, speed_limits="160 km/h", **fields)


def test_a_battery_runs_out_amid_many_steps_at_full_power():
    """It gives 1 MW from the start, as the train is above 5 m/s, so 200 MJ last for 200 s."""
    train = train_k(sources=[Battery("200 MJ", max_discharge="1 MW")])
    with pytest.raises(rt.StallError) as caught:
        rt.simulate(train, _undulating(), start_speed="15 m/s")
    run = caught.value.run
    assert run.phases[0].end_time.m == approx(200, rel=1e-9)
    assert f"ran out at {run.phases[0].end.m_as('km'):.4g}"[:-1] in str(caught.value)
    early = run.trajectory.sel(time=slice(0, 199))
    assert early.charge.values == approx(1 - early.time.values / 200, abs=1e-9)


def test_a_slippery_patch_amid_steps_at_full_power_burns_less():
    """With constant efficiencies the fuel follows from the work at the wheel, which is summed apart."""
    engine = Engine("1 MW", fuel=DIESEL, efficiency=0.4)
    train = train_k(adhesion=rt.adhesion.Constant(0.3), sources=[engine])
    factors = [(0, 1.0), ("3 km", 0.04), ("3.05 km", 1.0), ("6 km", 0.05), ("6.4 km", 1.0)]
    run = rt.simulate(train, _undulating(adhesion_factor=factors), start_speed="15 m/s")
    assert run.trajectory.sel(time=slice(0, 500)).power.min() < 0.95e6
    assert run.consumption.fuel_energy.m == approx(run.energy.traction.m / 0.4, rel=1e-7)


def test_a_table_with_one_power_at_all_its_points_has_more_between_them():
    """Without resistance, the work is the kinetic energy at the line speed."""
    speeds = np.arange(10, 45, 0.25)
    effort = rt.traction.Table(Q(np.r_[0, speeds], "m/s"), Q(np.r_[3e5, 3e6 / speeds], "N"))
    drive = rt.Drive(effort=effort, efficiency=1, sources=[Engine("9 MW", fuel=DIESEL, efficiency=0.4)])
    vehicle = rt.Vehicle(mass="200 t", length=0, resistance=rt.resistance.Quadratic(0), drive=drive)
    run = rt.simulate(rt.Train([vehicle], brake=rt.Brake(deceleration="0.5 m/s^2")), LINE)
    assert run.consumption.fuel_energy.m == approx(0.5 * 200e3 * 40**2 / 0.4, rel=1e-7)
