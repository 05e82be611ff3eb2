"""Outages and the planning searches on two threads, beside one."""

import time

import numpy as np

from benchmarks.harness import MissingPeerError, on_two_cores
from railtraction import Q, supply
from railtraction._kernels.jit import stop_interpreting
from railtraction.supply._planning.threads import count_threads
from tests.supply.traffic import metro_network, metro_timetable

PRICES = {"cost_per_substation": 120_000, "cost_per_tonne": 600, "cost_per_kwh": 0.12, "repeats_per_year": 365 * 18}


def _jobs():
    long, busy = metro_network(30), metro_timetable(30, "07:00")
    weak, short = metro_network(12, 4, contact_resistance="0.3 ohm/km"), metro_timetable(12, "07:00")
    choices = {"counts": [6], "sites": Q(np.arange(1, 12, 1.5), "km"), "sections": ["300 mm^2"], **PRICES}
    return {
        "Outages of 10 substations, an hour of a 30 km metro": lambda workers: supply.outages(
            long, busy, workers=workers
        ).to_dict(),
        "Least feeder, an hour of a 12 km metro": lambda workers: (
            supply.least_feeder(weak, short, max_delay="1 s", workers=workers).section
        ),
        "Cheapest of 28 layouts, an hour of a 12 km metro": lambda workers: supply.cheapest_layout(
            weak, short, workers=workers, **choices
        ).costs.to_dict(),
    }


def two_cores():
    if count_threads(None) < 2:
        raise MissingPeerError("this machine has one core")
    stop_interpreting()
    supply.outages(metro_network(), metro_timetable())  # Compiling is not the search's time.
    for case, job in _jobs().items():
        answers = []

        def seconds(workers, job=job, answers=answers):
            begun = time.perf_counter()
            answers.append(job(workers))
            return time.perf_counter() - begun

        result = on_two_cores(case, seconds)
        if any(answer != answers[0] for answer in answers):
            raise RuntimeError(f"{case}: the answer depends on the threads")
        yield result


BENCHMARKS = [two_cores]
