"""Decides, between rounds, what each idle lane searches next, and from where."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.instance import MAX_TOTAL_TICKS
from ..decoding import Decoder
from ..kernels.archive import Archive
from .lanes import AgentLane, Heat, SearchLane, Solution, archived, mean_time

TABU_LANES = 2
ELITE = 5
STALE_AFTER = 15  # Tabu searches without a better makespan, after which their lanes mostly anneal.
FRESH_STARTS = 0.2

# Temperatures are in mean operation times, for a shop of USUAL_SIZE operations. Larger ones settle at higher ones.
COOL, USUAL_SIZE = 0.54, 200
HOT_TO_COOL, COOL_TO_COLD = (1.6, 3.0), 4
LENGTH_SHARE, LENGTH_SPREAD = 0.3, 3.0  # An annealing takes up to this share of its lane's work so far.
PAST = 24
CLIFF_MARGIN = 6
AGENT_BLENDS, PAST_BLENDS, BLENDS_WITHOUT_FRONT = 0.15, 0.5, 0.4


class _Target(NamedTuple):
    share: float  # Of the annealings.
    stretch: tuple[float, float] | None  # Where the cap may fall, as shares of the front's width.
    fine: float  # Per job. The tighter the cap, the harder it must be pressed.


TARGETS = (
    _Target(0.15, (0.0, 0.0), 0.25),
    _Target(0.2, (0.0, 0.15), 0.2),
    _Target(0.2, (0.15, 0.45), 0.15),
    _Target(0.15, (0.45, 1.0), 0.1),
    _Target(0.3, None, 0.0),
)


class _Member(NamedTuple):
    makespan: int
    flow: int
    starts: np.ndarray
    option: np.ndarray


class Director:
    """With `agents`, it starts some annealings from their schedules."""

    def __init__(
        self, decoder: Decoder, archive: Archive, seed: int, least_makespan: int, agents: AgentLane | None
    ) -> None:
        self._decoder, self._archive, self._least_makespan, self._agents = decoder, archive, least_makespan, agents
        self._random = np.random.default_rng(seed)
        self._mean_time = mean_time(decoder.shop)
        self._elite: list[_Member] = []  # The best ends of tabu searches.
        self._past: list[_Member] = []  # The latest ends of annealings.
        self._stale = 0

    def direct(self, lanes: list[SearchLane], spent: int, work: int) -> None:
        """`spent` is a lane's work so far, and `work` what it gets in the coming round."""
        makespan_is_optimal = self._archive.makespan[0] <= self._least_makespan
        for number, lane in enumerate(lanes):
            if not (lane.is_idle or (lane.is_tabu and makespan_is_optimal)):
                continue
            if lane.is_tabu:
                self._note_tabu(lane)
            elif spent:
                self._past = [self._member(lane.result()), *self._past][:PAST]
            promising = self._stale < STALE_AFTER or self._chance(FRESH_STARTS)
            if number < TABU_LANES and promising and not makespan_is_optimal:
                lane.begin_tabu(self._tabu_start(), self._least_makespan)
            else:
                self._begin_annealing(lane, spent, work)

    def _note_tabu(self, lane: SearchLane) -> None:
        member = self._member(lane.result())
        self._stale = self._stale + 1 if self._elite and member.makespan >= self._elite[0].makespan else 0
        self._elite = sorted([member, *self._elite], key=lambda other: other.makespan)[:ELITE]

    def _tabu_start(self) -> Solution:
        if len(self._elite) < ELITE or self._chance(FRESH_STARTS):
            return archived(self._archive, int(self._random.integers(self._archive.size[0])))
        one, other = self._random.choice(ELITE, 2, replace=False)
        return self._blend(self._elite[one], self._elite[other], self._random.uniform(0.35, 0.65))

    def _begin_annealing(self, lane: SearchLane, spent: int, work: int) -> None:
        """Annealings grow longer with the run, so that it improves for as long as it goes on, whatever its budget."""
        random, shop = self._random, self._decoder.shop
        target = TARGETS[random.choice(len(TARGETS), p=[target.share for target in TARGETS])]
        cap = self._cap(target)
        fine = target.fine * 2 ** random.uniform(-1, 1)
        cool = COOL * self._mean_time * (1 + fine) * min(4, len(shop.job) / USUAL_SIZE) ** 0.25
        heat = Heat(cool * random.uniform(*HOT_TO_COOL), cool, cool / COOL_TO_COLD)
        rounds = max(1, round(spent / work * LENGTH_SHARE / LENGTH_SPREAD ** random.random()))
        jobs, cliff = len(shop.release), self._cliff(cap) if shop.timed else 0.0
        start = self._annealing_start(cap, max(jobs, cliff))
        lane.begin_annealing(start, cap, max(fine * jobs, cliff), heat, rounds * work)

    def _cliff(self, cap: int) -> float:
        """A fine per tick that no point past the cap can pay.

        A missed weekend puts a cliff in the front, and the usual fine would let every annealing slide down it.
        """
        size = self._archive.size[0]
        makespan, flow = self._archive.makespan[:size], self._archive.flow[:size]
        past = makespan > cap
        gains = (flow[~past][-1] - flow[past]) / np.maximum(makespan[past] - cap, self._mean_time)
        return CLIFF_MARGIN * float(gains.max(initial=0))

    def _cap(self, target: _Target) -> int:
        if target.stretch is None:
            return MAX_TOTAL_TICKS
        soonest, latest = self._archive.makespan[[0, self._archive.size[0] - 1]].tolist()
        return soonest + int(self._random.uniform(*target.stretch) * max(latest - soonest, soonest / 50))

    def _annealing_start(self, cap: int, fine: float) -> Solution:
        """The front's best for this cap: as it is, or blended with the agents' latest or an earlier annealing's end."""
        archive = self._archive

        def cost(makespan: int, flow: int) -> float:
            return flow + fine * max(0, makespan - cap)

        def good_past() -> _Member:
            drawn = [self._past[index] for index in self._random.integers(len(self._past), size=3)]
            return min(drawn, key=lambda member: cost(member.makespan, member.flow))

        best = min(range(archive.size[0]), key=lambda point: cost(archive.makespan[point], archive.flow[point]))
        if self._agents and self._agents.latest and self._chance(AGENT_BLENDS):
            partner = self._member(self._agents.latest)
        elif self._past and self._chance(PAST_BLENDS):
            partner = good_past()
            if self._chance(BLENDS_WITHOUT_FRONT):
                return self._blend(good_past(), partner, 0.5)
        else:
            return archived(archive, best)
        return self._blend(self._member(archived(archive, best)), partner, self._random.uniform(0.5, 0.7))

    def _blend(self, one: _Member, other: _Member, share: float) -> Solution:
        """Path relinking in one step: a weighted mean of the starts keeps every precedence that both have."""
        option = np.where(self._random.random(len(one.option)) < share, one.option, other.option)
        return Solution(np.argsort(share * one.starts + (1 - share) * other.starts, kind="stable"), option)

    def _member(self, solution: Solution) -> _Member:
        starts, point = self._decoder.starts(*solution)
        return _Member(*point, starts, solution.option.copy())

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability
