"""Each machine's load in each calendar week."""

from __future__ import annotations

from bisect import bisect_right
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from ...model.time.timeline import Timeline
from ...model.timing.delays import open_between
from ...model.timing.rules import setters_of
from .explanation import Explanation

MAX_WEEKS = 26


class WeekLoad(NamedTuple):
    """In working ticks. A week counts whole, also past the plan's end, but not before the plan's start."""

    work: int
    changeover: int
    available: int

    @property
    def share(self) -> float | None:
        return (self.work + self.changeover) / self.available if self.available else None


class WeeklyLoad(NamedTuple):
    """`loads` goes by machine, then by week. `is_cut` says that the plan has work after the last of these weeks."""

    mondays: list[date]
    loads: list[list[WeekLoad]]
    is_cut: bool = False


def weekly_load(plan: Explanation) -> WeeklyLoad:
    """Without a calendar there are no weeks."""
    instance, calendar = plan.instance, plan.instance.calendar
    if not calendar:
        return WeeklyLoad([], [[] for _ in instance.machines])
    first = calendar.start.date() - timedelta(calendar.start.weekday())
    mondays, edges = [first], [0]
    last_end = max((placed.end for placed in plan.placements if placed.end > placed.start), default=0)
    while len(edges) == 1 or (edges[-1] < last_end and len(edges) <= MAX_WEEKS):
        mondays.append(mondays[-1] + timedelta(weeks=1))
        edges.append(calendar.working_time(datetime.combine(mondays[-1], time())))
    loads = []
    for machine, queue in enumerate(plan.queues.of_machine):
        own, work, changeover = instance.timelines[machine], [0] * (len(edges) - 1), [0] * (len(edges) - 1)
        for span in plan.queues.machine_work(machine):
            _spread(work, edges, *span)
        for index in queue:
            if setup := plan.queues.setups.get(index):
                timeline = instance.timeline_for(machine, setters_of(plan.placements[index].phases))
                _spread(changeover, edges, timeline, setup.start, setup.end)
        available = (open_between(own, *week) for week in pairwise(edges))
        loads.append(list(map(WeekLoad, work, changeover, available)))
    return WeeklyLoad(mondays[:-1], loads, edges[-1] < last_end)


def _spread(totals: list[int], edges: list[int], timeline: Timeline | None, start: int, end: int) -> None:
    """Add to each week the part of a span in which its timeline runs."""
    for week in range(bisect_right(edges, start) - 1, min(len(totals), bisect_right(edges, end))):
        totals[week] += open_between(timeline, max(start, edges[week]), min(end, edges[week + 1]))
