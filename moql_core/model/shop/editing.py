"""A shop with some of its operations changed, or on another clock."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from ..time.timeline import merged
from .fields import Changes, Holds, Part, converter
from .instance import Absence, Instance, Job, Operation, Pin, Step
from .parts import Link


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
    if not (instance.as_planned or any(each.planned or (each.pin and each.pin.frozen) for each in instance.operations)):
        return instance
    operations = (
        replace(operation, planned=None, pin=None if operation.pin and operation.pin.frozen else operation.pin)
        for operation in instance.operations
    )
    return with_operations(instance, operations, as_planned=False)


def with_spread(instance: Instance, spread: float | None) -> Instance:
    """For the steps that have none of their own or their machine's. None leaves the shop as it is."""
    return instance if spread in (None, instance.spread) else replace(instance, spread=spread)


def with_spreads_of(old: Instance, shop: Instance) -> Instance:
    """The old shop's spreads, where the new one has none at all: for the shop, for machines, or for steps."""
    shop = with_spread(shop, old.spread if shop.spread is None else None)
    by_machine = {each.name: each.spread for each in old.machines if each.spread is not None}
    if by_machine and all(each.spread is None for each in shop.machines):
        shop = replace(shop, machines=tuple(replace(each, spread=by_machine.get(each.name)) for each in shop.machines))
    steps = ((job.name, each) for job in old.jobs for each in job.operations if each.spread is not None)
    by_step = {(job, each.label or tuple(old.machines[k].name for k in each.durations)): each for job, each in steps}
    if not by_step or any(each.spread is not None for each in shop.operations):
        return shop

    def kept(job: Job, step: Operation) -> Operation:
        key = job.name, step.label or tuple(shop.machines[k].name for k in step.durations)
        return replace(step, spread=by_step.get(key, step).spread)

    return with_operations(shop, (kept(job, each) for job in shop.jobs for each in job.operations))


def with_finer_ticks(instance: Instance, factor: int) -> Instance:
    """The same shop with `factor` times as many ticks per unit. It must have no unit."""
    return converter(scaling(lambda ticks: ticks * factor))(instance)


def scaling(change: Callable[[int], float]) -> Changes:
    """Of every time."""
    single = dict.fromkeys((Holds.LENGTH, Holds.MOMENT, Holds.HOLD, Holds.DUE, Holds.APPOINTMENT), change)
    return {**single, Holds.SPANS: lambda spans: tuple((change(begin), change(end)) for begin, end in spans)}


def shifter(by: int, now: int = 0) -> Callable[[Part], Part]:
    """It makes every moment so many ticks later. What is over by time 0 goes, as do appointments before `now`."""

    def released_if_begun(job: Job) -> Job:
        return replace(job, release=0) if any(operation.in_progress for operation in job.operations) else job

    return converter(
        {
            Holds.MOMENT: lambda tick: max(0, tick + by),
            Holds.HOLD: lambda tick: tick and max(0, tick + by),
            Holds.DUE: lambda tick: tick + by,
            Holds.APPOINTMENT: lambda tick: tick + by if tick + by >= now else None,
            Holds.SPANS: lambda spans: tuple(merged((max(0, begin + by), end + by) for begin, end in spans)),
            Absence: lambda absence: absence if absence.end else None,
            Job: released_if_begun,
        }
    )


def moving_jobs(places: Mapping[int, int]) -> Changes:
    """To new positions. Links with the jobs that have none go."""

    def moved(link: Link) -> Link | None:
        if link.before is None:
            return link
        job, step = link.before
        return link._replace(before=Step(places[job], step)) if job in places else None

    return {Link: moved}
