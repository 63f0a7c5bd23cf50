"""Tabu search by moves within critical blocks (N7), ranked by heads and tails.

It shortens the longest path, to which each job can add a `lead` after its end. Without leads that is the makespan.
With each job's lead set by how early it is due, it is the worst lateness.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.archive import Archive, covers, note_tried, offer
from ...kernels.arrays import copy
from ...kernels.chance import below, uniform
from ...kernels.clocks import latest_end, latest_start
from ...kernels.compiling import Record, at, inlined, kernel, part
from ...kernels.links import links_from, links_into
from ...kernels.references import by_reference
from ...kernels.scoring import score_of
from ...kernels.shop import NEVER, Shop
from ...kernels.shop_rules import ShopRules
from ...kernels.start_rule import changeover_time, earliest_span, ready_after_changeover, set_up_after
from ..tuning import TABU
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
    span_behind,
    start_of,
)

STATE = np.dtype(
    [(name, "i8") for name in ("iteration", "tenure", "target", "best", "best_at", "work", "price")]
    + [(name, "i8") for name in ("operation", "option", "behind", "rank", "ties", "present")]
)
BANNED = NEVER // 2
PRICE_PARTS = 16


@by_reference
class Tabu(NamedTuple):
    """`state` holds the counters, and the best move seen so far in this iteration."""

    state: np.ndarray
    tail: np.ndarray  # By node: the longest path from its start to the end of the schedule.
    job_tail: np.ndarray  # By operation: the same from its end, through its own job.
    lead: np.ndarray  # By operation; 0 for all but a job's last.
    path: np.ndarray
    cursor: np.ndarray  # By machine: the node at which it was last looked at.
    order_bans: np.ndarray  # By operation and job: the iteration until which the one may not pass the other.
    option_bans: np.ndarray
    best_order: np.ndarray
    best_option: np.ndarray


def new_tabu(shop: Shop, graph: Graph) -> Tabu:
    count = len(shop.job)
    bans = min(TABU.max_bans, 1 << (count * len(shop.release)).bit_length())
    return Tabu(
        state=np.zeros(1, STATE),
        tail=np.zeros(len(graph.marked), np.int64),
        job_tail=np.zeros(count, np.int64),
        lead=np.zeros(count, np.int64),
        path=np.zeros(count, np.int32),
        cursor=np.zeros(shop.machines, np.int32),
        order_bans=np.zeros(bans, np.int64),
        option_bans=np.zeros(len(shop.option_time), np.int64),
        best_order=np.zeros(count, np.int32),
        best_option=np.zeros(count, np.int32),
    )


@kernel
def tabu_search(
    shop: Shop, graph: Graph, tabu: Tabu, known: Archive, found: Archive, stream: np.ndarray, work: int
) -> int:
    """Iterate until the work is spent or the target is met. Returns the number of schedules evaluated."""
    state, count, evaluations = tabu.state[0], len(graph.order), 0
    state.work, last = work, count - 1
    while state.work > 0:
        score = score_of(shop, graph_result(graph))
        if not has_needs(shop.rules) and not covers(known, score) and not covers(found, score):
            offer(found, score, graph.order, graph.option)
        longest, last_operation = _longest_path(shop, graph, tabu, stream)
        if longest < state.best:
            state.best, state.best_at = longest, state.iteration
            copy(graph.order, tabu.best_order)
            copy(graph.option, tabu.best_option)
        if longest <= state.target:
            break
        state.iteration += 1
        state.work -= 2 * count + 200
        evaluations += 1
        if shop.timed:
            overdue = _tails_from_deadline(shop, graph, tabu, state.best - 1, longest)
            if is_operation(graph, overdue) and uniform(stream) < TABU.overdue_waits:
                last_operation = overdue
        else:
            _update_tails(shop, graph, tabu, last)
        _choose_move(shop, graph, tabu, _trace_back(shop, graph, tabu, last_operation, stream), stream)
        last = _make_move(shop, graph, tabu, stream) if state.rank < NEVER else -1
    note_tried(found, state.iteration, score)
    return evaluations


@inlined
def _update_tails(shop: Shop, graph: Graph, tabu: Tabu, last: int) -> None:
    tail = tabu.tail
    for position in range(last, -1, -1):
        operation = graph.order[at(position)]
        after = graph.machine_after[at(operation)]
        job_tail = tabu.job_tail[at(operation)] = _tail_through_job(shop.rules, graph, tabu, operation)
        machine_tail = tail[at(after)] + _changeover_before(shop.rules, graph, after)
        tail[at(operation)] = graph.duration[at(operation)] + max(job_tail, machine_tail)


@inlined
def _tail_through_job(rules: ShopRules | None, graph: Graph, tabu: Tabu, operation: int) -> int:
    tail = tabu.tail[at(graph.job_after[at(operation)])] + tabu.lead[at(operation)]
    if rules is None:
        return tail
    if rules.has_links:
        for link in links_from(rules, operation):
            tail = max(tail, tabu.tail[at(rules.followers[link])])
    return max(tail, tabu.tail[at(graph.unit_after[at(operation)])]) if rules.has_needs else tail


@inlined
def _changeover_before(rules: ShopRules | None, graph: Graph, node: int) -> int:
    if rules is None:
        return 0
    return graph.changeover[at(node)]


@part
def _tails_from_deadline(shop: Shop, graph: Graph, tabu: Tabu, deadline: int, longest: int) -> int:
    """With clocks, a tail is how long before the deadline an operation must start, since lengths depend on starts.

    A wait over a weekend ends on Monday whichever day it begins, so the longest path hides how much sooner it must
    begin. Returns the operation whose wait is most overdue, if by more than that path; else a node that is none.
    """
    tail, overdue = tabu.tail, len(graph.order)
    for position in range(len(graph.order) - 1, -1, -1):
        operation = graph.order[at(position)]
        machine, after = graph.machine[operation], graph.machine_after[operation]
        end = latest_end(shop, operation, deadline - _tail_through_job(shop.rules, graph, tabu, operation))
        tabu.job_tail[operation] = deadline - end
        if shop.wait[operation] and graph.times[operation] + deadline - end > longest:
            overdue, longest = graph.order[at(position)], graph.times[operation] + deadline - end
        changeover = _changeover_before(shop.rules, graph, after)
        end = min(end, latest_start(shop, machine, deadline - tail[at(after)], changeover))
        tail[operation] = deadline - latest_start(shop, machine, end, graph.duration[operation])
    return overdue


@inlined
def _longest_path(shop: Shop, graph: Graph, tabu: Tabu, stream: np.ndarray) -> tuple[int, int]:
    """Its length and its last operation. Ties break at random."""
    longest, chosen, ties = -1, 0, 0
    for job in range(len(graph.exit)):
        operation = shop.first[job + 1] - 1
        length = graph.times[at(graph.exit[job])] + tabu.lead[at(operation)]
        if length >= longest:
            ties = ties + 1 if length == longest else 1
            if ties == 1 or below(stream, ties) == 0:
                longest, chosen = length, operation
    return longest, chosen


@inlined
def _trace_back(shop: Shop, graph: Graph, tabu: Tabu, operation: int, stream: np.ndarray) -> int:
    """Write a critical path to an operation at the end of `tabu.path`. Returns where it begins."""
    begin = len(tabu.path)
    while is_operation(graph, operation):
        begin -= 1
        tabu.path[at(begin)] = operation
        before = graph.machine_before[at(operation)]
        queued_for = machine_ready_for(shop.rules, shop, graph, operation) - ready_for(shop, graph, operation)
        if queued_for == 0:
            queued_for = int(uniform(stream) < 0.5 and is_operation(graph, before))
        operation = before if queued_for > 0 else job_cause(shop.rules, graph, operation)
    return begin


@inlined
def _choose_move(shop: Shop, graph: Graph, tabu: Tabu, begin: int, stream: np.ndarray) -> None:
    path, first = tabu.path, begin
    tabu.state[0].rank = NEVER
    while first < len(path):
        last = first
        while last + 1 < len(path) and graph.machine_after[at(path[last])] == path[last + 1]:
            last += 1
        _note_present(shop, graph, tabu, path[first])
        # Without changeovers, only a move that changes a block's first or last operation can shorten the path.
        inside = _has_changeovers(shop.rules)
        front = inside or start_of(shop, graph, path[first]) > 0
        back = inside or last + 1 < len(path) or tabu.job_tail[path[last]] > 0
        for early in range(first + 1, last if inside else 0):
            for late in range(early + 1, min(last, early + TABU.farthest_inner_move + 1)):
                _consider_pair(shop, graph, tabu, early, late, stream)
        if front:
            for inner in range(first + 1, min(last, first + TABU.farthest_move) + 1):
                _consider_pair(shop, graph, tabu, first, inner, stream)
        if back:
            for inner in range(max(first + front, last - TABU.farthest_move), last):
                _consider_pair(shop, graph, tabu, inner, last, stream)
        first = last + 1
    if shop.flexible:
        for machine in range(shop.machines):
            tabu.cursor[machine] = len(graph.order) + machine
        for operation in path[begin:]:
            _note_present(shop, graph, tabu, operation)
            _consider_machines(shop, graph, tabu, operation, stream)


@inlined
def _has_changeovers(rules: ShopRules | None) -> bool:
    if rules is None:
        return False
    return rules.has_changeovers


@inlined
def _note_present(shop: Shop, graph: Graph, tabu: Tabu, operation: int) -> None:
    """With clocks, a path's parts miss the deadline by different amounts, so moves are ranked by what they gain."""
    if shop.timed:
        tabu.state[0].present = start_of(shop, graph, operation) + tabu.tail[at(operation)]


@inlined
def _consider_pair(shop: Shop, graph: Graph, tabu: Tabu, first: int, last: int, stream: np.ndarray) -> None:
    """Moving the earlier of two operations behind the later, and the later ahead of the earlier."""
    path, times, iteration = tabu.path, graph.times, tabu.state[0].iteration
    early, late = path[at(first)], path[at(last)]
    ahead, behind = graph.machine_before[at(early)], graph.machine_after[at(late)]
    tabu.state[0].work -= 12 * (last - first) + 20

    nothing_yet = times[at(ahead)], int(graph.set_up[at(ahead)]), 0
    if _may_go_behind(shop.rules, graph, tabu, early, late):
        so_far, banned = nothing_yet, False
        for k in range(first + 1, last + 1):
            so_far = _append(shop, graph, tabu, path[at(k)], so_far)
            banned |= tabu.order_bans[_ban(shop, tabu, path[at(k)], early)] > iteration
        estimate = _longest_through(shop, graph, tabu, _append(shop, graph, tabu, early, so_far), behind)
        _rank(tabu, early, graph.option[at(early)], late, estimate, 0, banned, stream)
    if last > first + 1 and _may_go_ahead(shop.rules, shop, graph, late, early):
        so_far, banned = _append(shop, graph, tabu, late, nothing_yet), False
        for k in range(first, last):
            so_far = _append(shop, graph, tabu, path[at(k)], so_far)
            banned |= tabu.order_bans[_ban(shop, tabu, late, path[at(k)])] > iteration
        estimate = _longest_through(shop, graph, tabu, so_far, behind)
        _rank(tabu, late, graph.option[at(late)], ahead, estimate, 0, banned, stream)


@inlined
def _may_go_behind(rules: ShopRules | None, graph: Graph, tabu: Tabu, early: int, late: int) -> bool:
    """A move makes a cycle only if a path leads from a successor of the early one to the late one."""
    safe = _cannot_reach(graph, tabu, graph.job_after[at(early)], late)
    if rules is None:
        return safe
    for link in links_from(rules, early):
        safe &= _cannot_reach(graph, tabu, rules.followers[link], late)
    return safe & _cannot_reach(graph, tabu, graph.unit_after[at(early)], late)


@inlined
def _cannot_reach(graph: Graph, tabu: Tabu, node: int, late: int) -> bool:
    if not is_operation(graph, node):
        return True
    return node != late and tabu.tail[at(node)] - graph.duration[at(node)] < tabu.tail[at(late)]


@inlined
def _may_go_ahead(rules: ShopRules | None, shop: Shop, graph: Graph, late: int, early: int) -> bool:
    safe = _is_out_of_reach(shop, graph, graph.job_before[at(late)], early)
    if rules is None:
        return safe
    for link in links_into(rules, late):
        safe &= _is_out_of_reach(shop, graph, rules.leaders[link], early)
    return safe & _is_out_of_reach(shop, graph, graph.unit_before[at(late)], early)


@inlined
def _is_out_of_reach(shop: Shop, graph: Graph, node: int, early: int) -> bool:
    return not is_operation(graph, node) or (node != early and start_of(shop, graph, node) < graph.times[at(early)])


@part
def _consider_machines(shop: Shop, graph: Graph, tabu: Tabu, operation: int, stream: np.ndarray) -> None:
    """Moving an operation to another of its machines, at each place there that could be the best."""
    state, ready, job_tail = tabu.state[0], ready_for(shop, graph, operation), tabu.job_tail[operation]
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        time, banned = shop.option_time[option], tabu.option_bans[option] > state.iteration
        machine, slower = shop.option_machine[option], time - graph.duration[operation]
        if option == graph.option[operation] or _rank_of(state, ready + time + job_tail, slower) > state.rank:
            continue
        ahead = _last_done_by(graph, tabu, machine, ready)
        while True:
            behind = graph.machine_after[at(ahead)]
            machine_ready = ready_after_changeover(shop, option, graph.times[at(ahead)], graph.set_up[at(ahead)])
            end = earliest_span(shop, machine, time, ready, machine_ready)[1]
            so_far = end, int(set_up_after(shop.rules, option)), end + job_tail
            estimate = _longest_through(shop, graph, tabu, so_far, behind)
            _rank(tabu, operation, option, ahead, estimate, slower, banned, stream)
            state.work -= 10
            if not is_operation(graph, behind) or tabu.tail[at(behind)] <= job_tail:
                break
            ahead = behind


@inlined
def _last_done_by(graph: Graph, tabu: Tabu, machine: int, moment: int) -> int:
    """On a machine, or else its anchor. The path is followed in time, so the last answer is near."""
    node = int(tabu.cursor[at(machine)])
    while graph.times[at(node)] > moment:
        node = graph.machine_before[at(node)]
    after = int(graph.machine_after[at(node)])
    while is_operation(graph, after) and graph.times[at(after)] <= moment:
        node, after = after, graph.machine_after[at(after)]
    tabu.cursor[at(machine)] = node
    return node


@inlined
def _append(shop: Shop, graph: Graph, tabu: Tabu, operation: int, so_far: tuple[int, int, int]) -> tuple[int, int, int]:
    """When the machine is free, its set-up, and the longest path that leaves it, with one more operation."""
    free, set_up, longest = so_far
    end = span_behind(shop, graph, operation, free, set_up)[1]
    set_up = int(set_up_after(shop.rules, graph.option[at(operation)]))
    return end, set_up, max(longest, end + tabu.job_tail[at(operation)])


@inlined
def _longest_through(shop: Shop, graph: Graph, tabu: Tabu, so_far: tuple[int, int, int], behind: int) -> int:
    free, set_up, longest = so_far
    changeover = changeover_time(shop.rules, set_up, graph.option[at(behind)]) if is_operation(graph, behind) else 0
    return max(longest, free + changeover + tabu.tail[at(behind)])


@inlined
def _ban(shop: Shop, tabu: Tabu, operation: int, passed: int) -> int:
    return at((operation * len(shop.release) + shop.job[at(passed)]) & (len(tabu.order_bans) - 1))


@inlined
def _rank(
    tabu: Tabu, operation: int, option: int, behind: int, estimate: int, slower: int, banned: bool, stream: np.ndarray
) -> None:
    """A banned move counts only if it promises a new best, or, drawn by lot, if all are banned."""
    state = tabu.state[0]
    rank = BANNED if banned and estimate >= state.best else _rank_of(state, estimate, slower)
    if rank <= state.rank:
        state.ties = state.ties + 1 if rank == state.rank else 1
        if state.ties == 1 or below(stream, state.ties) == 0:
            state.rank, state.operation, state.option, state.behind = rank, operation, option, behind


@inlined
def _rank_of(state: Record, estimate: int, slower: int) -> int:
    return PRICE_PARTS * (estimate - state.present) + state.price * slower


@inlined
def _make_move(shop: Shop, graph: Graph, tabu: Tabu, stream: np.ndarray) -> int:
    """Make the chosen move and ban its undoing. Returns the last position whose tail may have changed."""
    state = tabu.state[0]
    operation, until = state.operation, state.iteration + state.tenure + below(stream, state.tenure + 1)
    old_option, old_behind = graph.option[operation], graph.machine_before[operation]
    forward = is_operation(graph, state.behind) and graph.position[state.behind] > graph.position[operation]
    passed, stop = (operation, state.behind) if forward else (state.behind, old_behind)
    if state.option != old_option:
        tabu.option_bans[old_option], passed = until, stop
    while passed != stop:
        passed = graph.machine_after[passed]
        early, late = (operation, passed) if forward else (passed, operation)
        tabu.order_bans[_ban(shop, tabu, early, late)] = until
    relink(shop, graph, operation, state.option, state.behind)
    first, last = reorder(shop, graph, operation)
    if first == CYCLE:
        relink(shop, graph, operation, old_option, old_behind)
        tabu.option_bans[state.option] = until
        if state.option == old_option:
            early, late = (state.behind, operation) if forward else (operation, old_behind)
            tabu.order_bans[_ban(shop, tabu, early, late)] = until
        state.best_at -= 1
        return -1
    keep_order(graph, first, last)
    retime(shop, graph, first)
    return last
