"""A solution as a precedence graph, which re-evaluates a move from the first position that it changes.

No fixed arcs can express resources. It can only be told who hands a unit on to whom in one schedule, so in a shop with
needs its times are a guide, and its order must be decoded for the real ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import copy, sort_by_start
from ...kernels.clocks import after_wait, finish
from ...kernels.compiling import at, inlined, kernel, part
from ...kernels.links import links_into
from ...kernels.references import by_reference
from ...kernels.scoring import Result, Score, score_of
from ...kernels.shop import Shop
from ...kernels.shop_rules import ShopRules
from ...kernels.start_rule import changeover_time, earliest_span, ready_after_changeover, ready_after_links

CYCLE = -1


@by_reference
class Graph(NamedTuple):
    """Nodes are the n operations, then a ring's anchor for each machine, then one that stands for "none".

    `times` has each node's end (0 for all but operations), then each operation's end plus its wait, then each job's
    release. `gate` and `exit` point into it, so that the plain case needs no test for releases or waits.
    """

    order: np.ndarray  # Every operation comes after those that it waits for.
    position: np.ndarray
    option: np.ndarray
    machine: np.ndarray
    duration: np.ndarray
    job_before: np.ndarray
    job_after: np.ndarray
    machine_before: np.ndarray
    machine_after: np.ndarray
    unit_before: np.ndarray  # The operation from which it takes over a unit of a resource.
    unit_after: np.ndarray
    gate: np.ndarray  # By operation: when its job is ready for it.
    exit: np.ndarray  # By job: its completion.
    times: np.ndarray
    ready: np.ndarray  # The part of `times` with each operation's end plus its wait.
    completions: np.ndarray  # As of the last `graph_result`.
    set_up: np.ndarray  # By node: what it leaves its machine set up for.
    changeover: np.ndarray  # By node: the time ahead of it. The last, which stands for no node, is 0.
    total_changeover: np.ndarray
    holders: np.ndarray  # By unit: the last operation to have taken it.
    marked: np.ndarray
    old_order: np.ndarray
    deferred: np.ndarray


def new_graph(shop: Shop) -> Graph:
    count, jobs = len(shop.job), len(shop.release)
    none, nodes = count + shop.machines, count + shop.machines + 1
    operations, firsts, lasts = np.arange(count), shop.first[:-1], shop.first[1:] - 1
    job_before, job_after = np.full((2, nodes), none, np.int32)
    job_before[:count], job_after[:count] = operations - 1, operations + 1
    job_before[firsts] = job_after[lasts] = none
    waits = count if shop.wait.any() else 0
    ready = (operations + (nodes if waits else 0)).astype(np.int32)
    times, set_up = np.concatenate((np.zeros(nodes + waits, np.int64), shop.release)), np.zeros(nodes, np.int32)
    set_up[count:none] = shop.rules.first_set_up if shop.rules else 0
    gate = np.roll(ready, 1)
    gate[firsts] = nodes + waits + np.arange(jobs)
    return Graph(
        order=np.zeros(count, np.int32),
        position=np.zeros(nodes, np.int32),
        option=np.zeros(count, np.int32),
        machine=np.zeros(count, np.int32),
        duration=np.zeros(count, np.int64),
        job_before=job_before,
        job_after=job_after,
        machine_before=np.full(nodes, none, np.int32),
        machine_after=np.full(nodes, none, np.int32),
        unit_before=np.full(nodes, none, np.int32),
        unit_after=np.full(nodes, none, np.int32),
        holders=np.zeros(shop.rules.units if shop.rules else 0, np.int32),
        gate=gate,
        exit=ready[lasts],
        times=times,
        ready=times[ready[0] : ready[0] + count],
        completions=np.zeros(jobs, np.int64),
        set_up=set_up,
        changeover=np.zeros(nodes, np.int64),
        total_changeover=np.zeros(1, np.int64),
        marked=np.zeros(nodes, np.uint8),
        old_order=np.zeros(count, np.int32),
        deferred=np.zeros(count, np.int32),
    )


@kernel
def rebuild(shop: Shop, graph: Graph) -> Score:
    """Derive everything else from `order` and `option`."""
    count = len(graph.order)
    for anchor in range(count, count + shop.machines):
        graph.machine_before[anchor] = graph.machine_after[anchor] = anchor
    for position in range(count):
        operation = graph.order[position]
        graph.position[at(operation)] = position
        _assign(shop, graph, operation, graph.option[at(operation)])
        if graph.duration[at(operation)]:
            _link(shop, graph, operation, graph.machine_before[at(count + graph.machine[at(operation)])])
    retime(shop, graph, 0)
    return score_of(shop, graph_result(graph))


@part
def hand_on_units(rules: ShopRules | None, graph: Graph, start: np.ndarray, end: np.ndarray) -> None:
    """As in a schedule with these times, by whose starts `order` is sorted. Each takes those that came free last."""
    if rules is None:
        return
    none = len(graph.marked) - 1
    graph.holders[:] = none
    for operation in graph.order[: len(graph.order) * rules.has_needs]:
        giver, given_at = none, -1
        for index in range(rules.first_need[operation], rules.first_need[operation + 1]):
            need = rules.needs[index]
            for _ in range(need.units if end[operation] > start[operation] else 0):
                taken, free_at = need.first_unit, -2
                for unit in range(need.first_unit, need.end_unit):
                    own = end[graph.holders[unit]] if graph.holders[unit] != none else -1
                    if free_at < own <= start[operation]:
                        taken, free_at = unit, own
                if free_at > given_at:
                    giver, given_at = graph.holders[taken], free_at
                graph.holders[taken] = operation
        graph.unit_before[operation], graph.unit_after[operation], graph.unit_after[giver] = giver, none, operation


@part
def sort_by_times(graph: Graph, starts: np.ndarray) -> None:
    """Resources go to those that come first in the order. `starts` is working space."""
    for operation in range(len(graph.order)):
        starts[operation] = graph.times[operation] - graph.duration[operation]
    sort_by_start(graph.order, starts, graph.deferred)


@inlined
def retime(shop: Shop, graph: Graph, first: int) -> None:
    """Recompute the times from a position on. This loop is where the search spends most of its time."""
    if shop.timed:
        _retime_with_clocks(shop, graph, first)
    else:
        for position in range(first, len(graph.order)):
            operation = graph.order[at(position)]
            graph.times[at(operation)] = span_of(shop, graph, operation)[1]


@part
def _retime_with_clocks(shop: Shop, graph: Graph, first: int) -> None:
    for position in range(first, len(graph.order)):
        operation = graph.order[at(position)]
        start, end = span_of(shop, graph, operation)
        graph.times[at(operation)], graph.ready[at(operation)] = end, after_wait(shop, operation, start, end)


@inlined
def span_of(shop: Shop, graph: Graph, operation: int) -> tuple[int, int]:
    machine, duration = graph.machine[at(operation)], graph.duration[at(operation)]
    ready = ready_for(shop, graph, operation)
    return earliest_span(shop, machine, duration, ready, machine_ready_for(shop.rules, shop, graph, operation))


@inlined
def span_behind(shop: Shop, graph: Graph, operation: int, machine_free: int, set_up: int) -> tuple[int, int]:
    """The start and end that an operation would have if its machine were free at that time, with that set-up."""
    machine, duration = graph.machine[at(operation)], graph.duration[at(operation)]
    machine_ready = ready_after_changeover(shop, graph.option[at(operation)], machine_free, set_up)
    return earliest_span(shop, machine, duration, ready_for(shop, graph, operation), machine_ready)


@inlined
def start_of(shop: Shop, graph: Graph, operation: int) -> int:
    return span_of(shop, graph, operation)[0]


@inlined
def machine_ready_for(rules: ShopRules | None, shop: Shop, graph: Graph, operation: int) -> int:
    free = graph.times[at(graph.machine_before[at(operation)])]
    if rules is None:
        return free
    return finish(shop, graph.machine[at(operation)], free, graph.changeover[at(operation)])


@inlined
def ready_for(shop: Shop, graph: Graph, operation: int) -> int:
    ready = ready_after_links(shop.rules, graph.ready, operation, graph.times[at(graph.gate[at(operation)])])
    return max(ready, graph.times[at(graph.unit_before[at(operation)])]) if has_needs(shop.rules) else ready


@inlined
def has_needs(rules: ShopRules | None) -> bool:
    if rules is None:
        return False
    return rules.has_needs


@inlined
def job_cause(rules: ShopRules | None, graph: Graph, operation: int) -> int:
    """The predecessor that is done last, or a node that is none."""
    cause = int(graph.job_before[at(operation)])
    if rules is None:
        return cause
    until = graph.times[at(graph.gate[at(operation)])]
    if rules.has_links:
        until = max(until, rules.release[at(operation)])
        for link in links_into(rules, operation):
            leader = rules.leaders[link]
            if graph.ready[at(leader)] > until:
                cause, until = leader, graph.ready[at(leader)]
    if rules.has_needs and graph.times[at(graph.unit_before[at(operation)])] > until:
        return graph.unit_before[at(operation)]
    return cause


@inlined
def is_operation(graph: Graph, node: int) -> bool:
    return node < len(graph.order)


@inlined
def waits_for_machine(shop: Shop, graph: Graph, operation: int) -> bool:
    """Whether the operation before it on its machine decides its start, alone or with its job."""
    queued = machine_ready_for(shop.rules, shop, graph, operation) >= ready_for(shop, graph, operation)
    return is_operation(graph, graph.machine_before[at(operation)]) & queued


@inlined
def graph_result(graph: Graph) -> Result:
    for job in range(len(graph.exit)):
        graph.completions[job] = graph.times[at(graph.exit[job])]
    return Result(graph.completions, graph.times, graph.total_changeover[0])


@inlined
def relink(shop: Shop, graph: Graph, operation: int, option: int, behind: int) -> None:
    """Take an operation off its machine, and put it right behind a node on the machine of `option`."""
    before, after = graph.machine_before[at(operation)], graph.machine_after[at(operation)]
    graph.machine_after[at(before)], graph.machine_before[at(after)] = after, before
    _note_changeover(shop.rules, graph, after)
    _assign(shop, graph, operation, option)
    _link(shop, graph, operation, behind)


@inlined
def reorder(shop: Shop, graph: Graph, operation: int) -> tuple[int, int]:
    """Mend `order` after a relink. Returns the stretch of positions touched, which begins at CYCLE if none can.

    `keep_order` or `undo_order` must follow.
    """
    before, after = graph.machine_before[at(operation)], graph.machine_after[at(operation)]
    first = last = int(graph.position[at(operation)])
    if is_operation(graph, before):
        last = max(last, graph.position[at(before)])
    if is_operation(graph, after):
        first = min(first, graph.position[at(after)])
    # One new arc at most points backwards: from `last` to `first`. All that follows its head must move past its tail.
    order, marked = graph.order, graph.marked
    graph.old_order[first] = graph.deferred[0] = order[first]
    marked[at(order[first])] = 1
    kept, deferred = first, 1
    for position in range(first + 1, last + 1):
        node = graph.old_order[at(position)] = order[at(position)]
        follows = marked[at(graph.job_before[at(node)])] | marked[at(graph.machine_before[at(node)])]
        follows |= _has_marked_leader(shop.rules, graph, node)
        marked[at(node)] = follows
        order[at(kept)] = graph.deferred[at(deferred)] = node
        kept, deferred = kept + 1 - follows, deferred + follows
    cyclic = last > first and marked[at(graph.old_order[last])]
    for k in range(deferred):
        order[at(kept + k)] = graph.deferred[k]
        marked[at(graph.deferred[k])] = 0
    if cyclic:
        undo_order(graph, first, last)
        return CYCLE, last
    return first, last


@inlined
def keep_order(graph: Graph, first: int, last: int) -> None:
    for position in range(first, last + 1):
        graph.position[at(graph.order[at(position)])] = position


@inlined
def undo_order(graph: Graph, first: int, last: int) -> None:
    copy(graph.old_order[first : last + 1], graph.order[first : last + 1])


@inlined
def _assign(shop: Shop, graph: Graph, operation: int, option: int) -> None:
    graph.option[at(operation)] = option
    graph.machine[at(operation)] = shop.option_machine[at(option)]
    graph.duration[at(operation)] = shop.option_time[at(option)]


@inlined
def _link(shop: Shop, graph: Graph, operation: int, behind: int) -> None:
    after = graph.machine_after[at(behind)]
    graph.machine_before[at(operation)], graph.machine_after[at(operation)] = behind, after
    graph.machine_after[at(behind)] = graph.machine_before[at(after)] = operation
    _note_changeover(shop.rules, graph, operation)
    _note_changeover(shop.rules, graph, after)


@inlined
def _note_changeover(rules: ShopRules | None, graph: Graph, node: int) -> None:
    if rules is None:
        return
    if rules.has_changeovers and is_operation(graph, node):
        option = graph.option[at(node)]
        time = changeover_time(rules, graph.set_up[at(graph.machine_before[at(node)])], option)
        graph.total_changeover[0] += time - graph.changeover[at(node)]
        graph.changeover[at(node)], graph.set_up[at(node)] = time, rules.option_set_up[at(option)]


@inlined
def _has_marked_leader(rules: ShopRules | None, graph: Graph, operation: int) -> int:
    if rules is None:
        return 0
    found = int(graph.marked[at(graph.unit_before[at(operation)])]) if rules.has_needs else 0
    if rules.has_links:
        for link in links_into(rules, operation):
            found |= graph.marked[at(rules.leaders[link])]
    return found
