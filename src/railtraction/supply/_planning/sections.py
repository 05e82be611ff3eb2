"""The least whole section that passes, where more copper need not be better.

A thicker feeder raises the voltage, so trains draw more current, and the rails and rectifiers may fail where the delay
has just passed. So the sections that pass can lie in narrow windows. A stretch between two trials is passed over only
if one and the same check fails at both its ends, by more than that check is seen to change thereabouts.
"""

import itertools
import math

from railtraction.supply._planning.threads import Jobs
from railtraction.supply._planning.trials import Faults

_AT_ONCE = 4  # Fixed, so that the trials are the same on any machine.
_THIN = 32  # mm². Steps are in proportion to the section plus this, which stands for the contact line.
_RATIO = math.sqrt(2)
# The change that is allowed for in any check, as a share of its limit for each e-fold of section. The second look is
# taken before saying that nothing passes.
_DRIFTS = (0.25, 2.0)


def _ladder(most: int) -> list[int]:
    rungs = (round(_THIN * (_RATIO**power - 1)) for power in itertools.count())
    return [*itertools.takewhile(lambda section: section < most, rungs), most]


def _ruled_out(tried: dict[int, Faults], sections: list[int], index: int, drift: float) -> bool:
    """Whether some check is sure to fail all the way from one of the sections to the next."""
    low, high = sections[index : index + 2]
    width = math.log((high + _THIN) / (low + _THIN))
    for check in tried[low].keys() & tried[high].keys():
        near = [tried[section].get(check) for section in sections[max(index - 1, 0) : index + 3]]
        excesses = [excess for excess in near if excess is not None]
        if min(tried[low][check], tried[high][check]) > max(excesses) - min(excesses) + drift * width:
            return True
    return False


def _next_sections(tried: dict[int, Faults], drift: float) -> list[int]:
    """The thirds of each stretch in doubt below the least section that has passed."""
    sections, wanted = sorted(tried), set()
    for index, (low, high) in enumerate(itertools.pairwise(sections)):
        if not tried[low]:
            break
        if high - low > 1 and not _ruled_out(tried, sections, index, drift):
            third = max(1, (high - low) // 3)
            wanted |= {low + third, high - third}
    return sorted(wanted)


def _try(jobs: Jobs[int, Faults], tried: dict[int, Faults], sections: list[int], drift: float) -> None:
    """The next round's trials are begun as soon as they are certain, so that no core waits for this round to end."""
    jobs.begin(sections)
    for settled, section in itertools.pairwise([0, *sections]):
        tried[section] = jobs.answer(section)
        jobs.begin(wanted for wanted in _next_sections(tried, drift) if wanted < settled)


def search_sections(jobs: Jobs[int, Faults], most: int) -> dict[int, Faults]:
    """Every section that was tried, in mm², with its faults. The least without any is the answer."""
    tried: dict[int, Faults] = {}
    ladder = _ladder(most)
    while ladder and all(tried.values()):
        sections, ladder = ladder[:_AT_ONCE], ladder[_AT_ONCE:]
        _try(jobs, tried, sections, _DRIFTS[0])
    for drift in _DRIFTS:
        while sections := _next_sections(tried, drift):
            _try(jobs, tried, sections, drift)
        if not all(tried.values()):
            break
    return tried
