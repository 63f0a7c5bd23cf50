"""The chain of operations that sets the makespan."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from ..model.checker import Placement
from ..model.instance import Instance
from ..model.schedule import Schedule
from .elapsed import elapsed_route, routes


def machine_queues(instance: Instance, placements: Sequence[Placement]) -> list[list[int]]:
    """Each machine's operations as indices, in the order it does them. One without duration uses no machine."""
    queues: list[list[int]] = [[] for _ in instance.machines]
    for index in sorted(range(len(placements)), key=lambda index: placements[index].start):
        if placements[index].end > placements[index].start:
            queues[placements[index].machine].append(index)
    return queues


def critical_path(schedule: Schedule) -> list[int]:
    """Indices into `instance.operations`, in time order: each starts as soon as the one before lets it.

    It ends with the order that is done last. It begins at the plan's start, at a release, or where an operation
    starts later than anything requires.
    """
    instance, placements = schedule.instance, schedule.placements()
    ahead = {later: earlier for queue in machine_queues(instance, placements) for earlier, later in pairwise(queue)}
    last = [route for route in routes(instance, placements) if route[-1].ready == schedule.point[0]]
    job = max(last, key=lambda route: elapsed_route(instance, route)[-1].ready)[0].job
    path = [instance.first_operations[job + 1] - 1]
    while (cause := _held_by(instance, placements, path[-1], ahead.get(path[-1]))) is not None:
        path.append(cause)
    return path[::-1]


def _held_by(instance: Instance, placements: Sequence[Placement], index: int, ahead: int | None) -> int | None:
    """The later of the job's previous step and the machine's previous operation, if this one follows it at once."""
    placed = placements[index]
    ready, cause = (
        (placements[index - 1].ready, index - 1) if placed.step else (instance.jobs[placed.job].release, None)
    )
    if (release := instance.operations[index].release) > ready:
        ready, cause = release, None
    if ahead is not None and (placements[ahead].end > ready or (placements[ahead].end == ready and cause is None)):
        ready, cause = placements[ahead].end, ahead
    earliest = instance.earliest_start(placed.machine, ready) if placed.end > placed.start else ready
    return cause if earliest == placed.start else None
