"""Sweeps on the 100 km line: a case beside a run of ALTRIOS, two cores beside one, memory, and Ctrl-C."""

import os
import signal
import threading
import time

import numpy as np

import railtraction as rt
from benchmarks import cases
from benchmarks.harness import (
    MissingPeerError,
    Result,
    duration,
    faster,
    in_new_process,
    in_turn,
    median_seconds,
    on_two_cores,
)


def _sweep(side, workers=None):
    """`side` loads against as many winds, each case with its running time and all its energies."""
    train, route = cases.freight_train(), cases.hundred_km_line()
    loads, winds = np.linspace(0.8, 1.2, side), rt.Q(np.linspace(-30, 30, side), "km/h")

    def job():
        table = rt.sweep(train, route, mass_factor=loads, headwind=winds, workers=workers, progress=False)
        if table.net_energy.isnull().any():
            raise RuntimeError("some cases did not arrive: not the whole job")

    return job


def one_core():
    job, line = _sweep(100, workers=1), cases.hundred_km_line()
    ours, peer = in_turn(lambda: median_seconds(job, least=3) / 100**2, lambda: cases.altrios_on(line)["summary"])
    yield faster("A case of a sweep, one core", ours, "ALTRIOS", peer, 100)


def two_cores():
    if (os.cpu_count() or 1) < 2:
        raise MissingPeerError("this machine has one core")
    jobs = {workers: _sweep(150, workers) for workers in (1, 2)}
    yield on_two_cores("A case of a sweep", lambda workers: median_seconds(jobs[workers], budget=0, least=1) / 150**2)


def _million():
    _sweep(1000)()


def million_cases():
    _sweep(2)()  # Compiling is not part of it.
    _, memory = in_new_process(_million)
    yield Result("A million cases, peak memory of the process", f"{memory / 1e6:.0f} MB", "", "", "1 GB")


def ctrl_c():
    _sweep(2)()
    job, waits = _sweep(1000), []
    for delay in (0.5, 0.75, 1.0):
        timer, due = threading.Timer(delay, signal.raise_signal, [signal.SIGINT]), time.perf_counter() + delay
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
        timer.start()
        try:
            job()
        except KeyboardInterrupt:
            waits.append(time.perf_counter() - due)
        finally:
            timer.cancel()
            signal.signal(signal.SIGINT, previous)
    yield Result("Ctrl-C stops a sweep, longest of three", duration(max(waits)), "", "", "1 s")


BENCHMARKS = [one_core, two_cores, million_cases, ctrl_c]
