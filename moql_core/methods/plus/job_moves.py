"""Annealing by moves of whole jobs, after which each later operation may slip into an idle gap on its machine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.archive import Archive, covers, note_tried, offer
from ..kernels.arrays import copy, sort_by_start
from ..kernels.chance import below, uniform
from ..kernels.clocks import after_wait, finish
from ..kernels.compiling import Record, at, inlined, part
from ..kernels.scoring import LARGEST, score_of
from ..kernels.shop import NEVER, Shop
from ..kernels.start_rule import PartialSchedule, clear, earliest_span, new_partial_schedule, record
from .graph import Graph, graph_score, start_of
from .target import allowance, cost_of
from .tuning import JOB_MOVES

TRADE, SHIFT, SPLIT, GATHER, REINSERT = range(5)

# Remembering one gap a machine, not all, makes placing free of unpredictable branches.
GAP = np.dtype([("begin", "i8"), ("end", "i8")])


class JobMover(NamedTuple):
    """A move gives some operations a `key`: the moment in the present schedule at which they take their turn."""

    new: PartialSchedule
    gaps: np.ndarray
    start: np.ndarray
    end: np.ndarray
    ready: np.ndarray  # The end, plus any wait.
    key: np.ndarray
    moved: np.ndarray
    trial: np.ndarray
    spare: np.ndarray


def new_job_mover(shop: Shop) -> JobMover:
    start, end, ready, key = np.zeros((4, len(shop.job)), np.int64)
    moved, trial, spare = np.zeros((3, len(shop.job)), np.int32)
    return JobMover(
        new_partial_schedule(shop), np.zeros(shop.machines, GAP), start, end, ready, key, moved, trial, spare
    )


@inlined
def move_jobs(
    shop: Shop,
    graph: Graph,
    mover: JobMover,
    target: Record,
    known: Archive,
    found: Archive,
    stream: np.ndarray,
    work: int,
) -> int:
    """Try moves until the work is spent, and count the schedules evaluated. The graph needs a `rebuild` afterwards."""
    order, count, evaluations = graph.order, len(graph.order), 0
    score, length = graph_score(shop, graph), 0
    cost, changed = cost_of(shop, target, score), True
    for operation in range(count):
        mover.start[operation] = start_of(shop, graph, operation)
    sort_by_start(order, mover.start, mover.spare)
    while work > 0:
        if changed:
            length = _note_ends(shop, graph, mover)
            changed = False
        moved = mover.moved[: _propose(shop, mover, length, stream)]
        earliest, latest = _reach(mover, moved)
        work -= 200
        if earliest > latest:
            continue
        allowed = allowance(target, stream)
        kept = _keep_before(shop, graph, mover, earliest)
        bearable = (cost + allowed) / shop.criteria[1].worth - score[1]
        placed = _place_rest(shop, graph, mover, moved, kept, latest, bearable)
        work -= kept + 5 * (placed - kept)
        if placed < count:
            continue
        evaluations += 1
        new_score = score_of(shop, mover.new.job_ready)
        note_tried(found, new_score[1], new_score)
        new_cost = cost_of(shop, target, new_score)
        changed = new_cost <= cost + allowed and new_cost != cost
        is_new = not covers(known, new_score) and not covers(found, new_score)
        if is_new or changed:
            for position in range(kept):
                operation = mover.trial[position] = order[position]
                mover.new.start[at(operation)] = mover.start[at(operation)]
            sort_by_start(mover.trial, mover.new.start, mover.spare)
            work -= 8 * count
        if is_new:
            offer(found, new_score, mover.trial, graph.option)
        if changed:
            cost, score = new_cost, new_score
            copy(mover.trial, order)
            copy(mover.new.start, mover.start)
    return evaluations


@inlined
def _note_ends(shop: Shop, graph: Graph, mover: JobMover) -> int:
    """Returns the schedule's length."""
    length = 0
    for operation in range(len(graph.order)):
        start = mover.start[operation]
        end = mover.end[operation] = finish(shop, graph.machine[operation], start, graph.duration[operation])
        mover.ready[operation] = after_wait(shop, operation, start, end)
        length = max(length, mover.ready[operation])
    return length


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
    clear(shop, mover.new)
    for gap in mover.gaps:
        gap.begin = gap.end = 0
    kept = 0
    while mover.start[at(graph.order[at(kept)])] < moment:
        operation = at(graph.order[at(kept)])
        mover.new.job_ready[at(shop.job[operation])] = mover.ready[operation]
        if graph.duration[operation]:
            mover.new.machine_free[at(graph.machine[operation])] = mover.end[operation]
        kept += 1
    return kept


@inlined
def _place(shop: Shop, graph: Graph, mover: JobMover, operation: int) -> None:
    """In the machine's gap if it fits, or else last. Of two gaps, the one with more room left for work is kept."""
    new, machine, duration = mover.new, graph.machine[operation], graph.duration[operation]
    start = end = ready = new.job_ready[at(shop.job[operation])]
    if duration:
        gap, free = mover.gaps[at(machine)], new.machine_free[at(machine)]
        gap_begin, gap_end = gap.begin, gap.end
        fits = max(ready, gap_begin) + duration <= gap_end  # Spares the clocks a gap that is plainly too short.
        if shop.timed and fits:
            fits = earliest_span(shop, machine, duration, ready, gap_begin)[1] <= gap_end
        start, end = earliest_span(shop, machine, duration, ready, _either(fits, gap_begin, free))
        new_gap = (not fits) & (start - free > max(0, gap_end - max(gap_begin, mover.start[operation] - duration)))
        gap.begin = _either(fits, end, _either(new_gap, free, gap_begin))
        gap.end = _either(new_gap, start, gap_end)
        new.machine_free[at(machine)] = max(free, end)
    record(shop, new, operation, start, end)


@inlined
def _either(condition: bool, one: int, other: int) -> int:
    """Without a branch."""
    return other ^ ((one ^ other) & -int(condition))


@inlined
def _place_rest(
    shop: Shop, graph: Graph, mover: JobMover, moved: np.ndarray, kept: int, latest: int, bearable: float
) -> int:
    """Place the other operations, the moved ones at their keys. Returns how many are placed in the end.

    Past the move, it watches how far operations drift, and gives up once the second criterion would rise unbearably.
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
            watched, drift = watched + 1, drift + mover.new.start[at(operation)] - start[at(operation)]
    return count


@inlined
def _projected_change(shop: Shop, mover: JobMover, now: int, drift: float) -> float:
    """In the second criterion, if unfinished jobs drift alike. A largest value is not projected."""
    change = 0.0
    for job in range(len(shop.release)):
        last = at(shop.first[job + 1] - 1)
        past = mover.ready[last] - shop.origins[1, job]
        delay = mover.new.job_ready[job] - mover.ready[last] if mover.start[last] < now else drift
        change += max(0.0, past + delay) - max(0, past)
    return -np.inf if shop.criteria[1].form == LARGEST else change


@part
def _propose(shop: Shop, mover: JobMover, length: int, stream: np.ndarray) -> int:
    """Fill `moved`, by rising key, and return how many there are."""
    start, key, job = mover.start, mover.key, below(stream, len(shop.release))
    first, end = shop.first[job], shop.first[job + 1]
    for operation in range(first, end):
        mover.moved[operation - first], key[operation] = operation, start[operation]
    kind, draw = 0, uniform(stream)
    while kind < REINSERT and draw >= JOB_MOVES.shares[kind]:
        kind, draw = kind + 1, draw - JOB_MOVES.shares[kind]
    if kind == TRADE:
        return _trade_places(shop, mover, job, stream)
    pivot = first + below(stream, end - first)
    shift = int((2 * uniform(stream) - 1) * uniform(stream) * JOB_MOVES.farthest_shift * length)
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
    for _ in range(JOB_MOVES.trade_candidates):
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
