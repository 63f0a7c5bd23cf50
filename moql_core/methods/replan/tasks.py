"""One annealing after another, each aimed at a part of the front."""

from __future__ import annotations

from math import floor

import numpy as np

from ...model.shop.instance import MAX_TOTAL_TICKS
from ..decoding import Solution, archived
from ..kernels.archive import TRIED_KEPT, scores
from ..kernels.chance import new_stream
from ..kernels.scoring import LARGEST
from ..kernels.shop import NEVER, Shop, mean_time
from ..plus.search.target import TARGET, Target
from .annealing import Plans, Prices, anneal, keep, new_plans
from .commitments import Commitments
from .reordering import new_standing
from .timed_solution import new_timing
from .tuning import ANNEALING, ROUNDS


def solution_at(plans: Plans, point: int) -> Solution:
    return archived(plans.archive, point)


class AnnealingTask:
    """It owns all that it writes, so it does not matter which thread runs it."""

    def __init__(self, shop: Shop, fixed: Commitments, seed: int, number: int) -> None:
        self.shop, self.fixed, self.found = shop, fixed, new_plans(shop)
        self.standing, self._timing, self._aims = new_standing(shop), new_timing(shop), np.zeros(1, TARGET)
        self._stream, self._random = new_stream(seed, number, 1), np.random.default_rng((seed, number))
        self._mean_time, self._steps, self._prices = mean_time(shop), 0, Prices()

    def work(self, known: Plans, work: int) -> int:
        """Returns the number of schedules evaluated."""
        total = left = max(1, min(work // len(self.shop.job), ROUNDS.steps_per_operation * len(self.shop.job)))
        while left:
            if self._aims[0]["left"] <= 0:
                share = ANNEALING.length_share / ANNEALING.length_spread ** self._random.random()
                self._aim_at_front(known, max(total // 4, round(share * self._steps), 1))
            left -= self._anneal(known, left)
        return total

    def rescue(self, start: Solution, steps: int) -> None:
        """Work only on having the pins' predecessors done in time. A plan that does is left in `found`."""
        target = Target(cap=MAX_TOTAL_TICKS, weight=0.0, limit_penalty=0.0)
        self._begin(start, target, steps, self._mean_time / 4, Prices(miss=1.0))
        while self._aims[0]["left"] > 0 and not self.found.archive.size[0]:
            self._anneal(self.found, 200)

    def hand_in(self, plans: Plans, share: int, shares: int) -> None:
        found = self.found
        for point, score in enumerate(scores(found.archive)):
            keep(plans, score, int(found.slid[found.archive.row[point]]), *solution_at(found, point))
        found.archive.size[0], found.archive.excess[0] = 0, NEVER
        plans.archive.tried[share:TRIED_KEPT:shares] = found.archive.tried[share:TRIED_KEPT:shares]

    def _anneal(self, known: Plans, most: int) -> int:
        steps = min(most, int(self._aims[0]["left"]))
        aim = self._aims, self._prices, ANNEALING.quench
        anneal(self.shop, self.fixed, self.standing, self._timing, *aim, known, self.found, self._stream, steps)
        self._steps += steps
        return steps

    def _aim_at_front(self, known: Plans, steps: int) -> None:
        random, criterion = self._random, self.shop.criteria[1]
        first, second, _ = np.array(scores(known.archive)).T
        # A largest value is worth a tick of every job, but a single move changes it no more than it does one job.
        weight = 4.0 if criterion["form"] == LARGEST else float(criterion["worth"])
        cap = self._cap(int(first[0]), int(first[-1]))
        point = int(np.searchsorted(first, cap, side="right")) - 1
        gain = self._gain(first, second * weight, point)
        if (draw := random.random()) < ANNEALING.from_above:
            point = min(len(first) - 1, point + 1 + int(3 * random.random() ** 2))
        elif draw < ANNEALING.from_above + ANNEALING.from_below:
            point = int(random.integers(point + 1))
        penalty = gain * self._between(*ANNEALING.past_the_cap)
        target = Target(cap, penalty, weight, self._between(2, 20), near_miss=self._between(1, 6) * self._mean_time)
        move_cost = gain * ANNEALING.within_the_cap * random.random() * self.fixed.moved_is_first
        heat = self._between(*ANNEALING.hot) * self._mean_time
        prices = Prices(move_cost, ANNEALING.slide / len(self.shop.job), float(len(self.shop.release)))
        self._begin(solution_at(known, point), target, steps, heat, prices)

    def _cap(self, least: int, most: int) -> int:
        """With `moved`, most lie near the calm end, where a planner chooses."""
        draw = self._random.random()
        if not self.fixed.moved_is_first:
            return least + floor(max(0, 1.6 * draw - 0.3) * max(most - least, least / 50))
        if self._random.random() < ANNEALING.without_moves:
            return least
        return least + 1 + floor(draw**2.5 * (most - least + 2))

    def _gain(self, first: np.ndarray, costs: np.ndarray, point: int) -> float:
        """What one more of the first criterion has been seen to gain around a point of the front."""
        usual = self._mean_time if self.fixed.moved_is_first else 1.0
        low, high = max(0, point - 2), min(len(first) - 1, point + 2)
        if low == high:
            return usual * self._between(0.3, 10)
        return max(float(costs[low] - costs[high]) / float(first[high] - first[low]), usual / 100)

    def _begin(self, start: Solution, target: Target, steps: int, heat: float, prices: Prices) -> None:
        self.standing.order[:], self.standing.option[:] = start
        target = target._replace(hot=heat, cold=heat / ANNEALING.hot_to_cold, length=steps, left=steps)
        self._aims[0], self._prices = target, prices

    def _between(self, low: float, high: float) -> float:
        """Even on a scale of ratios."""
        return low * (high / low) ** self._random.random()
