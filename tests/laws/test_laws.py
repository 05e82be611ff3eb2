import dataclasses
import math

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from railtraction import adhesion, braking, resistance, traction
from tests.builders import base_route, train_k


def test_davis_gives_the_textbooks_figures():
    wagon = resistance.Davis("freight_wagon", axles=4, frontal_area="6 m^2")
    assert wagon.specific("32 km/h", "80 t").m_as("kgf/t") == approx(1.8273, abs=5e-5)
    assert wagon.force("32 km/h", "80 t").m_as("kgf") == approx(80 * 1.8273, abs=4e-3)
    assert wagon.coefficients("80 t").force("32 km/h", "1 t").m_as("kgf") == approx(80 * 1.8273, abs=4e-3)


@pytest.mark.parametrize(("tons", "constant"), [(15, 1.3 + 29 / 15), (4, 9.4 / 2 + 12.5 / 4)])
def test_davis_agrees_with_the_1926_form(tons, constant):
    coach = resistance.Davis("coach", axles=4, frontal_area="110 ft^2")
    expected = constant + 0.03 * 60 + 0.00034 * 110 * 60**2 / (4 * tons)
    assert coach.specific("60 mph", f"{4 * tons} short_ton").m_as("lbf/short_ton") == approx(expected, rel=2e-3)


def test_desdovits_on_straight_track_and_either_hand():
    assert resistance.Desdovits().specific(rt.Q([250, -250, 0], "m"), "1 m").m_as("kgf/t") == approx([2, 2, 0])


def test_nouvion():
    speeds = np.array([0, 40, 160])
    coupled = adhesion.Nouvion(0.35, coupled=True).coefficient(rt.Q(speeds, "km/h"))
    assert coupled == approx(0.35 * (8 + 0.1 * speeds) / (8 + 0.18 * speeds))


def test_the_three_ranges_of_constant_power():
    curve = traction.ConstantPower("200 kN", "2 MW", weakening_speed="20 m/s")
    assert curve.force(rt.Q([0, 10, 16, 20, 40], "m/s")).m_as("kN") == approx([200, 200, 125, 100, 25])


def test_a_table_is_level_before_its_first_point():
    curve = traction.Table(rt.Q([10, 20], "m/s"), rt.Q([100, 60], "kN"))
    assert curve.force(rt.Q([0, 15, 40], "m/s")).m_as("kN") == approx([100, 80, 30])


def test_laws_keep_shape_and_coordinates():
    law = resistance.Davis("locomotive", axles=6, frontal_area="8 m^2")
    speed = xr.DataArray([0.0, 32.0], {"case": ["rest", "run"]}, attrs={"units": "km/h"})
    mass = xr.DataArray([80.0, 100.0], {"load": [0, 20]}, attrs={"units": "t"})
    specific = law.specific(speed, mass)
    assert specific.sel(case="run", load=20) == approx(2.1108, abs=5e-5)
    assert specific.units == "kgf/t"
    assert law.force(rt.Q(np.ones((2, 3)), "m/s"), "100 t").shape == (2, 3)
    assert adhesion.Constant(0.2).coefficient(speed).case.values.tolist() == ["rest", "run"]
    with pytest.raises(rt.InputError, match="speed and mass"):
        law.force(rt.Q([1, 2], "m/s"), rt.Q([1, 2, 3], "t"))
    with pytest.raises(rt.InputError, match="^speed"):
        law.force("-1 m/s", "100 t")


@pytest.mark.parametrize(
    ("unit", "scale"),
    [
        ("daN/t", 1),
        ("N/t", 10),
        ("kg/t", 1 / 0.980665),
        ("N/kN", 1 / 0.980665),
        ("permille", 1 / 0.980665),
        ("lbf/short_ton", 2 / 0.980665),
    ],
)
def test_a_law_by_weight_takes_the_usual_units(unit, scale):
    printed = resistance.ByWeight.from_formula(scale, 0.01 * scale, 0.0002 * scale, unit=unit, speed_unit="km/h")
    written = resistance.ByWeight(
        f"{scale} {unit}", f"{0.036 * scale} {unit}/(m/s)", f"{0.0002 * scale} {unit}/(km/h)^2"
    )
    assert [law.force("100 km/h", "1000 t").m_as("kN") for law in (printed, written)] == approx([40, 40])


def test_sauthoff_is_the_same_by_the_coach_and_by_the_rake():
    rake = resistance.Sauthoff(coaches=8, whole_rake=True).force("100 km/h", "400 t")
    assert (8 * resistance.Sauthoff(coaches=8).force("100 km/h", "50 t")).m == approx(rake.m)


def test_roeckl_steps_at_300_m_and_refuses_its_pole():
    law = resistance.Roeckl()
    assert law.specific(rt.Q([0, 300, -280], "m")).m_as("kgf/t") == approx([0, 650 / 245, 2])
    for ask in (
        lambda: law.specific("30 m"),
        lambda: law.specific(["500 m", "-20 m"]),
        lambda: rt.simulate(train_k(), base_route(curves="25 m", curve_model=law)),
    ):
        with pytest.raises(rt.InputError, match="pole at 30 m"):
            ask()


@pytest.mark.parametrize(
    "ask",
    [
        lambda: resistance.Roeckl().specific("400 m", "1 m"),
        lambda: adhesion.Table([0, "50 km/h"], [0.3, 0.2]).coefficient("60 km/h"),
        lambda: adhesion.InCurves(["200 m"], [0.8]).factor("150 m"),
        lambda: traction.TorqueCurve(["100 rpm"], ["1 kN*m"], gearing=traction.Gearing(4, "1 m")).force("60 km/h"),
    ],
)
def test_a_law_outside_its_range_warns_at_the_callers_line(ask):
    with pytest.warns(rt.RangeWarning) as caught:
        ask()
    assert caught[0].filename == __file__


def test_starting_resistance_acts_in_a_run_as_it_does_alone():
    law, drag = resistance.Starting(), resistance.SNCF("wagon_10t")
    vehicle = dataclasses.replace(train_k(drag=drag).vehicles[0], starting_resistance=law)
    samples = rt.simulate(dataclasses.replace(train_k(), vehicles=[vehicle]), base_route()).sample(step="0.5 s")
    moving = samples.isel(time=slice(0, 20))
    assert moving.resistance[0] == approx(12e3)
    assert moving.resistance.values == approx(law.force(moving.speed, "400 t", drag).values)


def test_a_published_range_of_adhesion_has_two_ends():
    assert [adhesion.StartingValue("steam_sanded", upper=upper).mu0 for upper in (False, True)] == [0.2, 0.3]


def test_nussbaum_takes_a_function_of_single_numbers():
    law = adhesion.Nussbaum(0.3, wheel_diameter="2 m", ratio=lambda speed, diameter: math.exp(-speed / 50 / diameter))
    assert law.coefficient(["0 km/h", "100 km/h"]) == approx([0.3, 0.3 / math.e])


def test_hertz_agrees_with_the_tabulated_ellipse():
    # Whittemore and Petrenko's table has m = 1.486 and n = 0.717 at 60°, where one radius is three times the other.
    size = (3 * 1e5 * 1.82 / 210e9 / (2 * (1 / 0.2 + 1 / 0.6))) ** (1 / 3)
    expected = 1.5e5 / (math.pi * 1.486 * 0.717 * size**2)
    for rail, wheel in (("200 mm", "600 mm"), ("600 mm", "200 mm")):
        assert braking.HertzContact(rail_radius=rail).pressure("100 kN", wheel).m == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (resistance.SachsGerber, "supply a, k, b, c, d, axles, frontal_area"),
        (lambda: resistance.SachsGerber(a=1, k=0, b=0, c=0, axles=4, frontal_area="9 m^2"), "supply d\\. "),
        (lambda: adhesion.Nussbaum(0.3), "no default; supply wheel_diameter, and as ratio a function"),
        (lambda: adhesion.Nussbaum(0.3, wheel_diameter="1 m", ratio=0.9), "Nussbaum.ratio"),
        (
            lambda: adhesion.Nussbaum(0.3, wheel_diameter="1 m", ratio=lambda v, d: -v).coefficient("1 m/s"),
            "at 3.6 km/h",
        ),
        (lambda: resistance.SNCF("wagon_25t"), "supply constant and divisor"),
        (lambda: resistance.SNCF("bogie_coach", divisor=3600), "ByWeight"),
        (lambda: resistance.SNCF("locomotive"), "SNCF.axles"),
        (lambda: resistance.Sauthoff(coaches=4, axles=6), "Sauthoff.axles"),
        (lambda: resistance.Kiesel(coupled_axles=4, adhesive_mass="60 t").force(0, "50 t"), "Kiesel.adhesive_mass"),
        (lambda: resistance.ByWeight("1 kgf/t", "1 kgf/t"), "ByWeight.b"),
        (lambda: resistance.ByWeight("1 kgf/t", "-1 kgf/t/(km/h)"), "ByWeight.b.*negative"),
        (lambda: resistance.ByWeight.from_formula(1, unit="lbf/ton", speed_unit="mph"), "^unit.*ambiguous"),
        (lambda: resistance.InverseRadius("italy"), "InverseRadius.k.*'Italy'"),
        (resistance.Inertia, "either a service"),
        (lambda: adhesion.Table([0, "9 m/s"], [0.3]), "Table.values"),
        (lambda: adhesion.Table([0], [30]), r"Table.values\[0\]"),
        (lambda: adhesion.InCurves(["500 m", "200 m"], [1, 0.8]), "InCurves.radii"),
        (lambda: braking.Shoes(8, "20 kN", 0.3), "Shoes.friction"),
        (braking.HertzContact, "rail_radius"),
    ],
)
def test_a_law_says_what_to_supply(build, message):
    with pytest.raises(rt.InputError, match=message):
        build()
