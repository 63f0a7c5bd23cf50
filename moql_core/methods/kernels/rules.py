"""Dispatching by a fixed priority."""

from __future__ import annotations

import numpy as np

from .compiling import kernel
from .dispatcher import DispatchState, begin_episode, dispatch, duration_of, is_complete, next_decision
from .shop import NEVER, Shop, shortest_times

BY_PRIORITY, BY_DURATION, BY_ARRIVAL = range(3)


def work_remaining(shop: Shop) -> np.ndarray:
    """For each operation, the least machine time that its job needs from there on."""
    from_here = np.append(np.cumsum(shortest_times(shop)[::-1])[::-1], 0)
    return from_here[:-1] - from_here[shop.first[shop.job + 1]]


def classic_rules(shop: Shop) -> dict[str, tuple[int, np.ndarray]]:
    remaining = work_remaining(shop)
    return {
        "SPT": (BY_DURATION, remaining),
        "FIFO": (BY_ARRIVAL, remaining),
        "Most work remaining": (BY_PRIORITY, -remaining),
        "Least work remaining": (BY_PRIORITY, remaining),
    }


@kernel
def follow_rule(shop: Shop, state: DispatchState, rule: int, priority: np.ndarray) -> None:
    """No machine idles while a job waits for it. The lowest key goes first, and of equals the earliest in the file."""
    begin_episode(shop, state)
    while not is_complete(state):
        machine, size = next_decision(state, 0.0)
        chosen, lowest = 0, NEVER
        for job in state.queue[:size]:
            if rule == BY_DURATION:
                key = duration_of(shop, state, job)
            elif rule == BY_ARRIVAL:
                key = state.partial.job_ready[job]
            else:
                key = priority[state.next_operation[job]]
            if key < lowest:
                chosen, lowest = job, key
        dispatch(shop, state, machine, chosen)
