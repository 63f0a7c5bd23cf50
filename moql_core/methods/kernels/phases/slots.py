"""Timing a step, or the steps of a load, behind all that is placed. A slot is opened, timed, and then taken."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import copy
from ..clocks import SHOP_CLOCK
from ..compiling import Record, at, inlined
from ..references import by_reference
from ..shop import NEVER, Shop
from .fitting import done, fit, passed, resumed, working
from .people import take
from .tables import LEVEL, NONE, SLOT, PhaseTables


@by_reference
class Phased(NamedTuple):
    """What a partial schedule keeps in a shop with phases."""

    slots: np.ndarray  # By operation.
    last: np.ndarray  # By machine: the operation whose slot is its latest load, or NONE.
    levels: np.ndarray
    bounds: np.ndarray


def new_phased(phases: PhaseTables) -> Phased:
    slots, last = np.zeros(len(phases.steps), SLOT), np.full(len(phases.first_free), NONE, np.int32)
    return Phased(slots, last, np.zeros(phases.first_level[-1], LEVEL), np.repeat(phases.first_level[:-1, None], 2, 1))


@inlined
def clear_phased(phases: PhaseTables, phased: Phased) -> None:
    phased.last[:] = NONE
    for resource in range(len(phased.bounds)):
        first, begin, end = (
            phased.bounds[resource, 0],
            phases.first_absence[resource],
            phases.first_absence[resource + 1],
        )
        phased.bounds[resource, 1] = first + end - begin
        copy(phases.absences[begin:end], phased.levels[first : first + end - begin])


@inlined
def open_slot(phases: PhaseTables, phased: Phased, operation: int, option: int) -> Record:
    slot, own = phased.slots[at(operation)], phases.options[at(option)]
    slot.earliest, slot.run_from = _earliest(phases, phased, operation), 0
    slot.setup, slot.run, slot.kind = own.setup, own.run, own.kind
    slot.room = phases.works[at(own.work)].capacity - phases.steps[at(operation)].size
    return slot


@inlined
def gather(phases: PhaseTables, phased: Phased, order: np.ndarray, option: np.ndarray, position: int) -> int:
    """Open the slot of the step at a position, for it and all that join it. Returns the position behind them."""
    first = order[at(position)]
    slot, end = open_slot(phases, phased, first, option[at(first)]), position + 1
    while slot.kind != NONE and end < len(order):
        operation = order[at(end)]
        own, step = phases.options[at(option[at(operation)])], phases.steps[at(operation)]
        if not own.joins or own.kind != slot.kind or step.size > slot.room:
            break
        for index in range(step.first_before, step.end_before):
            for member in range(position, end):
                if order[at(member)] == phases.before[at(index)].operation:
                    return end
        slot.earliest, slot.room = max(slot.earliest, _earliest(phases, phased, operation)), slot.room - step.size
        slot.setup, slot.run, end = max(slot.setup, own.setup), max(slot.run, own.run), end + 1
    return end


@inlined
def _earliest(phases: PhaseTables, phased: Phased, operation: int) -> int:
    step = phases.steps[at(operation)]
    earliest = step.release
    for index in range(step.first_before, step.end_before):
        before = phases.before[at(index)]
        slot = phased.slots[at(before.operation)]
        earliest = max(earliest, slot.first_box if before.feeds else slot.ready)
    return earliest


@inlined
def last_box_allows(phases: PhaseTables, shop: Shop, phased: Phased, operation: int, option: int) -> int:
    """The first moment, elapsed, for a run that must go on for a while after its last pieces have come."""
    step, own, lead = phases.steps[at(operation)], phases.options[at(option)], 0
    clock = phases.works[at(own.work)].run_clock_at
    for index in range(step.first_before, step.end_before if step.is_fed else 0):
        before = phases.before[at(index)]
        if before.feeds:
            arrives_at = phased.slots[at(before.operation)].ends_at + phases.steps[at(before.operation)].wait
            tail = phases.tails[at(own.first_tail + index - step.first_before)]
            lead = max(lead, passed(shop.clocks, shop.spans, clock, arrives_at) + tail - own.run)
    return resumed(shop.clocks, shop.spans, clock, lead) if lead else 0


@inlined
def time_slot(
    phases: PhaseTables, shop: Shop, phased: Phased, operation: int, option: int, machine_free: int, changeover: int
) -> tuple[int, int]:
    """Fill in the times of a slot that was just opened, and return its start and end. Nothing is taken yet.

    It joins its machine's latest load if that need not change for it.
    """
    slot, step = phased.slots[at(operation)], phases.steps[at(operation)]
    work = phases.works[at(phases.options[at(option)].work)]
    slot.changeover, slot.has_joined = changeover, 0
    if step.is_fed:
        slot.run_from = max(slot.run_from, last_box_allows(phases, shop, phased, operation, option))
    if step.begun != NONE:
        phased.slots[at(operation)] = phases.begun[at(step.begun)]
    elif slot.setup + slot.run == 0:
        slot.start = slot.run_start = slot.end = slot.earliest
        slot.run_starts_at = slot.ends_at = resumed(shop.clocks, shop.spans, SHOP_CLOCK, slot.earliest)
    elif slot.kind != NONE and _can_join(phased, work, slot, machine_free):
        taken = work.capacity - slot.room
        phased.slots[at(operation)] = phased.slots[at(phased.last[at(work.machine)])]
        slot.room, slot.changeover, slot.has_joined = slot.room - taken, 0, 1
    elif work.is_simple:
        slot.start = max(slot.earliest, machine_free + changeover, slot.run_from - slot.setup)
        slot.run_start = slot.run_starts_at = slot.start + slot.setup
        slot.end = slot.ends_at = slot.run_start + slot.run
    else:
        fit(shop.clocks, shop.spans, phases.needs, phased.levels, phased.bounds, work, slot, machine_free)
    return slot.start, slot.end


@inlined
def _can_join(phased: Phased, work: Record, slot: Record, machine_free: int) -> bool:
    last = phased.last[at(work.machine)]
    if last == NONE:
        return False
    load = phased.slots[at(last)]
    is_open = load.kind == slot.kind and load.end == machine_free and load.room >= work.capacity - slot.room
    is_ready = slot.earliest <= load.start and slot.run_from <= load.run_starts_at
    return is_open and is_ready and slot.setup <= load.setup and slot.run <= load.run


@inlined
def take_slot(phases: PhaseTables, phased: Phased, operation: int, option: int) -> None:
    """Hold the crew of a slot that takes time."""
    slot, work = phased.slots[at(operation)], phases.works[at(phases.options[at(option)].work)]
    phased.last[at(work.machine)] = operation
    for phase in range(2 if work.end > work.setters and not slot.has_joined else 0):
        needs = phases.needs[work.runners : work.end] if phase else phases.needs[work.setters : work.runners]
        begin = (slot.run_start if work.apart else slot.start) if phase else slot.held_from
        take(needs, phased.levels, phased.bounds, begin, slot.end if phase else slot.held_until)


@inlined
def pass_on(phases: PhaseTables, shop: Shop, phased: Phased, operation: int, option: int) -> int:
    """Note when the steps that follow can go on. Returns the elapsed time that must meet the due date, if any must."""
    slot, step, own = phased.slots[at(operation)], phases.steps[at(operation)], phases.options[at(option)]
    work = phases.works[at(own.work)]
    slot.ready = working(shop.clocks, shop.spans, slot.ends_at + step.wait) if step.wait else slot.end
    if step.feeds:
        made_at = done(shop.clocks, shop.spans, work.run_clock_at, slot.run_starts_at, own.first_box)
        slot.first_box = working(shop.clocks, shop.spans, made_at + step.wait)
    return slot.ends_at + step.wait if step.wait or (work.unattended and slot.run) else -NEVER
