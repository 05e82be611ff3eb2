"""The search among the places of substations and the sections of feeder."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from railtraction.supply._inputs.parts import Substation
from railtraction.supply._network import Network
from railtraction.supply._planning.hand import place_substations
from railtraction.supply._planning.trials import SQUARE_MILLIMETRE, Best, Trials
from railtraction.supply._run import SupplyRun
from railtraction.units import POSITION, from_si

if TYPE_CHECKING:
    import pandas as pd

# Up to this many layouts for a number of substations, all are tried: always, and before saying that none passes.
_FEW, _BEARABLE = 500, 5000


class _Layout(NamedTuple):
    sites: tuple[int, ...]  # rising indices into the allowed positions
    section: int


class _Score(NamedTuple):
    """Scores are compared in this order: to pass comes before any saving."""

    shortfall: float
    total: float
    plant: float
    conductor: float
    losses: float


class Search:
    def __init__(self, network: Network, trials: Trials, sites: Any, sections: Any, prices: tuple[float, ...]) -> None:
        self.network, self.trials, self.sites, self.sections, self.prices = network, trials, sites, sections, prices
        self.scores: dict[_Layout, _Score] = {}
        self._placed: dict[int, Substation] = {}
        self._best = Best()

    def _substation(self, site: int) -> Substation:
        """Each is made once, since checking its fields holds up the other threads."""
        if site not in self._placed:
            position = from_si(self.sites[site], POSITION)
            pattern = self.network.substations[0]
            self._placed[site] = dataclasses.replace(pattern, position=position, name=None, in_service=True)
        return self._placed[site]

    def run(self, layout: _Layout) -> SupplyRun:
        if (kept := self._best.runs.get(layout)) is not None:
            return kept
        substations = [self._substation(site) for site in layout.sites]
        return self.trials.run(
            dataclasses.replace(self.network, substations=substations), self.sections[layout.section]
        )

    def _simulated_score(self, layout: _Layout) -> _Score:
        run = self.run(layout)
        energy = run.energy
        lost = float((energy.line_loss + energy.substation_loss + energy.storage_loss + energy.dissipated).m_as("kWh"))
        costs = *self._charges(len(layout.sites), layout.section), self.prices[2] * lost
        score = _Score(sum(self.trials.faults(run).values()), sum(costs), *costs)
        self._best.offer(score, layout, run)
        return score

    def _charges(self, count: int, section: int) -> tuple[float, float]:
        """For plant and conductor. No layout costs less than its charges."""
        return self.prices[0] * count, self.prices[1] * float(self.sections[section])

    def best_of(self, layouts: Iterable[_Layout]) -> _Layout:
        """The first of the best. Those that are new are simulated side by side."""
        layouts = list(dict.fromkeys(layouts))
        new = [layout for layout in layouts if layout not in self.scores]
        self.scores.update(zip(new, self.trials.each(self._simulated_score, new), strict=True))
        return min(layouts, key=self.scores.__getitem__)

    def score(self, layout: _Layout) -> _Score:
        return self.scores[layout if layout in self.scores else self.best_of([layout])]

    def size(self, count: int) -> int:
        return math.comb(len(self.sites), count) * len(self.sections)

    def _beats_all(self, layout: _Layout, count: int, section: int) -> bool:
        """Whether it is sure to be as good as any with at least this many substations and this section."""
        return not self.score(layout).shortfall and self.score(layout).total <= sum(self._charges(count, section))

    def best_of_all(self, count: int) -> _Layout:
        places, best = list(itertools.combinations(range(len(self.sites)), count)), list[_Layout]()
        for section in range(len(self.sections)):
            if not (best and self._beats_all(best[0], count, section)):
                best = [self.best_of([*best, *(_Layout(sites, section) for sites in places)])]
        return best[0]

    def start(self, count: int) -> _Layout:
        """Manson's places, each moved to the nearest site that is free, with the best section for them."""
        taken: list[int] = []
        for place in place_substations(self.network.length, count, start=self.network.start).m:
            taken.append(next(int(site) for site in np.argsort(np.abs(self.sites - place)) if site not in taken))
        return self.best_of(_Layout(tuple(sorted(taken)), section) for section in range(len(self.sections)))

    def moves(self, layout: _Layout, which: int, stride: int) -> Iterator[_Layout]:
        """Move one substation either way."""
        for change in (-stride, stride):
            sites = list(layout.sites)
            sites[which] = min(max(sites[which] + change, 0), len(self.sites) - 1)
            if len(set(sites)) == len(sites):
                yield layout._replace(sites=tuple(sorted(sites)))

    def improve(self, layout: _Layout, stride: int, sections: Sequence[int]) -> _Layout:
        """Until no single move of this stride, and none of these sections, does better."""
        while True:
            moves = [[layout, *self.moves(layout, which, stride)] for which in range(len(layout.sites))]
            best = self.best_of([*itertools.chain(*moves), *(layout._replace(section=each) for each in sections)])
            if best == layout:
                return layout
            # Substations that are far apart hardly affect each other, so their best moves may pay together.
            sites = set(layout.sites)
            for moved in map(self.best_of, moves):
                sites ^= set(moved.sites) ^ set(layout.sites)
            together = [_Layout(tuple(sorted(sites)), each) for each in (layout.section, best.section)]
            layout = self.best_of([best, *together]) if len(sites) == len(layout.sites) else best

    def place(self, layout: _Layout, sections: Sequence[int]) -> _Layout:
        stride = max(1, len(self.sites) // (4 * len(layout.sites)))
        while stride:
            layout, stride = self.improve(layout, stride, sections), stride // 2
        return layout

    def best(self, count: int) -> _Layout:
        if self.size(count) <= _FEW:
            return self.best_of_all(count)
        layout = self.place(self.start(count), range(len(self.sections)))
        # Places that suit one section may just fail with the next thinner, where others would pass.
        while layout.section and not self.score(layout).shortfall:
            thinner = layout._replace(section=layout.section - 1)
            if self.score(thinner).total >= self.score(layout).total:
                break
            thinner = self.place(thinner, ())
            if self.score(thinner) >= self.score(layout):
                break
            layout = thinner
        return layout

    def _while_it_may_pay(self, counts: Sequence[int]) -> list[_Layout]:
        layouts = [self.best(counts[0])]
        for count in counts[1:]:
            best = self.best_of(layouts)
            if self._beats_all(best, count, 0):
                break
            if best in layouts[-2:] or self.size(count) <= _FEW:
                layouts.append(self.best(count))
            elif self.score(best).shortfall:
                # More substations are worth a search if these, or the most of them, pass where they start.
                hopeful = any(not self.score(self.start(each)).shortfall for each in (count, counts[-1]))
                layouts.append(self.best(count) if hopeful else self.start(count))
        return layouts

    def by_count(self, counts: Sequence[int], every: bool) -> list[_Layout]:
        """The best found for each number of substations, or for each that may pay."""
        layouts = [self.best(count) for count in counts] if every else self._while_it_may_pay(counts)
        if self.score(self.best_of(layouts)).shortfall:
            for index, count in enumerate(counts):
                if self.size(count) <= _BEARABLE and not self._beats_all(self.best_of(layouts), count, 0):
                    layouts[index] = self.best_of_all(count)
        return layouts

    def table(self, layouts: Iterable[_Layout]) -> "pd.DataFrame":
        import pandas as pd

        rows = [
            {
                "substations": len(layout.sites),
                "passed": not self.score(layout).shortfall,
                **{name: getattr(self.score(layout), name) for name in ("plant", "conductor", "losses", "total")},
                "section_mm2": round(self.sections[layout.section] / SQUARE_MILLIMETRE, 6),
                "positions_km": tuple((self.sites[list(layout.sites)] / 1000).round(6).tolist()),
            }
            for layout in layouts
        ]
        return pd.DataFrame(rows).set_index("substations")
