"""Birgin's layout: the numbers of operations, arcs and machines, a line for each arc, and one for each operation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple, TypeVar

from ...model.errors import InputError
from ...model.shop.instance import MAX_MACHINES, MAX_OPERATIONS, Step
from ...model.shop.precedence import MAX_NAMED_STEPS
from ..precedence import listed_order
from .blocks import Block, words
from .layouts import Choice, Line, LineFault, Parsed, RouteTable, flexible, whole
from .matching import Match, check_numbering

GRAPH = "graph"
_Read = TypeVar("_Read")


class Graph(NamedTuple):
    """Each connected part is a job. `predecessors` has those of every step."""

    table: RouteTable
    match: Match
    predecessors: dict[Step, list[Step]]


def looks_like_graph(block: Block) -> bool:
    """No other layout has three counts, then pairs, and lastly lines of an odd length."""
    size = words(block.rows[0].text[:200])
    if len(block.rows) < 2 or len(size) != 3 or not all(word.isdecimal() and len(word) < 10 for word in size):
        return False
    operations, arcs, _ = map(int, size)
    widths = [len(words(row.text)) for row in block.rows[1:]]
    has_arcs = not arcs or (2 in widths[:2] and len(widths) != operations)
    return has_arcs and sum(width > 2 and width % 2 for width in widths) > len(widths[arcs:]) // 2


def read_graph(block: Block) -> Graph:
    size_line, *lines = (Line(row.line, words(row.text)) for row in block.rows)
    operations, arcs, machines = _on_line(size_line, lambda line: _size(line, len(lines)))
    arc_lines = {_on_line(line, _arc): line for line in lines[:arcs]}
    ends = {end for arc in arc_lines for end in arc}
    base = int(operations in ends and 0 not in ends)
    predecessors: list[set[int]] = [set() for _ in range(operations)]
    for (before, after), line in arc_lines.items():
        if (last := max(before, after)) - base >= operations:
            cause = f"there is no operation {last}: they are numbered {base} to {operations - 1 + base}"
            raise InputError(cause, f"line {line.number}")
        predecessors[after - base].add(before - base)
    _refuse_circle(arc_lines)
    table = RouteTable(operations, machines, size_line, [], [])
    choices = _choices(table, lines[arcs:])
    parts = _connected_parts(predecessors)
    places = {node: Step(job, step) for job, part in enumerate(parts) for step, node in enumerate(part)}
    match = Match(GRAPH, Parsed([[choices[node] for node in part] for part in parts], []))
    links = {place: [places[before] for before in predecessors[node]] for node, place in places.items()}
    return Graph(table._replace(jobs=len(parts)), match, links)


def _on_line(line: Line, read: Callable[[Line], _Read]) -> _Read:
    try:
        return read(line)
    except LineFault as fault:
        raise InputError(str(fault), f"line {line.number}") from None


def _size(line: Line, lines_below: int) -> tuple[int, int, int]:
    if len(line.words) != 3:
        raise LineFault("the numbers of operations, of arcs and of machines should come first")
    operations, arcs, machines = (whole(word, "the count") for word in line.words)
    if not (0 < operations <= MAX_OPERATIONS and 0 < machines <= MAX_MACHINES):
        raise LineFault(f"the limit is 1 to {MAX_OPERATIONS:,} operations, on 1 to {MAX_MACHINES:,} machines")
    if lines_below != arcs + operations:
        raise LineFault(f"{arcs} arcs and {operations} operations need a line each, but {lines_below} lines follow")
    return operations, arcs, machines


def _arc(line: Line) -> tuple[int, int]:
    if len(line.words) != 2:
        raise LineFault(f"an arc needs two operations, but there are {len(line.words)} numbers")
    return whole(line.words[0], "operation"), whole(line.words[1], "operation")


def _choices(table: RouteTable, lines: list[Line]) -> list[list[Choice]]:
    """An operation's line is that of a flexible job with one step."""
    parsed = flexible(table._replace(lines=[Line(line.number, ["1", *line.words]) for line in lines]))
    check_numbering(parsed, table)
    if parsed.faults:
        raise InputError(parsed.faults)
    return [choices for (choices,) in parsed.routes]


def _refuse_circle(arc_lines: dict[tuple[int, int], Line]) -> None:
    sorter = TopologicalSorter[int]()
    for before, after in arc_lines:
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as error:
        arcs = list(pairwise(error.args[1]))
        named = [f"{before} before {after} (line {arc_lines[before, after].number})" for before, after in arcs]
        more = ", and so on" if len(named) > MAX_NAMED_STEPS else ""
        cause = f"operations wait for each other in a circle: {', '.join(named[:MAX_NAMED_STEPS])}{more}"
        raise InputError(cause, f"line {arc_lines[arcs[0]].number}") from None


def _connected_parts(predecessors: list[set[int]]) -> list[list[int]]:
    """By their lowest operation, each with every operation after its predecessors."""
    neighbours = [set(own) for own in predecessors]
    for node, own in enumerate(predecessors):
        for before in own:
            neighbours[before].add(node)
    lowest: dict[int, int] = {}
    for first in range(len(neighbours)):
        reached = [first]
        while reached:
            if (node := reached.pop()) not in lowest:
                lowest[node] = first
                reached += neighbours[node]
    parts = defaultdict(list)
    for node in listed_order(predecessors):
        parts[lowest[node]].append(node)
    return [parts[first] for first in sorted(parts)]
