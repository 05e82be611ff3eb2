"""A regular timetable uses its load flows again. Solving each afresh is the reference."""

import dataclasses

import numpy as np
import pytest
import xarray as xr

import railtraction as rt
from railtraction import Q, signalling, supply
from railtraction.supply._solving import loop, repeats
from tests.supply.circuits import CONTROL
from tests.supply.traffic import metro_line, metro_network, metro_timetable, metro_train


def simulated(network, timetable, edit=lambda kept: kept, **options):
    """The run, and how many load flows it recalled."""
    made = []

    def spied(*arguments):
        made.append(edit(repeats.repeats_for(*arguments)))
        return made[0]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop, "repeats_for", spied)
        return supply.simulate(network, timetable, **options), int(made[0].cursor["hits"][0])


def none_kept(kept):
    return kept._replace(summaries=kept.summaries[:0], devices=np.zeros((0, 0), kept.devices.dtype))


def assert_as_if_solved(network, timetable, edit=lambda kept: kept, **options):
    (run, hits), (solved, none) = (simulated(network, timetable, each, **options) for each in (edit, none_kept))
    assert none == 0
    for name in ("trains", "substations", "totals", "services"):
        ours, theirs = getattr(run, name), getattr(solved, name)
        for variable in (each for each in ours.data_vars if ours[each].dtype.kind == "f"):
            scale = float(abs(theirs.filter_by_attrs(units=theirs[variable].units).to_array()).max())
            xr.testing.assert_allclose(ours[variable], theirs[variable], rtol=0, atol=1e-7 * scale + 1e-12)
    return hits / len(run.totals.time), float(run.services.delay.max())


@pytest.mark.parametrize("seed", range(12))
def test_random_lines_give_the_same(seed):
    random = np.random.default_rng(seed)
    changes = [
        {},
        {"tracks": 1, "leakage": 0, "cross_bonds": []},
        {"gaps": [supply.Gap("3.1 km")]},
        {"junctions": [supply.Junction(0, "6 km")]},
    ][seed % 4]
    substation = {"reversible": bool(random.integers(2))}
    network = metro_network(substation=substation, contact_resistance=Q(random.uniform(0.02, 0.1), "ohm/km"), **changes)
    control = dataclasses.replace(CONTROL, max_current=Q(random.uniform(1800, 4000), "A"))
    times = {"headway": Q(int(random.integers(60, 120)) * 2, "s"), "offset": Q(random.uniform(0, 100), "s")}
    timetable = metro_timetable(end="07:00", train=metro_train(voltage_control=control), **times)
    recalled, delay = assert_as_if_solved(network, timetable, step=["1 s", "2 s", "0.5 s"][seed % 3])
    assert recalled > 0.5 or delay > 0.01  # Trains that hold each other back need not settle into a pattern.


def test_one_heavier_train_in_the_same_place_is_not_mistaken():
    services = list(metro_timetable(end="07:00").services)
    services[12] = dataclasses.replace(services[12], train=metro_train(auxiliary_power="120.2 kW"))
    services[15] = dataclasses.replace(services[15], train=metro_train(voltage_control=CONTROL))
    assert assert_as_if_solved(metro_network(), rt.Timetable(services))[0] > 0.3


def test_a_hash_that_tells_nothing_apart_does_no_harm():
    assert_as_if_solved(metro_network(), metro_timetable(end="06:40"), lambda kept: kept._replace(rows=kept.rows[:1]))


def test_a_delay_under_signals():
    route = dataclasses.replace(metro_line(6), signalling=signalling.FixedBlock(Q(np.arange(0.5, 6, 0.5), "km")))
    timetable = rt.Timetable.regular(metro_train(), route, headway="3 min", start="06:00", end="07:30")
    assert assert_as_if_solved(metro_network(), timetable, delays={12: "5 min"})[0] > 0.3


@pytest.mark.parametrize(
    ("changes", "headway"), [({"contact_rating": "3000 A"}, "3 min"), ({}, "180.123 s")], ids=["heating", "irregular"]
)
def test_nothing_is_recalled_where_it_cannot_be(changes, headway):
    assert simulated(metro_network(**changes), metro_timetable(end="06:40", headway=headway))[1] == 0
