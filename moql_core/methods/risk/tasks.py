"""Annealings on sampled times, a cycle's work at a time. Each task owns all that it writes."""

from __future__ import annotations

import random
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...model.plan.front import Front
from ...model.plan.objectives import LATE_ORDERS, MOVED, Form, Objective, ObjectivePair
from ...model.plan.schedule import BY_SEARCH, Schedule
from ...model.risk.sampling import DRAWS, SEARCHED, draws, quantiles
from ...model.shop.instance import Instance
from ...model.shop.settled import settled
from ..decoding import Decoder
from ..kernels.chance import new_stream
from ..kernels.criteria import criteria_of
from ..kernels.shop import mean_time
from ..kernels.shop_rules import shop_rules
from ..replan.commitments import NEW, NONE, is_replan
from ..replan.decoder import ReplanDecoder
from ..replan.open_work import open_work_of
from ..replan.queues import new_queues
from .annealing import anneal_on_samples
from .lanes import AIM, LANES, MOVES, Lanes
from .phased_lanes import new_phased_lanes
from .tuning import ANNEALING, ROUNDS, WITH_MOVES

TEMPERATURES = 4
"""In a cycle."""
SPREAD_STEP = 0.05
"""Spreads are rounded to it here, so that a shop with many needs few runs of factors."""
GOLDEN = 0.618
"""Its multiples spread evenly between 0 and 1, however few they are."""
_MOVES_AS_A_COUNT = replace(MOVED, form=Form.COUNT)


class Sampled:
    """What the tasks share. The aims are the two objectives, and then those that have a limit.

    In a replan they anneal the open work, and `fitter` puts that around the pins.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: ObjectivePair,
        limits: Mapping[Objective, int],
        fitter: ReplanDecoder | None = None,
    ) -> None:
        self._fitter, self._open_work = fitter, open_work_of(instance) if is_replan(instance) else None
        free = self._open_work.instance if self._open_work else instance
        self.objectives, self.decoder = objectives, Decoder(free)
        shop = self.decoder.shop
        self.rules = shop.rules or shop_rules(free, settled(free), shop.first, [()] * len(shop.job), False)
        self.shop, self.mean_time = shop if shop.phases else shop._replace(rules=None), mean_time(shop)
        self.minds_paper = MOVED in objectives and LATE_ORDERS not in limits
        limits = {**limits, LATE_ORDERS: 0} if self.minds_paper else limits
        listed = [*objectives, *limits]
        first, second, *limited = (_MOVES_AS_A_COUNT if each is MOVED else each for each in listed)
        criteria, origins, weights = criteria_of(instance, (first, second), dict.fromkeys(limited, 0), self.mean_time)
        self.origins, self.weights = origins.astype(np.float32), weights.astype(np.float32)
        self.worths = np.where(criteria["form"] == Form.COUNT, ANNEALING.late_order * self.mean_time, criteria["worth"])
        self.aims = np.zeros(len(listed), AIM)
        self.aims["form"], self.aims["is_expected"] = criteria["form"], [bool(each.on_paper) for each in listed]
        self.aims["form"][[each is MOVED for each in listed]] = MOVES
        self.aims["limit"][2:] = [most / each.parts for each, most in limits.items()]
        self.aims["penalty"][2:] = ANNEALING.limit_penalty * self.worths[2:]
        owners = np.repeat(np.arange(len(shop.job)), np.diff(shop.first_option)).tolist()
        spreads = np.array(list(map(instance.spread_of, owners, shop.option_machine.tolist())))
        steps, kinds = np.unique(np.ceil(spreads / SPREAD_STEP - 0.25), return_inverse=True)
        own = draws(SEARCHED)[: DRAWS + LANES]
        self.factors = np.concatenate([quantiles(float(step) * SPREAD_STEP)[own] for step in steps]).astype(np.float32)
        self.first_factor = kinds.astype(np.int64) * len(own)
        places = (instance.operations[owner].planned for owner in owners)
        ranks = [
            NEW if not (was and time) else was.rank if was.machine == machine else NONE
            for was, machine, time in zip(places, shop.option_machine.tolist(), shop.option_time.tolist(), strict=True)
        ]
        self.option_rank = np.array(ranks, np.int32)

    def plan(self, order: np.ndarray, option: np.ndarray) -> Schedule:
        plan = self.decoder.schedule(order, option, BY_SEARCH)
        if self._fitter and self._open_work:
            return self._fitter.compacted(self._open_work.starts_of(plan), plan.machines)
        return plan

    def new_lanes(self) -> Lanes:
        shop, count = self.shop, len(self.shop.job)
        order, option, draw = np.zeros((3, count), np.int32)
        ends = np.zeros((count + 1, LANES), np.float32)
        return Lanes(
            order=order,
            option=option,
            factors=self.factors,
            first_factor=self.first_factor,
            draw=draw,
            ends=ends,
            ready=ends.copy() if shop.timed else ends,
            starts=np.zeros(count, np.float32),
            last_on=np.zeros(shop.machines, np.int64),
            set_up=np.zeros(shop.machines, np.int64),
            holder=np.zeros(self.rules.units, np.int64),
            sums=np.zeros((3, LANES), np.float32),
            aims=self.aims.copy(),
            origins=self.origins,
            weights=self.weights,
            mean_time=self.mean_time,
            option_rank=self.option_rank,
            queues=new_queues(shop),
        )


class SampledTask:
    """The first task always makes for the safest plan. The others take turns at that, and at the front's middle."""

    def __init__(self, sampled: Sampled, seed: int, number: int) -> None:
        self._sampled, self._lanes, self._number = sampled, sampled.new_lanes(), number
        self._stream, self._chance = new_stream(seed, number), random.Random(f"{seed} {number}")
        self._spare = np.zeros_like(self._lanes.order)
        self._phased = new_phased_lanes(sampled.decoder.instance, sampled.shop)
        self._begun, self._length, self._left, self._heat, self._cold = 0, 0, 0, 0.0, 0.0

    @property
    def is_idle(self) -> bool:
        return not self._left

    def begin(self, front: Front, most_on_time: Schedule | None = None) -> None:
        sampled, lanes = self._sampled, self._lanes
        self._begun += 1
        start = self._aim_at_a_price(front, most_on_time) if MOVED in sampled.objectives else self._aim(front)
        lanes.order[:], lanes.option[:] = sampled.decoder.solution(start.starts, start.machines, start.staffing)

    def _aim(self, front: Front) -> Schedule:
        """Returns the plan to start from."""
        sampled = self._sampled
        safe = int(not sampled.objectives[0].on_paper and bool(sampled.objectives[1].on_paper))
        start, weights = front[-safe], sampled.worths[:2] * ANNEALING.haste
        weights[safe] = sampled.worths[safe]
        self._length = self._left = round(ROUNDS.growth ** min(self._begun + 1, 20))
        if self._number and self._begun % 2:
            ranges = np.ptp(np.array(front.points), axis=0) / [each.parts for each in sampled.objectives]
            even = weights[safe] * ranges[safe] / ranges[1 - safe] if len(front) > 1 else sampled.worths[1 - safe]
            start, weights[1 - safe] = self._chance.choice(front), even * 3 ** self._chance.uniform(-1.5, 1)
            self._length = self._left = min(self._length, self._begun // 2 + 1)
        self._lanes.aims["weight"][:2] = weights
        self._heat = _between(sampled.mean_time, ANNEALING.heat, self._chance.random())
        self._cold = ANNEALING.cold * sampled.mean_time
        return start

    def _aim_at_a_price(self, front: Front, most_on_time: Schedule | None) -> Schedule:
        """For the best plan when each move has a price, from the front's best at that price."""
        sampled, weights = self._sampled, self._lanes.aims["weight"]
        price = _between(sampled.mean_time, WITH_MOVES.price, (self._begun * GOLDEN + self._number / 2) % 1)
        start = None if self._number or self._begun % WITH_MOVES.on_time_every else most_on_time
        if start:
            price = sampled.mean_time * WITH_MOVES.on_time_price
        if sampled.minds_paper:
            soft = WITH_MOVES.late_on_paper * sampled.mean_time
            self._lanes.aims["penalty"][-1] = sampled.aims["penalty"][-1] if start else soft
        weights[:2] = sampled.worths[:2]
        weights[sampled.objectives.index(MOVED)] = price
        self._length = self._left = self._begun // WITH_MOVES.longer_every + 1
        self._heat, self._cold = _between(price, WITH_MOVES.heat, self._chance.random()), price * WITH_MOVES.cold
        costs = np.array(front.points) @ (weights[:2] / [each.parts for each in sampled.objectives])
        return start or front[int(costs.argmin())]

    def work(self, work: int = ROUNDS.work) -> int:
        """Returns the number of plans tried."""
        sampled, tried, cold = self._sampled, 0, self._cold
        for part in range(TEMPERATURES):
            heat = cold * (self._heat / cold) ** ((self._left - (part + 1) / TEMPERATURES) / self._length)
            own = self._phased, self._lanes, self._spare, self._stream
            tried += anneal_on_samples(sampled.shop, sampled.rules, *own, heat, work // TEMPERATURES)
        self._left -= 1
        return tried

    def plan(self) -> Schedule:
        """Its point means nothing: it is yet to be judged."""
        if self._phased:  # The decoder would let people use gaps, and so change their order.
            partial, decoder = self._phased.partial, self._sampled.decoder
            return decoder.schedule_of(partial, self._lanes.option, (0, 0, 0), BY_SEARCH)
        return self._sampled.plan(self._lanes.order, self._lanes.option)


def _between(unit: float, ends: tuple[float, float], share: float) -> float:
    """On a scale of ratios."""
    return unit * ends[0] * (ends[1] / ends[0]) ** share
