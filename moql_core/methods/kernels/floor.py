"""The shop floor as a dispatcher sees it. Rules and agents all build their schedules on it, a decision at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .compiling import inlined, part
from .decoders import copy
from .shop import NEVER, Shop, after_wait, finish, machine_slots


class Floor(NamedTuple):
    """Each job waits at the machine where its next operation would finish first.

    Machine m's jobs are waiting[slots[m]:filled[m]], by rising number. `order` and `option` are the solution so far.
    An operation may take its options from `first_choice` up to `end_choice`: all of them, unless an agent narrows that.
    """

    placed: np.ndarray
    order: np.ndarray
    option: np.ndarray
    first_choice: np.ndarray
    end_choice: np.ndarray
    next_operation: np.ndarray
    job_ready: np.ndarray
    machine_free: np.ndarray
    soonest_finish: np.ndarray
    slots: np.ndarray
    filled: np.ndarray
    waiting: np.ndarray
    queue: np.ndarray


def new_floor(shop: Shop) -> Floor:
    operations, jobs, slots = len(shop.job), len(shop.release), machine_slots(shop)
    return Floor(
        placed=np.full(1, operations, np.int64),
        order=np.zeros(operations, np.int32),
        option=np.zeros(operations, np.int32),
        first_choice=shop.first_option[:-1].copy(),
        end_choice=shop.first_option[1:].copy(),
        next_operation=np.zeros(jobs, np.int32),
        job_ready=np.zeros(jobs, np.int64),
        machine_free=np.zeros(shop.machines, np.int64),
        soonest_finish=np.zeros(shop.machines, np.int64),
        slots=slots,
        filled=slots[:-1].copy(),
        waiting=np.zeros(slots[-1], np.int32),
        queue=np.zeros(jobs, np.int32),
    )


@inlined
def is_complete(floor: Floor) -> bool:
    return floor.placed[0] == len(floor.order)


@inlined
def duration_of(shop: Shop, floor: Floor, job: int) -> int:
    """How long a job's next operation takes on the machine where it waits."""
    return shop.option_time[floor.option[floor.next_operation[job]]]


@part
def begin_episode(shop: Shop, floor: Floor) -> None:
    floor.placed[0] = 0
    floor.machine_free[:] = 0
    floor.soonest_finish[:] = NEVER
    copy(shop.first, floor.next_operation)
    copy(shop.release, floor.job_ready)
    copy(floor.slots, floor.filled)
    for job in range(len(shop.release)):
        _send_on(shop, floor, job)


@inlined
def next_decision(floor: Floor, delta: float) -> tuple[int, int]:
    """The machine that could finish an operation first, and how many jobs of `floor.queue` it may choose from.

    With t0 the earliest start there and t1 that finish, they are the jobs that can start at t0 or before
    t0 + δ (t1 - t0).
    """
    machine, t1 = 0, NEVER
    for other in range(len(floor.soonest_finish)):
        if floor.soonest_finish[other] < t1:
            machine, t1 = other, floor.soonest_finish[other]
    waiting = floor.waiting[floor.slots[machine] : floor.filled[machine]]
    t0 = NEVER
    for job in waiting:
        t0 = min(t0, floor.job_ready[job])
    t0 = max(t0, floor.machine_free[machine])
    size, window = 0, delta * (t1 - t0)
    for job in waiting:
        delay = floor.job_ready[job] - t0
        floor.queue[size] = job
        size += (delay <= 0) | (delay < window)
    return machine, size


@inlined
def dispatch(shop: Shop, floor: Floor, machine: int, job: int) -> None:
    """Put a job's next operation on the machine where it waits."""
    start = max(floor.job_ready[job], floor.machine_free[machine])
    end = floor.machine_free[machine] = finish(shop, machine, start, duration_of(shop, floor, job))
    _complete(shop, floor, job, start, end)
    kept, soonest = floor.slots[machine], NEVER
    for other in floor.waiting[floor.slots[machine] : floor.filled[machine]]:
        if other != job:
            best_machine, end = _choose_machine(shop, floor, other)
            if best_machine == machine:
                floor.waiting[kept], soonest = other, min(soonest, end)
                kept += 1
            else:
                _join(floor, best_machine, other, end)
    floor.filled[machine], floor.soonest_finish[machine] = kept, soonest
    _send_on(shop, floor, job)


@inlined
def _complete(shop: Shop, floor: Floor, job: int, start: int, end: int) -> None:
    operation = floor.next_operation[job]
    floor.order[floor.placed[0]] = operation
    floor.placed[0] += 1
    floor.job_ready[job] = after_wait(shop, operation, start, end)
    floor.next_operation[job] += 1


@inlined
def _send_on(shop: Shop, floor: Floor, job: int) -> None:
    """Take a job to its next machine. Empty operations on the way happen at once."""
    while floor.next_operation[job] < shop.first[job + 1]:
        machine, end = _choose_machine(shop, floor, job)
        if duration_of(shop, floor, job):
            _join(floor, machine, job, end)
            return
        _complete(shop, floor, job, floor.job_ready[job], floor.job_ready[job])


@inlined
def _choose_machine(shop: Shop, floor: Floor, job: int) -> tuple[int, int]:
    operation = floor.next_operation[job]
    best, soonest = 0, NEVER
    for option in range(floor.first_choice[operation], floor.end_choice[operation]):
        machine = shop.option_machine[option]
        end = finish(shop, machine, max(floor.job_ready[job], floor.machine_free[machine]), shop.option_time[option])
        if end < soonest:
            best, soonest = option, end
    floor.option[operation] = best
    return shop.option_machine[best], soonest


@inlined
def _join(floor: Floor, machine: int, job: int, end: int) -> None:
    slot = floor.filled[machine]
    while slot > floor.slots[machine] and floor.waiting[slot - 1] > job:
        floor.waiting[slot] = floor.waiting[slot - 1]
        slot -= 1
    floor.waiting[slot] = job
    floor.filled[machine] += 1
    floor.soonest_finish[machine] = min(floor.soonest_finish[machine], end)
