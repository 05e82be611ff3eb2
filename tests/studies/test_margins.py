"""Margins and ways of driving in a sweep."""

import dataclasses

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from railtraction import driving
from tests.builders import base_route, train_k
from tests.studies.equivalents import difference, mixed_train, single_run

LINE = rt.examples.valley_line()
TIMED = [name for name in driving.__all__ if "margin" in getattr(getattr(driving, name), "__dataclass_fields__", ())]
WITH_STOP = base_route(stops=[rt.Stop("5 km", dwell="60 s")])


@pytest.mark.parametrize("margins", [[0, "4 %", "12 %"], ["90 s"], ["5 min/100 km"]])
@pytest.mark.parametrize("name", TIMED)
def test_a_margin_gives_the_single_run(name, margins):
    strategy = getattr(driving, name)
    table = rt.sweep(mixed_train(), LINE, driving=strategy, margin=margins, headwind="20 km/h", dwell="30 s")
    for place, margin in enumerate(margins):
        run = single_run(driving=strategy(margin=margin), headwind="20 km/h", dwell="30 s")
        assert difference(table.isel(margin=place), run) < 1e-9


def test_a_margin_is_stretched_by_default_and_spares_the_dwell():
    table = rt.sweep(train_k(), WITH_STOP, margin=rt.Q([0, 10], "%"), dwell=["60 s", "100 s"])
    assert table.running_time.values == approx(np.array([[640, 680], [698, 738]]))
    assert table.top_speed.values[:, 0] == approx([20, 20 / 1.1])
    assert (table.margin.values, table.margin.units) == (approx([0, 0.1]), "1")


@pytest.mark.parametrize(
    ("margin", "added", "unit"),
    [
        ("10 %", 54, "1"),
        (xr.DataArray([10], dims="draw", attrs={"units": "%"}), 54, "1"),
        (xr.DataArray([1.5], dims="draw", attrs={"units": "min"}), 90, "s"),
        (rt.Q([3], "s/km"), 30, "s/m"),
        (np.array(["5 min/100 km"]), 30, "s/m"),
    ],
)
def test_every_kind_of_margin(margin, added, unit):
    table = rt.sweep(train_k(), base_route(), margin=margin)
    assert (table.running_time.item(), table.margin.units) == (approx(540 + added), unit)


def test_strategies_keep_their_own_time_unless_a_margin_replaces_it():
    ways = {
        "flat out": driving.Fastest(),
        "cap": driving.SpeedCap(time="600 s"),
        "slow": driving.Stretched(margin="5 %"),
    }
    table = rt.sweep(train_k(), base_route(), driving=ways, mass_factor=[1, 5])
    assert table.running_time.values == approx(np.array([[540, 620], [600, np.nan], [567, 651]]), nan_ok=True)
    assert float(table.top_speed[1, 0]) == approx(17.712, abs=5e-4)
    assert (table.status.values[1, 1], "cannot meet the time" in table.reason.values[1, 1]) == ("infeasible", True)
    assert rt.sweep(train_k(), base_route(), driving=ways, margin="10 %").running_time.values == approx([540, 594, 594])


@pytest.mark.parametrize("margin", ["10 %", "2.9 s/km"])
def test_arrivals_are_honoured_and_failures_stop_nothing(margin):
    route = dataclasses.replace(WITH_STOP, stops=[rt.Stop("5 km", dwell="60 s", arrival="300 s")])
    table = rt.sweep(train_k(), route, margin=margin, effort_factor=[1, 0.5, 0])
    assert table.status.values.tolist() == ["ok", "infeasible", "stalled"]
    assert float(table.running_time[0]) == approx(360 + 290 + (29 if "%" in margin else 14.5))


def test_the_number_of_workers_changes_nothing():
    arguments = {"driving": {name: getattr(driving, name) for name in TIMED}, "margin": rt.Q([2, 5, 9], "%")}
    tables = [rt.sweep(mixed_train(), LINE, mass_factor=[0.9, 1.1], workers=count, **arguments) for count in (1, 3)]
    xr.testing.assert_identical(*tables)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"margin": [0.07]}, "margin: 0.07 has no unit"),
        ({"margin": np.array([0.07])}, r"write it like rt.Q\(\[3, 7\], '%'\)"),
        ({"margin": xr.DataArray([0.07], dims="draw")}, "assign_attrs"),
        ({"margin": ["7 %", "90 s"]}, "different kinds"),
        ({"margin": rt.Q([-1], "%")}, "not be negative"),
        ({"margin": []}, "margin: it is empty"),
        ({"margin": "7 %", "driving": driving.Fastest()}, "cannot spend a margin"),
        ({"driving": driving.Stretched}, "driving: .* will not do"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(rt.InputError, match=message):
        rt.sweep(train_k(), base_route(), **arguments)
