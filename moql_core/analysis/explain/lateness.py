"""When each order is done, against when it is due. With a calendar, both are judged by real dates."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...model.plan import objectives
from ...model.plan.objectives import LATE_ORDERS, MAKESPAN, late_jobs
from ...model.plan.placements import Placement, outcome_of
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...text.phrases import when
from .elapsed import elapsed_start, elapsed_times


class Outcome(NamedTuple):
    """One order, in elapsed ticks; only `lead_time`, its share of the total flow time, is working time."""

    job: int
    released: int
    started: int
    done: int
    due: int | None
    lead_time: int
    late_by: int


class Lateness(NamedTuple):
    """How many orders are late and by how much in all, and when the last order is done; in elapsed ticks."""

    late_orders: int
    total: int
    all_done: int


# A live front table asks about the same schedules twice a second.
_known: WeakKeyDictionary[Schedule, Lateness] = WeakKeyDictionary()


def has_due_dates(instance: Instance) -> bool:
    return LATE_ORDERS.applies_to(instance)


def outcomes(schedule: Schedule) -> list[Outcome]:
    """Whether an order is late is the model's to say. The dates here only show it."""
    return _outcomes(schedule.instance, schedule.placements(), schedule.outcome)


def late_by_job(instance: Instance, placements: Sequence[Placement]) -> dict[int, int]:
    """The late orders, each with its elapsed ticks past the due date."""
    orders = _outcomes(instance, placements, outcome_of(instance, placements)) if has_due_dates(instance) else []
    return {order.job: order.late_by for order in orders if order.late_by}


def _outcomes(instance: Instance, placements: Sequence[Placement], outcome: objectives.Outcome) -> list[Outcome]:
    times = elapsed_times(instance, placements)
    late, found = set(late_jobs(instance, outcome)), []
    for index, (job, completion) in enumerate(zip(instance.jobs, outcome.completions, strict=True)):
        own = times[slice(*instance.first_operations[index : index + 2])]
        started, done = min(step.start for step in own), max(step.ready for step in own)
        due, late_by = instance.elapsed_due(job), 0
        if due is not None and index in late:
            late_by = max(1, done - due)
        elif due is not None:  # A last step without duration may wait for a part, or a release, in closed time.
            started, done = min(started, due), min(done, due)
        released = elapsed_start(instance, job.release)
        found.append(Outcome(index, released, started, done, due, completion - job.release, late_by))
    return found


def lateness(schedule: Schedule) -> Lateness:
    if not (schedule.instance.calendar or has_due_dates(schedule.instance)):
        return Lateness(0, 0, schedule.ticks(MAKESPAN))
    if schedule not in _known:
        orders = outcomes(schedule)
        late = [order.late_by for order in orders if order.late_by]
        _known[schedule] = Lateness(len(late), sum(late), max(order.done for order in orders))
    return _known[schedule]


def all_done(schedule: Schedule) -> datetime | int | float:
    """When the last order is done, with its last wait. The makespan cannot say: a wait may end in closed time."""
    return when(schedule.instance, lateness(schedule).all_done)
