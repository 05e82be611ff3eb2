"""A sweep's cases are single runs, under labelled dimensions."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from tests.builders import G, base_route, train_k
from tests.studies.equivalents import NUMBERS, difference, mixed_train, single_run

LINE = rt.examples.valley_line()
VALUES = {
    "mass_factor": [0.7, 1.0, 1.3],
    "effort_factor": [0.6, 1.4],
    "resistance_factor": [0.0, 0.5, 2.0],
    "adhesion_factor": [0.7, 1.5],
    "deceleration": ["0.3 m/s^2", "0.9 m/s^2"],
    "max_speed": ["70 km/h", "160 km/h"],
    "dwell": [0, "2 min"],
    "headwind": ["-30 km/h", "50 km/h"],
    "start_speed": [0, "40 km/h"],
    "end_speed": [0, "30 km/h"],
}


def require_equal(differences):
    assert max(differences) < 1e-9


@pytest.mark.parametrize("mass_model", ["strip", "point"])
@pytest.mark.parametrize("name", VALUES)
def test_each_parameter_gives_the_single_run(name, mass_model):
    table = rt.sweep(mixed_train(), LINE, mass_model=mass_model, **{name: VALUES[name]})
    assert np.ptp(table.running_time.values) > 0.1
    runs = [single_run(mass_model=mass_model, **{name: value}) for value in VALUES[name]]
    require_equal([difference(table.isel({name: place}), run) for place, run in enumerate(runs)])


def test_a_load_adds_adhesion_only_where_no_trailer_could_carry_it():
    unit = train_k(mass="100 t", force="900 kN", adhesion=rt.adhesion.Constant(0.2))
    wagon = rt.Vehicle(mass="300 t", length=0, resistance=rt.resistance.Quadratic(0))
    hauled = dataclasses.replace(unit, vehicles=[*unit.vehicles, wagon])
    table = rt.sweep({"unit": unit, "hauled": hauled}, base_route(), mass_factor=[1, 2])
    assert table.running_time.values == approx(520 + 10 / (G * np.array([[0.2, 0.2], [0.05, 0.025]])))


def random_draws(count, seed=0):
    random = np.random.default_rng(seed)
    factors = {name: xr.DataArray(random.uniform(0.8, 1.25, count), dims="draw") for name in list(VALUES)[:4]}
    spans = {"deceleration": (0.3, 1, "m/s^2"), "max_speed": (80, 160, "km/h"), "dwell": (0, 2, "min")}
    return factors | {
        name: xr.DataArray(random.uniform(low, high, count), dims="draw", attrs={"units": unit})
        for name, (low, high, unit) in (spans | {"headwind": (-20, 20, "m/s")}).items()
    }


def test_data_arrays_that_share_a_dimension_vary_together():
    draws = random_draws(25)
    table = rt.sweep(mixed_train(), LINE, **draws)
    assert table.sizes == {"draw": 25}
    assert table.max_speed.values == approx(draws["max_speed"].values / 3.6)
    differences = []
    for draw in range(25):
        case = {name: each.values[draw] for name, each in draws.items()}
        case |= {name: rt.Q(case[name], each.units) for name, each in draws.items() if each.attrs}
        differences.append(difference(table.isel(draw=draw), single_run(**case)))
    require_equal(differences)


@pytest.mark.parametrize("workers", [2, 3, 16])
def test_the_number_of_workers_changes_nothing(workers):
    arguments = {"train": mixed_train(), "route": {"up": LINE, "down": LINE.reversed()}, **random_draws(150)}
    xr.testing.assert_identical(rt.sweep(**arguments, workers=workers), rt.sweep(**arguments, workers=1))


def test_closed_forms_lie_under_their_labels():
    trains = {"strong": train_k(force="400 kN"), "K": train_k()}
    routes = {"short": base_route(), "long": base_route(length="20 km")}
    wide = xr.DataArray([[1.0, 2.0, 3.0], [0.5, 1.5, 2.5]], coords={"day": ["dry", "wet"], "load": [0, 50, 100]})
    table = rt.sweep(trains, routes, deceleration=rt.Q([0.5, 1], "m/s^2"), mass_factor=wide, effort_factor=wide.T**2)
    assert table.running_time.dims == ("train", "route", "deceleration", "day", "load")
    force, length = xr.DataArray([4e5, 2e5], dims="train"), xr.DataArray([1e4, 2e4], dims="route")
    expected = length / 20 + 10 * 4e5 / (force * wide) + 10 / table.deceleration
    assert float(abs(table.running_time - expected).max()) < 1e-8
    assert table.traction_energy.sel(train="K", route="long", day="wet", load=50).values == approx(1.5 * 80e6)


def test_one_value_makes_no_dimension():
    table = rt.sweep(train_k(), base_route(), mass_factor=2, headwind="36 km/h", end_speed=None, dwell=None)
    assert (table.sizes, float(table.running_time), float(table.headwind)) == ({}, approx(540), approx(10))
    assert float(rt.sweep(train_k(), base_route()).running_time) == approx(540)


@pytest.mark.parametrize(
    "factors",
    [
        (1, 2),
        range(1, 3),
        np.array([1, 2]),
        pd.Series([1.0, 2.0]),
        rt.Q([100, 200], "%"),
        xr.DataArray([1, 2], dims="mass_factor"),
        xr.DataArray([100, 200], dims="mass_factor", attrs={"units": "%"}),
    ],
)
def test_every_kind_of_row_serves(factors):
    table = rt.sweep(train_k(), base_route(), mass_factor=factors)
    assert table.running_time.sel(mass_factor=[1, 2]).values == approx([540, 560])


def test_a_case_that_fails_says_why_and_stops_no_other():
    hill = base_route(gradients="20 permille")
    descent = base_route(gradients="-40 permille")
    train = train_k(brake=rt.Brake(force="200 kN"))
    heaviest = 200e3 / (400e3 * G * 0.02)
    factors = [1, 1.01 * heaviest, 0.9]
    table = rt.sweep(train, {"hill": hill, "descent": descent}, mass_factor=factors, start_speed=[0, "30 m/s"])
    at_rest = table.sel(start_speed=0)
    assert at_rest.status.values.tolist() == [["ok", "stalled", "ok"], ["ok", "infeasible", "ok"]]
    assert "brakes" in at_rest.reason.values[1, 1]
    assert "too fast" in table.reason.values[0, 0, 1]
    for name in NUMBERS:
        assert (table[name].isnull() == (table.status != "ok")).all()
    assert ((table.reason == "") == (table.status == "ok")).all()


def test_the_table_saves_to_netcdf(tmp_path):
    table = rt.sweep({"a": mixed_train()}, LINE, mass_factor=[1, 9], headwind=random_draws(3)["headwind"], dwell="1 s")
    assert all({"units", "long_name"} <= set(table[name].attrs) for name in [*NUMBERS, "mass_factor", "headwind"])
    table.to_netcdf(tmp_path / "table.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "table.nc"), table)


def test_the_inputs_are_left_as_they_were():
    train, draws = mixed_train(), random_draws(3)
    before = rt.simulate(train, LINE).time
    rt.sweep(train, LINE, **draws)
    assert rt.simulate(train, LINE).time == before
    xr.testing.assert_identical(xr.Dataset(draws), xr.Dataset(random_draws(3)))


def test_an_own_law_reaches_a_raised_top_speed():
    class Rising:
        def force(self, speed):
            return rt.Q(1e5 + 100 * speed.m_as("m/s") ** 2, "N")

    def train(top):
        vehicle = dataclasses.replace(train_k(effort=Rising()).vehicles[0], max_speed=top)
        return dataclasses.replace(train_k(), vehicles=[vehicle])

    table = rt.sweep(train("5 m/s"), base_route(), max_speed=["10 m/s", "18 m/s"])
    for place, top in enumerate(["10 m/s", "18 m/s"]):
        assert difference(table.isel(max_speed=place), rt.simulate(train(top), base_route())) < 1e-6


def test_a_law_used_beyond_its_end_warns():
    class Level:
        def force(self, speed):
            return rt.Q(4e5 + 0 * speed.m, "N")

    with pytest.warns(rt.RangeWarning, match="laws ends at 540 km/h"):
        rt.sweep(train_k(effort=Level()), base_route(length="90 km", speed_limits="160 m/s"), effort_factor=[0, 1])


@pytest.mark.parametrize("idle", [{"dwell": ["1 s"]}, {"adhesion_factor": [0.5]}])
def test_a_parameter_with_nothing_to_act_on_warns(idle):
    with pytest.warns(UserWarning, match=f"{next(iter(idle))} changes nothing"):
        rt.sweep(train_k(), base_route(), **idle)


def along(values, dim="draw", **labels):
    return xr.DataArray(values, dims=dim, coords=labels)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mass_facter": [1]}, "did you mean 'mass_factor'"),
        ({"mass_facter": None}, "did you mean 'mass_factor'"),
        ({"mass_factor": [1, 0]}, "mass_factor: 0 must be above 0"),
        ({"mass_factor": np.array([1, np.nan])}, "mass_factor: nan"),
        ({"mass_factor": np.ma.masked_equal([1, 2], 2)}, "mass_factor"),
        ({"mass_factor": ["heavy"]}, "mass_factor: 'heavy'"),
        ({"mass_factor": [True]}, "mass_factor: True"),
        ({"mass_factor": []}, "mass_factor: it is empty"),
        ({"mass_factor": np.ones((2, 2))}, "mass_factor: give a flat list"),
        ({"mass_factor": rt.Q([1], "t")}, "mass_factor: .* not the unit"),
        ({"effort_factor": -1}, "effort_factor: -1 must be at least 0"),
        ({"headwind": [0, 20]}, "headwind: 20 has no unit"),
        ({"headwind": along([0.0, 20.0])}, "headwind: the DataArray has no unit"),
        ({"deceleration": [0]}, "deceleration: .* above zero"),
        ({"mass_factor": along([1, 2]), "effort_factor": along([1])}, "effort_factor: it has 1 values along 'draw'"),
        ({"mass_factor": along([1, 2], draw=[0, 1]), "effort_factor": along([1, 2], draw=[1, 0])}, "differs"),
        ({"mass_factor": along([1], "status")}, "status: both a result"),
        ({"mass_factor": along([1], "effort_factor"), "effort_factor": 1}, "effort_factor: a DataArray has"),
        ({"mass_factor": np.ones(20_000), "effort_factor": np.ones(20_000)}, "share a dimension"),
        ({"train": [train_k()]}, "train: .* give a mapping"),
        ({"train": {}}, "train: it is empty"),
        ({"route": {"a": 3}}, r"route\['a'\]"),
        ({"driving": "fast"}, "driving"),
        ({"mass_model": "rigid"}, "mass_model"),
        ({"workers": 0}, "workers"),
        ({"client": "cluster"}, "client"),
        ({"progress": "yes"}, "progress"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(rt.InputError, match=message):
        rt.sweep(**{"train": train_k(), "route": base_route(), **arguments})
