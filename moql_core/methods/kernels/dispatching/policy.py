"""Dispatching by the trained network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..chance import uniform
from ..compiling import inlined, kernel
from ..references import by_reference
from ..shop import Shop
from .dispatcher import (
    DispatchState,
    begin_with_jobs_held,
    dispatch,
    episode_score,
    is_complete,
    let_in,
    new_dispatch_state,
    next_decision,
)
from .features import describe, new_features
from .network import HIDDEN, score_jobs
from .outlook import Outlook, begin_outlook, new_outlook

PATIENCE = 1.0  # The queue is Giffler and Thompson's conflict set: the network itself weighs idling.
NOTHING_KEPT = np.zeros(0, np.int32)
MOST_WAITING, MOST_WAITING_PER_MACHINE = 128, 5


@by_reference
class Workspace(NamedTuple):
    """All that an episode writes. In a very large shop, jobs are let in by `arrivals` as others leave the queues.

    That keeps a decision's cost, and the queues that the network meets, within those of its training.
    """

    state: DispatchState
    outlook: Outlook
    situation: np.ndarray
    features: np.ndarray
    sums: np.ndarray
    scores: np.ndarray
    arrivals: np.ndarray
    is_in: np.ndarray  # By job.
    most_waiting: int


def new_workspace(shop: Shop) -> Workspace:
    jobs = len(shop.release)
    return Workspace(
        new_dispatch_state(shop),
        new_outlook(shop),
        *new_features(shop),
        sums=np.zeros(2 * HIDDEN, np.float32),
        scores=np.zeros(jobs),
        arrivals=np.arange(jobs),
        is_in=np.zeros(jobs, np.bool_),
        most_waiting=max(MOST_WAITING, MOST_WAITING_PER_MACHINE * shop.machines),
    )


@kernel
def follow_policy(
    shop: Shop,
    space: Workspace,
    networks: np.ndarray,
    kept: np.ndarray,
    noise: float,
    stream: np.ndarray,
    results: np.ndarray,
) -> None:
    """An episode for each network, whose score goes to that row of `results`. The last stays in `space.state`.

    It begins with the operations in `kept`, in that order. Up to `noise` is added to each job's score at random.
    """
    state = space.state
    for episode in range(len(networks)):
        begin_with_jobs_held(shop, state)
        begin_outlook(shop, space.outlook)
        space.is_in[:] = False
        arrived = position = 0
        while not is_complete(state):
            operation = kept[position] if position < len(kept) else -1
            job = shop.job[operation] if operation >= 0 else -1
            if operation >= 0 and state.next_operation[job] > operation:
                position += 1
            elif (arrived < len(space.arrivals) and _has_room(space)) or (job >= 0 and not space.is_in[job]):
                if job < 0 or space.is_in[job]:
                    job, arrived = space.arrivals[arrived], arrived + 1
                if not space.is_in[job]:
                    space.is_in[job] = True
                    let_in(shop, state, job)
            else:
                if job < 0:
                    job = _choose(shop, space, networks[episode], noise, stream)
                dispatch(shop, state, shop.option_machine[state.option[state.next_operation[job]]], job)
        results[episode, 0], results[episode, 1], results[episode, 2] = episode_score(shop, state)


@inlined
def _has_room(space: Workspace) -> bool:
    waiting = 0
    for machine in range(len(space.state.filled)):
        waiting += space.state.filled[machine] - space.state.slots[machine]
    return waiting < space.most_waiting


@inlined
def _choose(shop: Shop, space: Workspace, network: np.ndarray, noise: float, stream: np.ndarray) -> int:
    state = space.state
    machine, size = next_decision(state, PATIENCE)
    chosen, best = state.queue[0], -np.inf
    if size > 1:
        describe(shop.phases, shop, state, space.outlook, machine, size, space.situation, space.features)
        score_jobs(network, space.situation, space.features, size, space.outlook.is_plain, space.sums, space.scores)
        for place in range(size):
            job = state.queue[place]
            score = space.scores[place]
            if noise:
                score += noise * uniform(stream)
            if score > best:
                chosen, best = job, score
    return chosen
