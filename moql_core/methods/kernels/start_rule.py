"""When an operation can start. Every kernel that places one asks here.

A function that takes `rules` by itself is compiled to nothing for a shop that has none.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import copy
from .clocks import after_wait, finish
from .compiling import at, inlined
from .links import links_into
from .resources import past_absence, take_units, units_free_for
from .scoring import Result
from .shop import Shop
from .shop_rules import NOT_SET_UP, ShopRules


class PartialSchedule(NamedTuple):
    """The operations placed so far. A start may lie in closed time: the operation claims its machine from then."""

    start: np.ndarray
    end: np.ndarray
    ready: np.ndarray  # The end, plus any wait. Kept only in a shop with rules.
    job_ready: np.ndarray  # By job: when its next step can go on, and in the end its completion.
    machine_free: np.ndarray
    set_up: np.ndarray  # By machine.
    unit_free: np.ndarray
    changeover: np.ndarray  # The total so far.


def new_partial_schedule(shop: Shop) -> PartialSchedule:
    start, end, ready = np.zeros((3, len(shop.job)), np.int64)
    machine_free, set_up = np.zeros((2, shop.machines), np.int64)
    unit_free, changeover = np.zeros(shop.rules.units if shop.rules else 0, np.int64), np.zeros(1, np.int64)
    return PartialSchedule(start, end, ready, shop.release.copy(), machine_free, set_up, unit_free, changeover)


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
    shop: Shop, partial: PartialSchedule, operation: int, option: int, machine_free: int, set_up: int
) -> tuple[int, int]:
    """Where an operation would lie if its machine were free at that time, with that set-up."""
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
    while len(rules.absences):
        later = past_absence(rules, partial.unit_free, operation, start, end)
        if later == start:
            break
        start, end = earliest_span(shop, rules.option_clock[option], shop.option_time[option], later, later)
    return start, end


@inlined
def next_span(shop: Shop, partial: PartialSchedule, operation: int, option: int) -> tuple[int, int]:
    """Where an operation would lie behind all that is placed."""
    machine = at(shop.option_machine[at(option)])
    return span_from(shop, partial, operation, option, partial.machine_free[machine], partial.set_up[machine])


@inlined
def clear(shop: Shop, partial: PartialSchedule) -> None:
    copy(shop.release, partial.job_ready)
    partial.machine_free[:] = 0
    _clear_rules(shop.rules, partial)


@inlined
def _clear_rules(rules: ShopRules | None, partial: PartialSchedule) -> None:
    if rules is not None:
        copy(rules.first_set_up, partial.set_up)
        partial.unit_free[:] = 0
        partial.changeover[0] = 0


@inlined
def append(shop: Shop, partial: PartialSchedule, operation: int, option: int) -> None:
    start, end = next_span(shop, partial, operation, option)
    if end > start:
        occupy_machine(shop.rules, partial, shop.option_machine[at(option)], option, end)
    record(shop, partial, operation, start, end, after_wait(shop, operation, start, end))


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
