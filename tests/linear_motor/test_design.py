"""A design keeps its limits for every train, or says why it cannot."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import Q, linear_motor
from tests.builders import imbalance
from tests.linear_motor.subway import MPH, OFFER, designed, plain_train, primary, route, trains


def test_a_design_worked_by_hand():
    # Five of 20 kN lie under 100 t, 20 m apart. The k-th works over 20·k m, up to 100 m.
    # Eleven then give 18 MJ, and a twelfth would pass the 19.0125 MJ of 19.5 m/s.
    limits = {"cruising_speed": "19.5 m/s", "acceleration": "1 m/s^2", "deceleration": "1 m/s^2"}
    line = rt.Route(length="1 km", speed_limits="20 m/s")
    layout = linear_motor.design(plain_train(), line, [primary(30), primary(10), primary(15)], **limits)
    # The second leaves at 8.9 m/s and the fourth at 12.6. The fifth, at 14.1 m/s, is too fast for 0.9 × 15.
    assert [(group.duty, group.primary, group.count) for group in layout.groups[:3]] == [
        ("accelerate", primary(10), 2),
        ("accelerate", primary(15), 2),
        ("accelerate", primary(30), 7),
    ]
    # Braking takes 4 MJ in the first 80 m and the rest, down to 11 m/s, in 79.5 m. The brakes take 60.5 m.
    assert layout.groups[3].positions.m[0] == approx(780)
    assert [(group.duty, group.primary, group.count) for group in layout.groups[3:]] == [("brake", primary(10), 8)]
    assert linear_motor.simulate(plain_train(), line, layout).top_speed.m == approx(np.sqrt(360))


def require_limits(layout, line, fleet, speed, rate, **options):
    runs = [linear_motor.simulate(train, line, layout, **options) for train in fleet]
    assert 0.95 * speed < max(run.top_speed.m for run in runs) <= speed
    for run in runs:
        assert (run.distance.m, imbalance(run.energy)) == approx((line.length.m, 0), abs=1e-8)
        sample = run.sample(step="1 m")
        driven = sample.time < run.landmarks.time.sel(landmark="brakes_applied")
        assert np.abs(sample.acceleration[driven]).max() <= rate * (1 + 1e-7)
        working = run.primaries.isel(primary=run.primaries.works)
        assert np.abs(np.r_[working.start_slip, working.end_slip]).min() > 0.1 - 1e-8
    assert np.any([run.primaries.works for run in runs], axis=0).all()
    return runs


@pytest.mark.parametrize(
    "changes",
    [
        {"gradients": "30 permille"},
        {"gradients": "-30 permille"},
        {"gradients": [(0, 0), ("30 m", "-35 permille"), ("500 m", 0), ("900 m", "30 permille"), ("1.4 km", 0)]},
        {"curves": [("200 m", "200 m"), ("900 m", 0)], "tunnels": [rt.Tunnel(0, "1.5 km", "12 N/(m/s)^2")]},
    ],
)
@pytest.mark.parametrize("mass_model", ["strip", "point"])
def test_limits_are_kept_on_any_line(changes, mass_model):
    line = route(length="1.5 km", **changes)
    layout = designed(line, mass_model=mass_model)
    require_limits(layout, line, trains(), 55 * MPH, 3 * MPH, mass_model=mass_model)


@pytest.mark.parametrize("seed", range(6))
def test_limits_are_kept_for_any_train(seed):
    random = np.random.default_rng(seed)
    mass, length, rate, speed = random.uniform([60, 40, 0.7, 16], [300, 150, 1.3, 24])
    drag = rt.resistance.Davis("leading_railcar", axles=12, frontal_area="10 m^2")
    shared = {"length": Q(length, "m"), "starting_resistance": "90 N/t", "rotating_mass_factor": 1.05}
    fleet = [plain_train(Q(mass, "t"), drag, load=Q(load * mass, "t"), **shared) for load in (0, 0.1)]
    line = route(length=Q(random.uniform(1, 2.5), "km"), gradients=Q(random.uniform(-15, 15), "permille"))
    rates = dict.fromkeys(("acceleration", "deceleration"), Q(rate, "m/s^2"))
    require_limits(designed(line, fleet, cruising_speed=Q(speed, "m/s"), **rates), line, fleet, speed, rate)


@pytest.mark.parametrize(("gradient", "duty"), [("30 permille", "cruise"), ("-30 permille", "hold")])
def test_the_cruising_section_balances_the_gradient(gradient, duty):
    line, train = route(length="3 km", gradients=gradient), trains()[0]
    run = linear_motor.simulate(train, line, designed(line, [train]))
    cruise = run.sample(positions=Q(np.arange(1000, 2500), "m"))
    assert set(cruise.phase.values) == {"cruise"}
    assert cruise.speed.min() > 0.95 * 55 * MPH
    assert {group.duty for group in run.layout.groups} == {"accelerate", duty, "brake"}


def test_a_reversed_route_gets_the_mirror_image():
    forward = designed(route(gradients="1 %"))
    line = route(gradients="-1 %", start="5 km", reverse=True)
    backward = designed(line)
    for there, back in zip(forward.groups, backward.groups, strict=True):
        assert back.positions.m[::-1] == approx(5670.56 - there.positions.m, abs=1e-6)
    run = linear_motor.simulate(trains()[0], line, backward)
    assert (float(run.primaries.start[0]), float(run.landmarks.position[-1])) == approx((5670.56, 5000))
    with pytest.raises(rt.InfeasibleError, match="does not fit"):
        linear_motor.simulate(trains()[0], line.reversed(), backward)


def test_a_train_too_slow_to_regenerate_cruises_up_to_its_brakes():
    layout = designed(cruising_speed="25 mph")
    run = require_limits(layout, route(), trains(), 25 * MPH, 3 * MPH)[0]
    assert (layout.count("brake"), run.energy.regenerated.m) == (0, 0)
    assert [phase.kind for phase in run.phases] == ["accelerate", "cruise", "brake"]


def test_the_length_of_a_primary_bounds_the_spacing():
    weak = [dataclasses.replace(kind, force="1000 lbf") for kind in OFFER.values()]
    assert designed(route(length="1 km"), offer=weak).groups[0].spacing.m_as("ft") == approx(444.8 / 74)


@pytest.mark.parametrize(
    ("line", "changes", "message"),
    [
        ({}, {"cruising_speed": "56 mph"}, "cannot reach 90.1 km/h.* full force only up to 88.9 km/h"),
        ({"length": "5 km"}, {"acceleration": "0.06 m/s^2"}, "^The train cannot reach 88.5 km/h"),
        ({"length": "600 ft"}, {}, "does not fit between the stations: the train cannot reach"),
        ({"length": "1800 ft"}, {}, "does not fit between the stations: the train accelerates"),
        ({"length": "400 ft"}, {"cruising_speed": "33 mph"}, "does not fit between the stations"),
        ({}, {"acceleration": "0.01 m/s^2"}, "^acceleration: it leaves no room"),
        ({}, {"deceleration": "0.01 m/s^2"}, "^deceleration: it leaves no room"),
        ({}, {"cruising_speed": "1 mph"}, "single primary"),
        ({"gradients": "-2 %"}, {"cruising_speed": "30 mph"}, "cannot hold 48.3 km/h on the descent"),
        ({"speed_limits": "50 mph"}, {}, "its limit is 80.5 km/h"),
    ],
)
def test_a_design_that_cannot_be_made_says_why(line, changes, message):
    with pytest.raises(rt.InfeasibleError, match=message):
        designed(route(**line), **changes)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"fleet": ["train"]}, r"^trains\[0\]"),
        ({"fleet": iter([])}, "^trains: give at least one"),
        ({"fleet": [plain_train(), plain_train(length="90 m")]}, "^trains: their lengths differ"),
        ({"offer": [OFFER[8], primary(10)]}, "^primaries: their forces differ"),
        ({"secondary_length": "1 m"}, "^primaries: one is longer"),
        ({"secondary_length": "500 ft"}, "^secondary_length"),
        ({"cruising_speed": 55}, "^cruising_speed"),
        ({"deceleration": "-1 m/s^2"}, "^deceleration"),
        ({"mass_model": "rigid"}, "^mass_model"),
    ],
)
def test_bad_input_names_its_field(changes, field):
    with pytest.raises(rt.InputError, match=field):
        designed(**changes)


def test_a_length_in_the_wrong_unit_is_refused_at_once():
    with pytest.raises(rt.InputError, match="^route: .* check the units"):
        designed(route(length="2200 mi"))
