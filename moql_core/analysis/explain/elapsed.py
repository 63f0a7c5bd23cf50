"""A schedule on the wall clock. Working time cannot tell Friday's close from Sunday; elapsed time can."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...model.plan.placements import Placement, once_a_plan, ready_for
from ...model.shop.instance import Instance


class Elapsed(NamedTuple):
    """A placement's times in ticks since the plan's start, closed time included."""

    start: int
    end: int
    ready: int


@once_a_plan
def elapsed_times(instance: Instance, placements: Sequence[Placement]) -> list[Elapsed]:
    """By operation. Without a calendar they are its working times."""
    if not instance.calendar:
        return [Elapsed(placed.start, placed.end, placed.ready) for placed in placements]
    times, opening = [Elapsed(0, 0, 0)] * len(placements), instance.calendar.timeline.resumed
    for index in instance.precedence_order:
        placed, wait = placements[index], instance.operations[index].wait
        if phases := placed.phases:
            start, end = phases.starts_at, phases.ends_at
        else:
            start, end = opening(placed.start), instance.elapsed_end(placed.start, placed.end)
        if start >= end and not wait:
            start = end = _sign_off(instance, placements, times, index)
        times[index] = Elapsed(start, end, end + wait)
    return times


def elapsed_start(instance: Instance, tick: int) -> int:
    """For something that starts at a working time: a shift's close counts as the next one's opening."""
    return instance.calendar.timeline.resumed(tick) if instance.calendar else tick


def elapsed_finish(instance: Instance, tick: int) -> int:
    return instance.calendar.timeline.reached(tick) if instance.calendar else tick


def _sign_off(instance: Instance, placements: Sequence[Placement], times: list[Elapsed], index: int) -> int:
    """A step that takes no time must not make Friday's order Monday's.

    It waits for the shop to open only after a wait or a release, and not past a due date that its order meets.
    """
    placed, (ready, before) = placements[index], ready_for(instance, placements, index)
    soonest = max([elapsed_finish(instance, placed.start), *(times[k].ready for k in instance.predecessors[index])])
    opening, due = elapsed_start(instance, placed.start), instance.elapsed_due(instance.jobs[placed.job])
    follows_work = before is not None and ready == placed.start and not instance.operations[before].wait
    return soonest if follows_work or (due is not None and soonest <= due < opening) else opening
