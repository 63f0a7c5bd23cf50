"""Annealing by moves in the order of operations, after which all from the first change on are placed again."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.archive import Archive, covers, note_tried, offer
from ...kernels.arrays import copy, sort_by_start
from ...kernels.clocks import after_wait, finish
from ...kernels.compiling import Record, at, inlined, part
from ...kernels.decoders import decode
from ...kernels.references import by_reference
from ...kernels.scoring import Result, Score, score_of
from ...kernels.shop import NEVER, Shop, mean_time
from ...kernels.shop_rules import ShopRules
from ...kernels.start_rule import (
    PartialSchedule,
    clear,
    clock_of,
    new_partial_schedule,
    occupy_machine,
    record,
    result_of,
)
from ..tuning import RULE_MOVES
from .graph import Graph, has_needs
from .placing import GAP, place
from .proposals import Proposal, new_proposal, propose_job_move
from .rule_moves import Causes, new_causes, propose_with_rules, trace_causes
from .target import allowance, cost_of, find_slopes


@by_reference
class JobMover(NamedTuple):
    move: Proposal
    causes: Causes
    new: PartialSchedule
    gaps: np.ndarray
    trial: np.ndarray  # The order with the move.
    projected: np.ndarray  # By job: a guess at its completion.
    look_back: int  # Resources count as taken until so long before a move, which spares following them up to there.


def new_job_mover(shop: Shop) -> JobMover:
    gaps, trial = np.zeros(shop.machines, GAP), np.zeros(len(shop.job), np.int32)
    new, look_back = new_partial_schedule(shop), int(RULE_MOVES.look_back * mean_time(shop))
    return JobMover(new_proposal(shop), new_causes(shop), new, gaps, trial, shop.release.copy(), look_back)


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
    move, new, count, evaluations = mover.move, mover.new, len(graph.order), 0
    copy(graph.option, move.option)
    copy(graph.order, mover.trial)
    score, changed = decode(shop, mover.trial, move.option, new), True
    if has_needs(shop.rules):  # No move in the graph could offer its schedule.
        offer(found, score, mover.trial, move.option)
    cost, length, changeover, effort = 0.0, 0, 0, _effort(shop.rules)
    while work > 0:
        if changed:
            cost, changeover, changed = cost_of(shop, target, score, result_of(new)), new.changeover[0], False
            length = _adopt(shop, graph, mover)
            work -= _look_for_causes(shop.rules, shop, graph, mover, target, score)
        moved = move.moved[: _propose(shop.rules, shop, graph, mover, target, length, stream)]
        earliest, latest = _reach(move, moved)
        work -= 200
        if earliest <= latest:
            bearable = cost + allowance(target, stream)
            kept = _keep_before(shop, graph, mover, earliest)
            placed = _place_rest(shop, graph, mover, target, moved, kept, latest, bearable, changeover)
            work -= effort * (kept + 5 * (placed - kept))
            if placed == count:
                evaluations += 1
                score = score_of(shop, result_of(new))
                note_tried(found, score[1], score)
                new_cost = cost_of(shop, target, score, result_of(new))
                changed = new_cost <= bearable and (new_cost != cost or _differs(shop.rules, graph, mover, moved))
                is_new = not covers(known, score) and not covers(found, score)
                if is_new or changed:
                    copy(graph.order, mover.trial[:kept])
                    sort_by_start(mover.trial, new.start, move.spare)
                    score = _settle(shop.rules, shop, mover, score)
                    work -= 8 * effort * count
                if is_new:
                    offer(found, score, mover.trial, move.option)
        for operation in moved:
            move.is_moved[at(operation)] = False
            move.option[at(operation)] = move.option[at(operation)] if changed else graph.option[at(operation)]
    if changed:
        _adopt(shop, graph, mover)
    return evaluations


@part
def _adopt(shop: Shop, graph: Graph, mover: JobMover) -> int:
    """Make the schedule just placed the present one, and return its length."""
    move, length = mover.move, 0
    sort_by_start(mover.trial, mover.new.start, move.spare)
    copy(mover.trial, graph.order)
    copy(move.option, graph.option)
    for operation in range(len(graph.order)):
        option = move.option[operation]
        start = move.start[operation] = mover.new.start[operation]
        clock = clock_of(shop.rules, option, shop.option_machine[at(option)])
        end = move.end[operation] = finish(shop, clock, start, shop.option_time[at(option)])
        move.ready[operation] = after_wait(shop, operation, start, end)
        length = max(length, move.ready[operation])
    return length


@inlined
def _effort(rules: ShopRules | None) -> int:
    """How many times as long placing takes as in a plain shop."""
    if rules is None:
        return 1
    return 2 + rules.has_needs


@inlined
def _look_for_causes(
    rules: ShopRules | None, shop: Shop, graph: Graph, mover: JobMover, target: Record, score: Score
) -> int:
    """Returns the work done."""
    if rules is None:
        return 0
    find_slopes(shop, target, score, result_of(mover.new), mover.causes.slopes)
    trace_causes(rules, shop, graph.order, mover.move, mover.causes)
    return 6 * len(graph.order)


@inlined
def _propose(
    rules: ShopRules | None, shop: Shop, graph: Graph, mover: JobMover, target: Record, length: int, stream: np.ndarray
) -> int:
    if rules is None:
        return propose_job_move(shop, mover.move, length, stream)
    return propose_with_rules(rules, shop, graph.order, mover.move, mover.causes, target, length, stream)


@inlined
def _differs(rules: ShopRules | None, graph: Graph, mover: JobMover, moved: np.ndarray) -> bool:
    """With rules, a move of equal cost is taken, since no arc moves may follow to cross a plateau."""
    if rules is None:
        return False
    differs = False
    for operation in moved:
        differs |= mover.new.start[at(operation)] != mover.move.start[at(operation)]
        differs |= mover.move.option[at(operation)] != graph.option[at(operation)]
    return differs


@inlined
def _settle(rules: ShopRules | None, shop: Shop, mover: JobMover, score: Score) -> Score:
    """With rules, operations in the order of their starts can go earlier still."""
    if rules is None:
        return score
    return decode(shop, mover.trial, mover.move.option, mover.new)


@inlined
def _reach(move: Proposal, moved: np.ndarray) -> tuple[int, int]:
    """Marks the moved operations. Returns the first and the last moment at which they change the order."""
    earliest, latest = NEVER, -NEVER
    for operation in moved:
        old, new = move.start[at(operation)], move.key[at(operation)]
        move.is_moved[at(operation)] = True
        if old != new:
            earliest, latest = min(earliest, old, new), max(latest, old, new)
    return earliest, latest


@inlined
def _keep_before(shop: Shop, graph: Graph, mover: JobMover, moment: int) -> int:
    """Leave all that starts before a moment where it is. Returns how many operations."""
    move, kept = mover.move, 0
    clear(shop, mover.new)
    mover.new.unit_free[:] = max(0, moment - mover.look_back)
    for gap in mover.gaps:
        gap.begin = gap.end = 0
    while move.start[at(graph.order[at(kept)])] < moment:
        operation = graph.order[at(kept)]
        start, end, option = move.start[at(operation)], move.end[at(operation)], graph.option[at(operation)]
        if end > start:
            occupy_machine(shop.rules, mover.new, shop.option_machine[at(option)], option, end)
        record(shop, mover.new, operation, start, end, move.ready[at(operation)])
        kept += 1
    return kept


@inlined
def _place_rest(
    shop: Shop,
    graph: Graph,
    mover: JobMover,
    target: Record,
    moved: np.ndarray,
    kept: int,
    latest: int,
    bearable: float,
    changeover: int,
) -> int:
    """Place the other operations, the moved ones at their keys. Returns how many are placed in the end.

    Past the move, it watches how far operations drift, and gives up once the cost is set to rise unbearably.
    """
    order, move, start, count = graph.order, mover.move, mover.move.start, len(graph.order)
    taken, changeover_left = 0, changeover - mover.new.changeover[0]
    for operation in moved:
        taken += start[at(operation)] < start[at(order[kept])]
    window = max(2 * shop.machines + 10, len(shop.release) // 2)  # Each look at the drift visits every job.
    position, watched, drift = kept, 0, 0
    for placed in range(kept, count):
        while position < count and move.is_moved[at(order[at(position)])]:
            position += 1
        now = start[at(order[at(position)])] if position < count else NEVER
        if taken < len(moved) and move.key[at(moved[at(taken)])] <= now:
            operation, taken = moved[at(taken)], taken + 1
        else:
            operation, position = order[at(position)], position + 1
        if watched == window:
            if _projected_cost(shop, mover, target, now, drift / window, changeover_left) > bearable:
                return placed
            watched = drift = 0
        mover.trial[at(placed)] = operation
        place(shop.rules, shop, mover.new, mover.gaps, move, operation)
        changeover_left -= _old_changeover(shop.rules, mover, operation)
        if now > latest and taken == len(moved):
            watched, drift = watched + 1, drift + mover.new.start[at(operation)] - start[at(operation)]
    return count


@inlined
def _old_changeover(rules: ShopRules | None, mover: JobMover, operation: int) -> int:
    if rules is None:
        return 0
    return mover.causes.changeover[at(operation)]


@inlined
def _projected_cost(shop: Shop, mover: JobMover, target: Record, now: int, drift: float, changeover_left: int) -> float:
    """If the jobs that are not done yet drift alike."""
    move, delay = mover.move, round(drift * (target.trust or 1.0))
    for job in range(len(shop.release)):
        last = at(shop.first[job + 1] - 1)
        mover.projected[job] = mover.new.job_ready[job] if move.start[last] < now else move.ready[last] + delay
    result = Result(mover.projected, move.end, mover.new.changeover[0] + changeover_left)
    first, second, excess = score_of(shop, result)
    return cost_of(shop, target, (first if target.trust else min(first, target.cap), second, excess), result)
