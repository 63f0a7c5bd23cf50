"""Dispatching by a priority rule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....model.shop.instance import MAX_TOTAL_TICKS, Instance
from ..compiling import kernel
from ..shop import Shop, by_chain, mean_time, shortest_times
from ..start_rule import changeover_time, ready_after_links
from .dispatcher import DispatchState, begin_episode, dispatch, duration_of, is_complete, next_decision

BY_PRIORITY, BY_DURATION, BY_ARRIVAL, BY_URGENCY, BY_CHANGEOVER = range(5)
# ATC leaves each later step so many times its length, and sees slack of so many mean operation times as large.
ALLOWANCE, LOOK_AHEAD = 2, 2


class Rule(NamedTuple):
    """`priority` and `weight` are by operation. For BY_URGENCY the priority is the latest start."""

    kind: int
    priority: np.ndarray
    weight: np.ndarray
    look_ahead: float = 1.0


def by_priority(priority: np.ndarray, kind: int = BY_PRIORITY) -> Rule:
    return Rule(kind, priority.astype(float), np.ones(len(priority)))


def work_remaining(shop: Shop) -> np.ndarray:
    """For each operation, the least machine time that its job needs from there on."""
    from_here = np.append(np.cumsum(shortest_times(shop)[::-1])[::-1], 0)
    return from_here[:-1] - from_here[shop.first[shop.job + 1]]


def dispatching_rules(instance: Instance, shop: Shop) -> dict[str, Rule]:
    """By name. Those that need due dates or changeovers are left out of a shop without them."""
    remaining, job = work_remaining(shop), by_chain(shop, np.arange(len(instance.jobs)))[shop.job]
    rules = {
        "SPT": by_priority(remaining, BY_DURATION),
        "FIFO": by_priority(remaining, BY_ARRIVAL),
        "Most work remaining": by_priority(-remaining),
        "Least work remaining": by_priority(remaining),
        "File order": by_priority(job),
    }
    due = np.array([MAX_TOTAL_TICKS if each.due is None else each.due for each in instance.jobs], float)[job]
    dated = any(each.due is not None for each in instance.jobs)
    if dated:
        weight = np.array([max(each.weight, 1e-9) for each in instance.jobs], float)[job]
        rules["Earliest due date"] = by_priority(due)
        rules["ATC"] = Rule(BY_URGENCY, _latest_starts(instance, shop, due), weight, LOOK_AHEAD * mean_time(shop))
    if instance.changeovers:
        rules["Families together"] = by_priority(due if dated else -remaining, BY_CHANGEOVER)
    return rules


def _latest_starts(instance: Instance, shop: Shop, due: np.ndarray) -> np.ndarray:
    """A part is due when the assembly that waits for it should start, if that is sooner than its own date."""
    times, ends = shortest_times(shop), due.tolist()
    spans, waits = (ALLOWANCE * times).tolist(), (shop.wait * _open_share(instance)).tolist()
    for index in reversed(instance.precedence_order):
        ends[index] -= waits[index]
        for before in instance.predecessors[index]:
            ends[before] = min(ends[before], ends[index] - spans[index])
    return np.array(ends) - times


def _open_share(instance: Instance) -> float:
    """About how much of a wait is working time."""
    return instance.calendar.timeline.open_per_period / instance.calendar.timeline.period if instance.calendar else 1.0


@kernel
def follow_rule(shop: Shop, state: DispatchState, rule: Rule) -> None:
    """No machine idles while a job waits for it. The lowest key goes first, and of equals the earliest in the file."""
    begin_episode(shop, state)
    partial = state.partial
    while not is_complete(state):
        machine, size = next_decision(state, 0.0)
        chosen, lowest = 0, (np.inf, np.inf)
        for job in state.queue[:size]:
            operation = state.next_operation[job]
            changeover = changeover_time(shop.rules, partial.set_up[machine], state.option[operation])
            key = rule.priority[operation], 0.0
            if rule.kind == BY_DURATION:
                key = float(duration_of(shop, state, job)), 0.0
            elif rule.kind == BY_ARRIVAL:
                key = float(ready_after_links(shop.rules, partial.ready, operation, partial.job_ready[job])), 0.0
            elif rule.kind == BY_URGENCY:
                slack = max(0.0, rule.priority[operation] - state.could_start[job])
                time = duration_of(shop, state, job) + changeover
                key = np.log(time / rule.weight[operation]) + slack / rule.look_ahead, 0.0
            elif rule.kind == BY_CHANGEOVER:
                key = float(changeover), rule.priority[operation]
            if key < lowest:
                chosen, lowest = job, key
        dispatch(shop, state, machine, chosen)
