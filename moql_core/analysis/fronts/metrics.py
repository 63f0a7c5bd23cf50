"""Metrics of fronts, as plain functions on pairs of values that are both minimised."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import moocore
import numpy as np

from ...model.plan.front import non_dominated

Pair = tuple[float, float]


class Contribution(NamedTuple):
    """NFCR per front, the size of the merged front, and how many of its points more than one front holds."""

    ratios: tuple[float, ...]
    merged: int
    shared: int


def baseline(best: float, worst: float) -> float:
    """Where an objective's percentages count from: 0, as long as its best value is above 0.

    No ratio to a best of 0 or less has a meaning. The baseline then lies as far below the best as the worst lies above
    it, so that the worst is 100% (the relative deviation index of the literature on tardiness).
    """
    return 0 if best > 0 else best - (worst - best or 1)


def relative_increase(value: float, best: float, zero: float = 0) -> float:
    """MRPI's term for one instance, in percent: 57 against a best of 55 is 3.6. `zero` is the `baseline`."""
    return 100 * (value - best) / (best - zero) if value != best else 0.0


def nfcr(*fronts: Iterable[Pair]) -> Contribution:
    """Each front's share of the merged front. A point that several hold counts for each."""
    held = [set(front) for front in fronts]
    merged = non_dominated(point for front in held for point in front)
    ratios = tuple(len(front.intersection(merged)) / max(1, len(merged)) for front in held)
    return Contribution(ratios, len(merged), sum(sum(point in front for front in held) > 1 for point in merged))


def reference_point(*fronts: Iterable[Pair]) -> Pair:
    """Beyond the worst values by a tenth of their range (or 1% of them, if more), so that the ends count."""
    points = np.array([point for front in fronts for point in front], float)
    worst = points.max(axis=0)
    margin = np.maximum((worst - points.min(axis=0)) / 10, abs(worst) / 100)
    first, second = worst + np.where(margin > 0, margin, 1)
    return float(first), float(second)


def hypervolume(front: Sequence[Pair], reference: Pair) -> float:
    """The area that the front dominates, up to the reference: (1, 2) and (2, 1) under (3, 3) give 3."""
    return float(moocore.hypervolume(np.array(front, float), ref=reference)) if len(front) else 0.0


def epsilon(front: Sequence[Pair], reference: Sequence[Pair], zeros: Sequence[float] | None = None) -> float:
    """The least percentage by which the reference must be worsened, in both objectives, for the front to cover it.

    `zeros` holds each objective's `baseline`, by default that of the points given.
    """
    zeros = zeros or [baseline(min(values), max(values)) for values in zip(*front, *reference, strict=True)]
    ours, theirs = (np.array(points, float) - zeros for points in (front, reference))
    return 100 * (float(moocore.epsilon_mult(ours, ref=theirs)) - 1)
