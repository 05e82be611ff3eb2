"""The residuals of a fit, and the effort behind a measured speed."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from railtraction._kernels.tables import Floats
from railtraction.plot._style import COLOURS, LIMIT, PHASE_COLOURS, Scale, axes, legend_below, next_case, plain
from railtraction.units import FORCE, SPEED, TIME

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_residuals(records: Sequence[tuple[Floats, Floats]], ax: "Axes | None", units: str) -> "Axes":
    """Each record is its fitted speeds and its residuals."""
    fast = Scale(SPEED, units)
    ax = axes(ax)
    for number, (speeds, residuals) in enumerate(records):
        ax.plot(fast(speeds), fast(residuals), ".", markersize=3, alpha=0.7, label=f"record {number}")
    ax.axhline(0, color=LIMIT, lw=0.9)
    ax.set(xlabel=fast.label("Fitted speed"), ylabel=fast.label("Measured less fitted speed"))
    if 1 < len(records) <= len(COLOURS):
        legend_below(ax, len(COLOURS))
    return ax


def draw_replay_effort(columns: Mapping[str, Floats], label: str, ax: "Axes | None", units: str) -> "Axes":
    """One line, with braking below zero. Time is always in minutes, so that replays can share axes."""
    late, strong = Scale(TIME, units, metric="min"), Scale(FORCE, units)
    ax, effort = axes(ax), columns["tractive_effort"] - columns["braking_effort"]
    ax.plot(late(columns["time"]), strong(effort), drawstyle="steps-post", lw=1.2, **next_case(ax, label))
    ax.set(xlabel=late.label("Time"), ylabel=strong.label("Effort at the wheel"))
    legend_below(ax, 4)
    return ax


def draw_replay(
    columns: Mapping[str, Floats], flaws: Sequence[tuple[float, float]], title: str, ax: "Axes | None", units: str
) -> "Axes":
    late = Scale(TIME, units, metric="min" if columns["time"][-1] > 300 else "s")
    fast, strong = Scale(SPEED, units), Scale(FORCE, units)
    ax, times = axes(ax), late(columns["time"])
    electric = -columns["electric_braking_effort"]
    layers = {
        "traction": (0.0, columns["tractive_effort"], PHASE_COLOURS["accelerate"]),
        "electric braking": (0.0, electric, PHASE_COLOURS["coast"]),
        "friction braking": (electric, -columns["braking_effort"], PHASE_COLOURS["brake"]),
    }
    for label, (inner, outer, colour) in layers.items():
        ax.fill_between(times, strong(inner), strong(outer), step="post", color=colour, alpha=0.7, lw=0, label=label)
    if flaws:
        spans = [(late(start), late(end - start)) for start, end in flaws]
        limits, upright = ax.get_ylim(), ax.get_xaxis_transform()
        ax.broken_barh(spans, (0, 1), label="in doubt", color=LIMIT, alpha=0.2, lw=0.5, zorder=0, transform=upright)
        ax.set_ylim(limits)
    # The speed takes the upper part of the axes, and the effort the lower.
    low, high = ax.get_ylim()
    ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= high])
    ax.set_ylim(low, high + 0.7 * (high - low))
    above, top = ax.twinx(), max(float(fast(columns["speed"].max())), 1.0)
    above.plot(times, fast(columns["speed"]), color=COLOURS[0], lw=1.4)
    above.set_yticks([tick for tick in above.get_yticks() if 0 <= tick <= top][::2])
    above.set_ylim(-1.65 * top, 1.05 * top)
    above.set_ylabel(fast.label("Speed"), loc="top")
    above.spines["top"].set_visible(False)
    ax.set(xlabel=late.label("Time"), xlim=(times[0], times[-1]), title=plain(title))
    ax.set_ylabel(strong.label("Effort at the wheel"), loc="bottom")
    legend_below(ax, len(layers) + bool(flaws))
    return ax
