"""A plan laid out one operation at a time, each where it first fits. The freeze and a replan's search share it."""

from __future__ import annotations

from ..plan.placements import Placement
from ..shop.editing import with_pins
from ..shop.instance import Instance
from .alone import machines_for
from .layout import Gap, Layout
from .pins import booked_pins


def add(layout: Layout, index: int) -> None:
    """On its machine in the baseline and no sooner than there, as far as that can be."""
    operation = layout.instance.operations[index]
    was, machines = operation.planned, machines_for(operation)
    machines = [machine for machine in machines if was and machine == was.machine] or machines
    start, machine = min((layout.earliest(index, each, was.start if was else 0), each) for each in machines)
    layout.book(index, machine, start)


def add_predecessors(layout: Layout, index: int) -> None:
    """All that an operation follows and that has no time yet, such as a new step, each after its own predecessors."""
    path = [index]
    while path:
        before = next((each for each in layout.instance.predecessors[path[-1]] if each not in layout.placed), None)
        if before is not None:
            path.append(before)
        elif (done := path.pop()) != index:
            add(layout, done)


def first_fit_plan(instance: Instance, detours_first: bool = False) -> list[Placement]:
    """Every operation's place, in the very way that the freeze laid them out.

    Frozen work is added in its turn, like all of the baseline's. Only the planner's own pins may yet be missed.
    With `detours_first`, all pins are booked at the outset, and then the work that their changeovers need.
    """
    operations = instance.operations
    thawed = {index: None for index, each in enumerate(operations) if each.pin and each.pin.frozen}
    layout, _ = booked_pins(instance if detours_first else with_pins(instance, thawed))
    for machine in range(len(instance.machines)) if detours_first else ():
        _add_detours(layout, machine)
    ranks = {index: each.planned.rank for index, each in enumerate(operations) if each.planned}
    pinned = sorted(instance.pinned_starts, key=instance.pinned_starts.__getitem__)
    unsettled = {index for index in pinned if index in layout.placed and not operations[index].in_progress}
    for index in (*sorted(ranks, key=ranks.__getitem__), *pinned, *instance.precedence_order):
        add_predecessors(layout, index)
        if index in instance.feeders and index in unsettled:
            unsettled.remove(index)
            layout.remove(index)  # Only now is it known when its last box comes.
        if index in layout.placed:
            continue
        if (pin := operations[index].pin) and pin.start is not None:
            layout.book(index, pin.machine, pin.start)
        else:
            add(layout, index)
    return [layout.placed[index] for index in range(len(operations))]


def _add_detours(layout: Layout, machine: int) -> None:
    for ahead, pinned, _ in layout.cramped(machine):
        start = ahead.end if ahead else 0
        for index in layout.quickest_way(machine, ahead and ahead.operation, pinned)[1]:
            add_predecessors(layout, index)
            if index not in layout.placed:
                start = layout.book(index, machine, layout.earliest(index, machine, start, Gap.OPEN)).start
