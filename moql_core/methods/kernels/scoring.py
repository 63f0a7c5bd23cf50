"""The objectives' values, and by how much a schedule misses its limits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.plan.objectives import Form
from .compiling import Record, at, inlined, part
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


@part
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
    else:
        value = result.changeover
    if shop.criteria[criterion].is_about_due_dates:
        counted = -1
        for deadline in shop.deadlines:
            if deadline.job != counted and is_late_in_closed_time(shop, criterion, result, deadline):
                counted = deadline.job
                value += shop.weights[criterion, counted]
    return value


@inlined
def is_late_in_closed_time(shop: Shop, criterion: int, result: Result, deadline: Record) -> bool:
    """Whether this wait ends after its job's due date, although the job's completion does not show it."""
    return result.ends[deadline.operation] > deadline.end and past_origin(shop, criterion, result, deadline.job) <= 0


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
