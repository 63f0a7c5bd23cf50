"""The learning loop of Méndez-Hernández et al. (2017). docs/methods.md says which parts are our reading."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.archive import Archive, note_tried, offer
from ..kernels.chance import below, uniform
from ..kernels.compiling import inlined, kernel
from ..kernels.dispatching.dispatcher import (
    DispatchState,
    begin_episode,
    dispatch,
    duration_of,
    episode_score,
    is_complete,
    next_decision,
)
from ..kernels.references import by_reference
from ..kernels.scoring import Score
from ..kernels.shop import Shop
from .q_table import UNMET, QTable, add, best_value, find, has_room, job_key, state_key

MAKESPAN, FLOW_TIME = 0, 1  # The two tables of a run with the paper's objectives.
FIRST_LOCAL, SECOND_LOCAL, FINAL = range(3)
UPDATE = np.dtype([("reward", "f8"), ("before", "f8"), ("after", "f8")])
DECISION = np.dtype([("operation", "i8"), ("entry", "i8"), ("next_best", "f8"), ("explored", "?")], align=True)
PROGRESS = np.dtype([("episodes", "i8"), ("decisions", "i8"), ("under_way", "?"), ("table_full", "?")], align=True)


class Learning(NamedTuple):
    alpha: float
    gamma: float
    epsilon: float
    delta: float
    ticks_per_unit: float
    rewards_queue: tuple[bool, bool]  # By objective: whether it gets the second local reward, as the makespan does.
    final_units: tuple[float, float]  # By objective: the final reward is unit / (offset + value).
    final_offsets: tuple[float, float]


@by_reference
class Log(NamedTuple):
    """The episode under way. `seen` and `updates` are the trace, and have no rows unless someone is watching."""

    progress: np.ndarray
    decisions: np.ndarray
    seen: np.ndarray  # By decision and job: the Q-value, for the jobs in the queue.
    updates: np.ndarray  # By decision and kind of update.


@kernel
def train(
    shop: Shop,
    shop_state: DispatchState,
    table: QTable,
    learning: Learning,
    log: Log,
    archive: Archive,
    stream: np.ndarray,
    until: int,
    may_grow: bool,
) -> bool:
    """Run episodes, the two objectives in turn. False asks for a larger table, and to be called again."""
    progress = log.progress[0]
    while progress.episodes < until:
        objective = progress.episodes % 2
        if not progress.under_way:
            begin_episode(shop, shop_state)
            progress.decisions, progress.under_way = 0, True
        while not is_complete(shop_state):
            machine, size = next_decision(shop_state, learning.delta)
            queue, agent = shop_state.queue[:size], objective * shop.machines + machine
            key = state_key(agent, queue)
            state = find(table, key)
            if state == UNMET:
                if has_room(table, size):
                    state = add(table, key, agent, queue)
                elif may_grow:
                    return False
                else:
                    progress.table_full = True
            explored = size > 1 and uniform(stream) < learning.epsilon
            action = below(stream, size) if explored else _best_action(table, state, size, stream)
            job = queue[action]

            step = progress.decisions
            decision = log.decisions[step]
            decision.operation, decision.explored = shop_state.next_operation[job], explored
            decision.entry = UNMET if state == UNMET else table.states[state].first + action
            decision.next_best = best_value(table, find(table, key ^ job_key(job)))
            progress.decisions += 1
            _trace_queue(table, log, step, state, queue)

            time = duration_of(shop, shop_state, job)
            update_value(table, learning, log, step, FIRST_LOCAL, learning.ticks_per_unit / time)
            if learning.rewards_queue[objective]:
                others = _time_in_queue(shop, shop_state, queue) - time
                update_value(table, learning, log, step, SECOND_LOCAL, others / learning.ticks_per_unit)
            dispatch(shop, shop_state, machine, job)

        score = episode_score(shop, shop_state)
        outcome = max(0, score[objective]) + learning.final_offsets[objective]
        for step in range(progress.decisions):
            update_value(table, learning, log, step, FINAL, learning.final_units[objective] / outcome)
        note_tried(archive, progress.episodes, score)
        offer(archive, score, shop_state.order, shop_state.option)
        progress.episodes += 1
        progress.under_way = False
    return True


@kernel
def act_greedily(
    shop: Shop, shop_state: DispatchState, table: QTable, delta: float, objective: int, stream: np.ndarray
) -> Score:
    """One episode that neither explores nor learns."""
    begin_episode(shop, shop_state)
    while not is_complete(shop_state):
        machine, size = next_decision(shop_state, delta)
        state = find(table, state_key(objective * shop.machines + machine, shop_state.queue[:size]))
        dispatch(shop, shop_state, machine, shop_state.queue[_best_action(table, state, size, stream)])
    return episode_score(shop, shop_state)


@inlined
def update_value(table: QTable, learning: Learning, log: Log, step: int, kind: int, reward: float) -> None:
    """Q(s,a) += α (r + γ max Q(s',·) − Q(s,a)). A state that found no room starts from 0, and is forgotten."""
    decision = log.decisions[step]
    before = 0.0 if decision.entry == UNMET else table.values[decision.entry]
    after = before + learning.alpha * (reward + learning.gamma * decision.next_best - before)
    if decision.entry != UNMET:
        table.values[decision.entry] = after
    if len(log.updates):
        update = log.updates[step, kind]
        update.reward, update.before, update.after = reward, before, after


@inlined
def _best_action(table: QTable, state: int, size: int, stream: np.ndarray) -> int:
    """The place in the queue with the highest Q-value. Ties break at random."""
    if size == 1:
        return 0
    if state == UNMET:
        return below(stream, size)
    first, best, ties = table.states[state].first, best_value(table, state), 0
    for action in range(size):
        ties += table.values[first + action] == best
    skip = below(stream, ties)
    for action in range(size):
        skip -= table.values[first + action] == best
        if skip < 0:
            break
    return action


@inlined
def _time_in_queue(shop: Shop, shop_state: DispatchState, queue: np.ndarray) -> int:
    total = 0
    for job in queue:
        total += duration_of(shop, shop_state, job)
    return total


@inlined
def _trace_queue(table: QTable, log: Log, step: int, state: int, queue: np.ndarray) -> None:
    if len(log.seen):
        for k in range(len(queue)):
            log.seen[step, queue[k]] = 0.0 if state == UNMET else table.values[table.states[state].first + k]
