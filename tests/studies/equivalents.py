"""The single run that a case of a sweep stands for, built from the public API alone."""

import dataclasses

import numpy as np

import railtraction as rt
from railtraction import adhesion, resistance, traction

ENERGIES = [field.name for field in dataclasses.fields(rt.motion.Energy)]
NUMBERS = ["running_time", "top_speed", *(f"{name}_energy" for name in ENERGIES)]


def mixed_train(
    mass_factor=1.0,
    effort_factor=1.0,
    resistance_factor=1.0,
    adhesion_factor=1.0,
    deceleration=((0, "0.7 m/s^2"), ("50 km/h", "0.5 m/s^2")),
    max_speed="130 km/h",
):
    """Two kinds of drive, each held back by adhesion, with starting resistance and a brake limited in every way."""

    def vehicle(tonnes, terms, drive=None):
        units = ("N", "N/(m/s)", "N/(m/s)^2")
        return rt.Vehicle(
            mass=rt.Q(0.8 * tonnes, "t"),
            load=rt.Q(0.2 * tonnes, "t"),
            length="22 m",
            rotating_mass_factor=1.07,
            max_speed=max_speed,
            resistance=resistance.Quadratic(
                *(rt.Q(x * resistance_factor, u) for x, u in zip(terms, units, strict=True))
            ),
            starting_resistance=rt.Q(2500 * resistance_factor / tonnes, "N/t"),
            drive=drive,
        )

    electric = rt.Drive(
        effort=traction.ConstantPower(rt.Q(260 * effort_factor, "kN"), rt.Q(2.6 * effort_factor, "MW")),
        adhesion=adhesion.Nouvion(0.3 * adhesion_factor),
        electric_brake=traction.ConstantPower("120 kN", "2 MW"),
        efficiency=0.86,
        regen_efficiency=0.8,
        auxiliary_power="90 kW",
    )
    diesel = rt.Drive(
        effort=traction.Table(rt.Q([0, 20, 60, 200], "km/h"), rt.Q(np.array([110, 100, 45, 12]) * effort_factor, "kN")),
        adhesion=adhesion.Constant(0.22 * adhesion_factor),
        adhesive_mass="40 t",
        efficiency=0.35,
    )
    vehicles = [
        vehicle(84, (1200, 20, 4), electric),
        vehicle(60, (900, 12, 1), diesel),
        *[vehicle((494 * mass_factor - 144) / 7, (600, 8, 0.5))] * 7,
    ]
    brake = rt.Brake(deceleration=deceleration, force="260 kN", adhesion=adhesion.Constant(0.07 * adhesion_factor))
    return rt.Train(vehicles, brake=brake, name="Mixed")


def single_run(*, dwell=None, route=None, **case):
    route = route or rt.examples.valley_line()
    if dwell is not None:
        route = dataclasses.replace(route, stops=[dataclasses.replace(stop, dwell=dwell) for stop in route.stops])
    options = ("driving", "headwind", "start_speed", "end_speed", "mass_model")
    given = {name: case.pop(name) for name in options if name in case}
    return rt.simulate(mixed_train(**case), route, **given)


def difference(case, run):
    """The largest relative one. An energy near zero is measured against the traction."""
    assert case.status == "ok"
    speeds = [case.running_time / run.time.m_as("s") - 1, case.top_speed / run.top_speed.m_as("m/s") - 1]
    joules = {name: getattr(run.energy, name).m_as("J") for name in ENERGIES}
    least = 1e-3 * joules["traction"]
    energies = [(case[f"{name}_energy"] - value) / max(abs(value), least) for name, value in joules.items()]
    return float(np.max(np.abs([float(each) for each in speeds + energies])))
