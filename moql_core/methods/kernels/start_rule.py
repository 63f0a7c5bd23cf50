"""When an operation can start. Every kernel that places one asks here."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import copy
from .clocks import after_wait, finish
from .compiling import at, inlined
from .shop import Shop


class PartialSchedule(NamedTuple):
    """The operations placed so far. A start may lie in the machine's downtime: the operation claims it from then."""

    start: np.ndarray
    job_ready: np.ndarray  # By job: when its next step can go on, and in the end its completion.
    machine_free: np.ndarray


def new_partial_schedule(shop: Shop) -> PartialSchedule:
    return PartialSchedule(np.zeros(len(shop.job), np.int64), shop.release.copy(), np.zeros(shop.machines, np.int64))


@inlined
def earliest_span(shop: Shop, machine: int, duration: int, job_ready: int, machine_free: int) -> tuple[int, int]:
    """The start rule: as soon as the job and the machine are both ready. Returns the start and the end."""
    start = max(job_ready, machine_free)
    return start, finish(shop, machine, start, duration)


@inlined
def clear(shop: Shop, partial: PartialSchedule) -> None:
    copy(shop.release, partial.job_ready)
    partial.machine_free[:] = 0


@inlined
def next_span(shop: Shop, partial: PartialSchedule, job: int, option: int) -> tuple[int, int]:
    """Where a job's next operation would lie behind all that is placed. An empty one waits for no machine."""
    machine, duration = shop.option_machine[at(option)], shop.option_time[at(option)]
    free = partial.machine_free[at(machine)] if duration else 0
    return earliest_span(shop, machine, duration, partial.job_ready[at(job)], free)


@inlined
def append(shop: Shop, partial: PartialSchedule, operation: int, option: int) -> None:
    start, end = next_span(shop, partial, shop.job[at(operation)], option)
    if end > start:
        partial.machine_free[at(shop.option_machine[at(option)])] = end
    record(shop, partial, operation, start, end)


@inlined
def record(shop: Shop, partial: PartialSchedule, operation: int, start: int, end: int) -> None:
    """Note an operation's place for its job. The caller notes it for the machine."""
    partial.start[at(operation)] = start
    partial.job_ready[at(shop.job[at(operation)])] = after_wait(shop, operation, start, end)
