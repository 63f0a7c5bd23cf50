"""The two statistics of a study: Wilcoxon's signed-rank test, and attainment surfaces."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import moocore
import numpy as np

from ..model.front import non_dominated
from ..model.schedule import Point

LEAST_USEFUL_PAIRS = 6
"""With fewer untied pairs, no outcome at all has an exact p below 0.05."""


class Wilcoxon(NamedTuple):
    """Two-sided. Tied pairs are dropped, and if all are, there is no p. `higher` counts the first side's larger values.

    `p` is exact up to 50 untied pairs, or 13 where some differences are equal. `normal_p` is the normal approximation
    without continuity correction, which is what the paper's figures look like.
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


@lru_cache(maxsize=512)
def _tested(pairs: int, differences: tuple[float, ...]) -> Wilcoxon:
    from scipy import stats  # It takes a second to import.

    exact = stats.wilcoxon(differences).pvalue if len(differences) > 1 else 1.0
    normal = stats.wilcoxon(differences, method="asymptotic", correction=False).pvalue
    leaning = np.dot(stats.rankdata(np.abs(differences)), np.sign(differences))
    higher = sum(difference > 0 for difference in differences)
    return Wilcoxon(pairs, len(differences), higher, float(exact), float(normal), bool(leaning > 0))


def median_attainment(fronts: Sequence[Sequence[Point]]) -> list[Point]:
    """The corners of the region that at least half of the fronts reach."""
    points = np.array([point for front in fronts for point in front], float)
    sets = [index for index, front in enumerate(fronts) for _ in front]
    return non_dominated((int(x), int(y)) for x, y, _ in moocore.eaf(points, sets, percentiles=[50]))
