"""Times in a planner's words. Every result is plain text, to be escaped by whoever shows it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta

from ..model.calendar import DAY
from ..model.instance import Instance

HOUR = 3_600


def figure(value: float) -> str:
    """Two decimals at most, yet never 0 for something that is not."""
    if 0 < abs(value) < 0.01:
        return f"{value:.6f}".rstrip("0") if abs(value) >= 1e-6 else f"{value:.1g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def amount(instance: Instance, ticks: float) -> str:
    """Working time: "5.5 h". Hours replace minutes and seconds from two hours on, and minutes small parts of them."""
    if instance.unit in ("s", "min") and abs(ticks) >= 2 * HOUR:
        return f"{figure(ticks / HOUR)} h"
    if instance.unit in ("h", "d") and 0 < abs(ticks) < HOUR / 4:
        return f"{figure(ticks / 60)} min"
    return f"{figure(ticks / instance.scale)} {instance.unit}".rstrip()


def elapsed_amount(instance: Instance, ticks: int) -> str:
    """Time on the wall clock: "2.5 days" from a day on, where there are dates."""
    if instance.calendar and abs(ticks) >= DAY:
        days = figure(round(ticks / DAY, 1))
        return f"{days} day" if days == "1" else f"{days} days"
    return amount(instance, ticks)


def when(instance: Instance, elapsed: int) -> datetime | int | float:
    """A moment as a date or, without a calendar, as a number in the input's unit."""
    if not instance.calendar:
        return instance.in_units(elapsed)
    try:
        return instance.calendar.moment(elapsed)
    except OverflowError:  # Systems write 31 December 9999 for "no due date", and that day's end is out of range.
        return datetime.max.replace(microsecond=0) if elapsed > 0 else datetime.min + timedelta(seconds=1)


def deadline(instance: Instance, elapsed: int) -> datetime | int | float:
    """As `when`, but the midnight that ends Friday is Friday 23:59: shown as Saturday, it would mislead by a day."""
    value = when(instance, elapsed)
    if isinstance(value, datetime) and (value.hour, value.minute, value.second) == (0, 0, 0):
        return value - timedelta(seconds=1)
    return value


def date_text(value: datetime, year: bool = False) -> str:
    return f"{value:%a} {value.day} {value:%b}{f' {value.year}' if year else ''} {value:%H:%M}"


def moment(instance: Instance, value: datetime | float) -> str:
    """What `when` or `deadline` gave, as text. The year is left out while it is the plan's own."""
    if isinstance(value, datetime):
        return date_text(value, not instance.calendar or value.year != instance.calendar.start.year)
    return f"{figure(value)} {instance.unit}".rstrip()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(names: Sequence[str], more: int = 0) -> str:
    parts = [*names, *([f"{more:,} more"] if more else [])]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
