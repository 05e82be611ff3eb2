"""Every law in the catalogue against a value worked from its printed form, in metric and in US units."""

import dataclasses
import math
import pickle
from typing import Any, NamedTuple

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from railtraction import adhesion, braking, resistance, traction
from tests.builders import G

LBF, SHORT_TON, MILE, FOOT = 4.4482216152605, 907.18474, 1609.344, 0.3048
# Each metric unit, with its US counterpart and how many of those it holds.
US = {
    "km/h": ("mph", 1000 / MILE),
    "t": ("short_ton", 1000 / SHORT_TON),
    "m": ("ft", 1 / FOOT),
    "m^2": ("ft^2", 1 / FOOT**2),
    "kN": ("lbf", 1000 / LBF),
    "kW": ("hp", 1000 / (550 * FOOT * LBF)),
    "kgf/t": ("lbf/short_ton", 2),
    "kgf/t/(km/h)": ("lbf/short_ton/mph", 2 * MILE / 1000),
    "kgf/t/(km/h)^2": ("lbf/short_ton/mph^2", 2 * (MILE / 1000) ** 2),
    "kN/(km/h)": ("lbf/mph", MILE / LBF),
    "kN/(km/h)^2": ("lbf/mph^2", MILE**2 / 1000 / LBF),
    "N/(m/s)^2": ("lbf/mph^2", (MILE / 3600) ** 2 / LBF),
    "kN*m": ("lbf*ft", 1000 / LBF / FOOT),
    "m/s^2": ("mph/s", 3600 / MILE),
    "MPa": ("psi", 1e6 * 0.0254**2 / LBF),
}


def metric(value, unit):
    return f"{value!r} {unit}"


def us(value, unit):
    return f"{value * US[unit][1]!r} {US[unit][0]}"


class Case(NamedTuple):
    law: Any  # from a writer of quantities
    method: str
    arguments: tuple  # of (value, unit)
    expected: float
    unit: str | None


def running(law, expected):
    """At 60 km/h and 80 t, on four axles and with 10 m² where the law asks."""
    return Case(law, "specific", ((60, "km/h"), (80, "t")), expected, "kgf/t")


def at_60(law, expected):
    return Case(law, "coefficient", ((60, "km/h"),), expected, None)


def effort(law, kilonewtons):
    return Case(law, "force", ((60, "km/h"),), kilonewtons, "kN")


def curve(law, expected):
    return Case(lambda q: law, "specific", ((400, "m"), (1.435, "m")), expected, "kgf/t")


def davis(stock):
    return lambda q: resistance.Davis(stock, axles=4, frontal_area=q(10, "m^2"))


def plain(law):
    return lambda q: law


def nussbaum_ratio(speed, diameter):
    return 1 / (1 + speed / (96 * diameter))


def series_motor(q):
    return traction.SeriesMotor(
        ["200 A", "400 A"],
        [q(8, "kN"), q(20, "kN")],
        [q(64, "km/h"), q(48, "km/h")],
        voltage="840 V",
        resistance="0.1 ohm",
        motors=4,
        line_voltage="940 V",
    )


DAVIS = {
    "locomotive": (0.00932, 0.00456),
    "freight_wagon": (0.01398, 0.000943),
    "coach": (0.00932, 0.000641),
    "leading_railcar": (0.01398, 0.00452),
    "trailing_railcar": (0.01398, 0.000641),
    "single_railcar": (0.02796, 0.00452),
}
MODIFIED = {
    "before_1950": (1, 0.07),
    "conventional": (0.85, 0.07),
    "containers": (0.95, 0.0935),
    "trailers": (1.05, 0.16),
    "hoppers": (1.05, 0.07),
}
STARTING_VALUES = {
    "jnr_diesel": 0.285,
    "jnr_dc_classic": 0.265,
    "jnr_dc_modern": 0.292,
    "jnr_ac_classic": 0.326,
    "jnr_ac_modern": 0.359,
    "cff_classic": 0.2,
    "cff_modern": 0.26,
    "br_sanded": 0.34,
    "br_unsanded": 0.2,
    "sncf_dc_half_voltage_motors": 0.25,
    "sncf_dc_full_voltage_motors": 0.27,
    "sncf_dc_monomotor_bogies": 0.33,
    "sncf_ac_uncoupled": 0.33,
    "sncf_ac_coupled": 0.35,
    "db_ac": 0.33,
    "db_diesel": 0.3,
    "steam_unsanded": 0.15,
    "steam_sanded": 0.2,
}
KARWATZKI = {"P6": 0.024 * 82.5 / 32.5 * 2, "P10": 0.05 * 82.5 / 51.25 * 2, "composite": 0.055 * 220 / 70 * 210 / 135}
LIGHT = 3000 / SHORT_TON
STEEL = 210e9 / 1.82
SLOW, FAST = 48 * 900 / 800, 64 * 920 / 820  # The series motor's two points at 940 V.

CASES = {
    ("resistance.Quadratic", ""): running(
        lambda q: resistance.Quadratic(q(1, "kN"), q(0.01, "kN/(km/h)"), q(0.001, "kN/(km/h)^2")), 5200 / 80 / G
    ),
    ("resistance.ByWeight", ""): running(
        lambda q: resistance.ByWeight(q(1, "kgf/t"), q(0.01, "kgf/t/(km/h)"), q(0.0002, "kgf/t/(km/h)^2")), 2.32
    ),
    ("resistance.Aerodynamic", ""): running(
        lambda q: resistance.Aerodynamic(0.9, q(10, "m^2"), rolling=q(1, "kgf/t")), 1 + 1531.25 / 80 / G
    ),
    **{
        ("resistance.Davis", stock): running(davis(stock), 0.65 + 13.15 / 20 + 60 * b + 450 * c)
        for stock, (b, c) in DAVIS.items()
    },
    ("resistance.Davis", "roller_bearing_wagon"): running(
        davis("roller_bearing_wagon"), 0.75 + 0.411 + 0.2796 + 0.42435
    ),
    ("resistance.Davis", "light axles"): Case(
        davis("coach"),
        "specific",
        ((60, "km/h"), (12, "t")),
        (9.4 / math.sqrt(LIGHT) + 12.5 / LIGHT) / 2 + 0.5592 + 1.923,
        "kgf/t",
    ),
    ("resistance.ModifiedDavis", ""): running(
        plain(resistance.ModifiedDavis(axles=4, ka=2, kad=0.1)), 2 * (2.943 + 4.46 + 1.836 + 7.8345) / G
    ),
    **{
        ("resistance.ModifiedDavis", stock): running(
            plain(resistance.ModifiedDavis(stock, axles=4)), ka * (9.239 + 78.345 * kad) / G
        )
        for stock, (ka, kad) in MODIFIED.items()
    },
    ("resistance.SNCF", "locomotive"): running(
        plain(resistance.SNCF("locomotive", axles=4)), (52 + 52 + 48 + 108) * 10 / 80 / G
    ),
    **{
        ("resistance.SNCF", stock): running(plain(resistance.SNCF(stock)), expected)
        for stock, expected in {
            "wagon_10t": 3.75,
            "wagon_18t": 2.1,
            "bogie_coach": 2.3,
            "uic_coach": 1.25 + 4 / 7,
        }.items()
    },
    **{
        ("resistance.SNCF", stock): running(plain(resistance.SNCF(stock, constant=1, divisor=1800)), 3)
        for stock in ("wagon_25t", "empty_wagon")
    },
    ("resistance.SachsGerber", ""): running(
        lambda q: resistance.SachsGerber(a=1, k=10, b=0.01, c=0.0001, d=0.002, axles=4, frontal_area=q(10, "m^2")),
        1 + 0.5 + 0.6 + 0.36 + 0.9,
    ),
    ("resistance.Strahl", "four_axle"): running(plain(resistance.Strahl("four_axle", roller_bearings=True)), 2.552),
    ("resistance.Strahl", "loaded_freight"): running(plain(resistance.Strahl("loaded_freight")), 3.692),
    ("resistance.Strahl", "empty_freight"): running(plain(resistance.Strahl("empty_freight")), 5.852),
    **{
        ("resistance.Sauthoff", f"{axles} axles"): running(
            plain(resistance.Sauthoff(coaches=5, axles=axles)), 1.9 + linear + 0.0048 * 7.7 * 1.45 * 75**2 / 400
        )
        for axles, linear in ((4, 0.15), (3, 0.24), (2, 0.42))
    },
    ("resistance.Kiesel", ""): running(
        lambda q: resistance.Kiesel(coupled_axles=3, adhesive_mass=q(40, "t")), 8 + 15.04 / 2
    ),
    ("resistance.Desdovits", ""): curve(resistance.Desdovits(), 1.79375),
    ("resistance.Roeckl", ""): curve(resistance.Roeckl(), 650 / 345),
    **{
        ("resistance.InverseRadius", practice): curve(resistance.InverseRadius(practice), expected)
        for practice, expected in {"AREMA": 1.7465, "Italy": 2, "USSR": 1.75, "England": 1.5}.items()
    },
    ("resistance.Starting", ""): Case(
        plain(resistance.Starting()),
        "specific",
        ((1, "km/h"), (80, "t"), resistance.SNCF("wagon_10t")),
        2 / 3 * 30 / G + (1.5 + 9 / 1600) / 3,
        "kgf/t",
    ),
    ("resistance.TunnelDrag", ""): effort(lambda q: resistance.TunnelDrag(q(9, "N/(m/s)^2")), 2.5),
    ("resistance.Inertia", ""): Case(
        lambda q: resistance.Inertia(acceleration=q(0.1, "m/s^2")), "force", ((80, "t"),), 8.8, "kN"
    ),
    **{
        ("resistance.Inertia", service): Case(
            plain(resistance.Inertia(service)), "force", ((80, "t"),), 0.08 * G * r, "kN"
        )
        for service, r in {"freight": 2.5, "long_distance": 5.5, "suburban": 17.5, "electric_train": 75}.items()
    },
    ("adhesion.Constant", ""): at_60(plain(adhesion.Constant(0.2)), 0.2),
    ("adhesion.Nouvion", "uncoupled"): at_60(plain(adhesion.Nouvion(0.3)), 0.21),
    ("adhesion.Nouvion", "coupled"): at_60(plain(adhesion.Nouvion(0.3, coupled=True)), 4.2 / 18.8),
    ("adhesion.ParodiTetrel", ""): at_60(plain(adhesion.ParodiTetrel(0.32)), 0.2),
    ("adhesion.CurtiusKniffler", ""): at_60(plain(adhesion.CurtiusKniffler()), 0.161 + 7.5 / 104),
    ("adhesion.JNR", "dc"): at_60(plain(adhesion.JNR("dc")), 0.265 * 25.18 / 32.32),
    ("adhesion.JNR", "ac"): at_60(plain(adhesion.JNR("ac")), 0.326 * 17.74 / 23.02),
    ("adhesion.Nussbaum", ""): at_60(
        lambda q: adhesion.Nussbaum(0.3, wheel_diameter=q(1.25, "m"), ratio=nussbaum_ratio), 0.2
    ),
    ("adhesion.Table", ""): at_60(lambda q: adhesion.Table([0, q(200, "km/h")], [0.3, 0.2]), 0.27),
    **{
        ("adhesion.StartingValue", case): at_60(plain(adhesion.StartingValue(case)), mu0)
        for case, mu0 in STARTING_VALUES.items()
    },
    ("adhesion.InCurves", ""): Case(
        lambda q: adhesion.InCurves([q(200, "m"), q(500, "m")], [0.8, 0.95]), "factor", ((250, "m"),), 0.85, None
    ),
    ("traction.ConstantPower", ""): effort(lambda q: traction.ConstantPower(q(200, "kN"), q(2000, "kW")), 120),
    ("traction.Table", ""): effort(lambda q: traction.Table([0, q(100, "km/h")], [q(200, "kN"), q(100, "kN")]), 140),
    ("traction.Gearing", ""): Case(
        lambda q: traction.Gearing(4, q(1.25, "m"), efficiency=0.95), "force", ((5, "kN*m"),), 30.4, "kN"
    ),
    ("traction.TorqueCurve", ""): effort(
        lambda q: traction.TorqueCurve(
            [0, "500 rad/s"], [q(6, "kN*m"), q(1, "kN*m")], gearing=traction.Gearing(3, q(1, "m")), motors=4
        ),
        4 * 6 * 5,  # The motors turn at 100 rad/s.
    ),
    ("traction.Regeared", ""): effort(
        lambda q: traction.Regeared(
            traction.Table([0, q(100, "km/h")], [q(200, "kN"), q(100, "kN")]),
            old=traction.Gearing(4, q(1.25, "m")),
            new=traction.Gearing(4, q(1, "m")),
        ),
        1.25 * 125,
    ),
    ("traction.Rated", ""): Case(
        lambda q: traction.Rated(
            *(traction.ConstantPower(q(f, "kN"), "9 MW") for f in (300, 100)), time_constant="1 h"
        ),
        "duration_of",
        ((200, "kN"), (60, "km/h")),
        3600 * math.log(4 / 3),
        "s",
    ),
    ("traction.SeriesMotor", ""): effort(series_motor, 4 * (20 - 12 * (60 - SLOW) / (FAST - SLOW))),
    ("braking.ConstantFriction", ""): Case(
        plain(braking.ConstantFriction(0.3)), "friction", ((60, "km/h"), (20, "kN")), 0.3, None
    ),
    **{
        ("braking.Karwatzki", material): Case(
            plain(braking.Karwatzki(material)), "friction", ((60, "km/h"), (20, "kN")), mu, None
        )
        for material, mu in KARWATZKI.items()
    },
    ("braking.Shoes", ""): effort(
        lambda q: braking.Shoes(8, q(20, "kN"), braking.Karwatzki("P6")), 160 * KARWATZKI["P6"]
    ),
    # Crossed cylinders of one radius touch like a sphere on a plane.
    ("braking.HertzContact", "crowned rail"): Case(
        lambda q: braking.HertzContact(rail_radius=q(0.3, "m")),
        "pressure",
        ((100, "kN"), (0.3, "m")),
        (6e5 * STEEL**2 / (math.pi**3 * 0.09)) ** (1 / 3) / 1e6,
        "MPa",
    ),
    ("braking.HertzContact", "line"): Case(
        lambda q: braking.HertzContact(width=q(0.02, "m")),
        "pressure",
        ((100, "kN"), (0.5, "m")),
        math.sqrt(1e5 * STEEL / (math.pi * 0.01)) / 1e6,
        "MPa",
    ),
}
FAMILIES = ("resistance", "adhesion", "traction", "braking")
RECORDS = [record for record in rt.catalogue.records() if record.law.split(".")[0] in FAMILIES]
each_record = pytest.mark.parametrize("record", RECORDS, ids=lambda record: f"{record.law} {record.variant}".strip())


def written(arguments, writer):
    return [writer(*argument) if isinstance(argument, tuple) else argument for argument in arguments]


@each_record
@pytest.mark.parametrize("writer", [metric, us])
def test_each_law_gives_the_value_worked_by_hand(record, writer):
    case = CASES[record.law, record.variant]
    law = case.law(writer)
    assert record.law.endswith(f".{type(law).__name__}")
    value, unit, scale = getattr(law, case.method)(*written(case.arguments, writer)), case.unit, 1
    if writer is us and unit in US:
        unit, scale = US[unit]
    assert (value.m_as(unit) if unit else value) == approx(case.expected * scale, rel=1e-9)


@each_record
def test_each_law_is_a_frozen_value_that_keeps_coordinates(record):
    case = CASES[record.law, record.variant]
    law = case.law(metric)
    for twin in (pickle.loads(pickle.dumps(law)), dataclasses.replace(law)):
        assert (twin, hash(twin)) == (law, hash(law))
    (value, unit), *others = case.arguments
    first = xr.DataArray([value, value], {"case": ["a", "b"]}, attrs={"units": unit})
    result = getattr(law, case.method)(first, *written(others, metric))
    assert result.case.values.tolist() == ["a", "b"]
    assert rt.Q(result.values, result.units).m_as(case.unit or "") == approx(case.expected)


@each_record
def test_each_record_reaches_its_laws_docstring(record):
    family, name = record.law.split(".")
    assert record.form in getattr(getattr(rt, family), name).__doc__
    assert f"Status: {record.status}" in getattr(getattr(rt, family), name).__doc__


def test_every_public_law_has_a_record():
    classes = {
        f"{family}.{name}": getattr(getattr(rt, family), name)
        for family in FAMILIES
        for name in getattr(rt, family).__all__
    }
    laws = {name for name, kind in classes.items() if dataclasses.is_dataclass(kind)}
    assert laws == {record.law for record in RECORDS} <= set(rt.catalogue.table().law)


def in_a_run(drag=None, route=None, **drive):
    """The trajectory of 80 t that gathers speed up to 60 km/h."""
    drive = rt.Drive(**{"effort": traction.ConstantPower("900 kN", "90 MW"), **drive})
    vehicle = rt.Vehicle(
        mass="80 t", length=0, max_speed="60 km/h", resistance=drag or resistance.Quadratic(0), drive=drive
    )
    train = rt.Train([vehicle], brake=rt.Brake(deceleration="1 m/s^2"))
    run = rt.simulate(train, rt.Route(length="2 km", speed_limits="60 km/h", **route or {}))
    samples = run.sample(step="0.1 s")
    return samples.where(samples.phase == "accelerate", drop=True)


def laws_with(method):
    laws = {" ".join(key).strip(): case.law(metric) for key, case in CASES.items()}
    chosen = {name: law for name, law in laws.items() if method(name, law)}
    return pytest.mark.parametrize("law", chosen.values(), ids=chosen)


@laws_with(lambda name, law: isinstance(law, resistance.RunningLaw))
def test_a_run_feels_each_running_law(law):
    samples = in_a_run(law)
    assert samples.resistance.values == approx(law.force(samples.speed, "80 t").values, rel=1e-12)


@laws_with(lambda name, law: isinstance(law, resistance.CurveLaw) and "radius" in law.specific.__code__.co_varnames)
def test_a_run_feels_each_curve_law(law):
    samples = in_a_run(route={"curves": "-250 m", "curve_model": law})
    assert samples.resistance.values == approx(80 * G * law.specific("250 m").m_as("kgf/t"))


@laws_with(lambda name, law: name.startswith("adhesion") and hasattr(law, "coefficient"))
def test_a_run_feels_each_law_of_adhesion(law):
    samples = in_a_run(adhesion=law)
    assert samples.tractive_effort.values == approx(80e3 * G * law.coefficient(samples.speed).values, rel=2e-6)


@laws_with(lambda name, law: name.startswith("traction") and not isinstance(law, traction.Gearing))
def test_a_run_feels_each_effort_curve(law):
    samples = in_a_run(effort=law)
    assert samples.tractive_effort.values == approx(law.force(samples.speed).values, rel=1e-9)


def test_a_run_feels_a_tunnel_and_the_loss_of_adhesion_in_a_curve():
    tunnel, loss = resistance.TunnelDrag("9 N/(m/s)^2"), adhesion.InCurves(["200 m", "500 m"], [0.8, 0.95])
    route = {"curves": "250 m", "curve_model": resistance.InverseRadius(0), "curve_adhesion": loss}
    samples = in_a_run(route={**route, "tunnels": [rt.Tunnel(0, "2 km", tunnel)]}, adhesion=adhesion.Constant(0.2))
    assert samples.resistance.values == approx(9 * samples.speed.values**2)
    assert np.ptp(samples.tractive_effort.values) == 0
    assert samples.tractive_effort[0] == approx(0.85 * 0.2 * 80e3 * G)


def test_the_tables_of_the_manual_hold_every_record():
    for family in FAMILIES:
        text = rt.catalogue.markdown(family)
        assert set(rt.catalogue.table(family).law) == {each.law for each in RECORDS if each.law.startswith(family)}
        for record in rt.catalogue.records(family):
            assert all(part in text for part in (record.law, record.form, record.status, record.source))
    with pytest.raises(rt.InputError, match="^family.*'adhesion'"):
        rt.catalogue.table("friction")
