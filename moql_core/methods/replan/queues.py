"""Each machine's order of work against the baseline's: how many operations are moved, and which."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import copy
from ..kernels.compiling import at, inlined, kernel
from ..kernels.references import by_reference
from ..kernels.shop import Shop, machine_slots
from .commitments import NEW, NONE, Commitments


@by_reference
class Queues(NamedTuple):
    """`turns` has the operations as their machines take them. `trace` fills the last three, which are by operation.

    On machine m, the best run of k + 1 operations in the baseline's order ends with the rank ranks[slots[m] + k].
    """

    turns: np.ndarray
    slots: np.ndarray
    filled: np.ndarray
    ranks: np.ndarray
    last: np.ndarray
    run_length: np.ndarray
    before: np.ndarray  # The one before it on its machine, or NONE.
    is_kept: np.ndarray


def new_queues(shop: Shop) -> Queues:
    slots = machine_slots(shop)
    turns, run_length, before = np.zeros((3, len(shop.job)), np.int32)
    filled, last = np.zeros((2, shop.machines), np.int32)
    return Queues(
        turns, slots, filled, np.zeros(slots[-1], np.int32), last, run_length, before, np.zeros(len(turns), bool)
    )


@inlined
def count_moves(shop: Shop, fixed: Commitments, option: np.ndarray, queues: Queues, turns: int) -> int:
    """An operation of the baseline adds a move unless it makes its machine's longest run longer."""
    copy(queues.slots, queues.filled)
    moves = 0
    for operation in queues.turns[:turns]:
        chosen = at(option[at(operation)])
        rank, machine = fixed.option_rank[chosen], at(shop.option_machine[chosen])
        if rank < 0:
            moves += rank != NEW
            queues.run_length[at(operation)] = 0
            continue
        first, end = queues.slots[machine], queues.filled[machine]
        slot = int(end)
        while slot > first and queues.ranks[at(slot - 1)] >= rank:
            slot -= 1
        queues.ranks[at(slot)], queues.run_length[at(operation)] = rank, slot - first + 1
        queues.filled[machine] = end + (slot == end)
        moves += slot < end
    return moves


@kernel
def trace(shop: Shop, option: np.ndarray, queues: Queues, turns: int) -> None:
    """Once, after `count_moves`. From the back, the first run of each length extends to the one that was kept."""
    queues.before[:], queues.is_kept[:], queues.last[:] = NONE, False, NONE
    for turn in range(turns - 1, -1, -1):
        operation = at(queues.turns[turn])
        machine = at(shop.option_machine[at(option[operation])])
        if queues.last[machine] != NONE and shop.option_time[at(option[operation])]:
            queues.before[at(queues.last[machine])] = operation
        queues.last[machine] = operation
        if queues.run_length[operation] == queues.filled[machine] - queues.slots[machine] > 0:
            queues.is_kept[operation] = True
            queues.filled[machine] -= 1
