"""A shop with one more machine, operator or stop. What it had keeps its position."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import count
from typing import TypeVar

from ...formats.tables.files.grid import name_key
from ...formats.tables.report import quoted
from ...model.errors import InputError
from ...model.shop.instance import Absence, Instance, Job, Machine, Mode, Need, Operation, Resource, Role
from ...model.time.calendar import Calendar, DatedShift, Shift
from ...model.time.timeline import merged
from .progress import present, tick_of
from .under_way import Now

Moment = datetime | float
"""A date in a shop with a calendar, and otherwise a time in the shop's unit."""
AnyShift = TypeVar("AnyShift", Shift, DatedShift)


def with_machine(instance: Instance, like: str, name: str = "") -> Instance:
    """The new one can do all that the other can, in the same shifts, from the shop's present on."""
    old, new = position_of(like, instance.machines, "machine"), len(instance.machines)
    machine = replace(instance.machines[old], name=name or _next_name(instance, old), stops=())
    past = ((0, now),) if isinstance(now := present(instance), int) and now else ()
    changeovers = [row._replace(machine=new) for row in instance.changeovers if row.machine == old]
    return replace(
        instance,
        jobs=tuple(widened(job, old, new) for job in instance.jobs),
        machines=(*instance.machines, replace(machine, downtime=past)),
        calendar=_with_hours_of(instance, old, new),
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


def with_unit(instance: Instance, resource: str, name: str = "") -> Instance:
    """One more operator, tool or fixture of that kind. It does not share the downtime of the only one so far.

    One more like a person has that `name`, and the same skills and shifts.
    """
    resources, grown = list(instance.resources), position_of(resource, instance.resources, "resource")
    old, station = resources[grown], len(instance.machines) + grown
    if old.is_person:
        return replace(
            instance,
            jobs=tuple(with_twin_of(job, grown, len(resources)) for job in instance.jobs),
            resources=(*resources, replace(old, name=name or _next_name(instance, station), downtime=(), absences=())),
            calendar=_with_hours_of(instance, station, len(instance.stations)),
        )
    if old.count == 1:
        away = merged([*old.downtime, *(absence[:2] for absence in old.absences)])
        old = replace(old, downtime=(), absences=tuple(Absence(*span) for span in away))
    resources[grown] = replace(old, count=old.count + 1)
    return replace(instance, resources=tuple(resources))


def with_twin_of(job: Job, old: int, new: int) -> Job:
    """Whatever one person can do of the steps that have not begun, the other can too."""

    def of_role(role: Role) -> Role:
        among = dict(role.among)
        return role._replace(among=(*role.among, Need(new, among[old]))) if old in among and new not in among else role

    def of_mode(mode: Mode) -> Mode:
        named = [Role((need,)) for need in mode.needs if need.resource == old]
        needs = tuple(need for need in mode.needs if need.resource != old)
        return mode._replace(needs=needs, roles=tuple(map(of_role, (*mode.roles, *named))))

    steps = (op if op.in_progress else replace(op, modes=tuple(map(of_mode, op.modes))) for op in job.operations)
    return replace(job, operations=tuple(steps))


def with_stop(instance: Instance, station: str, begin: Now, end: Now) -> Instance:
    """A machine is down, or a person or one of a resource is away. A name may be that of both."""
    position_of(station, instance.stations, "machine or resource")
    spans, key = merged([(tick_of(instance, begin), tick_of(instance, end))]), name_key(station)
    dates = [(begin, end)] if isinstance(begin, datetime) and isinstance(end, datetime) and begin < end else []

    def down(each: Machine) -> Machine:
        return replace(
            each, downtime=tuple(merged([*each.downtime, *spans])), stops=tuple(sorted({*each.stops, *dates}))
        )

    def away(each: Resource) -> Resource:
        if each.count > 1 and not each.is_person:
            return replace(each, absences=(*each.absences, *(Absence(*span) for span in spans)))
        return replace(each, downtime=tuple(merged([*each.downtime, *spans])))

    machines = tuple(down(each) if name_key(each.name) == key else each for each in instance.machines)
    resources = tuple(away(each) if name_key(each.name) == key else each for each in instance.resources)
    return replace(instance, machines=machines, resources=resources)


def position_of(name: str, parts: Sequence[Job | Machine | Resource], kind: str) -> int:
    names = [part.name for part in parts]
    keys = list(map(name_key, names))
    if name_key(name) not in keys:
        raise InputError(f"the shop has no {kind} {quoted(name)}")
    return names.index(name) if name in names else keys.index(name_key(name))


def machine_kind(name: str) -> str:
    """Lathe, for Lathe 2."""
    return re.sub(r" \d+$", "", name)


def _with_hours_of(instance: Instance, old: int, new: int) -> Calendar | None:
    """For one more station, at position `new`."""
    return instance.calendar and replace(
        instance.calendar,
        shifts=_with_twin(instance.calendar.shifts, old, new),
        dated_shifts=_with_twin(instance.calendar.dated_shifts, old, new),
    )


def _with_twin(shifts: tuple[AnyShift, ...], old: int, new: int) -> tuple[AnyShift, ...]:
    """The stations behind the new one move up by one."""

    def of(shift: AnyShift, station: int) -> AnyShift:
        return replace(shift, machine=station) if isinstance(shift, Shift) else shift._replace(machine=station)

    kept = [s if s.machine is None or s.machine < new else of(s, s.machine + 1) for s in shifts]
    return tuple(kept + [of(shift, new) for shift in shifts if shift.machine == old])


def _next_name(instance: Instance, like: int) -> str:
    kind, taken = machine_kind(instance.stations[like].name), {name_key(each.name) for each in instance.stations}
    return next(name for number in count(2) if name_key(name := f"{kind} {number}") not in taken)
