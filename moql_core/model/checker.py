"""Decides whether a schedule is feasible. Plain Python, and no code in common with the kernels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .errors import InputError
from .instance import MAX_TOTAL_TICKS, Instance
from .objectives import Objective, Outcome
from .occupancy import levels
from .precedence import step_name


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


def check(instance: Instance, starts: Sequence[int], machines: Sequence[int]) -> list[Placement]:
    """Every operation's placement, or an InputError that names the first rule broken."""
    if not len(starts) == len(machines) == len(instance.operations):
        raise InputError(f"the schedule does not place exactly the shop's {len(instance.operations)} operations")
    placed = zip(instance.steps, machines, starts, strict=True)
    placements = [_placement(instance, job, step, machine, start) for (job, step), machine, start in placed]
    _check_precedence(instance, placements)
    _check_machines(instance, placements)
    _check_resources(instance, placements)
    return placements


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
    return Outcome(completions(instance, placements), back_too_late, changeover)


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
    duration = dict(operation.options).get(machine)
    if duration is None:
        raise _broken(instance, job, step, "it is on a machine that cannot do it")
    if start < instance.jobs[job].release:
        raise _broken(instance, job, step, "it starts before its job is ready")
    if start < operation.release:
        raise _broken(instance, job, step, "it starts before its own release")
    if start > MAX_TOTAL_TICKS:
        raise _broken(instance, job, step, "it starts past the limit on times")
    if duration and instance.earliest_start(machine, start) != start:
        raise _broken(instance, job, step, "it starts while its machine is down")
    if duration and instance.earliest_start(machine, start, operation.needs) != start:
        raise _broken(instance, job, step, "it starts while a resource that it needs is away")
    if operation.in_progress and start != (instance.earliest_start(machine, 0, operation.needs) if duration else 0):
        raise _broken(instance, job, step, "it is in progress, but does not go first")
    end = instance.finish(machine, start, duration, operation.needs)
    return Placement(job, step, machine, start, end, instance.after_wait(start, end, operation.wait))


def _check_precedence(instance: Instance, placements: list[Placement]) -> None:
    for placed, predecessors in zip(placements, instance.predecessors, strict=True):
        for before in predecessors:
            if placed.start < placements[before].ready:
                other = instance.steps[before]
                what = "its job is ready" if other.job == placed.job else f"{step_name(instance.jobs, other)} is done"
                raise _broken(instance, placed.job, placed.step, f"it starts before {what}")


def _check_machines(instance: Instance, placements: list[Placement]) -> None:
    for machine, queue in zip(instance.machines, machine_queues(instance, placements), strict=True):
        for earlier, later in pairwise(placements[index] for index in queue):
            if later.start < earlier.end:
                cause = f"it overlaps job {instance.jobs[earlier.job].name} on {machine.name}"
                raise _broken(instance, later.job, later.step, cause)
            if instance.jobs[later.job].operations[later.step].in_progress:
                raise _broken(instance, later.job, later.step, "it is in progress, but does not go first")
    for setup in setups(instance, placements):
        if (placed := placements[setup.operation]).start < setup.end:
            raise _broken(instance, placed.job, placed.step, "it leaves no time for the changeover before it")


def _check_resources(instance: Instance, placements: list[Placement]) -> None:
    for resource, held in zip(instance.resources, holds(instance, placements), strict=True):
        spans = [(placements[index].start, placements[index].end, units) for index, units in held]
        for begin, _, units in levels([*spans, *resource.absences]):
            if units > resource.count:
                at_work = [placements[k] for k, _ in held if placements[k].start <= begin < placements[k].end]
                last = max(at_work, key=lambda placed: placed.start)
                raise _broken(instance, last.job, last.step, f"it needs {resource.name} while none is free")


def _broken(instance: Instance, job: int, step: int, cause: str) -> InputError:
    return InputError(cause, f"job {instance.jobs[job].name}, step {step + 1}")
