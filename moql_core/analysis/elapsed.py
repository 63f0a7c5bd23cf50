"""A schedule on the wall clock. Working time cannot tell Friday's close from Sunday; elapsed time can."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import time
from typing import NamedTuple

from ..model.checker import Placement
from ..model.instance import Instance, Job


class Elapsed(NamedTuple):
    """A placement's times in ticks since the plan's start, closed time included."""

    start: int
    end: int
    ready: int


def elapsed_route(instance: Instance, route: Sequence[Placement]) -> list[Elapsed]:
    """For one job's placements, in route order. Without a calendar they are its working times."""
    if not instance.calendar:
        return [Elapsed(p.start, p.end, p.ready) for p in route]
    shop = instance.calendar.timeline
    times: list[Elapsed] = []
    for p in route:
        wait = instance.jobs[p.job].operations[p.step].wait
        if p.end > p.start:
            start, end = shop.resumed(p.start), shop.reached(p.end)
        elif times and not wait and times[-1].ready == times[-1].end and route[p.step - 1].end == p.start:
            # A sign-off that takes no time follows at once, and must not make Friday's order Monday's.
            start = end = times[-1].end
        else:
            start = end = shop.resumed(p.start)
        times.append(Elapsed(start, end, end + wait))
    return times


def routes(instance: Instance, placements: Sequence[Placement]) -> list[Sequence[Placement]]:
    """The placements job by job."""
    first = instance.first_operations
    return [placements[first[job] : first[job + 1]] for job in range(len(instance.jobs))]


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
