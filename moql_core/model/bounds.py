"""Simple lower bounds: figures that no schedule of a shop can beat."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

from .instance import Instance
from .objectives import DEFAULT_OBJECTIVES, FLOW_TIME, MAKESPAN, ObjectivePair, Outcome
from .schedule import Point


class _Visit(NamedTuple):
    """Work that cannot start before `head`, and that at least `tail` must follow."""

    head: int
    time: int
    tail: int
    job: int


_Visits = dict[frozenset[int], list[_Visit]]
"""By the machines that could do them."""


def lower_bounds(instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Point:
    """In ticks. Each is the best of some relaxations, of which the first is every job alone in the shop."""
    heads, alone = _heads(instance)
    visits = _visits(instance, heads)
    first, second = (
        _BY_MACHINES[objective](instance, visits, alone)
        if objective in _BY_MACHINES
        else objective.measure(instance, Outcome(alone))
        for objective in objectives
    )
    return first, second


def soonest_completions(instance: Instance) -> list[int]:
    """When each job could be complete with the shop to itself."""
    return _heads(instance)[1]


def _least_makespan(instance: Instance, visits: _Visits, alone: list[int]) -> int:
    """Each machine, or group of alternative machines, as the only scarce one, with interruptions allowed."""
    loads = {machines: sum(visit.time for visit in group) for machines, group in visits.items()}
    bounds = [*alone, -(-sum(loads.values()) // len(instance.machines))]
    for machines, group in visits.items():
        if len(machines) == 1:
            bounds += _completions(group, lambda visit, _: -visit.tail)
        else:
            load = loads[machines] + sum(loads.get(frozenset({machine}), 0) for machine in machines)
            bounds.append(-(-load // len(machines)))
    return max(bounds)


def _least_flow_time(instance: Instance, visits: _Visits, alone: list[int]) -> int:
    """Each machine as the only scarce one, with interruptions allowed."""
    delay = 0
    for whole in (_one_per_job(group) for machines, group in visits.items() if len(machines) == 1):
        delay = max(delay, sum(_completions(whole, lambda _, left: left)) - sum(alone[visit.job] for visit in whole))
    return FLOW_TIME.measure(instance, Outcome(alone)) + delay


_BY_MACHINES = {MAKESPAN: _least_makespan, FLOW_TIME: _least_flow_time}


def _heads(instance: Instance) -> tuple[list[int], list[int]]:
    """When each operation could start, and each job be complete, if nothing ever queued."""
    heads, ready, done = [0] * len(instance.operations), [0] * len(instance.operations), [0] * len(instance.jobs)
    for index in instance.precedence_order:
        operation, (job, _) = instance.operations[index], instance.steps[index]
        head = max(instance.jobs[job].release, operation.release, *(ready[k] for k in instance.predecessors[index]))
        end = min(instance.finish(machine, head, duration) for machine, duration in operation.options)
        heads[index], ready[index] = head, instance.after_wait(head, end, operation.wait)
        done[job] = max(done[job], ready[index])
    return heads, done


def _visits(instance: Instance, heads: list[int]) -> _Visits:
    visits: _Visits = defaultdict(list)
    tails = [0] * len(heads)
    for index in reversed(instance.precedence_order):
        operation, (job, _) = instance.operations[index], instance.steps[index]
        tail = tails[index] + (0 if instance.calendar else operation.wait)  # A wait may pass wholly in closed time.
        if time := min(option.duration for option in operation.options):
            machines = frozenset(option.machine for option in operation.options)
            visits[machines].append(_Visit(heads[index], time, tail, job))
        for before in instance.predecessors[index]:
            if instance.steps[before][0] == job:
                tails[before] = max(tails[before], tail + time)
    return visits


def _one_per_job(visits: list[_Visit]) -> list[_Visit]:
    by_job: dict[int, _Visit] = {}
    for visit in visits:
        other = by_job.get(visit.job, visit._replace(time=0))
        by_job[visit.job] = _Visit(
            min(visit.head, other.head), visit.time + other.time, min(visit.tail, other.tail), visit.job
        )
    return list(by_job.values())


def _completions(visits: list[_Visit], priority: Callable[[_Visit, int], int]) -> list[int]:
    """End plus tail of each visit, on a machine that always turns to the lowest priority(visit, time left).

    Longest tail first minimises the largest of them (Jackson), and least time left their sum (Schrage).
    """
    coming = sorted(visits, reverse=True)
    waiting: list[tuple[int, int, _Visit]] = []
    now, completions = 0, []
    while coming or waiting:
        if not waiting:
            now = max(now, coming[-1].head)
        while coming and coming[-1].head <= now:
            visit = coming.pop()
            heappush(waiting, (priority(visit, visit.time), visit.time, visit))
        _, left, visit = heappop(waiting)
        worked = min(left, coming[-1].head - now) if coming else left
        now += worked
        if worked < left:
            heappush(waiting, (priority(visit, left - worked), left - worked, visit))
        else:
            completions.append(now + visit.tail)
    return completions
