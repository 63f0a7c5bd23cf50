"""An Instance as JSON: flat lists in ticks, with whatever is at its default left out."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from itertools import islice
from typing import Any

from ...model.calendar import Calendar, Shift
from ...model.errors import InputError
from ...model.instance import MAX_OPERATIONS, MAX_OPTIONS, Instance, Job, Machine, Operation, Option
from .json_fields import LARGEST, Fields


def flat(pairs: Iterable[tuple[int, int]]) -> list[int]:
    return [int(value) for pair in pairs for value in pair]


def needs_format_2(instance: Instance) -> bool:
    """Whether the first release would overlook something, and so misread the shop. Other files stay open to it."""
    return bool(instance.calendar and instance.calendar.zone) or any(step.release for step in instance.operations)


def instance_to_json(instance: Instance) -> dict[str, Any]:
    operations = instance.operations
    optional: dict[str, list[Any]] = {
        "waits": [operation.wait for operation in operations],
        "labels": [operation.label for operation in operations],
        "in_progress": [int(operation.in_progress) for operation in operations],
        "releases": [operation.release for operation in operations],
    }
    return {
        "name": instance.name,
        "scale": instance.scale,
        "unit": instance.unit,
        "calendar": instance.calendar and _calendar_to_json(instance.calendar),
        "machines": [{"name": machine.name, "downtime": flat(machine.downtime)} for machine in instance.machines],
        "jobs": [_job_to_json(job) for job in instance.jobs],
        "option_counts": [len(operation.options) for operation in operations],
        "options": flat(option for operation in operations for option in operation.options),
    } | {key: values for key, values in optional.items() if any(values)}


def _job_to_json(job: Job) -> dict[str, Any]:
    optional = {"release": job.release or None, "due": job.due, "due_date": job.due_date and job.due_date.isoformat()}
    return {"name": job.name, "steps": len(job.operations)} | {k: v for k, v in optional.items() if v is not None}


def _calendar_to_json(calendar: Calendar) -> dict[str, Any]:
    return {
        "start": calendar.start.isoformat(),
        "shifts": [
            {"weekday": s.weekday, "begin": s.begin, "end": s.end, "machine": s.machine} for s in calendar.shifts
        ],
        "holidays": [holiday.isoformat() for holiday in calendar.holidays],
    } | ({"zone": calendar.zone} if calendar.zone else {})


def instance_from_json(fields: Fields) -> Instance:
    operations, listed = _operations(fields), fields.children("jobs")
    if sum(job.whole("steps") for job in listed) != len(operations):
        raise fields.wrong("jobs", f"jobs of {len(operations):,} steps in all")
    remaining = iter(operations)
    jobs = tuple(
        Job(
            job.text("name"),
            tuple(islice(remaining, job.whole("steps"))),
            job.whole("release", 0),
            job.optional_whole("due", low=-LARGEST),
            job.moment("due_date") if job.has("due_date") else None,
        )
        for job in listed
    )
    machines = tuple(Machine(each.text("name"), each.pairs("downtime")) for each in fields.children("machines"))
    calendar = _calendar(fields.child("calendar")) if fields.has("calendar") else None
    return Instance(fields.text("name"), jobs, machines, fields.whole("scale"), fields.text("unit"), calendar)


def _operations(fields: Fields) -> list[Operation]:
    counts = fields.wholes("option_counts")
    if len(counts) > MAX_OPERATIONS or sum(counts) > MAX_OPTIONS:
        raise InputError(
            f"the shop is past the limit of {MAX_OPERATIONS:,} operations or {MAX_OPTIONS:,} machine choices"
        )
    numbers = fields.wholes("options", length=2 * sum(counts))
    options = map(Option, numbers[::2], numbers[1::2])
    waits, running, releases = (
        fields.wholes(key, length=len(counts)) if fields.has(key) else [0] * len(counts)
        for key in ("waits", "in_progress", "releases")
    )
    labels = fields.texts("labels") or [""] * len(counts)
    if len(labels) != len(counts):
        raise fields.wrong("labels", "one text for each operation")
    return [
        Operation(tuple(islice(options, count)), wait, label, bool(begun), release)
        for count, wait, label, begun, release in zip(counts, waits, labels, running, releases, strict=True)
    ]


def _calendar(fields: Fields) -> Calendar:
    shifts = tuple(
        Shift(shift.whole("weekday"), shift.whole("begin"), shift.whole("end"), shift.optional_whole("machine"))
        for shift in fields.children("shifts")
    )
    try:
        holidays = tuple(map(date.fromisoformat, fields.texts("holidays")))
    except ValueError:
        raise fields.wrong("holidays", "a list of dates") from None
    return Calendar(fields.moment("start"), shifts, holidays, fields.text("zone", ""))
