"""Plans of a shop's scenarios on one scale. Extra hours stretch working time, so only dates can be compared."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...analysis.explain.lateness import outcomes
from ...methods.replan.decoder import ReplanDecoder
from ...model.plan.front import Front
from ...model.plan.objectives import FLOW_TIME, MAKESPAN, TARDINESS, Objective, ObjectivePair
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance


class OrderResult(NamedTuple):
    """In the common clock's elapsed ticks."""

    released: int
    done: int
    due: int | None
    late_by: int
    weight: float


class CommonClock:
    """The working time of the shop as it is. A Saturday then shortens a plan by the weekday hours that it saves."""

    def __init__(self, shop: Instance, scenarios: Iterable[Instance] = ()) -> None:
        self._shop = shop
        # A scenario of a shop without a unit may have finer ticks.
        self.instance = max([shop, *scenarios], key=lambda each: each.scale)
        self._orders: WeakKeyDictionary[Schedule, dict[str, OrderResult]] = WeakKeyDictionary()
        self._soonest: WeakKeyDictionary[Schedule, Schedule] = WeakKeyDictionary()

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
                )
                for job, each in zip(own.jobs, outcomes(plan), strict=True)
            }
        return self._orders[plan]

    def without_waiting(self, plan: Schedule) -> Schedule:
        """A replan holds work back to its old start where that costs nothing, which hides what a scenario gains."""
        if not plan.instance.has_baseline:
            return plan
        if plan not in self._soonest:
            decoder = ReplanDecoder(plan.instance, plan.objectives)
            soonest = decoder.schedule(*decoder.fitted(plan.starts, plan.machines, plan.staffing))
            is_as_good = all(new <= old for new, old in zip(soonest.point, plan.point, strict=True))
            self._soonest[plan] = soonest if is_as_good else replace(plan)
        return self._soonest[plan]

    def ticks(self, plan: Schedule, objective: Objective) -> int:
        own, common = plan.instance, self.instance
        has_same_hours = (own.calendar and own.calendar.timeline) == (common.calendar and common.calendar.timeline)
        if has_same_hours or objective not in (MAKESPAN, FLOW_TIME, TARDINESS):
            return plan.ticks(objective) * objective.scale(common) // objective.scale(own)
        orders = self.orders(plan)
        if objective is MAKESPAN:
            return max(self._working(order.done) for order in orders.values())
        if objective is FLOW_TIME:
            return sum(max(0, self._working(each.done) - self._working(each.released)) for each in orders.values())
        overdue = {job.name: -job.due for job in self._shop.jobs if job.due is not None and job.due < 0}
        late = (
            order.weight * max(1, self._working(order.done) - self._working(order.due) + overdue.get(name, 0))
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

    def _working(self, elapsed: int) -> int:
        calendar = self.instance.calendar
        return calendar.timeline.open_before(max(0, elapsed)) if calendar else elapsed
