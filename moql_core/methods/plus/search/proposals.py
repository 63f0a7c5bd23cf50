"""Moves that give the operations of a whole job other turns in the order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import sort_by_start
from ...kernels.chance import below, uniform
from ...kernels.compiling import inlined, part
from ...kernels.references import by_reference
from ...kernels.shop import NEVER, Shop
from ..tuning import JOB_MOVES

TRADE, SHIFT, SPLIT, GATHER, REINSERT = range(5)


@by_reference
class Proposal(NamedTuple):
    """The present schedule, and a move. It gives some operations a `key`: the moment at which they take their turn."""

    start: np.ndarray
    end: np.ndarray
    ready: np.ndarray  # The end, plus any wait.
    key: np.ndarray
    moved: np.ndarray
    is_moved: np.ndarray
    option: np.ndarray  # With the move. CHOOSE leaves it to the moment when the operation is placed.
    spare: np.ndarray


CHOOSE = -1


def new_proposal(shop: Shop) -> Proposal:
    start, end, ready, key = np.zeros((4, len(shop.job)), np.int64)
    moved, option, spare = np.zeros((3, len(shop.job)), np.int32)
    return Proposal(start, end, ready, key, moved, np.zeros(len(shop.job), np.bool_), option, spare)


@part
def propose_job_move(shop: Shop, move: Proposal, length: int, stream: np.ndarray) -> int:
    """Fill `moved`, by rising key, and return how many there are."""
    start, key, job = move.start, move.key, below(stream, len(shop.release))
    first, end = shop.first[job], shop.first[job + 1]
    for operation in range(first, end):
        move.moved[operation - first], key[operation] = operation, start[operation]
    kind, draw = 0, uniform(stream)
    while kind < REINSERT and draw >= JOB_MOVES.shares[kind]:
        kind, draw = kind + 1, draw - JOB_MOVES.shares[kind]
    if kind == TRADE:
        return _trade_places(shop, move, job, stream)
    pivot = first + below(stream, end - first)
    shift = int((2 * uniform(stream) - 1) * uniform(stream) * JOB_MOVES.farthest_shift * length)
    if kind <= SPLIT:
        # A split shifts only the job's tail, if later, or its head, if earlier.
        for operation in range(first, end):
            if kind == SHIFT or (operation - pivot) * shift >= 0:
                key[operation] += shift
    else:
        # The job closes ranks around one operation, where that is or somewhere else.
        key[pivot] += shift if kind == REINSERT else 0
        for operation in range(pivot + 1, end):
            key[operation] = key[operation - 1] + move.ready[operation - 1] - start[operation - 1]
        for operation in range(pivot - 1, first - 1, -1):
            key[operation] = key[operation + 1] - move.ready[operation] + start[operation]
    return end - first


@inlined
def _trade_places(shop: Shop, move: Proposal, job: int, stream: np.ndarray) -> int:
    """With a job that ends at about the same time: each takes its turns when the other did."""
    start, first, steps = move.start, shop.first[job], shop.first[job + 1] - shop.first[job]
    other, nearest = job, NEVER
    for _ in range(JOB_MOVES.trade_candidates):
        candidate = below(stream, len(shop.release))
        distance = abs(start[shop.first[candidate + 1] - 1] - start[first + steps - 1])
        if candidate != job and distance < nearest:
            other, nearest = candidate, distance
    if other == job:
        return steps
    other_first, other_steps = shop.first[other], shop.first[other + 1] - shop.first[other]
    for step in range(steps):
        move.key[first + step] = start[other_first + step * other_steps // steps]
    for step in range(other_steps):
        move.key[other_first + step] = start[first + step * steps // other_steps]
        move.moved[steps + step] = other_first + step
    sort_by_start(move.moved[: steps + other_steps], move.key, move.spare)
    return steps + other_steps
