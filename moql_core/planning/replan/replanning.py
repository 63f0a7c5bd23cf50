"""From an old plan and today's shop to the shop that a replan solves: one with a baseline, and frozen work pinned."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from ...analysis.fronts.first_plan import times_vary
from ...model.errors import InputError
from ...model.plan.baseline import baseline_schedule
from ...model.plan.objectives import EXPECTED_TARDINESS, MAKESPAN, MOVED, TARDINESS, ObjectivePair
from ...model.plan.schedule import Schedule
from ...model.shop.editing import with_finer_ticks, with_operations, with_pins, without_baseline
from ...model.shop.instance import Instance, Pin
from ...model.timing.pins import Conflict, PinError, pin_conflicts
from .freeze_time import Freeze, freeze_ticks
from .freezing import frozen
from .matching import Matching, match
from .people import staffed_by
from .shop_changes import Change, Kind, shop_changes


@dataclass(frozen=True, eq=False)
class Replanning:
    """`instance` is the shop to solve. The operations in `conflicts` cannot keep their place, and are free in it."""

    instance: Instance
    matching: Matching
    changes: list[Change]
    conflicts: list[Conflict]
    frozen_until: int
    """In working time."""

    def check(self) -> None:
        """Refuse to go on unless every pin, and the whole freeze, can hold."""
        if self.conflicts:
            raise PinError(self.instance, self.conflicts)


def replanning(plan: Schedule, shop: Instance, freeze: Freeze = None) -> Replanning:
    matching = _matched(plan, without_baseline(shop))
    if not matching.operations:
        cause = (
            f"no operation of {shop.name} is in the old plan of {plan.instance.name}: they are matched by job and step"
        )
        raise InputError(cause)
    shop, changes = matching.shop, shop_changes(matching)
    conflicts, until = pin_conflicts(shop), freeze_ticks(shop, freeze)
    if conflicts:
        pins = {each.operation: shop.operations[each.operation].pin for each in conflicts}
        matching = replace(matching, shop=with_pins(shop, {k: pin and Pin(pin.machine) for k, pin in pins.items()}))
    instance = matching.shop_with_baseline
    if freeze is not None:
        held, broken = frozen(matching, until)
        instance, conflicts = with_pins(instance, held), conflicts + broken
    if (
        all(change.kind is Kind.FINISHED for change in changes)
        and _was_on_time(matching)
        and baseline_schedule(instance)
    ):
        instance = replace(instance, as_planned=True)
    return Replanning(instance, matching, changes, conflicts, until)


def usual_objectives(instance: Instance, on_paper: bool = False) -> ObjectivePair:
    """Tardiness, since a count of late orders would give up on one that is late anyway."""
    if not TARDINESS.applies_to(instance):
        return MOVED, MAKESPAN
    return MOVED, EXPECTED_TARDINESS if times_vary(instance) and not on_paper else TARDINESS


def _was_on_time(matching: Matching) -> bool:
    """Without dates, nothing says that finished steps were not early, unless their time has been closed off."""
    kept = set(matching.operations.values())
    return all(matching.is_over(index) for index in range(len(matching.placements)) if index not in kept)


def _matched(plan: Schedule, shop: Instance) -> Matching:
    matching = match(plan, shop)
    factor = matching.clock.ratio.denominator
    if factor > 1 and not (shop.unit or plan.instance.unit):  # Or the baseline's starts could fall between ticks.
        matching = replace(matching, shop=with_finer_ticks(shop, factor))
    return _with_work_by_its_own_people(_with_work_on_its_own_machine(matching))


def _with_work_by_its_own_people(matching: Matching) -> Matching:
    """Nor does a file say who is on the work in progress. It is those of the baseline, if they all can be."""
    shop, operations = matching.shop, list(matching.shop.operations)
    for index in shop.begun if shop.has_phases else ():
        (mode,), was = operations[index].modes, matching.baseline.get(index)
        if was and was.crew and was.machine == mode.machine:
            load = [k for k in shop.begun if operations[k].modes[0].machine == mode.machine]
            for k in load:
                operations[k] = replace(operations[k], modes=(staffed_by(shop.operations[k].modes[0], was.crew),))
    if operations != list(shop.operations):
        with suppress(InputError):
            return replace(matching, shop=with_operations(shop, operations))
    return matching


def _with_work_on_its_own_machine(matching: Matching) -> Matching:
    """A file names only the pool on which work is in progress. Which machine of it that is, the baseline knows."""
    shop, operations = matching.shop, list(matching.shop.operations)
    running = {operations[index].modes[0].machine: index for index in shop.work_in_progress}
    for index in shop.work_in_progress:
        machine, wanted = operations[index].modes[0].machine, matching.baseline.get(index, (None,))[0]
        if wanted is None or wanted == machine or not _are_one_pool(matching, machine, wanted):
            continue
        other = running.get(wanted)
        if other is not None and matching.baseline.get(other, (None,))[0] == wanted:
            continue
        if operations[index].pin or (other is not None and operations[other].pin):
            continue
        del running[machine]
        for each, own in ((index, wanted), (other, machine)):
            if each is not None:
                running[own] = each
                operations[each] = replace(operations[each], modes=(operations[each].modes[0]._replace(machine=own),))
    return (
        replace(matching, shop=with_operations(shop, operations)) if operations != list(shop.operations) else matching
    )


def _are_one_pool(matching: Matching, one: int, other: int) -> bool:
    """Named as a pool's machines are, and alike for all the work that has not begun."""
    shop = matching.shop
    stems = {re.sub(r" \d+$", "", shop.machines[machine].name) for machine in (one, other)}
    waiting = (operation.durations for operation in shop.operations if not operation.in_progress)
    return len(stems) == 1 and all(times.get(one) == times.get(other) for times in waiting)
