"""The freeze: work that the baseline starts soon keeps its machine, its start and its people."""

from __future__ import annotations

from ...model.plan.people import people_of
from ...model.shop.instance import Pin
from ...model.timing.first_fit import add, add_predecessors
from ...model.timing.layout import Attempt, Fit, Gap
from ...model.timing.pins import Conflict, booked_pins
from ...text.phrases import start_text
from .matching import Matching


def frozen(matching: Matching, until: int) -> tuple[dict[int, Pin], list[Conflict]]:
    """The pins for what starts before the working time `until`, and the operations that cannot keep their place.

    Those slide, in the baseline's order, and may push others. Work in progress and the planner's pins come first.
    """
    baseline, old, layout = matching.baseline, matching.plan.instance, booked_pins(matching.shop_with_baseline)[0]
    pins, conflicts = {}, []
    for index in [index for index in baseline if _is_frozen(matching, index, until) and index not in layout.placed]:
        was, placed = baseline[index], matching.placements[matching.operations[index]]
        add_predecessors(layout, index)
        cause, other = _lost_cause(matching, index), None
        # What is added later may still go between it and the next pin.
        if not cause and was.machine is not None:
            found = layout.fit(Attempt((index,), was.machine, was.start, after=Gap.OPEN, crew=was.crew))
            if not isinstance(found, Fit):
                cause, other = found.cause(layout.instance), found.other
        if cause:
            place = f"{old.machines[placed.machine].name} at {start_text(old, placed.start)}"
            conflicts.append(Conflict(index, f"it is frozen on {place}, but {cause}", other))
        elif was.machine is not None:
            pins[index] = Pin(was.machine, was.start, frozen=True)
        if index in layout.placed:
            continue
        if index in pins:
            layout.book(index, pins[index].machine, was.start)
        else:
            add(layout, index)
    return pins, conflicts


def _is_frozen(matching: Matching, index: int, until: int) -> bool:
    placed = matching.placements[matching.operations[index]]
    return matching.baseline[index].start < until or matching.clock.elapsed(placed.start) < 0


def _lost_cause(matching: Matching, index: int) -> str:
    """Why its place in the baseline is no place in the new shop, whatever else is planned."""
    shop, was, placed = matching.shop, matching.baseline[index], matching.placements[matching.operations[index]]
    operation = shop.operations[index]
    if was.machine not in operation.durations:
        return "that machine can no longer do it"
    if operation.pin and operation.pin.machine != was.machine:
        return f"it is pinned to {shop.machines[operation.pin.machine].name}"
    people = people_of(matching.plan.instance, placed)
    if shop.has_phases and was.crew is None and (people.setup_by or people.run_by):
        return "it needs other people now"
    if matching.clock.elapsed(placed.start) < 0:
        return "that time has passed, and it is not in progress"
    return "" if matching.clock.is_same_start(placed.start, was.start) else "the shop is closed then"
