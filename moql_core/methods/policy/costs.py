"""One figure for a schedule, given the weight of its first criterion."""

from __future__ import annotations

import numpy as np

from ..kernels.outlook import FOR_CHANGEOVER, FOR_LATE_ORDERS, FOR_TARDINESS, aims_of
from ..kernels.shop import Shop


def costs(shop: Shop, first_weight: float, scores: np.ndarray) -> np.ndarray:
    """Weighted logarithms, so that a per cent counts alike in any shop and either criterion."""
    return np.log(np.maximum(scores[:, :2], 0) + _floors(shop)) @ (first_weight, 1 - first_weight)


def _floors(shop: Shop) -> list[float]:
    """Added to values that can be 0, near which per cents mean nothing."""
    work, jobs = float(shop.option_time.mean()) * len(shop.job), len(shop.release)
    floors = {FOR_TARDINESS: work / 4, FOR_LATE_ORDERS: jobs / 4, FOR_CHANGEOVER: work / 20}
    return [1 + floors.get(aim, 0) for aim in aims_of(shop)[:2]]
