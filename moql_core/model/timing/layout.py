"""Operations at fixed times, and what they leave free for another."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterator
from enum import Enum, auto

from ..plan.placements import Placement
from ..shop.instance import Instance, Operation
from ..time.occupancy import UnitsTaken
from . import rules
from .rules import Booking, Hold, Interval

Way = tuple[int, tuple[int, ...]]
"""The time from one operation of a machine to another, and the work that is done in between."""


class Gap(Enum):
    """What may be assumed of the time between an operation and its neighbour on the machine."""

    FINAL = auto()
    OPEN = auto()
    """Other work may yet go into it, and the changeovers by way of that may be shorter."""
    SETTLED = auto()
    """It is known to do, so the two need only not overlap."""


class Layout:
    """It begins with the work in progress. `ready` says, by operation, when those that follow it can go on."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.placed: dict[int, Placement] = {}
        self.ready = [0] * len(instance.operations)
        self._queues: list[list[Booking]] = [[] for _ in instance.machines]
        self._taken = [UnitsTaken(resource.absences) for resource in instance.resources]
        for index, (start, _) in instance.work_in_progress.items():
            self.book(index, instance.operations[index].modes[0].machine, start)

    def book(self, index: int, machine: int, start: int) -> Placement:
        placed = self.placed[index] = rules.placed_at(self.instance, index, machine, start)
        self.ready[index] = placed.ready
        if placed.end > start:
            insort(self._queues[machine], Booking(start, placed.end, index))
            for resource, units in self.instance.operations[index].needs:
                self._taken[resource].take(start, placed.end, units)
        return placed

    def hold(
        self, index: int, machine: int, start: int, before: Gap = Gap.FINAL, after: Gap = Gap.FINAL
    ) -> Hold | None:
        """The first that keeps it from starting then, in the order in which a planner would look."""
        for hold in self._holds(index, machine, start, before, after):
            if hold.until > start:
                return hold
        return None

    def earliest(self, index: int, machine: int, start: int, after: Gap = Gap.FINAL) -> int:
        while hold := self.hold(index, machine, start, after=after):
            start = hold.until
        return start

    def cramped(self, machine: int) -> Iterator[tuple[Booking | None, int, Interval]]:
        """The operations that are left too little time for their interval, each with the one ahead of it."""
        queue = list(self._queues[machine])
        for ahead, (start, _, index) in zip([None, *queue], queue, strict=False):
            needed = rules.interval(self.instance, machine, ahead and ahead.operation, index)
            if rules.machine_ready(self.instance, machine, ahead, needed).until > start:
                yield ahead, index, needed

    def quickest_way(self, machine: int, ahead: int | None, index: int) -> Way:
        """Directly, or by way of work that has no time yet: a shortest path over the families."""

        def between(earlier: int | None, later: int) -> int:
            return rules.interval(self.instance, machine, earlier, later).time

        work = self._shortest_work(machine)
        best: Way = between(ahead, index), ()
        done_by: dict[int, Way] = {k: (between(ahead, k) + time, (k,)) for k, time in work.items()}
        while done_by and done_by[last := min(done_by, key=done_by.__getitem__)] < best:
            time, way = done_by.pop(last)
            best = min(best, (time + between(last, index), way))
            done_by = {k: min(own, (time + between(last, k) + work[k], (*way, k))) for k, own in done_by.items()}
        return best

    def _holds(self, index: int, machine: int, start: int, before: Gap, after: Gap) -> Iterator[Hold]:
        instance, operation, queue = self.instance, self.instance.operations[index], self._queues[machine]
        yield from rules.job_holds(instance, index, self.ready)
        if not (duration := operation.durations[machine]):
            return
        if instance.timelines[machine]:
            yield rules.machine_running(instance, machine, start)
        if operation.needs:
            yield rules.resources_present(instance, index, machine, start)
        at = bisect_left(queue, (start + 1,))
        ahead, behind = queue[at - 1] if at else None, queue[at] if at < len(queue) else None
        if ahead and start < ahead.end:
            yield rules.machine_free(instance, machine, ahead)
        hold = self._machine_ready(machine, ahead, index, start, before)
        # Behind the next operation, another interval applies.
        yield hold._replace(until=behind.end) if behind and behind.end < hold.until else hold
        own = Booking(start, instance.finish(machine, start, duration, operation.needs), index)
        if behind and (
            instance.operations[behind.operation].in_progress
            or self._machine_ready(machine, own, behind.operation, behind.start, after).until > behind.start
        ):
            name = instance.machines[machine].name
            yield Hold(behind.end, "it would not leave {} in time for {other}", behind.operation, (name,))
        yield from rules.units_free(instance, index, start, own.end, self._taken)

    def _machine_ready(self, machine: int, ahead: Booking | None, index: int, wanted: int, gap: Gap) -> Hold:
        other = ahead and ahead.operation
        needed = rules.NO_INTERVAL if gap is Gap.SETTLED else rules.interval(self.instance, machine, other, index)
        hold = rules.machine_ready(self.instance, machine, ahead, needed)
        if gap is Gap.OPEN and needed.time and hold.until > wanted:
            needed = needed._replace(time=self.quickest_way(machine, other, index)[0])
            return rules.machine_ready(self.instance, machine, ahead, needed)
        return hold

    def _shortest_work(self, machine: int) -> dict[int, int]:
        """For each family, the shortest operation that could still be put on the machine, and its time there."""
        shortest: dict[str, tuple[int, int]] = {}
        for index, operation in enumerate(self.instance.operations):
            is_free = index not in self.placed and index not in self.instance.pinned_starts
            if is_free and (time := operation.durations.get(machine)) and machine in machines_for(operation):
                shortest[operation.family] = min((time, index), shortest.get(operation.family, (time, index)))
        return {index: time for time, index in shortest.values()}


def machines_for(operation: Operation) -> list[int]:
    return [operation.pin.machine] if operation.pin else [mode.machine for mode in operation.modes]


def alone(instance: Instance, keep_pinned_starts: bool = False) -> list[Placement]:
    """Each operation at its soonest if nothing ever queued, on the machine where it would end first."""
    placed: dict[int, Placement] = {}
    ready, pinned = [0] * len(instance.operations), instance.pinned_starts if keep_pinned_starts else {}
    for index in instance.precedence_order:
        start = max(rules.job_ready(instance, index, ready).until, pinned.get(index, 0))
        places = (rules.placed_at(instance, index, k, start) for k in machines_for(instance.operations[index]))
        placed[index] = min(places, key=lambda place: place.end)
        ready[index] = placed[index].ready
    return [placed[index] for index in range(len(ready))]
