"""Annealing by moves of whole jobs, after which each later operation may slip into an idle gap on its machine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.archive import Archive, covers, note_tried, offer
from ..kernels.chance import below, uniform
from ..kernels.compiling import Record, at, inlined, part
from ..kernels.decoders import copy, objectives, sort_by_start
from ..kernels.shop import NEVER, Shop, after_wait, finish
from .aim import allowance, cost_of
from .graph import Graph, figures, start_of

TRADE, SHIFT, SPLIT, GATHER, REINSERT = range(5)
SHARES = (0.15, 0.2, 0.1, 0.25, 0.3)
FARTHEST_SHIFT = 0.7  # Of the makespan.
TRADE_CANDIDATES = 3

# Remembering one gap a machine, not all, makes placing free of unpredictable branches.
MACHINE = np.dtype([("free", "i8"), ("gap_begin", "i8"), ("gap_end", "i8")])


class JobMover(NamedTuple):
    """A move gives some operations a `key`: the moment in the present schedule at which they take their turn."""

    machines: np.ndarray
    job_ready: np.ndarray
    new_start: np.ndarray
    start: np.ndarray
    end: np.ndarray
    ready: np.ndarray  # The end, plus any wait.
    key: np.ndarray
    moved: np.ndarray
    trial: np.ndarray
    spare: np.ndarray


def new_job_mover(shop: Shop) -> JobMover:
    new_start, start, end, ready, key = np.zeros((5, len(shop.job)), np.int64)
    moved, trial, spare = np.zeros((3, len(shop.job)), np.int32)
    machines, job_ready = np.zeros(shop.machines, MACHINE), shop.release.copy()
    return JobMover(machines, job_ready, new_start, start, end, ready, key, moved, trial, spare)


@inlined
def move_jobs(
    shop: Shop,
    graph: Graph,
    mover: JobMover,
    aim: Record,
    known: Archive,
    found: Archive,
    stream: np.ndarray,
    work: int,
) -> int:
    """Try moves until the work is spent, and count the schedules evaluated. The graph needs a `rebuild` afterwards."""
    order, count, evaluations = graph.order, len(graph.order), 0
    makespan, flow = figures(shop, graph)
    cost, changed = cost_of(aim, makespan, flow), True
    for operation in range(count):
        mover.start[operation] = start_of(graph, operation)
    sort_by_start(order, mover.start, mover.spare)
    while work > 0:
        if changed:
            _note_ends(shop, graph, mover)
            changed = False
        moved = mover.moved[: _propose(shop, mover, makespan, stream)]
        earliest, latest = _reach(mover, moved)
        work -= 200
        if earliest > latest:
            continue
        allowed = allowance(aim, stream)
        kept = _keep_before(shop, graph, mover, earliest)
        placed = _place_rest(shop, graph, mover, moved, kept, latest, cost + allowed - flow)
        work -= kept + 5 * (placed - kept)
        if placed < count:
            continue
        evaluations += 1
        new_makespan, new_flow = objectives(shop, mover.job_ready)
        note_tried(found, new_flow, new_makespan, new_flow)
        new_cost = cost_of(aim, new_makespan, new_flow)
        changed = new_cost <= cost + allowed and new_cost != cost
        is_new = not covers(known, new_makespan, new_flow) and not covers(found, new_makespan, new_flow)
        if is_new or changed:
            for position in range(kept):
                operation = mover.trial[position] = order[position]
                mover.new_start[at(operation)] = mover.start[at(operation)]
            sort_by_start(mover.trial, mover.new_start, mover.spare)
            work -= 8 * count
        if is_new:
            offer(found, new_makespan, new_flow, mover.trial, graph.option)
        if changed:
            cost, makespan, flow = new_cost, new_makespan, new_flow
            copy(mover.trial, order)
            copy(mover.new_start, mover.start)
    return evaluations


@inlined
def _note_ends(shop: Shop, graph: Graph, mover: JobMover) -> None:
    for operation in range(len(graph.order)):
        start = mover.start[operation]
        end = mover.end[operation] = finish(shop, graph.machine[operation], start, graph.duration[operation])
        mover.ready[operation] = after_wait(shop, operation, start, end)


@inlined
def _reach(mover: JobMover, moved: np.ndarray) -> tuple[int, int]:
    """The first and the last moment at which the move changes the order."""
    earliest, latest = NEVER, -NEVER
    for operation in moved:
        old, new = mover.start[at(operation)], mover.key[at(operation)]
        if old != new:
            earliest, latest = min(earliest, old, new), max(latest, old, new)
    return earliest, latest


@inlined
def _keep_before(shop: Shop, graph: Graph, mover: JobMover, moment: int) -> int:
    """Leave all that starts before a moment where it is. Returns how many operations."""
    copy(shop.release, mover.job_ready)
    for machine in mover.machines:
        machine.free = machine.gap_begin = machine.gap_end = 0
    kept = 0
    while mover.start[at(graph.order[at(kept)])] < moment:
        operation = at(graph.order[at(kept)])
        mover.job_ready[at(shop.job[operation])] = mover.ready[operation]
        if graph.duration[operation]:
            mover.machines[at(graph.machine[operation])].free = mover.end[operation]
        kept += 1
    return kept


@inlined
def _place(shop: Shop, graph: Graph, mover: JobMover, operation: int) -> None:
    """In the machine's gap if it fits, or else last. Of two gaps, the one with more room left for work is kept."""
    job, number, duration = at(shop.job[operation]), graph.machine[operation], graph.duration[operation]
    start = end = ready = mover.job_ready[job]
    if duration:
        machine = mover.machines[at(number)]
        free, gap_begin, gap_end = machine.free, machine.gap_begin, machine.gap_end
        in_gap, last = max(ready, gap_begin), max(ready, free)
        fits = in_gap + duration <= gap_end
        if shop.timed and fits:
            fits = finish(shop, number, in_gap, duration) <= gap_end
        start = _either(fits, in_gap, last)
        end = finish(shop, number, start, duration)
        new_gap = (not fits) & (last - free > max(0, gap_end - max(gap_begin, mover.start[operation] - duration)))
        machine.gap_begin = _either(fits, end, _either(new_gap, free, gap_begin))
        machine.gap_end = _either(new_gap, last, gap_end)
        machine.free = max(free, end)
    mover.new_start[operation] = start
    mover.job_ready[job] = after_wait(shop, operation, start, end)


@inlined
def _either(condition: bool, one: int, other: int) -> int:
    """Without a branch."""
    return other ^ ((one ^ other) & -int(condition))


@inlined
def _place_rest(
    shop: Shop, graph: Graph, mover: JobMover, moved: np.ndarray, kept: int, latest: int, bearable: float
) -> int:
    """Place the other operations, the moved ones at their keys. Returns how many are placed in the end.

    Past the move, it watches how far operations drift, and gives up once the flow time is set to rise unbearably.
    """
    order, start, count = graph.order, mover.start, len(graph.order)
    job, other = shop.job[moved[0]], shop.job[moved[-1]]
    taken = 0
    for operation in moved:
        other = other if shop.job[at(operation)] == job else shop.job[at(operation)]
        taken += start[at(operation)] < start[at(order[kept])]
    window = max(2 * shop.machines + 10, len(shop.release) // 2)  # Each look at the drift visits every job.
    position, watched, drift = kept, 0, 0
    for placed in range(kept, count):
        while position < count and shop.job[at(order[at(position)])] in (job, other):
            position += 1
        now = start[at(order[at(position)])] if position < count else NEVER
        if taken < len(moved) and mover.key[at(moved[at(taken)])] <= now:
            operation, taken = moved[at(taken)], taken + 1
        else:
            operation, position = order[at(position)], position + 1
        if watched == window:
            if _projected_change(shop, mover, now, drift / window) > bearable:
                return placed
            watched = drift = 0
        mover.trial[at(placed)] = operation
        _place(shop, graph, mover, at(operation))
        if now > latest and taken == len(moved):
            watched, drift = watched + 1, drift + mover.new_start[at(operation)] - start[at(operation)]
    return count


@inlined
def _projected_change(shop: Shop, mover: JobMover, now: int, drift: float) -> float:
    change = 0.0
    for job in range(len(shop.release)):
        last = at(shop.first[job + 1] - 1)
        change += mover.job_ready[job] - mover.ready[last] if mover.start[last] < now else drift
    return change


@part
def _propose(shop: Shop, mover: JobMover, makespan: int, stream: np.ndarray) -> int:
    """Fill `moved`, by rising key, and return how many there are."""
    start, key, job = mover.start, mover.key, below(stream, len(shop.release))
    first, end = shop.first[job], shop.first[job + 1]
    for operation in range(first, end):
        mover.moved[operation - first], key[operation] = operation, start[operation]
    kind, draw = 0, uniform(stream)
    while kind < REINSERT and draw >= SHARES[kind]:
        kind, draw = kind + 1, draw - SHARES[kind]
    if kind == TRADE:
        return _trade_places(shop, mover, job, stream)
    pivot = first + below(stream, end - first)
    shift = int((2 * uniform(stream) - 1) * uniform(stream) * FARTHEST_SHIFT * makespan)
    if kind <= SPLIT:
        # A split shifts only the job's tail, if later, or its head, if earlier.
        for operation in range(first, end):
            if kind == SHIFT or (operation - pivot) * shift >= 0:
                key[operation] += shift
    else:
        # The job closes ranks around one operation, where that is or somewhere else.
        key[pivot] += shift if kind == REINSERT else 0
        for operation in range(pivot + 1, end):
            key[operation] = key[operation - 1] + mover.ready[operation - 1] - start[operation - 1]
        for operation in range(pivot - 1, first - 1, -1):
            key[operation] = key[operation + 1] - mover.ready[operation] + start[operation]
    return end - first


@inlined
def _trade_places(shop: Shop, mover: JobMover, job: int, stream: np.ndarray) -> int:
    """With a job that ends at about the same time: each takes its turns when the other did."""
    start, first, steps = mover.start, shop.first[job], shop.first[job + 1] - shop.first[job]
    other, nearest = job, NEVER
    for _ in range(TRADE_CANDIDATES):
        candidate = below(stream, len(shop.release))
        distance = abs(start[shop.first[candidate + 1] - 1] - start[first + steps - 1])
        if candidate != job and distance < nearest:
            other, nearest = candidate, distance
    if other == job:
        return steps
    other_first, other_steps = shop.first[other], shop.first[other + 1] - shop.first[other]
    for step in range(steps):
        mover.key[first + step] = start[other_first + step * other_steps // steps]
    for step in range(other_steps):
        mover.key[other_first + step] = start[first + step * steps // other_steps]
        mover.moved[steps + step] = other_first + step
    sort_by_start(mover.moved[: steps + other_steps], mover.key, mover.spare)
    return steps + other_steps
