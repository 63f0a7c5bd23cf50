"""When each order is done, against when it is due. With a calendar, both are judged by real dates."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..model.instance import Instance
from ..model.schedule import Schedule
from ..text.phrases import when
from .elapsed import elapsed_due, elapsed_release, elapsed_route, routes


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
    instance = schedule.instance
    found = []
    for index, route in enumerate(routes(instance, schedule.placements())):
        job, times = instance.jobs[index], elapsed_route(instance, route)
        released, due = elapsed_release(instance, job), elapsed_due(instance, job)
        found.append(Outcome(index, released, times[0].start, times[-1].ready, due, route[-1].ready - job.release))
    return found


def lateness(schedule: Schedule) -> Lateness:
    if not (schedule.instance.calendar or has_due_dates(schedule.instance)):
        return Lateness(0, 0, schedule.point[0])
    if schedule not in _known:
        orders = outcomes(schedule)
        late = [order.late_by for order in orders if order.late_by]
        _known[schedule] = Lateness(len(late), sum(late), max(order.done for order in orders))
    return _known[schedule]


def all_done(schedule: Schedule) -> datetime | int | float:
    """When the last order is done, with its last wait. The makespan cannot say: a wait may end in closed time."""
    return when(schedule.instance, lateness(schedule).all_done)
