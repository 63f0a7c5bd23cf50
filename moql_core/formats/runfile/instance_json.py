"""An Instance as JSON: flat lists in ticks, with whatever is at its default left out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from inspect import Parameter
from itertools import chain, islice
from operator import attrgetter, not_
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
    Role,
)
from ...model.shop.parts import PREVIOUS, Crew, Planned, Step, links_from
from ...model.shop.validation import MAX_LINKS, MAX_OPERATIONS, MAX_OPTIONS
from ...model.time.calendar import Calendar, DatedShift, Shift
from ...model.time.wall_clock import ClockSetting
from ..stored_json import Signed, Whole, check_length, damaged, flat, pairs

MAX_CLOCK_SETTINGS = 100
_NO_LOADS = 0.0  # A float is left out only if it is this very object.

LocalTime = Annotated[datetime, Meta(tz=False)]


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
    stops: tuple[tuple[LocalTime, LocalTime], ...] = ()
    repeated: tuple[Whole, ...] = ()
    """The positions, among all the dates of `stops`, of those that the clock shows for the second time."""
    load_capacity: float = _NO_LOADS
    spread: float | None = None


class StoredResource(Struct, omit_defaults=True):
    name: str
    count: Whole
    downtime: list[Whole]
    absences: tuple[Absence, ...]
    is_person: bool = False
    skills: tuple[str, ...] = ()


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
    They hold its modes, and with `ignores_previous` its links. From `setups` on, a list has a value for each mode.
    There, `staffing` is a position in `staffings`, whose needs take the place of the operation's.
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
    spread: float | None = None
    spreads: list[float | None] = []
    quantities: list[float] = []
    pieces_done: list[float] = []
    transfers: list[float] = []
    load_sizes: list[float] = []
    parts: list[str] = []
    details: list[tuple[tuple[str, str], ...]] = []
    runs_from: list[Whole] = []
    staffings: list[tuple[tuple[Need, ...], tuple[Role, ...]]] = []
    setups: list[Whole] = []
    cycles: list[Whole] = []
    unattended: list[Whole] = []
    no_pause: list[Whole] = []
    staffing: list[Whole] = []
    baseline_crews: list[tuple[Crew | None, Whole] | None] = []


def stored_instance(instance: Instance) -> StoredInstance:
    operations, calendar = instance.operations, instance.calendar
    modes = [mode for operation in operations for mode in operation.modes]
    staffings: dict[object, int] = {}
    staffing = [staffings.setdefault((each.needs, each.roles), len(staffings)) for each in modes if instance.has_phases]
    counts = {
        "need_counts": [len(operation.needs) for operation in operations],
        "after_counts": [len(operation.after) for operation in operations],
        "ignores_previous": [int(PREVIOUS not in operation.links) for operation in operations],
    }
    return _stored(
        instance,
        StoredInstance,
        calendar=calendar and _stored(calendar, StoredCalendar, clock=calendar.clock.settings),
        machines=list(map(_stored_machine, instance.machines)),
        jobs=[_stored(job, StoredJob, steps=len(job.operations)) for job in instance.jobs],
        resources=tuple(_stored(resource, StoredResource) for resource in instance.resources),
        option_counts=[len(operation.modes) for operation in operations],
        options=flat((mode.machine, mode.duration) for operation in operations for mode in operation.modes),
        needs=flat(need for operation in operations for need in operation.needs),
        after=flat(step for operation in operations for step in operation.after),
        staffings=list(staffings),
        staffing=staffing,
        **{key: values for key, values in counts.items() if any(values)},
        **(_in_use(Operation, operations) | _stored_baseline(instance)),
        **_in_use(Mode, modes),
    )


def _stored_baseline(instance: Instance) -> dict[str, list[Any]]:
    """Its crews and run starts have a list of their own, which a shop without phases leaves out."""
    places = [operation.planned for operation in instance.operations] if instance.has_baseline else []
    has_crews = any(was and (was.crew or was.run_after) for was in places)
    crews = [was and (was.crew, was.run_after) for was in places if has_crews]
    return {"baseline": [was and was[:4] for was in places], "baseline_crews": crews}


def restored_instance(stored: StoredInstance) -> Instance:
    if sum(job.steps for job in stored.jobs) != len(stored.option_counts):
        raise damaged(f"instance.jobs should be jobs of {len(stored.option_counts):,} steps in all")
    steps = _operations(stored)
    return _restored(
        stored,
        Instance,
        jobs=tuple(_restored(job, Job, steps=tuple(islice(steps, job.steps))) for job in stored.jobs),
        machines=tuple(map(_restored_machine, stored.machines)),
        calendar=stored.calendar and _restored(stored.calendar, Calendar),
        resources=tuple(_restored(resource, Resource) for resource in stored.resources),
    )


def _stored_machine(machine: Machine) -> StoredMachine:
    repeated = (position for position, moment in enumerate(chain(*machine.stops)) if moment.fold)
    return _stored(machine, StoredMachine, repeated=tuple(repeated), load_capacity=machine.load_capacity or _NO_LOADS)


def _restored_machine(stored: StoredMachine) -> Machine:
    dates = [moment.replace(fold=int(k in stored.repeated)) for k, moment in enumerate(chain(*stored.stops))]
    return _restored(stored, Machine, stops=tuple(zip(dates[::2], dates[1::2], strict=True)))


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


def _columns(kind: type) -> list[Field]:
    """The fields that are stored as a list with a value for each operation, or for each mode."""
    return [each for each in fields_of(kind) if each.holds is not Holds.PARTS and each.default is not Parameter.empty]


def _in_use(kind: type, parts: Sequence[Any]) -> dict[str, list[Any]]:
    found = {field: list(map(attrgetter(field.name), parts)) for field in _columns(kind)}
    return {f.key: list(map(_number, values)) for f, values in found.items() if values.count(f.default) < len(values)}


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

    def column(key: str, default: object = 0, count: int = count) -> list[Any]:
        values = getattr(stored, key) or [default] * count
        check_length(values, count, f"instance.{key}")
        return values

    def groups(key: str, counts: list[int], kind: Callable[[int, int], Part]) -> list[tuple[Part, ...]]:
        numbers = getattr(stored, key)
        check_length(numbers, 2 * sum(counts), f"instance.{key}")
        parts = map(kind, numbers[::2], numbers[1::2])
        return [tuple(islice(parts, own)) for own in counts]

    def restored_column(field: Field, count: int = count) -> Iterable[Any]:
        values = column(field.key, field.default, count)
        if field.key == "pins":
            return [row and Pin(*row) for row in values]
        if field.key == "baseline":
            crews = column("baseline_crews", None)
            return [row and Planned(*row, *(more or ())) for row, more in zip(values, crews, strict=True)]
        return map(bool, values) if isinstance(field.default, bool) else values

    def of_modes() -> dict[str, Iterable[Any]]:
        total = sum(stored.option_counts)
        check_length(stored.options, 2 * total, "instance.options")
        by_operation = zip(groups("needs", column("need_counts"), Need), stored.option_counts, strict=True)
        staffings: list[Any] = [(needs, ()) for needs, own in by_operation for _ in range(own)]
        if stored.staffing:
            if max(stored.staffing) >= len(stored.staffings):
                raise damaged("instance.staffing should be positions in instance.staffings")
            staffings = [stored.staffings[position] for position in column("staffing", 0, total)]
        return {
            "machine": stored.options[::2],
            "duration": stored.options[1::2],
            "needs": (needs for needs, _ in staffings),
            "roles": (roles for _, roles in staffings),
            **{field.key: restored_column(field, total) for field in _columns(Mode)},
        }

    listed = map(Mode, *map(of_modes().__getitem__, (field.key for field in fields_of(Mode))))
    modes = [tuple(islice(listed, own)) for own in stored.option_counts]
    links = map(links_from, groups("after", column("after_counts"), Step), map(not_, column("ignores_previous")))
    by_key: dict[str, Any] = {"options": modes, "links": links}
    by_key |= {field.key: restored_column(field) for field in _columns(Operation)}
    return map(Operation, *(by_key[field.key] for field in fields_of(Operation)))
