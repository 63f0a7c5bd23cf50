"""An Instance as JSON: flat lists in ticks, with whatever is at its default left out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from itertools import islice
from operator import not_
from typing import Annotated, Any

from msgspec import Meta, Struct

from ...model.errors import Fault, InputError
from ...model.shop.fields import Field, Holds, Part, fields_of
from ...model.shop.instance import (
    Absence,
    Changeover,
    Instance,
    Job,
    Machine,
    Mode,
    Need,
    Operation,
    Origin,
    Pin,
    Resource,
)
from ...model.shop.parts import PREVIOUS, Planned, Step, links_from
from ...model.shop.validation import MAX_LINKS, MAX_OPERATIONS, MAX_OPTIONS
from ...model.time.calendar import Calendar, DatedShift, Shift
from ...model.time.wall_clock import ClockSetting
from ..stored_json import Signed, Whole, check_length, damaged, flat, pairs

MAX_CLOCK_SETTINGS = 100

LocalTime = Annotated[datetime, Meta(tz=False)]
_ROWS = {"pins": Pin, "baseline": Planned}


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
    They hold its modes, and with `ignores_previous` its links.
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
    resources: tuple[StoredResource, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    weight_scale: Whole = 1
    weights_in_doubt: Fault | None = None
    pins: list[tuple[Whole, Whole | None, bool] | None] = []
    baseline: list[tuple[Whole | None, Whole, Whole, Whole] | None] = []
    as_planned: bool = False
    notices: tuple[str, ...] = ()
    origin: Origin | None = None
    finished: tuple[tuple[str, str], ...] = ()


def stored_instance(instance: Instance) -> StoredInstance:
    operations, calendar = instance.operations, instance.calendar
    by_operation: dict[str, Any] = {
        field.key: [_number(getattr(operation, field.name)) for operation in operations] for field in _columns()
    }
    by_operation |= {
        "need_counts": [len(operation.needs) for operation in operations],
        "after_counts": [len(operation.after) for operation in operations],
        "ignores_previous": [int(PREVIOUS not in operation.links) for operation in operations],
    }
    return _stored(
        instance,
        StoredInstance,
        calendar=calendar and _stored(calendar, StoredCalendar, clock=calendar.clock.settings),
        machines=[_stored(machine, StoredMachine) for machine in instance.machines],
        jobs=[_stored(job, StoredJob, steps=len(job.operations)) for job in instance.jobs],
        resources=tuple(_stored(resource, StoredResource) for resource in instance.resources),
        option_counts=[len(operation.modes) for operation in operations],
        options=flat((mode.machine, mode.duration) for operation in operations for mode in operation.modes),
        needs=flat(need for operation in operations for need in operation.needs),
        after=flat(step for operation in operations for step in operation.after),
        **{key: values for key, values in by_operation.items() if any(values)},
    )


def restored_instance(stored: StoredInstance) -> Instance:
    if sum(job.steps for job in stored.jobs) != len(stored.option_counts):
        raise damaged(f"instance.jobs should be jobs of {len(stored.option_counts):,} steps in all")
    steps = _operations(stored)
    return _restored(
        stored,
        Instance,
        jobs=tuple(_restored(job, Job, steps=tuple(islice(steps, job.steps))) for job in stored.jobs),
        machines=tuple(_restored(machine, Machine) for machine in stored.machines),
        calendar=stored.calendar and _restored(stored.calendar, Calendar),
        resources=tuple(_restored(resource, Resource) for resource in stored.resources),
    )


def _stored(part: Any, kind: type[Part], **given: Any) -> Part:
    """Each field under its declared key."""
    for field in fields_of(type(part)):
        value = getattr(part, field.name)
        given.setdefault(field.key, flat(value) if field.holds is Holds.SPANS else value)
    return kind(**given)


def _restored(stored: Struct, kind: Callable[..., Part], **given: Any) -> Part:
    def value(field: Field) -> object:
        own = given.get(field.key, getattr(stored, field.key))
        return pairs(own, f"a {kind.__name__.lower()}'s {field.key}") if field.holds is Holds.SPANS else own

    return kind(*map(value, fields_of(kind)))


def _columns() -> list[Field]:
    """The fields of an operation that are stored as a list with a value for each."""
    return [each for each in fields_of(Operation) if each.holds is not Holds.PARTS]


def _number(value: object) -> object:
    return int(value) if isinstance(value, bool) else value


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

    def restored_column(field: Field) -> Iterable[Any]:
        values = column(field.key, field.default)
        if kind := _ROWS.get(field.key):
            return [row and kind(*row) for row in values]
        return map(bool, values) if isinstance(field.default, bool) else values

    modes = groups("options", stored.option_counts, Mode)
    for index, needs in enumerate(groups("needs", column("need_counts"), Need)):
        if needs:
            modes[index] = tuple(mode._replace(needs=needs) for mode in modes[index])
    links = map(links_from, groups("after", column("after_counts"), Step), map(not_, column("ignores_previous")))
    by_key: dict[str, Any] = {"options": modes, "links": links, **{f.key: restored_column(f) for f in _columns()}}
    return map(Operation, *(by_key[field.key] for field in fields_of(Operation)))
