"""Metrics of fronts, as plain functions on (makespan, flow time) pairs in any one unit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import moocore
import numpy as np

from ..model.front import non_dominated

Pair = tuple[float, float]


class Contribution(NamedTuple):
    """NFCR per front, the size of the merged front, and how many of its points more than one front holds."""

    ratios: tuple[float, ...]
    merged: int
    shared: int


def relative_increase(value: float, best: float) -> float:
    """MRPI's term for one instance, in percent: 57 against a best of 55 is 3.6."""
    if value == best:
        return 0.0
    return 100 * (value - best) / best if best else float("inf")


def nfcr(*fronts: Iterable[Pair]) -> Contribution:
    """Each front's share of the merged front. A point that several hold counts for each."""
    held = [set(front) for front in fronts]
    merged = non_dominated(point for front in held for point in front)
    ratios = tuple(len(front.intersection(merged)) / len(merged) for front in held)
    return Contribution(ratios, len(merged), sum(sum(point in front for front in held) > 1 for point in merged))


def reference_point(*fronts: Iterable[Pair]) -> Pair:
    """Beyond the worst values by a tenth of their range (or 1% of them, if more), so that the ends count."""
    points = np.array([point for front in fronts for point in front], float)
    worst = points.max(axis=0)
    margin = np.maximum((worst - points.min(axis=0)) / 10, worst / 100)
    makespan, flow = worst + np.where(margin > 0, margin, 1)
    return float(makespan), float(flow)


def hypervolume(front: Sequence[Pair], reference: Pair) -> float:
    """The area that the front dominates, up to the reference: (1, 2) and (2, 1) under (3, 3) give 3."""
    return float(moocore.hypervolume(np.array(front, float), ref=reference)) if len(front) else 0.0


def epsilon(front: Sequence[Pair], reference: Sequence[Pair]) -> float:
    """The least percentage by which the reference must be worsened, in both objectives, for the front to cover it."""
    # A shop without work has objectives of 0, where a ratio has no value.
    ours, theirs = (np.maximum(np.array(points, float), 1e-12) for points in (front, reference))
    return 100 * (float(moocore.epsilon_mult(ours, ref=theirs)) - 1)
