"""2×25 kV: a snapshot beside OpenDSS, and a main line's day beside the same on DC."""

import dataclasses
import importlib.util

import numpy as np

import railtraction as rt
from benchmarks.harness import MissingPeerError, Result, duration, faster, in_new_process, in_turn, median_seconds
from railtraction import Q, supply
from tests.supply.ac.networks import autotransformer_line, geometry, km, substation, tap
from tests.supply.standing import stopping, unit

_SNAPSHOTS, _LENGTH = 1000, 200


def _moving_trains():
    """km, kW and kvar by [snapshot, train]. Each goes to and fro between two autotransformers, by up to 75 m a time."""
    phase = np.arange(_SNAPSHOTS)[:, None] / 60 + np.array([0.4, 2.2, 3.5, 5.3])
    share = 0.8 + 0.2 * np.sin(3 * phase)
    return [5, 15, 25, 35] + 4.5 * np.sin(phase), share * [8e3, 10e3, -4e3, 9e3], share * [2e3, 2e3, 500, 3e3]


def beside_opendss():
    if importlib.util.find_spec("opendssdirect") is None:
        raise MissingPeerError("opendssdirect.py is not installed")
    from benchmarks.peers.opendss_moving import MovingTrains

    network, (places, power, reactive) = autotransformer_line(), _moving_trains()
    peer = MovingTrains(network, [supply.Load(km(at), power="1 MW", reactive_power=0) for at in (5, 15, 25, 35)])
    rows = list(zip(places.tolist(), power.tolist(), reactive.tolist(), strict=True))

    def theirs():
        return [peer.voltages(*row) for row in rows]

    def ours():
        return network.solve_many(Q(places, "km"), power=Q(power, "kW"), reactive_power=Q(reactive, "kvar"))

    if np.abs(ours().load_voltage.values - theirs()).max() > 2:
        raise RuntimeError("OpenDSS and railtraction differ by more than its cells of 1 km explain: not the same job")
    mine, other = in_turn(lambda: median_seconds(ours, 0.1), lambda: median_seconds(theirs, 0.1, least=1))
    case = "Snapshot of 40 km of 2×25 kV with four moving trains"
    yield faster(case, mine / _SNAPSHOTS, "OpenDSS, edited in place", other / _SNAPSHOTS, 8)


def _alternating():
    """A substation in the middle of each 50 km, and an autotransformer about every 12.5 km."""
    fields = {
        "reactance": "3 ohm",
        "earth_resistance": "0.5 ohm",
        "short_circuit_power": "3000 MVA",
        "rating": "40 MVA",
    }
    starts, phases = range(0, _LENGTH, 50), ("AB", "BC", "CA", "AB")
    return autotransformer_line(
        length=km(_LENGTH),
        tracks=2,
        conductors=geometry(tracks=2, feeder=True),
        substations=[substation(at + 25, phases=pair, **fields) for at, pair in zip(starts, phases, strict=True)],
        autotransformers=[tap(at + part, rating="15 MVA") for at in starts for part in (0.1, 12.5, 25, 37.5, 49.9)],
        neutral_sections=[supply.NeutralSection(km(at), length="200 m") for at in starts[1:]],
    )


def _direct():
    """A rectifier every 12.5 km."""
    fields = {"no_load_voltage": "3400 V", "resistance": "0.05 ohm", "rating": "10 MW"}
    return supply.Network(
        nominal_voltage="3000 V",
        length=km(_LENGTH),
        tracks=2,
        substations=[supply.Substation(km(at), **fields) for at in np.arange(0, _LENGTH + 1, 12.5)],
        contact_resistance="0.03 ohm/km",
        rail_resistance="0.015 ohm/km",
        leakage="0.5 S/km",
    )


def _day(network):
    """A job, from the free runs of 100 trains each way to the checks."""
    train = unit(
        "300 kN", "6 MW", "450 t", electric_brake=rt.traction.ConstantPower("200 kN", "5 MW"), power_factor=0.95
    )
    route = stopping(_LENGTH, 23, "160 km/h")
    timetable = rt.Timetable.regular(train, route, headway="11 min", start="05:00", end="23:15", both_ways=True)

    def job():
        run = supply.simulate(network, dataclasses.replace(timetable))
        return run.trains.sizes["sample"], run.substations.sizes["time"], run.services.sizes["service"], run.check()

    return job


def _alternating_day():
    return _day(_alternating())()[:3]


def main_line_day():
    jobs = _day(_alternating()), _day(_direct())
    ours, direct = in_turn(*(lambda job=job: median_seconds(job, 0, least=1) for job in jobs))
    (_, _, services), memory = in_new_process(_alternating_day)
    case = f"A day of {services} trains on 200 km of double-track 2×25 kV, coupled at 1 s"
    yield Result(case, duration(ours), f"3000 V DC {duration(direct)}", f"{ours / direct:.2f}×", "at most 5×")
    yield Result(f"{case}, memory of the process", f"{memory / 1e6:.0f} MB", "", "", "1 GB")


BENCHMARKS = [beside_opendss, main_line_day]
