"""The part of a route between two places."""

import dataclasses
from typing import Any

import numpy as np

from railtraction.track import Profile, Route
from railtraction.track._checks import SAME_PLACE
from railtraction.units._convert import from_si
from railtraction.units._dimensions import LENGTH, POSITION


def _cut_profile(profile: Any, low: float, high: float, line_end: float) -> Any:
    if not isinstance(profile, Profile):
        return profile
    starts = profile._si.positions
    ends = np.r_[starts[1:], line_end]
    kept = (ends > low + SAME_PLACE) & (starts < high - SAME_PLACE)
    if not kept.any():  # The first curve lies beyond this part.
        return None
    starts, ends = starts[kept], ends[kept]
    edges = np.array([np.maximum(starts, low), np.minimum(ends, high)])
    if profile.end_values is None:
        return Profile(from_si(edges[0], POSITION), profile.values[kept])
    radii = np.array([profile._values[kept], profile._end_values[kept]])
    first, last = np.divide(1.0, radii, out=np.zeros_like(radii), where=radii != 0)
    curvatures = first + (last - first) * (edges - starts) / (ends - starts)
    between = np.divide(1.0, curvatures, out=np.zeros_like(radii), where=np.abs(curvatures) > 1e-12)
    radii = np.where((edges == [starts, ends]) | (first == last), radii, between)
    return Profile(from_si(edges[0], POSITION), from_si(radii[0], LENGTH), end_values=from_si(radii[1], LENGTH))


def part_of(route: Route, low: float, high: float) -> Route:
    """The route from one chainage to a higher one, travelled the same way."""
    line = route._si
    end = line.start + line.length
    new_origin = high < end - SAME_PLACE if line.reverse else low > line.start + SAME_PLACE
    chainage, heights = route._heights()
    order = np.argsort(chainage)
    names = list(zip((line.start, end), line.termini or (None, None), strict=True))
    names += [(stop._si.position, stop.name) for stop in line.stops]

    def name_at(place: float) -> str | None:
        return next((name for position, name in names if abs(position - place) <= SAME_PLACE), None)

    def overlaps(first: float, last: float) -> bool:
        return last > low + SAME_PLACE and first < high - SAME_PLACE

    def clipped(place: float) -> Any:
        return from_si(min(max(place, low), high), POSITION)

    stops = [stop for stop in line.stops if overlaps(stop._si.position, stop._si.position)]
    return dataclasses.replace(
        route,
        start=from_si(low, POSITION),
        length=from_si(high - low, POSITION),
        altitude=from_si(float(np.interp(low, chainage[order], heights[order])), LENGTH),
        termini=(name_at(low), name_at(high)),
        # An arrival is counted from the route's own start, so it means nothing from another.
        stops=[dataclasses.replace(stop, arrival=None) for stop in stops] if new_origin else stops,
        tunnels=[
            dataclasses.replace(tunnel, start=clipped(tunnel._si.start), end=clipped(tunnel._si.end))
            for tunnel in line.tunnels
            if overlaps(tunnel._si.start, tunnel._si.end)
        ],
        unpowered=[(clipped(first), clipped(last)) for first, last in line.unpowered if overlaps(first, last)],
        **{
            name: _cut_profile(getattr(route, name), low, high, end) for name in ("speed_limits", "gradients", "curves")
        },
    )
