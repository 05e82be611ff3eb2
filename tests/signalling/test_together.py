"""Signalling with the other things that a service can have."""

import dataclasses
import itertools

import numpy as np
import pytest

import railtraction as rt
from railtraction import driving, supply
from railtraction.motion import motion_of
from railtraction.signalling import CabSignals, FixedBlock, MovingBlock, headway
from tests.signalling.lines import every, seconds

TRAIN = rt.examples.regional_train()
SHORT = dataclasses.replace(TRAIN, vehicles=TRAIN.vehicles[:3])
STOPS = [rt.Stop("4 km", dwell="30 s", name="Market"), rt.Stop("9 km", dwell="20 s", name="Mill")]
STORAGE = supply.Storage("9 km", capacity="20 kWh", power="1 MW", charge_above="3100 V", discharge_below="2900 V")
SYSTEMS = [
    FixedBlock(every(1400, 13_000), sighting="200 m"),
    CabSignals(every(700, 13_000)),
    MovingBlock(margin="40 m"),
]


def cautious(state):
    return (
        0.7
        if state.speed < 0.9 * state.permitted_speed or state.speed < 0.5
        else -0.9 * (state.speed > state.permitted_speed - 1)
    )


CASES = {
    "jerk": ({"train": dataclasses.replace(TRAIN, max_jerk="0.4 m/s^3")}, {}),
    "jerk and margin": (
        {"train": dataclasses.replace(TRAIN, max_jerk="0.4 m/s^3"), "driving": driving.Stretched(margin="6 %")},
        {},
    ),
    "changes": ({"changes": {"Market": SHORT, "Mill": TRAIN.loaded("40 t")}, "mass_model": "point"}, {}),
    "vehicles": ({"mass_model": "vehicles", "origin": "Market"}, {}),
    "least energy": ({"driving": driving.LeastEnergy(margin="8 %")}, {}),
    "controller": ({"driving": driving.Controller(cautious)}, {}),
    "timing point": ({}, {"stops": [STOPS[0], rt.Stop("7 km", passing=True, departure="520 s"), STOPS[1]]}),
    "aligned": ({}, {"stops": [dataclasses.replace(each, align="middle") for each in STOPS]}),
    "breaks": ({"origin": "1 km"}, {"breaks": [("5.05 km", "5.3 km")]}),
    "reversed": ({"destination": "Market"}, {"reverse": True, "breaks": [("5.05 km", "5.3 km")]}),
    "battery": (
        {"train": rt.examples.battery_unit(), "driving": driving.Coasting(margin="5 %")},
        {"electrification": [(0, "25 kV"), ("5 km", None)]},
    ),
}


def service_of(case, system):
    own, more = CASES[case]
    slopes = [(0, "6 permille"), ("6 km", "-9 permille")]
    fields = {"length": "13 km", "speed_limits": "100 km/h", "gradients": slopes, "stops": STOPS, "signalling": system}
    return rt.Service(**{"train": TRAIN, "route": rt.Route(**fields | more), "departure": 0} | own)


def at_intervals(service, interval, count):
    return rt.Timetable([dataclasses.replace(service, departure=seconds(each * interval)) for each in range(count)])


@pytest.mark.parametrize("system", SYSTEMS, ids=lambda each: type(each).__name__)
@pytest.mark.parametrize("case", CASES)
def test_the_headway_holds_and_delayed_runs_are_whole(case, system):
    service = service_of(case, system)
    least = headway(service.run).time.m
    assert not at_intervals(service, least + 1e-7, 2).simulate().hindrances
    assert at_intervals(service, least - 1, 2).simulate().hindrances
    day = at_intervals(service, least + 20, 4).simulate(delays={(0, "Mill"): "7 min", 1: "5 s", (2, "Mill"): "9 s"})
    services, paths = day.services, []
    assert day.hindrances
    for index in range(4):
        run, leaving = day.run(index), float(services.departure[index])
        steps, path = motion_of(run).steps, run.trajectory
        assert leaving + run.time.m == pytest.approx(float(services.arrival[index]), abs=1e-3)
        assert np.abs(steps["speed"][1:] - steps["end_speed"][:-1]).max() < 2e-3
        assert [each.name for each in run.stops] == [each.name for each in service.run.stops]
        energy = run.energy
        spent = energy.resistance + energy.potential + energy.electric_braking + energy.friction_braking
        assert energy.traction.m == pytest.approx(spent.m, rel=1e-4)
        paths.append((leaving + path.time.values, path.distance.values))
    paths.sort(key=lambda each: each[0][0])
    shortest = min([service.train.length.m, *(train.length.m for _, train in service.changes)])
    for (times, distances), behind in itertools.pairwise(paths):
        assert (distances - np.interp(times, *behind))[times > behind[0][0]].min(initial=np.inf) > shortest


def test_on_an_alternating_supply_with_a_neutral_section():
    network = supply.Network(
        nominal_voltage="25 kV",
        frequency="50 Hz",
        length="13 km",
        conductors=supply.Conductors("0.15 ohm/km", "0.45 ohm/km"),
        substations=[supply.Substation(at, no_load_voltage="27 kV") for at in (0, "13 km")],
        neutral_sections=[supply.NeutralSection("6.6 km", length="60 m")],
    )
    table, delays = at_intervals(service_of("aligned", SYSTEMS[1]), 200, 3), {(0, "Mill"): "6 min"}
    run = supply.simulate(network, table, delays=delays)
    assert run.services.delay.values == pytest.approx(table.simulate(delays=delays).services.delay.values, abs=5)


@pytest.mark.parametrize("alternating", [False, True])
def test_the_delay_that_a_weak_supply_adds_with_its_equipment(alternating):
    def delay_on(weakness):
        ohms, volts = rt.Q(weakness, "ohm/km"), "25 kV" if alternating else "3 kV"
        line = {"contact_resistance": ohms, "rail_resistance": 0, "storage": [STORAGE]}
        if alternating:
            line = {"frequency": "50 Hz", "conductors": supply.Conductors(40 * ohms, 40 * ohms)}
        substations = [supply.Substation(0, no_load_voltage=volts)]
        network = supply.Network(
            nominal_voltage=volts, length="13 km", substations=substations, contact_rating="1 kA", **line
        )
        run = supply.simulate(network, table, delays={(0, "Mill"): "6 min"})
        return run.services.delay.values, run.check(max_delay="1 s").table.value["delay"]

    table = at_intervals(service_of("aligned", SYSTEMS[1]), 200, 3)
    (perfect, none), (weak, added) = delay_on(1e-5), delay_on(0.08)
    assert none == 0
    assert added == pytest.approx((weak - perfect).max(), abs=1e-6) and added > 1


def test_a_train_that_will_be_lengthened_keeps_the_block_behind_it():
    route = rt.Route(length="13 km", speed_limits="100 km/h", stops=STOPS, signalling=CabSignals(["3.88 km"]))
    assert SHORT.length.m < 120 < TRAIN.length.m
    run = rt.simulate(SHORT, route, changes={"Market": TRAIN})
    assert float(rt.signalling.blocking_times(run).cleared[0]) == pytest.approx(
        run.passing_time(rt.Q(3880, "m") + TRAIN.length).m
    )


@pytest.mark.parametrize("late", [2, 5, 9])
def test_a_late_train_with_a_limit_on_jerk_makes_up_just_its_delay(late):
    """Its ceiling rises as it leaves a stop, and it must leave that at the speed that brings it back on time."""
    train = dataclasses.replace(SHORT, max_jerk="0.4 m/s^3")
    route = rt.Route(length="4 km", speed_limits="100 km/h", signalling=SYSTEMS[2])
    service = rt.Service(train, route, departure=0, driving=driving.Stretched(margin="25 %"))
    day = rt.Timetable([service]).simulate(delays={0: seconds(late)})
    assert day.services.delay.item() == pytest.approx(0, abs=0.01)
    assert [phase.kind for phase in day.run(0).phases] == ["accelerate", "cruise", "brake"]
