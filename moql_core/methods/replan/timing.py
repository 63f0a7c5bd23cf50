"""From a solution to times, with other work fitted around the pins, and to the number of operations moved."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import copy
from ..kernels.clocks import after_wait, first_running
from ..kernels.compiling import at, inlined, kernel, part
from ..kernels.scoring import Score, score_of
from ..kernels.shop import Shop, machine_slots
from ..kernels.start_rule import (
    PartialSchedule,
    changeover_time,
    clear,
    clock_of,
    new_partial_schedule,
    next_span,
    occupy_machine,
    ready_after_changeover,
    ready_after_links,
    record,
    result_of,
    set_up_after,
)
from .commitments import NEW, NONE, Commitments

MOVES, MISSED, SLID = range(3)
"""Places in `Timing.totals`: the operations moved, the time by which pins are missed, and the delay to the baseline."""


class Timing(NamedTuple):
    """A timed solution. On each machine, the longest run of operations in the baseline's order is followed as it grows.

    Machine m's best run of k + 1 operations ends with run_ends[slots[m] + k], and `kept_before` leads back from there.
    """

    partial: PartialSchedule
    floor: np.ndarray  # By operation: it starts no sooner.
    before: np.ndarray  # By operation: the one before it on its machine, or NONE.
    last: np.ndarray  # By machine.
    next_pin: np.ndarray
    slots: np.ndarray
    run_ends: np.ndarray
    run_lengths: np.ndarray
    kept_before: np.ndarray
    totals: np.ndarray


def new_timing(shop: Shop) -> Timing:
    operations, slots = len(shop.job), machine_slots(shop)
    before, kept_before = np.zeros((2, operations), np.int32)
    last, next_pin, run_lengths = np.zeros((3, shop.machines), np.int32)
    floor, run_ends, totals = np.zeros(operations, np.int64), np.zeros(slots[-1], np.int32), np.zeros(3, np.int64)
    partial = new_partial_schedule(shop)
    return Timing(partial, floor, before, last, next_pin, slots, run_ends, run_lengths, kept_before, totals)


@kernel
def timed(shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing) -> Score:
    """Each operation starts as soon as it can, but behind any pin that it would be in the way of.

    It is a schedule only if nothing is MISSED.
    """
    partial = timing.partial
    _begin(shop, fixed, timing)
    for position in range(len(order)):
        operation = order[position]
        if fixed.of[at(operation)].start == NONE:
            _place(shop, fixed, order, option, timing, position)
        else:
            _place_pinned(shop, fixed, option, timing, operation)
    first, second, excess = score_of(shop, result_of(partial))
    moves = timing.totals[MOVES]
    return (
        moves if fixed.moved_is_first else first,
        second,
        excess + max(0, moves - fixed.most_moved) * fixed.move_worth,
    )


@inlined
def _begin(shop: Shop, fixed: Commitments, timing: Timing) -> None:
    clear(shop, timing.partial)
    copy(fixed.first_pin, timing.next_pin)
    timing.totals[:] = 0
    timing.run_lengths[:] = 0
    timing.last[:] = NONE
    for machine in range(shop.machines):
        if fixed.running[machine] != NONE:
            _count_moves(fixed, timing, fixed.running[machine], machine)


@inlined
def _place(
    shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing, position: int
) -> None:
    partial, operation = timing.partial, order[at(position)]
    chosen, job = option[at(operation)], at(shop.job[at(operation)])
    machine = shop.option_machine[at(chosen)]
    partial.job_ready[job] = max(partial.job_ready[job], timing.floor[at(operation)])
    while True:
        start, end = next_span(shop, partial, operation, chosen)
        if end == start or timing.next_pin[at(machine)] == fixed.first_pin[at(machine + 1)]:
            break
        if _fits_before_pin(shop, fixed, order, option, position, fixed.pins[timing.next_pin[machine]], end):
            break
        _pass_pin(shop, fixed, option, timing, machine)
    record(shop, partial, operation, start, end, after_wait(shop, operation, start, end))
    partial.end[at(operation)], partial.ready[at(operation)] = end, partial.job_ready[job]
    timing.before[at(operation)] = NONE
    if end > start:
        _take_machine(shop, fixed, timing, operation, chosen, end)
        if shop.timed:
            partial.start[operation] = first_running(shop, clock_of(shop.rules, chosen, machine), start)
    planned = fixed.of[at(operation)].planned_start
    timing.totals[SLID] += max(0, partial.start[at(operation)] - planned) * (planned != NONE)


@part
def _fits_before_pin(
    shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, position: int, pinned: int, end: int
) -> bool:
    own, start = option[order[position]], fixed.of[pinned].start
    set_up = set_up_after(shop.rules, own)
    if end > start or ready_after_changeover(shop, option[pinned], end, set_up) <= start:
        return end <= start
    # The changeover may be shorter by way of the operation that comes next.
    for later in order[position + 1 :]:
        chosen = option[later]
        if shop.option_machine[chosen] == shop.option_machine[own] and shop.option_time[chosen]:
            between = changeover_time(shop.rules, set_up, chosen) + shop.option_time[chosen]
            return fixed.of[later].start == NONE and end + between <= start
    return False


@inlined
def _pass_pin(shop: Shop, fixed: Commitments, option: np.ndarray, timing: Timing, machine: int) -> None:
    partial, pinned = timing.partial, fixed.pins[timing.next_pin[machine]]
    timing.next_pin[machine] += 1
    ready = ready_after_changeover(shop, option[pinned], partial.machine_free[machine], partial.set_up[machine])
    timing.totals[MISSED] += max(0, ready - fixed.of[pinned].start)
    _take_machine(shop, fixed, timing, pinned, option[pinned], fixed.of[pinned].end)


@inlined
def _place_pinned(shop: Shop, fixed: Commitments, option: np.ndarray, timing: Timing, operation: int) -> None:
    partial, pin, machine = timing.partial, fixed.of[operation], shop.option_machine[option[operation]]
    if pin.end == pin.start:
        timing.before[operation] = NONE
    while pin.end > pin.start and timing.next_pin[machine] < fixed.first_pin[machine + 1]:
        if fixed.of[fixed.pins[timing.next_pin[machine]]].start > pin.start:
            break
        _pass_pin(shop, fixed, option, timing, machine)
    ready = ready_after_links(shop.rules, partial.ready, operation, partial.job_ready[shop.job[operation]])
    timing.totals[MISSED] += max(0, ready - pin.start)
    # A pin that is missed counts as starting later, so that the order of starts is always one of precedence.
    partial.start[operation], partial.end[operation] = max(ready, pin.start), pin.end
    partial.ready[operation] = partial.job_ready[shop.job[operation]] = max(ready, pin.ready)


@inlined
def _take_machine(shop: Shop, fixed: Commitments, timing: Timing, operation: int, chosen: int, end: int) -> None:
    machine = shop.option_machine[at(chosen)]
    occupy_machine(shop.rules, timing.partial, machine, chosen, end)
    timing.before[at(operation)], timing.last[at(machine)] = timing.last[at(machine)], operation
    _count_moves(fixed, timing, operation, machine)


@inlined
def _count_moves(fixed: Commitments, timing: Timing, operation: int, machine: int) -> None:
    """An operation of the baseline adds a move unless it makes its machine's longest run longer."""
    was = fixed.of[at(operation)]
    if was.machine != machine:
        timing.totals[MOVES] += was.machine != NEW
        return
    first = int(timing.slots[at(machine)])
    slot = end = first + timing.run_lengths[at(machine)]
    while slot > first and fixed.of[at(timing.run_ends[at(slot - 1)])].rank >= was.rank:
        slot -= 1
    timing.kept_before[at(operation)] = timing.run_ends[at(slot - 1)] if slot > first else NONE
    timing.run_ends[at(slot)] = operation
    timing.run_lengths[at(machine)] += slot == end
    timing.totals[MOVES] += slot < end
