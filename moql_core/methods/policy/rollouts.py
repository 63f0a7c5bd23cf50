"""Schedules from a policy: whole ones, or the rest of one whose first part is kept."""

from __future__ import annotations

import numpy as np

from ..decoding import Solution
from ..kernels.dispatching.outlook import FOR_FLOW, FOR_LATE_ORDERS, FOR_TARDINESS
from ..kernels.dispatching.policy import NOTHING_KEPT, follow_policy, new_workspace
from ..kernels.scoring import Score
from ..kernels.shop import Shop
from .sampling import Draft
from .weighting import Weightings


class Rollouts:
    """It owns all that it writes, so each thread needs one."""

    def __init__(self, shop: Shop, layers: np.ndarray) -> None:
        self.shop, self.weightings, self.space = shop, Weightings(shop), new_workspace(shop)
        self._layers = layers

    def build(self, draft: Draft) -> tuple[Score, Solution]:
        weight, stream, noise, parent, keep = draft
        shop, space, state = self.shop, self.space, self.space.state
        kept = parent.order[:keep] if parent else NOTHING_KEPT
        if shop.flexible:
            state.first_choice[:], state.end_choice[:] = shop.first_option[:-1], shop.first_option[1:]
            if parent:
                state.first_choice[kept], state.end_choice[kept] = parent.option[kept], parent.option[kept] + 1
        if len(space.arrivals) > space.most_waiting:
            space.arrivals[:] = self._arrivals(weight)
        network, scores = self.weightings.network(self._layers, weight), np.zeros((1, 3), np.int64)
        follow_policy(shop, space, network.reshape(1, -1), kept, float(noise), stream, scores)
        return tuple(scores[0].tolist()), Solution(state.order.copy(), state.option.copy())

    def _arrivals(self, weight: float) -> np.ndarray:
        """Light jobs first for flow time, urgent ones for due dates, and otherwise a mix that keeps machines busy."""
        shop, outlook, shares = self.shop, self.space.outlook, self.weightings.shares(weight).ravel()[1:]
        loads, jobs = outlook.first_machines["load"], len(shop.release)
        prices = (loads / max(1e-9, loads.max()))[outlook.steps["machine"]] ** 2
        burden = np.add.reduceat(outlook.steps["time"] * prices, shop.first[:-1])
        light, urgent = (_ranks(keys) / jobs for keys in (burden, outlook.steps["latest_start"][shop.first[:-1]]))
        for_flow, for_dates = shares[FOR_FLOW], shares[FOR_TARDINESS] + shares[FOR_LATE_ORDERS]
        mixed = np.arange(jobs) * 0.618034 % 1
        turns = for_flow * light + for_dates * urgent + (1 - for_flow - for_dates) * mixed
        return np.argsort(np.maximum(turns * loads.max(), shop.release * outlook.per_tick), kind="stable")


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(values, kind="stable"))
