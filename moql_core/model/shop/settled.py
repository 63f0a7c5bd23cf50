"""A shop with its work in progress settled, so that no method needs a rule for it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..memo import remembered
from ..time.timeline import FOREVER, Timeline
from .instance import Instance, Mode, Operation


class Settled(NamedTuple):
    """Work in progress has become downtime, an absence and a release, with an empty operation left in its place.

    An operation that can take no time does so: it keeps that mode alone, and needs nothing. So no method runs it
    on a machine just to shorten the changeovers there. A pinned operation keeps only the mode of its pin.
    """

    operations: list[Operation]
    releases: list[int]
    """By operation, its job's included."""
    timelines: list[Timeline | None]
    """The machines' come first, and then those on which work runs that needs a resource with closed time."""
    clocks: list[tuple[int, ...]]
    """By operation and mode: which of `timelines` its work runs on."""
    set_up_for: list[str | None]
    """By machine. None spares its first operation any changeover."""
    absences: list[list[tuple[int, int, int]]]
    """By resource: (begin, end, units), sorted and apart."""
    on_time_ends: dict[int, int]
    """For operations whose wait could pass a due date in closed time: the last end that avoids it."""


@remembered
def settled(instance: Instance) -> Settled:
    operations = [_without_needless_modes(operation) for operation in instance.operations]
    releases = [max(job.release, operation.release) for job in instance.jobs for operation in job.operations]
    timelines = list(instance.timelines[: len(instance.machines)])
    set_up_for = [machine.set_up_for or None for machine in instance.machines]
    on_time_ends = _on_time_ends(instance, operations)
    for index, (start, end) in instance.work_in_progress.items():
        operation = operations[index]
        machine = operation.modes[0].machine
        releases[index] = instance.after_wait(start, end, operation.wait)
        timelines[machine] = Timeline.common([timelines[machine], Timeline.closed_during([(0, end)])])
        set_up_for[machine] = operation.family if operation.modes[0].duration else set_up_for[machine]
        operations[index] = Operation((Mode(machine, 0),))
        if index in on_time_ends:
            on_time_ends[index] = FOREVER if end <= on_time_ends[index] else -1
    clocks = _clocks(instance, operations, timelines)
    absences = [instance.units_away(resource) for resource in range(len(instance.resources))]
    return Settled(operations, releases, timelines, clocks, set_up_for, absences, on_time_ends)


def _without_needless_modes(operation: Operation) -> Operation:
    if pin := operation.pin:
        operation = replace(operation, modes=tuple(each for each in operation.modes if each.machine == pin.machine))
    if len(operation.modes) > 1 or operation.needs:
        for mode in operation.modes:
            if mode.duration == 0:
                return replace(operation, modes=(mode._replace(needs=()),))
    return operation


def _clocks(instance: Instance, operations: list[Operation], timelines: list[Timeline | None]) -> list[tuple[int, ...]]:
    """Adds the joint timelines that are needed."""
    of_resources = instance.timelines[len(instance.machines) :]
    known: dict[tuple[int, tuple[int, ...]], int] = {}

    def clock(machine: int, operation: Operation) -> int:
        limiting = tuple(resource for resource, _ in operation.needs if of_resources[resource])
        if limiting and (machine, limiting) not in known:
            known[machine, limiting] = len(timelines)
            timelines.append(Timeline.common([timelines[machine], *(of_resources[each] for each in limiting)]))
        return known[machine, limiting] if limiting else machine

    return [tuple(clock(machine, operation) for machine in operation.durations) for operation in operations]


def _on_time_ends(instance: Instance, operations: list[Operation]) -> dict[int, int]:
    ends = {}
    for index, operation in enumerate(operations):
        if instance.calendar and operation.wait:
            job = instance.jobs[instance.steps[index].job]
            if job.due is not None and (due := instance.elapsed_due(job)) is not None:
                empty, leaves_by = operation.modes[0].duration == 0, due - operation.wait
                ends[index] = (
                    instance.calendar.timeline.open_before(leaves_by + empty) - empty if leaves_by >= 0 else -1
                )
    return ends
