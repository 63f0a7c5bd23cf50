"""The same as `timing` in a shop with phases. Pinned work has its people before any other work is timed."""

from __future__ import annotations

import numpy as np

from ..kernels.compiling import Record, at, inlined, part
from ..kernels.phases.fitting import done, passed, resumed
from ..kernels.phases.people import free_from, take
from ..kernels.phases.slots import gather, last_box_allows, open_slot, time_slot
from ..kernels.phases.tables import PhaseTables
from ..kernels.shop import Shop
from ..kernels.start_rule import changeover_time, place_load, record_step, set_up_after
from .commitments import NONE, Commitments
from .timed_solution import MISSED, Timing, has_detour, next_pin_start


@inlined
def place_all_phased(
    phases: PhaseTables, shop: Shop, fixed: Commitments, order: np.ndarray, option: np.ndarray, timing: Timing
) -> int:
    partial, turns, position = timing.partial, len(fixed.running), 0
    for operation in fixed.open_pins:
        timing.totals[MISSED] += _hold_people(phases, fixed, timing, option[operation])
    while position < len(order):
        operation = order[position]
        chosen, pin = option[operation], fixed.of[operation].start
        machine = shop.option_machine[chosen]
        if pin != NONE:
            if not shop.option_time[chosen] or next_pin_start(fixed, timing, machine) > pin:
                _place_pinned(phases, shop, fixed, timing, operation, chosen)
                position += 1
                continue
        else:
            behind, slot = gather(phases, partial.phased, order, option, position), partial.phased.slots[operation]
            for member in order[position:behind]:
                slot.earliest = max(slot.earliest, timing.floor[member])
                slot.run_from = max(slot.run_from, timing.run_floor[member])
            changeover = changeover_time(shop.rules, partial.set_up[machine], chosen)
            time_slot(phases, shop, partial.phased, operation, chosen, partial.machine_free[machine], changeover)
            if not shop.option_time[chosen] or _leaves_pin_alone(phases, shop, fixed, order, option, timing, position):
                place_load(phases, shop, partial, order[position:behind], option)
                for member in order[position:behind] if shop.option_time[chosen] else order[:0]:
                    turns = _take_turn(shop, fixed, option, timing, member, turns)
                position = behind
                continue
        turns = _pass_pin(phases, shop, fixed, option, timing, machine, turns)
    return turns


@part
def _hold_people(phases: PhaseTables, fixed: Commitments, timing: Timing, option: int) -> int:
    """For a pinned step. Returns for how long they are wanted elsewhere."""
    slot, work, people = fixed.slots[option], phases.works[phases.options[option].work], timing.partial.phased
    lacking = 0
    for phase in range(2):
        needs = phases.needs[work.runners : work.end] if phase else phases.needs[work.setters : work.runners]
        begin = (slot.run_start if work.apart else slot.start) if phase else slot.held_from
        end = slot.end if phase else slot.held_until
        lacking += max(begin, min(end, free_from(needs, people.levels, people.bounds, begin, end, 1))) - begin
        take(needs, people.levels, people.bounds, begin, end)
    return lacking


@inlined
def _leaves_pin_alone(
    phases: PhaseTables,
    shop: Shop,
    fixed: Commitments,
    order: np.ndarray,
    option: np.ndarray,
    timing: Timing,
    position: int,
) -> bool:
    slot, chosen = timing.partial.phased.slots[order[position]], option[order[position]]
    machine = shop.option_machine[chosen]
    if slot.has_joined or timing.next_pin[machine] == fixed.first_pin[machine + 1]:
        return True
    pinned = fixed.pins[timing.next_pin[machine]]
    own = fixed.of[pinned]
    if slot.end > own.start:
        return False
    changeover = changeover_time(shop.rules, set_up_after(shop.rules, chosen), option[pinned])
    if not _changeover_lacks(phases, shop, fixed, timing, option[pinned], slot.end, changeover, False):
        return True
    return has_detour(shop, fixed, order, option, position, own.start - slot.end)


@part
def _changeover_lacks(
    phases: PhaseTables, shop: Shop, fixed: Commitments, timing: Timing, option: int, free: int, time: int, takes: bool
) -> int:
    """By how much it would make a pinned step late. Its setters are needed for longer than was kept free, if at all."""
    slot, people = fixed.slots[option], timing.partial.phased
    work: Record = phases.works[phases.options[option].work]
    clocks, spans, clock = shop.clocks, shop.spans, work.changeover_clock
    late = max(0, done(clocks, spans, clock, free, time) - slot.start)
    if late or not work.apart or time <= slot.changeover:
        return late
    setters, by_then = phases.needs[work.setters : work.runners], passed(clocks, spans, clock, slot.start)
    begin, end = resumed(clocks, spans, clock, by_then - time), resumed(clocks, spans, clock, by_then - slot.changeover)
    if not (slot.setup or slot.changeover):
        end = done(clocks, spans, clock, begin, time)
    late = min(end, free_from(setters, people.levels, people.bounds, begin, end, 1)) - begin
    if takes and not late:
        take(setters, people.levels, people.bounds, begin, end)
    return late


@inlined
def _pass_pin(
    phases: PhaseTables, shop: Shop, fixed: Commitments, option: np.ndarray, timing: Timing, machine: int, turns: int
) -> int:
    """With all of its load, which other steps may then join."""
    partial, first = timing.partial, fixed.pins[timing.next_pin[machine]]
    chosen, free = option[first], partial.machine_free[machine]
    pin, changeover = fixed.slots[chosen], changeover_time(shop.rules, partial.set_up[machine], chosen)
    timing.totals[MISSED] += _changeover_lacks(phases, shop, fixed, timing, chosen, free, changeover, True)
    partial.machine_free[machine], partial.set_up[machine] = pin.end, set_up_after(shop.rules, chosen)
    partial.changeover[0] += changeover
    partial.phased.last[machine] = first
    while next_pin_start(fixed, timing, machine) == pin.start:
        pinned = fixed.pins[timing.next_pin[machine]]
        partial.phased.slots[pinned] = fixed.slots[option[pinned]]
        turns = _take_turn(shop, fixed, option, timing, pinned, turns)
        timing.next_pin[machine] += 1
    return turns


@inlined
def _place_pinned(
    phases: PhaseTables, shop: Shop, fixed: Commitments, timing: Timing, operation: int, chosen: int
) -> None:
    partial = timing.partial
    ready = open_slot(phases, partial.phased, operation, chosen).earliest
    run_from = last_box_allows(phases, shop, partial.phased, operation, chosen)
    partial.phased.slots[operation] = fixed.slots[chosen]
    slot = partial.phased.slots[operation]
    timing.totals[MISSED] += max(0, ready - slot.start, run_from - slot.run_starts_at)
    record_step(phases, shop, partial, operation, chosen)
    # A pin that is missed counts as starting later, so that the order of starts is always one of precedence.
    partial.start[operation] = max(ready, slot.start)
    slot.ready, slot.first_box = max(ready, slot.ready), max(ready, slot.first_box)


@part
def _take_turn(shop: Shop, fixed: Commitments, option: np.ndarray, timing: Timing, operation: int, count: int) -> int:
    """There is no order within a load, so its steps count in the baseline's."""
    turns, slots, place = timing.queues.turns, timing.partial.phased.slots, count
    machine = shop.option_machine[option[operation]]
    for earlier in range(count - 1 if slots[operation].has_joined else -1, -1, -1):
        other = turns[at(earlier)]
        if shop.option_machine[at(option[at(other)])] == machine:
            is_mate = earlier >= len(fixed.running) and slots[other].start == slots[operation].start
            if not is_mate or fixed.of[other].rank <= fixed.of[operation].rank:
                break
            turns[place], place = other, earlier
    turns[place] = operation
    return count + 1
