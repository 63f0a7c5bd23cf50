"""A shop with some of its operations changed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from .instance import Instance, Job, Machine, Operation, Option, Pin, Resource
from .timeline import Span


def with_operations(instance: Instance, operations: Iterable[Operation], **changes: Any) -> Instance:
    """`operations` takes the place of `instance.operations`, one for one. `changes` are to the shop's own fields."""
    listed = iter(operations)
    jobs = changes.pop("jobs", instance.jobs)
    jobs = tuple(replace(job, operations=tuple(islice(listed, len(job.operations)))) for job in jobs)
    return replace(instance, jobs=jobs, **changes)


def with_pins(instance: Instance, pins: Mapping[int, Pin | None]) -> Instance:
    """By operation. None takes a pin away, and the operations that are not named keep theirs."""
    listed = enumerate(instance.operations)
    return with_operations(instance, (replace(each, pin=pins[k]) if k in pins else each for k, each in listed))


def without_baseline(instance: Instance) -> Instance:
    """Also without the freeze. The planner's own pins stay."""
    operations = (
        replace(operation, planned=None, pin=None if operation.pin and operation.pin.frozen else operation.pin)
        for operation in instance.operations
    )
    return with_operations(instance, operations, as_planned=False)


def with_finer_ticks(instance: Instance, factor: int) -> Instance:
    """The same shop with `factor` times as many ticks per unit. It must have neither a unit nor a baseline."""

    def spans(listed: tuple[Span, ...]) -> tuple[Span, ...]:
        return tuple((begin * factor, end * factor) for begin, end in listed)

    def operation(own: Operation) -> Operation:
        options = tuple(Option(machine, duration * factor) for machine, duration in own.options)
        pin = own.pin and own.pin._replace(start=own.pin.start and own.pin.start * factor)
        return replace(own, options=options, wait=own.wait * factor, release=own.release * factor, pin=pin)

    def job(own: Job) -> Job:
        return replace(own, release=own.release * factor, due=own.due and own.due * factor)

    def machine(own: Machine) -> Machine:
        return replace(own, downtime=spans(own.downtime))

    def resource(own: Resource) -> Resource:
        absences = tuple(each._replace(begin=each.begin * factor, end=each.end * factor) for each in own.absences)
        return replace(own, downtime=spans(own.downtime), absences=absences)

    return with_operations(
        instance,
        map(operation, instance.operations),
        jobs=tuple(map(job, instance.jobs)),
        machines=tuple(map(machine, instance.machines)),
        resources=tuple(map(resource, instance.resources)),
        changeovers=tuple(row._replace(time=row.time * factor) for row in instance.changeovers),
        scale=instance.scale * factor,
    )
