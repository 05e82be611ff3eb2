"""A multiple unit and lines that are steep, short or full of limits, as plain numbers in SI.

The benchmark hands the same numbers to CasADi and IPOPT.
"""

import numpy as np

import railtraction as rt
from railtraction import Q, resistance, traction

G = 9.80665
UNIT = {
    "weight": 250e3 * G,
    "inertia": 250e3 * 1.08,
    "a": 3000.0,
    "b": 45.0,
    "c": 6.5,
    "force": 240e3,
    "power": 3.2e6,
    "electric_force": 130e3,
    "electric_power": 2.4e6,
    "friction": 1e9,
    "deceleration": 0.8,
    "max_acceleration": 10.0,
    "efficiency": 0.86,
    "regen_efficiency": 0.78,
}


def _case(edges, limits, gradients, time, start_speed=1.0, **train):
    count = len(edges) - 1
    return {
        "train": UNIT | train,
        "edges": np.asarray(edges, float).tolist(),
        "limits": np.resize(limits, count).astype(float).tolist(),
        "gradients": (np.resize(gradients, count) / 1000).tolist(),
        "time": time,
        "start_speed": start_speed,
        "end_speed": 1.0,
    }


CASES = {
    "rolling": _case(np.arange(0, 40_001, 2500), [39, 39, 33, 39, 28], [0, 6, -4, 11, -12, 2, -7], 1400),
    "steep": _case(np.arange(0, 12_001, 1000), [30], [0, 45, 70, -20, -60, 10], 540),
    "short": _case([0, 150, 400], [22], [10, -15], 55),
    "many limits": _case(np.arange(0, 15_001, 250), [33, 14, 25, 36, 19, 30, 11], [3, -8, 12, 0, -6], 1020),
    "weak brakes": _case([0, 2000, 3500, 6000], [28], [0, -48, 5], 320, friction=40e3, electric_force=60e3),
    "no regeneration": _case(np.arange(0, 10_001, 1250), [33], [5, -18, 14], 440, regen_efficiency=0.0),
    "flying start": _case([0, 3000, 5000, 8000], [40, 25, 36], [-5, 12, 0], 380, start_speed=38.0),
    "slow": _case(np.arange(0, 9001, 1500), [35], [8, -14, 0], 1100),
}


def train_of(case):
    given = case["train"]
    drive = rt.Drive(
        effort=traction.ConstantPower(Q(given["force"], "N"), Q(given["power"], "W")),
        electric_brake=traction.ConstantPower(Q(given["electric_force"], "N"), Q(given["electric_power"], "W")),
        efficiency=given["efficiency"],
        regen_efficiency=given["regen_efficiency"],
    )
    vehicle = rt.Vehicle(
        mass=Q(given["weight"] / G, "kg"),
        length=0,
        rotating_mass_factor=given["inertia"] * G / given["weight"],
        resistance=resistance.Quadratic(Q(given["a"], "N"), Q(given["b"], "N/(m/s)"), Q(given["c"], "N/(m/s)^2")),
        drive=drive,
    )
    brake = rt.Brake(deceleration=Q(given["deceleration"], "m/s^2"), force=Q(given["friction"], "N"))
    return rt.Train([vehicle], brake=brake, max_acceleration=Q(given["max_acceleration"], "m/s^2"))


def route_of(case):
    starts = Q(case["edges"][:-1], "m")
    return rt.Route(
        length=Q(case["edges"][-1], "m"),
        speed_limits=rt.Profile(starts, Q(case["limits"], "m/s")),
        gradients=rt.Profile(starts, Q(1000 * np.array(case["gradients"]), "permille")),
    )


def options_of(case):
    return {
        "driving": rt.driving.LeastEnergy(time=Q(case["time"], "s")),
        "start_speed": Q(case["start_speed"], "m/s"),
        "end_speed": Q(case["end_speed"], "m/s"),
    }
