"""The kernel that follows any rule's program."""

from __future__ import annotations

import numpy as np

from ..kernels.arrays import copy
from ..kernels.compiling import kernel
from ..kernels.dispatching.dispatcher import (
    DispatchState,
    begin_episode,
    dispatch,
    episode_score,
    is_complete,
    next_decision,
)
from ..kernels.scoring import Score
from ..kernels.shop import Shop
from .interpreter import evaluate
from .measuring import NO_JOB, Measures, begin_measuring, count_as_done, measure_job, measure_queue


@kernel
def follow_formula(shop: Shop, state: DispatchState, measures: Measures, rule: np.ndarray, traced: np.ndarray) -> Score:
    """No machine idles while a job waits for it. The lowest goes first, and of equals the earliest in the file.

    Unless `traced` is empty, it gets a row for each job in each queue: the quantities, and last the rule's value.
    It is indexed by the number of operations placed, and by job.
    """
    begin_episode(shop, state)
    begin_measuring(measures)
    while not is_complete(state):
        machine, size = next_decision(state, 0.0)
        measure_queue(shop, state, measures, machine, size, NO_JOB)
        chosen, lowest = 0, np.inf
        for job in state.queue[:size]:
            measure_job(shop, state, measures, machine, job)
            key = evaluate(rule, measures.values, measures.stack)
            if len(traced):
                copy(measures.values, traced[state.placed[0], job, :-1])
                traced[state.placed[0], job, -1] = key
            if key < lowest:
                chosen, lowest = job, key
        count_as_done(measures, state.next_operation[chosen])
        dispatch(shop, state, machine, chosen)
    return episode_score(shop, state)
