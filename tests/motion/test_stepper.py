import copy
import dataclasses
import pickle

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import Q, resistance
from tests import slow_solver
from tests.builders import G, base_route, imbalance, seconds, train_k


def stepper_of(case, **options):
    mass_model = "strip" if case.strip else "point"
    train, route = slow_solver.train_of(case), slow_solver.route_of(case)
    return rt.Stepper(train, route, mass_model=mass_model, headwind=Q(case.wind, "m/s"), **options)


def test_demands_in_closed_form():
    stepper = rt.Stepper(train_k(efficiency=0.8, auxiliary_power="10 kW"), base_route())
    assert stepper.step(1, "20 s")[:5] == approx((20, 100, 100, 10, 0.5))
    assert stepper.step(0.5, "8 s")[:5] == approx((28, 188, 188, 12, 0.25))
    assert stepper.step(0)[:5] == approx((29, 200, 200, 12, 0))
    assert stepper.step(-0.5, "8 s")[:5] == approx((37, 288, 288, 10, -0.25))
    state = stepper.step(-1, "1 min")
    assert state[:5] == approx((97, 388, 388, 0, 0))
    assert state.net_energy == approx(0.5 * 400e3 * 12**2 / 0.8 + 970e3) == stepper.energy.net.m
    assert (stepper.time.m_as("s"), stepper.position.m_as("km"), stepper.speed.m) == approx((97, 0.388, 0))


@pytest.mark.parametrize("count", [1, 7, 2000])
def test_the_length_of_a_step_has_no_bearing_on_a_coast_down(count):
    train, route = train_k(drag=resistance.Quadratic("3000 N", 0, "6 N/(m/s)^2")), base_route(length="50 km")
    scale = np.sqrt(500)
    time = 400e3 / (6 * scale) * (np.arctan(40 / scale) - np.arctan(20 / scale))
    stepper = rt.Stepper(train, route, start_speed="40 m/s", time_step=Q(time / count, "s"))
    state = [stepper.step(0.0) for _ in range(count)][-1]
    assert (state.time, state.distance, state.speed) == approx((987.83, 28_243.26, 20), abs=5e-3)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5])
@pytest.mark.filterwarnings("ignore::railtraction.RangeWarning")
def test_full_power_under_protection_is_the_fastest_run(seed):
    case = slow_solver.random_case(seed)
    run, stepper = slow_solver.simulate(case), stepper_of(case, protected=True, time_step="0.7 s")
    states = [stepper.step(1.0) for _ in range(int(seconds(run) / 0.7) + 2)]
    assert states[-1] == states[-2]
    assert (states[-1].arrived, states[-1].missed_stops, states[-1].time) == (True, 0, approx(seconds(run), rel=1e-6))
    assert stepper.energy.net.m == approx(run.energy.net.m, rel=1e-5)
    assert all(state.speed <= state.permitted_speed + 1e-6 for state in states)


@pytest.mark.parametrize("protected", [False, True])
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5])
def test_random_demands_close_their_accounts(seed, protected):
    stepper = stepper_of(slow_solver.random_case(seed), protected=protected)
    states = np.array([stepper.step(demand) for demand in np.random.default_rng(seed).uniform(-1, 2, 2000).clip(-1, 1)])
    assert np.isfinite(states).all()
    assert (np.diff(states[:, 2]) >= 0).all() and states[-1, 2] > 1000
    assert imbalance(stepper.energy) < 1e-6


def test_part_braking_holds_the_speed_at_which_the_rate_changes():
    brake = rt.Brake(deceleration=[(0, "0.1 m/s^2"), ("10 m/s", "1 m/s^2")])
    stepper = rt.Stepper(train_k(brake=brake), base_route(gradients="-20 permille"), start_speed="12 m/s")
    assert stepper.step(-0.5, "60 s")[3:5] == approx((10, 0))
    assert imbalance(stepper.energy) < 1e-6


def test_the_limit_and_the_braking_curve_ahead():
    route = base_route(speed_limits=[(0, "20 m/s"), ("1 km", "10 m/s")], gradients=[(0, 0), ("950 m", "4 permille")])
    stepper = rt.Stepper(train_k(), route, start_speed="20 m/s")
    state = stepper.step(0, "40 s")
    assert (state.speed_limit, state.permitted_speed, state.to_stop) == approx((20, np.sqrt(300), 9200))
    ahead = stepper.ahead(Q([0, 100, 300, 9175, 1e5], "m"))
    assert ahead.permitted_speed == approx([np.sqrt(300), np.sqrt(200), 10, 5, 0])
    assert ahead.speed_limit == approx([20, 20, 10, 10, 10])
    assert ahead.gradient == approx([0, 0, 0.004, 0.004, 0.004])


def test_nothing_keeps_an_unprotected_train_from_speeding_past_a_stop():
    stepper = rt.Stepper(train_k(), base_route(stops=[rt.Stop("1 km")]))
    state = stepper.step(1, "1 h")
    assert (state.time, state.speed, state.missed_stops, state.arrived) == (approx(200), approx(100), 1, True)


@pytest.mark.parametrize("stop", [195, 200.5, 205])
def test_a_stop_is_served_within_the_tolerance(stop):
    stepper = rt.Stepper(train_k(), base_route(stops=[rt.Stop(Q(stop, "m"), dwell="30 s")]))
    assert stepper.step(1, "20 s").to_stop == approx(stop - 100)
    state = stepper.step(-1, "49 s")
    assert (state.distance, state.to_stop, state.permitted_speed) == approx((200, 9800, 0))
    state = stepper.step(-1, "2 s")
    assert (state.permitted_speed, state.missed_stops) == (20, 0)
    assert stepper.ahead(0).permitted_speed == 20


def test_coming_to_rest_near_the_end_is_an_arrival():
    for tolerance, arrived in (("10 m", True), ("1 m", False)):
        stepper = rt.Stepper(train_k(), base_route(length="205 m"), stop_tolerance=tolerance)
        stepper.step(1, "20 s")
        assert stepper.step(-1, "30 s").arrived is arrived


def test_a_train_rolls_down_a_slope_but_never_back():
    route = base_route(gradients="10 permille", start="5 km")
    assert rt.Stepper(train_k(), route).step(0, "10 s")[:4] == (10, 5000, 0, 0)
    state = rt.Stepper(train_k(), route.reversed()).step(0, "10 s")
    assert (state.position, state.speed, state.gradient) == approx((15_000 - 0.5 * G, 0.1 * G, -0.01))


def test_reset_and_copies():
    stepper = rt.Stepper(rt.examples.regional_train(), rt.examples.valley_line())
    start, first = stepper.state, stepper.step(1, "30 s")
    twins = [stepper.copy(), copy.copy(stepper), copy.deepcopy(stepper), pickle.loads(pickle.dumps(stepper))]
    second = stepper.step(-0.5)
    assert [twin.state for twin in twins] == [first] * 4
    assert [twin.step(-0.5) for twin in twins] == [second] * 4
    assert (stepper.reset(), stepper.step(1, "30 s"), twins[0].state) == (start, first, second)
    assert "0:00:30.0" in repr(stepper) and "Valley line" in stepper._repr_html_()


@pytest.mark.parametrize("demand", [np.float32(0.5), np.array([0.5]), np.array(0.5), Q("50 %")])
def test_demands_of_other_types(demand):
    assert rt.Stepper(train_k(), base_route()).step(demand).speed == approx(0.25)


@pytest.mark.parametrize("arguments", [(1.5,), (np.nan,), ("full",), (None,), (True,), (1.0, 0.5), (1.0, "-1 s")])
def test_a_bad_step_changes_nothing(arguments):
    stepper = rt.Stepper(train_k(), base_route())
    before = stepper.step(1)
    with pytest.raises(rt.InputError, match="demand: " if len(arguments) == 1 else "time_step: "):
        stepper.step(*arguments)
    assert stepper.state == before


def test_starts_that_cannot_be_driven():
    with pytest.raises(rt.InfeasibleError, match="start_speed"):
        rt.Stepper(train_k(), base_route(), start_speed="30 m/s", protected=True)
    weak = dataclasses.replace(train_k(), brake=rt.Brake(force="10 kN"))
    with pytest.raises(rt.InfeasibleError, match="cannot hold"):
        rt.Stepper(weak, base_route(gradients="-30 permille"))
