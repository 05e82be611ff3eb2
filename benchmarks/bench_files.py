"""Long files: reading and saving beside pandas, and time that grows in step with the rows."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import railtraction as rt
from benchmarks.harness import Result, duration, in_turn

ROWS = 1_000_000
LINEAR = "about 10×"


def survey(rows):
    """A line with a row every metre or so, whose gradient changes at each."""
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "position [m]": np.cumsum(random.uniform(0.5, 1.5, rows)).round(2),
            "speed limit [km/h]": np.where(np.arange(rows) % 1000, np.nan, random.integers(6, 17, rows) * 10),
            "gradient [permille]": random.normal(0, 8, rows).round(4),
        }
    )


def seconds(function, *arguments):
    times = []
    for _ in range(2):
        begun = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - begun)
    return min(times)


def growth(case, write, read, rows, peer=None):
    """The time for a file, against that for one a tenth as long."""
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short"), Path(folder, "long")
        write(survey(rows // 10), short)
        write(survey(rows), long)
        ours, tenth = seconds(read, long), seconds(read, short)
        beside = f"; pandas, without units or checks, {duration(seconds(peer, long))}" if peer else ""
    return Result(
        f"{case}, {rows:,} rows",
        duration(ours),
        f"a tenth of the rows {duration(tenth)}{beside}",
        f"{ours / tenth:.3g}× the time",
        LINEAR,
    )


def as_csv(table, path):
    table.to_csv(path, index=False)


def as_trace(table, path):
    speeds = 80 + table["gradient [permille]"]
    pd.DataFrame({"time [s]": table["position [m]"], "speed [km/h]": speeds.round(4)}).to_csv(path, index=False)


def as_workbook(table, path):
    with path.open("wb") as file:
        table.to_excel(file, index=False, engine="openpyxl")


def as_saved(table, path):
    as_csv(table, path)
    rt.io.save(rt.io.read_route(path), path)


def beside_pandas(case, ours, theirs, what, target):
    return Result(
        f"{case}, {ROWS:,} rows",
        duration(ours),
        f"{what}, {duration(theirs)}",
        f"{ours / theirs:.3g}× the time",
        target,
    )


def a_million_rows():
    with tempfile.TemporaryDirectory() as folder:
        table, path = survey(ROWS), Path(folder, "line.csv")
        as_csv(table, path)
        ours, theirs = in_turn(*(partial(seconds, read, path) for read in (rt.io.read_route, pd.read_csv)), rounds=4)
        yield beside_pandas("Route from CSV", ours, theirs, "pandas, without units or checks", "at most 10×")
        saving = partial(seconds, rt.io.save, rt.io.read_route(path), Path(folder, "line.yaml"))
        ours, writing = in_turn(saving, partial(seconds, as_csv, table, path), rounds=3)
        yield beside_pandas("Route saved and read back", ours, writing, "pandas writing CSV", "at most 4×")


def long_files():
    yield growth("Trace from CSV", as_trace, rt.io.read_trace, ROWS, pd.read_csv)
    yield growth("Route from xlsx", as_workbook, rt.io.read_route, ROWS // 10, pd.read_excel)
    yield growth("Saved route", as_saved, rt.io.load, ROWS // 10)


BENCHMARKS = [a_million_rows, long_files]
