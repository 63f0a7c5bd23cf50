"""Annealings on sampled times, a cycle's work at a time. Each task owns all that it writes."""

from __future__ import annotations

import random
from collections.abc import Mapping

import numpy as np

from ...model.plan.front import Front
from ...model.plan.objectives import Form, Objective, ObjectivePair
from ...model.plan.schedule import BY_SEARCH, Schedule
from ...model.risk.sampling import DRAWS, SEARCHED, draws, quantiles
from ...model.shop.instance import Instance
from ...model.shop.settled import settled
from ..decoding import Decoder
from ..kernels.chance import new_stream
from ..kernels.criteria import criteria_of
from ..kernels.shop import mean_time
from ..kernels.shop_rules import shop_rules
from .annealing import anneal_on_samples
from .lanes import AIM, LANES, Lanes
from .tuning import ANNEALING, ROUNDS

TEMPERATURES = 4
"""In a cycle."""
SPREAD_STEP = 0.05
"""Spreads are rounded to it here, so that a shop with many needs few runs of factors."""


class Sampled:
    """What the tasks share. The aims are the two objectives, and then those that have a limit."""

    def __init__(self, instance: Instance, objectives: ObjectivePair, limits: Mapping[Objective, int]) -> None:
        self.objectives, self.decoder = objectives, Decoder(instance)
        shop = self.decoder.shop
        self.rules = shop.rules or shop_rules(instance, settled(instance), shop.first, [()] * len(shop.job), False)
        self.shop, self.mean_time = shop._replace(rules=None), mean_time(shop)
        listed = [*objectives, *limits]
        criteria, origins, weights = criteria_of(instance, objectives, limits, self.mean_time)
        self.origins, self.weights = origins.astype(np.float32), weights.astype(np.float32)
        self.worths = np.where(criteria["form"] == Form.COUNT, ANNEALING.late_order * self.mean_time, criteria["worth"])
        self.aims = np.zeros(len(listed), AIM)
        self.aims["form"], self.aims["is_expected"] = criteria["form"], [bool(each.on_paper) for each in listed]
        self.aims["limit"][2:] = [most / each.parts for each, most in limits.items()]
        self.aims["penalty"][2:] = ANNEALING.limit_penalty * self.worths[2:]
        owners = np.repeat(np.arange(len(shop.job)), np.diff(shop.first_option)).tolist()
        spreads = np.array(list(map(instance.spread_of, owners, shop.option_machine.tolist())))
        steps, kinds = np.unique(np.ceil(spreads / SPREAD_STEP - 0.25), return_inverse=True)
        own = draws(SEARCHED)[: DRAWS + LANES]
        self.factors = np.concatenate([quantiles(float(step) * SPREAD_STEP)[own] for step in steps]).astype(np.float32)
        self.first_factor = kinds.astype(np.int64) * len(own)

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
        )


class SampledTask:
    """The first task always makes for the safest plan. The others take turns at that, and at the front's middle."""

    def __init__(self, sampled: Sampled, seed: int, number: int) -> None:
        self._sampled, self._lanes, self._number = sampled, sampled.new_lanes(), number
        self._stream, self._chance = new_stream(seed, number), random.Random(f"{seed} {number}")
        self._spare = np.zeros_like(self._lanes.order)
        self._begun, self._length, self._left, self._heat = 0, 0, 0, 0.0

    @property
    def is_idle(self) -> bool:
        return not self._left

    def begin(self, front: Front) -> None:
        sampled, lanes = self._sampled, self._lanes
        safe = int(not sampled.objectives[0].on_paper and bool(sampled.objectives[1].on_paper))
        self._begun += 1
        start, weights = front[-safe], sampled.worths[:2] * ANNEALING.haste
        weights[safe] = sampled.worths[safe]
        self._length = self._left = round(ROUNDS.growth ** min(self._begun + 1, 20))
        if self._number and self._begun % 2:
            ranges = np.ptp(np.array(front.points), axis=0) / [each.parts for each in sampled.objectives]
            even = weights[safe] * ranges[safe] / ranges[1 - safe] if len(front) > 1 else sampled.worths[1 - safe]
            start, weights[1 - safe] = self._chance.choice(front), even * 3 ** self._chance.uniform(-1.5, 1)
            self._length = self._left = min(self._length, self._begun // 2 + 1)
        lanes.aims["weight"][:2] = weights
        lanes.order[:], lanes.option[:] = sampled.decoder.solution(start.starts, start.machines)
        low, high = ANNEALING.heat
        self._heat = sampled.mean_time * low * (high / low) ** self._chance.random()

    def work(self, work: int = ROUNDS.work) -> int:
        """Returns the number of plans tried."""
        sampled, tried, cold = self._sampled, 0, ANNEALING.cold * self._sampled.mean_time
        for part in range(TEMPERATURES):
            heat = cold * (self._heat / cold) ** ((self._left - (part + 1) / TEMPERATURES) / self._length)
            own = self._lanes, self._spare, self._stream
            tried += anneal_on_samples(sampled.shop, sampled.rules, *own, heat, work // TEMPERATURES)
        self._left -= 1
        return tried

    def plan(self) -> Schedule:
        return self._sampled.decoder.schedule(self._lanes.order, self._lanes.option, BY_SEARCH)
