import numpy as np
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from railtraction import adhesion, resistance, traction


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


def test_each_record_reaches_its_laws_docstring():
    for record in rt.catalogue.records():
        family, name = record.law.split(".")
        assert f"Status: {record.status}" in getattr(getattr(rt, family), name).__doc__
    assert len(rt.catalogue.table()) == len(rt.catalogue.records()) > 10
