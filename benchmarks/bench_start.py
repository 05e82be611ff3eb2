"""A fresh install: the first answer, and the time that compiling takes. Each process has a cache of its own."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.harness import HERE, Result, duration, in_turn, released_source

# A run, the least energy, a sweep and a supply. It prints the processor's time for them.
_FEATURES = """
import time
import railtraction as rt
from railtraction import supply

train, route = rt.examples.regional_train(), rt.examples.valley_line()
network = supply.Network(
    nominal_voltage="3000 V", length="42 km", tracks=2,
    contact_resistance="0.05 ohm/km", rail_resistance="0.015 ohm/km",
    substations=[supply.Substation(f"{at} km", no_load_voltage="3300 V") for at in (4, 15, 27, 38)],
)
begun = time.process_time()
rt.simulate(train, route).energy
rt.simulate(train, route, driving=rt.driving.LeastEnergy(time="32 min")).energy
rt.sweep(train, route, mass_factor=[0.9, 1.0, 1.1])
supply.simulate(network, rt.Timetable.regular(train, route, headway="30 min", start="06:00", end="07:00"))
print(time.process_time() - begun)
"""
_COMPILING = "from railtraction._kernels.jit import stop_interpreting; stop_interpreting()\n"


def _python(cache, *arguments, source=HERE.parent / "src"):
    """Python's own bytecode is kept, as it is in an installed package."""
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""}
    return subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True).stdout


def first_answer():
    def demo(cache):
        begun = time.perf_counter()
        _python(cache, "-m", "railtraction", "demo")
        return time.perf_counter() - begun

    def fresh():
        with tempfile.TemporaryDirectory() as empty:
            return demo(empty)

    with tempfile.TemporaryDirectory() as full:
        _python(full, "-c", f"{_COMPILING}from railtraction.__main__ import main; main(['demo'])")
        cold, warm = in_turn(fresh, lambda: demo(full), rounds=3)
    yield Result("Demo in a new process", duration(warm), "", "", "2.5 s")
    peer, ratio = f"a full cache {duration(warm)}", f"{cold / warm:.3g}× as long"
    yield Result("Demo with an empty cache", duration(cold), peer, ratio, "at most 2×")


def compiling():
    """It takes about four minutes, most of them the release's."""

    def seconds(program, **source):
        with tempfile.TemporaryDirectory() as empty:
            return float(_python(empty, "-c", program, **source))

    ours, released = in_turn(
        lambda: seconds(_COMPILING + _FEATURES), lambda: seconds(_FEATURES, source=released_source()), rounds=2
    )
    case = "Compiling a run, the least energy, a sweep and a supply"
    yield Result(case, duration(ours), f"3fbcac4 {duration(released)}", f"{released / ours:.3g}× faster", "2×")


BENCHMARKS = [first_answer, compiling]
