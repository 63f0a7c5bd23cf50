"""Joins a matrix of machines and a matrix of times, as textbooks print them, into one row per operation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ....model.errors import InputError
from ....model.shop.instance import MAX_OPERATIONS
from ..files.grid import Cell, Grid, column_letter, name_key, natural_order, text_of
from ..report import Findings, listed, quoted
from ..values.numbers import amount_in, are_mostly_amounts
from ..vocabulary import FACT_ROLES, OPERATIONS, ORDERS, UNITS, heading_of, headings_in, sheet_kind, words_of
from .asides import is_no_machine, is_work_time
from .rows import PLACEHOLDERS
from .table import JoinedGrid

_MACHINE_TITLE = re.compile(r"\b(?:machines?|maquinas?|rout\w+|rutas?|sequences?|secuencias?|order|orden)\b")
_MAX_MATRICES = 20

Entry = tuple[Cell, str]
"""A cell and its place."""


@dataclass(frozen=True, eq=False)
class _Matrix:
    """`jobs` has an entry for each of the `headings`, and `facts` those of the other columns, such as a due date."""

    grid: Grid
    title: str
    headings: list[str]
    jobs: list[tuple[Entry, list[Entry]]]
    facts: dict[str, list[Entry]]

    def texts(self) -> list[list[str]]:
        return [[text_of(cell) for cell, _ in entries if _is_filled(cell)] for _, entries in self.jobs]

    def is_timed(self) -> bool:
        return are_mostly_amounts([text for row in self.texts() for text in row])

    def says_times(self) -> bool:
        return is_work_time(self.title) or all(map(is_work_time, self.headings))

    def holds_machines(self) -> bool:
        if self.says_times():
            return False
        rows = self.texts()
        is_each_once = (
            len(rows) > 1 and len({tuple(sorted(row)) for row in rows}) == 1 and len(set(rows[0])) == len(rows[0])
        )
        return is_each_once or not self.is_timed() or _names_machines(self.title)


def with_matrices_joined(grids: list[Grid], findings: Findings) -> list[Grid]:
    """The grids, with one in place of those that hold the two matrices, if there is exactly one such pair."""
    blocks = [block for grid in grids if not grid.hidden for block in _blocks(grid)]
    found = [matrix for block in blocks if 1 < len(blocks) <= _MAX_MATRICES and (matrix := _matrix(*block))]
    timed = [matrix for matrix in found if matrix.is_timed() and not matrix.holds_machines()]
    pairs = [(m, t) for m in found if m.holds_machines() for t in timed if _go_together(m, t)]
    if len(pairs) > 1:
        pairs = [(machines, times) for machines, times in pairs if is_work_time(times.title)]
    if len(pairs) != 1:
        return grids
    machines, times = pairs[0]
    if len(machines.headings) != len(times.headings):
        sizes = (f"{len(matrix.headings)} in {quoted(matrix.title)}" for matrix in pairs[0])
        raise InputError(f"the machines and their times need the same steps, but there are {' and '.join(sizes)}")
    findings.notice(f"The machines are from {quoted(machines.title)}, and their times from {quoted(times.title)}")
    for matrix in found:
        if matrix not in pairs[0] and any(matrix.grid is used.grid for used in pairs[0]):
            cause = f"{quoted(matrix.title)} stands beside the machines and their times, and cannot be read with them."
            findings.assumed("third-matrix", cause, matrix.jobs[0][1][0][1])
    return [_joined(machines, times, findings), *(g for g in grids if g is not machines.grid and g is not times.grid)]


def _go_together(machines: _Matrix, times: _Matrix) -> bool:
    """Two tables about the same jobs or of the same steps, the first called machines or headed by steps."""
    if not _is_numbered(machines.headings) and not _names_machines(machines.title):
        return False
    names = [{name_key(text_of(name)) for (name, _), _ in matrix.jobs} for matrix in (machines, times)]
    are_steps = _is_numbered(machines.headings) and _is_numbered(times.headings)
    is_alike = len(machines.headings) == len(times.headings)
    return (is_alike and are_steps) or (bool(names[0] & names[1]) and (is_alike or are_steps))


def _names_machines(title: str) -> bool:
    return bool(_MACHINE_TITLE.search(" ".join(words_of(title))))


def _is_filled(cell: Cell) -> bool:
    return cell != "" and text_of(cell).lower() not in PLACEHOLDERS


def _blocks(grid: Grid) -> Iterator[tuple[Grid, str, list[int]]]:
    """The rows of each table on a sheet, with the title above it or else the sheet's name.

    A title or a row of headings begins a table. An empty row does so only among tables without headings.
    """
    is_named = is_work_time(grid.name) or _names_machines(grid.name)
    title, rows, is_headed = grid.name, list[int](), False
    for index, cells in enumerate(grid.rows):
        filled = [text_of(cell) for cell in cells if cell != ""]
        is_heading = len(filled) > 1 and _owner_position(filled) is not None
        is_corner = len(filled) > 1 and cells[0] == "" and _is_numbered(filled) and not amount_in(filled[0])
        if rows and (is_heading or is_corner or len(filled) == 1 or not (filled or is_headed)):
            yield grid, title or f"the table at row {rows[0] + 1}", rows
            rows, is_headed = [], False
        if len(filled) > 1:
            rows.append(index)
            is_headed |= is_heading or is_corner
        elif filled and not is_named:
            title = filled[0]
    if rows:
        yield grid, title or f"the table at row {rows[0] + 1}", rows


def _owner_position(headings: list[str]) -> int | None:
    """Of the one heading such as "Job". "Job 1" is a job's name."""
    said = (heading_of(heading, OPERATIONS) for heading in headings)
    found = [k for k, heading in enumerate(said) if heading.role in ("job", "part") and heading.number is None]
    return found[0] if found else None


def _matrix(grid: Grid, title: str, rows: list[int]) -> _Matrix | None:
    width = max(len(grid.rows[k]) for k in rows)
    if len(rows) < 2 or sheet_kind(grid.name) == ORDERS or len(rows) * width > 4 * MAX_OPERATIONS:
        return None
    used = [c for c in range(width) if any(c < len(grid.rows[k]) and grid.rows[k][c] != "" for k in rows)]
    lines = [[_entry(grid, row, column) for column in used] for row in rows]
    if owner := _owner_position([text_of(cell) for cell, _ in lines[0]]):
        lines = [[line[owner], *line[:owner], *line[owner + 1 :]] for line in lines]
    corner, second = (heading_of(text_of(cell), OPERATIONS).role for cell, _ in lines[0][:2])
    if corner == "step" and not _is_numbered([text_of(cell) for cell, _ in lines[0]]):  # A column per job.
        lines = [list(line) for line in zip(*lines, strict=True)]
    elif corner not in ("job", "part") and not _is_corner(lines):
        lines = _with_names(lines)
    elif second == "job" or re.fullmatch(r"j\d+", name_key(text_of(lines[0][1][0]))):
        lines = [list(line) for line in zip(*lines, strict=True)]
    headings = [text_of(cell) for cell, _ in lines[0]]
    body = [line for line in lines[1:] if words_of(text_of(line[0][0]))[:1] != ["total"]]
    units = [text_of(cell).strip("()[]").lower() for cell, _ in body[0][1:]] if body and body[0][0][0] == "" else []
    if units and all(unit in UNITS for unit in units if unit):
        pairs = zip(headings[1:], units, strict=True)
        headings, body = [headings[0], *(f"{h} ({unit})" if unit else h for h, unit in pairs)], body[1:]
    facts = [k for k, heading in enumerate(headings) if k and heading_of(heading, ORDERS).role in FACT_ROLES]
    steps = [k for k, h in enumerate(headings) if k and k not in facts and "total" not in words_of(h)]
    steps = [k for k in steps if not is_no_machine(headings[k])]
    by_number = sorted(steps, key=lambda k: natural_order(headings[k]))
    if _is_numbered([headings[k] for k in by_number]):
        steps = by_number
    if len(steps) < 2 or not body:
        return None
    facts = [k for k, heading in enumerate(headings) if k and k not in steps and "total" not in words_of(heading)]
    return _Matrix(
        grid,
        title,
        [headings[k] for k in steps],
        [(line[0], [line[k] for k in steps]) for line in body],
        {headings[k]: [line[k] for line in body] for k in facts},
    )


def _entry(grid: Grid, row: int, column: int) -> Entry:
    sheet, cells = f'sheet "{grid.name}", ' if grid.name else "", grid.rows[row]
    return cells[column] if column < len(cells) else "", f"{sheet}row {row + 1}, column {column_letter(column)}"


def _is_numbered(headings: list[str]) -> bool:
    """Whether they count up under one name, as O1, O2, O3 do."""
    found = [re.fullmatch(r"(\D*)(\d{1,9})(\D*)", heading) for heading in headings]
    numbers = [int(match[2]) for match in found if match]
    names = {(match[1], match[3]) for match in found if match}
    return len(numbers) == len(headings) and len(names) == 1 and numbers == sorted(set(numbers))


def _is_corner(lines: list[list[Entry]]) -> bool:
    """Whether the first row has headings and the first column names, though the cell where they meet says neither."""
    corner, *headings = (text_of(cell) for cell, _ in lines[0])
    names = [text_of(line[0][0]) for line in lines]
    is_worded = not any(map(amount_in, [corner, *headings]))
    has_headings = is_worded and (_is_numbered(headings) or all(amount_in(text_of(c)) for c, _ in lines[1][1:]))
    return not corner or (has_headings and not _is_numbered(names) and not _is_numbered([corner, *headings]))


def _with_names(lines: list[list[Entry]]) -> list[list[Entry]]:
    """With headings and job names made up, where it has none."""
    first = [text_of(cell) for cell, _ in lines[0]]
    is_headed = _is_numbered(first) and heading_of(first[0], OPERATIONS).role != "machine" and not amount_in(first[0])
    is_headed |= _is_numbered(first) and not amount_in(first[0]) and bool(amount_in(text_of(lines[1][0][0])))
    body = lines[1:] if is_headed else lines
    names, others = ([text_of(cell) for line in body for cell, _ in line[part]] for part in (slice(1), slice(1, None)))
    if is_headed or any(map(amount_in, names)) or set(names) & set(others):
        body = [[(str(k), line[0][1]), *line] for k, line in enumerate(body, 1)]
    headings = lines[0] if is_headed else [(f"O{k}", "") for k in range(1, len(body[0]))]
    return [[("", ""), *headings], *body]


def _joined(machines: _Matrix, times: _Matrix, findings: Findings) -> JoinedGrid:
    headings = ["job", "step", "machine", f"duration{_unit(times)}", *machines.facts, *times.facts]
    rows: list[list[Entry]] = [[(heading, "") for heading in headings]]
    positions = {name_key(text_of(name)): k for k, ((name, _), _) in enumerate(times.jobs)}
    for matrix, other in ((machines, times), (times, machines)):
        _check_jobs(matrix, other, findings)
    for k, (job, entries) in enumerate(machines.jobs):
        if (position := positions.get(name_key(text_of(job[0])))) is not None:
            facts = [*(c[k] for c in machines.facts.values()), *(c[position] for c in times.facts.values())]
            for step, (machine, time) in enumerate(_steps(machines, entries, times, times.jobs[position][1]), 1):
                if _is_filled(machine[0]) or (_is_filled(time[0]) and text_of(time[0]).strip("0.,:")):
                    rows.append([job, (float(step), machine[1]), machine, time, *facts])
    sources = {(r, c): place for r, row in enumerate(rows) for c, (_, place) in enumerate(row) if place}
    return JoinedGrid(machines.grid.name, [[cell for cell, _ in row] for row in rows], sources=sources)


def _unit(times: _Matrix) -> str:
    """From a title such as "Minutes" or "Times (h)", or else from the headings."""
    texts = [times.title, *times.headings]
    words = [word for text in texts for word in words_of(text) if len(word) > 2 or f"({word})" in text.lower()]
    units = {UNITS[word] for word in words if word in UNITS}
    if len(units) > 1:
        raise InputError(f"the times of {quoted(times.title)} must all have one unit")
    return f" ({min(units)})" if units else ""


def _check_jobs(matrix: _Matrix, other: _Matrix, findings: Findings) -> None:
    seen, known = set(), {name_key(text_of(name)) for (name, _), _ in other.jobs}
    for (name, place), _ in matrix.jobs:
        key = name_key(text_of(name))
        if key in seen or key not in known:
            cause = "has a row already" if key in seen else f"is not in {quoted(other.title)}"
            findings.fault(f"job {quoted(text_of(name))} {cause}", place)
        seen.add(key)


def _steps(machines: _Matrix, route: list[Entry], times: _Matrix, spans: list[Entry]) -> list[tuple[Entry, Entry]]:
    """Times go by position, unless their headings name machines."""
    headings = times.headings
    are_machines = all(heading_of(h, OPERATIONS).role == "machine" for h in headings)
    if _is_numbered(headings) and not are_machines:
        return list(zip(route, spans, strict=True))
    by_name = {name_key(heading): span for heading, span in zip(headings, spans, strict=True)}
    if are_machines and _is_numbered(headings):
        by_name |= {_number(heading): span for heading, span in zip(headings, spans, strict=True)}
    visits = [entry for entry in route if _is_filled(entry[0])]
    keys = [name_key(text_of(cell)) for cell, _ in visits]
    if machines.headings != headings and all(key in by_name for key in keys):
        return [(entry, by_name[key]) for entry, key in zip(visits, keys, strict=True)]
    if machines.headings == headings and not are_machines and all(key.isdecimal() for key in keys):
        # Under a machine's name, a number is its turn in the job's route.
        turns = [
            (int(text_of(turn)), (name, place), span)
            for (turn, place), name, span in zip(route, headings, spans, strict=True)
            if _is_filled(turn)
        ]
        if len({turn for turn, _, _ in turns}) == len(turns) and not headings_in(headings):
            return [(machine, span) for _, machine, span in sorted(turns, key=lambda turn: turn[0])]
    if not are_machines and not any(key in by_name for key in keys) and not any(map(str.isdecimal, keys)):
        return list(zip(route, spans, strict=True))
    raise InputError(
        f"the times under {listed(map(quoted, headings), 3)} could go by machine or by step, and do not fit one way "
        "alone; head the columns of both tables Step 1, Step 2 and so on, in the order of the route",
        route[0][1],
    )


def _number(heading: str) -> str:
    return str(int(re.sub(r"\D", "", heading)))
