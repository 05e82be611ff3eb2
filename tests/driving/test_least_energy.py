"""The least energy against closed forms, published optima and an independent optimiser."""

import csv
import dataclasses
import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

import railtraction as rt
from railtraction import Q, driving, resistance
from tests.builders import base_route, osrd_train, seconds, train_k
from tests.driving import hard_lines

# kWh, from benchmarks/peers/casadi_least_energy.py on 4800 intervals.
IPOPT = {
    "rolling": 132.8896,
    "steep": 128.681,
    "short": 0.833,
    "many limits": 56.2432,
    "weak brakes": -16.4681,
    "no regeneration": 42.0268,
    "flying start": -19.9709,
    "slow": 2.436,
}


def kinds(run):
    return [phase.kind for phase in run.phases]


def net(run):
    return run.energy.net.m_as("kWh")


@pytest.mark.parametrize("index", range(15))
def test_ttobench(reference, index):
    with (reference / "ttobench/expected.csv").open() as file:
        row = list(csv.DictReader(file))[index]
    train = rt.io.read_train(reference / "ttobench/trains/NL_Intercity_VIRM6.json")
    route = dataclasses.replace(rt.io.read_route(reference / f"ttobench/tracks/{row['track']}.json"), stops=())
    least = driving.LeastEnergy(time=f"{row['allowed_time_s']} s")
    run = rt.simulate(train, route, driving=least, mass_model="point", start_speed="1 m/s", end_speed="1 m/s")
    assert seconds(run) == approx(float(row["allowed_time_s"]), abs=0.01)
    assert net(run) == approx(float(row["least_net_energy_kwh"]), rel=0.005)


@pytest.mark.parametrize("name", hard_lines.CASES)
def test_hard_lines_against_ipopt(name):
    case = hard_lines.CASES[name]
    run = rt.simulate(hard_lines.train_of(case), hard_lines.route_of(case), **hard_lines.options_of(case))
    assert seconds(run) == approx(case["time"], abs=0.01)
    assert net(run) == approx(IPOPT[name], rel=1e-3)


def test_without_resistance_the_energy_is_that_of_the_lowest_top_speed():
    run = rt.simulate(train_k(), base_route(), driving=driving.LeastEnergy(time="600 s"))
    assert run.energy.net.m == approx(0.5 * 400e3 * (150 - np.sqrt(150**2 - 5000)) ** 2, rel=1e-4)


def test_a_level_run_is_power_hold_coast_brake_at_the_speed_that_theory_gives():
    a, b, c = 5525, 244.8, 13.2192
    route = rt.Route(length="60 km", speed_limits="44.4 m/s")
    run = rt.simulate(osrd_train(), route, driving=driving.LeastEnergy(margin="30 %"))
    assert kinds(run) == ["accelerate", "cruise", "coast", "brake"]
    held, braking = run.sample(positions=[run.phases[1].end, run.phases[3].start]).speed.values
    # The Hamiltonian is constant on the level, which ties the speed at which braking begins to the one held.
    assert braking == approx(held**2 * (b + 2 * c * held) / (a + 2 * b * held + 3 * c * held**2), rel=0.01)
    coasting = run.trajectory.where(run.trajectory.phase == "coast", drop=True)
    assert float(coasting.tractive_effort.max()) == float(coasting.braking_effort.max()) == 0


def test_slack_goes_to_the_leg_where_it_saves_most():
    def energy(length, time):  # Without resistance, that of the top speed.
        return 0.5 * 400e3 * brentq(lambda speed: length / speed + 2 * speed - time, 1, np.sqrt(length / 2)) ** 2

    best = minimize_scalar(lambda time: energy(2000, time) + energy(8000, 700 - time), bounds=(140, 260))
    route = base_route(stops=[rt.Stop("2 km", dwell="30 s")])
    run = rt.simulate(train_k(), route, driving=driving.LeastEnergy(time="730 s"))
    assert run.stops[0].arrival.m == approx(best.x, abs=0.5)
    assert run.energy.net.m == approx(best.fun, rel=1e-4)
    evenly = rt.simulate(train_k(), route, driving=driving.LeastEnergy(margin=Q(100 * 120 / 580, "%")))
    assert (seconds(evenly), evenly.stops[0].arrival.m) == approx((730, 140 * 700 / 580), abs=0.01)


def test_every_margin_is_met_where_the_search_jumps():
    gradients = [(0, 0), ("8 km", "-15 permille"), ("12 km", 0)]
    train, route = osrd_train(), rt.Route(length="20 km", speed_limits="44.4 m/s", gradients=gradients)
    fastest, energies = seconds(rt.simulate(train, route)), []
    for margin in np.arange(301) / 10:
        strategies = driving.LeastEnergy, driving.Coasting, driving.SpeedCap, driving.Stretched
        runs = [rt.simulate(train, route, driving=strategy(margin=Q(margin, "%"))) for strategy in strategies]
        assert [seconds(run) for run in runs] == approx([fastest * (1 + margin / 100)] * 4, abs=0.01)
        energies.append(net(runs[0]))
        assert energies[-1] <= min(map(net, runs[1:])) * 1.0001
    assert all(later < earlier for earlier, later in itertools.pairwise(energies))


def test_coasting_begins_ahead_of_a_descent_and_of_the_stop():
    gradients = [(0, 0), ("12 km", "-8 permille"), ("14 km", 0)]
    route = rt.Route(length="30 km", speed_limits="30 m/s", gradients=gradients)
    run = rt.simulate(osrd_train(), route, driving=driving.Coasting(margin="5 %"))
    assert kinds(run) == ["accelerate", "cruise", "coast", "cruise", "coast", "brake"]
    assert run.phases[2].start.m_as("km") < 11
    braked = run.sample(step="1 m").braking_effort.sel(position=slice(0, 28_000)).integrate("position")
    assert float(braked) < 1e-3 * 850e3 * 9.80665 * 16  # of what the descent gives


def test_coasting_a_short_run_in_closed_form():
    # 0.45 m/s² under power, 0.05 coasting and 0.5 braking: up to 18 m/s, then down to 12, covers 2304 m in 184 s.
    train = train_k(drag=resistance.Quadratic("20 kN"))
    run = rt.simulate(train, base_route(length="2304 m"), driving=driving.LeastEnergy(time="184 s"))
    assert kinds(run) == ["accelerate", "coast", "brake"]
    assert [phase.end_time.m for phase in run.phases] == approx([40, 160, 184], abs=0.01)


def test_mansons_typical_run_is_fitted_to_its_schedule_by_coasting():
    route = rt.Route(length="10094 ft", speed_limits="60 mph", gradients="0.213 %")
    train = rt.examples.manson_train()
    run = rt.simulate(train, route, driving=driving.Coasting(time="240 s"))
    assert seconds(run) == approx(240, abs=0.01)
    assert kinds(run) == ["accelerate", "coast", "brake"]
    # Coasting against 1095.2 + 36.63·V lbf on 160.9 short tons, where 100 lbf on a ton gives 1 mph/s.
    coast = run.phases[1]
    first, last = Q(run.sample(positions=[coast.start, coast.end]).speed.values, "m/s").m_as("mph")
    lasts = 16090 / 36.63 * np.log((1095.2 + 36.63 * first) / (1095.2 + 36.63 * last))
    assert (coast.end_time - coast.start_time).m == approx(lasts, rel=1e-3)
