"""Rectifiers and transformers against their duty classes, in either direction of current.

A class allows its rating for ever, 150 % for 2 h, and 300 % for some minutes. How other loads compare with those three
is the library's own rule: by their heat, as the square of the current.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from railtraction._kernels.tables import Floats
from railtraction._kernels.traffic.spells import worst_stretch
from railtraction._model import si
from railtraction.operation import worst_rms
from railtraction.supply._checks.rows import Evidence, Row
from railtraction.supply._checks.spells import lasting_level
from railtraction.supply._inputs.fields import rated_current

_LONG_SHARE, _LONG_TIME = 1.5, 7200.0
_SHORT_SHARE, _SHORT_TIMES = 3.0, {"VI": 60.0, "IX": 300.0}


def _rows_of(kind: str, edges: Floats, current: Floats, rated: float, duty_class: str, *place: Any) -> Iterator[Row]:
    durations, short = np.diff(edges), _SHORT_TIMES[duty_class]

    def row(name: str, measures: str, value: float, limit: float, unit: str, time: float | None) -> Row:
        return Row(f"{kind}, {name}", measures, value, limit, unit, False, time, *place)

    whole, _ = worst_rms(edges, current, math.inf)
    yield row("r.m.s.", "over the run, as if repeated", whole, rated, "A", None)
    worst, start = worst_rms(edges, current, _LONG_TIME)
    yield row("r.m.s. over 2 h", "worst 2 h, or all of a shorter run", worst, _LONG_SHARE * rated, "A", start)
    for name, measures, seconds, share in (
        ("lasting overload", f"level kept for over {short:g} s, less dips", short, _LONG_SHARE),
        ("peak", "greatest in either direction", 0.0, _SHORT_SHARE),
    ):
        level, tick = lasting_level(current, durations, seconds)
        yield row(name, measures, level, share * rated, "A", float(edges[tick]))
    for base, share, seconds in ((1.0, _LONG_SHARE, _LONG_TIME), (_LONG_SHARE, _SHORT_SHARE, short)):
        heat, tick = worst_stretch((np.square(current / rated) - base**2) / (share**2 - base**2) * durations)
        name, measures = f"heat above {100 * base:g} %", f"as time at {100 * share:g} %, less cooling"
        yield row(name, measures, heat, seconds, "s", float(edges[tick]) if heat else None)


def _substations(evidence: Evidence) -> Iterator[Iterator[Row]]:
    network, _, history = evidence
    kind = "transformer" if history.ac else "rectifier"
    for index, (each, rated) in enumerate(zip(network.substations, network._rated_currents.tolist(), strict=True)):
        if rated and each.in_service:
            current, place = np.abs(history.substations[1, :, index]), evidence.at_substation(index, 0)
            yield _rows_of(kind, history.edges, current, rated, each.duty_class, place["position"], place["who"])


def _autotransformers(evidence: Evidence) -> Iterator[Iterator[Row]]:
    network, _, history = evidence
    voltage = max(si(each).no_load_voltage for each in network.substations)
    for index, each in enumerate(network.autotransformers):
        if history.ac and each.in_service and (rated := rated_current(si(each).rating, voltage)):
            current, place = (
                history.ac.autotransformers[0, :, index],
                (evidence.place(each), evidence.autotransformer(index)),
            )
            yield _rows_of("autotransformer", history.edges, current, rated, "VI", *place)


def duty_shares(evidence: Evidence) -> list[dict[str, float]]:
    """For each substation, the share of its limit that each criterion takes. Empty where it has none."""
    rows, network = _substations(evidence), evidence.network
    return [
        {row.check.partition(", ")[2]: row.value / row.limit for row in next(rows)} if rated and each.in_service else {}
        for each, rated in zip(network.substations, network._rated_currents.tolist(), strict=True)
    ]


def duty_rows(evidence: Evidence) -> Iterator[Row]:
    """For each criterion, the substation and the autotransformer that come nearest to their limits."""
    for rows in (_substations(evidence), _autotransformers(evidence)):
        for alike in zip(*rows, strict=True):
            yield max(alike, key=lambda row: row.excess)
