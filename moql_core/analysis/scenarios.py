"""Named changes to a shop. They are made to its sheets, so the shop that is tried is the very one that is adopted."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from msgspec import Struct

from ..formats.tables.editing.additions import as_ordered, in_own_sheets, working_time_cell
from ..formats.tables.editing.draft import Draft
from ..formats.tables.editing.rewriting import rewritten
from ..formats.tables.export.writer import shift_hours
from ..formats.tables.files.grid import Cell
from ..formats.tables.values.machine_names import escaped
from ..formats.tables.vocabulary import DOWNTIME, SHIFTS
from ..model.errors import InputError
from ..model.instance import Instance
from ..text.phrases import listed, moment
from .additions import Moment, NewOrder, fullest_version, machine_kind, position_of, with_machine, with_order, with_unit

MAX_DAYS_NAMED = 3


class ExtraHours(Struct, frozen=True, tag="extra-hours", omit_defaults=True):
    """In seconds from midnight, as in a DatedShift. Without `stations`, the whole shop works them."""

    days: tuple[date, ...]
    begin: int
    end: int
    stations: tuple[str, ...] = ()


class Breakdown(Struct, frozen=True, tag="breakdown"):
    """A machine is down, or one of a resource is away."""

    station: str
    begin: Moment
    end: Moment


class OneMoreMachine(Struct, frozen=True, tag="machine"):
    like: str


class OneMoreUnit(Struct, frozen=True, tag="resource"):
    resource: str


class RushOrder(Struct, frozen=True, tag="order"):
    order: NewOrder


Change = ExtraHours | Breakdown | OneMoreMachine | OneMoreUnit | RushOrder


class Scenario(Struct, frozen=True):
    name: str
    changes: tuple[Change, ...]


class ChangedShop(NamedTuple):
    """`is_rewritten` if the shop's own sheets had no place for a change. `warnings` are the reader's new ones."""

    draft: Draft
    instance: Instance
    is_rewritten: bool
    warnings: tuple[str, ...]


def applied(changes: Sequence[Change], draft: Draft, earlier: Sequence[Instance] = ()) -> ChangedShop:
    """Raises InputError if the shop has a fault, or a change does not fit it. Orders may be copied from `earlier`."""
    known, is_rewritten = draft.outcome.report.warnings, False
    # Hours come first: a rewritten shop keeps only what falls in working time. A new machine serves a new order too.
    kinds: list[type] = [ExtraHours, Breakdown, RushOrder, OneMoreMachine, OneMoreUnit]
    for change in sorted(changes, key=lambda change: kinds.index(type(change))):
        if isinstance(change, ExtraHours):
            draft = _with_hours(draft, change)
        elif isinstance(change, Breakdown):
            draft = _with_breakdown(draft, change)
        else:
            wanted = _with_addition(draft, change, earlier)
            edited = in_own_sheets(draft, wanted)
            draft, is_rewritten = edited or rewritten(draft, wanted), is_rewritten or not edited
    warnings = tuple(warning for warning in draft.outcome.report.warnings if warning not in known)
    return ChangedShop(draft, _shop(draft), is_rewritten, warnings)


def description(change: Change, instance: Instance) -> str:
    if isinstance(change, ExtraHours):
        days = [f"{day:%a} {day.day} {day:%b}" for day in change.days[:MAX_DAYS_NAMED]]
        who = f"{listed(change.stations)} at work" if change.stations else "Open"
        hours = "–".join(shift_hours(change.begin, change.end))
        return f"{who} {hours} on {listed(days, len(change.days) - len(days))}"
    if isinstance(change, Breakdown):
        is_machine = any(machine.name == change.station for machine in instance.machines)
        what = f"{change.station} down" if is_machine else f"One {change.station} away"
        return f"{what} from {moment(instance, change.begin)} to {moment(instance, change.end)}"
    if isinstance(change, RushOrder):
        order = change.order
        like = f" like {order.like}" if order.like else ""
        due = "" if order.due is None else f", due {moment(instance, order.due).removesuffix(' 23:59')}"
        return f"New order {order.name}{like}{due}"
    if isinstance(change, OneMoreMachine):
        return f"One more machine like {change.like}"
    return short_name(change, instance)


def short_name(change: Change, instance: Instance) -> str:
    """For a scenario that is given no name."""
    if isinstance(change, ExtraHours):
        first = change.days[0]
        is_weekend = len(change.days) == 1 and first.weekday() > 4
        return f"{first:%A} {first.day} {first:%b}" if is_weekend else "Overtime"
    if isinstance(change, Breakdown):
        return description(change, instance).partition(" from ")[0]
    if isinstance(change, RushOrder):
        return f"Rush order {change.order.name}"
    return f"One more {machine_kind(change.like) if isinstance(change, OneMoreMachine) else change.resource}"


def _shop(draft: Draft) -> Instance:
    if draft.outcome.instance is None:
        raise InputError(draft.outcome.faults)
    return draft.outcome.instance


def _with_hours(draft: Draft, change: ExtraHours) -> Draft:
    shop = _shop(draft)
    if not shop.calendar:
        raise InputError("extra hours need a shop with dates and shifts")
    if not change.days:
        raise InputError("choose at least one day")
    if max(change.days) < shop.calendar.start.date():
        raise InputError("those days are before the plan's start")
    for name in change.stations:
        position_of(name, shop.stations, "machine or resource")
    opens, closes = shift_hours(change.begin, change.end)
    who: dict[str, Cell] = {"machine": " | ".join(map(escaped, change.stations))} if change.stations else {}
    return draft.with_rows(SHIFTS, [{"days": day, "from": opens, "to": closes, **who} for day in change.days])


def _with_breakdown(draft: Draft, change: Breakdown) -> Draft:
    shop = _shop(draft)
    station = position_of(change.station, shop.stations, "machine or resource")
    if isinstance(change.begin, datetime) != bool(shop.calendar):
        raise InputError("the shop has gained or lost its calendar since this breakdown was entered")
    if not change.begin < change.end:  # type: ignore[operator]
        raise InputError("the breakdown must end after it begins")
    is_one_of_several = station >= len(shop.machines) and shop.resources[station - len(shop.machines)].count > 1
    name = f"{change.station} 1" if is_one_of_several else change.station
    begin, end = (
        each if isinstance(each, datetime) else working_time_cell(each, shop) for each in (change.begin, change.end)
    )
    edited = draft.with_rows(DOWNTIME, [{"machine": escaped(name), "from": begin, "to": end}])
    if _shop(edited).stations == shop.stations:
        raise InputError("the breakdown lies outside the plan's working time")
    return edited


def _with_addition(
    draft: Draft, change: RushOrder | OneMoreMachine | OneMoreUnit, earlier: Sequence[Instance]
) -> Instance:
    if isinstance(change, RushOrder):
        shop, like = _shop(draft), change.order.like
        source = fullest_version(like, shop, [as_ordered(draft) or shop, *earlier]) if like else None
        return with_order(shop, change.order, source)
    if isinstance(change, OneMoreMachine):
        return with_machine(_shop(draft), change.like)
    return with_unit(_shop(draft), change.resource)
