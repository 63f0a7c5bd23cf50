"""A schedule on the wall clock. Working time cannot tell Friday's close from Sunday; elapsed time can."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import time
from typing import NamedTuple

from ..model.checker import Placement, ready_for
from ..model.instance import Instance, Job


class Elapsed(NamedTuple):
    """A placement's times in ticks since the plan's start, closed time included."""

    start: int
    end: int
    ready: int


def elapsed_times(instance: Instance, placements: Sequence[Placement]) -> list[Elapsed]:
    """By operation. Without a calendar they are its working times."""
    times = [Elapsed(placed.start, placed.end, placed.ready) for placed in placements]
    if not instance.calendar:
        return times
    shop = instance.calendar.timeline
    for index, placed in enumerate(placements):
        wait, (_, before) = instance.operations[index].wait, ready_for(instance, placements, index)
        start, end = shop.resumed(placed.start), max(shop.resumed(placed.start), shop.reached(placed.end))
        follows = before is not None and not instance.operations[before].wait and placements[before].end == placed.end
        if before is not None and follows and not wait:
            # A sign-off that takes no time follows at once, and must not make Friday's order Monday's.
            start = end = times[before].end
        times[index] = Elapsed(start, end, end + wait)
    return times


def elapsed_release(instance: Instance, job: Job) -> int:
    return instance.calendar.timeline.resumed(job.release) if instance.calendar else job.release


def elapsed_due(instance: Instance, job: Job) -> int | None:
    """Negative for an order that was due before the plan starts."""
    calendar = instance.calendar
    if calendar and job.due_date:
        # 23:59:59 stands for the end of the day, which work that ends at midnight still meets.
        return calendar.elapsed(job.due_date) + (job.due_date.time() == time(23, 59, 59))
    if calendar and job.due is not None and job.due > 0:
        return calendar.timeline.reached(job.due)
    return job.due
