"""A shop with one more order, machine, operator or stop. What it had keeps its position."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import count
from typing import TypeVar

from msgspec import Struct

from ...formats.tables.files.grid import name_key
from ...formats.tables.report import quoted
from ...model.errors import InputError
from ...model.shop.editing import moving_jobs, scaling
from ...model.shop.fields import Holds, converter
from ...model.shop.instance import MAX_TOTAL_TICKS, Absence, Instance, Job, Machine, Mode, Operation, Resource
from ...model.time.calendar import DatedShift, Shift
from ...model.time.timeline import Span, merged
from .progress import present

Moment = datetime | float
"""A date in a shop with a calendar, and otherwise a time in the shop's unit."""
END_OF_DAY = time(23, 59, 59)
AnyShift = TypeVar("AnyShift", Shift, DatedShift)
AnyStation = TypeVar("AnyStation", Machine, Resource)


class NewStep(Struct, frozen=True, omit_defaults=True):
    """On any one of `machines`. Times are in the shop's unit."""

    machines: tuple[str, ...]
    duration: float
    wait: float = 0


class NewOrder(Struct, frozen=True, omit_defaults=True):
    """With the steps of the order that it is `like`, or with `steps` of its own. A `family` replaces the other's."""

    name: str
    like: str = ""
    steps: tuple[NewStep, ...] = ()
    family: str = ""
    release: Moment | None = None
    due: Moment | None = None
    weight: int = 1


def with_order(instance: Instance, order: NewOrder, as_ordered: Instance | None = None) -> Instance:
    """The order comes last, after any parts of it. `as_ordered` is the shop with its finished steps, to copy from."""
    if instance.calendar and isinstance(order.due, datetime) and order.due < instance.calendar.start:
        raise InputError("it is due before the plan starts", "the new order")
    return replace(instance, jobs=(*instance.jobs, *jobs_of(order, instance, as_ordered)))


def jobs_of(order: NewOrder, instance: Instance, as_ordered: Instance | None = None) -> list[Job]:
    """To go behind the shop's own."""
    if not (name := " ".join(order.name.split())):
        raise InputError("it needs a name", "the new order")
    if bool(order.like) == bool(order.steps):
        raise InputError("give either an order that it is like, or its own steps", "the new order")
    if order.like:
        jobs = _copies(as_ordered or instance, order.like, name, instance)
    else:
        jobs = [Job(name, tuple(_operation(instance, step, number) for number, step in enumerate(order.steps, 1)))]
    taken = {name_key(job.name) for job in instance.jobs}
    for job in jobs:
        if name_key(job.name) in taken:
            raise InputError(f"the shop already has an order {quoted(job.name)}", "the new order")
    if order.family:
        jobs[-1] = replace(jobs[-1], operations=tuple(replace(op, family=order.family) for op in jobs[-1].operations))
    release = 0 if order.release is None else _working_time(instance, order.release)
    jobs = [replace(job, release=release, weight=instance.weight_scale) for job in jobs]
    jobs[-1] = replace(_due_at(instance, jobs[-1], order.due), weight=order.weight * instance.weight_scale)
    return jobs


def alone(instance: Instance, first: int) -> Instance:
    """The jobs from `first` on, with only the names of the shop's machines and resources, to be copied from later."""
    moved_up = converter({Holds.JOB: lambda job: job - first})
    jobs = tuple(moved_up(Job(job.name, job.operations)) for job in instance.jobs[first:])
    machines = tuple(Machine(machine.name) for machine in instance.machines)
    resources = tuple(Resource(resource.name, resource.count) for resource in instance.resources)
    return Instance("", jobs, machines, instance.scale, instance.unit, None, resources)


def fullest_version(like: str, shop: Instance, earlier: Sequence[Instance]) -> Instance:
    """The version of the shop to copy that order from, since finished steps drop out of a shop as the days go by.

    It is the one of `earlier`, the latest first, that has most of the order and whose route ends as today's does.
    """

    def route(source: Instance) -> tuple[Operation, ...]:
        jobs = (job for job in source.jobs if name_key(job.name) == name_key(like))
        return next((job.operations for job in jobs), ())

    def size(source: Instance) -> tuple[int, float]:
        order = position_of(like, source.jobs, "order")
        steps = [step for job in (order, *parts_of(source, order)) for step in source.jobs[job].operations]
        return len(steps), is_begun * sum(source.in_units(step.modes[0].duration) for step in steps)

    left, is_begun = [each.label for each in route(shop)], any(each.in_progress for each in route(shop))
    known = [each for each in (*earlier, shop) if route(each)]
    alike = [each for each in known if not left or [step.label for step in route(each)[-len(left) :]] == left]
    return max(alike, key=size, default=shop)


def with_machine(instance: Instance, like: str, name: str = "") -> Instance:
    """The new one can do all that the other can, in the same shifts, from the shop's present on."""
    old, new = position_of(like, instance.machines, "machine"), len(instance.machines)
    machine = Machine(name or _next_name(instance, old), set_up_for=instance.machines[old].set_up_for)
    calendar = instance.calendar and replace(
        instance.calendar,
        shifts=_with_twin(instance.calendar.shifts, old, new),
        dated_shifts=_with_twin(instance.calendar.dated_shifts, old, new),
    )
    past = ((0, now),) if isinstance(now := present(instance), int) and now else ()
    changeovers = [row._replace(machine=new) for row in instance.changeovers if row.machine == old]
    return replace(
        instance,
        jobs=tuple(widened(job, old, new) for job in instance.jobs),
        machines=(*instance.machines, replace(machine, downtime=past)),
        calendar=calendar,
        changeovers=(*instance.changeovers, *changeovers),
    )


def widened(job: Job, old: int, new: int) -> Job:
    """Each step that has not begun, and that one machine can do, can be done by the other too."""

    def of(operation: Operation) -> Operation:
        if new in operation.durations or operation.in_progress:
            return operation
        twins = (mode._replace(machine=new) for mode in operation.modes if mode.machine == old)
        return replace(operation, modes=(*operation.modes, *twins))

    return replace(job, operations=tuple(map(of, job.operations)))


def with_unit(instance: Instance, resource: str) -> Instance:
    """One more operator, tool or fixture of that kind. It does not share the downtime of the only one so far."""
    resources, grown = list(instance.resources), position_of(resource, instance.resources, "resource")
    old = resources[grown]
    if old.count == 1:
        away = merged([*old.downtime, *(absence[:2] for absence in old.absences)])
        old = replace(old, downtime=(), absences=tuple(Absence(*span) for span in away))
    resources[grown] = replace(old, count=old.count + 1)
    return replace(instance, resources=tuple(resources))


def with_stop(instance: Instance, station: str, span: Span) -> Instance:
    """A machine is down, or one of a resource is away. A name may be that of both."""
    position_of(station, instance.stations, "machine or resource")

    def stopped(each: AnyStation) -> AnyStation:
        if name_key(each.name) != name_key(station):
            return each
        if isinstance(each, Resource) and each.count > 1:
            return replace(each, absences=(*each.absences, Absence(*span)))
        return replace(each, downtime=tuple(merged([*each.downtime, span])))

    machines, resources = tuple(map(stopped, instance.machines)), tuple(map(stopped, instance.resources))
    return replace(instance, machines=machines, resources=resources)


def position_of(name: str, parts: Sequence[Job | Machine | Resource], kind: str) -> int:
    names = [part.name for part in parts]
    keys = list(map(name_key, names))
    if name_key(name) not in keys:
        raise InputError(f"the shop has no {kind} {quoted(name)}")
    return names.index(name) if name in names else keys.index(name_key(name))


def free_order_name(instance: Instance) -> str:
    taken = {name_key(job.name) for job in instance.jobs}
    return next(name for number in count(1) if name_key(name := f"New {number}") not in taken)


def machine_kind(name: str) -> str:
    """Lathe, for Lathe 2."""
    return re.sub(r" \d+$", "", name)


def parts_of(instance: Instance, order: int) -> list[int]:
    """The jobs that an order is assembled from: it waits for their last step, and they have no due date."""
    found, waiting = set[int](), [order]
    while waiting:
        links = (step for operation in instance.jobs[waiting.pop()].operations for step in operation.after)
        awaited = {job for job, step in links if step == len(instance.jobs[job].operations) - 1}
        new = {job for job in awaited - found - {order} if instance.jobs[job].due is None}
        found |= new
        waiting += new
    return sorted(found)


def parts_in(instance: Instance) -> set[int]:
    """The jobs that are no orders of their own."""
    return {part for order in range(len(instance.jobs)) for part in parts_of(instance, order)}


def _copies(source: Instance, like: str, name: str, instance: Instance) -> list[Job]:
    order = position_of(like, source.jobs, "order")
    places = {job: len(instance.jobs) + k for k, job in enumerate([*parts_of(source, order), order])}

    def ticks(in_source: int) -> int:
        return in_source if instance.unit and source.unit else -(-in_source * instance.scale // source.scale)

    def renamed(part: str) -> str:
        return f"{name} {part.removeprefix(source.jobs[order].name + ' ')}"

    def not_begun(job: int) -> tuple[Operation, ...]:
        return tuple(
            replace(op, in_progress=False, release=0, pin=None, planned=None) for op in source.jobs[job].operations
        )

    copied = converter(
        {
            **scaling(ticks),
            **moving_jobs(places),
            Holds.MACHINE: lambda k: position_of(source.machines[k].name, instance.machines, "machine"),
            Holds.RESOURCE: lambda k: position_of(source.resources[k].name, instance.resources, "resource"),
        }
    )
    return [copied(Job(name if job == order else renamed(source.jobs[job].name), not_begun(job))) for job in places]


def _operation(instance: Instance, step: NewStep, number: int) -> Operation:
    """It needs whatever every other step on its machines needs, such as a welder."""
    place = f"the new order, step {number}"
    machines = list(dict.fromkeys(position_of(name, instance.machines, "machine") for name in step.machines))
    if not machines:
        raise InputError("it needs a machine", place)
    duration, wait = (_ticks(instance, span, place) for span in (step.duration, step.wait))
    others = [set(op.needs) for op in instance.operations if any(machine in machines for machine in op.durations)]
    needs = tuple(sorted(set.intersection(*others))) if others else ()
    return Operation(tuple(Mode(machine, duration, needs) for machine in machines), wait, str(number))


def _ticks(instance: Instance, span: float, place: str) -> int:
    """Rounded up, so that no promise rests on a time that was cut short."""
    if math.isnan(span):
        raise InputError("it needs a time", place)
    if not 0 <= span * instance.scale <= MAX_TOTAL_TICKS:
        raise InputError(f"{span:g} is no time of 0 or more within the limit on times", place)
    return math.ceil(round(span * instance.scale, 6))


def _working_time(instance: Instance, moment: Moment) -> int:
    if not isinstance(moment, datetime):
        return _ticks(instance, moment, "the new order")
    if not instance.calendar:
        raise InputError("it has a date, and the shop has no calendar", "the new order")
    return instance.calendar.working_time(moment)


def _due_at(instance: Instance, job: Job, due: Moment | None) -> Job:
    if not isinstance(due, datetime):
        return job if due is None else replace(job, due=_working_time(instance, due))
    end = due + timedelta(seconds=due.time() == END_OF_DAY)
    overdue = 0
    if (calendar := instance.calendar) and end < calendar.start:
        earlier = replace(calendar, start=datetime.combine(end.date() - timedelta(days=1), time(12)))
        overdue = earlier.working_time(calendar.start) - earlier.working_time(end)
    return replace(job, due=_working_time(instance, end) - overdue, due_date=due)


def _with_twin(shifts: tuple[AnyShift, ...], old: int, new: int) -> tuple[AnyShift, ...]:
    """Resources are numbered after the machines, so each moves up by one."""

    def of(shift: AnyShift, station: int) -> AnyShift:
        return replace(shift, machine=station) if isinstance(shift, Shift) else shift._replace(machine=station)

    kept = [s if s.machine is None or s.machine < new else of(s, s.machine + 1) for s in shifts]
    return tuple(kept + [of(shift, new) for shift in shifts if shift.machine == old])


def _next_name(instance: Instance, like: int) -> str:
    kind, taken = machine_kind(instance.machines[like].name), {name_key(each.name) for each in instance.stations}
    return next(name for number in count(2) if name_key(name := f"{kind} {number}") not in taken)
