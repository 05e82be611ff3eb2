"""Run every benchmark, or those whose module or name holds one of the words given, and print the table."""

import importlib
import os
import platform
import sys
from pathlib import Path

import numba

from benchmarks.harness import HERE, MissingPeerError
from railtraction._kernels.jit import stop_interpreting


def processor():
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if "model name" in line] if info.exists() else []
    return names[0].split(":")[1].strip() if names else platform.processor()


def main(words):
    stop_interpreting()
    print("| Case | railtraction | Beside | Ratio | Target |\n|---|---|---|---|---|")
    skipped = []
    for path in sorted(HERE.glob("bench_*.py")):
        for benchmark in importlib.import_module(f"benchmarks.{path.stem}").BENCHMARKS:
            name = f"{path.stem}.{benchmark.__name__}"
            if words and not any(word in name for word in words):
                continue
            try:
                for result in benchmark():
                    print(f"| {' | '.join(result)} |", flush=True)
            except MissingPeerError as error:
                skipped.append(f"Skipped {name}: {error}.")
    machine = f"{processor()}, {os.cpu_count()} cores, {platform.system()}"
    print(f"\nMeasured on {machine}, Python {platform.python_version()}, numba {numba.__version__}.")
    print("Beside a peer, each time is the best of several rounds in which both take turns.")
    print("Two cores beside one are the means of such rounds.", *skipped, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
