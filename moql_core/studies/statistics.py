"""A study's statistics: rank tests with their effect sizes, Holm's correction, intervals and attainment surfaces.

SciPy takes a second to load, so it is imported on first use.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean, median, stdev
from types import ModuleType
from typing import NamedTuple

import moocore
import numpy as np

from ..model.plan.front import non_dominated
from ..model.plan.schedule import Point

SIGNIFICANT = 0.05
LEAST_USEFUL_PAIRS = 6
"""With fewer untied pairs, no outcome at all has an exact p below 0.05."""
MOST_PERMUTED_PAIRS = 13
DECIMALS = 9
"""Rounding keeps the noise of averaging from breaking ties."""


class RankTest(NamedTuple):
    """Two-sided. Of the `pairs` of a first and a second value, `lower` and `higher` count how the first one lies.

    `effect` is the rank-biserial correlation: 1 if the first side is always the lower, and -1 if always the higher.
    `normal_p` is the normal approximation without continuity correction, which gives the paper's figures.
    If all pairs are tied, there is no p. `is_too_small` if no outcome of so few values could be significant.
    """

    pairs: int
    lower: int = 0
    higher: int = 0
    effect: float = 0.0
    p: float | None = None
    normal_p: float | None = None
    is_too_small: bool = False

    @property
    def untied(self) -> int:
        return self.lower + self.higher


class Spread(NamedTuple):
    """`low` and `high` are the ends of Student's 95% interval for the mean. One value has neither, nor a deviation."""

    runs: int
    mean: float
    deviation: float | None
    low: float | None
    high: float | None
    median: float
    least: float
    most: float


def scipy_stats() -> ModuleType:
    from scipy import stats

    return stats


def wilcoxon(first: Sequence[float], second: Sequence[float]) -> RankTest:
    """The signed-rank test of paired values. Tied pairs are dropped."""
    pairs = zip(first, second, strict=True)
    differences = tuple(sorted(d for a, b in pairs if (d := round(a - b, DECIMALS) if a != b else 0)))
    return _signed_ranks(differences)._replace(pairs=len(first)) if differences else RankTest(len(first))


@lru_cache(maxsize=4_096)
def _signed_ranks(differences: tuple[float, ...]) -> RankTest:
    stats, count = scipy_stats(), len(differences)
    ranks = np.sign(differences) * stats.rankdata(np.abs(differences))
    if 1 < count <= MOST_PERMUTED_PAIRS:
        # It is what `wilcoxon` does with equal ranks, in a thirtieth of the time.
        p = stats.permutation_test((ranks,), np.sum, permutation_type="samples").pvalue
    else:
        p = stats.wilcoxon(ranks).pvalue
    normal, lower = stats.wilcoxon(ranks, method="asymptotic").pvalue, int((ranks < 0).sum())
    effect = float((0 - ranks.sum()) / np.abs(ranks).sum())
    return RankTest(count, lower, count - lower, effect, float(p), float(normal), count < LEAST_USEFUL_PAIRS)


def mann_whitney(first: Sequence[float], second: Sequence[float]) -> RankTest:
    """The U test of two independent samples, in which every value of one is paired with every value of the other."""
    ours, theirs = np.round(first, DECIMALS), np.round(second, DECIMALS)
    pairs = len(ours) * len(theirs)
    lower, higher = (int(order.outer(ours, theirs).sum()) for order in (np.less, np.greater))
    if not lower + higher:
        return RankTest(pairs)
    p = float(scipy_stats().mannwhitneyu(ours, theirs).pvalue)
    is_too_small = 2 / math.comb(len(ours) + len(theirs), len(ours)) >= SIGNIFICANT
    return RankTest(pairs, lower, higher, (lower - higher) / pairs, p, None, is_too_small)


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction, which SciPy lacks. A test without a p does not count."""
    ranked = sorted((p, place) for place, p in enumerate(p_values) if p is not None)
    corrected = np.maximum.accumulate([min(1.0, p * (len(ranked) - k)) for k, (p, _) in enumerate(ranked)])
    by_place = {place: float(p) for (_, place), p in zip(ranked, corrected, strict=True)}
    return [by_place.get(place) for place in range(len(p_values))]


def spread(values: Sequence[float]) -> Spread:
    count, mean, order = len(values), fmean(values), (float(median(values)), float(min(values)), float(max(values)))
    if count < 2:
        return Spread(count, mean, None, None, None, *order)
    deviation = stdev(values)
    margin = float(scipy_stats().t.ppf(1 - SIGNIFICANT / 2, count - 1)) * deviation / math.sqrt(count)
    return Spread(count, mean, deviation, mean - margin, mean + margin, *order)


def median_attainment(fronts: Sequence[Sequence[Point]]) -> list[Point]:
    """The corners of the region that at least half of the fronts reach."""
    # An empty front counts among the runs, as a point so far out that it reaches nothing.
    beyond = 2.0**63
    filled: list[Sequence[tuple[float, float]]] = [front or [(beyond, beyond)] for front in fronts]
    points = np.array([point for front in filled for point in front], float)
    sets = [index for index, front in enumerate(filled) for _ in front]
    return non_dominated((int(x), int(y)) for x, y, _ in moocore.eaf(points, sets, percentiles=[50]) if x < beyond)
