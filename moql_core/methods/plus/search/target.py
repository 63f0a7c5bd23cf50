"""What an annealing minimises: the second criterion, plus penalties for the first past a cap and for broken limits."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.chance import uniform
from ...kernels.compiling import Record, inlined, part
from ...kernels.scoring import (
    CHANGEOVER,
    COUNT,
    LARGEST,
    TOTAL,
    Result,
    Score,
    is_late_in_closed_time,
    last_chain,
    past_origin,
    value_of,
)
from ...kernels.shop import Shop


class Target(NamedTuple):
    """Kernels get it as a record of TARGET, and keep `temperature` and `left` up to date in that."""

    cap: int = 0
    penalty: float = 1.0  # Per unit of the first criterion past the cap.
    weight: float = 1.0  # Per unit of the second criterion.
    limit_penalty: float = 1.0
    overrun: float = 0.0  # How much every job past the cap counts, beside the last.
    near_miss: float = 1.0  # An order that is late by this much counts as one and a half, and none as two.
    trust: float = 0.0  # How much of a drift is expected to last, and to break the cap. At 0 the cap is left out.
    job_share: float = 1.0  # Of the work; arc moves get the rest.
    operation_moves: float = 0.0  # The shares of those moves that are of one operation,
    family_moves: float = 0.0  # and that join a family.
    hot: float = 1.0
    cool: float = 1.0
    cold: float = 1.0
    temperature: float = 1.0
    length: int = 1  # In work.
    left: int = 1

    def rough_cost(self, score: Score) -> float:
        """`cost_of` without its hints."""
        return self.weight * score[1] + self.penalty * max(0, score[0] - self.cap) + self.limit_penalty * score[2]


TARGET = np.dtype([(name, type(default)) for name, default in Target._field_defaults.items()])


@inlined
def cost_of(shop: Shop, target: Record, score: Score, result: Result) -> float:
    cost = target.weight * score[1] + target.penalty * max(0, score[0] - target.cap) + target.limit_penalty * score[2]
    for criterion in range(len(shop.criteria)):
        if shop.criteria[criterion].form == COUNT or (criterion == 0 and target.overrun):
            cost += _hint(shop, target, score, result, criterion)
    return cost


@part
def _hint(shop: Shop, target: Record, score: Score, result: Result, criterion: int) -> float:
    """A count or a largest value is flat for most moves. This rewards those that bring a gain nearer."""
    form, hint = shop.criteria[criterion].form, 0.0
    for job in range(shop.origins.shape[1]):
        past = past_origin(shop, criterion, result, job)
        if form == COUNT and past > 0:
            hint += past / (past + target.near_miss)
        elif form == LARGEST:
            hint += target.overrun * max(0, past - target.cap)
    return hint * _pressure(shop, target, score, result, criterion)


@inlined
def _pressure(shop: Shop, target: Record, score: Score, result: Result, criterion: int) -> float:
    """What one more unit of a criterion costs at present."""
    if criterion < 2:
        return target.weight if criterion else target.penalty * (score[0] > target.cap)
    own = shop.criteria[criterion]
    broken = score[2] > 0 and value_of(shop, criterion, result) > own.limit
    return target.limit_penalty * broken * (own.worth if own.form == COUNT else 1.0)


@part
def find_slopes(shop: Shop, target: Record, score: Score, result: Result, slopes: np.ndarray) -> float:
    """Note what one more tick to each job's completion would cost. Returns the same for a tick of changeover."""
    slopes[:] = 0
    of_changeover = 0.0
    for criterion in range(len(shop.criteria)):
        form, pressure = shop.criteria[criterion].form, _pressure(shop, target, score, result, criterion)
        of_changeover += pressure * (form == CHANGEOVER)
        largest = value_of(shop, criterion, result) if form == LARGEST else 0
        for job in range(shop.origins.shape[1] if pressure else 0):
            past, slope = past_origin(shop, criterion, result, job), 0.0
            if form == TOTAL and past > 0:
                slope = shop.weights[criterion, job]
            elif form == COUNT and past > 0:
                slope = 1 / (past + target.near_miss)
            elif form == LARGEST and past == largest:
                slope, largest = 1.0, largest + 1
            elif form == LARGEST and criterion == 0 and past > target.cap:
                slope = target.overrun
            slopes[last_chain(shop.rules, result, job)] += pressure * slope
        if shop.criteria[criterion].is_about_due_dates:
            for deadline in shop.deadlines:
                if is_late_in_closed_time(shop, criterion, result, deadline):
                    slope = shop.weights[criterion, deadline.job] if form == TOTAL else 1 / target.near_miss
                    slopes[last_chain(shop.rules, result, deadline.job)] += pressure * slope
    return of_changeover


@inlined
def allowance(target: Record, stream: np.ndarray) -> float:
    """How much worse the next move may be. Drawn beforehand, it lets a hopeless move be dropped unfinished."""
    return -target.temperature * math.log(1 - uniform(stream))
