"""Agents that learn from outcomes alone: which of two jobs should go first on their machine, and who takes a job.

A whole queue rarely comes twice, but a pair of jobs does. Q(machine, a, b) is the best reward that putting a before b
has led to. It rises by α towards any better one, and is discounted by γ as it ages. Until a pair has a
value, the order that the trained policy gives it decides.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.archive import Archive, note_tried, offer
from ..kernels.arrays import copy
from ..kernels.chance import below, uniform
from ..kernels.compiling import Record, at, inlined, kernel, part
from ..kernels.dispatching.dispatcher import (
    DispatchState,
    begin_episode,
    dispatch,
    episode_score,
    is_complete,
    new_dispatch_state,
    next_decision,
)
from ..kernels.references import by_reference
from ..kernels.scoring import Score
from ..kernels.shop import Shop
from .tuning import LEARNING

EXPLORATION = np.dtype([(name, "i8") for name in ("job", "double", "push", "first", "end")] + [("slip", "f8")])


class Rates(NamedTuple):
    alpha: float
    gamma: float
    epsilon: float


@by_reference
class Agents(NamedTuple):
    pair_values: np.ndarray
    option_values: np.ndarray
    best: np.ndarray
    recent: np.ndarray  # Rewards learned lately. Meeting a schedule again must not keep it young.
    prior_turn: np.ndarray  # By table and operation: its place in the trained policy's schedule,
    prior_option: np.ndarray  # and its option there.
    visit: np.ndarray  # By operation: how often its job has been at that machine before.
    exploration: np.ndarray  # What this episode tries.
    sequence: np.ndarray
    state: DispatchState


def new_agents(shop: Shop) -> Agents:
    stops = shop.job.astype(np.int64) * shop.machines + shop.option_machine[shop.first_option[:-1]]
    by_stop = np.argsort(stops, kind="stable")
    visit = np.zeros(len(stops), np.int64)
    visit[by_stop] = np.arange(len(stops)) - np.searchsorted(stops[by_stop], stops[by_stop])
    pairs = shop.machines * (len(shop.release) * (int(visit.max()) + 1)) ** 2
    state, tables = new_dispatch_state(shop), len(LEARNING.weights)
    return Agents(
        pair_values=np.zeros((tables, min(LEARNING.max_pairs, 1 << pairs.bit_length()))),
        option_values=np.zeros((tables, len(shop.option_time))),
        best=np.zeros(tables),
        recent=np.zeros((tables, LEARNING.recent_rewards)),
        prior_turn=np.zeros((tables, len(shop.job)), np.int32),
        prior_option=np.zeros((tables, len(shop.job)), np.int32),
        visit=visit,
        exploration=np.zeros(1, EXPLORATION),
        sequence=state.waiting.copy(),
        state=state,
    )


@kernel
def train(shop: Shop, agents: Agents, rates: Rates, found: Archive, stream: np.ndarray, done: int, until: int) -> None:
    """Each table leads an episode in turn, and every table learns from every episode."""
    state = agents.state
    for episode in range(done, until):
        score = play(shop, agents, episode % len(LEARNING.weights), uniform(stream) < rates.epsilon, stream)
        note_tried(found, episode, score)
        offer(found, score, state.order, state.option)
        learn(shop, agents, rates.alpha, state.order, state.option, score)
        if (episode + 1) % LEARNING.discount_every == 0:
            factor = rates.gamma ** (LEARNING.discount_every / LEARNING.discount_span)
            for table in range(len(LEARNING.weights)):
                _discount(agents.pair_values[table], factor)
                _discount(agents.option_values[table], factor)
            _discount(agents.best, factor)
        if (episode + 1) % LEARNING.recent_episodes == 0:
            agents.recent[:] = 0


@kernel
def play(shop: Shop, agents: Agents, table: int, explores: bool, stream: np.ndarray) -> Score:
    """Build a schedule on `agents.state`. In a queue, jobs meet two by two, and the winner stays on."""
    state, exploration = agents.state, agents.exploration[0]
    _draw_exploration(shop, exploration, explores, stream)
    if shop.flexible:
        _assign_machines(shop, agents, table, stream)
    begin_episode(shop, state)
    while not is_complete(state):
        machine, size = next_decision(state, LEARNING.patience)
        chosen = state.queue[0]
        if size > 1 and exploration.slip > 0 and uniform(stream) < exploration.slip:
            chosen = state.queue[below(stream, size)]
        else:
            for job in state.queue[1:size]:
                if _goes_first(shop, agents, table, machine, state.next_operation[job], state.next_operation[chosen]):
                    chosen = job
        dispatch(shop, state, machine, chosen)
    return episode_score(shop, state)


@kernel
def learn(shop: Shop, agents: Agents, alpha: float, order: np.ndarray, option: np.ndarray, score: Score) -> None:
    """Credit every choice in a schedule, whoever built it, with r = 1 / (weighted objectives + any excess)."""
    slots, filled, sequence = agents.state.slots, agents.state.filled, agents.sequence
    copy(slots, filled)
    for operation in order:
        if shop.option_time[option[operation]]:
            machine = shop.option_machine[option[operation]]
            sequence[filled[machine]] = operation
            filled[machine] += 1
    first, second = len(shop.release) / shop.criteria[0].worth, len(shop.release) / shop.criteria[1].worth
    for table, weight in enumerate(LEARNING.weights):
        reward = 1 / max(1e-9, weight * score[0] / first + (1 - weight) * score[1] / second + score[2])
        memo = (31 * score[0] + score[1]) % LEARNING.recent_rewards
        if reward < LEARNING.worth_learning * agents.best[table] or agents.recent[table, memo] == reward:
            continue
        agents.best[table], agents.recent[table, memo] = max(agents.best[table], reward), reward
        for chosen in option:
            _raise(agents.option_values[table], chosen, alpha, reward)
        for machine in range(shop.machines):
            for place in range(slots[machine], filled[machine]):
                early = sequence[place]
                for late in sequence[place + 1 : min(filled[machine], place + LEARNING.farthest_rival)]:
                    pair = _pair(shop, agents, machine, shop.job[early], early, shop.job[late], late)
                    _raise(agents.pair_values[table], pair, alpha, reward)


@inlined
def _raise(values: np.ndarray, index: int, alpha: float, reward: float) -> None:
    values[at(index)] += alpha * max(0.0, reward - values[at(index)])


@inlined
def _discount(values: np.ndarray, factor: float) -> None:
    for index in range(len(values)):
        values[index] = values[index] * factor if values[index] > 1e-100 else 0.0  # Tinier floats are slow.


@inlined
def _pair(shop: Shop, agents: Agents, machine: int, job: int, operation: int, rival_job: int, rival: int) -> int:
    """Where a pair's value is kept. In a large shop some pairs share a place."""
    jobs, own, other = len(shop.release), agents.visit[at(operation)], agents.visit[at(rival)]
    visits = max(own, other) ** 2 + (own if own < other else own + other)
    return (((visits * shop.machines + machine) * jobs + job) * jobs + rival_job) & (agents.pair_values.shape[1] - 1)


@inlined
def _goes_first(shop: Shop, agents: Agents, table: int, machine: int, operation: int, rival: int) -> bool:
    exploration = agents.exploration[0]
    lead = exploration.push * (
        int(exploration.first <= operation < exploration.end) - int(exploration.first <= rival < exploration.end)
    )
    if lead:
        return lead > 0
    job, rival_job = _in_role(exploration, shop.job[operation]), _in_role(exploration, shop.job[rival])
    ahead = agents.pair_values[table, _pair(shop, agents, machine, job, operation, rival_job, rival)]
    behind = agents.pair_values[table, _pair(shop, agents, machine, rival_job, rival, job, operation)]
    if ahead != behind:
        return ahead > behind
    return agents.prior_turn[table, operation] < agents.prior_turn[table, rival]


@inlined
def _in_role(exploration: Record, job: int) -> int:
    return exploration.double if job == exploration.job else exploration.job if job == exploration.double else job


@inlined
def _draw_exploration(shop: Shop, exploration: Record, explores: bool, stream: np.ndarray) -> None:
    """All agents explore alike: two jobs swap roles, or part of a job goes first or last, or they slip at random.

    Independent random choices would almost never move a job on all its machines at once.
    """
    exploration.job = exploration.double = below(stream, len(shop.release))
    exploration.push, exploration.first, exploration.end, exploration.slip = 0, 0, 0, 0.0
    if not explores:
        return
    exploration.first, exploration.end, draw = (
        shop.first[exploration.job],
        shop.first[exploration.job + 1],
        uniform(stream),
    )
    if draw < LEARNING.swaps:
        exploration.double = below(stream, len(shop.release))
    elif draw < LEARNING.swaps + LEARNING.pushes:
        exploration.push = 2 * below(stream, 2) - 1
        if uniform(stream) < 0.5:
            exploration.first += below(stream, exploration.end - exploration.first)
        if uniform(stream) < 0.5:
            exploration.end = exploration.first + 1 + below(stream, exploration.end - exploration.first)
    else:
        exploration.slip = min(0.5, LEARNING.random_choices / len(shop.job))


@part
def _assign_machines(shop: Shop, agents: Agents, table: int, stream: np.ndarray) -> None:
    """Each operation goes to its best-valued machine, or else the policy's. If explored, to the one soonest done."""
    exploration, values, state = agents.exploration[0], agents.option_values[table], agents.state
    for operation in range(len(shop.job)):
        first, end = shop.first_option[operation], shop.first_option[operation + 1]
        best = agents.prior_option[table, operation]
        for option in range(first, end):
            best = option if values[option] > values[best] else best
        if exploration.slip > 0 and uniform(stream) < exploration.slip:
            first += below(stream, end - first)
            end = first + 1
        elif not exploration.first <= operation < exploration.end:
            first, end = best, best + 1
        state.first_choice[operation], state.end_choice[operation] = first, end
