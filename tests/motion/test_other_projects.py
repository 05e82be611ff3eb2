"""Results published by OSRD, TrainRuns.jl and TTOBench, and converged values for the same inputs."""

import csv
import dataclasses
import warnings

import pytest
from pytest import approx

import railtraction as rt
from tests.builders import imbalance, osrd_train, seconds

BY_RATE, BY_FORCE = rt.Brake(deceleration="0.5 m/s^2"), rt.Brake(force="847875 N")


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("gradient", "brake", "changes", "time"),
    [
        (0, BY_RATE, [2726, 4029, 6000, 8292], 416.735),
        (0, BY_FORCE, [2726, 4993, 6000, 8727, 8993], 374.503),
        ("20 permille", BY_RATE, [4380, 6000, 8827], 488.095),
        ("20 permille", BY_FORCE, [5216, 6000, 9417], 444.581),
    ],
)
def test_osrd(gradient, brake, changes, time):
    route = rt.Route(length="10 km", speed_limits="44.4 m/s", gradients=gradient, stops=[rt.Stop("6 km")])
    run = rt.simulate(osrd_train(brake), route)
    assert [phase.end.m_as("m") for phase in run.phases[:-1]] == approx(changes, abs=2)
    assert seconds(run) == approx(time, abs=5e-4)


@pytest.mark.parametrize("index", range(12))
def test_trainruns(reference, index):
    row = rows(reference / "railtoolkit/expected.csv")[index]
    train = rt.io.read_train(reference / f"railtoolkit/trains/{row['train']}.yaml")
    route = rt.io.read_route(reference / f"railtoolkit/paths/{row['path']}.yaml")
    runs = {model: rt.simulate(train, route, mass_model=model) for model in ("point", "strip")}
    assert seconds(runs["point"]) == approx(float(row["published_time_s"]), rel=0.007)
    for model, run in runs.items():
        if row[f"{model}_time_s"]:
            assert seconds(run) == approx(float(row[f"{model}_time_s"]), rel=1e-5, abs=1e-3)
            assert run.energy.traction.m_as("kWh") == approx(float(row[f"{model}_traction_kwh"]), rel=1e-5, abs=1e-3)


def test_ttobench_minimum_times(reference):
    train = rt.io.read_train(reference / "ttobench/trains/NL_Intercity_VIRM6.json")
    expected = {row["track"]: float(row["minimum_time_s"]) for row in rows(reference / "ttobench/expected.csv")}
    assert len(expected) == 5
    for track, time in expected.items():
        route = dataclasses.replace(rt.io.read_route(reference / f"ttobench/tracks/{track}.json"), stops=())
        run = rt.simulate(train, route, mass_model="point", start_speed="1 m/s", end_speed="1 m/s")
        assert seconds(run) == approx(time, rel=5e-4)


def test_every_public_train_runs_on_every_public_line(reference):
    trains = [rt.io.read_train(path) for path in sorted(reference.glob("*/trains/*"))]
    routes = [rt.io.read_route(path) for path in sorted([*reference.glob("*/paths/*"), *reference.glob("*/tracks/*")])]
    assert (len(trains), len(routes)) == (6, 11)
    stalled = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rt.RangeWarning)  # Most of the trains have no figures for tunnels.
        for train in trains:
            for route in routes:
                try:
                    assert imbalance(rt.simulate(train, route).energy) < 1e-6
                except rt.StallError:
                    stalled.append((train.mass.m_as("t"), route.name))
    # 187 kN cannot start 920 t on the 24 per mille of a metro line.
    assert stalled == [(approx(920), "CN_Songjiazhuang_Yizhuang")]
