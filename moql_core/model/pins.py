"""Whether pins in time can hold, and if not, why."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator
from enum import Flag, auto
from typing import NamedTuple

from .errors import Fault, InputError
from .instance import Instance
from .occupancy import levels
from .precedence import step_name


class Conflict(NamedTuple):
    """A pin that cannot hold. `other` is the operation in its way, if there is one."""

    operation: int
    cause: str
    other: int | None = None

    def fault(self, instance: Instance) -> Fault:
        return Fault(self.cause, step_name(instance.jobs, instance.steps[self.operation]))


class PinError(InputError):
    def __init__(self, instance: Instance, conflicts: Iterable[Conflict]) -> None:
        self.conflicts = tuple(conflicts)
        super().__init__(conflict.fault(instance) for conflict in self.conflicts)


class Obstacle(NamedTuple):
    """Why an operation cannot start at some time, and the next start that is worth trying."""

    until: int
    cause: str
    other: int | None = None


class Gap(Flag):
    """The time on a machine between an operation and its booked neighbour."""

    NONE = 0
    BEFORE = auto()
    AFTER = auto()


class _Booking(NamedTuple):
    start: int
    end: int
    operation: int


class Bookings:
    """Operations at fixed times, from the work in progress on, and what they leave free for another."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.ready: dict[int, int] = {}
        """By operation: when those that follow it can go on."""
        self._queues: list[list[_Booking]] = [[] for _ in instance.machines]
        self._holds: list[list[tuple[int, int, int]]] = [[*resource.absences] for resource in instance.resources]
        for index, (start, _) in instance.work_in_progress.items():
            self.book(index, instance.operations[index].options[0].machine, start)

    def book(self, index: int, machine: int, start: int) -> None:
        operation, end = self.instance.operations[index], self.end_of(index, machine, start)
        self.ready[index] = self.instance.after_wait(start, end, operation.wait)
        if end > start:
            insort(self._queues[machine], _Booking(start, end, index))
            for resource, units in operation.needs:
                self._holds[resource].append((start, end, units))

    def end_of(self, index: int, machine: int, start: int) -> int:
        operation = self.instance.operations[index]
        return self.instance.finish(machine, start, dict(operation.options)[machine], operation.needs)

    def obstacle(self, index: int, machine: int, start: int, open_gaps: Gap = Gap.NONE) -> Obstacle | None:
        """The first, in the order in which a planner would look. Predecessors count once they are in `ready`.

        Other work may yet go into the `open_gaps` beside it, and the changeovers by way of that may be shorter.
        """
        return next(self._obstacles(index, machine, start, open_gaps), None)

    def earliest(self, index: int, machine: int, start: int, open_gaps: Gap = Gap.NONE) -> int:
        while obstacle := self.obstacle(index, machine, start, open_gaps):
            start = obstacle.until
        return start

    def detours(self, machine: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Where a gap is too short for the direct changeover: its beginning, and the work that should go in it."""
        free, family = 0, self.instance.machines[machine].set_up_for or None
        for start, end, index in list(self._queues[machine]):
            operation = self.instance.operations[index]
            set_up_by = self._set_up_by(machine, free, family, operation.family, start, is_open=False)
            if set_up_by > start and not operation.in_progress:
                yield free, self._quickest_changeover(machine, family, operation.family)[1]
            free, family = end, operation.family

    def _obstacles(self, index: int, machine: int, start: int, open_gaps: Gap) -> Iterator[Obstacle]:
        instance, operation = self.instance, self.instance.operations[index]
        release = max(instance.jobs[instance.steps[index].job].release, operation.release)
        if start < release:
            yield Obstacle(release, "it is not released by then")
        for before in instance.predecessors[index]:
            if start < self.ready.get(before, 0):
                yield Obstacle(self.ready[before], f"{self._name(before)} cannot be done by then", before)
        if (end := self.end_of(index, machine, start)) == start:
            return
        if (runs := instance.earliest_start(machine, start)) > start:
            yield Obstacle(runs, f"{instance.machines[machine].name} is down or off shift then")
        if (runs := instance.earliest_start(machine, start, operation.needs)) > start:
            names = " or ".join(instance.resources[resource].name for resource, _ in operation.needs)
            yield Obstacle(runs, f"{names} is away then")
        yield from self._on_machine(index, machine, start, end, open_gaps)
        for resource, units in operation.needs:
            during = [hold for hold in self._holds[resource] if hold[0] < end and hold[1] > start]
            for begin, until, taken in levels(during):
                if begin < end and until > start and taken + units > instance.resources[resource].count:
                    yield Obstacle(until, f"no {instance.resources[resource].name} is free then")

    def _on_machine(self, index: int, machine: int, start: int, end: int, open_gaps: Gap) -> Iterator[Obstacle]:
        instance, queue, name = self.instance, self._queues[machine], self.instance.machines[machine].name
        family, at = instance.operations[index].family, bisect_left(queue, (start + 1,))
        free, set_up, before = 0, instance.machines[machine].set_up_for or None, None
        if at:
            _, free, before = queue[at - 1]
            set_up = instance.operations[before].family
            if start < free:
                yield Obstacle(
                    free, f"{name} is still busy with {self._name(before)}{self._paused(machine, at)}", before
                )
        if start < (set_up_by := self._set_up_by(machine, free, set_up, family, start, Gap.BEFORE in open_gaps)):
            yield Obstacle(set_up_by, f"there is no time for the changeover on {name} before it", before)
        if at < len(queue):
            needed, until, after = queue[at]
            target, is_under_way = instance.operations[after].family, instance.operations[after].in_progress
            if is_under_way or self._set_up_by(machine, end, family, target, needed, Gap.AFTER in open_gaps) > needed:
                yield Obstacle(until, f"it would not leave {name} in time for {self._name(after)}", after)

    def _paused(self, machine: int, at: int) -> str:
        start, end, index = self._queues[machine][at - 1]
        duration = dict(self.instance.operations[index].options)[machine]
        return ", which pauses over downtime" if end - start > duration else ""

    def _set_up_by(self, machine: int, free: int, source: str | None, target: str, needed: int, is_open: bool) -> int:
        direct = self.instance.finish(machine, free, self.instance.changeover_times.between(machine, source, target))
        if direct <= needed or not is_open:
            return direct
        return self.instance.finish(machine, free, self._quickest_changeover(machine, source, target)[0])

    def _quickest_changeover(self, machine: int, source: str | None, target: str) -> tuple[int, tuple[int, ...]]:
        """Its time, and the work by way of which it goes: a shortest path over the families of what is not booked."""
        between, work = self.instance.changeover_times.between, self._shortest_work(machine)
        best: tuple[int, tuple[int, ...]] = between(machine, source, target), ()
        done_by: dict[str, tuple[int, tuple[int, ...]]] = {
            family: (between(machine, source, family) + time, (index,)) for family, (time, index) in work.items()
        }
        while done_by and done_by[family := min(done_by, key=done_by.__getitem__)] < best:
            time, way = done_by.pop(family)
            best = min(best, (time + between(machine, family, target), way))
            for other, (length, index) in ((other, work[other]) for other in done_by):
                done_by[other] = min(done_by[other], (time + between(machine, family, other) + length, (*way, index)))
        return best

    def _shortest_work(self, machine: int) -> dict[str, tuple[int, int]]:
        """By family: the time and the index of the shortest operation that could still be put on the machine."""
        taken = {*self.instance.pinned_starts, *(each.operation for queue in self._queues for each in queue)}
        shortest: dict[str, tuple[int, int]] = {}
        for index, operation in enumerate(self.instance.operations):
            is_free = index not in taken and (not operation.pin or operation.pin.machine == machine)
            if is_free and (time := dict(operation.options).get(machine)):
                shortest[operation.family] = min((time, index), shortest.get(operation.family, (time, index)))
        return shortest

    def _name(self, index: int) -> str:
        return step_name(self.instance.jobs, self.instance.steps[index])


def booked_pins(instance: Instance) -> tuple[Bookings, list[Conflict]]:
    """The pins in time that can hold together, and those that cannot. Of two that clash, the earlier one holds.

    Work without a pin is taken to have the shop to itself, so a pin may still prove too early for what it follows.
    """
    bookings, conflicts, pinned = Bookings(instance), [], instance.pinned_starts
    soonest = _soonest_ready(instance) if pinned else {}
    turn = {index: position for position, index in enumerate(instance.precedence_order)} if pinned else {}
    for index in sorted(pinned, key=lambda index: (pinned[index], turn[index])):
        operation, start = instance.operations[index], pinned[index]
        machine = operation.pin.machine if operation.pin else 0
        bookings.ready.update({before: soonest[before] for before in instance.predecessors[index]})
        if operation.in_progress:
            is_first = start == instance.work_in_progress[index][0]
            obstacle = None if is_first else Obstacle(0, "it is in progress, so it goes first")
        elif not (obstacle := bookings.obstacle(index, machine, start, Gap.BEFORE)):
            bookings.book(index, machine, start)
        if obstacle:
            kind = "freeze" if operation.pin and operation.pin.frozen else "pin"
            conflicts.append(Conflict(index, f"its {kind} cannot hold, because {obstacle.cause}", obstacle.other))
    return bookings, conflicts


def pin_conflicts(instance: Instance) -> list[Conflict]:
    return booked_pins(instance)[1]


def check_pins(instance: Instance) -> None:
    if conflicts := pin_conflicts(instance):
        raise PinError(instance, conflicts)


def _soonest_ready(instance: Instance) -> dict[int, int]:
    ready: dict[int, int] = {}
    for index in instance.precedence_order:
        operation, job = instance.operations[index], instance.jobs[instance.steps[index].job]
        floors = job.release, operation.release, instance.pinned_starts.get(index, 0)
        start = max(*floors, *(ready[before] for before in instance.predecessors[index]))
        options = [each for each in operation.options if not operation.pin or each.machine == operation.pin.machine]
        end = min(instance.finish(machine, start, time, operation.needs) for machine, time in options)
        ready[index] = instance.after_wait(start, end, operation.wait)
    return ready
