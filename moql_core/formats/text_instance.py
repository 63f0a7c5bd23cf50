"""From a block of numbers to an Instance: recognises the layout, the machines' numbering and the decimals."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from ..model.errors import Fault, InputError
from ..model.instance import MAX_MACHINES, MAX_OPERATIONS, MAX_OPTIONS, Instance, Job, Machine, Operation, Option
from .text_blocks import Block, Row, words
from .text_layouts import LAYOUTS, MAX_FAULTS, Choice, Line, LineFault, Parsed, Table, whole

MAX_DECIMALS = 6
_DECIMAL_COMMA = re.compile(r"(?<![^\s])([0-9]++),([0-9]++)(?![^\s])")


class TextInstance(NamedTuple):
    instance: Instance
    layout: str
    notices: tuple[str, ...]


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
    for lines_per_job in (1, 2):
        pieces, at = [], 0
        while at < len(block.rows) and (size := _announced_jobs(block.rows[at])):
            pieces.append(Block(block.rows[at : at + 1 + lines_per_job * size], headings=block.headings))
            at += 1 + lines_per_job * size
        if at == len(block.rows) and len(pieces) > 1 and not _fits(block, layout) and _fits(pieces[0], layout):
            return pieces if _fits(pieces[-1], layout) else [block]
    return [block]


def _announced_jobs(row: Row) -> int:
    found = words(row.text[:200])
    return int(found[0]) if 2 <= len(found) <= 6 and found[0].isascii() and found[0].isdigit() else 0


def _fits(block: Block, layout: str) -> bool:
    try:
        read_block(block, "", layout)
    except InputError as error:
        return bool(error.faults[0].option)
    return True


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
    rows = [
        Row(row.line, _DECIMAL_COMMA.sub(r"\1.\2", row.text)) if "," in row.text and len(row.text.split()) > 1 else row
        for row in block.rows
    ]
    return Block(rows, block.name, block.headings) if rows != block.rows else None


def _refuse_thousands(block: Block) -> None:
    marked = [(row.line, match) for row in block.rows[1:] for match in _DECIMAL_COMMA.finditer(row.text)]
    if marked and all(len(match[2]) == 3 and match[1] != "0" and len(match[1]) <= 3 for _, match in marked):
        line, match = marked[0]
        cause = f"{match[0]} could be {match[1]}{match[2]} or {match[1]}.{match[2]}; write it in one of those ways"
        raise InputError(cause, f"line {line}")


def _read(block: Block, name: str, layout: str) -> TextInstance:
    table = _table(block)
    tried = [layout] if layout else _candidates(table)
    outcomes = {each: _attempt(LAYOUTS[each], table) for each in tried}
    fitting = [_built(parsed, table, name, each) for each, parsed in outcomes.items() if not parsed.faults]
    if not fitting:
        raise InputError(outcomes[_likeliest(outcomes, table)].faults[:MAX_FAULTS])
    if len(fitting) > 1 and len({found.instance.fingerprint for found in fitting}) > 1:
        choices = tuple(found.layout for found in fitting)
        cause = f"the numbers fit the layouts {' and '.join(choices)}, which give different shops; choose the format"
        raise InputError([Fault(cause, option="format", choices=choices)])
    return fitting[0]


def _candidates(table: Table) -> list[str]:
    if len(set(table.headings)) == 2:
        return ["taillard"]
    # Only the flexible layout has a fraction on its first line: the mean number of machines for a step.
    size = table.size_line.words
    return ["flexible"] if len(size) == 3 and size[2].partition(".")[2].strip("0") else list(LAYOUTS)


def _table(block: Block) -> Table:
    size_line, *lines = (Line(row.line, words(row.text)) for row in block.rows)
    if not lines and len(size_line.words) > 6:
        size_line, lines = (
            size_line._replace(words=size_line.words[:2]),
            [size_line._replace(words=size_line.words[2:])],
        )
    try:
        if len(size_line.words) < 2:
            raise LineFault("the number of jobs and the number of machines should come first")
        jobs, machines = (
            whole(size_line.words[0], "the number of jobs"),
            whole(size_line.words[1], "the number of machines"),
        )
        for count, what, limit in ((jobs, "jobs", MAX_OPERATIONS), (machines, "machines", MAX_MACHINES)):
            if count > limit:
                raise LineFault(f"{count:,} {what} are past the limit of {limit:,}")
            if not count:
                raise LineFault(f"the number of jobs and of machines should come first, but this line gives 0 {what}")
    except LineFault as fault:
        raise InputError(str(fault), f"line {size_line.number}") from None
    return Table(jobs, machines, size_line, lines, block.headings)


def _attempt(layout: Callable[[Table], Parsed], table: Table) -> Parsed:
    try:
        parsed = layout(table)
    except LineFault as fault:
        return Parsed([], [Fault(str(fault), f"line {table.size_line.number}")])
    choices = _choices(parsed)
    zeros, lasts = ([choice for choice in choices if choice.machine == k] for k in (0, table.machines))
    if zeros and lasts:
        odd, base = (lasts[0], 0) if len(lasts) <= len(zeros) else (zeros[0], 1)
        span = f"the {table.machines} machines are numbered {base} to {table.machines - 1 + base} elsewhere"
        parsed.faults.append(Fault(f"there is no machine {odd.machine}: {span}", f"line {odd.line}"))
    return parsed


def _likeliest(outcomes: dict[str, Parsed], table: Table) -> str:
    """The layout whose faults to report. Taillard's gives up at a wrong count of lines, so its faults are no guide."""
    if len(outcomes) == 1:
        return next(iter(outcomes))
    if 2 * sum(len(line.words) == table.machines for line in table.lines) > len(table.lines) > 1.5 * table.jobs:
        return "taillard"
    if not outcomes["or-library"].routes and "limit" in outcomes["or-library"].faults[0].cause:
        return "flexible" if outcomes["flexible"].routes else "or-library"
    return min(("or-library", "flexible"), key=lambda each: len(outcomes[each].faults))


def _choices(parsed: Parsed) -> list[Choice]:
    return [choice for route in parsed.routes for step in route for choice in step]


def _built(parsed: Parsed, table: Table, name: str, layout: str) -> TextInstance:
    choices = _choices(parsed)
    used = {choice.machine for choice in choices}
    base = 0 if 0 in used else 1 if table.machines in used or layout != "or-library" else 0
    fractions = {choice.duration for choice in choices if isinstance(choice.duration, Decimal)}
    needed = max((-int(fraction.normalize().as_tuple().exponent) for fraction in fractions), default=0)
    scale = 10 ** max(0, min(needed, MAX_DECIMALS))
    jobs = tuple(
        Job(
            f"J{index + base}",
            tuple(
                Operation(tuple(Option(c.machine - base, round(c.duration * scale)) for c in step)) for step in route
            ),
        )
        for index, route in enumerate(parsed.routes)
    )
    instance = Instance(name, jobs, tuple(Machine(f"M{k + base}") for k in range(table.machines)), scale)
    notices = [f"Durations were rounded to {MAX_DECIMALS} decimals."] if needed > MAX_DECIMALS else []
    if layout == "or-library":
        notices += _short_line_notices(parsed, table)
    return TextInstance(instance, layout, tuple(notices))


def _short_line_notices(parsed: Parsed, table: Table) -> list[str]:
    """Uneven routes are allowed, but one short job among full ones is more often a line cut off."""
    odd = [route for route in parsed.routes if len(route) != table.machines]
    if len(odd) != 1 or table.jobs < 3:
        return []
    return [f"The job on line {odd[0][0][0].line} has {len(odd[0])} steps, and every other has {table.machines}."]
