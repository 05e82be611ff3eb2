"""The coupled loop: its tables, the calls of its kernel, and what it has recorded."""

import math
from typing import Any

import numpy as np

from railtraction._kernels.circuit.load_flow import SOLVED
from railtraction._kernels.signals.tables import Signals
from railtraction._kernels.traffic.alternating import WINDING_ROWS
from railtraction._kernels.traffic.coupling import run_steps
from railtraction._kernels.traffic.legs import LEG, LONGEST_LEG
from railtraction._kernels.traffic.recording import (
    PROGRESS,
    SAMPLE_COLUMNS,
    SUBSTATION_ROWS,
    TOTAL_ROWS,
    Progress,
    Records,
)
from railtraction._kernels.traffic.signalling import LONGEST_LOOK
from railtraction._kernels.traffic.wayside import Wayside
from railtraction._kernels.wayside.stores import STORE_ROWS
from railtraction._progress import progress_bar
from railtraction.errors import InputError
from railtraction.operation import Schedule, Timetable, schedule_of
from railtraction.supply._inputs.network import NetworkFields
from railtraction.supply._solving.ac.results import AcHistory
from railtraction.supply._solving.failures import Failure, Halt, failure_of
from railtraction.supply._solving.heating import heat_history, heating_of
from railtraction.supply._solving.history import History
from railtraction.supply._solving.onboard import onboard_results
from railtraction.supply._solving.repeats import repeats_for
from railtraction.supply._solving.storage import StorageHistory
from railtraction.supply._solving.traffic import Packed, pack
from railtraction.supply._solving.wiring import wiring_of

_DEVICES_AT_ONCE = 100_000  # Between calls, the bar moves and Python sees Ctrl-C.
_MOST_VALUES = 500_000_000
_CROWD = 40  # services under way. With more, the parts of a step are bounded.


class Loop:
    """A timetable on a network, before its first step. If `ideal`, no circuit is solved and only the motion counts."""

    def __init__(
        self,
        network: NetworkFields,
        timetable: Timetable,
        step: float,
        coupled: bool,
        signals: Signals | None,
        *,
        ideal: bool = False,
    ) -> None:
        self._network, self._timetable, self._coupled = network, timetable, coupled
        wiring, schedule = wiring_of(network), schedule_of(timetable)
        progress = self._progress = np.zeros(1, PROGRESS)[0]
        progress["start"], progress["step"] = schedule.departures.min(), step
        progress["has_gaps"] = bool(network.gaps or network.neutral_sections or (signals and step > LONGEST_LOOK))
        progress["crowd"], progress["ideal"] = _CROWD, ideal
        self._ticks = math.ceil((schedule.arrivals.max() - progress["start"]) / step)
        self._records = _first_records(network, schedule, step, self._ticks)
        self._circuit, self._stores = wiring.circuit(len(schedule.departures)), wiring.stores.copy()
        repeats = repeats_for(network, schedule, step, self._circuit)
        self._packed = pack(network, timetable, coupled, step, signals, repeats)
        factors = np.asarray(self._packed.power_factors)
        self._ac = wiring.ac.circuit(len(schedule.departures), factors) if wiring.ac else None
        # A meshed network has one in any case, which spares compiling its loop twice.
        equipped = network.storage or network._has_contact_rating or wiring.mesh is not None
        self._wayside = Wayside(self._stores, heating_of(network, self._ac, step)) if equipped else None

    def run(self, shown: bool | None) -> Failure | None:
        """Until all have arrived, or one cannot go on."""
        progress, packed, ticks, status = self._progress, self._packed, self._ticks, int(SOLVED)
        tables = self._circuit, self._ac, packed.plans, packed.traffic, progress
        with progress_bar(ticks, "supply", "step", shown) as bar:
            while status == SOLVED and (progress["started"] < len(packed.order) or progress["running"]):
                self._records, before = _with_room(self._records, progress), min(ticks, progress["tick"])
                status = int(run_steps(*tables, self._records, _DEVICES_AT_ONCE, self._wayside))
                bar.update(int(min(ticks, progress["tick"]) - before))
        if status == SOLVED or progress["ideal"]:
            return None
        halt = Halt(status, progress, packed.traffic.running[: progress["running"]], self._circuit, self._stores)
        return failure_of(self._network, self._timetable, packed, halt)

    def history(self) -> History:
        network, power = self._network, self._packed.plans.power
        history = _history(network, self._packed, self._progress, self._records, self._coupled)
        if power:
            history = history._replace(onboard=onboard_results(schedule_of(self._timetable), power))
        if network.storage:
            steps = self._records.substations[:, : self._progress["tick"], len(network.substations) :].copy()
            history = history._replace(storage=StorageHistory(steps, self._stores))
        if self._wayside and network._has_contact_rating:
            history = history._replace(heat=heat_history(network, self._wayside.heating, history.edges, history.step))
        return history


def _first_records(network: NetworkFields, schedule: Schedule, step: float, ticks: int) -> Records:
    if sum(each.duration for each in schedule.journeys if each.run) / LONGEST_LEG * LEG.itemsize > 8 * _MOST_VALUES:
        raise InputError(f"timetable: its distinct journeys would take over {8e-9 * _MOST_VALUES:g} GB; split it")
    under_way = (schedule.arrivals - schedule.departures + schedule.standing).sum()
    return _records(
        len(SAMPLE_COLUMNS) + any(len(each.travelled) > 1 for each in schedule.journeys),
        math.ceil(1.05 * under_way / step) + 3 * len(schedule.departures),
        ticks + 100,
        len(network.substations) + len(network.autotransformers) + len(network.storage),
        WINDING_ROWS if wiring_of(network).ac else STORE_ROWS if network.storage else SUBSTATION_ROWS,
    )


def _records(columns: int, samples: int, ticks: int, sources: int, rows: int) -> Records:
    if columns * samples + (rows * sources + TOTAL_ROWS) * ticks > _MOST_VALUES:
        raise InputError(f"step: the results would take over {8e-9 * _MOST_VALUES:g} GB; give a longer one")
    shapes = (columns, samples), (rows, ticks, sources), (TOTAL_ROWS, ticks)
    return Records(*(np.zeros(shape) for shape in shapes))


def _with_room(records: Records, progress: Progress) -> Records:
    """Late trains need more room than was set aside, and the limit holds for that too."""
    needed = int(progress["samples"] + progress["running"]), int(progress["tick"]) + 1
    room = records.samples.shape[1], records.totals.shape[1]
    samples, ticks = (has if needs <= has else needs + needs // 3 for needs, has in zip(needed, room, strict=True))
    if (samples, ticks) == room:
        return records
    larger = _records(len(records.samples), samples, ticks, records.substations.shape[2], len(records.substations))
    for old, new in zip(records, larger, strict=True):
        new[:, : old.shape[1]] = old
    return larger


def _history(network: NetworkFields, packed: Packed, progress: Progress, records: Records, coupled: bool) -> History:
    written = records.samples[:, : progress["samples"]]
    samples: dict[str, Any] = dict(zip(SAMPLE_COLUMNS, written, strict=False))
    if len(written) > len(SAMPLE_COLUMNS):
        samples["track"] = written[-1].astype(np.int64)
    samples["service"] = packed.order[samples["service"].astype(np.int32)]
    rows, ticks = np.argsort(packed.order), progress["tick"]
    services, wiring = packed.traffic.services[rows], wiring_of(network)
    substations = records.substations[:, :ticks, : len(wiring.order)]
    if (np.diff(wiring.order) < 0).any():  # Else a long day is spared the copy.
        substations = wiring.as_given(substations)
    ac = None
    if packed.power_factors is not None:  # The kernel sums the squares of the currents.
        taps, substations[1] = (
            records.substations[1:3, :ticks, len(network.substations) :].copy(),
            -np.sqrt(substations[1]),
        )
        taps[0] = np.sqrt(taps[0])
        ac = AcHistory(0.0 - substations[SUBSTATION_ROWS], taps, packed.power_factors[services["plan"]])
    return History(
        edges=progress["start"] + progress["step"] * np.arange(ticks + 1),
        step=float(progress["step"]),
        coupled=bool(coupled),
        samples=samples,
        substations=substations[:3],
        totals=records.totals[:4, :ticks],
        services=services,
        states=services["state"],
        assumed=packed.assumed[services["plan"]],
        controls=packed.plans.rows["control"][services["plan"]],
        busbar_power=0.0 - substations[3],
        source_power=records.totals[4:, :ticks],
        ac=ac,
    )
