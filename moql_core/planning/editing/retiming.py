"""Moving one operation of a plan by hand. The others keep their machines, order, loads and people."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ...model.errors import InputError
from ...model.plan.people import people_of
from ...model.plan.placements import machine_loads
from ...model.plan.schedule import Schedule
from ...model.timing.bookings import Load
from ...model.timing.layout import Layout
from ...model.timing.rules import job_ready, load_refusal
from ...text.phrases import listed, start_text
from .pinning import fixed_because, has_fixed_time, operation_name
from .sequences import Sequences
from .timer import Timer

MAX_NAMED = 6


class Move(NamedTuple):
    """To just `ahead_of` another operation of that machine, or to the end. It starts as early as it can there.

    If it can share the load of the operation that it is put `into`, it does that instead.
    """

    operation: int
    machine: int
    ahead_of: int | None
    not_before: int = 0
    into: int | None = None


class Retimed(NamedTuple):
    """`note` says where the operation went, and why if that is not where it was put."""

    schedule: Schedule
    note: str


class EditablePlan:
    """A schedule, with what its moves need to know of it. A move that cannot be made raises InputError."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.instance = schedule, schedule.instance
        self.placements = schedule.placements()

    @cached_property
    def queues(self) -> list[list[int]]:
        """A load is there by its first operation."""
        return self._sequence.queues

    def drop(self, operation: int, machine: int, tick: int, into: int | None = None) -> Move:
        """In free time it starts at `tick`. On other work, it goes ahead of that or behind it, whichever is nearer."""
        others = [(index, self.placements[index]) for index in self._sequence.others(operation, machine)]
        ahead_of = next((index for index, other in others if 2 * tick < other.start + other.end), None)
        is_taken = any(other.start <= tick <= other.end for _, other in others)
        return Move(operation, machine, ahead_of, 0 if is_taken else max(0, tick), into)

    def start_at(self, operation: int, tick: int) -> Move:
        """On its own machine, from `tick` on, or in a load that starts then. Work that is under way stays ahead."""
        machine = self.placements[operation].machine
        later = next((k for k in self._sequence.others(operation, machine) if self.placements[k].start >= tick), None)
        return Move(
            operation, machine, later, tick, None if later is None or self.placements[later].start > tick else later
        )

    def shift(self, operation: int, later: bool) -> Move:
        """One place along its machine. It first leaves its load; or, to earlier, closes any needless gap."""
        machine = self.placements[operation].machine
        queue, name = self.queues[machine], self._name(operation)
        self._check_allowed(operation, machine)
        if len(load := self._sequence.load_of(operation)) > 1:
            return Move(
                operation, machine, [*queue, None][queue.index(load[0]) + 1] if later else load[load[0] == operation]
            )
        if not later and operation in self._timer.held:
            return Move(operation, machine, next((b for a, b in pairwise(queue) if a == operation), None))
        if operation not in queue:
            raise InputError(f"{name} takes no time, so it has no place in its machine's order")
        position = queue.index(operation)
        if position == (len(queue) - 1 if later else 0):
            raise InputError(f"{name} is {'last' if later else 'first'} on {self.instance.machines[machine].name}")
        return Move(operation, machine, [*queue, None][position + (2 if later else -1)])

    def transfer(self, operation: int, machine: int) -> Move:
        """To about the same time on another machine."""
        return self.drop(operation, machine, self.placements[operation].start)._replace(not_before=0)

    def moved(self, move: Move) -> Retimed:
        operation, machine, ahead_of, not_before, into = move
        self._check_allowed(operation, machine)
        sequence, timer = self._sequence.without(operation), self._timer
        queue, priority, reason = sequence.queues[machine], not_before, ""
        into = None if into == operation else into
        for other in (ahead_of, into):
            if other is not None and sequence.load_of(other)[0] not in queue:
                raise InputError(f"{self._name(other)} has left {self.instance.machines[machine].name} meanwhile")
        takes_time = self.instance.operations[operation].durations[machine]
        if into is not None and takes_time and self.instance.machines[machine].load_capacity:
            load = sequence.load_of(into)
            if load == tuple(k for k in self._sequence.load_of(operation) if k != operation):
                return Retimed(self.schedule, self._outcome(self.schedule, operation))
            if not (refusal := self._load_refusal(sequence, move, load)):
                sequence.join(operation, load)
                plan = self._checked(timer.timed(sequence, sequence.order(self.placements), {}))
                return Retimed(plan, self._outcome(plan, operation))
            reason = f"It cannot share a load with {self._name(load[0])}: {refusal}."
        if takes_time:
            wanted = len(queue) if ahead_of is None else queue.index(sequence.load_of(ahead_of)[0])
            position, obstacle = self._nearest_position(sequence, move, wanted)
            not_before, reason = not_before if position == wanted else 0, f"{reason} {obstacle}".strip()
            priority = max(not_before, self.placements[queue[position - 1]].end if position else 0)
            queue.insert(position, operation)
        order = sequence.order(self.placements, {operation: priority - 1})
        layout = timer.timed(sequence, order, {operation: (machine, not_before)})
        plan = self._checked(layout)
        return Retimed(
            plan, f"{self._outcome(plan, operation)} {reason or self._why_later(layout, queue, move)}".rstrip()
        )

    def without_gaps(self) -> Schedule:
        """The same orders on the machines, with every operation as early as it can be."""
        return self._checked(self._timer.compacted())

    @cached_property
    def _sequence(self) -> Sequences:
        return Sequences.of(self.instance, self.placements)

    @cached_property
    def _timer(self) -> Timer:
        return Timer(self.instance, self.placements, self._sequence)

    def _check_allowed(self, index: int, machine: int) -> None:
        operation, machines = self.instance.operations[index], self.instance.machines
        able = [mode.machine for mode in operation.modes]
        if machine not in able:
            names = [machines[each].name for each in able[:MAX_NAMED]]
            only = listed(names, len(able) - len(names))
            raise InputError(f"{machines[machine].name} cannot do {self._name(index)}; only {only} can")
        if has_fixed_time(operation) or (operation.pin and operation.pin.machine != machine):
            raise InputError(f"{self._name(index)} {fixed_because(self.instance, index)}")

    def _load_refusal(self, sequence: Sequences, move: Move, load: Load) -> str:
        awaited, waiting = sequence.linked_with(move.operation)
        if load[0] in awaited | waiting:
            return "that has to end first" if load[0] in awaited else "that has to wait for it"
        return load_refusal(self.instance, move.machine, (*load, move.operation))

    def _nearest_position(self, sequence: Sequences, move: Move, wanted: int) -> tuple[int, str]:
        """Ahead of work that it waits for, or behind work that waits for it, an operation would close a circle."""
        queue, (awaited, waiting) = sequence.queues[move.machine], sequence.linked_with(move.operation)
        awaited |= self.instance.work_in_progress.keys()
        for position in range(len(queue) - 1, wanted - 1, -1):
            if (other := queue[position]) in awaited:
                why = "is in progress" if other in self.instance.work_in_progress else "has to end first"
                return position + 1, f"It cannot go ahead of {self._name(other)}, which {why}."
        for position, other in enumerate(queue[:wanted]):
            if other in waiting:
                return position, f"It cannot go behind {self._name(other)}, which has to wait for it."
        return wanted, ""

    def _checked(self, layout: Layout) -> Schedule:
        return Schedule.of(
            self.instance, [layout.placed[k] for k in range(len(self.placements))], self.schedule.objectives
        )

    def _why_later(self, layout: Layout, queue: list[int], move: Move) -> str:
        index, start = move.operation, layout.placed[move.operation].start
        following = queue[queue.index(index) + 1 :] if index in queue else []
        passed = (k for other in following for k in layout.loads[other] if layout.placed[k].start < start)
        if (fixed := next((k for k in passed if has_fixed_time(self.instance.operations[k])), None)) is not None:
            return f"There is no room ahead of {self._name(fixed)}, which {fixed_because(self.instance, fixed)}."
        ready, _, before, *_ = job_ready(self.instance, index, layout.ready)
        if ready > move.not_before and self.instance.earliest_start(move.machine, ready) >= start:
            box = "a box from " * (before in self.instance.feeders.get(index, ()))
            return "It is not released sooner." if before is None else f"It waits for {box}{self._name(before)}."
        if self.instance.has_phases and (held := self._timer.first_hold):
            return f"It cannot start at {start_text(self.instance, held[0])}, because {held[1].cause(self.instance)}."
        return "Its machine or resources are not ready sooner." if 0 < move.not_before < start else ""

    def _outcome(self, plan: Schedule, index: int) -> str:
        instance, placements, old = self.instance, plan.placements(), self.placements[index]
        new = placements[index]
        place = f"on {instance.machines[new.machine].name} at {start_text(instance, new.start)}"
        if instance.machines[new.machine].load_capacity:
            load = next((own for own in machine_loads(instance, placements)[new.machine] if index in own), [])
            if names := [self._name(other) for other in load if other != index]:
                place += f", in one load with {listed(names[:MAX_NAMED], len(names[MAX_NAMED:]))}"
        before, now = people_of(instance, old), people_of(instance, new)
        for done, was, people in (("set up", before.setup_by, now.setup_by), ("run", before.run_by, now.run_by)):
            place += f", {done} by {listed(people)}" if people and people != was else ""
        stays = (new.machine, new.start) == (old.machine, old.start)
        return f"{self._name(index)} {'stays' if stays else 'now starts'} {place}."

    def _name(self, index: int) -> str:
        return operation_name(self.instance, index)
