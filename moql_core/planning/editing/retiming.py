"""Moving one operation of a plan by hand. The others keep their machines and their order, and get new times."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from ...model.errors import InputError
from ...model.plan.placements import machine_queues
from ...model.plan.schedule import Schedule
from ...model.timing.layout import Gap, Layout
from ...model.timing.rules import job_ready
from ...text.phrases import end_text, listed, start_text
from .pinning import fixed_because, has_fixed_time, operation_name

MAX_NAMED_MACHINES = 6


class Move(NamedTuple):
    """To just `ahead_of` another operation of that machine, or to the end. It starts as early as it can there."""

    operation: int
    machine: int
    ahead_of: int | None
    not_before: int = 0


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
        return machine_queues(self.instance, self.placements)

    def drop(self, operation: int, machine: int, tick: int) -> Move:
        """In free time it starts at `tick`. On other work, it goes ahead of that or behind it, whichever is nearer."""
        others = [(index, self.placements[index]) for index in self.queues[machine] if index != operation]
        ahead_of = next((index for index, other in others if 2 * tick < other.start + other.end), None)
        is_taken = any(other.start <= tick <= other.end for _, other in others)
        return Move(operation, machine, ahead_of, 0 if is_taken else max(0, tick))

    def start_at(self, operation: int, tick: int) -> Move:
        """On its own machine, from `tick` on. Work that is under way by then stays ahead of it."""
        machine = self.placements[operation].machine
        later = (index for index in self.queues[machine] if index != operation and self.placements[index].start >= tick)
        return Move(operation, machine, next(later, None), tick)

    def shift(self, operation: int, later: bool) -> Move:
        """One place along its machine. A move to earlier first closes any needless gap ahead of it."""
        machine = self.placements[operation].machine
        queue, name = self.queues[machine], self._name(operation)
        self._check_allowed(operation, machine)
        if not later and operation in self._held:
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
        operation, machine, ahead_of, not_before = move
        self._check_allowed(operation, machine)
        queues = [[index for index in queue if index != operation] for queue in self.queues]
        queue, priority, reason = queues[machine], not_before, ""
        if ahead_of is not None and ahead_of not in queue:
            raise InputError(f"{self._name(ahead_of)} has left {self.instance.machines[machine].name} meanwhile")
        if self.instance.operations[operation].durations[machine]:
            wanted = len(queue) if ahead_of is None else queue.index(ahead_of)
            position, reason = self._nearest_position(queues, move, wanted)
            not_before = not_before if position == wanted else 0
            priority = max(not_before, self.placements[queue[position - 1]].end if position else 0)
            queue.insert(position, operation)
        order = self._order(queues, {operation: priority - 1})
        layout = self._timed(order, {**self._held, operation: not_before}, {operation: machine})
        reason = reason or self._why_later(layout, queue, move)
        return Retimed(self._checked(layout), f"{self._outcome(layout, operation)} {reason}".rstrip())

    def without_gaps(self) -> Schedule:
        """The same orders on the machines, with every operation as early as it can be."""
        return self._checked(self._timed(self._order(self.queues, {}), {}, {}))

    @cached_property
    def _held(self) -> dict[int, int]:
        """The starts of operations that could begin sooner. Somebody wanted them there, so they do not slide back."""
        layout, free, held = self._fixed_layout(), [0] * len(self.queues), {}
        for index in sorted(self.instance.precedence_order, key=lambda index: self.placements[index].start):
            _, _, machine, start, end, *_ = self.placements[index]
            if index not in self._fixed:
                soonest = max(job_ready(self.instance, index, layout.ready).until, free[machine] * (end > start))
                if soonest < start and layout.earliest(index, machine, soonest, Gap.SETTLED) < start:
                    held[index] = start
                layout.book(index, machine, start)
            free[machine] = end if end > start else free[machine]
        return held

    @cached_property
    def _fixed(self) -> set[int]:
        return {index for index, operation in enumerate(self.instance.operations) if has_fixed_time(operation)}

    def _fixed_layout(self) -> Layout:
        layout = Layout(self.instance)
        for index in self._fixed - layout.placed.keys():
            layout.book(index, self.placements[index].machine, self.placements[index].start)
        return layout

    def _check_allowed(self, index: int, machine: int) -> None:
        operation, machines = self.instance.operations[index], self.instance.machines
        able = [mode.machine for mode in operation.modes]
        if machine not in able:
            names = [machines[each].name for each in able[:MAX_NAMED_MACHINES]]
            only = listed(names, len(able) - len(names))
            raise InputError(f"{machines[machine].name} cannot do {self._name(index)}; only {only} can")
        if index in self._fixed or (operation.pin and operation.pin.machine != machine):
            raise InputError(f"{self._name(index)} {fixed_because(self.instance, index)}")

    def _arcs(self, queues: list[list[int]]) -> tuple[list[list[int]], list[list[int]]]:
        """By operation: those that it directly follows, in its job or on its machine, and those that follow it."""
        before = [list(own) for own in self.instance.predecessors]
        for queue in queues:
            for earlier, later in pairwise(queue):
                before[later].append(earlier)
        after: list[list[int]] = [[] for _ in before]
        for later, own in enumerate(before):
            for earlier in own:
                after[earlier].append(later)
        return before, after

    def _nearest_position(self, queues: list[list[int]], move: Move, wanted: int) -> tuple[int, str]:
        """Ahead of work that it waits for, or behind work that waits for it, an operation would close a circle."""
        queue = queues[move.machine]
        awaited, waiting = (_reachable(arcs, move.operation) for arcs in self._arcs(queues))
        awaited |= self.instance.work_in_progress.keys()
        for position in range(len(queue) - 1, wanted - 1, -1):
            if (other := queue[position]) in awaited:
                why = "is in progress" if other in self.instance.work_in_progress else "has to end first"
                return position + 1, f"It cannot go ahead of {self._name(other)}, which {why}."
        for position, other in enumerate(queue[:wanted]):
            if other in waiting:
                return position, f"It cannot go behind {self._name(other)}, which has to wait for it."
        return wanted, ""

    def _order(self, queues: list[list[int]], priorities: dict[int, int]) -> list[int]:
        """Each operation after all that it follows, and otherwise by its old start. The first gets a resource."""
        before, after = self._arcs(queues)
        missing = list(map(len, before))
        keys = [(priorities.get(index, placed.start), index) for index, placed in enumerate(self.placements)]
        ready = [key for key, count in zip(keys, missing, strict=True) if not count]
        heapify(ready)
        order = []
        while ready:
            order.append(heappop(ready)[1])
            for later in after[order[-1]]:
                missing[later] -= 1
                if not missing[later]:
                    heappush(ready, keys[later])
        return order

    def _timed(self, order: Sequence[int], not_before: dict[int, int], machines: dict[int, int]) -> Layout:
        """Each goes behind those before it on its machine, and behind any fixed one that it would run into."""
        layout, free = self._fixed_layout(), [0] * len(self.queues)
        for index in order:
            old, ready = self.placements[index], job_ready(self.instance, index, layout.ready).until
            machine = machines.get(index, old.machine)
            takes_time = self.instance.operations[index].durations[machine] > 0
            if index not in self._fixed:
                start = max(ready, not_before.get(index, 0), free[machine] * takes_time)
                layout.book(index, machine, self._fitted(layout, index, machine, start))
            elif ready > old.start:
                raise self._in_the_way(index, f"the work before it would last until {end_text(self.instance, ready)}")
            free[machine] = max(free[machine], layout.placed[index].end * takes_time)
        for machine in {self.placements[index].machine for index in self._fixed}:
            for _, index, needed in layout.cramped(machine):
                raise self._in_the_way(index, f"would be left too little time for its {needed.name}")
        return layout

    def _fitted(self, layout: Layout, index: int, machine: int, start: int) -> int:
        """Where it was before, other work may follow it that makes the changeover to a fixed one shorter."""
        old = self.placements[index].machine, self.placements[index].start
        while hold := layout.hold(index, machine, start, after=Gap.SETTLED if (machine, start) == old else Gap.FINAL):
            start = hold.until
        return start

    def _in_the_way(self, index: int, effect: str) -> InputError:
        return InputError(f"{self._name(index)} {fixed_because(self.instance, index)}, and {effect}")

    def _checked(self, layout: Layout) -> Schedule:
        placed = [layout.placed[index] for index in range(len(self.placements))]
        starts, machines = [each.start for each in placed], [each.machine for each in placed]
        return Schedule.checked(self.instance, starts, machines, self.schedule.objectives)

    def _why_later(self, layout: Layout, queue: list[int], move: Move) -> str:
        index, start = move.operation, layout.placed[move.operation].start
        following = queue[queue.index(index) + 1 :] if index in queue else []
        if passed := [other for other in following if other in self._fixed and layout.placed[other].start < start]:
            return (
                f"There is no room ahead of {self._name(passed[0])}, which {fixed_because(self.instance, passed[0])}."
            )
        ready, _, before, _ = job_ready(self.instance, index, layout.ready)
        if ready > move.not_before and self.instance.earliest_start(move.machine, ready) >= start:
            return "It is not released sooner." if before is None else f"It waits for {self._name(before)}."
        return "Its machine or resources are not ready sooner." if 0 < move.not_before < start else ""

    def _outcome(self, layout: Layout, index: int) -> str:
        new, name = layout.placed[index], self._name(index)
        place = f"on {self.instance.machines[new.machine].name} at {start_text(self.instance, new.start)}"
        return f"{name} stays {place}." if new == self.placements[index] else f"{name} now starts {place}."

    def _name(self, index: int) -> str:
        return operation_name(self.instance, index)


def _reachable(arcs: list[list[int]], origin: int) -> set[int]:
    found, waiting = set(), [origin]
    while waiting:
        for other in arcs[waiting.pop()]:
            if other not in found:
                found.add(other)
                waiting.append(other)
    return found
