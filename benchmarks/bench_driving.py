"""The least energy beside CasADi and IPOPT, and a step of the stepper beside SUMO."""

import functools
import statistics

import railtraction as rt
from benchmarks import cases
from benchmarks.harness import Result, ask_peer, duration, faster, median_seconds, peer_python
from tests.driving import hard_lines

_STEPS = 3000


def least_energy():
    questions = [case | {"intervals": 1200} for case in hard_lines.CASES.values()]
    answers = ask_peer(peer_python("casadi", "casadi==3.8.2"), "casadi_least_energy.py", questions)
    rows = []
    for (name, case), peer in zip(hard_lines.CASES.items(), answers, strict=True):
        if not peer["solved"]:
            raise RuntimeError(f"IPOPT did not solve the line {name!r}")
        run = functools.partial(
            rt.simulate, hard_lines.train_of(case), hard_lines.route_of(case), **hard_lines.options_of(case)
        )
        ours = median_seconds(lambda run=run: run().energy)
        rows.append((name, ours, peer["seconds"], run().energy.net.m_as("J") / peer["energy"] - 1))
    yield faster("Least energy, 40 km line", rows[0][1], "IPOPT", rows[0][2], 20)
    ours, peer = (statistics.median(row[column] for row in rows) for column in (1, 2))
    yield faster(f"Least energy, median of {len(rows)} lines", ours, "IPOPT", peer, 20)
    name, _, _, excess = max(rows, key=lambda row: abs(row[3]))
    yield Result(f"Least energy, largest difference ({name})", "", "IPOPT", f"{100 * excess:+.2f} %", "±0.5 %")


def stepper():
    question = {"length": 100_000, "limit": 27.8, "steps": _STEPS}
    peer = ask_peer(peer_python("sumo", "libsumo==1.28.0"), "sumo_step.py", question)
    train = rt.Stepper(cases.freight_train(), cases.hundred_km_line())

    def drive():
        state = train.reset()
        for _ in range(_STEPS):
            state = train.step(0.9 if state.speed < state.permitted_speed else -0.3)
        if state.arrived or state.speed <= 0:
            raise RuntimeError("the train is not moving")

    ours = median_seconds(drive) / _STEPS
    for name, key in (("alone", "bare"), ("with a demand and a reading", "controlled")):
        other = f"SUMO's step {name} {duration(peer[key])}"
        yield Result("A step of the stepper", duration(ours), other, f"{peer[key] / ours:.3g}× faster", "1×")


BENCHMARKS = [least_energy, stepper]
