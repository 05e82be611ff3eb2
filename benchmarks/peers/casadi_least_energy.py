"""The least net energy of a point mass, by direct transcription with CasADi and IPOPT.

The state is half the square of the speed at each node, and the forces are constant over each interval. Forces are
per unit of inertia, which scales the problem well. The time reported is that of the solve alone.
"""

import json
import sys
import time

import casadi
import numpy as np


def nodes_of(edges, intervals):
    """As even as the edges of the sections allow."""
    lengths = np.diff(edges)
    counts = np.ones(len(lengths), int)
    for _ in range(intervals - len(lengths)):
        counts[np.argmax(lengths / counts)] += 1
    parts = [np.linspace(a, b, count, endpoint=False) for a, b, count in zip(edges, edges[1:], counts, strict=False)]
    return np.concatenate([*parts, edges[-1:]])


def solve(case):
    train, edges = case["train"], np.array(case["edges"])
    nodes = nodes_of(edges, case["intervals"])
    section = np.searchsorted(edges, nodes[:-1], side="right") - 1
    limit, gradient = np.array(case["limits"])[section], np.array(case["gradients"])[section]
    lengths, count, inertia = np.diff(nodes), len(nodes) - 1, train["inertia"]
    highest = np.minimum(np.r_[limit, case["end_speed"]], np.r_[case["start_speed"], limit]) ** 2 / 2
    lowest = np.r_[highest[0], np.full(count, 0.005)]

    energy = casadi.MX.sym("energy", count + 1)
    pull, electric, friction = (casadi.MX.sym(name, count) for name in ("pull", "electric", "friction"))
    speed = casadi.sqrt(2 * energy)
    mean = (speed[:-1] + speed[1:]) / 2
    drag = train["a"] + train["b"] * mean + train["c"] * (energy[:-1] + energy[1:])
    rate = (energy[1:] - energy[:-1]) / lengths
    balance = pull - electric - friction - (drag + train["weight"] * gradient) / inertia - rate
    constraints = [
        (balance, 0, 0),
        (rate, -train["deceleration"], train["max_acceleration"]),
        (pull * mean, -np.inf, train["power"] / inertia),
        (electric * mean, -np.inf, train["electric_power"] / inertia),
        (casadi.sum1(lengths / mean), case["time"], case["time"]),
    ]
    cost = casadi.dot(casadi.DM(lengths), pull / train["efficiency"] - electric * train["regen_efficiency"])
    problem = {
        "x": casadi.vertcat(energy, pull, electric, friction),
        "f": cost,
        "g": casadi.vertcat(*(value for value, _, _ in constraints)),
    }
    options = {"expand": True, "print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    solver = casadi.nlpsol("least_energy", "ipopt", problem, options)
    forces = np.repeat([train["force"], train["electric_force"], train["friction"]], count) / inertia
    guess = np.clip((nodes[-1] / case["time"]) ** 2 / 2, lowest, highest)
    begun = time.perf_counter()
    found = solver(
        x0=np.r_[guess, np.zeros(3 * count)],
        lbx=np.r_[lowest, np.zeros(3 * count)],
        ubx=np.r_[highest, forces],
        lbg=np.concatenate([np.full(value.numel(), low) for value, low, _ in constraints]),
        ubg=np.concatenate([np.full(value.numel(), high) for value, _, high in constraints]),
    )
    seconds = time.perf_counter() - begun
    return {"seconds": seconds, "energy": float(found["f"]) * inertia, "solved": solver.stats()["success"]}


if __name__ == "__main__":
    print(json.dumps([solve(case) for case in json.load(sys.stdin)]))
