"""Times in a planner's words. Every result is plain text, to be escaped by whoever shows it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta

from ..model.errors import CommandAdvice, Fault, InputError
from ..model.plan.objectives import MAKESPAN, Objective
from ..model.shop.instance import Instance
from ..model.time.calendar import DAY

HOUR = 3_600


def figure(value: float, decimals: int = 2) -> str:
    """So many decimals at most, yet never 0 for something that is not."""
    if 0 < abs(value) < 10**-decimals:
        return f"{value:.6f}".rstrip("0") if abs(value) >= 1e-6 else f"{value:.1g}"
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def number(instance: Instance, ticks: float, padded: bool = False, objective: Objective = MAKESPAN) -> str:
    """A time, or any objective's value, without its unit. `padded` keeps final zeros, to line up in a column."""
    scale = objective.scale(instance)
    decimals = 0 if scale == 1 else 2 if instance.unit else len(str(scale - 1))
    return f"{ticks / scale:,.{decimals}f}" if padded else figure(ticks / scale, max(2, decimals))


def unit_of(instance: Instance, objective: Objective) -> str:
    return instance.unit if objective.is_time else ""


def value_text(instance: Instance, ticks: float, objective: Objective = MAKESPAN) -> str:
    """A time, or any objective's value, in the input's own unit, as on an axis: "330 min"."""
    return f"{number(instance, ticks, objective=objective)} {unit_of(instance, objective)}".rstrip()


def amount(instance: Instance, ticks: float, objective: Objective = MAKESPAN) -> str:
    """As `value_text`, for a sentence: hours replace minutes from two hours on, and minutes small parts of hours."""
    unit, seconds = unit_of(instance, objective), ticks * instance.scale / objective.scale(instance)
    if unit in ("s", "min") and abs(seconds) >= 2 * HOUR:
        return f"{figure(seconds / HOUR)} h"
    if unit and 0 < abs(seconds) < 60:
        return f"{figure(seconds)} s"
    if unit in ("h", "d") and 0 < abs(seconds) < HOUR / 4:
        return f"{figure(seconds / 60)} min"
    return value_text(instance, ticks, objective)


def with_unit(instance: Instance, title: str, objective: Objective = MAKESPAN) -> str:
    """An axis title or a column heading."""
    unit = unit_of(instance, objective)
    return qualified(instance, title, objective, f"working {unit}" if unit and instance.calendar else unit)


def qualified(instance: Instance, title: str, objective: Objective, unit: str = "") -> str:
    """With the unit, and with the spread if the figure rests on one: "Expected tardiness (h, spread 25%)"."""
    spread = f"spread {spread_name(instance)}" if objective.on_paper and instance.has_spread else ""
    return f"{title} ({', '.join(filter(None, (unit, spread)))})" if unit or spread else title


def elapsed_amount(instance: Instance, ticks: int) -> str:
    """Time on the wall clock: "2.5 days" from a day on, where there are dates."""
    if instance.calendar and abs(ticks) >= DAY:
        days = figure(round(ticks / DAY, 1))
        return f"{days} day" if days == "1" else f"{days} days"
    if instance.calendar and instance.unit == "d" and abs(ticks) >= HOUR / 4:
        return f"{figure(ticks / HOUR)} h"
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


def start_text(instance: Instance, tick: int) -> str:
    """When something starts, from working time: a date if the shop has a calendar."""
    return date_text(instance.calendar.start_date(tick)) if instance.calendar else value_text(instance, tick)


def end_text(instance: Instance, tick: int) -> str:
    """When something ends, from working time: a date if the shop has a calendar."""
    return date_text(instance.calendar.end_date(tick)) if instance.calendar else value_text(instance, tick)


def spread_name(instance: Instance) -> str:
    """What a figure from replays rests on: "25%", or "20% to 60%" where machines or steps have their own."""
    ends = dict.fromkeys(f"{figure(100 * spread)}%" for spread in instance.spread_range)
    return " to ".join(ends)


def percent_of(chance: float) -> int:
    """Rounded down, so that 100 means every replay, and 90 at least nine in ten."""
    return int(round(100 * chance, 6))


def chance_text(chance: float) -> str:
    return "under 1%" if 0 < chance < 0.01 else f"{percent_of(chance)}%"


def other_shop_error(cause: str, one: Instance, other: Instance, place: str = "") -> InputError:
    """A refusal of two shops as different, which points to replanning if they look like one shop on two days."""
    # Any two benchmarks share their job names, which are only numbers.
    is_named = any(not (job.name.startswith("J") and job.name[1:].isdigit()) for job in one.jobs)
    is_named = is_named or bool(one.calendar) or any(operation.label for operation in one.operations)
    if not (is_named and {job.name for job in one.jobs} & {job.name for job in other.jobs}):
        return InputError(cause, place)
    fault = Fault(f"{cause}; to plan a changed shop from an earlier plan, use the Replan page", place)
    return InputError([fault, CommandAdvice("from the command, that is `moql replan OLD.moql NEW_SHOP`")])


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Sequence[str], more: int = 0) -> str:
    parts = [*names, *([f"{more:,} more"] if more else [])]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
