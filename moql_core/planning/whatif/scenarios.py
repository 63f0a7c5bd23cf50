"""A scenario is a list of changes that have not been made yet. The shop that is tried is the one that is adopted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime

from msgspec import Struct

from ...formats.runfile.instance_json import stored_instance
from ...formats.stored_json import encode
from ...formats.tables.editing.draft import Draft
from ...formats.tables.layout.table import IGNORE
from ...model.errors import InputError
from ...model.shop.instance import Instance
from ...model.time.calendar import DatedShift
from ..history.additions import alone, fullest_version, machine_kind, position_of, with_machine, with_order
from ..history.changes import Addition, Breakdown, ExtraHours, OneMoreMachine, OneMoreUnit, RushOrder, description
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
        entries += edited.entered([_settled(change, shop, earlier)], shop)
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


def idle_hours(changes: Sequence[Addition], shop: Instance) -> Iterator[str]:
    """A sentence for each change that opens a machine without its operator, or the other way round."""
    uses = {(mode.machine, mode.needs) for operation in shop.operations for mode in operation.modes}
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
    return f"One more {machine_kind(change.like) if isinstance(change, OneMoreMachine) else change.resource}"


def _settled(change: Addition, shop: Instance, earlier: Sequence[Instance]) -> Addition:
    """Checked against the shop as it stands, and with all that must not change when the tables do."""
    if isinstance(change, OneMoreMachine):
        return OneMoreMachine(change.like, with_machine(shop, change.like).machines[-1].name)
    if isinstance(change, OneMoreUnit):
        count = shop.resources[position_of(change.resource, shop.resources, "resource")].count
        return OneMoreUnit(change.resource, count + 1)
    if isinstance(change, RushOrder):
        source = fullest_version(change.order.like, shop, earlier) if change.order.like else None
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
    if ticks_in(shop, change.end) <= max(ticks_in(shop, change.begin), tick_of(shop, present(shop))):
        raise InputError("the breakdown lies outside the plan's working time")


def _as_ordered(draft: Draft) -> Instance | None:
    """The shop as if no work had begun, so that every order has all its steps at their full length."""
    progress = [
        f"{table.key(column)}={IGNORE}"
        for table in draft.outcome.tables.values()
        for column in table.columns
        if column.role in ("status", "remaining")
    ]
    for answer in progress:
        draft = draft.answered("columns", answer)
    return draft.outcome.instance
