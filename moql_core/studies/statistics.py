"""The two statistics of a study: Wilcoxon's signed-rank test, and attainment surfaces."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import moocore
import numpy as np

from ..model.front import non_dominated
from ..model.schedule import Point

LEAST_USEFUL_PAIRS = 6
"""With fewer untied pairs, no outcome at all has an exact p below 0.05."""


class Wilcoxon(NamedTuple):
    """Two-sided. Tied pairs are dropped, and if all are, there is no p. `higher` counts the first side's larger values.

    `p` is exact. `normal_p` is the normal approximation without continuity correction, which gives the paper's figures.
    """

    pairs: int
    untied: int
    higher: int
    p: float | None
    normal_p: float | None
    leans_higher: bool = False
    """Whether the larger sum of ranks is that of the first side's larger values."""


def wilcoxon(first: Sequence[float], second: Sequence[float]) -> Wilcoxon:
    # Rounding keeps the noise of averaging from breaking ties.
    differences = tuple(d for a, b in zip(first, second, strict=True) if (d := round(a - b, 9) if a != b else 0))
    return _tested(len(first), differences) if differences else Wilcoxon(len(first), 0, 0, None, None)


def _tested(pairs: int, differences: tuple[float, ...]) -> Wilcoxon:
    """Not SciPy's: importing it, and testing equal differences, stall the timed runs in the same server."""
    sizes = sorted(map(abs, differences))
    # Doubled, the mean rank of equal sizes is a whole number.
    ranks = [bisect_left(sizes, abs(d)) + bisect_right(sizes, abs(d)) + 1 for d in differences]
    above = sum(rank for rank, difference in zip(ranks, differences, strict=True) if difference > 0)
    lesser = min(above, sum(ranks) - above)
    chance_of_sum = np.zeros(lesser + 1)
    chance_of_sum[0] = 1
    for rank in ranks:
        chance_of_sum[rank:] += chance_of_sum[:-rank].copy()
        chance_of_sum /= 2
    exact = min(1.0, 2 * float(chance_of_sum.sum()))
    normal = math.erfc((sum(ranks) - 2 * lesser) / math.hypot(*ranks) / math.sqrt(2))
    higher = sum(difference > 0 for difference in differences)
    return Wilcoxon(pairs, len(differences), higher, exact, normal, above > lesser)


def median_attainment(fronts: Sequence[Sequence[Point]]) -> list[Point]:
    """The corners of the region that at least half of the fronts reach."""
    # An empty front counts among the runs, as a point so far out that it reaches nothing.
    beyond = 2.0**63
    filled: list[Sequence[tuple[float, float]]] = [front or [(beyond, beyond)] for front in fronts]
    points = np.array([point for front in filled for point in front], float)
    sets = [index for index, front in enumerate(filled) for _ in front]
    return non_dominated((int(x), int(y)) for x, y, _ in moocore.eaf(points, sets, percentiles=[50]) if x < beyond)
