"""Two plans side by side: which operations moved or only slid, and which orders gained or lost."""

from __future__ import annotations

from typing import NamedTuple

from ..model.checker import Placement, moved_operations
from ..model.schedule import Schedule
from .lateness import outcomes
from .matching import Matching, match


class Difference(NamedTuple):
    """An operation of the new plan. `was` is in the old shop's terms, and None for new work.

    `delay` is how much later it starts, in the new shop's working time, and is negative if it starts sooner.
    """

    operation: int
    now: Placement
    was: Placement | None = None
    delay: int = 0
    changes_machine: bool = False


class OrderDifference(NamedTuple):
    """An order of both plans. All times are the new shop's elapsed ticks: with dates, closed time counts."""

    job: int
    was_done: int
    done: int
    was_late_by: int
    late_by: int

    @property
    def delay(self) -> int:
        return self.done - self.was_done


class Differences(NamedTuple):
    """Operations come by their new start, and orders with the largest difference first."""

    moved: list[Difference]
    slid: list[Difference]
    """They keep their machine and their order, but not their start."""
    new: list[Difference]
    gained: list[OrderDifference]
    lost: list[OrderDifference]


def differences(old: Schedule, new: Schedule, matching: Matching | None = None) -> Differences:
    """The plans may be of different days' shops. Give the `matching` of a replanning to spare its being made again."""
    matching = matching or match(old, new.instance)
    placements = new.placements()
    moved = set(moved_operations(matching.shop_with_baseline, placements))
    found = Differences([], [], [], [], [])
    for index in sorted(range(len(placements)), key=lambda index: placements[index].start):
        now = placements[index]
        if index not in matching.operations:
            found.new.append(Difference(index, now))
            continue
        was, planned = matching.placements[matching.operations[index]], matching.baseline[index]
        difference = Difference(index, now, was, now.start - planned.start, now.machine != planned.machine)
        if index in moved:
            found.moved.append(difference)
        elif not (new.instance.operations[index].in_progress or matching.clock.is_same_start(was.start, now.start)):
            found.slid.append(difference)
    for order in sorted(_orders(old, new, matching), key=lambda order: -abs(order.delay)):
        if order.delay:
            (found.lost if order.delay > 0 else found.gained).append(order)
    return found


def _orders(old: Schedule, new: Schedule, matching: Matching) -> list[OrderDifference]:
    before, after, clock = outcomes(old), outcomes(new), matching.clock
    old_dates, new_dates = old.instance.calendar, new.instance.calendar

    def on_new_clock(elapsed: int) -> int:
        if old_dates and new_dates:
            return new_dates.elapsed(old_dates.moment(elapsed))
        working = clock.length(old_dates.timeline.open_before(elapsed) if old_dates else elapsed)
        return new_dates.timeline.reached(working) if new_dates else working

    return [
        OrderDifference(
            now, on_new_clock(before[was].done), after[now].done, clock.length(before[was].late_by), after[now].late_by
        )
        for now, was in matching.jobs.items()
    ]
