"""When each order is done, against when it is due. With a calendar, both are judged by real dates."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..model.checker import completions
from ..model.instance import Instance
from ..model.objectives import MAKESPAN
from ..model.schedule import Schedule
from ..text.phrases import when
from .elapsed import elapsed_due, elapsed_release, elapsed_times


class Outcome(NamedTuple):
    """One order, in elapsed ticks; only `lead_time`, its share of the total flow time, is working time."""

    job: int
    released: int
    started: int
    done: int
    due: int | None
    lead_time: int

    @property
    def late_by(self) -> int:
        return 0 if self.due is None else max(0, self.done - self.due)


class Lateness(NamedTuple):
    """How many orders are late and by how much in all, and when the last order is done; in elapsed ticks."""

    late_orders: int
    total: int
    all_done: int


# A live front table asks about the same schedules twice a second.
_known: WeakKeyDictionary[Schedule, Lateness] = WeakKeyDictionary()


def has_due_dates(instance: Instance) -> bool:
    return any(job.due is not None or job.due_date for job in instance.jobs)


def outcomes(schedule: Schedule) -> list[Outcome]:
    instance, placements = schedule.instance, schedule.placements()
    times, found = elapsed_times(instance, placements), []
    for index, (job, completion) in enumerate(zip(instance.jobs, completions(instance, placements), strict=True)):
        own = times[slice(*instance.first_operations[index : index + 2])]
        started, done = min(step.start for step in own), max(step.ready for step in own)
        released, due = elapsed_release(instance, job), elapsed_due(instance, job)
        found.append(Outcome(index, released, started, done, due, completion - job.release))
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
