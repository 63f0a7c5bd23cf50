"""Agents that learn from outcomes alone: which of two jobs should go first on their machine, and who takes a job.

A whole queue rarely comes twice, but a pair of jobs does. Q(machine, a, b) is the best reward that putting a before b
has led to. It rises by α towards any better one, and is discounted by γ as it ages.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.archive import Archive, note_tried, offer
from ..kernels.chance import below, uniform
from ..kernels.compiling import Record, at, inlined, kernel, part
from ..kernels.decoders import copy, objectives
from ..kernels.floor import Floor, begin_episode, dispatch, is_complete, new_floor, next_decision
from ..kernels.rules import work_remaining
from ..kernels.shop import Shop

WEIGHTS = (0.8, 0.4, 0.15, 0.0)  # Of the makespan against mean flow time: one table each.
PATIENCE = 0.55  # The δ of published MOQL.
MAX_PAIRS = 2**18
FARTHEST_RIVAL = 64
DISCOUNT_EVERY, DISCOUNT_SPAN = 20, 1_000  # In episodes; γ applies to the span.
WORTH_LEARNING = 0.97  # Of a table's best reward.
RECENT, RECENT_FOR = 64, 400  # Rewards, and episodes.
SWAPS, PUSHES, SLIPS_PER_EPISODE = 0.4, 0.45, 3.0

HUNCH = np.dtype([(name, "i8") for name in ("job", "double", "push", "first", "end")] + [("slip", "f8")])


class Rates(NamedTuple):
    alpha: float
    gamma: float
    epsilon: float


class Agents(NamedTuple):
    pair_values: np.ndarray
    option_values: np.ndarray
    best: np.ndarray
    recent: np.ndarray  # Rewards learned lately. Meeting a schedule again must not keep it young.
    remaining: np.ndarray
    visit: np.ndarray  # By operation: how often its job has been at that machine before.
    hunch: np.ndarray  # How this episode explores.
    sequence: np.ndarray
    floor: Floor


def new_agents(shop: Shop) -> Agents:
    stops = shop.job.astype(np.int64) * shop.machines + shop.option_machine[shop.first_option[:-1]]
    by_stop = np.argsort(stops, kind="stable")
    visit = np.zeros(len(stops), np.int64)
    visit[by_stop] = np.arange(len(stops)) - np.searchsorted(stops[by_stop], stops[by_stop])
    pairs = shop.machines * (len(shop.release) * (int(visit.max()) + 1)) ** 2
    floor, tables = new_floor(shop), len(WEIGHTS)
    return Agents(
        pair_values=np.zeros((tables, min(MAX_PAIRS, 1 << pairs.bit_length()))),
        option_values=np.zeros((tables, len(shop.option_time))),
        best=np.zeros(tables),
        recent=np.zeros((tables, RECENT)),
        remaining=work_remaining(shop),
        visit=visit,
        hunch=np.zeros(1, HUNCH),
        sequence=floor.waiting.copy(),
        floor=floor,
    )


@kernel
def train(shop: Shop, agents: Agents, rates: Rates, found: Archive, stream: np.ndarray, done: int, until: int) -> None:
    """Each table leads an episode in turn, and every table learns from every episode."""
    floor = agents.floor
    for episode in range(done, until):
        makespan, flow = play(shop, agents, episode % len(WEIGHTS), uniform(stream) < rates.epsilon, stream)
        note_tried(found, episode, makespan, flow)
        offer(found, makespan, flow, floor.order, floor.option)
        learn(shop, agents, rates.alpha, floor.order, floor.option, makespan, flow)
        if (episode + 1) % DISCOUNT_EVERY == 0:
            factor = rates.gamma ** (DISCOUNT_EVERY / DISCOUNT_SPAN)
            for table in range(len(WEIGHTS)):
                _discount(agents.pair_values[table], factor)
                _discount(agents.option_values[table], factor)
            _discount(agents.best, factor)
        if (episode + 1) % RECENT_FOR == 0:
            agents.recent[:] = 0


@kernel
def play(shop: Shop, agents: Agents, table: int, explores: bool, stream: np.ndarray) -> tuple[int, int]:
    """Build a schedule on `agents.floor`. In a queue, jobs meet two by two, and the winner stays on."""
    floor, hunch = agents.floor, agents.hunch[0]
    _draw_hunch(shop, hunch, explores, stream)
    if shop.flexible:
        _assign_machines(shop, agents, table, stream)
    begin_episode(shop, floor)
    while not is_complete(floor):
        machine, size = next_decision(floor, PATIENCE)
        chosen = floor.queue[0]
        if size > 1 and hunch.slip > 0 and uniform(stream) < hunch.slip:
            chosen = floor.queue[below(stream, size)]
        else:
            for job in floor.queue[1:size]:
                if _goes_first(shop, agents, table, machine, floor.next_operation[job], floor.next_operation[chosen]):
                    chosen = job
        dispatch(shop, floor, machine, chosen)
    return objectives(shop, floor.job_ready)


@kernel
def learn(
    shop: Shop, agents: Agents, alpha: float, order: np.ndarray, option: np.ndarray, makespan: int, flow: int
) -> None:
    """Credit every choice in a schedule, whoever built it, with r = 1 / (weighted makespan and mean flow time)."""
    slots, filled, sequence = agents.floor.slots, agents.floor.filled, agents.sequence
    copy(slots, filled)
    for operation in order:
        if shop.option_time[option[operation]]:
            machine = shop.option_machine[option[operation]]
            sequence[filled[machine]] = operation
            filled[machine] += 1
    for table, weight in enumerate(WEIGHTS):
        reward = 1 / max(1e-9, weight * makespan + (1 - weight) * flow / len(shop.release))
        memo = (31 * makespan + flow) % RECENT
        if reward < WORTH_LEARNING * agents.best[table] or agents.recent[table, memo] == reward:
            continue
        agents.best[table], agents.recent[table, memo] = max(agents.best[table], reward), reward
        for chosen in option:
            _raise(agents.option_values[table], chosen, alpha, reward)
        for machine in range(shop.machines):
            for place in range(slots[machine], filled[machine]):
                early = sequence[place]
                for late in sequence[place + 1 : min(filled[machine], place + FARTHEST_RIVAL)]:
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
    hunch = agents.hunch[0]
    lead = hunch.push * (int(hunch.first <= operation < hunch.end) - int(hunch.first <= rival < hunch.end))
    if lead:
        return lead > 0
    job, rival_job = _in_role(hunch, shop.job[operation]), _in_role(hunch, shop.job[rival])
    ahead = agents.pair_values[table, _pair(shop, agents, machine, job, operation, rival_job, rival)]
    behind = agents.pair_values[table, _pair(shop, agents, machine, rival_job, rival, job, operation)]
    if ahead != behind:
        return ahead > behind
    # With nothing learned: most work remaining for the makespan's table, least for the others.
    return (agents.remaining[operation] > agents.remaining[rival]) == (table == 0)


@inlined
def _in_role(hunch: Record, job: int) -> int:
    return hunch.double if job == hunch.job else hunch.job if job == hunch.double else job


@inlined
def _draw_hunch(shop: Shop, hunch: Record, explores: bool, stream: np.ndarray) -> None:
    """All agents follow one hunch: two jobs swap roles, or part of a job goes first or last, or they slip at random.

    Independent random choices would almost never move a job on all its machines at once.
    """
    hunch.job = hunch.double = below(stream, len(shop.release))
    hunch.push, hunch.first, hunch.end, hunch.slip = 0, 0, 0, 0.0
    if not explores:
        return
    hunch.first, hunch.end, draw = shop.first[hunch.job], shop.first[hunch.job + 1], uniform(stream)
    if draw < SWAPS:
        hunch.double = below(stream, len(shop.release))
    elif draw < SWAPS + PUSHES:
        hunch.push = 2 * below(stream, 2) - 1
        if uniform(stream) < 0.5:
            hunch.first += below(stream, hunch.end - hunch.first)
        if uniform(stream) < 0.5:
            hunch.end = hunch.first + 1 + below(stream, hunch.end - hunch.first)
    else:
        hunch.slip = min(0.5, SLIPS_PER_EPISODE / len(shop.job))


@part
def _assign_machines(shop: Shop, agents: Agents, table: int, stream: np.ndarray) -> None:
    """Each operation goes to its best-valued machine, or, if none is or a hunch moves it, to the one soonest done."""
    hunch, values, floor = agents.hunch[0], agents.option_values[table], agents.floor
    for operation in range(len(shop.job)):
        first, end = shop.first_option[operation], shop.first_option[operation + 1]
        best = first
        for option in range(first, end):
            best = option if values[option] > values[best] else best
        if hunch.slip > 0 and uniform(stream) < hunch.slip:
            first += below(stream, end - first)
            end = first + 1
        elif values[best] > 0 and not hunch.first <= operation < hunch.end:
            first, end = best, best + 1
        floor.first_choice[operation], floor.end_choice[operation] = first, end
