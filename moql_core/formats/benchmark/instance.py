"""From a block of numbers to an Instance: recognises the machines' numbering, the decimals and the dates."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from ...model.errors import InputError
from ...model.shop.instance import (
    MAX_MACHINES,
    MAX_OPERATIONS,
    MAX_OPTIONS,
    Instance,
    Job,
    Machine,
    Mode,
    Operation,
    Step,
)
from ..precedence import following
from .blocks import Block, Row, words
from .graph import GRAPH, looks_like_graph, read_graph
from .labels import DUE, RELEASE
from .layouts import Line, LineFault, Parsed, RouteTable, number, whole
from .matching import Match, choices_of, match_layout
from .other_kinds import refuse_open_shop
from .setups import Matrices, setup_matrices, with_setups

MAX_DECIMALS = 6
_DECIMAL_COMMA = re.compile(r"(?<![^\s])([0-9]++),([0-9]++)(?![^\s])")


class TextInstance(NamedTuple):
    instance: Instance
    notices: tuple[str, ...]
    warnings: tuple[str, ...]
    has_unread_lines: bool


def read_block(block: Block, name: str, layout: str = "") -> TextInstance:
    """The block in the given layout, or in the only one that fits. If several fit and differ, it asks."""
    _refuse_oversized(block)
    if with_points := _with_decimal_points(block):
        try:
            found = _read(with_points, name, layout)
        except InputError as error:
            # "0,9 1,8" are pairs, but in "0 2,5 1 3" the comma is a decimal mark, and the fault lies elsewhere.
            if any(_DECIMAL_COMMA.sub("", row.text).strip() for row in block.rows[1:] if "," in row.text):
                raise error from None
        else:
            _refuse_thousands(block)
            return found
    return _read(block, name, layout)


def split_block(block: Block, layout: str = "") -> list[Block]:
    """The instances of a block that holds several with nothing between them; otherwise the block alone."""
    for lines_per_job in () if block.dates else (1, 2):
        pieces, at = [], 0
        while at < len(block.rows) and (size := _announced_jobs(block.rows[at])):
            pieces.append(Block(block.rows[at : at + 1 + lines_per_job * size], caption=block.caption))
            at += 1 + lines_per_job * size
        if at == len(block.rows) and len(pieces) > 1 and not _fits(block, layout) and _fits(pieces[0], layout):
            return pieces if _fits(pieces[-1], layout) else [block]
    return [block]


def is_instance(block: Block, layout: str) -> bool:
    """Whether the block is meant as an instance, faulty or not, and is no solution or other table of numbers."""
    if block.name:
        return True
    if not _announced_jobs(block.rows[0]):
        return False
    head, first = (words(row.text[:200]) for row in block.rows[:2])
    return bool(block.rows[1].label) or len(head) < len(first) or _fits(block, layout)


def _announced_jobs(row: Row) -> int:
    found = words(row.text[:200])
    return int(found[0]) if 2 <= len(found) <= 6 and found[0].isascii() and found[0].isdigit() else 0


def _fits(block: Block, layout: str) -> bool:
    try:
        return not read_block(block, "", layout).has_unread_lines
    except InputError as error:
        return bool(error.faults[0].option)


def _refuse_oversized(block: Block) -> None:
    """Before any number is converted. No layout needs more than three numbers for a machine choice."""
    room = 3 * MAX_OPTIONS + MAX_OPERATIONS
    for row in block.rows:
        room -= len(row.text.replace(",", " ").split(maxsplit=room))
        if room < 0:
            cause = f"the shop is past the limit of {MAX_OPERATIONS:,} operations, or {MAX_OPTIONS:,} machine choices"
            raise InputError(cause, f"line {row.line}")


def _with_decimal_points(block: Block) -> Block | None:
    """The block with commas as decimal marks, if some stand between digits on a line that has other separators."""

    def with_points(rows: list[Row]) -> list[Row]:
        return [
            row._replace(text=_DECIMAL_COMMA.sub(r"\1.\2", row.text))
            if "," in row.text and len(row.text.split()) > 1
            else row
            for row in rows
        ]

    dates = {kind: with_points(rows) for kind, rows in block.dates.items()}
    changed = replace(block, rows=with_points(block.rows), dates=dates)
    return changed if changed != block else None


def _refuse_thousands(block: Block) -> None:
    marked = [
        (row.line, match)
        for row in chain(block.rows[1:], *block.dates.values())
        for match in _DECIMAL_COMMA.finditer(row.text)
    ]
    if marked and all(len(match[2]) == 3 and match[1] != "0" and len(match[1]) <= 3 for _, match in marked):
        line, match = marked[0]
        cause = f"{match[0]} could be {match[1]}{match[2]} or {match[1]}.{match[2]}; write it in one of those ways"
        raise InputError(cause, f"line {line}")


def _read(block: Block, name: str, layout: str) -> TextInstance:
    if layout == GRAPH or (not layout and looks_like_graph(block)):
        return _read_graph(block, name)
    table, setups = _apart_from_setups(_table(block), layout)
    match = None
    try:
        match = match_layout(table, layout)
    finally:
        if not layout:
            refuse_open_shop(block.caption, table, match)
    dates = {kind: _dates(kind, rows, table.jobs) for kind, rows in block.dates.items()}
    return _built(match, table, dates, name, setups)


def _apart_from_setups(table: RouteTable, layout: str) -> tuple[RouteTable, Matrices]:
    """The lines after the jobs are setups if they make a square of all operations for each machine."""
    jobs, rest = table._replace(lines=table.lines[: table.jobs]), table.lines[table.jobs :]
    if rest and len(rest) == table.machines * len(rest[0].words):
        with suppress(InputError):
            operations = sum(map(len, match_layout(jobs, layout).parsed.routes))
            if setups := setup_matrices(rest, operations, table.machines):
                return jobs, setups
    return table, []


def _read_graph(block: Block, name: str) -> TextInstance:
    table, match, predecessors = read_graph(block)
    found = _built(match, table, {kind: _dates(kind, rows, table.jobs) for kind, rows in block.dates.items()}, name, [])
    jobs = []
    for index, job in enumerate(found.instance.jobs):
        steps = ((operation, Step(index, step)) for step, operation in enumerate(job.operations))
        jobs.append(replace(job, operations=tuple(following(*each, predecessors[each[1]]) for each in steps)))
    notice = "Read as a graph of operations, of which each connected part is a job."
    return found._replace(instance=replace(found.instance, jobs=tuple(jobs)), notices=(*found.notices, notice))


def _dates(kind: str, rows: list[Row], jobs: int) -> list[int | Decimal]:
    """A time for each job, in their order. Each may stand on a line of its own, behind the job's number."""
    lines = [words(row.text) for row in rows]
    if any([line[:-1] for line in lines] == [[str(k + base)] for k in range(jobs)] for base in (0, 1)):
        lines = [line[1:] for line in lines]
    times = []
    for row, line in zip(rows, lines, strict=True):
        try:
            times += [number(word, f"{kind} time") for word in line]
        except LineFault as fault:
            raise InputError(str(fault), f"line {row.line}") from None
    if len(times) != jobs:
        raise InputError(f"there are {len(times)} {kind} times, for {jobs} jobs", f"line {rows[0].line}")
    return times


def _table(block: Block) -> RouteTable:
    size_line, *lines = (Line(row.line, words(row.text)) for row in block.rows)
    if not lines and len(size_line.words) > 6:
        lines = [size_line._replace(words=size_line.words[2:])]
        size_line = size_line._replace(words=size_line.words[:2])
    try:
        if len(size_line.words) < 2:
            raise LineFault("the number of jobs and the number of machines should come first")
        jobs = whole(size_line.words[0], "the number of jobs")
        machines = whole(size_line.words[1], "the number of machines")
        for count, what, limit in ((jobs, "jobs", MAX_OPERATIONS), (machines, "machines", MAX_MACHINES)):
            if count > limit:
                raise LineFault(f"{count:,} {what} are past the limit of {limit:,}")
            if not count:
                raise LineFault(f"the number of jobs and of machines should come first, but this line gives 0 {what}")
    except LineFault as fault:
        raise InputError(str(fault), f"line {size_line.number}") from None
    headings = list(dict.fromkeys(row.label for row in block.rows[1:]))
    return RouteTable(jobs, machines, size_line, lines, headings)


def _built(
    match: Match, table: RouteTable, dates: dict[str, list[int | Decimal]], name: str, setups: Matrices
) -> TextInstance:
    choices = choices_of(match.parsed)
    used = {choice.machine for choice in choices}
    base = 0 if 0 in used else 1 if table.machines in used or match.layout not in ("or-library", GRAPH) else 0
    times = chain((choice.duration for choice in choices), *dates.values(), *setups)
    fractions = {time for time in times if isinstance(time, Decimal)}
    needed = max((-int(fraction.normalize().as_tuple().exponent) for fraction in fractions), default=0)
    scale = 10 ** max(0, min(needed, MAX_DECIMALS))
    jobs = tuple(
        Job(
            f"J{index + base}",
            tuple(Operation(tuple(Mode(c.machine - base, round(c.duration * scale)) for c in step)) for step in route),
            release=round(dates[RELEASE][index] * scale) if RELEASE in dates else 0,
            due=round(dates[DUE][index] * scale) if DUE in dates else None,
        )
        for index, route in enumerate(match.parsed.routes)
    )
    instance = Instance(name, jobs, tuple(Machine(f"M{k + base}") for k in range(table.machines)), scale)
    notices = [f"Durations were rounded to {MAX_DECIMALS} decimals."] if needed > MAX_DECIMALS else []
    if setups:
        instance = with_setups(instance, setups)
        notices.append(
            "The matrices after the jobs are each machine's setup times, from a row's operation to a column's."
        )
    if match.layout.startswith("flow-shop"):
        notices.append("Read as a flow shop: every job visits the machines in order, and jobs may pass each other.")
    warnings = _short_line_warnings(match.parsed, table) if match.layout == "or-library" else []
    if match.unread:
        warnings.append(not_read(match.unread[0].number, match.unread[-1].number))
    return TextInstance(instance, tuple(notices), tuple(warnings), bool(match.unread))


def not_read(first: int, last: int) -> str:
    lines = f"line {first}" if first == last else f"lines {first} to {last}"
    return f"The numbers on {lines} are not among the jobs, and were not read."


def _short_line_warnings(parsed: Parsed, table: RouteTable) -> list[str]:
    """Uneven routes are allowed, but one odd job among full ones is more often a line cut off."""
    odd = [route for route in parsed.routes if len(route) != table.machines]
    if len(odd) == 1 and (table.jobs > 2 or (table.jobs == 2 and odd[0] is parsed.routes[-1])):
        cause = f"The job on line {odd[0][0][0].line} has {len(odd[0])} steps, and every other has {table.machines}"
        return [f"{cause}: the line may be cut off." if len(odd[0]) < table.machines else f"{cause}."]
    *others, last = table.lines
    if others and last.words[-1] != "-1" and all(line.words[-1] == "-1" for line in others):
        return [f"Line {last.number} does not end in -1, as every other job does: the file may be cut off."]
    return []
