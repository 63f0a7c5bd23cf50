"""From the planner's tables and the changes since to the shop as it stands. Nothing is ever written back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from math import ceil, lcm
from typing import TypeVar

from msgspec import structs

from ...formats.runfile.instance_json import StoredInstance, restored_instance
from ...formats.stored_json import decode
from ...formats.tables.editing.draft import Draft
from ...formats.tables.export.writer import shift_hours
from ...formats.tables.files.grid import name_key
from ...formats.tables.vocabulary import SHIFTS
from ...model.errors import Fault, InputError
from ...model.shop.editing import with_finer_ticks, with_pins
from ...model.shop.instance import SECONDS_PER_UNIT, Instance, Need, Pin
from ...model.time.calendar import DatedShift
from ..replan.people import crew_named
from .additions import Moment, position_of, widened, with_machine, with_stop, with_twin_of, with_unit
from .changes import (
    Breakdown,
    Entry,
    Export,
    ExtraHours,
    OneMoreMachine,
    OneMoreUnit,
    Pinned,
    Progress,
    Report,
    RushOrder,
    description,
    moment_at,
)
from .orders import jobs_of
from .progress import ChangingOver, advanced, counted_from, present, tick_of
from .steps import Steps
from .under_way import Begun, Now, mode_for, under_way, with_pieces_counted

Kind = TypeVar("Kind")
Twins = Sequence[tuple[int, int]]
"""The positions of a machine or a person, and of the one that was added like it."""


@dataclass(frozen=True, eq=False)
class Standing:
    """There is an `instance` exactly if there is no fault. It holds the work that is left.

    `whole` also has the steps that were ticked off, and counts from the tables' own start. `left` says which of its
    operations the instance has. `typed` is the same shop with only the pins of the tables.
    """

    instance: Instance | None
    faults: tuple[Fault, ...] = ()
    whole: Instance | None = None
    typed: Instance | None = None
    left: Sequence[int] = ()
    begun: Mapping[int, Begun] = field(default_factory=dict)
    ticked: frozenset[int] = frozenset()
    """The operations whose progress the planner stated, and the plan did not."""

    def checked(self) -> Instance:
        if self.instance is None:
            raise InputError(self.faults)
        return self.instance

    @cached_property
    def steps(self) -> Steps:
        """Of `whole`."""
        if self.whole is None:
            raise InputError(self.faults)
        return Steps(self.whole)


def standing(draft: Draft, entries: Sequence[Entry]) -> Standing:
    """A change to a step or a machine that has gone lapses. A new order that no longer fits is a fault."""
    if (shop := draft.outcome.instance) is None:
        return Standing(None, draft.outcome.faults)
    if not entries:
        return Standing(shop, (), shop, shop, range(len(shop.operations)), under_way(shop))
    try:
        typed = _with_additions(_on_its_clock(_with_hours_open(draft, entries), entries), entries)
        return _with_progress(typed, _with_pins(typed, entries), entries)
    except InputError as error:
        return Standing(None, error.faults)


def typed_pin(shop: Instance, operation: int) -> tuple[str, Moment | None]:
    """A pin as a change names it."""
    if not (pin := shop.operations[operation].pin):
        return "", None
    return shop.machines[pin.machine].name, None if pin.start is None else moment_at(shop, pin.start)


def typed_left(shop: Instance, operation: int) -> float | None:
    own = shop.operations[operation]
    return float(shop.in_units(own.modes[0].duration)) if own.in_progress else None


def ticks_in(shop: Instance, time: Moment, entry: Entry | None = None) -> int:
    """Working time. An amount is in the unit that the shop had at the `entry`."""
    if not isinstance(time, datetime):
        return ceil(
            round(time * (SECONDS_PER_UNIT[entry.unit] if entry and entry.unit and shop.unit else shop.scale), 6)
        )
    if not shop.calendar:
        raise InputError("it has a date, and the shop no longer has a calendar")
    return shop.calendar.working_time(time)


def begun_as(report: Report, shop: Instance, index: int, machine: int, entry: Entry | None = None) -> Begun | None:
    """`with_pieces_counted` must yet give it its time left, if it is given in pieces."""
    if not report.has_begun:
        return None
    mode = mode_for(shop.operations[index], machine)._replace(no_pause=False)
    return Begun(
        machine,
        ticks_in(shop, report.left or 0, entry),
        report.good,
        report.scrapped,
        None if report.setup is None else ticks_in(shop, report.setup, entry),
        report.people and crew_named(shop, mode, report.people),
        None if report.runs_from is None else _as_now(shop, report.runs_from, entry),
    )


def _as_now(shop: Instance, time: Moment, entry: Entry | None) -> Now:
    return time if isinstance(time, datetime) and shop.calendar else ticks_in(shop, time, entry)


def _of(entries: Sequence[Entry], kind: type[Kind]) -> list[tuple[Kind, Entry]]:
    return [(entry.change, entry) for entry in entries if isinstance(entry.change, kind)]


@contextmanager
def _blaming(entry: Entry, shop: Instance) -> Iterator[None]:
    """A change that is only being tried has no number yet."""
    try:
        yield
    except InputError as error:
        if not entry.number:
            raise
        place = f"change {entry.number} ({description(entry.change, shop)})"
        raise InputError(Fault(fault.cause, place) for fault in error.faults) from None


def _with_hours_open(draft: Draft, entries: Sequence[Entry]) -> Instance:
    """Extra hours shift all later working time, so a copy of the tables is read with the whole shop open in them."""
    shop, hours = draft.outcome.instance, [change for change, _ in _of(entries, ExtraHours)]
    assert shop
    if not (hours and shop.calendar):
        return shop
    shifts = [f"{day} {'-'.join(shift_hours(each.begin, each.end))}" for each in hours for day in each.days]
    if not (draft.options.shifts or draft.has_rows(SHIFTS)):
        shifts.append("Mon-Sun 00:00-24:00")
    outcome = replace(draft, options=replace(draft.options, shifts=(*draft.options.shifts, *shifts))).outcome
    if not (outcome.instance and outcome.instance.calendar):
        raise InputError(outcome.faults)
    return outcome.instance


def _on_its_clock(shop: Instance, entries: Sequence[Entry]) -> Instance:
    if not shop.unit and (scale := lcm(shop.scale, *(each.scale for each in entries if not each.unit))) > shop.scale:
        shop = with_finer_ticks(shop, scale // shop.scale)
    for export, entry in _of(entries, Export):
        if export.origin and not shop.calendar:
            shop = counted_from(shop, ticks_in(shop, export.origin, entry))
    return shop


def _with_additions(shop: Instance, entries: Sequence[Entry]) -> Instance:
    """By kind, so that the order in which they were entered does not matter."""
    twins, people = [], []
    for machine, _ in _of(entries, OneMoreMachine):
        if not (machine.name and _has(shop.stations, machine.name)) and _has(shop.machines, machine.like):
            twins.append((position_of(machine.like, shop.machines, "machine"), len(shop.machines)))
            shop = with_machine(shop, machine.like, machine.name)
    for unit, _ in _of(entries, OneMoreUnit):
        if not (unit.name and _has(shop.stations, unit.name)) and _has(shop.resources, unit.resource):
            like, shop = (
                position_of(unit.resource, shop.resources, "resource"),
                with_unit(shop, unit.resource, unit.name),
            )
            people += [(like, len(shop.resources) - 1)] * shop.resources[like].is_person
    shop = _with_own_hours(shop, [change for change, _ in _of(entries, ExtraHours)])
    for rush, entry in _of(entries, RushOrder):
        with _blaming(entry, shop):
            shop = _with_order(shop, rush, entry, twins, people)
    for stop, entry in _of(entries, Breakdown):
        with _blaming(entry, shop):
            if _has(shop.stations, stop.station):
                shop = with_stop(shop, stop.station, _as_now(shop, stop.begin, entry), _as_now(shop, stop.end, entry))
    return shop


def _has(parts: Sequence, name: str) -> bool:
    return any(name_key(part.name) == name_key(name) for part in parts)


def _with_own_hours(shop: Instance, hours: Sequence[ExtraHours]) -> Instance:
    """Hours that were read as the whole shop's go to those who work them."""
    if not (shop.calendar and any(each.stations for each in hours)):
        return shop
    shifts = dict.fromkeys(shop.calendar.dated_shifts)
    for each in sorted(hours, key=lambda each: not each.stations):
        keys = set(map(name_key, each.stations))
        named = [k for k, station in enumerate(shop.stations) if name_key(station.name) in keys]
        for day in each.days:
            general = DatedShift(day, each.begin, each.end)
            if not each.stations:
                shifts[general] = None
            elif named:
                shifts.pop(general, None)
                shifts |= dict.fromkeys(general._replace(machine=station) for station in named)
    ordered = sorted(shifts, key=lambda shift: (*shift[:3], -1 if shift.machine is None else shift.machine))
    return replace(shop, calendar=replace(shop.calendar, dated_shifts=tuple(ordered)))


def _with_order(shop: Instance, rush: RushOrder, entry: Entry, twins: Twins, people: Twins) -> Instance:
    def in_own_unit(time: Moment | None) -> Moment | None:
        return time if time is None or isinstance(time, datetime) else shop.in_units(ticks_in(shop, time, entry))

    source = restored_instance(decode(rush.steps.encode(), StoredInstance))
    due, release = in_own_unit(rush.order.due), in_own_unit(rush.order.release)
    order = structs.replace(
        rush.order, like=source.jobs[-1].name, steps=(), part="", quantity=0, due=due, release=release
    )
    jobs = jobs_of(order, shop, source)
    for twin in twins:
        jobs = [widened(job, *twin) for job in jobs]
    for twin in people:
        jobs = [with_twin_of(job, *twin) for job in jobs]
    return replace(shop, jobs=(*shop.jobs, *jobs))


def _with_pins(shop: Instance, entries: Sequence[Entry]) -> Instance:
    """A pin that was typed into the tables afterwards has the last word."""
    steps, pins = Steps(shop), dict[int, Pin | None]()
    for pinned, entry in _of(entries, Pinned):
        index = steps.find(pinned.step)
        if index is None or shop.operations[index].in_progress or typed_pin(shop, index) != pinned.typed:
            continue
        able = {name_key(shop.machines[machine].name): machine for machine in shop.operations[index].durations}
        machine, start = able.get(name_key(pinned.machine)), pinned.start
        if isinstance(start, datetime) and not (shop.calendar and start >= shop.calendar.start):
            start = None
        pins[index] = None if machine is None else Pin(machine, None if start is None else ticks_in(shop, start, entry))
    return with_pins(shop, pins) if pins else shop


def _with_progress(typed: Instance, shop: Instance, entries: Sequence[Entry]) -> Standing:
    steps, machines = Steps(shop), {name_key(machine.name): index for index, machine in enumerate(shop.machines)}
    begun, ended, ticked, changing = under_way(shop), dict[int, Now](), set[int](), list[ChangingOver]()
    now, resources = present(shop), {name_key(each.name): index for index, each in enumerate(shop.resources)}
    for entry in entries:
        if isinstance(entry.change, Progress | Export) and entry.change.now is not None:
            with _blaming(entry, shop):
                now = _later(shop, now, entry.change.now, entry)
    for progress, entry in _of(entries, Progress):
        for report in progress.reports:
            # A time left that was typed into the tables afterwards has the last word.
            if (index := steps.find(report.step)) is None or typed_left(shop, index) not in (None, report.typed):
                continue
            (ticked.add if report.ticked else ticked.discard)(index)
            begun.pop(index, None)
            operation, machine = shop.operations[index], machines.get(name_key(report.machine))
            if machine is None or not (operation.in_progress or machine in operation.durations):
                machine = operation.modes[0].machine
            if state := begun_as(report, shop, index, machine, entry):
                begun[index] = state
                ended[index] = _as_now(shop, progress.now if report.ended is None else report.ended, entry)
        for each in progress.set_ups:
            with suppress(KeyError):
                span = ticks_in(shop, each.begin, entry), ticks_in(shop, each.end, entry)
                known = (
                    (resources[name_key(name)], units) for name, units in each.setters if _has(shop.resources, name)
                )
                setters = tuple(Need(k, min(units, shop.resources[k].count)) for k, units in known)
                changing.append(ChangingOver(machines[name_key(each.machine)], each.family, *span, setters))
    begun = with_pieces_counted(shop, begun)
    if now == present(shop) and begun == under_way(shop):
        return Standing(shop, (), shop, typed, range(len(shop.operations)), begun, frozenset(ticked))
    later, left = advanced(shop, now, begun, ended, changing)
    return Standing(later, (), shop, typed, left, begun, frozenset(ticked))


def _later(shop: Instance, now: Now, other: Moment, entry: Entry) -> Now:
    tick = ticks_in(shop, other, entry)
    if not (shop.calendar and isinstance(now, datetime)):
        return max(tick_of(shop, now), tick)
    return max(now, other if isinstance(other, datetime) else shop.calendar.end_date(tick))
