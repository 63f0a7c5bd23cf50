"""Two plans side by side: which operations moved or only slid, and which orders gained or lost."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from ...analysis.explain.elapsed import elapsed_start, elapsed_times
from ...analysis.explain.lateness import outcomes
from ...model.plan.people import People, people_of
from ...model.plan.placements import Placement, moved_operations
from ...model.plan.schedule import Schedule
from ...text.phrases import when
from .matching import Matching, match


class Delay(NamedTuple):
    """How much later something is, in the new shop's ticks, and negative if it is sooner.

    `elapsed` counts closed time, and so also tells apart two dates with no working time between them.
    """

    working: float = 0
    elapsed: float = 0


class Was(NamedTuple):
    """An operation in the old plan. `machine` is its position in the new shop, and None if that has it no longer."""

    machine: int | None
    machine_name: str
    start: datetime | int | float
    start_delay: Delay
    end_delay: Delay
    people: People | None = None
    """Who did it, if others do now."""


class Difference(NamedTuple):
    """An operation of the new plan. `was` is None for new work."""

    operation: int
    now: Placement
    was: Was | None = None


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
    ending_later: list[Difference]
    """They start as planned, or are under way, and end later."""
    new: list[Difference]
    gained: list[OrderDifference]
    lost: list[OrderDifference]
    restaffed: list[Difference]
    """Only their people are others."""

    @property
    def with_other_people(self) -> int:
        """How many operations other people do, whatever else is different."""
        changed = *self.moved, *self.slid, *self.ending_later, *self.restaffed
        return sum(bool(each.was and each.was.people) for each in changed)


def differences(old: Schedule, new: Schedule, matching: Matching | None = None) -> Differences:
    """Of any two plans of a shop, also from different days. Give a `matching` if one is at hand."""
    matching = matching or match(old, new.instance)
    placements = new.placements()
    moved = moved_operations(matching.shop_with_baseline, placements)
    found = _sorted_out(new, dict(_in_old_plan(new, matching)), set(moved))
    for order in sorted(_orders(old, new, matching), key=lambda order: -abs(order.delay)):
        if order.delay:
            (found.lost if order.delay > 0 else found.gained).append(order)
    return found


def differences_from_own_baseline(plan: Schedule) -> Differences:
    """For a replan whose old plan is not at hand. Its shop says where each operation was, but nothing of the orders."""
    shop, placements, was = plan.instance, plan.placements(), {}
    for index, (operation, now) in enumerate(zip(shop.operations, placements, strict=True)):
        if old := operation.planned:
            name = "a machine that is gone" if old.machine is None else shop.machines[old.machine].name
            start, end = now.start - old.start, now.end - old.end
            date = when(shop, elapsed_start(shop, old.start))
            people = None
            if old.crew and now.phases and old.machine is not None:
                phases = now.phases._replace(work=now.phases.work._replace(crew=old.crew))
                people = _if_others(
                    people_of(shop, now._replace(machine=old.machine, phases=phases)), people_of(shop, now)
                )
            was[index] = Was(old.machine, name, date, Delay(start, start), Delay(end, end), people)
    return _sorted_out(plan, was, set(moved_operations(shop, placements)))


def _sorted_out(plan: Schedule, old: dict[int, Was], moved: set[int]) -> Differences:
    found = Differences([], [], [], [], [], [], [])
    for index, now in sorted(enumerate(plan.placements()), key=lambda pair: pair[1].start):
        was = old.get(index)
        difference = Difference(index, now, was)
        # Work in progress began before the plan did, so it can only be said to be early.
        is_under_way = plan.instance.operations[index].in_progress
        if was is None:
            found.new.append(difference)
        elif index in moved:
            found.moved.append(difference)
        elif was.machine != now.machine or (was.start_delay.elapsed < 0 if is_under_way else was.start_delay.elapsed):
            found.slid.append(difference)
        elif was.end_delay.elapsed > 0:
            found.ending_later.append(difference)
        elif was.people:
            found.restaffed.append(difference)
    return found


def _in_old_plan(new: Schedule, matching: Matching) -> Iterator[tuple[int, Was]]:
    old, clock, placements = matching.plan.instance, matching.clock, new.placements()
    before, after = elapsed_times(old, matching.placements), elapsed_times(new.instance, placements)
    for index, old_index in matching.operations.items():
        was, now = matching.placements[old_index], placements[index]
        start, end = clock.delay(was.start, now.start), clock.delay(was.end, now.end, is_end=True)
        delays = Delay(start, start), Delay(end, end)
        if clock.has_dates:
            delays = (
                Delay(start, after[index].start - clock.on_new_clock(before[old_index].start)),
                Delay(end, after[index].end - clock.on_new_clock(before[old_index].end)),
            )
        date = when(old, before[old_index].start)
        people = _if_others(people_of(old, was), people_of(new.instance, now))
        yield index, Was(matching.baseline[index].machine, old.machines[was.machine].name, date, *delays, people)


def _if_others(was: People, now: People) -> People | None:
    """Nobody is told that a setup which is over needs no setter any more."""
    is_same = set(was.run_by) == set(now.run_by) and set(now.setup_by) in (set(), set(was.setup_by))
    return None if is_same else was


def _orders(old: Schedule, new: Schedule, matching: Matching) -> list[OrderDifference]:
    before, after, clock = outcomes(old), outcomes(new), matching.clock
    return [
        OrderDifference(
            now,
            clock.on_new_clock(before[was].done),
            after[now].done,
            clock.length(before[was].late_by),
            after[now].late_by,
        )
        for now, was in matching.jobs.items()
    ]
