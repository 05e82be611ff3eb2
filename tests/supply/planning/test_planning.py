"""Outages, and the searches beside brute force."""

import dataclasses
import itertools

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from railtraction import Q, supply
from railtraction.supply._planning.sections import search_sections
from tests.supply.circuits import CONTROL, line
from tests.supply.standing import standing, stopping, unit, voltage
from tests.supply.traffic import metro_network, metro_timetable


def test_each_substation_out_in_turn(tmp_path):
    cases = supply.outages(line((0, 4, 10), gaps=[supply.Gap("7 km")]), standing(1, (1, 10)) + standing(9, (0.5, 10)))
    assert cases.status.values.tolist() == ["complete", "complete", "unfed"]
    assert cases.passed.values.tolist() == [True, True, False]
    assert cases.min_voltage[:2].values == approx([voltage(1650, 0.18, 1e6), voltage(1650, 0.08, 1e6)])
    assert np.diag(cases.rms_current).tolist() == [0, 0, 0]
    assert "from 7 km to 10 km" in cases.message[2].item()
    cases.to_netcdf(tmp_path / "cases.nc")
    assert xr.load_dataset(tmp_path / "cases.nc", decode_timedelta=False).identical(cases)


def test_the_least_feeder():
    """2 MW at the mean useful 1300 V allows 0.2275 Ω, of which substation and rails take 0.13."""
    network, timetable = line(contact_resistance="0.1 ohm/km", rail_resistance="0.01 ohm/km"), standing(10, (2, 5))
    design = supply.least_feeder(network, timetable)
    assert design.section.m_as("mm^2") == approx(np.ceil(17.241 * (1 / 0.00975 - 1 / 0.1)))
    assert design.run.check().passed and len(design.network.feeders) == 1 and "mm^2" in repr(design)
    assert supply.least_feeder(network, standing(1, (2, 5))).network == network
    with pytest.raises(rt.InfeasibleError, match="(?s)up to 1000 mm.*mean useful voltage, zone +FAIL"):
        supply.least_feeder(network, timetable, largest="1000 mm^2")


def passes(network, timetable, section, **options):
    feeders = [supply.Feeder(Q(17.241 / section, "ohm/km"))] if section else []
    return supply.simulate(dataclasses.replace(network, feeders=feeders), timetable).check(**options).passed


def test_more_copper_raises_the_rail_potential():
    resistances = {"contact_resistance": "0.12 ohm/km", "rail_resistance": "0.035 ohm/km"}
    network = line((0, 16), 16, {"resistance": "0.02 ohm"}, tracks=2, **resistances)
    timetable = rt.Timetable.regular(
        unit("250 kN", "4 MW"), stopping(16, 4), headway="6 min", start="06:00", end="06:20", both_ways=True
    )
    section = round(supply.least_feeder(network, timetable, max_delay="8 s").section.m_as("mm^2"))
    assert section == approx(1165, rel=0.01)
    verdicts = [passes(network, timetable, each, max_delay="8 s") for each in (1024, section - 1, section, 2048)]
    assert verdicts == [False, False, True, False]


class Listed:
    """Jobs whose answers are known."""

    def __init__(self, answers):
        self.answer, self.begun = answers.__getitem__, set()

    def begin(self, cases):
        self.begun.update(cases)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_for_a_section_beside_brute_force(seed):
    """One check falls with the section and one rises, both with ripples, so they leave narrow windows or none."""
    random, sections, found = np.random.default_rng(seed), np.arange(1001), []
    scale = np.log(sections + 100)
    for _ in range(50):
        middle, ripples = random.uniform(5, 7), 0.004 * np.sin(random.uniform(2, 40, (2, 1)) * scale)
        falling = random.uniform(0.05, 2) * (middle - scale) + ripples[0]
        rising = random.uniform(0.02, 0.3) * (scale - middle) + random.normal(0, 0.004) + ripples[1]
        faults = [{name: x for name, x in zip("ab", pair, strict=True) if x > 0} for pair in np.c_[falling, rising]]
        jobs = Listed(faults)
        tried = search_sections(jobs, 1000)
        assert jobs.begun == tried.keys()  # Nothing is begun in vain.
        found.append(min((each for each in tried if not tried[each]), default=None))
        assert found[-1] == next((each for each in sections if not faults[each]), None)
    assert 5 < found.count(None) < 45


PRICES = {"cost_per_substation": 60_000, "cost_per_tonne": 400, "cost_per_kwh": 0.1, "repeats_per_year": 3e6}


def test_the_cheapest_layout_is_the_best_of_all():
    """Every layout is priced here from a single load flow."""
    trains, sites, sections = {1.0: 1.0, 4.2: 1.5, 9.0: 0.7}, np.arange(0, 11, 2.0), (0, 150, 400)
    loads = [supply.Load(Q(place, "km"), power=Q(power, "MW")) for place, power in trains.items()]
    fields, costs = {"contact_resistance": "0.12 ohm/km"}, {}
    for count, section in itertools.product((1, 2, 3, 4), sections):
        feeders = [supply.Feeder(Q(17.241 / section, "ohm/km"))] if section else []
        for places in itertools.combinations(sites, count):
            try:
                snapshot = line(places, feeders=feeders, **fields).solve(loads)
            except rt.SupplyError:
                continue
            if snapshot.load_voltage.m.min() >= 1300:
                losses = snapshot.loss.m_as("kW") * 10 / 3600 * 3e5
                costs[places, section] = 60_000 * count + 400 * 8.89 * section * 1e-2 + losses
    timetable = rt.Timetable([standing(place, (power, 10)).services[0] for place, power in trains.items()])
    design = supply.cheapest_layout(
        line(**fields), timetable, sites=Q(sites, "km"), sections=Q(sections, "mm^2"), step="10 s", **PRICES
    )
    found = tuple(each.position.m_as("km") for each in design.network.substations), round(design.section.m_as("mm^2"))
    assert found == min(costs, key=costs.get)
    assert design.costs.total[len(found[0])] == approx(min(costs.values()))
    assert "yearly cost" in repr(design)


def test_no_layout_passes():
    with pytest.raises(rt.InfeasibleError, match="No layout of 1 to 1 substations"):
        supply.cheapest_layout(line(), standing(10, (9, 5)), counts=[1], sites=[0, "1 km"], **PRICES)
    with pytest.raises(rt.InputError, match="counts"):
        supply.cheapest_layout(line(), standing(10, (9, 5)), counts=[3], sites=[0, "1 km"], **PRICES)


def test_the_search_goes_on_past_numbers_that_all_collapse():
    """Each of five loads is too heavy to be fed from 2 km away."""
    timetable = rt.Timetable([standing(place, (3, 5)).services[0] for place in (1, 3, 5, 7, 9)])
    network = line(contact_resistance="0.5 ohm/km", rail_resistance=0)
    design = supply.cheapest_layout(
        network, timetable, sites=Q([1, 2, 3, 5, 7, 9], "km"), sections=[0], step="5 s", **PRICES
    )
    assert [each.position.m_as("km") for each in design.network.substations] == [1, 3, 5, 7, 9]
    assert design.costs.passed[:4].tolist() == [False] * 4


@pytest.mark.parametrize("seed", range(6))
def test_random_layouts_beside_brute_force(seed):
    """Ratings and gaps make a further substation, or a thicker feeder, fail where fewer pass."""
    random, sites, sections = np.random.default_rng(seed), (0, 3, 7, 10), (0, 300)
    loads = zip(random.uniform(0, 10, 3), random.uniform(0.3, 1.8, 3), strict=True)
    timetable = rt.Timetable([standing(place, (power, 1)).services[0] for place, power in loads])
    fields = {"substation": {"rating": Q(random.uniform(0.9, 2), "MW")}, "gaps": [supply.Gap("5 km")]}
    costs = {}
    for count, section in itertools.product((1, 2, 3, 4), sections):
        feeders = [supply.Feeder(Q(17.241 / section, "ohm/km"))] if section else []
        for places in itertools.combinations(sites, count):
            try:
                run = supply.simulate(line(places, feeders=feeders, **fields), timetable)
            except rt.SupplyError:
                continue
            if run.check():
                losses = (run.energy.line_loss + run.energy.substation_loss).m_as("kWh") * 3e5
                costs[places, section] = 60_000 * count + 400 * 8.89 * section * 1e-2 + losses
    options = {"sites": Q(sites, "km"), "sections": Q(sections, "mm^2"), **PRICES}
    if costs:
        table = supply.cheapest_layout(line(**fields), timetable, **options).costs
        assert table.total[table.passed].min() == approx(min(costs.values()))
    else:
        with pytest.raises(rt.InfeasibleError, match="No layout of 1 to 4"):
            supply.cheapest_layout(line(**fields), timetable, **options)


def test_a_local_search_does_not_claim_that_nothing_passes():
    with pytest.raises(rt.InfeasibleError, match="too many to try all, so one may"):
        supply.cheapest_layout(line(), standing(10, (90, 1)), counts=[3], sections=[0], **PRICES)


def test_the_local_search_finds_the_loads():
    timetable = rt.Timetable([standing(place, (2, 1)).services[0] for place in (0.7, 4.1, 9.6)])
    design = supply.cheapest_layout(line(), timetable, counts=[3], sections=[0, "150 mm^2"], **PRICES)
    assert [each.position.m_as("km") for each in design.network.substations] == approx([0.7, 4.1, 9.6])


def test_the_answers_do_not_depend_on_the_threads():
    network, timetable = metro_network(contact_resistance="0.08 ohm/km"), metro_timetable(end="06:03")
    options = {"sites": Q([1, 2, 4, 5], "km"), "counts": [3], "sections": [0, "300 mm^2"], **PRICES}
    one, three = (
        (
            supply.outages(network, timetable, workers=workers),
            supply.least_feeder(network, timetable, workers=workers).section,
            supply.cheapest_layout(network, timetable, workers=workers, **options).costs,
        )
        for workers in (1, 3)
    )
    assert one[0].identical(three[0]) and one[1] == three[1] and one[2].equals(three[2])
    with pytest.raises(rt.InputError, match="workers"):
        supply.outages(network, timetable, workers=0)
    with pytest.raises(rt.InputError, match="step"):
        supply.outages(network, timetable, step="1 h", workers=2)


@pytest.mark.parametrize("seed", range(3))
def test_the_most_that_a_line_can_give_beside_brute_force(seed):
    random = np.random.default_rng(seed)
    places, others = Q(np.r_[10, random.uniform(0, 10, 3)], "km"), random.uniform(-2, 3, 3)
    loads = [supply.Load(at, power=Q(x, "MW"), control=CONTROL) for at, x in zip(places[1:], others, strict=True)]
    with pytest.raises(rt.SupplyError, match="the most that the line can give") as caught:
        line().solve([supply.Load("10 km", power="9 MW"), *loads])
    most = float(str(caught.value).split("can give there is ")[1].split()[0])
    powers = np.c_[np.arange(1, 900) / 100, np.tile(others, (899, 1))]
    batch = line().solve_many(places, power=Q(powers, "MW"), control=[None, *[CONTROL] * 3], errors="status")
    assert powers[batch.status.values == "solved", 0].max() == approx(most, abs=0.01)
