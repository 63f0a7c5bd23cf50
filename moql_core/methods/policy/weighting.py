"""A weighting of the two criteria: the network that it gives, and what a schedule costs under it."""

from __future__ import annotations

import numpy as np

from ..kernels.dispatching.network import SHAPE
from ..kernels.dispatching.outlook import AIMS, FOR_CHANGEOVER, FOR_LATE_ORDERS, FOR_TARDINESS, aims_of
from ..kernels.shop import Shop

LAYERS = (1 + len(AIMS), *SHAPE)
"""A policy's weights: a table that always counts, and one for each aim, which counts as much as that aim."""
LIMIT_WEIGHT = 0.5  # Of each limit, where the two criteria share 1.


class Weightings:
    """A weighting is given by the weight of the first criterion, from 0 to 1."""

    def __init__(self, shop: Shop) -> None:
        self._aims = aims_of(shop)
        work, jobs = float(shop.option_time.mean()) * len(shop.job), len(shop.release)
        # Added to values that can be 0, near which per cents mean nothing.
        floors = {FOR_TARDINESS: work / 4, FOR_LATE_ORDERS: jobs / 4, FOR_CHANGEOVER: work / 20}
        self._floors = [1 + floors.get(aim, 0) for aim in self._aims[:2]]

    def shares(self, weight: float) -> np.ndarray:
        """How much each table of a policy counts."""
        weights = [weight, 1 - weight, *[LIMIT_WEIGHT] * (len(self._aims) - 2)]
        by_aim = np.bincount(self._aims, weights, len(AIMS)) / sum(weights)
        return np.array([1, *by_aim], np.float32).reshape(-1, 1, 1)

    def network(self, layers: np.ndarray, weight: float) -> np.ndarray:
        return (self.shares(weight) * layers).sum(axis=0)

    def costs(self, weight: float, scores: np.ndarray) -> np.ndarray:
        """Weighted logarithms, so that a per cent counts alike in any shop and either criterion."""
        first, second = np.log(np.maximum(scores[:, :2], 0) + self._floors).T
        return weight * first + (1 - weight) * second
