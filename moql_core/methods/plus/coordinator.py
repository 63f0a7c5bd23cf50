"""Decides, between rounds, what each idle task searches next, and from where."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from math import floor, sqrt
from typing import NamedTuple

import numpy as np

from ...model.shop.instance import MAX_TOTAL_TICKS
from ..decoding import Decoder, Solution, archived
from ..kernels.archive import Archive, scores
from ..kernels.scoring import COUNT, Score
from ..kernels.shop import mean_time, ordered_by
from .agent_tasks import AgentTeam
from .phases.task import PhaseTask
from .search.target import Target
from .search_tasks import SearchTask
from .strategy import GAPS, CapRange, Strategy
from .tuning import ANNEALING, STARTS, TABU


class _Member(NamedTuple):
    score: Score
    starts: np.ndarray
    option: np.ndarray
    price: float = 0.0  # That of the tabu search which found it.


def _tabu_rank(member: _Member) -> tuple[int, int]:
    return member.score[2], member.score[0]


class Coordinator:
    """`bound` is the least that the first criterion can be. Some annealings start from what the `agents` built."""

    def __init__(
        self, decoder: Decoder, archive: Archive, seed: int, bound: int, agents: AgentTeam | None, strategy: Strategy
    ) -> None:
        self._strategy = strategy
        self._decoder, self._archive, self._bound, self._agents = decoder, archive, bound, agents
        self._random = np.random.default_rng(seed)
        self._mean_time = mean_time(decoder.shop)
        self._worths = decoder.shop.criteria["worth"].tolist()
        self._cap_thresholds = list(accumulate(aim.share for aim in strategy.caps[:-1]))
        self._elite: list[_Member] = []  # The best ends of tabu searches.
        self._past: list[_Member] = []  # The latest ends of annealings.
        self._relaxed: list[_Member] = []  # The latest ends of tabu searches that left resources out.
        self._is_relaxed = bool(decoder.shop.rules and decoder.shop.rules.has_needs)
        self._stale = 0
        self._prices: dict[int, float] = {}  # By task.

    def direct(self, searches: Sequence[SearchTask | PhaseTask], spent: int, work: int) -> None:
        """`spent` is a task's work so far, and `work` what it gets in the coming round."""
        tabu_is_done = self._archive.first[0] <= self._bound and not self._archive.excess[0]
        # Under limits a search works against due times, which suit one goal only.
        goal = int(self._archive.first[0]) - 1 if len(self._decoder.shop.criteria) > 2 else self._bound
        for number, task in enumerate(searches):
            if not (task.is_idle or (task.is_tabu and tabu_is_done)):
                continue
            if task.is_tabu:
                self._note_tabu(self._member(task.result())._replace(price=self._prices[number]))
            elif spent:
                self._past = [self._member(task.result()), *self._past][: STARTS.past_kept]
            promising = self._stale < TABU.stale_after or self._chance(TABU.fresh_starts)
            if isinstance(task, SearchTask) and number < self._strategy.tabu_tasks and promising and not tabu_is_done:
                start, self._prices[number] = self._tabu_start()
                task.begin_tabu(start, goal, self._prices[number])
            elif self._strategy.fills_gaps and self._archive.size[0] > 1 and self._chance(GAPS.share):
                self._fill_gap(task, spent, work)
            else:
                self._begin_annealing(task, spent, work)

    def _note_tabu(self, member: _Member) -> None:
        if self._is_relaxed:
            self._relaxed = [member, *self._relaxed][: TABU.elite]
        self._stale = self._stale + 1 if self._elite and _tabu_rank(member) >= _tabu_rank(self._elite[0]) else 0
        self._elite = sorted([member, *self._elite], key=_tabu_rank)[: TABU.elite]

    def _tabu_start(self) -> tuple[Solution, float]:
        """With a price on work. The best one differs a hundredfold between shops, so good results hand theirs on."""
        has_choice = self._decoder.shop.flexible
        if len(self._elite) < TABU.elite or self._chance(TABU.fresh_starts):
            start = archived(self._archive, int(self._random.integers(self._archive.size[0])))
            return start, self._between(*TABU.price) if has_choice else 0.0
        one, other = (self._elite[index] for index in self._random.choice(TABU.elite, 2, replace=False))
        change = self._between(1 / TABU.price_change, TABU.price_change) if has_choice else 1.0
        start = self._blend(one, other, self._random.uniform(0.35, 0.65))
        return start, min(max(TABU.price), sqrt(one.price * other.price) * change)

    def _begin_annealing(self, task: SearchTask | PhaseTask, spent: int, work: int) -> None:
        """Annealings grow longer with the run, so that it improves for as long as it goes on, whatever its budget."""
        random, strategy = self._random, self._strategy
        aim = strategy.caps[bisect(self._cap_thresholds, random.random())]
        rounds = max(1, round(spent / work * strategy.length_share / ANNEALING.length_spread ** random.random()))
        target = self._target(aim, self._cap(aim), rounds * work)
        if self._relaxed and aim.overrun and self._chance(strategy.relaxed_starts):
            member = min(self._relaxed, key=_tabu_rank)
            self._relaxed = [other for other in self._relaxed if other is not member]
            start = self._blend(member, member, 1.0)
        else:
            start = self._annealing_start(target)
        task.begin_annealing(start, target)

    def _fill_gap(self, task: SearchTask | PhaseTask, spent: int, work: int) -> None:
        """A gap is drawn by its width, and by how far the front falls within reach of its right end."""
        first, second = np.log1p(np.array(scores(self._archive))[:, :2].T)
        in_reach = np.minimum(np.searchsorted(first, first[1:] - GAPS.reach), np.arange(len(first) - 1))
        sizes = (second[in_reach] - second[1:] + 1e-12) * (np.diff(first) + GAPS.reach / 25)
        left, shift = int(self._random.choice(len(sizes), p=sizes / sizes.sum())), GAPS.reach * self._random.random()
        point, aim, shift = (
            (left, GAPS.looser, shift) if self._chance(GAPS.loosening) else (left + 1, GAPS.tighter, -shift)
        )
        cap = max(int(self._archive.first[0]), floor(self._archive.first[point] * (1 + shift)))
        rounds = max(1, round(spent / work * GAPS.length_share * self._between(0.5, 2)))
        task.begin_annealing(archived(self._archive, point), self._target(aim, cap, rounds * work))

    def _target(self, aim: CapRange, cap: int, length: int) -> Target:
        random, strategy = self._random, self._strategy
        penalty, weight = aim.penalty * self._between(0.5, 2), aim.weight * self._worths[1]
        size = min(4, len(self._decoder.shop.job) / ANNEALING.usual_size) ** 0.25
        cool = strategy.cool * self._between(*aim.heat) * self._mean_time * (1 + min(penalty, 0.5)) * size
        return Target(
            cap=cap,
            penalty=max(penalty * self._worths[0], self._cliff(cap) * weight),
            weight=weight,
            limit_penalty=self._between(*ANNEALING.limit_penalty),
            overrun=aim.overrun,
            near_miss=self._between(*ANNEALING.near_miss) * self._mean_time,
            trust=strategy.trust,
            job_share=strategy.job_share,
            operation_moves=strategy.operation_moves,
            family_moves=strategy.family_moves,
            hot=cool * random.uniform(*ANNEALING.hot_to_cool),
            cool=cool,
            cold=cool / ANNEALING.cool_to_cold,
            length=length,
            left=length,
        )

    def _cliff(self, cap: int) -> float:
        """A penalty that no point past the cap can pay, in units of the second criterion for each of the first.

        A missed weekend puts a cliff in the front, and the usual penalty would let every annealing slide down it.
        """
        shop = self._decoder.shop
        margin = ANNEALING.cliff_margin if shop.timed else self._strategy.slope_margin
        if not margin:
            return 0.0
        first, second, _ = np.array(scores(self._archive)).T
        past = first > max(cap, first[0])
        least_step = 1 if shop.criteria[0]["form"] == COUNT else self._mean_time
        gains = (second[~past][-1] - second[past]) / np.maximum(first[past] - cap, least_step)
        return margin * float(gains.max(initial=0))

    def _cap(self, aim: CapRange) -> int:
        if aim.stretch is None:
            return MAX_TOTAL_TICKS
        least, most = self._archive.first[[0, self._archive.size[0] - 1]].tolist()
        return least + floor(self._random.uniform(*aim.stretch) * max(most - least, least / 50))

    def _annealing_start(self, target: Target) -> Solution:
        """The front's best for this cap: as it is, or blended with the agents' latest or an earlier annealing's end."""
        archive, cost = self._archive, target._replace(penalty=max(target.penalty, self._worths[0])).rough_cost

        def good_past() -> _Member:
            drawn = [self._past[index] for index in self._random.integers(len(self._past), size=3)]
            return min(drawn, key=lambda member: cost(member.score))

        costs = list(map(cost, scores(archive)))
        best = costs.index(min(costs))
        latest = self._agents.latest if self._agents else []
        if latest and self._chance(STARTS.agent_blends):
            partner = self._member(latest[self._random.integers(len(latest))])
        elif self._past and self._chance(STARTS.past_blends):
            partner = good_past()
            if self._chance(STARTS.without_front):
                return self._blend(good_past(), partner, 0.5)
        else:
            return archived(archive, best)
        return self._blend(self._member(archived(archive, best)), partner, self._random.uniform(0.5, 0.7))

    def _blend(self, one: _Member, other: _Member, share: float) -> Solution:
        """Path relinking in one step: a weighted mean of the starts keeps every precedence that both have."""
        option = np.where(self._random.random(len(one.option)) < share, one.option, other.option)
        return Solution(ordered_by(self._decoder.shop, share * one.starts + (1 - share) * other.starts), option)

    def _member(self, solution: Solution) -> _Member:
        starts, score = self._decoder.starts(*solution)
        return _Member(score, starts, solution.option.copy())

    def _between(self, low: float, high: float) -> float:
        """Even on a scale of ratios."""
        return low * (high / low) ** self._random.random()

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability
