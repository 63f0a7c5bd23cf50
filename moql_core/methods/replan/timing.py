"""From a solution to times, with other work fitted around the pins, and to the number of operations moved."""

from __future__ import annotations

import numpy as np

from ..kernels.arrays import copy
from ..kernels.clocks import after_wait, first_running
from ..kernels.compiling import at, inlined, kernel
from ..kernels.phases.tables import PhaseTables
from ..kernels.scoring import Score, score_of
from ..kernels.shop import Shop
from ..kernels.start_rule import (
    clear,
    clock_of,
    next_span,
    occupy_machine,
    ready_after_changeover,
    ready_after_links,
    record,
    result_of,
    set_up_after,
)
from .commitments import NONE, Commitments
from .phased_timing import place_all_phased
from .queues import count_moves
from .timed_solution import MISSED, MOVES, TURNS, Timing, has_detour, next_pin_start


@kernel
def timed(shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing) -> Score:
    """Each operation starts as soon as it can, but behind any pin that it would be in the way of.

    It is a schedule only if nothing is MISSED.
    """
    clear(shop, timing.partial)
    copy(fixed.first_pin, timing.next_pin)
    copy(fixed.running, timing.queues.turns[: len(fixed.running)])
    timing.totals[MISSED] = 0
    turns = _place(shop.phases, shop, fixed, order, option, timing)
    first, second, excess = score_of(shop, result_of(timing.partial))
    moves = count_moves(shop, fixed, option, timing.queues, turns)
    timing.totals[MOVES], timing.totals[TURNS] = moves, turns
    excess += max(0, moves - fixed.most_moved) * fixed.move_worth
    return moves if fixed.moved_is_first else first, second, excess


@kernel
def slide_of(fixed: Commitments, starts: np.ndarray, option: np.ndarray) -> int:
    """By how much operations start later than in the baseline, in all. Other people count as a delay."""
    total = 0
    for operation in range(len(starts)):
        planned = fixed.of[operation].planned_start
        total += max(0, starts[operation] - planned) * (planned != NONE) + fixed.option_slide[at(option[operation])]
    return total


@inlined
def _place(
    phases: PhaseTables | None, shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing
) -> int:
    if phases is not None:
        return place_all_phased(phases, shop, fixed, order, option, timing)
    if shop.timed:  # Twice, so that the plain shop's loop is compiled without any clocks.
        return _place_all(shop, fixed, order, option, timing, True)
    return _place_all(shop, fixed, order, option, timing, False)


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
            while shop.option_time[at(chosen)] and next_pin_start(fixed, timing, machine) <= pin:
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
def _fits_before_pin(
    shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, position: int, pinned: int, end: int
) -> bool:
    own, start = option[order[position]], fixed.of[pinned].start
    set_up = set_up_after(shop.rules, own)
    if end > start or ready_after_changeover(shop, option[pinned], end, set_up) <= start:
        return end <= start
    return has_detour(shop, fixed, order, option, position, start - end)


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
