"""From a solution to times, with other work fitted around the pins, and to the number of operations moved."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import copy
from ..kernels.clocks import after_wait, first_running
from ..kernels.compiling import at, inlined, kernel
from ..kernels.scoring import Score, score_of
from ..kernels.shop import NEVER, Shop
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
from .commitments import NONE, Commitments
from .queues import Queues, count_moves, new_queues

MOVES, MISSED, TURNS = range(3)
"""Places in `Timing.totals`: the operations moved, the time by which pins are missed, and the queues' turns."""


class Timing(NamedTuple):
    """A timed solution."""

    partial: PartialSchedule
    queues: Queues
    floor: np.ndarray  # By operation: it starts no sooner.
    next_pin: np.ndarray  # By machine: a place in `Commitments.pins`.
    totals: np.ndarray


def new_timing(shop: Shop) -> Timing:
    floor, next_pin = np.zeros(len(shop.job), np.int64), np.zeros(shop.machines, np.int32)
    return Timing(new_partial_schedule(shop), new_queues(shop), floor, next_pin, np.zeros(3, np.int64))


@kernel
def timed(shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing) -> Score:
    """Each operation starts as soon as it can, but behind any pin that it would be in the way of.

    It is a schedule only if nothing is MISSED.
    """
    clear(shop, timing.partial)
    copy(fixed.first_pin, timing.next_pin)
    copy(fixed.running, timing.queues.turns[: len(fixed.running)])
    timing.totals[MISSED] = 0
    if shop.timed:  # Twice, so that the plain shop's loop is compiled without any clocks.
        turns = _place_all(shop, fixed, order, option, timing, True)
    else:
        turns = _place_all(shop, fixed, order, option, timing, False)
    first, second, excess = score_of(shop, result_of(timing.partial))
    moves = count_moves(shop, fixed, option, timing.queues, turns)
    timing.totals[MOVES], timing.totals[TURNS] = moves, turns
    excess += max(0, moves - fixed.most_moved) * fixed.move_worth
    return moves if fixed.moved_is_first else first, second, excess


@kernel
def slide_of(fixed: Commitments, starts: np.ndarray) -> int:
    """By how much operations start later than in the baseline, in all."""
    total = 0
    for operation in range(len(starts)):
        planned = fixed.of[operation].planned_start
        total += max(0, starts[operation] - planned) * (planned != NONE)
    return total


@inlined
def _place_all(
    shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing, has_clocks: bool
) -> int:
    partial, turns = timing.partial, len(fixed.running)
    for position in range(len(order)):
        operation = order[position]
        chosen, job = option[at(operation)], at(shop.job[at(operation)])
        machine, pin = shop.option_machine[at(chosen)], fixed.of[at(operation)].start
        if pin != NONE:
            while shop.option_time[at(chosen)] and _next_pin_start(fixed, timing, machine) <= pin:
                turns = _pass_pin(shop, fixed, option, timing, machine, turns)
            _place_pinned(shop, fixed, timing, operation)
            continue
        partial.job_ready[job] = max(partial.job_ready[job], timing.floor[at(operation)])
        while True:
            start, end = next_span(shop, partial, operation, chosen)
            if end == start or timing.next_pin[at(machine)] == fixed.first_pin[at(machine + 1)]:
                break
            if _fits_before_pin(shop, fixed, order, option, position, fixed.pins[timing.next_pin[machine]], end):
                break
            turns = _pass_pin(shop, fixed, option, timing, machine, turns)
        ready = after_wait(shop, operation, start, end)
        record(shop, partial, operation, start, end, ready)
        partial.end[at(operation)], partial.ready[at(operation)] = end, ready
        if end > start:
            occupy_machine(shop.rules, partial, machine, chosen, end)
            timing.queues.turns[at(turns)], turns = operation, turns + 1
            if has_clocks and end - start > shop.option_time[at(chosen)]:
                partial.start[operation] = first_running(shop, clock_of(shop.rules, chosen, machine), start)
    return turns


@inlined
def _next_pin_start(fixed: Commitments, timing: Timing, machine: int) -> int:
    place = timing.next_pin[at(machine)]
    return fixed.of[at(fixed.pins[at(place)])].start if place < fixed.first_pin[at(machine + 1)] else NEVER


@inlined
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
def _pass_pin(shop: Shop, fixed: Commitments, option: np.ndarray, timing: Timing, machine: int, turns: int) -> int:
    partial, pinned = timing.partial, fixed.pins[at(timing.next_pin[at(machine)])]
    pin, chosen = fixed.of[at(pinned)], option[at(pinned)]
    ready = ready_after_changeover(shop, chosen, partial.machine_free[at(machine)], partial.set_up[at(machine)])
    timing.totals[MISSED] += max(0, ready - pin.start)
    occupy_machine(shop.rules, partial, machine, chosen, pin.end)
    timing.next_pin[at(machine)] += 1
    timing.queues.turns[at(turns)] = pinned
    return turns + 1


@inlined
def _place_pinned(shop: Shop, fixed: Commitments, timing: Timing, operation: int) -> None:
    partial, pin, job = timing.partial, fixed.of[at(operation)], at(shop.job[at(operation)])
    ready = ready_after_links(shop.rules, partial.ready, operation, partial.job_ready[job])
    timing.totals[MISSED] += max(0, ready - pin.start)
    # A pin that is missed counts as starting later, so that the order of starts is always one of precedence.
    partial.start[at(operation)], partial.end[at(operation)] = max(ready, pin.start), pin.end
    partial.ready[at(operation)] = partial.job_ready[job] = max(ready, pin.ready)
