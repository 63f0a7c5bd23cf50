"""The dispatcher, one decision for each call, for an agent that lives in Python."""

from __future__ import annotations

import numpy as np

from ..compiling import inlined, kernel
from ..shop import Shop
from .dispatcher import DispatchState, begin_episode, dispatch, episode_score, is_complete, next_decision
from .features import PER_JOB, SITUATION, describe
from .outlook import Outlook, begin_outlook

BEGIN = -1
FEATURE_LIMIT = 8.0


@kernel
def step(
    shop: Shop,
    state: DispatchState,
    outlook: Outlook,
    situation: np.ndarray,
    by_place: np.ndarray,
    delta: float,
    job: int,
    observation: np.ndarray,
    mask: np.ndarray,
) -> tuple[int, bool, int, int]:
    """Dispatch a job, or BEGIN, and describe the next decision. A job outside the queue stands for the queue's first.

    `observation` and `mask` are by job, and come in as zeros. Returns the job that was dispatched, whether the schedule
    is complete, and its two criteria so far.
    """
    if job == BEGIN:
        state.partial.end[:] = 0
        begin_episode(shop, state)
        begin_outlook(shop, outlook)
    elif not is_complete(state):
        machine, size = next_decision(state, delta)
        job = _queued(state, size, job)
        dispatch(shop, state, machine, job)
    if not is_complete(state):
        machine, size = next_decision(state, delta)
        describe(shop.phases, shop, state, outlook, machine, size, situation, by_place)
        for place in range(size):
            row = state.queue[place]
            mask[row] = 1
            for column in range(PER_JOB):
                observation[row, column] = min(max(by_place[place, column], -FEATURE_LIMIT), FEATURE_LIMIT)
            for column in range(SITUATION):
                observation[row, PER_JOB + column] = min(max(situation[column], -FEATURE_LIMIT), FEATURE_LIMIT)
    first, second, _ = episode_score(shop, state)
    return job, is_complete(state), first, second


@inlined
def _queued(state: DispatchState, size: int, job: int) -> int:
    for place in range(size):
        if state.queue[place] == job:
            return job
    return int(state.queue[0])
