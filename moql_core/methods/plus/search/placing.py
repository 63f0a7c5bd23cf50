"""Placing operations one by one after a move, where each may slip into an idle gap on its machine."""

from __future__ import annotations

import numpy as np

from ...kernels.clocks import after_wait
from ...kernels.compiling import at, inlined
from ...kernels.shop import NEVER, Shop
from ...kernels.shop_rules import ShopRules
from ...kernels.start_rule import (
    PartialSchedule,
    changeover_time,
    earliest_span,
    next_span,
    occupy_machine,
    ready_after_changeover,
    record,
    span_from,
)
from .proposals import CHOOSE, Proposal

# Remembering one gap a machine, not all, makes placing free of unpredictable branches.
GAP = np.dtype([("begin", "i8"), ("end", "i8"), ("set_up", "i8"), ("next_option", "i8")])


@inlined
def place(
    rules: ShopRules | None, shop: Shop, new: PartialSchedule, gaps: np.ndarray, move: Proposal, operation: int
) -> None:
    """In the machine's gap if it fits, or else last. Of two gaps, the one with more room left for work is kept."""
    if rules is None:
        start, end = _place_plainly(shop, new, gaps, move, operation)
    else:
        start, end = _place_by_rules(rules, shop, new, gaps, move, operation)
    record(shop, new, operation, start, end, after_wait(shop, operation, start, end))


@inlined
def _place_plainly(
    shop: Shop, new: PartialSchedule, gaps: np.ndarray, move: Proposal, operation: int
) -> tuple[int, int]:
    option = at(move.option[at(operation)])
    machine, duration = shop.option_machine[option], shop.option_time[option]
    start = end = ready = new.job_ready[at(shop.job[at(operation)])]
    if duration:
        gap, free = gaps[at(machine)], new.machine_free[at(machine)]
        gap_begin, gap_end = gap.begin, gap.end
        fits = max(ready, gap_begin) + duration <= gap_end  # Spares the clocks a gap that is plainly too short.
        if shop.timed and fits:
            fits = earliest_span(shop, machine, duration, ready, gap_begin)[1] <= gap_end
        start, end = earliest_span(shop, machine, duration, ready, _either(fits, gap_begin, free))
        new_gap = (not fits) & (start - free > max(0, gap_end - max(gap_begin, move.start[at(operation)] - duration)))
        gap.begin = _either(fits, end, _either(new_gap, free, gap_begin))
        gap.end = _either(new_gap, start, gap_end)
        new.machine_free[at(machine)] = max(free, end)
    return start, end


@inlined
def _either(condition: bool, one: int, other: int) -> int:
    """Without a branch."""
    return other ^ ((one ^ other) & -int(condition))


@inlined
def _place_by_rules(
    rules: ShopRules, shop: Shop, new: PartialSchedule, gaps: np.ndarray, move: Proposal, operation: int
) -> tuple[int, int]:
    """A gap must also hold the changeovers on both sides. Where they count, it must not add to them."""
    if move.option[at(operation)] == CHOOSE:
        move.option[at(operation)] = _quickest_option(shop, new, operation)
    option = move.option[at(operation)]
    machine, duration = shop.option_machine[at(option)], shop.option_time[at(option)]
    gap, set_up = gaps[at(machine)], rules.option_set_up[at(option)]
    if duration and max(new.job_ready[at(shop.job[at(operation)])], gap.begin) + duration <= gap.end:
        start, end = span_from(shop.phases, shop, new, operation, option, gap.begin, gap.set_up)
        added = changeover_time(rules, gap.set_up, option) + changeover_time(rules, set_up, gap.next_option)
        added -= changeover_time(rules, gap.set_up, gap.next_option)
        fits = ready_after_changeover(shop, gap.next_option, end, set_up) <= gap.end
        # One that was moved later may be meant to bridge two families there, so it must not slip back.
        sent_later = move.is_moved[at(operation)] and move.key[at(operation)] > max(move.start[at(operation)], gap.end)
        if fits and (added <= 0 or not rules.changeovers_count) and not (sent_later and rules.has_changeovers):
            gap.begin, gap.set_up = end, set_up
            new.changeover[0] += added
            return start, end
    start, end = next_span(shop, new, operation, option)
    if duration:
        free = new.machine_free[at(machine)]
        if start - free > max(0, gap.end - max(gap.begin, move.start[at(operation)] - duration)):
            gap.begin, gap.end, gap.set_up, gap.next_option = free, start, new.set_up[at(machine)], option
        occupy_machine(rules, new, machine, option, end)
    return start, end


@inlined
def _quickest_option(shop: Shop, new: PartialSchedule, operation: int) -> int:
    """By its end, plus the machine time that it takes from others."""
    best, least = 0, NEVER
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        taken = shop.option_time[option] + changeover_time(shop.rules, new.set_up[shop.option_machine[option]], option)
        burden = next_span(shop, new, operation, option)[1] + taken
        if burden < least:
            best, least = option, burden
    return best
