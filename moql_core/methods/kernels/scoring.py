"""The objectives' values, and by how much a schedule misses its limits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.objectives import Form
from .compiling import at, inlined
from .shop import NEVER, Shop
from .shop_rules import ShopRules

LARGEST, TOTAL, COUNT, CHANGEOVER = map(int, Form)

Score = tuple[int, int, int]
"""The first two criteria, and the excess over the limits, which is 0 if all are kept."""


class Result(NamedTuple):
    """All that scoring needs of a schedule. `ends` are by operation, and only read where a wait has a deadline."""

    completions: np.ndarray
    ends: np.ndarray
    changeover: int


@inlined
def score_of(shop: Shop, result: Result) -> Score:
    first = second = excess = 0
    for index in range(len(shop.criteria)):
        criterion, value = shop.criteria[index], value_of(shop, index, result)
        first, second = (value if index == 0 else first), (value if index == 1 else second)
        excess += max(0, value - criterion.limit) * (int(criterion.worth) if criterion.form == COUNT else 1)
    return first, second, excess


@inlined
def value_of(shop: Shop, criterion: int, result: Result) -> int:
    form, jobs, value = shop.criteria[criterion].form, shop.origins.shape[1], 0
    if form == LARGEST:
        value = -NEVER
        for job in range(jobs):
            value = max(value, past_origin(shop, criterion, result, job))
    elif form == TOTAL:
        for job in range(jobs):
            value += shop.weights[criterion, job] * max(0, past_origin(shop, criterion, result, job))
    elif form == COUNT:
        for job in range(jobs):
            value += past_origin(shop, criterion, result, job) > 0
        counted = -1
        for deadline in shop.deadlines:
            if deadline.job != counted and result.ends[deadline.operation] > deadline.end:
                counted = deadline.job
                value += past_origin(shop, criterion, result, counted) <= 0
    else:
        value = result.changeover
    return value


@inlined
def past_origin(shop: Shop, criterion: int, result: Result, job: int) -> int:
    """How long after its origin a job of the instance is complete."""
    return result.completions[at(last_chain(shop.rules, result, job))] - shop.origins[at(criterion), at(job)]


@inlined
def last_chain(rules: ShopRules | None, result: Result, job: int) -> int:
    if rules is None:
        return job
    last = int(rules.first_chain[at(job)])
    for chain in range(last + 1, rules.first_chain[at(job + 1)]):
        last = chain if result.completions[at(chain)] > result.completions[at(last)] else last
    return last
