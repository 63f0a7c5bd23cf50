"""People and tools in a shop with phases.

A setter is held for a short while, and an operator often long after the step has begun. So each resource is known by
how many units are free from moment to moment, and work may use any gap. Resource r has the `levels` from bounds[r, 0]
up to bounds[r, 1].
"""

from __future__ import annotations

import numpy as np

from ..compiling import at, inlined


@inlined
def free_from(needs: np.ndarray, levels: np.ndarray, bounds: np.ndarray, begin: int, end: int, least: int) -> int:
    """`begin`, if the needs can be met up to `end`. Otherwise the next begin worth trying for a hold of `least`."""
    later = begin
    for need in needs[: len(needs) if end > begin else 0]:
        place = _level_at(levels, bounds, need.resource, later)
        while levels[at(place)].time < max(end, later + least):
            if levels[at(place)].free < need.units:
                later = levels[at(place + 1)].time
            place += 1
    return later


@inlined
def take(needs: np.ndarray, levels: np.ndarray, bounds: np.ndarray, begin: int, end: int) -> None:
    for need in needs[: len(needs) if end > begin else 0]:
        first = _split(levels, bounds, need.resource, begin)
        for place in range(first, _split(levels, bounds, need.resource, end)):
            levels[at(place)].free -= need.units


@inlined
def _level_at(levels: np.ndarray, bounds: np.ndarray, resource: int, time: int) -> int:
    """It is sought from the end, where most work is placed."""
    first, place, stride = bounds[at(resource), 0], bounds[at(resource), 1] - 2, 1
    while levels[at(place)].time > time:
        place, stride = max(first, place - stride), stride + 1
    while levels[at(place + 1)].time <= time:
        place += 1
    return place


@inlined
def _split(levels: np.ndarray, bounds: np.ndarray, resource: int, time: int) -> int:
    """The place of the level that begins at this time."""
    place = _level_at(levels, bounds, resource, time)
    if levels[at(place)].time == time:
        return place
    for later in range(bounds[at(resource), 1], place, -1):
        levels[at(later)] = levels[at(later - 1)]
    bounds[at(resource), 1] += 1
    levels[at(place + 1)].time = time
    return place + 1
