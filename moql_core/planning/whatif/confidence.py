"""A promise when times vary: the date that holds nine times in ten, and what it does to the other orders' chances."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from math import ceil
from typing import NamedTuple

from ...model.plan.objectives import EXPECTED_LATE_ORDERS
from ...model.plan.schedule import Schedule
from ...text.phrases import chance_text, figure, percent_of
from ..history.additions import Moment
from ..history.orders import due_at

FIRM = 0.88
"""Nine in ten, less what the replays cannot tell apart. A gentle answer leaves such an order that chance,"""
SHAKY_LOSS = 0.05
"""and takes no more than this from any other."""
NOTABLE_PERCENT = 2


class Fall(NamedTuple):
    """An order's chance of being on time, without the new order and with it."""

    job: int
    before: float
    after: float


class Confidence(NamedTuple):
    """The late orders to expect are of the others alone. `falls` are the notable ones, the deepest first."""

    late_before: float
    late_after: float
    falls: list[Fall]


def confidence_of(plan: Schedule, with_order: Schedule) -> Confidence:
    orders = _chances(plan, with_order)
    falls = [each for each in orders if percent_of(each.before) - percent_of(each.after) >= NOTABLE_PERCENT]
    falls.sort(key=lambda each: each.after - each.before)
    return Confidence(_late([each.before for each in orders]), _late([each.after for each in orders]), falls)


def keeps_chances(plan: Schedule, with_order: Schedule) -> bool:
    """Whether earlier promises still hold about as often."""
    orders = _chances(plan, with_order)
    return all(after >= (FIRM if before >= FIRM else before - SHAKY_LOSS) for _, before, after in orders)


@lru_cache(maxsize=6)
def chance_by(with_order: Schedule, due: Moment) -> float:
    """That the new order, which is the last job, is done by then."""
    shop = with_order.instance
    chance = with_order.on(replace(shop, jobs=(*shop.jobs[:-1], due_at(shop, shop.jobs[-1], due)))).risk.orders[-1]
    return chance.on_time_chance or 0.0


def risk_text(confidence: Confidence, plan: Schedule, most_named: int) -> str:
    """Plain text. Empty if no other order has a due date."""
    jobs, falls = plan.instance.jobs, confidence.falls
    if all(job.due is None for job in jobs[:-1]):
        return ""
    before, after = figure(confidence.late_before), figure(confidence.late_after)
    late = f"still {after}" if before == after else f"{after}, was {before}"
    named = [f"{jobs[job].name} from {chance_text(was)} to {chance_text(now)}" for job, was, now in falls[:most_named]]
    more = f", and {len(falls) - len(named):,} more" * (len(falls) > len(named))
    return f"Others expected late: {late}." + f" Chances fall: {', '.join(named)}{more}." * bool(named)


def _chances(plan: Schedule, with_order: Schedule) -> list[Fall]:
    orders = enumerate(zip(plan.risk.orders, with_order.risk.orders, strict=False))
    return [
        Fall(job, old.on_time_chance, new.on_time_chance)
        for job, (old, new) in orders
        if old.on_time_chance is not None and new.on_time_chance is not None
    ]


def _late(chances: list[float]) -> float:
    """Rounded up, as the objective is."""
    parts = EXPECTED_LATE_ORDERS.parts
    return ceil(round((len(chances) - sum(chances)) * parts, 6)) / parts
