"""The chain of operations that sets the makespan."""

from __future__ import annotations

from bisect import bisect_right
from itertools import pairwise

from ...model.plan.placements import holds, machine_queues
from ...model.plan.schedule import Schedule
from ...model.timing.rules import Booking, handover, interval, job_ready, machine_ready
from .elapsed import elapsed_times


def critical_path(schedule: Schedule) -> list[int]:
    """Indices into `instance.operations`, in time order: each starts as soon as the one before lets it.

    That one is a predecessor, the one ahead on the machine with the changeover between them, or the one that frees a
    resource. The path ends with the order that is done last. It begins at the plan's start, at a release, at the end
    of an absence, or where an operation starts later than anything requires.
    """
    instance, placements = schedule.instance, schedule.placements()
    ahead = {later: earlier for queue in machine_queues(instance, placements) for earlier, later in pairwise(queue)}
    ready_times = [handover(instance, *each) for each in enumerate(placements)]
    freed = [sorted((each.end, index) for index, each in held) for held in holds(instance, placements)]

    def held_by(index: int) -> int | None:
        placed, needs = placements[index], instance.operations[index].needs
        ready, _, cause, _ = job_ready(instance, index, ready_times)
        if placed.end == placed.start:
            return cause if ready == placed.start else None
        other = ahead.get(index)
        booking = None if other is None else Booking(placements[other].start, placements[other].end, other)
        free = machine_ready(instance, placed.machine, booking, interval(instance, placed.machine, other, index)).until
        if free > ready or (free == ready and cause is None):
            ready, cause = free, other
        causes = [(ready, cause)]
        for resource, _ in needs:
            position = bisect_right(freed[resource], (placed.start, len(placements)))
            causes += freed[resource][max(0, position - 1) : position]
        at_once = (k for tick, k in causes if instance.earliest_start(placed.machine, tick, needs) == placed.start)
        return next(at_once, None)

    times = elapsed_times(instance, placements)
    path = [max(range(len(times)), key=lambda k: (placements[k].ready, times[k].ready, -placements[k].job, k))]
    while (before := held_by(path[-1])) is not None:
        path.append(before)
    return path[::-1]
