"""When an operation can start. Every kernel that places one asks here.

A function that takes `rules` or `phases` by itself is compiled without them for a shop that has none.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .arrays import copy
from .clocks import after_wait, finish
from .compiling import at, inlined, part
from .links import links_into
from .phases.slots import clear_phased, gather, new_phased, open_slot, pass_on, take_slot, time_slot
from .phases.tables import NONE, PhaseTables
from .references import by_reference
from .resources import past_absence, take_units, units_free_for
from .scoring import Result
from .shop import Shop
from .shop_rules import NOT_SET_UP, ShopRules


@by_reference
class PartialSchedule(NamedTuple):
    """The operations placed so far. A start may lie in closed time: the operation claims its machine from then."""

    start: np.ndarray
    end: np.ndarray  # With phases a second half follows: the elapsed times that `Shop.deadlines` are for.
    ready: np.ndarray  # The end, plus any wait. Kept only in a shop with rules.
    job_ready: np.ndarray  # By job: when its next step can go on, and in the end its completion.
    machine_free: np.ndarray
    set_up: np.ndarray  # By machine.
    unit_free: np.ndarray
    changeover: np.ndarray  # The total so far.
    phased: Any  # A Phased in a shop with phases, and otherwise None.


def new_partial_schedule(shop: Shop) -> PartialSchedule:
    start, ready = np.zeros((2, len(shop.job)), np.int64)
    end, phased = np.zeros(len(start) * (2 if shop.phases else 1), np.int64), shop.phases and new_phased(shop.phases)
    machine_free, set_up = np.zeros((2, shop.machines), np.int64)
    unit_free, changeover = np.zeros(shop.rules.units if shop.rules else 0, np.int64), np.zeros(1, np.int64)
    return PartialSchedule(start, end, ready, shop.release.copy(), machine_free, set_up, unit_free, changeover, phased)


@inlined
def earliest_span(shop: Shop, clock: int, duration: int, job_ready: int, machine_ready: int) -> tuple[int, int]:
    """The start rule: as soon as the job and the machine are both ready. Returns the start and the end."""
    start = max(job_ready, machine_ready)
    return start, finish(shop, clock, start, duration)


@inlined
def ready_after_links(rules: ShopRules | None, ready: np.ndarray, operation: int, chain_ready: int) -> int:
    """A job is ready for a step once the step is released and all its predecessors are done."""
    if rules is None:
        return chain_ready
    if rules.has_links:
        chain_ready = max(chain_ready, rules.release[at(operation)])
        for link in links_into(rules, operation):
            chain_ready = max(chain_ready, ready[at(rules.leaders[at(link)])])
    return chain_ready


@inlined
def changeover_time(rules: ShopRules | None, set_up: int, option: int) -> int:
    if rules is None:
        return 0
    return rules.changeovers[at(set_up + rules.option_family[at(option)])]


@inlined
def set_up_after(rules: ShopRules | None, option: int) -> int:
    if rules is None:
        return NOT_SET_UP
    return rules.option_set_up[at(option)]


@inlined
def ready_after_changeover(shop: Shop, option: int, machine_free: int, set_up: int) -> int:
    """A machine is ready for a step once it is free and set up. It does not wait for the job to do that."""
    return finish(shop, shop.option_machine[at(option)], machine_free, changeover_time(shop.rules, set_up, option))


@inlined
def clock_of(rules: ShopRules | None, option: int, machine: int) -> int:
    if rules is None:
        return machine
    return rules.option_clock[at(option)]


@inlined
def span_from(
    phases: PhaseTables | None,
    shop: Shop,
    partial: PartialSchedule,
    operation: int,
    option: int,
    machine_free: int,
    set_up: int,
) -> tuple[int, int]:
    """Where an operation would lie if its machine were free at that time, with that set-up."""
    if phases is not None:
        open_slot(phases, partial.phased, operation, option)
        changeover = changeover_time(shop.rules, set_up, option)
        return time_slot(phases, shop, partial.phased, operation, option, machine_free, changeover)
    ready = ready_after_links(shop.rules, partial.ready, operation, partial.job_ready[at(shop.job[at(operation)])])
    duration = shop.option_time[at(option)]
    if duration == 0:
        return ready, ready
    ready = max(ready, units_free_for(shop.rules, partial.unit_free, operation))
    clock = clock_of(shop.rules, option, shop.option_machine[at(option)])
    start, end = earliest_span(shop, clock, duration, ready, ready_after_changeover(shop, option, machine_free, set_up))
    return _clear_of_absences(shop.rules, shop, partial, operation, option, start, end)


@inlined
def _clear_of_absences(
    rules: ShopRules | None, shop: Shop, partial: PartialSchedule, operation: int, option: int, start: int, end: int
) -> tuple[int, int]:
    if rules is None:
        return start, end
    return _past_absences(rules, shop, partial, operation, option, start, end) if len(rules.absences) else (start, end)


@part
def _past_absences(
    rules: ShopRules, shop: Shop, partial: PartialSchedule, operation: int, option: int, start: int, end: int
) -> tuple[int, int]:
    while True:
        later = past_absence(rules, partial.unit_free, operation, start, end)
        if later == start:
            return start, end
        start, end = earliest_span(shop, rules.option_clock[option], shop.option_time[option], later, later)


@inlined
def next_span(shop: Shop, partial: PartialSchedule, operation: int, option: int) -> tuple[int, int]:
    """Where an operation would lie behind all that is placed."""
    machine = at(shop.option_machine[at(option)])
    return span_from(
        shop.phases, shop, partial, operation, option, partial.machine_free[machine], partial.set_up[machine]
    )


@inlined
def least_end(phases: PhaseTables, shop: Shop, partial: PartialSchedule, option: int) -> int:
    """No operation that takes time can end sooner in this option. It spares the clocks those that cannot win."""
    own = phases.options[at(option)]
    attended = own.setup if phases.works[at(own.work)].unattended else own.setup + own.run
    return partial.machine_free[at(shop.option_machine[at(option)])] + (attended if own.kind == NONE else 0)


@inlined
def clear(shop: Shop, partial: PartialSchedule) -> None:
    copy(shop.release, partial.job_ready)
    partial.machine_free[:] = 0
    _clear_rules(shop.rules, shop.phases, partial)


@inlined
def _clear_rules(rules: ShopRules | None, phases: PhaseTables | None, partial: PartialSchedule) -> None:
    if rules is not None:
        copy(rules.first_set_up, partial.set_up)
        partial.unit_free[:] = 0
        partial.changeover[0] = 0
    if phases is not None:
        copy(phases.first_free, partial.machine_free)
        clear_phased(phases, partial.phased)


@inlined
def append(phases: PhaseTables | None, shop: Shop, partial: PartialSchedule, operation: int, option: int) -> None:
    start, end = next_span(shop, partial, operation, option)
    if phases is not None:
        occupy_slot(phases, shop, partial, operation, option)
        record_step(phases, shop, partial, operation, option)
        return
    if end > start:
        occupy_machine(shop.rules, partial, shop.option_machine[at(option)], option, end)
    record(shop, partial, operation, start, end, after_wait(shop, operation, start, end))


@inlined
def append_load(
    phases: PhaseTables, shop: Shop, partial: PartialSchedule, order: np.ndarray, option: np.ndarray, position: int
) -> int:
    """Place the step at a position, with all that join it. Returns the position behind them."""
    end, first = gather(phases, partial.phased, order, option, position), order[at(position)]
    chosen = option[at(first)]
    machine = at(shop.option_machine[at(chosen)])
    changeover = changeover_time(shop.rules, partial.set_up[machine], chosen)
    time_slot(phases, shop, partial.phased, first, chosen, partial.machine_free[machine], changeover)
    place_load(phases, shop, partial, order[position:end], option)
    return end


@inlined
def place_load(
    phases: PhaseTables, shop: Shop, partial: PartialSchedule, members: np.ndarray, option: np.ndarray
) -> None:
    """The slot of the first is timed."""
    slots, first = partial.phased.slots, members[0]
    occupy_slot(phases, shop, partial, first, option[at(first)])
    for operation in members:
        if operation != first:
            slots[at(operation)] = slots[at(first)]
            slots[at(operation)].changeover, slots[at(operation)].has_joined = 0, 1
        record_step(phases, shop, partial, operation, option[at(operation)])


@inlined
def occupy_slot(phases: PhaseTables, shop: Shop, partial: PartialSchedule, operation: int, option: int) -> None:
    """Take the machine and the crew for a slot that is timed."""
    if shop.option_time[at(option)]:
        slot, machine = partial.phased.slots[at(operation)], at(shop.option_machine[at(option)])
        partial.machine_free[machine], partial.set_up[machine] = slot.end, set_up_after(shop.rules, option)
        partial.changeover[0] += slot.changeover
        take_slot(phases, partial.phased, operation, option)


@inlined
def record_step(phases: PhaseTables, shop: Shop, partial: PartialSchedule, operation: int, option: int) -> None:
    """Note an operation's slot for its job."""
    slot = partial.phased.slots[at(operation)]
    partial.end[at(len(shop.job) + operation)] = pass_on(phases, shop, partial.phased, operation, option)
    partial.start[at(operation)], partial.end[at(operation)] = slot.start, slot.end
    partial.ready[at(operation)] = slot.ready
    partial.job_ready[at(shop.job[at(operation)])] = (
        slot.first_box if phases.steps[at(operation)].feeds_next else slot.ready
    )


@inlined
def occupy_machine(rules: ShopRules | None, partial: PartialSchedule, machine: int, option: int, end: int) -> None:
    partial.machine_free[at(machine)] = end
    if rules is not None:
        partial.changeover[0] += changeover_time(rules, partial.set_up[at(machine)], option)
        partial.set_up[at(machine)] = rules.option_set_up[at(option)]


@inlined
def record(shop: Shop, partial: PartialSchedule, operation: int, start: int, end: int, ready: int) -> None:
    """Note an operation's place for its job and its resources. The caller notes it for the machine."""
    partial.start[at(operation)], partial.job_ready[at(shop.job[at(operation)])] = start, ready
    if shop.timed:
        partial.end[at(operation)] = end
    _record_rules(shop.rules, partial, operation, start, end, ready)


@inlined
def _record_rules(
    rules: ShopRules | None, partial: PartialSchedule, operation: int, start: int, end: int, ready: int
) -> None:
    if rules is not None:
        partial.ready[at(operation)] = ready
        if rules.has_needs:
            take_units(rules, partial.unit_free, operation, start, end)


@inlined
def result_of(partial: PartialSchedule) -> Result:
    return Result(partial.job_ready, partial.end, partial.changeover[0])
