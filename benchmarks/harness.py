"""Timing, peers in environments of their own, and the rows of the table."""

import io
import json
import os
import statistics
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

HERE = Path(__file__).parent


class Result(NamedTuple):
    case: str
    ours: str
    peer: str
    outcome: str
    target: str


class MissingPeerError(Exception):
    """A peer, or a file that a benchmark needs, is not to be had. The benchmark is skipped."""


def median_seconds(function, budget=0.5, least=9):
    """The median time of one call, after a call that warms the caches."""
    function()
    times, end = [], time.perf_counter() + budget
    while len(times) < least or time.perf_counter() < end:
        begun = time.perf_counter()
        function()
        times.append(time.perf_counter() - begun)
    return statistics.median(times)


def in_turn(*measurements, rounds=7, summary=np.min):
    """The least, or another `summary`, of each time that the measurements return, alone or in a list.

    A shared machine slows down for seconds on end. They take turns, so that each has its chance at the full pace.
    """
    table = [np.hstack([measure() for measure in measurements]) for _ in range(rounds)]
    return summary(table, axis=0).tolist()


def on_two_cores(case, seconds):
    """The mean time on two threads beside that on one, from `seconds(threads)`.

    Each core has its own slow spells, so the best on one thread would only show the faster core.
    """
    one, two = in_turn(lambda: seconds(1), lambda: seconds(2), rounds=30, summary=np.mean)
    return faster(f"{case}, two cores", two, "one core", one, 1.7)


def duration(seconds):
    scale, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{seconds * scale:.3g} {unit}"


def faster(case, ours, peer_name, peer, target):
    return Result(case, duration(ours), f"{peer_name} {duration(peer)}", f"{peer / ours:.3g}× faster", f"{target}×")


def in_new_process(job):
    """What a function of a benchmark's module returns in a process of its own, and that process's peak bytes."""
    if sys.platform == "win32":
        raise MissingPeerError("Windows has no `resource` module to tell the peak memory")
    program = (
        "from railtraction._kernels.jit import stop_interpreting; stop_interpreting(); "
        f"import json, resource; from {job.__module__} import {job.__name__} as job; "
        "print(json.dumps([job(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss]))"
    )
    # A child's peak starts from its parent's size, so the process measured is the child of a small one.
    relay = "import subprocess, sys; sys.exit(subprocess.call([sys.executable, '-c', sys.argv[1]]))"
    done = subprocess.run([sys.executable, "-c", relay, program], cwd=HERE.parent, capture_output=True, check=True)
    answer, peak = json.loads(done.stdout)
    return answer, peak * (1 if sys.platform == "darwin" else 1024)


def peer_python(name, *requirements):
    """The interpreter of a peer's own environment, which is made on first use."""
    folder = HERE / ".peers" / name
    python, ready = (folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python"), folder / "ready")
    if not ready.exists():
        print(f"installing {name}", file=sys.stderr)
        for command in ([sys.executable, "-m", "venv", folder], [python, "-m", "pip", "install", *requirements]):
            if subprocess.run(command, capture_output=True).returncode:
                raise MissingPeerError(f"{' '.join(requirements)} does not install on this Python")
        ready.touch()
    return python


def ask_peer(python, script, question):
    """Run a script of `peers/` with JSON on its input, and return the JSON on its last line."""
    done = subprocess.run([python, HERE / "peers" / script], input=json.dumps(question), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{script} failed:\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def released_source(commit="3fbcac4"):
    """The `src` folder of an earlier release, taken from git, to put on the path of a process that serves as a peer."""
    folder = HERE / ".peers" / commit
    if not folder.exists():
        done = subprocess.run(["git", "archive", "--format=zip", commit, "src"], cwd=HERE.parent, capture_output=True)
        if done.returncode:
            raise MissingPeerError(f"this is no git clone that holds {commit}")
        zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder / "src"


def in_release(job):
    """What a function of a benchmark's module returns when the earlier release stands in for the library."""
    program = f"import json; from {job.__module__} import {job.__name__} as job; print(json.dumps(job()))"
    environment = os.environ | {"PYTHONPATH": str(released_source())}
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=HERE.parent, env=environment, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{job.__name__} failed in the earlier release:\n{done.stderr}")
    return json.loads(done.stdout)
