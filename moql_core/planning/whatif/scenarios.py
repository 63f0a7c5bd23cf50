"""A scenario is a list of changes that have not been made yet. The shop that is tried is the one that is adopted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime

from msgspec import Struct

from ...formats.runfile.instance_json import stored_instance
from ...formats.stored_json import encode
from ...formats.tables.editing.draft import Draft
from ...formats.tables.files.grid import Cell, name_key
from ...formats.tables.layout.rows import data_rows
from ...formats.tables.layout.table import IGNORE
from ...formats.tables.report import Findings
from ...formats.tables.vocabulary import ORDERS, ROUTINGS
from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...model.time.calendar import DatedShift
from ..history.additions import machine_kind, position_of, with_machine, with_unit
from ..history.changes import Addition, Breakdown, ExtraHours, OneMoreMachine, OneMoreUnit, RushOrder, description
from ..history.orders import NewOrder, alone, fullest_version, whole_orders, with_order
from ..history.progress import present, tick_of
from ..history.shop import EditedShop
from ..history.standing import ticks_in

_KINDS: list[type] = [OneMoreMachine, OneMoreUnit, ExtraHours, RushOrder, Breakdown]
"""Each may rest on those before it."""


class Scenario(Struct, frozen=True):
    name: str
    changes: tuple[Addition, ...]


def applied(changes: Sequence[Addition], edited: EditedShop, earlier: Sequence[Instance] = ()) -> EditedShop:
    """As one step to undo. Raises InputError if the shop has a fault, or a change does not fit it.

    An order may be copied from the shop's `earlier` versions.
    """
    after, entries = edited, edited.entries
    for change in sorted(changes, key=lambda change: (_KINDS.index(type(change)), repr(change))):
        shop = after.standing.checked()
        entries += edited.entered([_settled(change, shop, edited.draft, earlier)], shop)
        after = edited.changed_to(entries=entries)
    after.standing.checked()
    return after


def versions_of(edited: EditedShop) -> Iterator[Instance]:
    """Where the finished steps of an order may still be found: in the tables, and in the file as it was opened."""
    drafts = [
        edited.draft,
        *[Draft("", edited.unedited, edited.draft.options)] * (edited.draft.grids != edited.unedited),
    ]
    yield from filter(None, (*map(_as_ordered, drafts), edited.standing.whole))


def source_for(order: NewOrder, shop: Instance, draft: Draft, earlier: Sequence[Instance]) -> Instance:
    """The version of the shop that a new order's steps are copied from. A part's routing goes before any order."""
    if not order.part:
        return fullest_version(order.like, shop, earlier)
    key = name_key(order.part)
    if order.quantity > 0 and key in map(name_key, routed_parts(draft)):
        rows = [row.index for row in data_rows(draft.table(ORDERS), Findings()) if name_key(row.text("part")) == key]
        cells: dict[str, Cell] = {"job": order.name, "part": order.part, "quantity": float(order.quantity)}
        with suppress(InputError):
            own = draft.with_rows(ORDERS, [cells]).edited(ORDERS, {}, deleted=rows)
            earlier = [*filter(None, [own.outcome.instance]), *earlier]
    return next((each for each in (*earlier, shop) if key in map(name_key, whole_orders(each))), shop)


def routed_parts(draft: Draft) -> list[str]:
    """Those of the Routings sheet, whether or not they are on order."""
    tables = draft.outcome.tables
    if not (ROUTINGS in tables and ORDERS in tables and tables[ORDERS].has("quantity")):
        return []
    return list(dict.fromkeys(filter(None, (row.text("part") for row in data_rows(tables[ROUTINGS], Findings())))))


def idle_hours(changes: Sequence[Addition], shop: Instance) -> Iterator[str]:
    """A sentence for each change that opens a machine without its operator, or the other way round."""
    crews = {(mode.machine, crew) for each in shop.operations for mode in each.modes for crew in shop.crews_for(mode)}
    uses = {(machine, needs) for machine, crew in crews for needs in (crew.setup, crew.run)}
    lines = {shop.timeline_for(*use) for use in uses}
    for change in changes:
        if isinstance(change, ExtraHours) and change.stations and (calendar := shop.calendar):
            spans = (calendar.elapsed_span(DatedShift(day, change.begin, change.end)) for day in change.days)
            working = [[calendar.timeline.open_before(max(0, edge)) for edge in span] for span in spans]
            if all(
                line and line.open_before(begin) == line.open_before(end) for line in lines for begin, end in working
            ):
                yield f"No work can go on with {description(change, shop)}, since something else that it needs is off."


def short_name(change: Addition, instance: Instance) -> str:
    """For a scenario that is given no name."""
    if isinstance(change, ExtraHours):
        first = change.days[0]
        is_weekend = len(change.days) == 1 and first.weekday() > 4
        return f"{first:%A} {first.day} {first:%b}" if is_weekend else "Overtime"
    if isinstance(change, Breakdown):
        return description(change, instance).partition(" from ")[0]
    if isinstance(change, RushOrder):
        return f"Rush order {change.order.name}"
    return (
        f"One more {machine_kind(change.like)}" if isinstance(change, OneMoreMachine) else description(change, instance)
    )


def _settled(change: Addition, shop: Instance, draft: Draft, earlier: Sequence[Instance]) -> Addition:
    """Checked against the shop as it stands, and with all that must not change when the tables do."""
    if isinstance(change, OneMoreMachine):
        return OneMoreMachine(change.like, with_machine(shop, change.like).machines[-1].name)
    if isinstance(change, OneMoreUnit):
        like = shop.resources[position_of(change.resource, shop.resources, "resource")]
        if like.is_person:
            return OneMoreUnit(change.resource, 1, with_unit(shop, change.resource).resources[-1].name)
        return OneMoreUnit(change.resource, like.count + 1)
    if isinstance(change, RushOrder):
        source = source_for(change.order, shop, draft, earlier)
        steps = alone(with_order(shop, change.order, source), len(shop.jobs))
        return RushOrder(change.order, encode(stored_instance(steps)).decode())
    if isinstance(change, ExtraHours):
        _check_hours(change, shop)
    else:
        _check_breakdown(change, shop)
    return change


def _check_hours(change: ExtraHours, shop: Instance) -> None:
    if not shop.calendar:
        raise InputError("extra hours need a shop with dates and shifts")
    if not change.days:
        raise InputError("choose at least one day")
    if max(change.days) < shop.calendar.start.date():
        raise InputError("those days are before the plan's start")
    for name in change.stations:
        position_of(name, shop.stations, "machine or resource")


def _check_breakdown(change: Breakdown, shop: Instance) -> None:
    position_of(change.station, shop.stations, "machine or resource")
    if isinstance(change.begin, datetime) != bool(shop.calendar):
        raise InputError("the shop has gained or lost its calendar since this breakdown was entered")
    if not change.begin < change.end:  # type: ignore[operator]
        raise InputError("the breakdown must end after it begins")
    stopped = [k for k, machine in enumerate(shop.machines) if name_key(machine.name) == name_key(change.station)]
    runs_on = any(mode.unattended and mode.machine in stopped for each in shop.operations for mode in each.modes)
    if runs_on and shop.calendar and isinstance(change.end, datetime) and change.end > shop.calendar.start:
        return
    if ticks_in(shop, change.end) <= max(ticks_in(shop, change.begin), tick_of(shop, present(shop))):
        raise InputError("the breakdown lies outside the plan's working time")


def _as_ordered(draft: Draft) -> Instance | None:
    """The shop as if no work had begun, so that every order has all its steps at their full length."""
    progress = [
        f"{table.key(column)}={IGNORE}"
        for table in draft.outcome.tables.values()
        for column in table.columns
        if column.role in ("status", "remaining", "pieces done", "scrapped")
    ]
    for answer in progress:
        draft = draft.answered("columns", answer)
    return draft.outcome.instance
