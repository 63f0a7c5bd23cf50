"""What each operation waited for, and how loaded each machine is."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ..model.checker import Placement, machine_queues, ready_for
from ..model.instance import Instance
from ..model.timeline import Timeline


class Waiting(NamedTuple):
    """The working time from when an operation was ready to its start, in five parts that add up to it."""

    queue: int = 0
    """The machine worked on other orders."""
    downtime: int = 0
    off_shift: int = 0
    """The shop was open, but this machine has no shift then."""
    kept_free: int = 0
    """The machine stood idle for an order that goes ahead."""
    slack: int = 0
    """Nothing required it."""

    @property
    def total(self) -> int:
        return sum(self)


class Load(NamedTuple):
    """A machine up to the makespan, in working ticks. `waiting` is what its operations waited, in all."""

    machine: int
    operations: int
    work: int
    available: int
    waiting: int

    @property
    def share(self) -> float:
        return self.work / self.available if self.available else 0.0


class Queues:
    """The machines' queues in a schedule, arranged so that explaining one operation needs no walk along them."""

    def __init__(self, instance: Instance, placements: Sequence[Placement]) -> None:
        self._instance, self._placements = instance, placements
        self._queues = machine_queues(instance, placements)
        self._ends = [[placements[index].end for index in queue] for queue in self._queues]
        self._work_before = [list(accumulate(map(self.duration, queue), initial=0)) for queue in self._queues]
        self._in_order = [Timeline.closed_during(m.downtime) if m.downtime else None for m in instance.machines]

    def duration(self, index: int) -> int:
        """An operation's time on its machine, without pauses."""
        placed = self._placements[index]
        return _open_between(self._instance.timelines[placed.machine], placed.start, placed.end)

    def ready(self, index: int) -> int:
        return ready_for(self._instance, self._placements, index)[0]

    def held_back(self, index: int) -> int:
        """How long a step's own release keeps it after its order is ready for it."""
        return self.ready(index) - self._order_ready(index)

    def ahead(self, index: int, most: int) -> tuple[list[int], int]:
        """The last operations that held the machine while this one waited, and how many there were in all."""
        first, own = self._positions(index)
        return self._queues[self._placements[index].machine][max(first, own - most) : own], own - first

    def waiting(self, index: int) -> Waiting:
        placed, ready = self._placements[index], self.ready(index)
        if placed.end == placed.start:
            return Waiting(slack=placed.start - ready)
        machine, timeline = placed.machine, self._instance.timelines[placed.machine]
        running = _open_between(timeline, ready, placed.start)
        downtime = placed.start - ready - _open_between(self._in_order[machine], ready, placed.start)
        first, own = self._positions(index)
        queue, free_from = 0, ready
        if first < own:
            began = self._placements[self._queues[machine][first]].start
            done_already = _open_between(timeline, min(began, ready), ready)
            queue = self._work_before[machine][own] - self._work_before[machine][first] - done_already
            free_from = self._ends[machine][own - 1]
        slack = _open_between(timeline, free_from, placed.start)
        return Waiting(queue, downtime, placed.start - ready - running - downtime, running - queue - slack, slack)

    def loads(self, makespan: int) -> list[Load]:
        return [
            Load(
                machine,
                len(queue),
                self._work_before[machine][-1],
                _open_between(self._instance.timelines[machine], 0, makespan),
                sum(self._placements[index].start - self.ready(index) for index in queue),
            )
            for machine, queue in enumerate(self._queues)
        ]

    def _order_ready(self, index: int) -> int:
        release = self._instance.jobs[self._placements[index].job].release
        return max([release, *(self._placements[before].ready for before in self._instance.predecessors[index])])

    def _positions(self, index: int) -> tuple[int, int]:
        """In its machine's queue: the first operation unfinished when this one was ready, and this one."""
        placed = self._placements[index]
        if placed.end == placed.start:
            return 0, 0
        ends = self._ends[placed.machine]
        return bisect_right(ends, self.ready(index)), bisect_left(ends, placed.end)


def bottleneck(loads: Sequence[Load]) -> Load:
    """The machine that works the largest share of the time it has; of equals, the one most waited for."""
    return max(loads, key=lambda load: (load.share, load.waiting))


def _open_between(timeline: Timeline | None, begin: int, end: int) -> int:
    return timeline.open_before(end) - timeline.open_before(begin) if timeline else end - begin
