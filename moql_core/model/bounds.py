"""Simple lower bounds: figures that no schedule of a shop can beat."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

from .instance import Instance, Job
from .schedule import Point


class _Visit(NamedTuple):
    """Work that cannot start before `head`, and that at least `tail` must follow."""

    head: int
    time: int
    tail: int
    job: int


def lower_bounds(instance: Instance) -> Point:
    """Makespan and total flow time, in ticks.

    Each is the best of these relaxations: every job alone in the shop, and each machine (or, for the makespan, each
    group of alternative machines) as the only scarce one, with interruptions allowed.
    """
    alone = []
    visits: defaultdict[frozenset[int], list[_Visit]] = defaultdict(list)
    for index, job in enumerate(instance.jobs):
        heads = _heads(instance, job)
        alone.append(heads.pop())
        tail = 0
        for operation, head in zip(job.operations[::-1], heads[::-1], strict=True):
            tail += 0 if instance.calendar else operation.wait  # A wait may pass wholly in closed time.
            if time := min(option.duration for option in operation.options):
                visits[frozenset(option.machine for option in operation.options)].append(
                    _Visit(head, time, tail, index)
                )
            tail += time
    makespan, total = max(alone), sum(alone)
    for machines, group in visits.items():
        if len(machines) > 1:
            load = sum(visit.time for visit in group) + sum(
                v.time for m in machines for v in visits.get(frozenset({m}), ())
            )
            makespan = max(makespan, -(-load // len(machines)))
            continue
        makespan = max(makespan, *_completions(group, lambda visit, _: -visit.tail))
        whole = _one_per_job(group)
        others = sum(alone) - sum(alone[visit.job] for visit in whole)
        total = max(total, others + sum(_completions(whole, lambda _, left: left)))
    all_work = sum(visit.time for group in visits.values() for visit in group)
    return max(makespan, -(-all_work // len(instance.machines))), total - sum(job.release for job in instance.jobs)


def soonest_completions(instance: Instance) -> list[int]:
    """When each job could be complete with the shop to itself."""
    return [_heads(instance, job)[-1] for job in instance.jobs]


def _heads(instance: Instance, job: Job) -> list[int]:
    """When each step could start with the shop to itself, and lastly the job's completion."""
    heads = [job.release]
    for operation in job.operations:
        heads[-1] = max(heads[-1], operation.release)
        end = min(instance.finish(machine, heads[-1], duration) for machine, duration in operation.options)
        heads.append(instance.after_wait(heads[-1], end, operation.wait))
    return heads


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
