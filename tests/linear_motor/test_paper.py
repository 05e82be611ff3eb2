"""The tables of Sanhueza Hardy and Straughen."""

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import linear_motor
from tests.linear_motor.subway import FOOT, KWH, MPH, OFFER, designed, example, route, trains

TON_MILE = "kWh/(short_ton*mile)"


@pytest.mark.parametrize(
    ("poles", "pitch", "speeds"),
    [
        (8, 9.0, (61.4, 55.3, 67.5)),
        (10, 7.2, (49.1, 44.2, 54.0)),
        (12, 6.0, (40.9, 36.8, 44.9)),
        (14, 5.1, (35.1, 31.6, 38.6)),
        (16, 4.5, (30.7, 27.6, 33.7)),
    ],
)
def test_table_1(poles, pitch, speeds):
    primary = OFFER[poles]
    assert round(primary.pole_pitch.m_as("inch"), 1) == pitch
    assert round(primary.synchronous_speed.m_as("mph"), 1) == speeds[0]
    # The paper takes 0.9 and 1.1 times a rounded speed, and cuts some of the products short.
    assert (primary.max_motoring_speed.m / MPH, primary.min_generating_speed.m / MPH) == approx(speeds[1:], abs=0.101)


@pytest.mark.parametrize("force", ["stairs", "line"])
@pytest.mark.parametrize(
    ("loaded", "speeds", "distances"),
    [
        (False, (47.0, 55.0, 55.0, 46.0, 33.7), (559, 975, 416, 655, 932)),
        (True, (44.7, 52.4, 52.4, 43.8, 33.7), (559, 975, 416, 625, 903)),
    ],
)
def test_table_2(force, loaded, speeds, distances):
    run = linear_motor.simulate(example(loaded).train, route(), example(loaded).layout, force=force)
    names = ["full_force_ends", "one_motor_left", "braking_rises", "full_braking", "regeneration_ends"]
    assert run.landmarks.speed.sel(landmark=names).values / MPH == approx(speeds, rel=0.015)
    x_i, x_f, x_0, x_1, x_2, brakes, stop = (
        run.landmarks.distance.sel(landmark=[*names, "brakes_applied", "stop"]) / FOOT
    )
    # The paper counts braking from X_0, and applies the brakes with no coasting.
    ours = [x_i, x_f, x_1 - x_0, x_2 - x_0, x_2 - x_0 + stop - brakes]
    assert np.array(ours) == approx(distances, rel=0.015)


def groups_of(layout, duty):
    return {group.primary.poles: group.count for group in layout.groups if group.duty == duty}


def test_table_3():
    layout = example(False).layout
    assert layout == example(True).layout
    assert layout.groups[0].spacing.m / FOOT == approx(444.8 / 30)
    assert groups_of(layout, "accelerate") == approx({16: 13, 14: 4, 12: 6, 10: 11, 8: 34}, abs=1)
    assert groups_of(layout, "brake") == approx({14: 7, 16: 39}, abs=2)
    assert (layout.count("accelerate"), layout.count("brake")) == approx((68, 46), abs=2)


def test_the_spacing_of_the_papers_distances_gives_its_groups_and_its_recovered_energy():
    layout = designed(secondary_length=rt.Q(444.8 * 30 / 31, "ft"), deceleration="3.1 mph/s")
    assert groups_of(layout, "accelerate") == {16: 13, 14: 4, 12: 6, 10: 11, 8: 34}
    recovered = [linear_motor.simulate(train, route(), layout).energy.regenerated.m / KWH for train in trains()]
    assert recovered == approx([9.60, 9.30], abs=0.05)


@pytest.mark.parametrize(("loaded", "printed"), [(False, (57.7, 9.60)), (True, (60.7, 9.30))])
def test_table_4(loaded, printed):
    primaries = example(loaded).primaries
    supplied = primaries.drawn[primaries.duty == "accelerate"].sum()
    assert np.array([supplied, primaries.regenerated.sum()]) / KWH == approx(printed, rel=0.06)


@pytest.mark.parametrize(("length", "printed"), [("2200 ft", (0.348, 0.338)), ("0.89 mi", (0.176, 0.170))])
def test_energy_per_ton_mile_differs_only_as_table_4_does(length, printed):
    line = route(length=length)
    layout = designed(line)
    for train, table_4, figure in zip(trains(), (57.7 - 9.60, 60.7 - 9.30), printed, strict=True):
        run = linear_motor.simulate(train, line, layout)
        ton_miles = (train.mass * line.length).m_as("short_ton*mile")
        assert run.specific_energy.m_as(TON_MILE) == approx(run.energy.net.m / KWH / ton_miles)
        cruise = float(run.primaries.drawn[run.primaries.duty == "cruise"].sum()) / KWH
        assert (table_4 + cruise) / ton_miles == approx(figure, rel=0.01)
        if length == "0.89 mi":  # Over 2200 ft the shortfall of table 4 is nearly 7 % of the net energy.
            assert run.specific_energy.m_as(TON_MILE) == approx(figure, rel=0.06)


def test_the_adopted_braking_force_is_just_over_the_papers_limit():
    empty = example(False).train
    assert (rt.Q("90000 lbf") / empty.mass).m_as("mph/s") == approx(2.957, abs=0.001)
    run = linear_motor.simulate(empty, route(), designed(deceleration="3.1 mph/s"))
    assert run.trajectory.electric_braking_effort.max() == approx(rt.Q("90000 lbf").m_as("N"))
    assert 3 < -run.trajectory.acceleration.min() / MPH < 3.1
    assert example(False).layout.groups[-1].spacing.m / FOOT == approx(444.8 / 29)


def test_loaded_is_true_or_false():
    with pytest.raises(rt.InputError, match="^loaded"):
        example("yes")
