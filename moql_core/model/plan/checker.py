"""Decides whether a schedule is feasible. Plain Python, and no code in common with the kernels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError
from ..shop.instance import MAX_TOTAL_TICKS, Instance
from ..shop.precedence import step_name
from ..time.occupancy import levels
from .objectives import Objective, Outcome
from .rising import longest_rising

MAX_OTHERS = 10
_NOT_FIRST = "it is in progress, but does not go first"


class Placement(NamedTuple):
    """An operation in ticks. `ready` is when the steps that follow it can go on: the end, plus any wait."""

    job: int
    step: int
    machine: int
    start: int
    end: int
    ready: int


class Setup(NamedTuple):
    """The changeover ahead of an operation, as early as its machine can do it. `time` leaves out any pause."""

    operation: int
    source: str
    time: int
    start: int
    end: int


class Breach(NamedTuple):
    """A rule that an operation breaks, and any `others` that are involved. Both are indices of operations."""

    rule: str
    operation: int
    cause: str
    others: tuple[int, ...] = ()


def check(instance: Instance, starts: Sequence[int], machines: Sequence[int]) -> list[Placement]:
    """Every operation's placement, or an InputError that names the first rule broken."""
    if not len(starts) == len(machines) == len(instance.operations):
        raise InputError(f"the schedule does not place exactly the shop's {len(instance.operations)} operations")
    placements = place(instance, starts, machines)
    if breach := next(breaches(instance, placements), None):
        raise InputError(breach.cause, step_name(instance.jobs, instance.steps[breach.operation]))
    return placements


def place(instance: Instance, starts: Sequence[int], machines: Sequence[int]) -> list[Placement]:
    """When each operation would end, whatever rules that breaks."""
    placed = zip(instance.steps, machines, starts, strict=True)
    return [_placement(instance, job, step, machine, start) for (job, step), machine, start in placed]


def breaches(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    """All that is wrong with a schedule."""
    for rules in (_own_rules, _precedence_rules, _machine_rules, _resource_rules):
        yield from rules(instance, placements)


def ready_for(instance: Instance, placements: Sequence[Placement], index: int) -> tuple[int, int | None]:
    """When an operation may start, as far as its job goes, and the predecessor that decides it; None is a release."""
    job, _ = instance.steps[index]
    ready, cause = max(instance.jobs[job].release, instance.operations[index].release), None
    for before in instance.predecessors[index]:
        if placements[before].ready >= ready:
            ready, cause = placements[before].ready, before
    return ready, cause


def machine_queues(instance: Instance, placements: Sequence[Placement]) -> list[list[int]]:
    """Each machine's operations as indices, in the order it does them. One without duration uses no machine."""
    queues = defaultdict(list)
    for index in sorted(range(len(placements)), key=lambda index: placements[index].start):
        if placements[index].end > placements[index].start:
            queues[placements[index].machine].append(index)
    return [queues[machine] for machine in range(len(instance.machines))]


def completions(instance: Instance, placements: Sequence[Placement]) -> list[int]:
    return [max(step.ready for step in placements[first:end]) for first, end in pairwise(instance.first_operations)]


def measure(instance: Instance, placements: Sequence[Placement], objectives: Sequence[Objective]) -> tuple[int, ...]:
    outcome = outcome_of(instance, placements)
    return tuple(objective.measure(instance, outcome) for objective in objectives)


def outcome_of(instance: Instance, placements: Sequence[Placement]) -> Outcome:
    back_too_late = {
        each.job for k, each in enumerate(placements) if instance.is_back_too_late(k, each.start, each.end)
    }
    changeover = sum(setup.time for setup in setups(instance, placements))
    moved = len(moved_operations(instance, placements)) if instance.has_baseline else 0
    return Outcome(completions(instance, placements), back_too_late, changeover, moved)


def moved_operations(instance: Instance, placements: Sequence[Placement]) -> list[int]:
    """The fewest of the baseline's operations without which the rest keep their machine and their order on it.

    Of two that changed places either could be named. One that kept its start is then not the one.
    """
    moved = []
    for machine, queue in enumerate(machine_queues(instance, placements)):
        planned = {index: was for index in queue if (was := instance.operations[index].planned)}
        stayed = [(index, was) for index, was in planned.items() if was.machine == machine]
        same_start = [was.start == placements[index].start for index, was in stayed]
        kept = {stayed[position][0] for position in longest_rising([was.rank for _, was in stayed], same_start)}
        moved += [index for index in planned if index not in kept]
    return sorted(moved)


def setups(instance: Instance, placements: Sequence[Placement]) -> list[Setup]:
    """The changeovers that take time, machine by machine."""
    found = []
    for machine, queue in enumerate(machine_queues(instance, placements) if instance.changeovers else ()):
        family, free = instance.machines[machine].set_up_for or None, 0
        for index in queue:
            operation = instance.operations[index]
            time = instance.changeover_times.between(machine, family, operation.family)
            if time and not operation.in_progress:
                start = instance.earliest_start(machine, free)
                found.append(Setup(index, family or "", time, start, instance.finish(machine, start, time)))
            family, free = operation.family, placements[index].end
    return found


def holds(instance: Instance, placements: Sequence[Placement]) -> list[list[tuple[int, int]]]:
    """By resource: each operation that holds some of it, and how many units."""
    found: list[list[tuple[int, int]]] = [[] for _ in instance.resources]
    for index, placed in enumerate(placements if instance.resources else ()):
        for resource, units in instance.operations[index].needs if placed.end > placed.start else ():
            found[resource].append((index, units))
    return found


def _placement(instance: Instance, job: int, step: int, machine: int, start: int) -> Placement:
    operation = instance.jobs[job].operations[step]
    duration = operation.durations.get(machine)
    if duration is None or not 0 <= start <= MAX_TOTAL_TICKS:
        # It cannot lie there, so it is in the way of nothing.
        return Placement(job, step, machine, start, start, start)
    end = instance.finish(machine, start, duration, operation.needs)
    return Placement(job, step, machine, start, end, instance.after_wait(start, end, operation.wait))


def _own_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    """Those that an operation can break by itself."""
    for index, (job, _, machine, start, end, _) in enumerate(placements):
        operation = instance.operations[index]
        if machine not in operation.durations:
            yield Breach("machine", index, "it is on a machine that cannot do it")
        if (pin := operation.pin) and (machine != pin.machine or pin.start not in (None, start)):
            what = "machine" if machine != pin.machine else "start"
            yield Breach("pin", index, f"it is {'frozen' if pin.frozen else 'pinned'}, but has another {what}")
        if start < instance.jobs[job].release:
            yield Breach("release", index, "it starts before its job is ready")
        elif start < operation.release:
            yield Breach("release", index, "it starts before its own release")
        if start > MAX_TOTAL_TICKS:
            yield Breach("time limit", index, "it starts past the limit on times")
        if end > start and instance.earliest_start(machine, start) != start:
            yield Breach("downtime", index, "it starts while its machine is down")
        elif end > start and operation.needs and instance.earliest_start(machine, start, operation.needs) != start:
            yield Breach("resource", index, "it starts while a resource that it needs is away")
        if operation.in_progress and start != instance.work_in_progress[index][0]:
            yield Breach("in progress", index, _NOT_FIRST)


def _precedence_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    for index, (placed, predecessors) in enumerate(zip(placements, instance.predecessors, strict=True)):
        for before in predecessors:
            if placed.start < placements[before].ready:
                other = instance.steps[before]
                what = "its job is ready" if other.job == placed.job else f"{step_name(instance.jobs, other)} is done"
                yield Breach("precedence", index, f"it starts before {what}", (before,))


def _machine_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    too_soon = {
        setup.operation for setup in setups(instance, placements) if placements[setup.operation].start < setup.end
    }
    for machine, queue in zip(instance.machines, machine_queues(instance, placements), strict=True):
        at_work: list[tuple[int, int]] = []
        for position, index in enumerate(queue):
            placed = placements[index]
            while at_work and at_work[0][0] <= placed.start:
                heappop(at_work)
            if at_work:
                others = tuple(other for _, other in at_work[:MAX_OTHERS])
                cause = f"it overlaps job {instance.jobs[placements[others[0]].job].name} on {machine.name}"
                yield Breach("overlap", index, cause, others)
            elif position and instance.operations[index].in_progress:
                if placed.start == instance.work_in_progress[index][0]:
                    yield Breach("in progress", index, _NOT_FIRST, (queue[0],))
            elif index in too_soon:
                cause = "it leaves no time for the changeover before it"
                yield Breach("changeover", index, cause, (queue[position - 1],) if position else ())
            heappush(at_work, (placed.end, index))


def _resource_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    for resource, held in zip(instance.resources, holds(instance, placements), strict=True):
        spans = [(placements[index].start, placements[index].end, units) for index, units in held]
        to_come = sorted(((placements[index].start, index) for index, _ in held), reverse=True)
        at_work: list[int] = []
        blamed = set()
        for begin, _, units in levels([*spans, *resource.absences]):
            if units > resource.count:
                while to_come and to_come[-1][0] <= begin:
                    at_work.append(to_come.pop()[1])
                at_work = [index for index in at_work if placements[index].end > begin]
                if at_work[-1] not in blamed:
                    blamed.add(at_work[-1])
                    cause = f"it needs {resource.name} while none is free"
                    yield Breach("resource", at_work[-1], cause, tuple(at_work[-1 - MAX_OTHERS : -1]))
