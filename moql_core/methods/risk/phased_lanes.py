"""The lanes of a shop with phases. They are timed one after another by the start rule, and so are fewer.

Unlike the decoder, it lets nobody use a gap and no step slip into a load, since a replay keeps the plan's order.
A step that cannot pause takes its planned time here.
"""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...model.shop.instance import Instance
from ..kernels.clocks import SHOP_CLOCK
from ..kernels.compiling import at, inlined, part
from ..kernels.phases.fitting import resumed
from ..kernels.phases.slots import gather, take_slot, time_slot
from ..kernels.phases.tables import NONE, PhaseTables
from ..kernels.references import by_reference
from ..kernels.shop import Shop
from ..kernels.start_rule import (
    PartialSchedule,
    changeover_time,
    clear,
    new_partial_schedule,
    record_step,
    set_up_after,
)
from .lanes import LANES, Lanes
from .tuning import ANNEALING

PHASED_LANES = ANNEALING.phased_lanes


@by_reference
class PhasedLanes(NamedTuple):
    """After a retiming, `partial` holds the planned lane, which is a valid schedule."""

    phases: PhaseTables
    partial: PartialSchedule
    first_unit: np.ndarray  # By resource.
    unit_free: np.ndarray  # In rising order within a resource.


def new_phased_lanes(instance: Instance, shop: Shop) -> PhasedLanes | None:
    if not shop.phases:
        return None
    first_unit = np.array(list(accumulate((each.count for each in instance.resources), initial=0)))
    return PhasedLanes(shop.phases, new_partial_schedule(shop), first_unit, np.zeros(first_unit[-1], np.int64))


@part
def retime_phased(shop: Shop, own: PhasedLanes, lanes: Lanes) -> int:
    """Each lane is repeated to fill the row. Returns the total changeover."""
    partial = own.partial
    for lane in range(PHASED_LANES - 1, -1, -1):
        clear(shop, partial)
        own.unit_free[:] = 0
        position = 0
        while position < len(lanes.order):
            position = _place_load(shop, own, lanes, position, lane)
        for chain in range(len(shop.release)):
            last = at(shop.first[chain + 1] - 1)
            for copy in range(lane, LANES, PHASED_LANES):
                lanes.ready[last, copy] = partial.ready[last]
    for operation in range(len(lanes.order)):
        lanes.starts[operation] = partial.start[operation]
    return partial.changeover[0]


@inlined
def _place_load(shop: Shop, own: PhasedLanes, lanes: Lanes, position: int, lane: int) -> int:
    """Returns the position behind it."""
    phases, partial, order = own.phases, own.partial, lanes.order
    end, first = gather(phases, partial.phased, order, lanes.option, position), order[at(position)]
    option, slot = lanes.option[at(first)], partial.phased.slots[at(first)]
    work = phases.works[at(phases.options[at(option)].work)]
    if lane and not work.no_pause:
        factor = np.float32(0)
        for member in order[position:end]:
            factor = max(factor, lanes.factors[lanes.first_factor[option] + lanes.draw[at(member)] + lane])
        slot.setup, slot.run = int(np.ceil(slot.setup * factor)), int(np.ceil(slot.run * factor))
    slot.kind, takes_time = NONE, shop.option_time[at(option)] > 0
    setters, runners = phases.needs[work.setters : work.runners], phases.needs[work.runners : work.end]
    free, changeover = (
        partial.machine_free[work.machine],
        changeover_time(shop.rules, partial.set_up[work.machine], option),
    )
    is_set, is_run = takes_time and slot.setup + changeover > 0, takes_time and (slot.run > 0 or not work.apart)
    free = max(free, _free_from(own, setters)) if is_set else free
    if is_run and work.apart and slot.setup:
        slot.run_from = resumed(shop.clocks, shop.spans, SHOP_CLOCK, _free_from(own, runners)) if len(runners) else 0
    elif is_run:
        slot.earliest = max(slot.earliest, _free_from(own, runners))
    time_slot(phases, shop, partial.phased, first, option, free, changeover)
    if takes_time:
        partial.machine_free[work.machine], partial.set_up[work.machine] = slot.end, set_up_after(shop.rules, option)
        partial.changeover[0] += changeover
        _hold(own, setters[: len(setters) * is_set], slot.held_until)
        _hold(own, runners[: len(runners) * is_run], slot.end)
        if not lane:  # Only this counts the people who are absent together with those at work.
            take_slot(phases, partial.phased, first, option)
    for member in order[position:end]:
        partial.phased.slots[at(member)] = partial.phased.slots[at(first)]
        record_step(phases, shop, partial, member, lanes.option[at(member)])
    return end


@inlined
def _free_from(own: PhasedLanes, needs: np.ndarray) -> int:
    free = 0
    for need in needs:
        free = max(free, own.unit_free[own.first_unit[need.resource] + need.units - 1])
    return free


@inlined
def _hold(own: PhasedLanes, needs: np.ndarray, until: int) -> None:
    for need in needs:
        for _ in range(need.units):
            unit = own.first_unit[need.resource]
            while unit + 1 < own.first_unit[need.resource + 1] and own.unit_free[unit + 1] < until:
                own.unit_free[unit], unit = own.unit_free[unit + 1], unit + 1
            own.unit_free[unit] = until


@inlined
def share_a_person(phases: PhaseTables, one: int, other: int) -> bool:
    """Of two options."""
    first, second = phases.works[phases.options[one].work], phases.works[phases.options[other].work]
    found = False
    for need in phases.needs[first.setters : first.end]:
        for theirs in phases.needs[second.setters : second.end]:
            found |= need.resource == theirs.resource
    return found
