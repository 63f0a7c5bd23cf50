"""An Instance as JSON: flat lists in ticks, with whatever is at its default left out."""

from __future__ import annotations

from datetime import date, datetime
from itertools import islice
from typing import Annotated

from msgspec import Meta, Struct

from ...model.calendar import Calendar, Shift
from ...model.errors import InputError
from ...model.instance import MAX_OPERATIONS, MAX_OPTIONS, Instance, Job, Machine, Operation, Option
from ..stored_json import Signed, Whole, check_length, damaged, flat, pairs

LocalTime = Annotated[datetime, Meta(tz=False)]


class StoredJob(Struct, omit_defaults=True):
    name: str
    steps: Whole
    release: Whole = 0
    due: Signed | None = None
    due_date: LocalTime | None = None


class StoredMachine(Struct):
    name: str
    downtime: list[Whole]


class StoredCalendar(Struct, omit_defaults=True):
    start: LocalTime
    shifts: tuple[Shift, ...]
    holidays: tuple[date, ...]
    zone: str = ""


class StoredInstance(Struct, omit_defaults=True):
    """The lists after `options` have a value for each operation, or none at all."""

    name: str
    scale: Whole
    unit: str
    calendar: StoredCalendar | None
    machines: list[StoredMachine]
    jobs: list[StoredJob]
    option_counts: list[Whole]
    options: list[Whole]
    waits: list[Whole] = []
    labels: list[str] = []
    in_progress: list[Whole] = []
    releases: list[Whole] = []

    @property
    def oldest_format(self) -> int:
        """The first format that holds all of it. A version of MOQL that knows only earlier ones would misread it."""
        return 2 if self.releases or (self.calendar and self.calendar.zone) else 1


def stored_instance(instance: Instance) -> StoredInstance:
    operations, calendar = instance.operations, instance.calendar
    by_operation: dict[str, list] = {
        "waits": [operation.wait for operation in operations],
        "labels": [operation.label for operation in operations],
        "in_progress": [int(operation.in_progress) for operation in operations],
        "releases": [operation.release for operation in operations],
    }
    return StoredInstance(
        instance.name,
        instance.scale,
        instance.unit,
        StoredCalendar(calendar.start, calendar.shifts, calendar.holidays, calendar.zone) if calendar else None,
        [StoredMachine(machine.name, flat(machine.downtime)) for machine in instance.machines],
        [StoredJob(job.name, len(job.operations), job.release, job.due, job.due_date) for job in instance.jobs],
        [len(operation.options) for operation in operations],
        flat(option for operation in operations for option in operation.options),
        **{key: values for key, values in by_operation.items() if any(values)},
    )


def restored_instance(stored: StoredInstance) -> Instance:
    if sum(job.steps for job in stored.jobs) != len(stored.option_counts):
        raise damaged(f"instance.jobs should be jobs of {len(stored.option_counts):,} steps in all")
    steps, kept = iter(_operations(stored)), stored.calendar
    jobs = [Job(j.name, tuple(islice(steps, j.steps)), j.release, j.due, j.due_date) for j in stored.jobs]
    machines = [Machine(each.name, pairs(each.downtime, "a machine's downtime")) for each in stored.machines]
    calendar = Calendar(kept.start, kept.shifts, kept.holidays, kept.zone) if kept else None
    return Instance(stored.name, tuple(jobs), tuple(machines), stored.scale, stored.unit, calendar)


def _operations(stored: StoredInstance) -> list[Operation]:
    counts = stored.option_counts
    if len(counts) > MAX_OPERATIONS or sum(counts) > MAX_OPTIONS:
        raise InputError(
            f"the shop is past the limit of {MAX_OPERATIONS:,} operations or {MAX_OPTIONS:,} machine choices"
        )
    check_length(stored.options, 2 * sum(counts), "instance.options")
    options = map(Option, stored.options[::2], stored.options[1::2])

    def column(key: str, default: object) -> list:
        values = getattr(stored, key) or [default] * len(counts)
        check_length(values, len(counts), f"instance.{key}")
        return values

    routes = (tuple(islice(options, count)) for count in counts)
    begun = map(bool, column("in_progress", 0))
    return list(map(Operation, routes, column("waits", 0), column("labels", ""), begun, column("releases", 0)))
