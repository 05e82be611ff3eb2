"""A study gathers whatever a function returns."""

import threading
from typing import NamedTuple

import numpy as np
import pint
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from tests.builders import base_route, train_k


def journey(force, limit="20 m/s", gradient=0):
    run = rt.simulate(train_k(force=force), base_route(speed_limits=limit, gradients=gradient))
    return {"time": run.time.to("min"), "energy": run.energy.traction.to("kWh")}


@pytest.mark.parametrize("workers", [None, 3])
def test_quantities_come_back_in_si_under_their_labels(workers, tmp_path):
    table = rt.study(journey, force=["100 kN", "0.2 MN"], limit=rt.Q([36, 72, 90], "km/h"), workers=workers)
    assert (table.time.dims, table.time.units, table.energy.units) == (("force", "limit"), "s", "J")
    assert (table.force.values.tolist(), table.force.units) == ([1e5, 2e5], "N")
    expected = 1e4 / table.limit + table.limit * (2e5 / table.force + 1)
    assert float(abs(table.time - expected).max()) < 1e-8
    assert table.energy.isel(force=0).values == approx(2e5 * np.array([10, 20, 25]) ** 2)
    table.to_netcdf(tmp_path / "table.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "table.nc"), table)


def test_data_arrays_vary_together_and_arrive_as_quantities():
    force = xr.DataArray([100, 200], dims="draw", attrs={"units": "kN"})
    limit = xr.DataArray([36, 72], dims="draw", attrs={"units": "kmph"})
    assert rt.study(journey, force=force, limit=limit).time.values == approx([1030, 540])


def test_what_each_kind_of_axis_passes_and_how_it_is_labelled():
    seen, train = [], rt.examples.regional_train()
    table = rt.study(
        lambda **case: seen.append(case) or 1,
        count=np.array([3]),
        text=["wet"],
        wind=[0, "36 km/h"],
        named={"old": train},
        train=[train],
        thing=[(1, 2)],
        limit=[None, "5 m"],
        flag=[True],
        fixed=train,
        constant="2 km",
    )
    passed = {"count": 3, "text": "wet", "wind": 0, "named": train, "train": train, "thing": (1, 2), "limit": None}
    assert seen[0] == passed | {"flag": True, "fixed": train, "constant": "2 km"}
    assert type(seen[0]["count"]) is int
    labels = {name: table[name].values.tolist() for name in table.coords}
    assert labels == {
        **{"count": [3], "text": ["wet"], "wind": approx([0, 10]), "named": ["old"], "train": ["Regional train"]},
        **{"thing": [0], "limit": ["None", "5 m"], "flag": [True], "fixed": "Regional train", "constant": 2000},
    }


class Pair(NamedTuple):
    first: object
    second: object


@pytest.mark.parametrize(
    ("returned", "name", "value", "unit"),
    [
        (2.5, "result", 2.5, "1"),
        (rt.Q("20 degC"), "result", 293.15, "K"),
        (rt.Q("5 %"), "result", 0.05, "1"),
        (rt.Q("3 ohm/km"), "result", 0.003, "ohm/m"),
        (rt.Q(36, "m^3/h"), "result", 0.01, "m**3/s"),
        (pint.UnitRegistry().Quantity(2.0, "kN"), "result", 2000, "N"),
        (rt.Q([1, 2], "kV"), "result", [1000, 2000], "V"),
        ([rt.Q("1 kV"), rt.Q("2 V")], "result", [1000, 2], "V"),
        (Pair(1, rt.Q("2 kW")), "second", 2000, "W"),
        ((1, rt.Q("2 kW")), "result_1", 2000, "W"),
        ({"pair": Pair(1, rt.Q("2 kW"))}, "pair_second", 2000, "W"),
        (xr.DataArray([4.0], dims="x", name="drop", attrs={"units": "kV"}), "drop", [4], "kV"),
    ],
)
def test_each_kind_of_result(returned, name, value, unit):
    gathered = rt.study(lambda case: returned, case=[7])[name].sel(case=7)
    assert (gathered.values, gathered.units) == (approx(np.array(value)), unit)


def test_the_energy_of_a_run_is_gathered_whole():
    table = rt.study(lambda mass: rt.simulate(train_k(mass=mass), base_route()).energy, mass=["400 t", "200 t"])
    assert table.friction_braking.values == approx([80e6, 40e6])


def test_datasets_of_different_sizes_are_joined_on_their_labels(tmp_path):
    def substations(spacing):
        places = np.arange(0, 13, spacing)
        return xr.Dataset(
            {"power": ("position", 10.0 * places, {"units": "W"}), "rank": ("order", np.arange(len(places)))},
            {"position": ("position", places, {"units": "m"}), "label": ("position", [f"S{at}" for at in places])},
        )

    table = rt.study(substations, spacing=[6, 4])
    assert table.position.values.tolist() == [0, 4, 6, 8, 12]
    np.testing.assert_array_equal(table.power, [[0, np.nan, 60, np.nan, 120], [0, 40, np.nan, 80, 120]])
    np.testing.assert_array_equal(table["rank"], [[0, 1, 2, np.nan], [0, 1, 2, 3]])
    assert table.coords["label"].values[0].tolist() == ["S0", "", "S6", "", "S12"]
    table.to_netcdf(tmp_path / "table.nc")


def test_a_supply_against_headway_and_spacing(tmp_path):
    def substations(headway, spacing):
        timetable = rt.Timetable.regular(train_k(), base_route(), headway=headway, start="07:00", end="07:20")
        places = rt.Q(np.arange(0, 10.1, spacing.m_as("km")), "km")
        network = rt.supply.Network(
            nominal_voltage="3000 V",
            length="10 km",
            contact_resistance="0.03 ohm/km",
            rail_resistance="0.01 ohm/km",
            substations=[rt.supply.Substation(at, no_load_voltage="3300 V", resistance="0.02 ohm") for at in places],
        )
        run = rt.supply.simulate(network, timetable, step="10 s")
        return {"energy": run.energy, "trains": len(timetable.services), "substations": run.substations}

    table = rt.study(substations, headway=["5 min", "10 min"], spacing=rt.Q([5, 10], "km"), workers=2)
    assert (table.energy_drawn / table.trains).values == approx(np.full((2, 2), 80e6), rel=1e-4)
    assert table.current.notnull().any("time").sum("substation").values.tolist() == [[3, 2], [3, 2]]
    table.to_netcdf(tmp_path / "table.nc")


def test_a_study_of_sweeps_keeps_both_statuses():
    table = rt.study(lambda force: rt.sweep(train_k(force=force), base_route(), effort_factor=[0, 1]), force=["200 kN"])
    assert (table.status.values.tolist(), table.study_status.values.tolist()) == ([["stalled", "ok"]], ["ok"])


def test_a_case_that_fails_gets_a_status_and_its_message():
    def attempt(gradient):
        if gradient == "1 %":
            raise rt.SupplyError("no voltage")
        if gradient == "2 %":
            rt.simulate(train_k(), base_route(), start_speed="50 m/s")
        return journey("200 kN", gradient=gradient)

    table = rt.study(attempt, gradient=["9 %", 0, "1 %", "2 %"])
    assert table.status.values.tolist() == ["stalled", "ok", "failed", "infeasible"]
    assert table.time.values == approx([np.nan, 540, np.nan, np.nan], nan_ok=True)
    assert table.reason.values[0].startswith("The train stalls at 0 km")
    assert list(rt.study(attempt, gradient=["9 %"])) == ["status", "reason"]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_fault_in_the_function_stops_the_study_and_names_the_case(workers):
    with pytest.raises(ZeroDivisionError) as caught:
        rt.study(lambda x: 1 / x, x=range(-50, 50), workers=workers)
    assert caught.value.__notes__ == ["In the case x=0."]
    assert not [thread for thread in threading.enumerate() if thread.name == "railtraction"]


def test_by_default_the_function_stays_in_the_callers_thread():
    assert (rt.study(lambda x: threading.current_thread() is threading.main_thread(), x=range(20)).result).all()


@pytest.mark.parametrize(
    ("function", "axes", "message"),
    [
        (3, {}, "function: 3 cannot be called"),
        (journey, {"forse": ["1 kN"]}, "function: missing a required argument: 'force'"),
        (journey, {"force": []}, "force: it is empty"),
        (journey, {"force": {"1 kN", "2 kN"}}, "force: .* give a list"),
        (journey, {"force": [100]}, "has no unit"),
        (lambda x: None, {"x": [1]}, "function: it returned None"),
        (lambda x: [[1], [1, 2]], {"x": [1]}, "function: it returned"),
        (lambda x: rt.simulate(train_k(), base_route()), {"x": [1]}, "function: it returned Run"),
        (lambda x: {"x": 1}, {"x": [1]}, "x: both a result and an argument"),
        (lambda x: rt.Q(1, x), {"x": ["m", "s"]}, "'m' in one case and in 's' in another"),
        (lambda x: np.ones((2,) * x), {"x": [1, 2]}, "has the dimensions"),
    ],
)
def test_bad_input_is_named(function, axes, message):
    with pytest.raises(rt.InputError, match=message):
        rt.study(function, **axes)
