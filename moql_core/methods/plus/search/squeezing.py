"""Due times for a tabu search, drawn from where a schedule stands. The search then lowers the worst lateness."""

from __future__ import annotations

import numpy as np

from ...kernels.scoring import CHANGEOVER, COUNT, LARGEST, TOTAL, Score
from ...kernels.shop import Shop, by_chain, mean_time
from ..tuning import SQUEEZING


class DueTimes:
    """Works out beforehand what does not change, since a search asks a few thousand times a second."""

    def __init__(self, shop: Shop) -> None:
        origins = [by_chain(shop, own) for own in shop.origins]
        criteria = [
            (form, own, limit) for (form, _, limit, _), own in zip(shop.criteria.tolist(), origins, strict=True)
        ]
        totals = [own for form, own, _ in criteria if form in (TOTAL, COUNT)]
        self._capped_origins = origins[0] if criteria[0][0] == LARGEST else None
        self._limited = [each for each in criteria[2:] if each[0] != CHANGEOVER]
        self._free_until = np.min(totals, axis=0) if totals else 0
        self._slack = int(SQUEEZING.slack * mean_time(shop))

    def kept(self, due: np.ndarray, completions: np.ndarray, cap: int) -> np.ndarray:
        """No later than a cap on a largest value allows. A job that is on time for a limit stays so."""
        if self._capped_origins is not None:
            due = np.minimum(due, self._capped_origins + cap)
        for form, origins, limit in self._limited:
            if form == LARGEST:
                due = np.minimum(due, origins + limit)
            else:
                due = np.where((completions <= origins) | (limit == 0), np.minimum(due, origins), due)
        return due

    def under_cap(self, completions: np.ndarray, cap: int) -> np.ndarray:
        """Jobs that neither the cap nor a limit concerns get ample time."""
        return self.kept(np.full_like(completions, 2 * max(cap, completions.max())), completions, cap)

    def squeezed(self, completions: np.ndarray, score: Score, cap: int) -> tuple[np.ndarray, int]:
        """The due times, and the lateness that is good enough.

        Past the cap or a limit, jobs are due by that, and none much later than now. Otherwise each is due a bit sooner
        than now, unless it has time to spare in every criterion.
        """
        if score[2] or (score[0] > cap and self._capped_origins is not None):
            return self.kept(completions + self._slack, completions, cap), 0
        length = int(completions.max())
        due = length - ((1 - SQUEEZING.squeeze) * (length - completions)).astype(np.int64)
        return self.kept(np.maximum(due, np.minimum(self._free_until, 2 * length)), completions, cap), -length
