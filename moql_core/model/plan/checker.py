"""Decides whether a schedule is feasible. Plain Python, and no code in common with the kernels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from ..errors import InputError
from ..shop.crews import load_kind, load_parts
from ..shop.instance import MAX_TOTAL_TICKS, Instance
from ..shop.phases import finish, time_for
from ..shop.precedence import step_name
from ..time.occupancy import levels
from .placements import (
    Placement,
    Placements,
    Staffing,
    holds,
    machine_loads,
    passed_on,
    place,
    setups,
)

MAX_OTHERS = 10
LAST_PIECES = "it ends before it can have made its last pieces"
_NOT_FIRST = "it is in progress, but does not go first"


class Breach(NamedTuple):
    """A rule that an operation breaks, and any `others` that are involved. Both are indices of operations."""

    rule: str
    operation: int
    cause: str
    others: tuple[int, ...] = ()
    shortage: tuple[int, int] | None = None
    """The resource of which there is too little, and from when."""


def check(
    instance: Instance, starts: Sequence[int], machines: Sequence[int], staffing: Staffing | None = None
) -> Placements:
    """Every operation's placement, or an InputError that names the first rule broken."""
    if any(len(each) != len(instance.operations) for each in (starts, machines, *(staffing or ()))):
        raise InputError(f"the schedule does not place exactly the shop's {len(instance.operations)} operations")
    placements = place(instance, starts, machines, staffing)
    if breach := next(breaches(instance, placements), None):
        raise InputError(breach.cause, step_name(instance.jobs, instance.steps[breach.operation]))
    return placements


def breaches(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    """All that is wrong with a schedule."""
    for rules in (_own_rules, _precedence_rules, _machine_rules, _load_rules, _resource_rules):
        yield from rules(instance, placements)


def _own_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    """Those that an operation can break by itself."""
    has_closed_time = any(instance.timelines)
    for index, (job, _, machine, start, end, _, phases) in enumerate(placements):
        operation = instance.operations[index]
        if not (mode := operation.mode_on(machine)):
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
        needs = operation.needs
        if phases:
            needs = phases.work.crew.setup if phases.work.setup else phases.work.crew.run
            if phases.work.no_pause and not phases.is_unbroken and not operation.in_progress:
                yield Breach("pause", index, "it must not pause, but would have to")
        elif instance.has_phases and mode and 0 <= start <= MAX_TOTAL_TICKS:
            yield Breach("crew", index, "it has people who cannot do it")
        if phases and phases is instance.begun.get(index):
            continue
        if has_closed_time and end > start and instance.earliest_start(machine, start, needs) != start:
            if instance.earliest_start(machine, start) != start:
                yield Breach("downtime", index, "it starts while its machine is down")
            else:
                yield Breach("resource", index, "it starts while a resource that it needs is away")
        if operation.in_progress and start != instance.work_in_progress[index][0]:
            yield Breach("in progress", index, _NOT_FIRST)


def _precedence_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    for index, (placed, predecessors) in enumerate(zip(placements, instance.predecessors, strict=True)):
        for before in predecessors:
            if placed.start < placements[before].ready and placed.start < passed_on(
                instance, placements, before, index
            ):
                other = instance.steps[before]
                what = "its job is ready" if other.job == placed.job else f"{step_name(instance.jobs, other)} is done"
                yield Breach("precedence", index, f"it starts before {what}", (before,))
    for index, feeders in instance.feeders.items():
        operation, phases = instance.operations[index], placements[index].phases
        for before in feeders:
            if phases and (fed := placements[before].phases) and (mode := operation.mode_on(phases.work.machine)):
                arrives_at = fed.ends_at + instance.operations[before].wait
                tail = time_for(operation, mode, instance.operations[before].transfer)
                if phases.ends_at < finish(instance.clocks.run_clock(phases.work), arrives_at, tail):
                    yield Breach("precedence", index, LAST_PIECES, (before,))


def _machine_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    too_soon = {
        setup.operation for setup in setups(instance, placements) if placements[setup.operation].start < setup.end
    }
    for machine, loads in zip(instance.machines, machine_loads(instance, placements), strict=True):
        queue = [load[0] for load in loads]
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


def _load_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    def kind(index: int) -> object:
        operation, placed = instance.operations[index], placements[index]
        mode = operation.mode_on(placed.machine)
        return mode and load_kind(operation, mode), placed.phases

    if not instance.has_phases:
        return
    for machine, loads in zip(instance.machines, machine_loads(instance, placements), strict=True):
        for first, *others in loads if machine.load_capacity else ():
            room = load_parts(machine.load_capacity) - load_parts(instance.operations[first].load_size)
            for index in others:
                room -= load_parts(instance.operations[index].load_size)
                if kind(index) != kind(first):
                    name = instance.jobs[placements[first].job].name
                    yield Breach("load", index, f"it cannot share a load with job {name} on {machine.name}", (first,))
                elif room < 0:
                    yield Breach("load", index, f"it does not fit into the load on {machine.name}", (first,))


def _resource_rules(instance: Instance, placements: Sequence[Placement]) -> Iterator[Breach]:
    for number, (resource, held) in enumerate(zip(instance.resources, holds(instance, placements), strict=True)):
        spans = [(each.begin, each.end, each.units) for _, each in held]
        short = [begin for begin, _, units in levels([*spans, *resource.absences]) if units > resource.count]
        to_come = sorted(((each.begin, index, each.end) for index, each in held), reverse=True) if short else []
        at_work: list[tuple[int, int]] = []
        blamed = set()
        for begin in short:
            while to_come and to_come[-1][0] <= begin:
                at_work.append(to_come.pop()[1:])
            at_work = [(index, end) for index, end in at_work if end > begin]
            *others, last = (index for index, _ in at_work[-1 - MAX_OTHERS :])
            if last not in blamed:
                blamed.add(last)
                cause = f"it needs {resource.name} while none is free"
                yield Breach("resource", last, cause, tuple(others), (number, begin))
