"""What can happen to a shop beside its tables, each by names and dates, so that it still applies after an edit."""

from __future__ import annotations

from datetime import date, datetime

from msgspec import Struct

from ...formats.tables.export.writer import shift_hours
from ...model.shop.instance import Instance
from ...text.phrases import counted, listed, moment
from ..replan.people import CrewNames
from .additions import Moment
from .orders import NewOrder
from .steps import StepRef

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


class OneMoreMachine(Struct, frozen=True, tag="machine", omit_defaults=True):
    """It gets its `name` when it is adopted."""

    like: str
    name: str = ""


class OneMoreUnit(Struct, frozen=True, tag="resource", omit_defaults=True):
    """`count` is how many the shop had once it was adopted. One more like a person gets a `name` then instead."""

    resource: str
    count: int = 0
    name: str = ""


class RushOrder(Struct, frozen=True, tag="order", omit_defaults=True):
    """Once it is adopted, `steps` holds its own, as a shop in JSON: the order that it was like may change or go."""

    order: NewOrder
    steps: str = ""


class Report(Struct, frozen=True, array_like=True):
    """How far a step is. With no time `left` it is done. With None it has not begun, unless it has `good` pieces.

    One that is not `ticked` was taken from the plan. `typed` is the time left that the tables gave it then.
    The fields from `good` on are those of Begun.
    """

    step: StepRef
    machine: str
    left: float | None
    ticked: bool = True
    ended: Moment | None = None
    typed: float | None = None
    good: float | None = None
    scrapped: float = 0
    setup: float | None = None
    people: CrewNames | None = None
    runs_from: Moment | None = None

    @property
    def has_begun(self) -> bool:
        return self.left is not None or self.good is not None


class SetUp(Struct, frozen=True, array_like=True):
    """A changeover that has begun ahead of its step."""

    machine: str
    family: str
    begin: Moment
    end: Moment
    setters: tuple[tuple[str, int], ...] = ()


class Progress(Struct, frozen=True, tag="progress", omit_defaults=True):
    now: Moment
    reports: tuple[Report, ...] = ()
    set_ups: tuple[SetUp, ...] = ()


class Pinned(Struct, frozen=True, tag="pin", omit_defaults=True):
    """Without a machine, the step is free. `typed` is the pin that the tables gave it then."""

    step: StepRef
    machine: str = ""
    start: Moment | None = None
    typed: tuple[str, Moment | None] = ("", None)


class Export(Struct, frozen=True, tag="export", omit_defaults=True):
    """A file took the tables' place. Without dates, its time 0 is `origin` on the shop's clock."""

    file: str
    now: Moment | None = None
    origin: float = 0


Addition = ExtraHours | Breakdown | OneMoreMachine | OneMoreUnit | RushOrder
"""The changes that a scenario can hold."""
Change = Addition | Progress | Pinned | Export


class Entry(Struct, frozen=True):
    """A change that was made, in the shop's revision `number`. Its times are in the unit that the shop had then."""

    number: int
    change: Change
    unit: str = ""
    scale: int = 1


def description(change: Change, instance: Instance) -> str:
    if isinstance(change, ExtraHours):
        days = [f"{day:%a} {day.day} {day:%b}" for day in change.days[:MAX_DAYS_NAMED]]
        who = f"{listed(change.stations)} at work" if change.stations else "Open"
        hours = "–".join(shift_hours(change.begin, change.end))
        return f"{who} {hours} on {listed(days, len(change.days) - len(days))}"
    if isinstance(change, Breakdown):
        is_machine = any(machine.name == change.station for machine in instance.machines)
        one = "One " * (not _is_person(instance, change.station))
        what = f"{change.station} down" if is_machine else f"{one}{change.station} away"
        return f"{what} from {moment(instance, change.begin)} to {moment(instance, change.end)}"
    if isinstance(change, RushOrder):
        order = change.order
        due = "" if order.due is None else f", due {moment(instance, order.due).removesuffix(' 23:59')}"
        return f"New order {order.name}{f' {order.pattern}'.rstrip()}{due}"
    if isinstance(change, OneMoreMachine):
        return f"One more machine like {change.like}" + f": {change.name}" * bool(change.name)
    if isinstance(change, OneMoreUnit):
        like = "like " * _is_person(instance, change.resource)
        return f"One more {like}{change.resource}" + f": {change.name}" * bool(change.name)
    if isinstance(change, Progress):
        done = sum(report.left == 0 for report in change.reports)
        begun = sum(report.has_begun for report in change.reports) - done
        until = moment(instance, change.now)
        return f"Progress until {until}, with {counted(done, 'step')} done and {begun:,} in progress"
    if isinstance(change, Pinned):
        at = "" if change.start is None else f" at {moment(instance, change.start)}"
        return f"{change.step} is " + (f"pinned to {change.machine}{at}" if change.machine else "not pinned")
    return f"The export {change.file}" + ("" if change.now is None else f", as of {moment(instance, change.now)}")


def _is_person(shop: Instance, name: str) -> bool:
    return any(each.is_person and each.name == name for each in shop.resources)


def moment_at(shop: Instance, tick: int, is_end: bool = False) -> Moment:
    if shop.calendar:
        return shop.calendar.end_date(tick) if is_end else shop.calendar.start_date(tick)
    return float(shop.in_units(tick))


def as_moment(shop: Instance, now: datetime | int) -> Moment:
    return now if isinstance(now, datetime) else float(shop.in_units(now))
