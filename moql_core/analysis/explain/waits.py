"""What each operation waited for, and how loaded each machine and resource is."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ...model.plan.placements import Placement, holds, machine_queues, setups
from ...model.shop.instance import Instance, Need
from ...model.time.occupancy import levels
from ...model.time.timeline import FOREVER, Span, Timeline, gaps, merged
from ...model.timing.rules import Interval, handover, interval, job_ready


class Waiting(NamedTuple):
    """The working time from when an operation was ready to its start, in parts that add up to it."""

    queue: int = 0
    """The machine was taken by other orders."""
    downtime: int = 0
    off_shift: int = 0
    """The shop was open, but this machine has no shift then."""
    kept_free: int = 0
    """The machine or a resource stood idle for an order that goes ahead."""
    slack: int = 0
    """Nothing required it."""
    changeover: int = 0
    """Or any other interval that the machine needs between two operations."""
    resources: int = 0
    """The machine was free, but a resource was not."""

    @property
    def total(self) -> int:
        return sum(self)


class Shortage(NamedTuple):
    """How long a free machine lacked a resource: because it was away, and because other work held it."""

    resource: int
    away: int
    busy: int


class Load(NamedTuple):
    """A machine or a resource up to the makespan, in working ticks. A resource's count once for each unit.

    `station` is its position in `Instance.stations`. `waiting` is what operations waited for it, in all.
    """

    station: int
    operations: int
    work: int
    available: int
    waiting: int
    changeover: int = 0

    @property
    def share(self) -> float:
        return (self.work + self.changeover) / self.available if self.available else 0.0


class _OpenTime:
    """How much of some spans a timeline has open, between any two ticks, without a walk along them."""

    def __init__(self, spans: Iterable[Span], timeline: Timeline | None) -> None:
        self._clock = timeline.open_before if timeline else int
        self._spans = Timeline(tuple(merged((self._clock(a), self._clock(b)) for a, b in spans)), 0, FOREVER)

    def between(self, begin: int, end: int) -> int:
        return open_between(self._spans, self._clock(begin), self._clock(max(begin, end)))


class Queues:
    """Who had each machine and resource when. Operations are indices into `instance.operations`."""

    def __init__(self, instance: Instance, placements: Sequence[Placement]) -> None:
        self._instance, self._placements = instance, placements
        self._end = max(placed.ready for placed in placements)
        self.of_machine, self.holds = machine_queues(instance, placements), holds(instance, placements)
        self.setups = {setup.operation: setup for setup in setups(instance, placements)}
        self._ahead = {later: earlier for queue in self.of_machine for earlier, later in pairwise(queue)}
        self._ready = [handover(instance, *each) for each in enumerate(placements)]
        self._in_order = [Timeline.closed_during(m.downtime) if m.downtime else None for m in instance.machines]
        self._machine_use, self._too_few = cache(self._find_machine_use), cache(self._find_too_few)
        self._usable = cache(self._find_usable)

    def duration(self, index: int) -> int:
        """An operation's time on its machine, without pauses."""
        return self._instance.operations[index].durations[self._placements[index].machine]

    def ready(self, index: int) -> int:
        return job_ready(self._instance, index, self._ready).until

    def interval(self, index: int) -> tuple[Interval, Span]:
        """What its machine needs ahead of an operation, and when that is: as soon as the machine is free."""
        machine, ahead = self._placements[index].machine, self._ahead.get(index)
        needed, free = (
            interval(self._instance, machine, ahead, index),
            0 if ahead is None else self._placements[ahead].end,
        )
        return needed, (free, self._instance.finish(machine, free, needed.time))

    def ahead(self, index: int) -> list[int]:
        """The operations that had the machine while this one waited."""
        placed, ready = self._placements[index], self.ready(index)
        return [k for k in self.of_machine[placed.machine] if ready < self._placements[k].end <= placed.start]

    def holders(self, index: int, resource: int) -> list[int]:
        """The operations that held a resource while this one's machine stood free for lack of it."""
        start, ready = self._placements[index].start, self.ready(index)

        def kept_waiting(other: Placement) -> bool:
            shortages = self._shortages(index, max(ready, other.start), min(start, other.end))
            return any(shortage.busy for shortage in shortages if shortage.resource == resource)

        return [other for other, _ in self.holds[resource] if kept_waiting(self._placements[other])]

    def shortages(self, index: int) -> list[Shortage]:
        return self._shortages(index, self.ready(index), self._placements[index].start)

    def waiting(self, index: int) -> Waiting:
        placed, ready = self._placements[index], self.ready(index)
        machine, start = placed.machine, placed.start
        if start in (placed.end, ready):
            return Waiting(slack=start - ready)
        running = open_between(self._instance.timelines[machine], ready, start)
        downtime = start - ready - open_between(self._in_order[machine], ready, start)
        queue, changeover = (use.between(ready, start) for use in self._machine_use(machine))
        usable = self._usable(machine, self._instance.operations[index].needs)[-1]
        unused, slack = usable.between(ready, start), usable.between(max(ready, self._free_from(index)), start)
        off_shift, resources = start - ready - running - downtime, running - queue - changeover - unused
        return Waiting(queue, downtime, off_shift, unused - slack, slack, changeover, resources)

    def machine_loads(self) -> list[Load]:
        return [
            Load(
                machine,
                len(queue),
                sum(map(self.duration, queue)),
                open_between(self._instance.timelines[machine], 0, self._end),
                sum(self._placements[index].start - self.ready(index) for index in queue),
                sum(self.setups[index].time for index in queue if index in self.setups),
            )
            for machine, queue in enumerate(self.of_machine)
        ]

    def resource_loads(self) -> list[Load]:
        loads = []
        for number, (resource, held) in enumerate(zip(self._instance.resources, self.holds, strict=True)):
            station = len(self._instance.machines) + number
            until_end = _OpenTime([(0, self._end)], self._instance.timelines[station])
            absent = sum(units * until_end.between(begin, end) for begin, end, units in resource.absences)
            work = sum(each.units * self.duration(index) for index, each in held)
            waiting = sum(s.away + s.busy for index, _ in held for s in self.shortages(index) if s.resource == number)
            available = resource.count * until_end.between(0, self._end) - absent
            loads.append(Load(station, len(held), work, available, waiting))
        return loads

    def _shortages(self, index: int, begin: int, end: int) -> list[Shortage]:
        placed = self._placements[index]
        needs = self._instance.operations[index].needs if placed.end > placed.start else ()
        left = [stage.between(begin, end) for stage in self._usable(placed.machine, needs)]
        lost = [before - after for before, after in pairwise(left)]
        return [Shortage(need.resource, *lost[2 * k : 2 * k + 2]) for k, need in enumerate(needs)]

    def _free_from(self, index: int) -> int:
        """From when no other operation takes the machine or the resources before this one starts."""
        start = self._placements[index].start
        ends = [self._placements[self._ahead[index]].end] if index in self._ahead else []
        for need in self._instance.operations[index].needs:
            spans = self._too_few(need, True)
            position = bisect_right(spans, start, key=lambda span: span[0] + 1)
            ends += [spans[position - 1][1]] if position else []
        return max(ends, default=0)

    def _taken(self, machine: int) -> tuple[list[Span], list[Span]]:
        queue = self.of_machine[machine]
        work = [(self._placements[index].start, self._placements[index].end) for index in queue]
        return work, [self.interval(index)[1] for index in queue]

    def _find_machine_use(self, machine: int) -> list[_OpenTime]:
        return [_OpenTime(spans, self._instance.timelines[machine]) for spans in self._taken(machine)]

    def _find_too_few(self, need: Need, with_work: bool) -> list[Span]:
        """When absences, alone or with the work that holds the resource, leave too few units for a need."""
        resource = self._instance.resources[need.resource]
        held = [(each.begin, each.end, each.units) for _, each in self.holds[need.resource] if with_work]
        taken = levels([*resource.absences, *held])
        return [(begin, end) for begin, end, units in taken if units + need.units > resource.count]

    def _find_usable(self, machine: int, needs: tuple[Need, ...]) -> list[_OpenTime]:
        """A machine's idle time; then, need by need, what is left of it with the resource there, and also free."""
        blocked = [span for spans in self._taken(machine) for span in spans]
        stages = [_OpenTime(gaps(blocked, 0, self._end), self._instance.timelines[machine])]
        for count, need in enumerate(needs, 1):
            for with_work in (False, True):
                blocked += self._too_few(need, with_work)
                stages.append(
                    _OpenTime(gaps(blocked, 0, self._end), self._instance.timeline_for(machine, needs[:count]))
                )
        return stages


def bottleneck(loads: Sequence[Load]) -> Load:
    """The one that is taken for the largest share of the time it has; of equals, the one most waited for."""
    return max(loads, key=lambda load: (load.share, load.waiting))


def open_between(timeline: Timeline | None, begin: int, end: int) -> int:
    return timeline.open_before(end) - timeline.open_before(begin) if timeline else end - begin
