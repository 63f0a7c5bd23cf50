"""A solution as a precedence graph, which re-evaluates a move from the first position that it changes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.arrays import copy
from ..kernels.clocks import after_wait
from ..kernels.compiling import at, inlined, kernel, part
from ..kernels.scoring import Score, score_of
from ..kernels.shop import Shop
from ..kernels.start_rule import earliest_span

CYCLE = -1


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
    gate: np.ndarray  # By operation: when its job is ready for it.
    exit: np.ndarray  # By job: its completion.
    times: np.ndarray
    completions: np.ndarray  # As of the last `graph_score`.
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
    holds_back = (shop.wait > 0) | (shop.next_release > 0)
    waits = count if holds_back.any() else 0
    ready = np.where(holds_back, nodes + operations, operations).astype(np.int32)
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
        gate=gate,
        exit=ready[lasts],
        times=np.concatenate((np.zeros(nodes + waits, np.int64), shop.release)),
        completions=np.zeros(jobs, np.int64),
        marked=np.zeros(nodes, np.uint8),
        old_order=np.zeros(count, np.int32),
        deferred=np.zeros(count, np.int32),
    )


@kernel
def rebuild(shop: Shop, graph: Graph) -> None:
    """Derive everything else from `order` and `option`."""
    count = len(graph.order)
    for anchor in range(count, count + shop.machines):
        graph.machine_before[anchor] = graph.machine_after[anchor] = anchor
    for position in range(count):
        operation = graph.order[position]
        graph.position[at(operation)] = position
        _assign(shop, graph, operation, graph.option[at(operation)])
        if graph.duration[at(operation)]:
            _link(graph, operation, graph.machine_before[at(count + graph.machine[at(operation)])])
    retime(shop, graph, 0)


@inlined
def retime(shop: Shop, graph: Graph, first: int) -> None:
    """Recompute the times from a position on. This loop is where the search spends most of its time."""
    if shop.timed:
        _retime_with_clocks(shop, graph, first)
    else:
        for position in range(first, len(graph.order)):
            operation = at(graph.order[at(position)])
            graph.times[operation] = span_behind(shop, graph, operation, machine_free_for(graph, operation))[1]


@part
def _retime_with_clocks(shop: Shop, graph: Graph, first: int) -> None:
    for position in range(first, len(graph.order)):
        operation = at(graph.order[at(position)])
        start, end = span_behind(shop, graph, operation, machine_free_for(graph, operation))
        graph.times[operation] = end
        if shop.wait[operation] or shop.next_release[operation]:
            graph.times[len(graph.marked) + np.intp(operation)] = after_wait(shop, operation, start, end)


@inlined
def span_behind(shop: Shop, graph: Graph, operation: int, machine_free: int) -> tuple[int, int]:
    """The start and end that an operation would have if its machine were free at that time."""
    machine, duration = at(graph.machine[at(operation)]), graph.duration[at(operation)]
    return earliest_span(shop, machine, duration, ready_for(graph, operation), machine_free)


@inlined
def machine_free_for(graph: Graph, operation: int) -> int:
    return graph.times[at(graph.machine_before[at(operation)])]


@inlined
def start_of(shop: Shop, graph: Graph, operation: int) -> int:
    return span_behind(shop, graph, operation, machine_free_for(graph, operation))[0]


@inlined
def ready_for(graph: Graph, operation: int) -> int:
    return graph.times[at(graph.gate[at(operation)])]


@inlined
def is_operation(graph: Graph, node: int) -> bool:
    return node < len(graph.order)


@inlined
def waits_for_machine(graph: Graph, operation: int) -> bool:
    """Whether the operation before it on its machine decides its start, alone or with its job."""
    before = graph.machine_before[at(operation)]
    return is_operation(graph, before) & (graph.times[at(before)] >= ready_for(graph, operation))


@inlined
def graph_score(shop: Shop, graph: Graph) -> Score:
    for job in range(len(graph.exit)):
        graph.completions[job] = graph.times[at(graph.exit[job])]
    return score_of(shop, graph.completions)


@inlined
def relink(shop: Shop, graph: Graph, operation: int, option: int, behind: int) -> None:
    """Take an operation off its machine, and put it right behind a node on the machine of `option`."""
    before, after = graph.machine_before[at(operation)], graph.machine_after[at(operation)]
    graph.machine_after[at(before)], graph.machine_before[at(after)] = after, before
    _assign(shop, graph, operation, option)
    _link(graph, operation, behind)


@inlined
def reorder(graph: Graph, operation: int) -> tuple[int, int]:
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
def _link(graph: Graph, operation: int, behind: int) -> None:
    after = graph.machine_after[at(behind)]
    graph.machine_before[at(operation)], graph.machine_after[at(operation)] = behind, after
    graph.machine_after[at(behind)] = graph.machine_before[at(after)] = operation
