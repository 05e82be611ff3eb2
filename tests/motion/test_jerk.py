"""A limit on jerk, against closed forms and on random trains and lines."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import Q, driving, supply
from railtraction.motion import motion_of
from tests import slow_solver
from tests.builders import base_route, imbalance, seconds, train_k
from tests.operation.real_lines import TIMED, twins, with_times
from tests.supply.solving import test_coupled
from tests.supply.traffic import metro_train


def gentle(jerk, rate=1.0):
    train = train_k(force="400 kN", brake=rt.Brake(deceleration=Q(rate, "m/s^2")))
    return dataclasses.replace(train, max_jerk=Q(jerk, "m/s^3"))


def jumps(run):
    """The changes of acceleration from each step to the next, and where they are."""
    steps = motion_of(run).steps
    ends = sum(n * (n - 1) * steps[f"c{n}"] * steps["duration"] ** (n - 2) for n in range(2, 6))
    return np.abs(np.r_[2 * steps["c2"], 0] - np.r_[0, ends]), np.r_[0, steps["end"]]


@pytest.mark.parametrize(("jerk", "rate"), [(0.5, 1.0), (0.75, 1.0), (0.3, 0.6), (20, 1.0)])
def test_rest_to_rest(jerk, rate):
    run = rt.simulate(gentle(jerk, rate), base_route(length="1 km"))
    assert seconds(run) == approx(50 + 10 + 10 / rate + (1 + rate) / (2 * jerk), abs=1e-5)
    assert [phase.kind for phase in run.phases] == ["accelerate", "cruise", "brake"]
    assert jumps(run)[0].max() < 2e-4
    assert imbalance(run.energy) < 1e-9


def test_a_hop_too_short_for_full_acceleration():
    """Four ramps of equal time t cover 2·j·t³."""
    assert seconds(rt.simulate(gentle(0.5), base_route(length="1 m"))) == approx(4, abs=1e-5)


def test_a_restriction_is_entered_with_the_brake_off():
    """Each change of speed is centred where a sudden one would be, and lies outside the restriction."""
    route = base_route(length="5 km", restrictions=[rt.Restriction("2 km", "3 km", "10 m/s")])
    changes = 2 * (10 + 2) * (1 - 15 / 20)
    assert seconds(rt.simulate(gentle(0.5), route)) == approx(200 + 100 + 22 + changes, abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_random_lines(seed):
    case = slow_solver.random_case(seed)
    train, route = slow_solver.train_of(case), slow_solver.route_of(case)
    try:
        sudden = rt.simulate(train, route)
    except (rt.StallError, rt.InfeasibleError):
        return
    run = rt.simulate(dataclasses.replace(train, max_jerk="0.6 m/s^3"), route)
    assert imbalance(run.energy) < 1e-6
    assert (run.sample(step="3 m").speed.values <= sudden.sample(step="3 m").speed.values + 1e-5).all()
    samples = run.sample(step="0.05 s")
    assert np.all(samples.tractive_effort <= train.vehicles[0].drive.effort.force(samples.speed) * (1 + 1e-3))
    assert np.all(samples.braking_effort - samples.electric_braking_effort <= case.friction * (1 + 1e-3))
    if case.train_length and np.isinf(case.friction):  # Only the unpowered section may take the effort at once.
        sizes, places = jumps(run)
        assert sizes[np.abs(places[:, None] - case.unpowered).min(axis=1) > 100].max() < 2e-4


@pytest.mark.filterwarnings("ignore:Stop.departure")
@pytest.mark.parametrize("seed", range(4))
def test_with_every_strategy_in_a_sweep_and_on_a_supply(seed):
    train = dataclasses.replace(
        metro_train(adhesion=rt.adhesion.Constant(0.15)), category="metro", max_jerk="0.7 m/s^3"
    )
    random = np.random.default_rng(seed)
    real, _ = twins(random, breaks=False)
    fastest = rt.simulate(train, real)
    booked, time = with_times(random, fastest)
    for kind in TIMED:
        for route, strategy in ((booked, kind(time=time)), (real, kind(margin="5 %"))):
            run = rt.simulate(train, route, driving=strategy)
            assert seconds(run) == approx(time.m if route is booked else 1.05 * (seconds(fastest) - 40) + 40, abs=0.02)
            assert jumps(run)[0].max() < 1e-3
            assert np.abs(np.diff(run.sample(step="0.1 s").acceleration)).max() < 0.07 + 1e-3
            assert imbalance(run.energy) < 1e-6
    assert rt.sweep(train, real, mass_factor=[1.0], driving=strategy).running_time.item() == approx(seconds(run))
    services = supply.simulate(test_coupled.stiff(), rt.Timetable([rt.Service(train, real, departure=0)])).services
    assert services.time.item() == approx(seconds(fastest), abs=1e-3)


@pytest.mark.parametrize("kind", [driving.Coasting, driving.LeastEnergy])
def test_plans_that_coast_keep_their_time_and_their_ramps(kind):
    for seed in range(60):
        random = np.random.default_rng(seed)
        train = dataclasses.replace(metro_train(), max_jerk=Q(random.uniform(0.4, 1), "m/s^3"))
        places = Q(np.r_[0, np.sort(random.choice(np.arange(300, 6000, 170), 5, replace=False))], "m")
        route = rt.Route(
            length="6 km",
            speed_limits=rt.Profile(places, Q(random.choice([50, 80, 110], 6), "km/h")),
            gradients=rt.Profile(0.9 * places, Q(random.uniform(-15, 15, 6), "permille")),
            stops=[rt.Stop("2.6 km")],
        )
        time = 1.08 * seconds(rt.simulate(train, route))
        for strategy in (kind(margin="8 %"), kind(time=Q(time, "s"))):
            run = rt.simulate(train, route, driving=strategy)
            assert seconds(run) == approx(time, abs=0.02), seed
            assert jumps(run)[0].max() < 1e-3, seed


def test_a_driver_of_ones_own_says_that_it_cannot():
    with pytest.raises(rt.InputError, match="max_jerk.*ramp the demand"):
        rt.simulate(gentle(1), base_route(), driving=driving.Controller(lambda state: 1.0))
    with pytest.raises(rt.InputError, match="max_jerk"):
        rt.Stepper(gentle(1), base_route())
