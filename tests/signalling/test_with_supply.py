"""Signals and circuit together."""

import dataclasses

import numpy as np
import pytest

import railtraction as rt
from railtraction import powertrain, supply
from railtraction.operation import RandomDelays
from railtraction.signalling import CabSignals, FixedBlock, MovingBlock, headway
from tests.signalling.lines import every, line, seconds, timetable
from tests.signalling.test_random_days import DRIVING, TRAINS, assert_kept_apart, random_line, random_timetable

pytestmark = pytest.mark.filterwarnings("ignore:the signal at:railtraction.RangeWarning")
TRAIN, STOPS = (
    rt.examples.regional_train(),
    [rt.Stop("5 km", dwell="30 s", name="Market"), rt.Stop("11 km", dwell="30 s")],
)
SYSTEMS = [
    FixedBlock(every(1500, 15_000), sighting="200 m"),
    CabSignals(every(500, 15_000)),
    MovingBlock(margin="50 m"),
]


def network(ohms=1e-4, tracks=1, places=(0, 7.5, 15)):
    return supply.Network(
        nominal_voltage="3000 V",
        length="15 km",
        tracks=tracks,
        contact_resistance=f"{ohms} ohm/km",
        rail_resistance=f"{ohms / 4} ohm/km",
        substations=[supply.Substation(f"{at} km", no_load_voltage="3300 V") for at in places],
    )


def peak(system, train=TRAIN, **options):
    route = line(15_000, 30, system, stops=STOPS)
    return rt.Timetable.regular(train, route, headway="5 min", start=0, end="25 min", **options)


def with_battery(capacity):
    sources = [powertrain.Collector(), powertrain.Battery(capacity, charge=0.8)]
    vehicles = [
        dataclasses.replace(each, drive=dataclasses.replace(each.drive, sources=sources)) if each.drive else each
        for each in TRAIN.vehicles
    ]
    return dataclasses.replace(TRAIN, vehicles=vehicles)


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_day_without_conflicts_is_that_without_signals(system):
    signalled, plain = (supply.simulate(network(), peak(each)) for each in (system, None))
    assert not signalled.traffic.hindrances
    assert plain.traffic is None
    assert signalled.services.energy.values == pytest.approx(plain.services.energy.values, rel=1e-9)


@pytest.mark.parametrize(("system", "step"), [*((each, 1) for each in SYSTEMS), (SYSTEMS[0], 0.1), (SYSTEMS[1], 20)])
@pytest.mark.parametrize("driving", [rt.driving.Fastest(), rt.driving.Stretched(margin="7 %")])
def test_on_a_strong_supply_delays_and_energy_are_those_without_one(system, step, driving):
    table, delays = peak(system, driving=driving), {(1, "Market"): "8 min", 0: "20 s"}
    run, alone = supply.simulate(network(), table, delays=delays, step=seconds(step)), table.simulate(delays=delays)
    assert run.services.delay.values == pytest.approx(alone.services.delay.values, abs=4 * min(step, 1))
    assert run.traffic.services.delay.values == pytest.approx(run.services.delay.values, abs=1e-3)
    assert run.traffic.services.cause.values.tolist() == alone.services.cause.values.tolist()
    taken = run.services.energy.values[2:] - run.services.dissipated.values[2:]
    assert taken == pytest.approx([alone.run(each).energy.net.m for each in range(2, 5)], rel=0.02)
    assert run.check().passed  # The delay is not the supply's.


def _added_delay(run):
    return run.check().table.value["delay"]


@pytest.mark.parametrize("seed", [300, 305, 323, 324])
def test_a_perfect_supply_adds_no_delay_to_a_crowded_single_line(seed):
    """Late trains run faster than their plans, and each of their many waits is a step or two out."""
    random, delays = np.random.default_rng(seed), RandomDelays("4 min", share=0.5, dwell="10 s", seed=seed)
    options = {"headway": "5 min", "start": 0, "end": "40 min", "layover": 0, "track": 0, "driving": DRIVING[seed % 3]}
    run = supply.simulate(
        network(), rt.Timetable.shuttle(TRAINS[seed % 4], random_line(random), **options), delays=delays
    )
    assert run.services.delay.max() > 300
    assert _added_delay(run) == 0


def test_the_delay_that_the_supply_adds_is_that_over_a_perfect_one():
    table, delays = peak(SYSTEMS[0]), {(1, "Market"): "8 min"}
    weak, perfect = (supply.simulate(each, table, delays=delays) for each in (network(0.1, places=(0, 15)), network()))
    added = float((weak.services.delay - perfect.services.delay).max())
    assert added > 2
    assert _added_delay(weak) == pytest.approx(added, abs=1e-6)
    assert not weak.check(max_delay=seconds(added - 0.1)).passed


def test_a_train_slowed_by_low_voltage_holds_up_the_one_behind():
    weak, route = network(0.3, places=[0]), line(15_000, 30, SYSTEMS[1], stops=STOPS)
    diesel = dataclasses.replace(
        TRAIN.vehicles[0].drive, sources=[powertrain.Engine("9 MW", fuel=powertrain.DIESEL, efficiency=0.4)]
    )
    vehicles = [dataclasses.replace(TRAIN.vehicles[0], drive=diesel), *TRAIN.vehicles[1:]]
    engined = dataclasses.replace(TRAIN, vehicles=vehicles)
    least = headway(rt.simulate(TRAIN, route), rt.simulate(engined, route)).time.m
    table = timetable((TRAIN, route, 0), (engined, route, least + 5))
    assert not table.conflicts()
    run = supply.simulate(weak, table)
    assert {(each.service, each.by) for each in run.traffic.hindrances} == {(1, 0)}
    assert float(run.services.delay[1]) == pytest.approx(float(run.traffic.services.knock_on_delay[1]), abs=0.1)
    assert run.services.delay[1] > 20  # It takes nothing from the line itself.
    assert not run.check().passed
    assert "held up" in run.traffic.plot().get_legend_handles_labels()[1]
    with pytest.raises(rt.InputError, match="keeps samples"):
        run.traffic.run(0)


def ends_of(table, run):
    """As `occupied`, from the samples."""
    trains, times = run._history.samples, run.traffic.services
    clock = np.arange(0, float(times.arrival.max()))
    ends = np.full((len(table.services), 2, len(clock)), np.nan)
    for index, service in enumerate(table.services):
        own = (trains["service"] == index) & (trains["time"] >= float(times.departure[index]))
        head = np.interp(clock, trains["time"][own][:-1] + 0.5, trains["position"][own][:-1], np.nan, np.nan)
        ends[index] = np.sort([head, head + service.train.length.m * (1 if service.route.reverse else -1)], axis=0)
    return ends + np.array([[1.0], [-1.0]])  # A sample is the mean of a step.


@pytest.mark.parametrize("seed", range(10))
def test_on_a_weak_supply_trains_are_kept_apart_and_all_arrive(seed):
    table = random_timetable(seed, count=6)
    delays = RandomDelays("5 min", share=0.5, dwell=seconds(30 * (seed % 2)), seed=seed)
    run = supply.simulate(network(0.2), table, delays=delays)
    assert (run.traffic.services.status == "arrived").all()
    assert_kept_apart(table, ends_of(table, run))


def test_a_network_of_one_track_is_single_track():
    route = line(15_000, 30, CabSignals([]), loops=[("7 km", "8 km")])
    table = timetable((TRAIN, route, 0), (TRAIN, route.reversed(), 100))
    assert [each.cause for each in supply.simulate(network(), table).traffic.hindrances] == ["single track"]
    assert not supply.simulate(network(tracks=2), table).traffic.hindrances


def test_delays_without_signals_pass_along_a_working():
    route = line(15_000, 30, None)
    shuttle = rt.Timetable.shuttle(TRAIN, route, headway="1 h", start=0, end="1 h", layover="4 min")
    table = shuttle + rt.Timetable(
        [rt.operation.TableService([rt.operation.Section(duration="1 min", power="9 kW")], departure=0)]
    )
    run, plain = (supply.simulate(network(), table, delays=each) for each in ({0: "10 min"}, None))
    assert run.services.delay.values == pytest.approx([600, 600, 0], abs=1e-3)
    taken = [(each.services.energy - each.services.dissipated).values.sum() for each in (run, plain)]
    standing = sum(each.drive.auxiliary_power.m for each in TRAIN.vehicles if each.drive)
    assert taken[0] - taken[1] == pytest.approx(600 * standing, rel=1e-3, abs=1e4)
    run.traffic.plot()


@pytest.mark.parametrize("driving", [rt.driving.Fastest(), rt.driving.Stretched(margin="7 %")])
def test_battery_trains_obey_signals_and_carry_their_charge(driving):
    route = line(15_000, 30, SYSTEMS[1], stops=STOPS, electrification=[(0, "3 kV"), ("4 km", None)])
    options = {"headway": "4 min", "start": 0, "end": "12 min", "layover": "3 min", "driving": driving}
    table, delays = rt.Timetable.shuttle(with_battery("900 kWh"), route, **options), {(0, "Market"): "6 min"}
    run, alone = supply.simulate(network(tracks=2), table, delays=delays), table.simulate(delays=delays)
    assert alone.services.knock_on_delay[2] > 60
    assert run.services.delay.values == pytest.approx(alone.services.delay.values, abs=5)
    out = alone.run(2).consumption
    assert float(run.services.least_charge[2]) == pytest.approx(out.least_charge, abs=0.01)
    assert run.services.least_charge[3] < out.least_charge - 0.03


def test_a_battery_that_a_delay_empties_is_named():
    route = line(15_000, 30, SYSTEMS[1], stops=STOPS, electrification=[(0, None)])
    used = (0.8 - rt.simulate(with_battery("900 kWh"), route).consumption.least_charge) * 900
    table = timetable((with_battery(f"{used / 0.78} kWh"), route, 0))
    table.simulate()
    with pytest.warns(UserWarning, match="runs out once it is delayed"):
        table.simulate(delays={(0, "Market"): "30 min"})


def _on_battery(capacity):
    route = line(15_000, 30, SYSTEMS[1], stops=STOPS, electrification=[(0, None)])
    options = {"headway": "1 h", "start": 0, "end": "1 h", "layover": "4 min"}
    return rt.Timetable.shuttle(with_battery(capacity), route, **options)


def test_a_wait_at_the_origin_takes_charge_from_the_whole_working():
    table, standing = _on_battery("3000 kWh"), sum(each.drive.auxiliary_power for each in TRAIN.vehicles if each.drive)
    days = table.simulate(), table.simulate(delays={0: "2 h"})
    for service in (0, 1):
        planned, late = (day.run(service).consumption.charge for day in days)
        assert planned - late == pytest.approx(standing.m_as("kW") * 2 / 3000, abs=2e-3)


def test_a_delay_that_leaves_too_little_for_the_way_back_is_named():
    table = _on_battery(f"{(0.8 - _on_battery('3000 kWh').consumption.least_charge) * 3000 / 0.78} kWh")
    table.simulate()
    with pytest.warns(UserWarning, match="service 1 .* runs out once it is delayed"):
        table.simulate(delays={0: "20 min"})
