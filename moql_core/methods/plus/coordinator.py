"""Decides, between rounds, what each idle task searches next, and from where."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.instance import MAX_TOTAL_TICKS
from ..decoding import Decoder
from ..kernels.archive import Archive, scores
from ..kernels.scoring import LARGEST, Score
from ..kernels.shop import mean_time
from .search_tasks import AgentTask, SearchTask, Solution, Temperatures, archived
from .tuning import ANNEALING, CAP_RANGES, STARTS, TABU, CapRange


class _Member(NamedTuple):
    score: Score
    starts: np.ndarray
    option: np.ndarray


class Coordinator:
    """`bound` is the least that the first criterion can be. With `agents`, some annealings start from theirs."""

    def __init__(self, decoder: Decoder, archive: Archive, seed: int, bound: int, agents: AgentTask | None) -> None:
        self._decoder, self._archive, self._bound, self._agents = decoder, archive, bound, agents
        self._random = np.random.default_rng(seed)
        self._mean_time = mean_time(decoder.shop)
        self._elite: list[_Member] = []  # The best ends of tabu searches.
        self._past: list[_Member] = []  # The latest ends of annealings.
        self._stale = 0

    def direct(self, searches: list[SearchTask], spent: int, work: int) -> None:
        """`spent` is a task's work so far, and `work` what it gets in the coming round."""
        tabu_is_done = self._decoder.shop.criteria[0]["form"] != LARGEST or self._archive.first[0] <= self._bound
        for number, task in enumerate(searches):
            if not (task.is_idle or (task.is_tabu and tabu_is_done)):
                continue
            if task.is_tabu:
                self._note_tabu(task)
            elif spent:
                self._past = [self._member(task.result()), *self._past][: STARTS.past_kept]
            promising = self._stale < TABU.stale_after or self._chance(TABU.fresh_starts)
            if number < TABU.tasks and promising and not tabu_is_done:
                task.begin_tabu(self._tabu_start(), self._bound)
            else:
                self._begin_annealing(task, spent, work)

    def _note_tabu(self, task: SearchTask) -> None:
        member = self._member(task.result())
        self._stale = self._stale + 1 if self._elite and member.score[0] >= self._elite[0].score[0] else 0
        self._elite = sorted([member, *self._elite], key=lambda other: other.score[0])[: TABU.elite]

    def _tabu_start(self) -> Solution:
        if len(self._elite) < TABU.elite or self._chance(TABU.fresh_starts):
            return archived(self._archive, int(self._random.integers(self._archive.size[0])))
        one, other = self._random.choice(TABU.elite, 2, replace=False)
        return self._blend(self._elite[one], self._elite[other], self._random.uniform(0.35, 0.65))

    def _begin_annealing(self, task: SearchTask, spent: int, work: int) -> None:
        """Annealings grow longer with the run, so that it improves for as long as it goes on, whatever its budget."""
        random, shop = self._random, self._decoder.shop
        aim = CAP_RANGES[random.choice(len(CAP_RANGES), p=[aim.share for aim in CAP_RANGES])]
        cap = self._cap(aim)
        penalty = aim.penalty * 2 ** random.uniform(-1, 1)
        cool = ANNEALING.cool * self._mean_time * (1 + penalty) * min(4, len(shop.job) / ANNEALING.usual_size) ** 0.25
        temperatures = Temperatures(cool * random.uniform(*ANNEALING.hot_to_cool), cool, cool / ANNEALING.cool_to_cold)
        rounds = max(1, round(spent / work * ANNEALING.length_share / ANNEALING.length_spread ** random.random()))
        worth, cliff = shop.criteria[0]["worth"], self._cliff(cap) if shop.timed else 0.0
        start = self._annealing_start(cap, max(worth, cliff))
        task.begin_annealing(start, cap, max(penalty * worth, cliff), temperatures, rounds * work)

    def _cliff(self, cap: int) -> float:
        """A penalty per tick that no point past the cap can pay.

        A missed weekend puts a cliff in the front, and the usual penalty would let every annealing slide down it.
        """
        first, second = np.array(scores(self._archive)).T
        past = first > cap
        gains = (second[~past][-1] - second[past]) / np.maximum(first[past] - cap, self._mean_time)
        return ANNEALING.cliff_margin * float(gains.max(initial=0))

    def _cap(self, aim: CapRange) -> int:
        if aim.stretch is None:
            return MAX_TOTAL_TICKS
        least, most = self._archive.first[[0, self._archive.size[0] - 1]].tolist()
        return least + int(self._random.uniform(*aim.stretch) * max(most - least, least / 50))

    def _annealing_start(self, cap: int, penalty: float) -> Solution:
        """The front's best for this cap: as it is, or blended with the agents' latest or an earlier annealing's end."""
        archive, worth = self._archive, self._decoder.shop.criteria[1]["worth"]

        def cost(score: Score) -> float:
            return worth * score[1] + penalty * max(0, score[0] - cap)

        def good_past() -> _Member:
            drawn = [self._past[index] for index in self._random.integers(len(self._past), size=3)]
            return min(drawn, key=lambda member: cost(member.score))

        best = int(np.argmin([cost(score) for score in scores(archive)]))
        if self._agents and self._agents.latest and self._chance(STARTS.agent_blends):
            partner = self._member(self._agents.latest)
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
        return Solution(np.argsort(share * one.starts + (1 - share) * other.starts, kind="stable"), option)

    def _member(self, solution: Solution) -> _Member:
        starts, score = self._decoder.starts(*solution)
        return _Member(score, starts, solution.option.copy())

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability
