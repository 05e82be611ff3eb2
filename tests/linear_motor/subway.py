"""The paper's subway in parts, and a slow solver that shares no code with the package."""

import dataclasses
import functools

import numpy as np
from scipy.integrate import solve_ivp

import railtraction as rt
from railtraction import linear_motor
from railtraction.examples._subway import linear_motor_subway
from tests.builders import G

FOOT, MPH, KWH = 0.3048, 0.44704, 3.6e6
OFFER = {
    poles: linear_motor.Primary(poles=poles, length="6 ft", frequency="60 Hz", force="3000 lbf")
    for poles in (8, 10, 12, 14, 16)
}
example = functools.cache(linear_motor_subway)


def trains():
    return [example(False).train, example(True).train]


def route(**changes):
    return dataclasses.replace(example(False).route, **changes)


def designed(line=None, fleet=None, offer=None, **changes):
    limits = {"cruising_speed": "55 mph", "acceleration": "3 mph/s", "deceleration": "3 mph/s", **changes}
    return linear_motor.design(fleet or trains(), line or route(), offer or OFFER.values(), **limits)


def plain_train(mass="100 t", drag=None, brake=None, **changes):
    """100 m long, without resistance unless it is given."""
    fields = {"length": "100 m", "drive": linear_motor.secondary(), **changes}
    car = rt.Vehicle(mass=mass, resistance=drag or rt.resistance.Quadratic(0), **fields)
    return rt.Train([car], brake=brake or rt.Brake(deceleration="1 m/s^2"))


def primary(synchronous, force="20 kN"):
    """Of 6 poles, and so 80 % efficient at best, with its synchronous speed in m/s."""
    return linear_motor.Primary(poles=6, length="3 m", frequency=rt.Q(synchronous, "Hz"), force=force)


def group(kind, metres, duty):
    return linear_motor.Group(kind, rt.Q(list(metres), "m"), duty=duty)


def slow_run(train, layout, gradient, until):
    """The time, the speed and each primary's energy when the head gets to `until`, on a route that starts at 0."""
    rows = [(at, each.primary, each.duty) for each in layout.groups for at in each.positions.m]
    places, kinds, duties = zip(*sorted(rows, key=lambda row: row[0]), strict=True)
    places, generates = np.array(places), np.isin(duties, ["hold", "brake"])
    synchronous = np.array([2 * kind.length.m / kind.poles * kind.frequency.m for kind in kinds])
    best = np.array([kind.poles / (kind.poles + 1.5) for kind in kinds])
    full = np.array([kind.force.m for kind in kinds])
    braking = places[np.array(duties) == "brake"].min(initial=np.inf)
    laws = [car.resistance.coefficients(car.mass + car.load) for car in train.vehicles]
    a, b, c = np.sum([(law.a.m, law.b.m, law.c.m) for law in laws], axis=0)
    length, climb, inertia = train.length.m, train.mass.m * G * gradient, train.inertial_mass.m

    def rates(_, state, on, end):
        speed = state[1]
        forces = on * full * np.clip((1 - speed / synchronous) / 0.1, -1, 1)
        power = forces * synchronous * np.where(generates, best, 1 / best)
        return [speed, (forces.sum() - climb - a - b * speed - c * speed**2) / inertia, *power]

    def arrives(_, state, on, end):
        return state[0] - end

    def slowed(_, state, on, end):
        return state[1] - 1.1 * synchronous[on & generates].max(initial=-1)

    arrives.terminal = slowed.terminal = True
    time, state, off = 0.0, np.zeros(2 + len(places)), np.zeros(len(places), bool)
    edges = np.unique(np.r_[places, places + length].round(8))
    for end in [*edges[(edges > 0) & (edges < until)], until]:
        while state[0] < end - 1e-9:
            middle = (state[0] + end) / 2
            under = (places < middle) & (middle < places + length) & (generates | (middle < braking))
            off |= under & generates & (state[1] < 1.1 * synchronous + 1e-8)
            options = {"args": (under & ~off, end), "events": [arrives, slowed], "rtol": 1e-11, "atol": 1e-10}
            solved = solve_ivp(rates, (time, time + 1e4), state, "DOP853", max_step=2.0, **options)
            time, state = solved.t[-1], solved.y[:, -1]
    return time, state[1], state[2:]
