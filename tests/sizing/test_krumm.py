"""Krumm's tables and optimum gradients."""

import dataclasses

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy.optimize import minimize_scalar

import railtraction as rt
from railtraction import Q, resistance, sizing

GRADIENTS = Q([5, 10, 20, 30, 40, 50, 60, 70], "permille")
# By f/a and w_l: his Q/L, w and T.
TABLES = {
    (200, 20): (
        "21.9 13.1 7.0 4.5 3.3 2.5 1.9 1.5",
        "3.7 4.2 5.1 6.1 7.0 7.9 8.8 9.8",
        "1.83 1.52 1.44 1.46 1.54 1.64 1.74 1.89",
    ),
    (300, 20): (
        "34.4 20.8 11.3 7.6 5.6 4.3 3.5 2.9",
        "3.5 3.8 4.4 5.0 5.6 6.2 6.8 7.4",
        "1.82 1.48 1.35 1.31 1.34 1.38 1.42 1.48",
    ),
    (161, 18): (
        "17.3 10.2 5.3 3.4 2.4 1.8 1.3 1.0",
        "3.8 4.3 5.4 6.4 7.4 8.4 9.5 10.5",
        "1.87 1.57 1.50 1.56 1.68 1.84 2.05 2.30",
    ),
    (242, 18): (
        "27.4 16.5 8.9 5.9 4.3 3.3 2.6 2.1",
        "3.5 3.8 4.5 5.2 5.8 6.5 7.2 7.8",
        "1.76 1.47 1.36 1.37 1.42 1.47 1.54 1.63",
    ),
    (150, 20): (
        "15.6 9.2 4.8 3.3 2.1 1.5 1.1 0.8",
        "4.0 4.7 5.9 7.2 8.5 9.8 11.0 12.3",
        "1.91 1.63 1.57 1.65 1.79 1.99 2.24 2.59",
    ),
    (225, 20): (
        "25.0 15.0 8.0 5.3 3.8 2.9 2.3 1.9",
        "3.7 4.0 4.9 5.7 6.5 7.3 8.1 9.0",
        "1.80 1.50 1.39 1.42 1.46 1.53 1.62 1.72",
    ),
    (92, 14): (
        "9.1 5.3 2.5 1.5 0.9 0.5 0.3 0.1",
        "4.1 4.8 6.1 7.5 8.8 10.2 11.5 12.9",
        "2.0 1.78 1.83 2.11 2.60 3.50 5.36 11.92",
    ),
    (138, 14): (
        "14.9 8.8 4.5 2.8 1.9 1.4 1.0 0.7",
        "3.8 4.1 5.0 5.8 6.7 7.6 8.5 9.3",
        "1.87 1.56 1.52 1.60 1.77 1.98 2.26 2.66",
    ),
}
SLIPS = {((150, 20), 0, 3): 3.03, ((300, 20), 2, 0): 1.75}
HIS = [27.00, 33.25, 23.44, 29.14, 23.04, 28.73, 16.02, 20.45]
TRUE = [20.43, 26.14, 17.93, 23.10, 16.97, 21.98, 12.59, 16.52]


def engine(effort, own):
    return sizing.SteepEngine(mass="100 t", resistance=f"{own} kgf/t", adhesion=effort / 1000)


@pytest.mark.parametrize("case", TABLES)
def test_his_tables_follow_but_for_two_slips(case):
    steep = engine(*case)
    ours = steep.load_ratio(GRADIENTS), steep.mean_resistance(GRADIENTS).m_as("kgf/t"), steep.virtual_height(GRADIENTS)
    for column, printed in enumerate(TABLES[case]):
        for row, text in enumerate(printed.split()):
            agrees = ours[column][row] == approx(float(text), rel=0.03, abs=0.5 * 0.1 ** len(text.split(".")[1]))
            if right := SLIPS.get((case, column, row)):
                assert (agrees, ours[column][row]) == (False, approx(right, abs=0.005))
            else:
                assert agrees, (column, row)


@pytest.mark.parametrize(("case", "his", "true"), list(zip(TABLES, HIS, TRUE, strict=True)))
def test_his_optimum_and_the_true_one(case, his, true):
    steep = engine(*case)
    assert steep.optimum_gradient(method="krumm").m_as("permille") == approx(his, abs=0.005)
    assert steep.optimum_gradient().m_as("permille") == approx(true, abs=0.005)
    least = minimize_scalar(lambda i: steep.virtual_height(Q(i, "permille")), bounds=(1, 70), method="bounded")
    assert least.x == approx(true, abs=0.005)


def test_kiesel_for_the_mikado():
    mikado = rt.examples.krumm_engines()[3]
    law = resistance.Kiesel(coupled_axles=4, adhesive_mass=mikado.adhesive_mass)
    assert law.specific("20 km/h", mikado.mass).m_as("kgf/t") == approx(13.8, abs=0.05)


@pytest.mark.parametrize("sand", [False, True])
def test_his_formulas_agree_with_the_forces_and_the_work_of_a_run(sand):
    mikado = dataclasses.replace(rt.examples.krumm_engines()[3], curve_resistance="5 kgf/t")
    load, curve = mikado.trailing_load("4 %", sand=sand), resistance.InverseRadius(500)
    train = rt.examples.krumm_train("Mikado", load, sand=sand)
    case = {"radius": "100 m", "curve_model": curve}
    assert sizing.max_trailing_load(*train.vehicles, speed="20 km/h", gradient="4 %", **case).m == approx(load.m)
    assert sizing.steepest_start(train.vehicles[0], **case).m == approx(mikado.limiting_gradient(sand=sand).m)
    route = rt.Route(length="1 km", speed_limits="20 km/h", gradients="4 %", curves="100 m", curve_model=curve)
    work = rt.simulate(train, route, start_speed="20 km/h", end_speed=None).energy.traction
    assert work.m / (load.m * 9.80665 * 40) == approx(mikado.virtual_height("4 %", sand=sand))


def test_the_boiler_may_limit_what_sand_can_do():
    limited = dataclasses.replace(engine(200, 20), max_effort="25000 kgf")
    assert [limited.limiting_gradient(sand=sand).m_as("permille") for sand in (False, True)] == approx([180, 230])


def test_the_comparison_with_and_without_sand(tmp_path):
    comparison = sizing.compare_engines(rt.examples.krumm_engines(), ["60 permille", "100 permille"])
    table = comparison.table
    assert table.trailing_load.sel(engine="Tank Garratt").values[:, 0] / 1000 == approx([190, 349], abs=0.5)
    beyond = table.sel(engine="Mikado", rail="dry").isel(gradient=1)
    assert (beyond.load_ratio, beyond.virtual_height) == (0, np.inf)
    assert table.krumm_gradient.values[0] * 1000 == approx(HIS[:2], abs=0.005)
    assert "20.4" in repr(comparison) and "Mikado" in comparison._repr_html_()
    table.to_netcdf(tmp_path / "engines.nc")
    assert xr.load_dataset(tmp_path / "engines.nc").identical(table)


def test_his_two_charts():
    comparison = sizing.compare_engines(rt.examples.krumm_engines())
    first, second = comparison.plot_load_ratio(), comparison.plot_virtual_height(units="us")
    assert (len(first.lines), first.lines[0].get_xydata()[0]) == (8, approx([5, 21.875]))
    assert (second.get_xlabel(), second.lines[8].get_xdata()) == ("Gradient [%]", approx([2.043, 2.614], abs=5e-4))


def test_what_cannot_be_answered():
    with pytest.raises(rt.InfeasibleError, match="can haul nothing on 100 permille.*78 permille alone"):
        engine(92, 14).load_ratio(["5 permille", "10 %"])
    with pytest.raises(rt.InputError, match="^gradient"):
        engine(92, 14).virtual_height(0)
    with pytest.raises(rt.InputError, match="could not move itself"):
        engine(10, 14)
    with pytest.raises(rt.InputError, match="a name of its own"):
        sizing.compare_engines(rt.examples.krumm_engines()[:1] * 2)
