"""The freeze: work that the baseline starts soon keeps its machine and its start."""

from __future__ import annotations

from collections.abc import Iterator

from ..model.instance import Instance, Pin
from ..model.pins import Bookings, Conflict, booked_pins
from ..text.phrases import start_text
from .matching import Matching


def frozen(matching: Matching, until: int) -> tuple[dict[int, Pin], list[Conflict]]:
    """The pins for what starts before the working time `until`, and the operations that cannot keep their place.

    Those slide, in the baseline's order, and may push others. Work in progress and the planner's pins come first.
    """
    shop, baseline, old = matching.shop, matching.baseline, matching.plan.instance
    bookings, _ = booked_pins(shop)
    booked = {*shop.work_in_progress, *shop.pinned_starts}
    pins, conflicts = {}, []
    for index in [index for index in baseline if _is_frozen(matching, index, until) and index not in booked]:
        was, placed = baseline[index], matching.placements[matching.operations[index]]
        for before in _unbooked_before(shop, index, booked):
            _book_soonest(bookings, matching, before)
        cause, other = _lost_cause(matching, index), None
        if not cause and was.machine is not None:
            _, cause, other = bookings.obstacle(index, was.machine, was.start) or (0, "", None)
        if cause:
            place = f"{old.machines[placed.machine].name} at {start_text(old, placed.start)}"
            conflicts.append(Conflict(index, f"it is frozen on {place}, but {cause}", other))
        elif was.machine is not None:
            pins[index] = Pin(was.machine, was.start, frozen=True)
        if index not in booked:
            _book_soonest(bookings, matching, index)
            booked.add(index)
    return pins, conflicts


def _is_frozen(matching: Matching, index: int, until: int) -> bool:
    placed = matching.placements[matching.operations[index]]
    return matching.baseline[index].start < until or matching.clock.elapsed(placed.start) < 0


def _lost_cause(matching: Matching, index: int) -> str:
    """Why its place in the baseline is no place in the new shop, whatever else is planned."""
    shop, was, placed = matching.shop, matching.baseline[index], matching.placements[matching.operations[index]]
    operation = shop.operations[index]
    if was.machine not in dict(operation.options):
        return "that machine can no longer do it"
    if operation.pin and operation.pin.machine != was.machine:
        return f"it is pinned to {shop.machines[operation.pin.machine].name}"
    if matching.clock.elapsed(placed.start) < 0:
        return "that time has passed, and it is not in progress"
    return "" if matching.clock.is_same_start(placed.start, was.start) else "the shop is closed then"


def _unbooked_before(shop: Instance, index: int, booked: set[int]) -> Iterator[int]:
    """All that an operation follows and that has no time yet, such as a new step, each after its own predecessors."""
    path = [index]
    while path:
        before = next((each for each in shop.predecessors[path[-1]] if each not in booked), None)
        if before is not None:
            path.append(before)
        elif (done := path.pop()) != index:
            booked.add(done)
            yield done


def _book_soonest(bookings: Bookings, matching: Matching, index: int) -> None:
    """On its machine in the baseline and no sooner than there, as far as that can be."""
    operation, was = matching.shop.operations[index], matching.baseline.get(index)
    machines = [operation.pin.machine] if operation.pin else [machine for machine, _ in operation.options]
    machines = [machine for machine in machines if was and machine == was.machine] or machines
    start, machine = min((bookings.earliest(index, each, was.start if was else 0), each) for each in machines)
    bookings.book(index, machine, start)
