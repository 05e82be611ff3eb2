"""Coast-down records from closed forms and from an independent solver."""

import numpy as np
import xarray as xr
from scipy.integrate import solve_ivp

import railtraction as rt
from tests.builders import G, base_route

MASS, FACTOR, LENGTH = 400e3, 1.06, 200.0
TERMS = np.array([3000.0, 40.0, 6.0])
EDGES = np.array([0, 3e3, 7e3, 12e3, 16e3, 22e3, 40e3])
GRADIENTS = np.array([0, 4, -3, 2, -2, 1]) / 1000
GRADED = base_route(length="40 km", gradients=rt.Profile(rt.Q(EDGES[:-1], "m"), rt.Q(1000 * GRADIENTS, "permille")))


def record(time, speed, position=None):
    variables = {"speed": ("time", speed, {"units": "m/s"})}
    if position is not None:
        variables["position"] = ("time", position, {"units": "m"})
    return xr.Dataset(variables, {"time": ("time", time, {"units": "s"})})


def level_coast(time, first=40.0, a=3000.0, c=6.0):
    """Speed and distance of 400 t under a + c·v²."""
    start = np.arctan(first * np.sqrt(c / a))
    angle = start - np.sqrt(a * c) * time / MASS
    return np.sqrt(a / c) * np.tan(angle), MASS / c * np.log(np.cos(angle) / np.cos(start))


def graded_coast(time, first=42.0, start=1000.0, direction=1, wind=0.0):
    """Speed and chainage on `GRADED`. The mean gradient under the train is its rise over its length."""
    heights = np.r_[0, np.cumsum(GRADIENTS * np.diff(EDGES))]

    def rates(_, state):
        head, speed = state
        rise = np.interp(head, EDGES, heights) - np.interp(head - direction * LENGTH, EDGES, heights)
        force = TERMS @ [1, speed, (speed + wind) * abs(speed + wind)] + MASS * G * rise / LENGTH
        return direction * speed, -force / (MASS * FACTOR)

    solution = solve_ivp(rates, (0, time[-1]), [start, first], t_eval=time, rtol=1e-11, atol=1e-11, max_step=3)
    return solution.y[1], solution.y[0]


def coasting_train():
    """Its own resistance is wrong on purpose."""
    vehicle = rt.Vehicle(
        mass=rt.Q(MASS, "kg"),
        length=rt.Q(LENGTH, "m"),
        rotating_mass_factor=FACTOR,
        max_speed="50 km/h",
        resistance=rt.resistance.Quadratic("9 kN", 0, "1 N/(m/s)^2"),
        starting_resistance="90 N/t",
        drive=rt.Drive(effort=rt.traction.ConstantPower("200 kN", "2 MW")),
    )
    return rt.Train([vehicle], brake=rt.Brake(deceleration="0.5 m/s^2"))
