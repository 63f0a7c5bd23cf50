"""What the replays of a plan say of each order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..plan.objectives import EXPECTED_LATE_ORDERS, EXPECTED_TARDINESS
from ..plan.placements import Placement
from ..shop.instance import Instance
from .replay import replayed

SAFE_TENTHS = 9


class OrderRisk(NamedTuple):
    """`safe_end` is the working time by which it is done nine times in ten. It has no chance without a due date.

    The others are elapsed times, by which it is done once, five times and nine times in ten.
    """

    on_time_chance: float | None
    safe_end: int
    early_at: int
    likely_at: int
    safe_at: int


class Risk(NamedTuple):
    """`orders` goes by job. The expected values are in their objectives' ticks."""

    orders: tuple[OrderRisk, ...]
    expected_late_orders: int
    expected_tardiness: int
    replays: int


def risk_of(instance: Instance, placements: Sequence[Placement]) -> Risk:
    found = replayed(instance, placements)
    replays, fine, orders, late, tardiness = len(found.completions[0]), found.fine, [], 0, 0
    ranks = [-(-tenths * replays // 10) - 1 for tenths in (10 - SAFE_TENTHS, 5, SAFE_TENTHS)]
    for index, (job, done) in enumerate(zip(instance.jobs, found.completions, strict=True)):
        chance, rising = None, np.sort(done)
        if index in found.back_at:
            moments_at = np.sort(at := found.done_at(index))
        else:  # Its dates rise with its working times.
            done = rising
            at = moments_at = found.shop.reached(rising)
        if job.due is not None and (due_at := instance.elapsed_due(job)) is not None:
            past = np.maximum(0, done - float(job.due * fine))
            if instance.calendar:  # Closed time hides a late return from outside, or the end of an unattended run.
                past = np.maximum(past, (at > due_at) & (at > 0))
            misses = int(np.count_nonzero(past))
            chance, late, tardiness = 1 - misses / replays, late + misses, tardiness + job.weight * int(past.sum())
        moments = (rising[ranks[-1]], *moments_at[ranks])
        orders.append(OrderRisk(chance, *(-(-int(moment) // fine) for moment in moments)))
    late = -(-late * EXPECTED_LATE_ORDERS.parts // replays)
    return Risk(tuple(orders), late, -(-tardiness * EXPECTED_TARDINESS.parts // (replays * fine)), replays)
