"""Simple lower bounds: figures that no schedule of a shop can beat."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate

from ..memo import remembered
from ..plan.objectives import DEFAULT_OBJECTIVES, MOVED, Form, Objective, ObjectivePair, Outcome, late_jobs
from ..plan.placements import back_too_late, completions
from ..plan.schedule import Point
from ..shop.instance import Instance
from ..timing.alone import alone
from .bottlenecks import Bottleneck, Visit
from .demands import Demand, least_loads, machine_parts, on_machines, on_resources, round_the_clock, time_after
from .least_changeovers import least_changeovers

MAX_WEIGHT_LEVELS = 4
MAX_VISITS = 20_000
"""In a large shop only the busiest machines and resources are played through, up to about so many operations."""


def lower_bounds(instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Point:
    """In ticks. Each is the best of some relaxations, of which the first is every job alone in the shop."""
    return lower_bound(instance, objectives[0]), lower_bound(instance, objectives[1])


@remembered
def lower_bound(instance: Instance, objective: Objective) -> int:
    return 0 if objective is MOVED or objective.on_paper else _Relaxation(instance).bound(objective)


def soonest_completions(instance: Instance) -> list[int]:
    """When each job could be complete with the shop to itself."""
    return list(_without_queues(instance)[1].completions)


def late_even_alone(instance: Instance) -> set[int]:
    """The orders that miss their due dates even if no step ever waits for a machine or a resource."""
    return set(late_jobs(instance, _without_queues(instance)[1]))


class _Relaxation:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.heads, self.alone = _without_queues(instance)

    def bound(self, objective: Objective) -> int:
        if objective.form is Form.CHANGEOVER:
            return self._least_changeover()
        origins = {job: at for job, at in enumerate(map(objective.origin, self.instance.jobs)) if at is not None}
        if objective.form is Form.COUNT:
            return self._least_late(origins)
        if objective.form is Form.TOTAL:
            return self._least_total(objective, origins)
        least = objective.measure(self.instance, self.alone)
        counts_all = len(origins) == len(self.instance.jobs) and not objective.weighted
        return max(least, self._least_makespan() - max(origins.values())) if counts_all else least

    def _least_makespan(self) -> int:
        tails = _tails(self.instance, within_jobs=False)
        bounds = [self._bottleneck(demand, tails).least_makespan() for demand in _busiest(self.instance)]
        pools, parts = on_machines(self.instance), machine_parts(self.instance)
        loads = {machines: pool.load for machines, pool in pools.items()}
        total = sum(loads.values()) + parts * self._least_changeover()
        bounds.append(-(-total // (parts * len(self.instance.machines))))
        for machines, pool in pools.items():
            clock = Bottleneck([], pool.units, pool.timeline)
            # Changeovers may be done before any job arrives, so no head is added to them.
            work = max(pool.load, least_loads(self.instance, machines, pool)) + parts * self._changeovers[machines]
            bounds.append(clock.tick(work) + min(tails[k] for k in pool.work))
            bounds.append(clock.tick(sum(loads.get(own, 0) for own in {machines, *(frozenset({m}) for m in machines)})))
        return max(bounds)

    def _least_total(self, objective: Objective, origins: dict[int, int]) -> int:
        """A weighted sum is a stack of plain sums, each over the jobs that weigh at least so much."""
        weights = {job: objective.weight(self.instance.jobs[job]) for job in origins}
        least = {job: max(0, past) for job, past in objective.past_origin(self.instance, self.alone).items()}
        total = objective.measure(self.instance, self.alone)
        for below, level in _weight_levels(list(weights.values())):
            heavy = {job: origin for job, origin in origins.items() if weights[job] >= level}
            delays = [
                each.least_total_past(heavy) - sum(least[visit.job] for visit in each.visits if visit.job in heavy)
                for each in self._by_job
            ]
            total += (level - below) * max([0, *delays])
        return total

    def _least_late(self, dues: dict[int, int]) -> int:
        hopeless = set(late_jobs(self.instance, self.alone))
        others = {job: due for job, due in dues.items() if job not in hopeless}
        return len(hopeless) + max((each.least_late(others) for each in self._by_job), default=0)

    def _least_changeover(self) -> int:
        """Those of pools that share no machine add up."""
        total, counted = 0, set[int]()
        for machines, time in sorted(self._changeovers.items(), key=lambda pool: -pool[1]):
            if counted.isdisjoint(machines):
                total += time
                counted |= machines
        return total

    @cached_property
    def _changeovers(self) -> defaultdict[frozenset[int], int]:
        return defaultdict(int, least_changeovers(self.instance))

    @cached_property
    def _by_job(self) -> list[Bottleneck]:
        tails = _tails(self.instance, within_jobs=True)
        return [self._bottleneck(demand, tails).by_job() for demand in _busiest(self.instance)]

    def _bottleneck(self, demand: Demand, tails: list[int]) -> Bottleneck:
        visits = [Visit(self.heads[k], work, tails[k], self.instance.steps[k].job) for k, work in demand.work.items()]
        return Bottleneck(visits, demand.units, demand.timeline, demand.shop)


@remembered
def _busiest(instance: Instance) -> list[Demand]:
    demands = [*on_machines(instance).values(), *round_the_clock(instance), *on_resources(instance)]
    demands.sort(key=lambda each: -each.load / each.units)
    before = accumulate((len(demand.work) for demand in demands), initial=0)
    return [demand for demand, visits in zip(demands, before, strict=False) if visits < MAX_VISITS]


@remembered
def _without_queues(instance: Instance) -> tuple[list[int], Outcome]:
    """When each operation could start, and how each job would end, if nothing ever queued."""
    places = alone(instance)
    return [each.start for each in places], Outcome(completions(instance, places), back_too_late(instance, places))


def _tails(instance: Instance, within_jobs: bool) -> list[int]:
    """The least time from each operation's end to its job's completion, or to that of the whole shop."""
    following = [0] * len(instance.operations)
    tails = following.copy()
    for index in reversed(instance.precedence_order):
        operation, (job, _) = instance.operations[index], instance.steps[index]
        tails[index] = following[index] + (0 if instance.calendar else operation.wait)  # It may pass in closed time.
        for before in instance.predecessors[index]:
            if not within_jobs or instance.steps[before].job == job:
                box = instance.operations[before].transfer if before in instance.feeders.get(index, ()) else 0
                time = min(time_after(instance, operation, mode, box) for mode in operation.modes)
                following[before] = max(following[before], tails[index] + time)
    return tails


def _weight_levels(weights: list[int]) -> Iterator[tuple[int, int]]:
    """A few of the weights above 0, in rising order, each with the one before it."""
    distinct = sorted(set(weights) - {0})
    levels = distinct[:: max(1, -(-len(distinct) // MAX_WEIGHT_LEVELS))]
    return zip([0, *levels], levels, strict=False)
