"""How much of a front is luck: the band that ten seeds cover, and whether two settings differ beyond chance."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import moocore

from ..analysis.fronts.metrics import hypervolume, reference_point
from ..methods.catalogue import MAX_SEED
from ..model.plan.front import non_dominated
from ..model.plan.schedule import Point
from .statistics import SIGNIFICANT, mann_whitney

SEEDS = 10
Fronts = Sequence[Sequence[Point]]


class Change(NamedTuple):
    """Two settings' mean hypervolumes, as shares of that of all their fronts merged. Equal samples have no `p`."""

    before: float
    after: float
    p: float | None
    is_gain: bool

    @property
    def is_beyond_chance(self) -> bool:
        return self.p is not None and self.p < SIGNIFICANT


def seeds_around(seed: int) -> range:
    """1 to 10 for any of these, then 11 to 20, and so on: trying the next seed moves the front, and not its band."""
    first = min(max(0, seed - (seed - 1) % SEEDS), MAX_SEED - SEEDS + 1)
    return range(first, first + SEEDS)


def band_edges(fronts: Fronts) -> tuple[list[Point], list[Point]]:
    """The corners of what any of the fronts reaches, and of what all of them do. Each front lies between the two."""
    points, sets = [point for front in fronts for point in front], [k for k, front in enumerate(fronts) for _ in front]
    by_all = moocore.eaf(points, sets, percentiles=[100])
    return non_dominated(points), non_dominated((int(across), int(up)) for across, up, _ in by_all)


def change_between(before: Fronts, after: Fronts) -> Change:
    """Each is one setting's fronts, a seed each. Both are measured from one corner, so neither side is favoured."""
    corner = reference_point(*before, *after)
    whole = hypervolume([point for front in (*before, *after) for point in front], corner)
    old, new = ([hypervolume(front, corner) / whole for front in fronts] for fronts in (before, after))
    test = mann_whitney(old, new)
    return Change(fmean(old), fmean(new), None if sorted(old) == sorted(new) else test.p, test.effect > 0)
