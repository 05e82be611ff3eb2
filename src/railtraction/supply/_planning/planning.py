"""The network that a timetable needs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from railtraction._model import Count, items_of, si
from railtraction._progress import progress_bar
from railtraction.errors import InputError
from railtraction.operation import Timetable, schedule_of
from railtraction.supply._inputs.conductors import Material, material_of, resistivity_of
from railtraction.supply._inputs.fields import CROSS_SECTION, Places
from railtraction.supply._network import Network
from railtraction.supply._planning.layouts import Search
from railtraction.supply._planning.sections import search_sections
from railtraction.supply._planning.threads import Jobs, count_threads
from railtraction.supply._planning.trials import SQUARE_MILLIMETRE, Best, Faults, Trials
from railtraction.supply._run import SupplyRun
from railtraction.supply._simulate import require_inputs
from railtraction.supply._unshared import Unshared
from railtraction.units import TONNE, Quantity, QuantityLike, Values, from_si, show, to_number, to_si, to_si_array

if TYPE_CHECKING:
    import pandas as pd

_SECTIONS = ("0 mm^2", "150 mm^2", "300 mm^2", "450 mm^2", "600 mm^2", "900 mm^2", "1200 mm^2")


@dataclass(frozen=True, repr=False)
class Design(Unshared):
    """A network that passes its checks, as `least_feeder` and `cheapest_layout` return it.

    Attributes
    ----------
    network : Network
    section : Quantity
        Of the feeder that was added to each track.
    run : SupplyRun
        The timetable on that network.
    costs : pandas.DataFrame or None
        From `cheapest_layout`: the best found for each number of substations, with its yearly costs.
    """

    network: Network
    section: Quantity
    run: SupplyRun
    costs: "pd.DataFrame | None" = None

    def _rows(self) -> list[tuple[str, str]]:
        places = ", ".join(
            f"{each.line or ''} {si(each).position / 1000:.4g}".lstrip() for each in self.network.substations
        )
        rows = [("substations", f"{places} km"), ("feeder on each track", show(float(self.section.m), CROSS_SECTION))]
        if self.costs is not None:
            best = self.costs.to_dict("index")[len(self.network.substations)]
            rows += [
                (f"yearly cost, {name}", f"{best[name]:,.0f}") for name in ("plant", "conductor", "losses", "total")
            ]
        return rows


def _require_direct(network: Network, search: str) -> None:
    if network.conductors is not None:
        raise InputError(
            f"{search}: it plans DC networks only. On AC the drop is mostly reactive, so it depends on where a feeder "
            "hangs more than on its section, and neutral sections and autotransformers go with the substations. Build "
            "each candidate with Conductors.from_geometry, and compare them with supply.simulate and supply.outages."
        )


def _rank(section: int, faults: Faults) -> tuple[float, float]:
    """The thinnest of those that pass comes first, and then the one that fails by least."""
    return sum(faults.values()), -section if faults else section


def least_feeder(
    network: Network,
    timetable: Timetable,
    *,
    material: Material | str = "copper",
    temperature: QuantityLike = "20 degC",
    largest: QuantityLike = "3000 mm^2",
    max_delay: QuantityLike | None = None,
    step: QuantityLike = "1 s",
    coupled: bool = True,
    progress: bool | None = None,
    workers: int | None = None,
) -> Design:
    """The least section, in whole mm², of a feeder along every track with which all of `SupplyRun.check` passes.

    The feeder is added to those that the network has, on every line. A thicker one may fail where a thinner
    passes, so sections are passed over only between two that fail the same check by a clear margin.

    Parameters
    ----------
    material, temperature
        Of the feeder, as for `conductor_resistance`.
    largest : quantity
        The greatest section to try.
    max_delay, step, coupled, progress
        As for `SupplyRun.check` and `simulate`.
    workers : int, optional
        How many threads simulate at once; by default one for each core. The answer is the same.

    Raises
    ------
    InfeasibleError
        If no section passes. The message has the checks of the nearest.
    """
    require_inputs(network, timetable)
    _require_direct(network, "least_feeder")
    most = max(1, round(to_si(largest, CROSS_SECTION, "largest", "positive") / SQUARE_MILLIMETRE))
    threads = count_threads(workers)
    with progress_bar(math.inf, "least feeder", "run", progress) as bar:
        trials = Trials(timetable, resistivity_of(material, temperature), step, coupled, max_delay, threads, bar)
        best = Best()

        def faults_of(section: int) -> Faults:
            faults = trials.faults(run := trials.run(network, section * SQUARE_MILLIMETRE))
            best.offer(_rank(section, faults), section, run)
            return faults

        schedule_of(timetable)  # The free runs are made once, before the threads need them.
        with Jobs(faults_of, threads, bar) as jobs:
            tried = search_sections(jobs, most)
        section = min(tried, key=lambda each: _rank(each, tried[each]))
        run = best.runs.get(section) or trials.run(network, section * SQUARE_MILLIMETRE)
    if tried[section]:
        what = f"No feeder of up to {most} mm^2 passes; of the {len(tried)} tried, {section} mm^2 comes nearest."
        raise trials.refusal(run, what, "Add substations, cross-bonds or rating, or thin the timetable.")
    return Design(run.network, from_si(section * SQUARE_MILLIMETRE, CROSS_SECTION), run)


def _choices(network: Network, counts: Any, sites: Any, sections: Any) -> tuple[list[int], Any, Any]:
    places = (
        np.linspace(si(network).start, network._end, 101) if sites is None else np.unique(Places().hold(sites, "sites"))
    )
    network._lines.named(None).require_all(places, "sites")
    areas = np.unique(to_si_array(sections, CROSS_SECTION, "sections", "not negative"))
    if not len(places) or not len(areas):
        raise InputError("sites and sections: give at least one of each, or leave them out")
    if counts is None:
        return list(range(1, min(len(places), 50) + 1)), places, areas
    numbers = sorted({Count[int]().hold(count, "counts") for count in items_of(counts, "counts")})
    if not numbers or numbers[-1] > len(places):
        raise InputError(f"counts: give numbers of substations up to the {len(places)} sites, like range(2, 6)")
    return numbers, places, areas


def _nothing_passes(search: Search, counts: list[int]) -> tuple[str, str]:
    """What can truly be said, and the remedy."""
    span, tried = f"{counts[0]} to {counts[-1]} substations", len(search.scores)
    if tried < sum(map(search.size, counts)):
        what = (
            f"None of the {tried} layouts of {span} that were tried passes. There are too many to try all, so one may."
        )
        return what, "Give fewer sites and sections to have all tried, or allow more substations or a greater section."
    if len(counts) <= counts[-1] - counts[0]:
        span = f"{' or '.join(map(str, counts))} substations"
    return f"No layout of {span} passes.", "Allow more substations, more sites or a greater section."


def cheapest_layout(
    network: Network,
    timetable: Timetable,
    *,
    cost_per_substation: float,
    cost_per_tonne: float,
    cost_per_kwh: float,
    repeats_per_year: float,
    counts: Iterable[int] | None = None,
    sites: Values | None = None,
    sections: Values = _SECTIONS,
    material: Material | str = "copper",
    temperature: QuantityLike = "20 degC",
    max_delay: QuantityLike | None = None,
    step: QuantityLike = "1 s",
    coupled: bool = True,
    progress: bool | None = None,
    workers: int | None = None,
) -> Design:
    """The number and places of substations, and the feeder, that pass all checks at the least yearly cost.

    Every substation is a copy of the network's first. Where a number of substations has at most 500 layouts, all are
    tried. Otherwise a local search starts from an even spacing, and moves substations or changes the section while
    that pays. It makes some hundred simulations for each number, so give it a short timetable,
    such as the busiest hour.

    Parameters
    ----------
    cost_per_substation, cost_per_tonne : float
        The yearly charge, in any one currency, for a substation and for a tonne of feeder.
    cost_per_kwh : float
        For energy lost in the line, the substations, any storage and the brake resistors.
    repeats_per_year : float
        How often the timetable's losses occur in a year: 365 for a whole day.
    counts : list of int, optional
        The numbers of substations to try. By default from 1 up, until their charges alone cost more than the best.
        A local search also ends when two in a row cost more.
    sites : list of positions, optional
        Where a substation may stand. By default at every hundredth of the line.
    sections : list of areas
        The feeders to choose from, for each track.
    material, temperature, max_delay, step, coupled, progress, workers
        As for `least_feeder`.

    Raises
    ------
    InfeasibleError
        If nothing that was tried passes. The message says whether that was every layout, and has the nearest's checks.
    """
    require_inputs(network, timetable)
    _require_direct(network, "cheapest_layout")
    if network.branches:
        raise InputError(
            "cheapest_layout: it moves substations along one line, and this network has branches. Place the "
            "substations yourself, and let supply.least_feeder size the feeder for each layout."
        )
    numbers, places, areas = _choices(network, counts, sites, sections)
    tonnes = si(material_of(material)).density * si(network).length * network.tracks / TONNE
    prices = (
        to_number(cost_per_substation, "cost_per_substation", 0),
        to_number(cost_per_tonne, "cost_per_tonne", 0) * tonnes,
        to_number(cost_per_kwh, "cost_per_kwh", 0) * to_number(repeats_per_year, "repeats_per_year", 0),
    )
    threads = count_threads(workers)
    with progress_bar(math.inf, "cheapest layout", "run", progress) as bar:
        trials = Trials(timetable, resistivity_of(material, temperature), step, coupled, max_delay, threads, bar)
        search = Search(network, trials, places, areas, prices)
        layouts = search.by_count(numbers, every=counts is not None)
        best = search.best_of(layouts)
        run = search.run(best)
    if search.score(best).shortfall:
        raise trials.refusal(run, *_nothing_passes(search, numbers))
    return Design(run.network, from_si(float(areas[best.section]), CROSS_SECTION), run, search.table(layouts))
