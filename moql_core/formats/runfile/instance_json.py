"""An Instance as JSON: flat lists in ticks, with whatever is at its default left out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import date, datetime
from itertools import islice
from typing import Annotated, Any, TypeVar

from msgspec import Meta, Struct

from ...model.calendar import Calendar, DatedShift, Shift
from ...model.errors import Fault, InputError
from ...model.instance import Instance, Origin
from ...model.parts import Absence, Changeover, Job, Machine, Need, Operation, Option, Pin, Planned, Resource, Step
from ...model.validation import MAX_LINKS, MAX_OPERATIONS, MAX_OPTIONS
from ...model.wall_clock import ClockSetting
from ..stored_json import Signed, Whole, check_length, damaged, flat, pairs

MAX_CLOCK_SETTINGS = 100

LocalTime = Annotated[datetime, Meta(tz=False)]
Part = TypeVar("Part")


class StoredJob(Struct, omit_defaults=True):
    name: str
    steps: Whole
    release: Whole = 0
    due: Signed | None = None
    due_date: LocalTime | None = None
    weight: Whole = 1


class StoredMachine(Struct, omit_defaults=True):
    name: str
    downtime: list[Whole]
    set_up_for: str = ""


class StoredResource(Struct):
    name: str
    count: Whole
    downtime: list[Whole]
    absences: tuple[Absence, ...]


class StoredCalendar(Struct, omit_defaults=True):
    start: LocalTime
    shifts: tuple[Shift, ...]
    holidays: tuple[date, ...]
    zone: str = ""
    dated_shifts: tuple[DatedShift, ...] = ()
    clock: Annotated[tuple[ClockSetting, ...], Meta(max_length=MAX_CLOCK_SETTINGS)] = ()


class StoredInstance(Struct, omit_defaults=True):
    """A list about operations has a value for each, or none at all.

    `options`, `needs` and `after` are pairs of numbers, and their counts say how many belong to each operation.
    """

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
    families: list[str] = []
    need_counts: list[Whole] = []
    needs: list[Whole] = []
    after_counts: list[Whole] = []
    after: list[Whole] = []
    ignores_previous: list[Whole] = []
    resources: list[StoredResource] = []
    changeovers: list[Changeover] = []
    weight_scale: Whole = 1
    weights_in_doubt: Fault | None = None
    pins: list[tuple[Whole, Whole | None, bool] | None] = []
    baseline: list[tuple[Whole | None, Whole, Whole, Whole] | None] = []
    as_planned: bool = False
    notices: tuple[str, ...] = ()
    origin: Origin | None = None
    finished: tuple[tuple[str, str], ...] = ()

    @property
    def oldest_format(self) -> int:
        """The first format that holds all of it. A version of MOQL that knows only earlier ones would misread it."""
        if self.notices or self.origin or self.finished or (self.calendar and self.calendar.clock):
            return 5
        if self.calendar and self.calendar.dated_shifts:
            return 4
        if self.pins or self.baseline:
            return 4
        rules = self.families, self.after, self.ignores_previous, self.resources, self.changeovers
        is_weighted = self.weight_scale != 1 or any(job.weight != 1 for job in self.jobs)
        if any(rules) or is_weighted or any(machine.set_up_for for machine in self.machines):
            return 3
        return 2 if self.releases else 1


def stored_instance(instance: Instance) -> StoredInstance:
    operations, calendar = instance.operations, instance.calendar
    by_operation: dict[str, Any] = {
        "waits": [operation.wait for operation in operations],
        "labels": [operation.label for operation in operations],
        "in_progress": [int(operation.in_progress) for operation in operations],
        "releases": [operation.release for operation in operations],
        "families": [operation.family for operation in operations],
        "need_counts": [len(operation.needs) for operation in operations],
        "after_counts": [len(operation.after) for operation in operations],
        "ignores_previous": [int(not operation.follows_previous) for operation in operations],
        "pins": [operation.pin for operation in operations],
        "baseline": [operation.planned for operation in operations],
    }
    return StoredInstance(
        instance.name,
        instance.scale,
        instance.unit,
        StoredCalendar(*_calendar_fields(calendar, calendar.clock.settings)) if calendar else None,
        [StoredMachine(machine.name, flat(machine.downtime), machine.set_up_for) for machine in instance.machines],
        [StoredJob(j.name, len(j.operations), j.release, j.due, j.due_date, j.weight) for j in instance.jobs],
        [len(operation.options) for operation in operations],
        flat(option for operation in operations for option in operation.options),
        needs=flat(need for operation in operations for need in operation.needs),
        after=flat(step for operation in operations for step in operation.after),
        resources=[StoredResource(r.name, r.count, flat(r.downtime), r.absences) for r in instance.resources],
        changeovers=list(instance.changeovers),
        weight_scale=instance.weight_scale,
        weights_in_doubt=instance.weights_in_doubt,
        as_planned=instance.as_planned,
        notices=instance.notices,
        origin=instance.origin,
        finished=instance.finished,
        **{key: values for key, values in by_operation.items() if any(values)},
    )


def _calendar_fields(calendar: Calendar | StoredCalendar, clock: tuple[ClockSetting, ...]) -> tuple[Any, ...]:
    return calendar.start, calendar.shifts, calendar.holidays, calendar.zone, calendar.dated_shifts, clock


def restored_instance(stored: StoredInstance) -> Instance:
    if sum(job.steps for job in stored.jobs) != len(stored.option_counts):
        raise damaged(f"instance.jobs should be jobs of {len(stored.option_counts):,} steps in all")
    steps, calendar = _operations(stored), stored.calendar
    return Instance(
        stored.name,
        tuple(Job(j.name, tuple(islice(steps, j.steps)), j.release, j.due, j.due_date, j.weight) for j in stored.jobs),
        tuple(Machine(m.name, pairs(m.downtime, "a machine's downtime"), m.set_up_for) for m in stored.machines),
        stored.scale,
        stored.unit,
        Calendar(*_calendar_fields(calendar, calendar.clock)) if calendar else None,
        tuple(
            Resource(r.name, r.count, pairs(r.downtime, "a resource's downtime"), r.absences) for r in stored.resources
        ),
        tuple(stored.changeovers),
        stored.weight_scale,
        stored.weights_in_doubt,
        stored.as_planned,
        stored.notices,
        stored.origin,
        stored.finished,
    )


def _operations(stored: StoredInstance) -> Iterator[Operation]:
    count = len(stored.option_counts)
    for what, number, limit in (
        ("operations", count, MAX_OPERATIONS),
        ("machine choices", sum(stored.option_counts), MAX_OPTIONS),
        ("predecessors and needs", sum(stored.after_counts) + sum(stored.need_counts), MAX_LINKS),
    ):
        if number > limit:
            raise InputError(f"the shop is past the limit of {limit:,} {what}")

    def column(key: str, default: object = 0) -> list[Any]:
        values = getattr(stored, key) or [default] * count
        check_length(values, count, f"instance.{key}")
        return values

    def groups(key: str, counts: list[int], kind: Callable[[int, int], Part]) -> list[tuple[Part, ...]]:
        numbers = getattr(stored, key)
        check_length(numbers, 2 * sum(counts), f"instance.{key}")
        parts = map(kind, numbers[::2], numbers[1::2])
        return [tuple(islice(parts, own)) for own in counts]

    return map(
        Operation,
        groups("options", stored.option_counts, Option),
        column("waits"),
        column("labels", ""),
        map(bool, column("in_progress")),
        column("releases"),
        column("families", ""),
        groups("needs", column("need_counts"), Need),
        groups("after", column("after_counts"), Step),
        [not ignores for ignores in column("ignores_previous")],
        [pin and Pin(*pin) for pin in column("pins", None)],
        [was and Planned(*was) for was in column("baseline", None)],
    )
