"""Strategies in a timetable, and on a supply network."""

import dataclasses

import pytest
from pytest import approx

import railtraction as rt
from railtraction import driving, supply


def coupled(strategy, resistance):
    train, route = rt.examples.regional_train(), rt.examples.valley_line()
    control = rt.VoltageControl(
        max_current="2000 A", cutoff="2000 V", knee="2700 V", regen_knee="3600 V", regen_cutoff="3900 V"
    )
    locomotive, *coaches = train.vehicles
    locomotive = dataclasses.replace(locomotive, drive=dataclasses.replace(locomotive.drive, voltage_control=control))
    train = dataclasses.replace(train, vehicles=[locomotive, *coaches])
    network = supply.Network(
        nominal_voltage="3000 V",
        length="42 km",
        contact_resistance=resistance,
        rail_resistance="0.01 ohm/km",
        substations=[supply.Substation(at, no_load_voltage="3300 V") for at in ("2 km", "40 km")],
    )
    timetable = rt.Timetable([rt.Service(train, route, departure="06:00", driving=strategy(time="32 min"))])
    return supply.simulate(network, timetable).services


@pytest.mark.parametrize("strategy", [driving.Stretched, driving.SpeedCap, driving.Coasting, driving.LeastEnergy])
def test_a_plan_is_kept_on_a_strong_supply_and_runs_late_on_a_weak_one(strategy):
    strong, weak = coupled(strategy, "0.005 ohm/km"), coupled(strategy, "0.2 ohm/km")
    assert (strong["time"].item(), strong["delay"].item()) == approx((1920, 0), abs=0.05)
    assert 5 < weak["delay"].item() < 600
