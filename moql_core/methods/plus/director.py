"""Decides, between rounds, what each idle lane searches next, and from where."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.instance import MAX_TOTAL_TICKS
from ..decoding import Decoder
from ..kernels.archive import Archive
from ..kernels.shop import shortest_times
from .lanes import AgentLane, Heat, SearchLane, Solution, archived

TABU_LANES = 2
ELITE = 5
STALE_AFTER = 15  # Tabu searches without a better makespan, after which their lanes mostly anneal.
FRESH_STARTS = 0.2


class _Target(NamedTuple):
    share: float  # Of the annealings, before anything is learned.
    stretch: tuple[float, float] | None  # Where the cap may fall, as shares of the front's width.
    fine: float  # Per job. The tighter the cap, the harder it must be pressed.


TARGETS = (
    _Target(0.15, (0.0, 0.0), 0.4),
    _Target(0.25, (0.0, 0.15), 0.3),
    _Target(0.25, (0.15, 0.45), 0.2),
    _Target(0.15, (0.45, 1.0), 0.1),
    _Target(0.2, None, 0.0),
)
FINE, FINE_SPREAD, HEAT, HEAT_FINE, HOT, SIZE_POWER = 1, 2, 0.7, 1.3, (1.3, 2.3), 0.25
LARGEST_SURPRISE, LEAST_SURPRISE, SURPRISE_RATE = 0.03, 0.002, 0.3

LENGTH_SHARE, LENGTH_SPREAD = 0.3, 3.0  # An annealing takes up to this share of the work so far.
BLENDS, AGENT_BLENDS, PAST = 0.5, 0.1, 24
OWN, NEAR, BX = 0.4, 1.0, (0.5, 0.7)


class _Member(NamedTuple):
    makespan: int
    flow: int
    starts: np.ndarray
    option: np.ndarray


class _Errand(NamedTuple):
    target: int
    cap: int
    known_flow: int  # The front's best under that cap, when the annealing began.


class Director:
    """With `agents`, it starts some searches from their schedules, and learns which targets deserve the work."""

    def __init__(
        self, decoder: Decoder, archive: Archive, seed: int, least_makespan: int, agents: AgentLane | None
    ) -> None:
        self._decoder, self._archive, self._least_makespan, self._agents = decoder, archive, least_makespan, agents
        self._random = np.random.default_rng(seed)
        self._mean_time = max(1.0, float(shortest_times(decoder.shop).mean()))
        self._elite: list[_Member] = []  # The best ends of tabu searches.
        self._past: list[_Member] = []  # The latest ends of annealings.
        self._stale = 0
        self._errands: dict[SearchLane, _Errand] = {}
        self._surprise = np.full(len(TARGETS), LARGEST_SURPRISE / 2)

    def direct(self, lanes: list[SearchLane], spent: int, work: int) -> None:
        """`spent` is a lane's work so far, and `work` what it gets in the coming round."""
        makespan_is_optimal = self._archive.makespan[0] <= self._least_makespan
        for number, lane in enumerate(lanes):
            if not (lane.is_idle or (lane.is_tabu and makespan_is_optimal)):
                continue
            if lane.is_tabu:
                self._note_tabu(lane)
            elif lane in self._errands:
                self._note_annealing(lane)
            promising = self._stale < STALE_AFTER or self._chance(FRESH_STARTS)
            if number < TABU_LANES and promising and not makespan_is_optimal:
                lane.begin_tabu(self._tabu_start(), self._least_makespan)
            else:
                self._begin_annealing(lane, spent, work)

    def _note_tabu(self, lane: SearchLane) -> None:
        member = self._member(lane.result())
        self._stale = self._stale + 1 if self._elite and member.makespan >= self._elite[0].makespan else 0
        self._elite = sorted([member, *self._elite], key=lambda other: other.makespan)[:ELITE]

    def _note_annealing(self, lane: SearchLane) -> None:
        """Where annealings keep ending at the known front, little is left to find. Where they differ from it, much is."""
        self._past = [self._member(lane.result()), *self._past][:PAST]
        if self._agents:
            target, _, known = self._errands[lane]
            surprise = min(LARGEST_SURPRISE, abs(int(lane.aims[0]["least_flow"]) - known) / max(1, known))
            self._surprise[target] += SURPRISE_RATE * (surprise - self._surprise[target])

    def _tabu_start(self) -> Solution:
        if len(self._elite) < ELITE or self._chance(FRESH_STARTS):
            return archived(self._archive, int(self._random.integers(self._archive.size[0])))
        one, other = self._random.choice(ELITE, 2, replace=False)
        return self._blend(self._elite[one], self._elite[other], self._random.uniform(0.35, 0.65))

    def _begin_annealing(self, lane: SearchLane, spent: int, work: int) -> None:
        random, size = self._random, self._archive.size[0]
        makespans, flows = self._archive.makespan[:size], self._archive.flow[:size]
        shares = (self._surprise + LEAST_SURPRISE) * [target.share for target in TARGETS]
        target = int(random.choice(len(TARGETS), p=shares / shares.sum()))
        cap, stretch = MAX_TOTAL_TICKS, TARGETS[target].stretch
        if stretch:
            width = max(makespans[-1] - makespans[0], makespans[0] / 50)
            cap = int(makespans[0]) + int(random.uniform(*stretch) * width)
        self._errands[lane] = _Errand(target, cap, int(flows[makespans <= cap][-1]))
        shop = self._decoder.shop
        fine = TARGETS[target].fine * FINE * FINE_SPREAD ** random.uniform(-1, 1)
        cool = self._mean_time * HEAT * (1 + HEAT_FINE * fine) * min(4, len(shop.job) / 200) ** SIZE_POWER
        heat = Heat(cool * random.uniform(*HOT), cool, cool / 6)
        rounds = max(1, round(spent / work * LENGTH_SHARE / LENGTH_SPREAD ** random.random()))
        lane.begin_annealing(self._annealing_start(cap), cap, fine * len(shop.release), heat, rounds * work)

    def _annealing_start(self, cap: int) -> Solution:
        """The front's best for this cap: as it is, or blended with an earlier annealing's end or the agents' latest."""
        archive, jobs = self._archive, len(self._decoder.shop.release)

        def cost(makespan: int, flow: int) -> float:
            return flow + NEAR * jobs * max(0, makespan - cap)

        best = min(range(archive.size[0]), key=lambda point: cost(archive.makespan[point], archive.flow[point]))
        start = archived(archive, best)
        pick = lambda: min(
            (self._past[k] for k in self._random.integers(len(self._past), size=3)),
            key=lambda member: cost(member.makespan, member.flow),
        )
        if self._agents and self._agents.latest and self._chance(AGENT_BLENDS):
            partner = self._member(self._agents.latest)
        elif self._past and self._chance(BLENDS):
            partner = pick()
            if self._chance(OWN):
                return self._blend(pick(), partner, 0.5)
        else:
            return start
        return self._blend(self._member(start), partner, self._random.uniform(*BX))

    def _blend(self, one: _Member, other: _Member, share: float) -> Solution:
        """Path relinking in one step: a weighted mean of the starts keeps every precedence that both have."""
        option = np.where(self._random.random(len(one.option)) < share, one.option, other.option)
        return Solution(np.argsort(share * one.starts + (1 - share) * other.starts, kind="stable"), option)

    def _member(self, solution: Solution) -> _Member:
        starts, point = self._decoder.starts(*solution)
        return _Member(*point, starts, solution.option.copy())

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability
