"""Among many trains, a step has only a few parts. Splitting it at every change of power is the reference."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

import railtraction as rt
from railtraction import Q, powertrain, supply
from railtraction.supply._solving import loop
from tests.supply.circuits import CONTROL
from tests.supply.solving.test_coupled import imbalance
from tests.supply.traffic import metro_line, metro_network, metro_timetable, metro_train

LENGTH = 78  # km, with 50 to 100 trains at once


def crowd(train=None, headway="97 s", **changes):
    """Stretches of 6 km, each with its own trains."""
    services = []
    for start in range(0, LENGTH, 6):
        route = dataclasses.replace(metro_line(6, start), **{name: each(start) for name, each in changes.items()})
        times = {"headway": headway, "start": Q(start * 7.31 % 97, "s"), "end": "6 min", "offset": "47.3 s"}
        services += rt.Timetable.regular(train or metro_train(), route, both_ways=True, **times).services
    return rt.Timetable(services)


def ideal(**changes):
    substation = {"resistance": 0, "reversible": True}
    return metro_network(LENGTH, substation=substation, contact_resistance=0, rail_resistance=0, **changes)


def at_every_change(network, timetable, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop, "_CROWD", len(timetable.services))
        return supply.simulate(network, timetable, **options)


@pytest.mark.parametrize("step", ["0.3 s", "1 s", "30 s"])
def test_each_train_repeats_its_free_run_on_an_ideal_supply(step):
    timetable = crowd()
    run = supply.simulate(ideal(), timetable, step=step)
    free = [rt.simulate(each.train, each.route).energy for each in timetable.services]
    net = np.array([each.net.m_as("J") for each in free])
    assert (run.services.drawn - run.services.regenerated).values == approx(net, rel=1e-6)
    exact = at_every_change(ideal(), timetable, step="30 s")
    for name in ("drawn", "regenerated"):
        assert run.services[name].values == approx(exact.services[name].values, rel=1e-6)
    assert run.energy.self_supplied.m == approx(exact.energy.self_supplied.m, rel=1e-4)
    assert run.trains.power.min() >= -0.84 * 3.4e6 and run.trains.power.max() <= 2.8e6 / 0.86 + 120e3 + 1


def test_trains_that_are_held_back_draw_and_return_the_same():
    timetable = crowd(metro_train(voltage_control=dataclasses.replace(CONTROL, max_current="1200 A")))
    run, exact = (each(ideal(), timetable) for each in (supply.simulate, at_every_change))
    assert run.services.delay.min() > 1 and run.trains.current.max() <= 1200.001
    for name in ("drawn", "regenerated", "time"):
        assert run.services[name].values == approx(exact.services[name].values, rel=1e-3)


@pytest.mark.parametrize(("ohms", "headway"), [(0.03, "97 s"), (0.15, "97 s"), (0.03, "200 s")])
def test_a_real_supply_gives_nearly_the_same(ohms, headway):
    given = metro_network(LENGTH, contact_resistance=Q(ohms, "ohm/km")), crowd(headway=headway)
    run, halved, exact = supply.simulate(*given), supply.simulate(*given, step="0.5 s"), at_every_change(*given)
    assert imbalance(run.energy) < 1e-6
    assert run.energy.supplied != exact.energy.supplied
    for name in ("supplied", "drawn", "regenerated"):
        for other in (halved, exact):
            assert getattr(run.energy, name).m == approx(getattr(other.energy, name).m, rel=0.0025)
    assert run.trains.voltage.min() == approx(exact.trains.voltage.min(), abs=1)
    assert run.services.delay.values == approx(exact.services.delay.values, abs=0.2)


def test_no_part_spans_the_edge_of_a_dead_section():
    def dead(start):
        return [(Q(start + 2.0, "km"), Q(start + 2.02, "km"))]

    gaps = [supply.Gap(place) for start in range(0, LENGTH, 6) for place in dead(start)[0]]
    given = ideal(gaps=gaps), crowd(unpowered=dead)
    run, exact = supply.simulate(*given), at_every_change(*given)
    for name in ("drawn", "regenerated"):
        assert run.services[name].values == approx(exact.services[name].values, rel=1e-6)


def test_a_battery_train_in_a_crowd_keeps_its_account():
    sources = [powertrain.Collector(), powertrain.Battery("30 kWh", charge=0.5)]
    battery = metro_timetable(6, "00:02", metro_train(sources=sources), start="00:01").services[:1]
    given = ideal(), rt.Timetable([*battery, *crowd().services])
    run, exact = supply.simulate(*given), at_every_change(*given)
    for name in ("drawn", "regenerated"):
        assert run.services[name].values[0] == approx(exact.services[name].values[0], rel=1e-4)
