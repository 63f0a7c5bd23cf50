"""From a solution (an order of operations, and an option for each) to times and objectives."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .compiling import at, inlined, kernel, part
from .shop import Shop, after_wait, finish, first_running, machine_slots

SORTED_RUN = 128  # A power of two. Insertion sorts runs of this length; in longer ones its cost would soar.


class Board(NamedTuple):
    """A decoder's working space. Machine m is busy from begins[k] to ends[k], for k from slots[m] up to filled[m]."""

    start: np.ndarray
    job_ready: np.ndarray
    machine_free: np.ndarray
    slots: np.ndarray
    filled: np.ndarray
    begins: np.ndarray
    ends: np.ndarray


def new_board(shop: Shop) -> Board:
    slots = machine_slots(shop)
    start, ready, free, begins, ends = (
        np.zeros(size, np.int64) for size in (len(shop.job), len(shop.release), shop.machines, slots[-1], slots[-1])
    )
    return Board(start, ready, free, slots, slots[:-1].copy(), begins, ends)


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@inlined
def objectives(shop: Shop, completions: np.ndarray) -> tuple[int, int]:
    makespan, total = 0, 0
    for job in range(len(completions)):
        makespan = max(makespan, completions[job])
        total += completions[job]
    return makespan, total - shop.total_release


@kernel
def decode(shop: Shop, order: np.ndarray, option: np.ndarray, board: Board) -> tuple[int, int]:
    """Start each operation as soon as its job and all that came before it on its machine allow."""
    copy(shop.release, board.job_ready)
    board.machine_free[:] = 0
    for operation in order:
        job = shop.job[operation]
        machine, duration = shop.option_machine[option[operation]], shop.option_time[option[operation]]
        start = end = board.job_ready[job]
        if duration:
            start = first_running(shop, machine, max(start, board.machine_free[machine]))
            end = board.machine_free[machine] = finish(shop, machine, start, duration)
        board.start[operation] = start
        board.job_ready[job] = after_wait(shop, operation, start, end)
    return objectives(shop, board.job_ready)


@inlined
def _clear(shop: Shop, board: Board) -> None:
    copy(shop.release, board.job_ready)
    copy(board.slots, board.filled)


@inlined
def _first_gap(shop: Shop, board: Board, machine: int, ready: int, duration: int) -> tuple[int, int, int]:
    """The slot, start and end of the earliest idle stretch that is long enough."""
    begins, ends = board.begins, board.ends
    slot = filled = int(board.filled[at(machine)])
    while slot > board.slots[at(machine)] and ends[at(slot - 1)] > ready:
        slot -= 1
    start = ready
    while slot < filled and (
        start + duration > begins[at(slot)] or finish(shop, machine, start, duration) > begins[at(slot)]
    ):
        start = ends[at(slot)]
        slot += 1
    return slot, start, finish(shop, machine, start, duration)


@inlined
def _place_in_gap(shop: Shop, board: Board, operation: int, option: int) -> None:
    job, machine, duration = shop.job[at(operation)], shop.option_machine[at(option)], shop.option_time[at(option)]
    start = end = board.job_ready[at(job)]
    if duration:
        slot, start, end = _first_gap(shop, board, machine, start, duration)
        later = int(board.filled[at(machine)])
        board.filled[at(machine)] = later + 1
        while later > slot:
            board.begins[at(later)], board.ends[at(later)] = board.begins[at(later - 1)], board.ends[at(later - 1)]
            later -= 1
        board.begins[at(slot)], board.ends[at(slot)] = start, end
    board.start[at(operation)] = start
    board.job_ready[at(job)] = after_wait(shop, operation, start, end)


@kernel
def decode_into_gaps(shop: Shop, order: np.ndarray, option: np.ndarray, board: Board) -> tuple[int, int]:
    """Put each operation in the first idle stretch that fits. `sort_by_start` then makes `decode` agree."""
    _clear(shop, board)
    if shop.timed:  # Twice, so that the plain shop's loop is compiled without any clocks.
        for operation in order:
            _place_in_gap(shop, board, operation, option[at(operation)])
        return objectives(shop, board.job_ready)
    for operation in order:
        _place_in_gap(shop, board, operation, option[at(operation)])
    return objectives(shop, board.job_ready)


@part
def sort_by_start(order: np.ndarray, start: np.ndarray, spare: np.ndarray) -> None:
    """Stable, and quick on the nearly sorted orders that it gets. `spare` is working space, as long as `order`."""
    for position in range(1, len(order)):
        operation, slot, first = order[position], position, position & -SORTED_RUN
        while slot > first and start[at(order[at(slot - 1)])] > start[at(operation)]:
            order[at(slot)] = order[at(slot - 1)]
            slot -= 1
        order[at(slot)] = operation
    width = SORTED_RUN
    while width < len(order):
        for middle in range(width, len(order), 2 * width):
            _merge_runs(order, start, spare, middle - width, middle, min(middle + width, len(order)))
        width *= 2


@inlined
def _merge_runs(order: np.ndarray, start: np.ndarray, spare: np.ndarray, first: int, middle: int, end: int) -> None:
    """Only the stretch in which the two runs overlap is touched."""
    slot = right = middle
    while slot > first and start[at(order[at(slot - 1)])] > start[at(order[at(middle)])]:
        slot -= 1
        spare[at(slot)] = order[at(slot)]
    left = slot
    while left < middle:
        if right < end and start[at(order[at(right)])] < start[at(spare[at(left)])]:
            order[at(slot)], right = order[at(right)], right + 1
        else:
            order[at(slot)], left = spare[at(left)], left + 1
        slot += 1
