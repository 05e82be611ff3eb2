"""Reading a run: times, samples, text and the plot."""

import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from tests.builders import base_route, train_k


@pytest.fixture(scope="module")
def run():
    route = base_route(start="100.1 km", stops=[rt.Stop("105.1 km", dwell="60.5 s", name="$x^$ <b>")], name="<i>")
    return rt.simulate(train_k(length="200 m"), route)


def test_passing_times(run):
    assert run.passing_time("100.2 km").m_as("s") == approx(20)
    assert run.passing_time("101.1 km", part="rear").m_as("s") == approx(80)
    assert run.passing_time(["105.1 km", "105.2 km", "110.1 km"]).m_as("s") == approx([290, 370.5, 640.5])
    with pytest.raises(rt.InputError, match="^position: 110.1 km is not passed"):
        run.passing_time("110.1 km", part="rear")


def test_stops_come_in_the_order_of_travel():
    route = base_route(stops=[rt.Stop("2 km", name="A", dwell="10 s"), rt.Stop("7 km", name="B")]).reversed()
    stops = rt.simulate(train_k(), route).stops
    assert [(stop.name, stop.arrival.m, stop.departure.m) for stop in stops] == [
        ("B", approx(190), approx(190)),
        ("A", approx(480), approx(490)),
    ]


def test_the_trajectory_has_each_second_and_each_change_of_phase(run):
    trajectory = run.trajectory
    assert trajectory.time.values == approx(sorted([*range(641), 350.5, 390.5, 600.5, 640.5]))
    assert trajectory.phase.sel(time=[39, 40, 250, 290, 350.5], method="nearest").values.tolist() == [
        *("accelerate", "cruise", "brake", "dwell", "accelerate")
    ]
    assert all(
        values.attrs["units"] and values.attrs["long_name"]
        for name, values in trajectory.variables.items()
        if name != "phase"
    )


def test_samples_by_time_and_by_length(run):
    assert run.sample(step="0.25 s").speed.sel(time=10.25) == approx(5.125)
    by_length = run.sample(step="300 m")
    assert by_length.position.values[[0, 1, -1]] == approx([100_100, 100_400, 110_100])
    assert by_length.speed[1] == approx(np.sqrt(300))
    for arguments in ({}, {"step": "1 kg"}, {"step": "1e-9 s"}, {"positions": ["5 km"]}):
        with pytest.raises(rt.InputError):
            run.sample(**arguments)


def test_a_run_pickles(run):
    twin = pickle.loads(pickle.dumps(run))
    assert twin.energy == run.energy
    assert twin.trajectory.identical(run.trajectory)


def test_text(run):
    assert "0:10:40.5" in repr(run)
    assert "44.4 kWh" in repr(run.energy)
    assert "&lt;i&gt;" in run._repr_html_()


def test_the_plot_shows_phases_and_stops(run):
    ax = run.plot(units="us")
    ax.figure.canvas.draw()
    lines = {line.get_label(): line for line in ax.lines}
    assert np.nanmax(lines["cruise"].get_ydata()) == approx(20 / 0.44704)
    assert {"limit", "accelerate", "brake"} < set(lines)
    assert (ax.get_xlabel(), len(ax.texts)) == ("Position [mi]", 1)


def test_threads_give_the_same_runs():
    train, route = rt.examples.regional_train(), rt.examples.valley_line()
    winds = [f"{wind} km/h" for wind in range(40)]

    def time(wind):
        return rt.simulate(train, route, headwind=wind).time

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(time, winds)) == [time(wind) for wind in winds]


def test_a_law_used_beyond_its_table_warns():
    class Curve:
        def force(self, speed):
            return rt.Q("2000 kN")

    route = dataclasses.replace(base_route(), length="100 km", speed_limits="160 m/s")
    with pytest.warns(rt.RangeWarning, match="540 km/h"):
        rt.simulate(train_k(effort=Curve()), route)
