"""Annealing by small moves on the jobs' critical paths: within a run of operations on a machine, or to another one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.archive import Archive, covers, offer
from ...kernels.arrays import copy
from ...kernels.chance import below, uniform
from ...kernels.compiling import Record, at, inlined, part
from ...kernels.references import by_reference
from ...kernels.scoring import score_of
from ...kernels.shop import Shop
from ...kernels.shop_rules import ShopRules
from ...kernels.start_rule import changeover_time, set_up_after
from ..tuning import ARC_MOVES
from .graph import (
    CYCLE,
    Graph,
    graph_result,
    has_needs,
    is_operation,
    job_cause,
    keep_order,
    machine_ready_for,
    ready_for,
    relink,
    reorder,
    retime,
    start_of,
    undo_order,
    waits_for_machine,
)
from .target import allowance, cost_of, find_slopes


@by_reference
class ArcMover(NamedTuple):
    kept_times: np.ndarray
    weight: np.ndarray  # By job: what one more tick to its completion would cost.
    pull: np.ndarray  # By operation: the weight of all the jobs whose critical path runs through it.
    movable: np.ndarray
    changeover_weight: np.ndarray


def new_arc_mover(shop: Shop, graph: Graph) -> ArcMover:
    movable = np.zeros(len(shop.job) + 1, np.int32)
    return ArcMover(graph.times.copy(), np.zeros(len(shop.release)), np.zeros(len(graph.marked)), movable, np.zeros(1))


@inlined
def move_arcs(
    shop: Shop,
    graph: Graph,
    mover: ArcMover,
    target: Record,
    known: Archive,
    found: Archive,
    stream: np.ndarray,
    work: int,
) -> int:
    """Try moves until the work is spent. Returns the number of schedules evaluated."""
    count, evaluations = len(graph.order), 0
    result = graph_result(graph)
    cost, movable, moves_to_trace = cost_of(shop, target, score_of(shop, result), result), 0, 0
    copy(graph.times, mover.kept_times)
    while work > 0:
        if moves_to_trace <= 0:
            movable = _trace_critical_paths(shop, graph, mover, target)
            moves_to_trace = max(1, count // ARC_MOVES.reach)
            work -= 3 * count
            if movable == 0:
                break
        work -= 60
        allowed = allowance(target, stream)
        late = mover.movable[at(below(stream, movable))]
        if not _can_move(shop, late, waits_for_machine(shop, graph, late)):
            continue
        operation, option, behind, estimate = _propose(shop, graph, mover, late, stream)
        # An estimate can be wrong, so a few moves go ahead in spite of it.
        if estimate > allowed and uniform(stream) > ARC_MOVES.unfiltered:
            continue
        old_option, old_behind = graph.option[at(operation)], graph.machine_before[at(operation)]
        relink(shop, graph, operation, option, behind)
        first, last = reorder(shop, graph, operation)
        work -= 100
        if first != CYCLE:
            retime(shop, graph, first)
            work -= count - first
            evaluations += 1
            result = graph_result(graph)
            score = score_of(shop, result)
            if not has_needs(shop.rules) and not covers(known, score) and not covers(found, score):
                offer(found, score, graph.order, graph.option)
                work -= count
            new_cost = cost_of(shop, target, score, result)
            if new_cost <= cost + allowed:
                keep_order(graph, first, last)
                copy(graph.times, mover.kept_times)
                cost, moves_to_trace = new_cost, moves_to_trace - 1
                continue
            undo_order(graph, first, last)
            copy(mover.kept_times, graph.times)
        relink(shop, graph, operation, old_option, old_behind)
    return evaluations


@inlined
def _trace_critical_paths(shop: Shop, graph: Graph, mover: ArcMover, target: Record) -> int:
    """Carry each job's weight back along its critical path. Returns how many operations are worth moving."""
    pull, result = mover.pull, graph_result(graph)
    pull[:] = 0
    mover.changeover_weight[0] = find_slopes(shop, target, score_of(shop, result), result, mover.weight)
    for job in range(len(graph.exit)):
        pull[at(shop.first[job + 1] - 1)] = mover.weight[job]
    movable = 0
    for position in range(len(graph.order) - 1, -1, -1):
        operation = graph.order[at(position)]
        queued, own = waits_for_machine(shop, graph, operation), pull[at(operation)]
        by_job, by_machine = job_cause(shop.rules, graph, operation), graph.machine_before[at(operation)]
        pull[at(by_job + (by_machine - by_job) * queued)] += own  # Arithmetic, since a branch here is a coin toss.
        is_own_job = not (queued or (has_needs(shop.rules) and by_job == graph.unit_before[at(operation)]))
        _hand_weight_on(shop.rules, shop, graph, mover, by_job, own * is_own_job)
        mover.movable[at(movable)] = operation
        movable += (own > 0) & _can_move(shop, operation, queued)
    return movable


@inlined
def _hand_weight_on(
    rules: ShopRules | None, shop: Shop, graph: Graph, mover: ArcMover, cause: int, pull: float
) -> None:
    """The completion of a part also weighs as much as the assembly that waits for it."""
    if rules is None:
        return
    if rules.has_links and is_operation(graph, cause) and not is_operation(graph, graph.job_after[at(cause)]):
        mover.weight[at(shop.job[at(cause)])] += pull


@inlined
def _can_move(shop: Shop, operation: int, queued: bool) -> bool:
    return queued | (shop.flexible and _options(shop, operation) > 1)


@inlined
def _options(shop: Shop, operation: int) -> int:
    return shop.first_option[at(operation + 1)] - shop.first_option[at(operation)]


@inlined
def _propose(shop: Shop, graph: Graph, mover: ArcMover, late: int, stream: np.ndarray) -> tuple[int, int, int, float]:
    """An operation, its option, the node that it should follow, and an estimate of the change in cost."""
    if (
        shop.flexible
        and _options(shop, late) > 1
        and (uniform(stream) < 0.5 or not waits_for_machine(shop, graph, late))
    ):
        option, behind = _elsewhere(shop, graph, late, stream)
        return late, option, behind, 0.0
    early, draw = graph.machine_before[at(late)], uniform(stream)
    forward = draw < ARC_MOVES.long_moves / 2
    if forward:
        while _holds_up_next(shop, graph, late):
            late = graph.machine_after[at(late)]
            if uniform(stream) > ARC_MOVES.one_further:
                break
    elif draw < ARC_MOVES.long_moves:
        while waits_for_machine(shop, graph, early):
            early = graph.machine_before[at(early)]
            if uniform(stream) > ARC_MOVES.one_further:
                break
    operation, behind = (early, late) if forward else (late, graph.machine_before[at(early)])
    return operation, graph.option[at(operation)], behind, _estimate(shop, graph, mover, early, late, forward)


@inlined
def _holds_up_next(shop: Shop, graph: Graph, operation: int) -> bool:
    after = graph.machine_after[at(operation)]
    return is_operation(graph, after) and waits_for_machine(shop, graph, after)


@inlined
def _estimate(shop: Shop, graph: Graph, mover: ArcMover, early: int, late: int, forward: bool) -> float:
    """Retime just the operations that trade places, and weigh the delays that they hand on by their pull."""
    ahead, after = graph.machine_before[at(early)], graph.machine_after[at(late)]
    so_far = graph.times[at(ahead)], int(graph.set_up[at(ahead)]), 0.0
    node, stop = (graph.machine_after[at(early)], after) if forward else (early, late)
    if not forward:
        so_far = _append(shop, graph, mover, late, so_far)
    while node != stop:
        so_far = _append(shop, graph, mover, node, so_far)
        node = graph.machine_after[at(node)]
    if forward:
        so_far = _append(shop, graph, mover, early, so_far)
    free, set_up, change = so_far
    if is_operation(graph, after):
        changeover = changeover_time(shop.rules, set_up, graph.option[at(after)])
        start = max(free + changeover, ready_for(shop, graph, after))
        change += mover.pull[at(after)] * (start - start_of(shop, graph, after))
        change += mover.changeover_weight[0] * (changeover - graph.changeover[at(after)])
    return change


@inlined
def _append(
    shop: Shop, graph: Graph, mover: ArcMover, operation: int, so_far: tuple[int, int, float]
) -> tuple[int, int, float]:
    """When the machine is free, its set-up, and the change in cost, with one more operation. Clocks are left out."""
    free, set_up, change = so_far
    option, after = graph.option[at(operation)], graph.job_after[at(operation)]
    changeover = changeover_time(shop.rules, set_up, option)
    end = max(free + changeover, ready_for(shop, graph, operation)) + graph.duration[at(operation)]
    delay = end - graph.times[at(operation)]
    change += mover.changeover_weight[0] * (changeover - graph.changeover[at(operation)])
    if is_operation(graph, after):
        ready, machine_ready = ready_for(shop, graph, after), machine_ready_for(shop.rules, shop, graph, after)
        change += mover.pull[at(after)] * (max(ready + delay, machine_ready) - max(ready, machine_ready))
    else:
        change += mover.weight[at(shop.job[at(operation)])] * delay
    return end, int(set_up_after(shop.rules, option)), change


@part
def _elsewhere(shop: Shop, graph: Graph, operation: int, stream: np.ndarray) -> tuple[int, int]:
    """Another machine, and a place there between the job's arrival and the operation's present end."""
    option = shop.first_option[operation] + below(stream, _options(shop, operation) - 1)
    option += option >= graph.option[operation]
    ready = ready_for(shop, graph, operation)
    moment = ready + uniform(stream) * (graph.times[operation] - ready)
    behind = len(graph.order) + shop.option_machine[option]
    while is_operation(graph, graph.machine_after[behind]) and graph.times[graph.machine_after[behind]] <= moment:
        behind = graph.machine_after[behind]
    return option, behind
