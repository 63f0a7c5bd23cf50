"""From a solution (an order of operations, and an option for each) to times and objectives."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import copy
from .clocks import after_wait, first_running
from .compiling import at, inlined, kernel
from .phases.tables import PhaseTables
from .references import by_reference
from .scoring import Score, score_of
from .shop import Shop, machine_slots
from .start_rule import (
    PartialSchedule,
    append,
    append_load,
    clear,
    clock_of,
    earliest_span,
    new_partial_schedule,
    record,
    result_of,
)


@by_reference
class DecodeBuffers(NamedTuple):
    """Machine m is busy from begins[k] to ends[k], for k from slots[m] up to filled[m]."""

    partial: PartialSchedule
    slots: np.ndarray
    filled: np.ndarray
    begins: np.ndarray
    ends: np.ndarray


def new_buffers(shop: Shop) -> DecodeBuffers:
    slots = machine_slots(shop)
    return DecodeBuffers(new_partial_schedule(shop), slots, slots[:-1].copy(), *np.zeros((2, slots[-1]), np.int64))


@kernel
def decode(shop: Shop, order: np.ndarray, option: np.ndarray, partial: PartialSchedule) -> Score:
    """Start each operation as soon as its job and all that came before it in the order allow."""
    clear(shop, partial)
    _append_all(shop.phases, shop, order, option, partial)
    return score_of(shop, result_of(partial))


@inlined
def _append_all(
    phases: PhaseTables | None, shop: Shop, order: np.ndarray, option: np.ndarray, partial: PartialSchedule
) -> None:
    if phases is not None:
        position = 0
        while position < len(order):
            position = append_load(phases, shop, partial, order, option, position)
        return
    for operation in order:
        chosen = option[at(operation)]
        append(phases, shop, partial, operation, chosen)
        if shop.timed and shop.option_time[chosen]:
            clock = clock_of(shop.rules, chosen, shop.option_machine[chosen])
            partial.start[operation] = first_running(shop, clock, partial.start[operation])


@kernel
def decode_into_gaps(shop: Shop, order: np.ndarray, option: np.ndarray, buffers: DecodeBuffers) -> Score:
    """Put each operation in the first idle stretch that fits. `sort_by_start` then makes `decode` agree.

    It is for shops without rules.
    """
    clear(shop, buffers.partial)
    copy(buffers.slots, buffers.filled)
    if shop.timed:  # Twice, so that the plain shop's loop is compiled without any clocks.
        for operation in order:
            _place_in_gap(shop, buffers, operation, option[at(operation)])
        return score_of(shop, result_of(buffers.partial))
    for operation in order:
        _place_in_gap(shop, buffers, operation, option[at(operation)])
    return score_of(shop, result_of(buffers.partial))


@inlined
def _first_gap(shop: Shop, buffers: DecodeBuffers, machine: int, ready: int, duration: int) -> tuple[int, int, int]:
    """The slot, start and end of the earliest idle stretch that is long enough."""
    begins, ends = buffers.begins, buffers.ends
    slot = filled = int(buffers.filled[at(machine)])
    while slot > buffers.slots[at(machine)] and ends[at(slot - 1)] > ready:
        slot -= 1
    free = ready  # Every gap from here on begins after the job is ready.
    while slot < filled and (
        free + duration > begins[at(slot)]  # Spares the clocks a gap that is plainly too short.
        or earliest_span(shop, machine, duration, free, free)[1] > begins[at(slot)]
    ):
        free = ends[at(slot)]
        slot += 1
    start, end = earliest_span(shop, machine, duration, free, free)
    return slot, start, end


@inlined
def _place_in_gap(shop: Shop, buffers: DecodeBuffers, operation: int, option: int) -> None:
    job, machine, duration = shop.job[at(operation)], shop.option_machine[at(option)], shop.option_time[at(option)]
    begins, ends = buffers.begins, buffers.ends
    start = end = buffers.partial.job_ready[at(job)]
    if duration:
        slot, start, end = _first_gap(shop, buffers, machine, start, duration)
        later = int(buffers.filled[at(machine)])
        buffers.filled[at(machine)] = later + 1
        while later > slot:
            begins[at(later)], ends[at(later)] = begins[at(later - 1)], ends[at(later - 1)]
            later -= 1
        begins[at(slot)], ends[at(slot)] = start, end
    record(shop, buffers.partial, operation, start, end, after_wait(shop, operation, start, end))
