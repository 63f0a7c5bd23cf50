"""The chain of operations that sets the makespan."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from ..model.checker import Placement, machine_queues, ready_for
from ..model.instance import Instance
from ..model.schedule import Schedule
from .elapsed import elapsed_times


def critical_path(schedule: Schedule) -> list[int]:
    """Indices into `instance.operations`, in time order: each starts as soon as the one before lets it.

    It ends with the order that is done last. It begins at the plan's start, at a release, or where an operation
    starts later than anything requires.
    """
    instance, placements = schedule.instance, schedule.placements()
    ahead = {later: earlier for queue in machine_queues(instance, placements) for earlier, later in pairwise(queue)}
    times = elapsed_times(instance, placements)
    path = [max(range(len(times)), key=lambda k: (placements[k].ready, times[k].ready, -placements[k].job, k))]
    while (cause := _held_by(instance, placements, path[-1], ahead.get(path[-1]))) is not None:
        path.append(cause)
    return path[::-1]


def _held_by(instance: Instance, placements: Sequence[Placement], index: int, ahead: int | None) -> int | None:
    """The later of its predecessors and the machine's previous operation, if this one follows it at once."""
    placed = placements[index]
    ready, cause = ready_for(instance, placements, index)
    if ahead is not None and (placements[ahead].end > ready or (placements[ahead].end == ready and cause is None)):
        ready, cause = placements[ahead].end, ahead
    earliest = instance.earliest_start(placed.machine, ready) if placed.end > placed.start else ready
    return cause if earliest == placed.start else None
