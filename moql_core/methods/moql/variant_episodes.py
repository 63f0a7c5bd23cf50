"""The learning loop of episodes.py, with programs in place of the paper's rewards and state.

With the paper's formulas it draws the same random numbers, and so builds the same schedules.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..formulas.interpreter import evaluate
from ..formulas.measuring import (
    NO_JOB,
    Measures,
    begin_measuring,
    count_as_done,
    measure_job,
    measure_queue,
    measure_schedule,
)
from ..kernels.archive import Archive, note_tried, offer
from ..kernels.arrays import copy
from ..kernels.chance import below, uniform
from ..kernels.compiling import inlined, kernel, part
from ..kernels.dispatching.dispatcher import (
    DispatchState,
    begin_episode,
    dispatch,
    episode_score,
    is_complete,
    next_decision,
)
from ..kernels.references import by_reference
from ..kernels.shop import Shop
from .episodes import FINAL, FIRST_LOCAL, SECOND_LOCAL, Learning, Log, update_value
from .q_table import UNMET, QTable, add, find, has_room, job_key, state_key

OUTCOMES = np.dtype([("count", "i8"), ("total", "f8"), ("best", "f8")])


@by_reference
class Design(NamedTuple):
    """The four programs, and what they work with. An empty reward is left out, and an empty state is the paper's.

    Under a state of its own, the table has a row for each job, whose agent is state × agents + agent.
    """

    reward: np.ndarray
    second_reward: np.ndarray
    final_reward: np.ndarray
    state: np.ndarray
    outcomes: np.ndarray  # By objective: of the episodes so far.
    entries: np.ndarray  # By place in the queue: where the table has that job's Q-value, or UNMET.
    traced: np.ndarray  # The quantities by decision, and last the outcome's. No rows unless someone is watching.
    learns: bool  # If not, it neither explores nor changes the table.


@kernel
def train_variant(
    shop: Shop,
    shop_state: DispatchState,
    table: QTable,
    learning: Learning,
    design: Design,
    measures: Measures,
    log: Log,
    archive: Archive,
    stream: np.ndarray,
    until: int,
    may_grow: bool,
) -> bool:
    """Run episodes, the two objectives in turn. False asks for a larger table, and to be called again."""
    progress, named, entries = log.progress[0], measures.named[0], design.entries
    while progress.episodes < until:
        objective = progress.episodes % 2
        if not progress.under_way:
            begin_episode(shop, shop_state)
            begin_measuring(measures)
            named.for_makespan, named.cycle = learning.rewards_queue[objective], progress.episodes // 2 + 1
            progress.decisions, progress.under_way = 0, True
        while not is_complete(shop_state):
            machine, size = next_decision(shop_state, learning.delta)
            queue, agent = shop_state.queue[:size], objective * shop.machines + machine
            key = state_key(agent, queue)
            if len(design.state):
                stored = _look_up_jobs(shop, shop_state, table, design, measures, agent, size, NO_JOB)
            else:
                stored = _look_up_queue(table, design, key, agent, queue)
            if design.learns and not stored:
                if may_grow:
                    return False
                progress.table_full = True
            explored = design.learns and size > 1 and uniform(stream) < learning.epsilon
            action = below(stream, size) if explored else _best_action(table, entries[:size], stream)
            job = queue[action]

            step = progress.decisions
            decision = log.decisions[step]
            decision.operation, decision.explored = shop_state.next_operation[job], explored
            decision.entry = entries[action] if design.learns else UNMET
            progress.decisions += 1
            if len(log.seen):
                for k in range(size):
                    log.seen[step, queue[k]] = _value(table, entries[k])
            if len(design.state):
                _look_up_jobs(shop, shop_state, table, design, measures, agent, size, job)
                decision.next_best = _best_value(table, entries[: size - 1])
            else:
                decision.next_best = _best_value_of_state(table, find(table, key ^ job_key(job)))

            measure_queue(shop, shop_state, measures, machine, size, NO_JOB)
            measure_job(shop, shop_state, measures, machine, job)
            if len(design.traced):
                copy(measures.values, design.traced[step])
            if len(design.reward):
                reward = evaluate(design.reward, measures.values, measures.stack)
                update_value(table, learning, log, step, FIRST_LOCAL, reward)
            if len(design.second_reward) and learning.rewards_queue[objective]:
                reward = evaluate(design.second_reward, measures.values, measures.stack)
                update_value(table, learning, log, step, SECOND_LOCAL, reward)
            count_as_done(measures, decision.operation)
            dispatch(shop, shop_state, machine, job)

        score = episode_score(shop, shop_state)
        if design.learns and len(design.final_reward):
            measure_schedule(shop, shop_state, measures)
            _measure_outcome(design, measures, objective, max(0, score[objective]) / learning.final_units[objective])
            reward = evaluate(design.final_reward, measures.values, measures.stack)
            for step in range(progress.decisions):
                update_value(table, learning, log, step, FINAL, reward)
        note_tried(archive, progress.episodes, score)
        offer(archive, score, shop_state.order, shop_state.option)
        progress.episodes += 1
        progress.under_way = False
    return True


@inlined
def _look_up_queue(table: QTable, design: Design, key: np.uint64, agent: int, queue: np.ndarray) -> bool:
    """Fill `entries` for the paper's state. Returns whether the table had room for it."""
    state = find(table, key)
    if state == UNMET and design.learns and has_room(table, len(queue)):
        state = add(table, key, agent, queue)
    for k in range(len(queue)):
        design.entries[k] = UNMET if state == UNMET else table.states[state].first + k
    return state != UNMET


@part
def _look_up_jobs(
    shop: Shop,
    shop_state: DispatchState,
    table: QTable,
    design: Design,
    measures: Measures,
    agent: int,
    size: int,
    without: int,
) -> bool:
    """The same for a state of its own. `without` gives the next state, which is not stored: the queue less that job."""
    machine, filled, all_met = agent % shop.machines, 0, True
    measure_queue(shop, shop_state, measures, machine, size, without)
    for k in range(size):
        job = shop_state.queue[k : k + 1]
        if job[0] != without:
            measure_job(shop, shop_state, measures, machine, job[0])
            owner = int(evaluate(design.state, measures.values, measures.stack)) * 2 * shop.machines + agent
            key = state_key(owner, job)
            row = find(table, key)
            if row == UNMET and design.learns and without == NO_JOB and has_room(table, 1):
                row = add(table, key, owner, job)
            design.entries[filled] = UNMET if row == UNMET else table.states[row].first
            filled, all_met = filled + 1, all_met and row != UNMET
    return all_met


@inlined
def _value(table: QTable, entry: int) -> float:
    return 0.0 if entry == UNMET else table.values[entry]


@inlined
def _best_value(table: QTable, entries: np.ndarray) -> float:
    """A reward of the user's may be negative, and so may the best value. That of an empty queue is 0."""
    best = -np.inf if len(entries) else 0.0
    for entry in entries:
        best = max(best, _value(table, entry))
    return best


@inlined
def _best_value_of_state(table: QTable, state: int) -> float:
    if state == UNMET:
        return 0.0
    first, best = table.states[state].first, -np.inf
    for entry in range(first, first + table.states[state].size):
        best = max(best, table.values[entry])
    return best


@inlined
def _best_action(table: QTable, entries: np.ndarray, stream: np.ndarray) -> int:
    """The place in the queue with the highest Q-value. Ties break at random."""
    if len(entries) == 1:
        return 0
    best, ties = _best_value(table, entries), 0
    for entry in entries:
        ties += _value(table, entry) == best
    skip = below(stream, ties)
    for action in range(len(entries)):
        skip -= _value(table, entries[action]) == best
        if skip < 0:
            break
    return action


@inlined
def _measure_outcome(design: Design, measures: Measures, objective: int, value: float) -> None:
    """The first episode has none before it, and is compared with itself."""
    named, earlier = measures.named[0], design.outcomes[objective]
    named.objective = value
    named.best = earlier.best if earlier.count else value
    named.average = earlier.total / earlier.count if earlier.count else value
    earlier.count, earlier.total, earlier.best = earlier.count + 1, earlier.total + value, min(named.best, value)
    if len(design.traced):
        copy(measures.values, design.traced[-1])
