"""Due times for a tabu search, drawn from where a schedule stands. The search then lowers the worst lateness."""

from __future__ import annotations

import numpy as np

from ..kernels.criteria import NO_ORIGIN
from ..kernels.scoring import COUNT, LARGEST, TOTAL, Score
from ..kernels.shop import Shop, by_chain
from .tuning import SQUEEZING


def due_under_cap(shop: Shop, completions: np.ndarray, cap: int) -> np.ndarray:
    """Every job keeps a cap on the largest value. One that is on time for a limit stays so."""
    due = by_chain(shop, shop.origins[0]) + min(cap, NO_ORIGIN)
    for criterion in range(2, len(shop.criteria)):
        origins, (form, _, limit) = by_chain(shop, shop.origins[criterion]), shop.criteria[criterion]
        if form == LARGEST:
            due = np.minimum(due, origins + limit)
        elif form in (TOTAL, COUNT):
            due = np.where((completions <= origins) | (limit == 0), np.minimum(due, origins), due)
    return due


def squeezed(shop: Shop, completions: np.ndarray, score: Score, cap: int, slack: int) -> tuple[np.ndarray, int]:
    """The due times, and the lateness that is good enough.

    Past the cap or a limit, jobs are due by that, and none much later than now. Otherwise each is due a bit sooner than
    now, unless it has time to spare in every criterion.
    """
    cap = cap if shop.criteria[0]["form"] == LARGEST else NO_ORIGIN
    kept = due_under_cap(shop, completions, cap)
    if score[0] > cap or score[2]:
        return np.minimum(kept, completions + slack), 0
    length, totals = int(completions.max()), np.isin(shop.criteria["form"], (TOTAL, COUNT))
    due = length - ((1 - SQUEEZING.squeeze) * (length - completions)).astype(np.int64)
    if totals.any():
        due = np.maximum(due, np.minimum(by_chain(shop, shop.origins[totals].min(axis=0)), 2 * length))
    return np.minimum(due, kept), -length
