"""Choosing one schedule from a front, and saying what that choice costs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from ..methods.baselines import rule_schedules
from ..model.errors import InputError
from ..model.front import Front
from ..model.instance import MAX_TOTAL_TICKS, Instance
from ..model.schedule import Schedule
from ..text.phrases import amount, counted, deadline, elapsed_amount, moment, when
from .lateness import has_due_dates, lateness, outcomes

SHORTCUTS = {
    "soonest": "Everything done soonest",
    "balanced": "Balanced",
    "lead-time": "Shortest average lead time",
    "fewest-late": "Fewest late orders",
}
BASELINES = {"due-date": "Earliest due date", "file-order": "File order"}
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Move(NamedTuple):
    """An order that differs between two schedules. `later` is working ticks, negative if it is done sooner."""

    job: int
    later: int
    steps_moved: int
    machines_changed: int


def shortcuts(instance: Instance) -> dict[str, str]:
    """Those that mean something for this shop."""
    return {key: label for key, label in SHORTCUTS.items() if key != "fewest-late" or has_due_dates(instance)}


def baselines(instance: Instance) -> dict[str, Schedule]:
    """What a planner would get without optimising, by label."""
    return {label: schedule for label, schedule in rule_schedules(instance).items() if label in BASELINES.values()}


def by_shortcut(front: Front, shortcut: str) -> Schedule:
    if shortcut == "fewest-late":
        return min(front, key=lambda schedule: (*lateness(schedule)[:2], schedule.point[1]))
    return front.balanced() if shortcut == "balanced" else front[0 if shortcut == "soonest" else -1]


def read_cap(instance: Instance, text: str) -> int:
    """The elapsed tick by which everything must be done. A day without a time means its end."""
    text, calendar = text.strip().lower(), instance.calendar
    if re.fullmatch(r"\d{1,16}(\.\d{1,9})?", text):
        ticks = min(int(Decimal(text) * instance.scale), MAX_TOTAL_TICKS)
        return calendar.timeline.resumed(ticks) if calendar else ticks
    if not calendar:
        raise InputError(f"this shop has no dates, so give a number such as 120, not {text!r}", "--done-by")
    day_text, _, time_text = re.sub(r"(?<=\d)t(?=\d)", " ", text).partition(" ")
    weekdays = [number for number, name in enumerate(WEEKDAYS) if len(day_text) >= 3 and name.startswith(day_text)]
    try:
        today = calendar.start.date()
        day = today + timedelta((weekdays[0] - today.weekday()) % 7) if weekdays else date.fromisoformat(day_text)
        if time_text:
            latest = datetime.combine(day, datetime.strptime(time_text.strip(), "%H:%M").time())
        else:
            latest = datetime.combine(day, time()) + timedelta(days=1)
    except (ValueError, OverflowError):
        forms = "a weekday (friday), a date (2027-03-19), either with a time (friday 14:00), or a working time (120)"
        raise InputError(f"give {forms}, not {text!r}", "--done-by") from None
    return calendar.elapsed(latest)


def meets(schedule: Schedule, cap: int) -> bool:
    return lateness(schedule).all_done <= cap


def within_cap(front: Front, cap: int) -> Front:
    """The schedules that have every order done by an elapsed tick, or an InputError that says how near one comes."""
    kept = Front(schedule for schedule in front if meets(schedule, cap))
    if not kept:
        instance, soonest = front[0].instance, lateness(front[0]).all_done
        raise InputError(
            f"no schedule found is done by {moment(instance, deadline(instance, cap))}; the soonest is done at "
            f"{moment(instance, when(instance, soonest))}, {elapsed_amount(instance, soonest - cap)} too late",
            "--done-by",
        )
    return kept


def trade_off(schedule: Schedule, other: Schedule) -> str:
    """`schedule` against `other`: "2 h later overall, each order 5.5 h sooner on average"."""
    instance = schedule.instance
    overall, flow = (mine - theirs for mine, theirs in zip(schedule.point, other.point, strict=True))
    parts = [
        f"{_sooner_or_later(instance, overall)} overall" if overall else "no later overall",
        f"each order {_sooner_or_later(instance, flow / len(instance.jobs))} on average"
        if flow
        else "the same average lead time",
    ]
    if has_due_dates(instance):
        late = lateness(schedule).late_orders - lateness(other).late_orders
        change = counted(abs(late), f"{'more' if late > 0 else 'fewer'} late order")
        parts.append(change if late else "the same number of late orders")
    return ", ".join(parts)


def trade_off_story(schedule: Schedule, front: Front) -> str:
    """Against the soonest schedule; that one itself, against the other end of the front."""
    shortcut = "lead-time" if schedule.point == front[0].point else "soonest"
    other = by_shortcut(front, shortcut)
    if other.point == schedule.point:
        return "No schedule found is done sooner or has a shorter average lead time, so there is nothing to trade."
    return f"Against “{SHORTCUTS[shortcut].lower()}”: {trade_off(schedule, other)}."


def labels_of(schedule: Schedule, front: Front, rules: dict[str, Schedule]) -> list[str]:
    """The shortcuts and baselines that give this very schedule."""
    named = {label: by_shortcut(front, key) for key, label in shortcuts(schedule.instance).items()} | rules
    return [label for label, other in named.items() if same(schedule, other)]


def same(one: Schedule, other: Schedule) -> bool:
    """Two schedules can share a point and still differ, in their late orders too."""
    return one.point == other.point and bool(
        (one.starts == other.starts).all() & (one.machines == other.machines).all()
    )


def moves(before: Schedule, after: Schedule) -> Sequence[Move]:
    """The orders with any step at another time or on another machine, the largest change in completion first."""
    first = before.instance.first_operations
    rerouted = before.machines != after.machines
    moved = rerouted | (before.starts != after.starts)
    found = []
    for old, new in zip(outcomes(before), outcomes(after), strict=True):
        steps = slice(first[old.job], first[old.job + 1])
        if moved[steps].any():
            found.append(
                Move(old.job, new.lead_time - old.lead_time, int(moved[steps].sum()), int(rerouted[steps].sum()))
            )
    return sorted(found, key=lambda move: -abs(move.later))


def _sooner_or_later(instance: Instance, ticks: float) -> str:
    return f"{amount(instance, abs(ticks))} {'later' if ticks > 0 else 'sooner'}"
