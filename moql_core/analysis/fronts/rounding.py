"""Points that agree within the rounding of typed figures are one point."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from .metrics import Pair

_NOISE = 1e-6


def tied(fronts: Sequence[set[Pair]], steps: Sequence[Pair]) -> list[set[Pair]]:
    """Each rounded point gives way to a more exact one that it may have been rounded from. All is in ticks.

    `steps` say, by front and objective, what one in the last digit is worth: 0 for a front of schedules.
    """
    result, exacter = list(fronts), list[Pair]()
    for index in sorted(range(len(fronts)), key=lambda index: sum(steps[index])):
        if max(steps[index]) > 1:
            exacter.sort()
            result[index] = {_source(point, steps[index], exacter) for point in fronts[index]}
        exacter += result[index]
    return result


def _source(point: Pair, steps: Pair, exacter: list[Pair]) -> Pair:
    (left, right), (low, high) = map(_range, point, steps)
    across = exacter[bisect_left(exacter, (left, low)) : bisect_right(exacter, (right, high))]
    inside = (other for other in across if low <= other[1] <= high)
    return min(inside, key=lambda other: abs(other[0] - point[0]) + abs(other[1] - point[1]), default=point)


def _range(ticks: float, step: float) -> Pair:
    """What rounds to the figure that was typed."""
    if step <= 1:
        return ticks, ticks
    typed = round(ticks / step) * step
    return typed - step / 2 - _NOISE, typed + step / 2 + _NOISE
