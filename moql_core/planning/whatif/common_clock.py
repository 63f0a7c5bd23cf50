"""Plans of a shop's scenarios on one scale. Extra hours stretch working time, so only dates can be compared."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from math import ceil
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...analysis.explain.lateness import outcomes
from ...analysis.fronts.first_plan import times_vary
from ...methods.replan.decoder import ReplanDecoder
from ...model.plan.front import Front
from ...model.plan.objectives import EXPECTED_TARDINESS, FLOW_TIME, MAKESPAN, TARDINESS, Objective, ObjectivePair
from ...model.plan.schedule import Point, Schedule
from ...model.risk.axis import TimelineAxis
from ...model.risk.replay import replayed
from ...model.shop.instance import Instance


class OrderResult(NamedTuple):
    """In the common clock's elapsed ticks. It has a `chance` of being on time if times vary."""

    released: int
    done: int
    due: int | None
    late_by: int
    weight: float
    chance: float | None = None


class CommonClock:
    """The working time of the shop as it is. A Saturday then shortens a plan by the weekday hours that it saves."""

    def __init__(self, shop: Instance, scenarios: Iterable[Instance] = ()) -> None:
        self._overdue = {job.name: -job.due for job in shop.jobs if job.due is not None and job.due < 0}
        # A scenario of a shop without a unit may have finer ticks.
        self.instance = max([shop, *scenarios], key=lambda each: each.scale)
        self._orders: WeakKeyDictionary[Schedule, dict[str, OrderResult]] = WeakKeyDictionary()
        self._soonest: WeakKeyDictionary[Schedule, Schedule] = WeakKeyDictionary()
        self._expected: WeakKeyDictionary[Schedule, int] = WeakKeyDictionary()

    def orders(self, plan: Schedule) -> dict[str, OrderResult]:
        """By name. All scenarios start with the shop, so their elapsed times are its own."""
        if plan not in self._orders:
            own = plan.instance

            def ticks(elapsed: int) -> int:
                return elapsed * self.instance.scale // own.scale

            self._orders[plan] = {
                job.name: OrderResult(
                    ticks(each.released),
                    ticks(each.done),
                    None if each.due is None else ticks(each.due),
                    ticks(each.late_by),
                    job.weight / own.weight_scale,
                    plan.risk.orders[each.job].on_time_chance if times_vary(own) else None,
                )
                for job, each in zip(own.jobs, outcomes(plan), strict=True)
            }
        return self._orders[plan]

    def without_waiting(self, plan: Schedule) -> Schedule:
        """A replan holds work back to its old start where that costs nothing, which hides what a scenario gains."""
        if not plan.instance.has_baseline:
            return plan
        if plan not in self._soonest:
            decoder = ReplanDecoder(plan.instance)
            soonest = decoder.schedule(*decoder.fitted(plan.starts, plan.machines, plan.staffing))
            soonest = soonest.judged_by(plan.objectives)
            is_as_good = all(new <= old for new, old in zip(soonest.point, plan.point, strict=True))
            self._soonest[plan] = soonest if is_as_good else replace(plan)
        return self._soonest[plan]

    def ticks(self, plan: Schedule, objective: Objective) -> int:
        own, common = plan.instance, self.instance
        has_same_hours = (own.calendar and own.calendar.timeline) == (common.calendar and common.calendar.timeline)
        if has_same_hours or objective not in (MAKESPAN, FLOW_TIME, TARDINESS, EXPECTED_TARDINESS):
            return plan.ticks(objective) * objective.scale(common) // objective.scale(own)
        if objective is EXPECTED_TARDINESS:
            if plan not in self._expected:
                self._expected[plan] = self._expected_tardiness(plan)
            return self._expected[plan]
        orders = self.orders(plan)
        if objective is MAKESPAN:
            return max(self._working(order.done) for order in orders.values())
        if objective is FLOW_TIME:
            return sum(max(0, self._working(each.done) - self._working(each.released)) for each in orders.values())
        late = (
            order.weight * max(1, self._working(order.done) - self._working(order.due) + self._overdue.get(name, 0))
            for name, order in orders.items()
            if order.late_by and order.due is not None
        )
        return round(sum(late) * common.weight_scale)

    def front(self, plans: Front, objectives: ObjectivePair) -> dict[Point, Schedule]:
        """By rising first objective, without the plans that another beats on this clock."""
        points = {(self.ticks(plan, objectives[0]), self.ticks(plan, objectives[1])): plan for plan in plans}
        front: dict[Point, Schedule] = {}
        for point in sorted(points):
            if not front or point[1] < next(reversed(front))[1]:
                front[point] = points[point]
        return front

    def _expected_tardiness(self, plan: Schedule) -> int:
        """As the tardiness, for each of its replays."""
        own, calendar, total = plan.instance, self.instance.calendar, 0.0
        assert calendar
        axis, replays = TimelineAxis(calendar.timeline, 1), replayed(own, plan.placements())
        for index, job in enumerate(own.jobs):
            if (due := own.elapsed_due(job)) is not None:
                done = replays.done_at(index)
                past = axis.open_before(done) - self._working(due) + self._overdue.get(job.name, 0)
                total += job.weight * float(np.where(done > due, np.maximum(1, past), 0).mean())
        return ceil(total * EXPECTED_TARDINESS.parts * self.instance.weight_scale / own.weight_scale)

    def _working(self, elapsed: int) -> int:
        calendar = self.instance.calendar
        return calendar.timeline.open_before(max(0, elapsed)) if calendar else elapsed
