"""Choosing one schedule from a front, and saying what that choice costs."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import (
    DEFAULT_OBJECTIVES,
    EXPECTED_LATE_ORDERS,
    FLOW_TIME,
    LATE_ORDERS,
    MAKESPAN,
    OBJECTIVES,
    TARDINESS,
    Objective,
    objectives_of,
)
from ...model.plan.schedule import Schedule
from ...model.shop.instance import MAX_TOTAL_TICKS, Instance
from ...text.phrases import amount, counted, deadline, elapsed_amount, moment, when
from ..explain.lateness import has_due_dates, lateness, outcomes

RULE_NAMES = {"due-date": "Earliest due date", "file-order": "File order"}
"""The dispatching rules that planners know, by their word in the command."""
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Move(NamedTuple):
    """An order that differs between two schedules. `later` is working ticks, negative if it is done sooner."""

    job: int
    later: int
    steps_moved: int
    machines_changed: int


class Shortcut(NamedTuple):
    """A way to pick one schedule of a front. `word` names it in the command."""

    word: str
    label: str
    help: str
    pick: Callable[[Front], Schedule]


BALANCED = Shortcut("balanced", "Balanced", "Nearest to the best of both.", Front.balanced)
_PLANNERS_WORDS = {
    MAKESPAN: (
        "soonest",
        "Everything done soonest",
        "The last order is done as early as possible: the least makespan.",
    ),
    FLOW_TIME: (
        "lead-time",
        "Shortest average lead time",
        "Orders spend the least time in the shop on average: the least total flow time.",
    ),
    EXPECTED_LATE_ORDERS: (
        "safest",
        "Safest",
        "Of the search's plans, the fewest late orders to expect when times vary.",
    ),
}


def fewest_late(rules: Collection[Schedule] = ()) -> Shortcut:
    """The rules' plans compete, since a front in other objectives may have dropped every plan that is on time."""
    return Shortcut(
        "fewest-late",
        "Fewest late orders",
        "Among the schedules found and the rules' plans; of equals, the least lateness.",
        lambda front: min((*front, *rules), key=lambda schedule: (*lateness(schedule)[:2], schedule.ticks(FLOW_TIME))),
    )


def least(objective: Objective, rules: Collection[Schedule] = ()) -> Shortcut:
    if objective is LATE_ORDERS:
        return fewest_late(rules)
    words = _PLANNERS_WORDS.get(objective, (objective.name, f"Least {objective.label.lower()}", objective.definition))
    return Shortcut(*words, lambda front: min(front, key=lambda schedule: schedule.ticks(objective)))


def shortcuts(front: Front, rules: Collection[Schedule] = ()) -> list[Shortcut]:
    """Those worth offering: the front's two ends, its middle, and the fewest late orders if any are."""
    first, second = (least(objective, rules) for objective in front.objectives)
    more = any(lateness(schedule).late_orders for schedule in front) and not {LATE_ORDERS, TARDINESS} & set(
        front.objectives
    )
    return [first, BALANCED, second, *[fewest_late(rules)] * more]


def shortcuts_by_word(instance: Instance, rules: Collection[Schedule] = ()) -> dict[str, Shortcut]:
    first, *others = (least(objective, rules) for objective in objectives_of(instance))
    return {shortcut.word: shortcut for shortcut in (first, BALANCED, *others, fewest_late(rules))}


def shortcut_named(instance: Instance, word: str, rules: Collection[Schedule] = ()) -> Shortcut | None:
    """By its word, or by the name of the objective of which it takes the least."""
    return least(OBJECTIVES[word], rules) if word in OBJECTIVES else shortcuts_by_word(instance, rules).get(word)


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
        instance, soonest = front[0].instance, min(lateness(schedule).all_done for schedule in front)
        raise InputError(
            f"no schedule found is done by {moment(instance, deadline(instance, cap))}; the soonest is done at "
            f"{moment(instance, when(instance, soonest))}, {elapsed_amount(instance, soonest - cap)} too late",
            "--done-by",
        )
    return kept


def trade_off(schedule: Schedule, other: Schedule) -> str:
    """`schedule` against `other`: "2 h later overall, each order 5.5 h sooner on average"."""
    instance = schedule.instance
    overall, flow = (schedule.ticks(each) - other.ticks(each) for each in (MAKESPAN, FLOW_TIME))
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
    for objective in schedule.objectives:
        if objective not in (*DEFAULT_OBJECTIVES, LATE_ORDERS) and (
            more := schedule.ticks(objective) - other.ticks(objective)
        ):
            size = amount(instance, abs(more), objective)
            less = "fewer" if objective is EXPECTED_LATE_ORDERS else "less"
            parts.append(f"{size} {'more' if more > 0 else less} {objective.label.lower()}")
    return ", ".join(parts)


def trade_off_story(schedule: Schedule, front: Front) -> str:
    """Against the front's first schedule; that one itself, against the other end."""
    shortcut = least(front.objectives[schedule.point == front[0].point])
    other = shortcut.pick(front)
    if other.point == schedule.point:
        better = "is better in either objective"
        if set(front.objectives) == {MAKESPAN, FLOW_TIME}:
            better = "is done sooner or has a shorter average lead time"
        elif EXPECTED_LATE_ORDERS in front.objectives:  # A safer one may have been passed over for being late on paper.
            better = f"with as few late orders on paper {better}"
        return f"No schedule found {better}, so there is nothing to trade."
    return f"Against “{shortcut.label.lower()}”: {trade_off(schedule, other)}."


def same(one: Schedule, other: Schedule) -> bool:
    """Two schedules can share a point and still differ, in their late orders too."""
    return one.point == other.point and one.decisions == other.decisions


def moves(before: Schedule, after: Schedule) -> Sequence[Move]:
    """The orders with any step at another time, on another machine or in other hands, the largest change first."""
    first = before.instance.first_operations
    rerouted = before.machines != after.machines
    moved = rerouted | (before.starts != after.starts)
    if before.staffing and after.staffing:
        moved |= np.not_equal(before.staffing, after.staffing).any(axis=0)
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
