"""What a simulation gives must not depend on its step."""

import dataclasses
import tracemalloc

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import Q, supply
from railtraction.supply._solving import loop
from tests.supply.circuits import CONTROL
from tests.supply.traffic import metro_network, metro_timetable, metro_train

STEPS = ["0.2 s", "1 s", "5 s", "30 s"]


def unit(length="100 m", **drive):
    fields = {"efficiency": 0.9, "regen_efficiency": 0.85, "auxiliary_power": "100 kW"} | drive
    vehicle = rt.Vehicle(
        mass="200 t",
        length=length,
        resistance=rt.resistance.Quadratic("2000 N", "20 N/(m/s)", "5 N/(m/s)^2"),
        drive=rt.Drive(effort=rt.traction.ConstantPower("200 kN", "3 MW"), **fields),
    )
    return rt.Train([vehicle], brake=rt.Brake(deceleration="0.8 m/s^2"))


def network(length, volts=1650, nominal="1500 V", ohms=0.02, reversible=False, **more):
    """Fed at both ends. Without `ohms` it is ideal."""
    fields = {"no_load_voltage": Q(volts, "V"), "resistance": Q(ohms, "ohm"), "reversible": reversible}
    return supply.Network(
        nominal_voltage=nominal,
        length=length,
        substations=[supply.Substation(at, **fields) for at in (0, length)],
        contact_resistance="0.05 ohm/km" if ohms else 0,
        rail_resistance="0.015 ohm/km" if ohms else 0,
        **more,
    )


def alone(train, route):
    return rt.Timetable([rt.Service(train, route, departure="06:00")])


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("reversible", [True, False])
def test_a_sawtooth_line_on_an_ideal_supply(step, reversible):
    train = unit("20 m", auxiliary_power=0, electric_brake=rt.traction.ConstantPower("200 kN", "3 MW"))
    gradients = [(Q(at, "m"), Q(12 * (-1) ** index, "permille")) for index, at in enumerate(range(0, 40_000, 150))]
    route = rt.Route(length="40 km", speed_limits="100 km/h", gradients=gradients)
    free = rt.simulate(train, route).energy
    run = supply.simulate(network("40 km", ohms=0, reversible=reversible), alone(train, route), step=step)
    assert run.energy.drawn.m == approx(free.drawn.m, rel=1e-5)
    assert run.energy.supplied.m == approx(free.drawn.m, rel=1e-5)
    assert (run.energy.returned if reversible else run.energy.dissipated).m == approx(free.regenerated.m, rel=1e-5)
    power = run.trains.power - run.trains.dissipated
    assert power.min() >= -0.85 * 3e6 - 1 and power.max() <= 3e6 / 0.9 + 1
    assert run.trains.voltage.max() <= 1950 + 1e-3


@pytest.mark.parametrize(("most", "step"), [*(("4000 A", step) for step in STEPS[1:]), ("1200 A", "1 s")])
def test_each_train_draws_and_returns_the_same_at_any_step(step, most):
    """On 1200 A every train is held back at every start. That limit acts on means, so it needs a short step."""
    ideal = metro_network(substation={"resistance": 0, "reversible": True}, contact_resistance=0, rail_resistance=0)
    train = metro_train(voltage_control=dataclasses.replace(CONTROL, max_current=most))
    timetable = metro_timetable(train=train, end="06:06")
    fine, coarse = (supply.simulate(ideal, timetable, step=each).services for each in ("0.25 s", step))
    for name in ("drawn", "regenerated", "time"):
        assert coarse[name].values == approx(fine[name].values, rel=1e-3)


def test_a_train_that_was_held_back_runs_on_as_late_as_it_was():
    """Its current is limited only before the stop, since it runs slowly after that."""
    train = unit(voltage_control=dataclasses.replace(CONTROL, max_current="1500 A"))
    fields = {"speed_limits": [(0, "100 km/h"), ("3 km", "30 km/h")]}
    whole = rt.Route(length="5 km", stops=[rt.Stop("3 km", dwell="30 s")], **fields)
    first = rt.Route(length="3 km", speed_limits="100 km/h")
    late, early = (supply.simulate(network("5 km", ohms=0), alone(train, each)).services for each in (whole, first))
    assert early.delay.item() > 0.5 and late.delay.item() == approx(early.delay.item(), abs=1e-3)


def test_the_assumed_current_in_traction_comes_from_traction_alone():
    stops = [rt.Stop(Q(at, "km"), dwell="30 s") for at in (3, 6, 9)]
    route = rt.Route(length="12 km", speed_limits="120 km/h", gradients="12 permille", stops=stops)
    plain, braked = (
        supply.simulate(network("12 km"), alone(unit(electric_brake=brake), route)).services.delay.item()
        for brake in (None, rt.traction.ConstantPower("200 kN", "6 MW"))
    )
    assert plain > 10 and braked == approx(plain, abs=0.01)


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("reverse", [False, True])
def test_no_dead_section_is_stepped_over(step, reverse):
    gapped = network("10 km", ohms=0, gaps=[supply.Gap("5003 m"), supply.Gap("5023 m")])
    plain = rt.Route(length="10 km", speed_limits="100 km/h")
    with pytest.raises(rt.SupplyError, match="nothing feeds") as caught:
        supply.simulate(gapped, alone(unit(), plain.reversed() if reverse else plain), step=step)
    assert caught.value.run.status == "unfed"
    assert caught.value.position.m == approx(5023 if reverse else 5003, abs=0.01)

    known = dataclasses.replace(plain, unpowered=[("5003 m", "5023 m")])
    known = known.reversed() if reverse else known
    drawn = supply.simulate(gapped, alone(unit(), known), step=step).energy.drawn.m
    assert drawn == approx(rt.simulate(unit(), known).energy.drawn.m - 100e3 * 20 / (100 / 3.6), rel=1e-5)


def series_case(**drive):
    train, route = rt.examples.manson_train(), rt.sizing.typical_run(rt.examples.manson_line()).route
    changed = [
        dataclasses.replace(each, drive=dataclasses.replace(each.drive, **drive)) if each.drive else each
        for each in train.vehicles
    ]
    return dataclasses.replace(train, vehicles=changed), route


def direct(route, volts):
    limits = dataclasses.replace(supply.VoltageLimits.of("600 V"), knee="500 V")
    return network(route.length, volts, "600 V", ohms=0, limits=limits)


@pytest.mark.parametrize("volts", [600, 660])
def test_a_series_motor_draws_its_own_line_current(volts):
    train, route = series_case(auxiliary_power=0)
    duty = rt.sizing.motor_duty(rt.simulate(train, route))
    run = supply.simulate(direct(route, volts), alone(train, route), step="0.1 s")
    assert run.energy.drawn.m == approx(duty.line_energy.m * volts / 600, rel=1e-3)
    assert run.trains.current.max() == approx(duty.peak_line_current.m, rel=1e-3)
    assert run.trains.current[0] == approx(duty.trajectory.line_current[0].item(), rel=1e-3)
    assert run.services.delay.item() == approx(0, abs=1e-3)


def test_a_control_holds_a_series_motor_to_its_current():
    corners = {"cutoff": "400 V", "knee": "500 V", "regen_knee": "720 V", "regen_cutoff": "800 V"}
    count = sum(each.drive is not None for each in series_case()[0].vehicles)
    train, route = series_case(voltage_control=rt.VoltageControl(max_current=Q(5000 / count, "A"), **corners))
    run = supply.simulate(direct(route, 600), alone(train, route))
    assert run.trains.current.max() == approx(5000, rel=1e-3) and run.trains.current.max() <= 5000 + 1e-3
    assert run.services.delay.item() > 0.1


def test_series_motors_of_another_system_are_named():
    train, route = series_case()
    with pytest.warns(rt.RangeWarning, match="600 V and the network is of 1500 V"):
        supply.simulate(network(route.length, ohms=0), alone(train, route))


def random_system(random):
    length = int(random.choice([3, 6, 9]))
    train = metro_train(
        effort=rt.traction.ConstantPower(Q(random.uniform(150, 300), "kN"), Q(random.uniform(1.5, 4), "MW")),
        auxiliary_power=Q(random.uniform(0, 200), "kW"),
    )
    headway, offset = Q(round(random.uniform(90, 300)), "s"), Q(random.uniform(0, 90), "s")
    return metro_network(
        length,
        substation={"reversible": bool(random.random() < 0.25)},
        tracks=int(random.integers(1, 3)),
        contact_resistance=Q(random.uniform(0.01, 0.1), "ohm/km"),
    ), metro_timetable(length, "06:10", train, headway=headway, offset=offset)


def moved_by_halving(seed):
    system = random_system(np.random.default_rng(seed))
    coarse, fine = (supply.simulate(*system, step=step).energy for step in ("1 s", "0.5 s"))
    names = ("supplied", "drawn", "regenerated")
    return max(abs(getattr(coarse, name).m / getattr(fine, name).m - 1) for name in names)


@pytest.mark.parametrize("seed", range(12))
def test_halving_the_step_on_random_systems(seed):
    assert moved_by_halving(seed) < 0.0025


def test_too_large_a_simulation_is_refused_before_anything_is_laid_out(monkeypatch):
    monkeypatch.setattr(loop, "pack", None)
    given = metro_network(), metro_timetable(end="12:00")
    tracemalloc.start()
    with pytest.raises(rt.InputError, match="step.*4 GB"):
        supply.simulate(*given, step="1 ms")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e8


def test_the_limit_on_size_holds_for_late_trains_too(monkeypatch):
    monkeypatch.setattr(loop, "_MOST_VALUES", 14_000)
    timetable = alone(unit(), rt.Route(length="10 km", speed_limits="100 km/h"))
    assert supply.simulate(network("10 km"), timetable).status == "complete"
    with pytest.raises(rt.InputError, match="step.*give a longer one"):
        supply.simulate(network("10 km", ohms=8), timetable)


@pytest.mark.parametrize("grip", [{"rack": [(0, "3 km")]}, {"adhesion_factor": 3}])
def test_a_train_with_more_grip_than_usual_has_the_current_for_it(grip):
    """On plain rails it could use only 59 kN, and so a third of the power."""
    train, route = unit(adhesion=rt.adhesion.Constant(0.03)), rt.Route(length="3 km", speed_limits="15 m/s", **grip)
    run = supply.simulate(network("3 km", ohms=0), alone(train, route))
    assert float(run.services.delay[0]) == approx(0, abs=1e-6)
