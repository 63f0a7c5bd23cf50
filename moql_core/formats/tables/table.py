"""A sheet with its headings found and its columns given roles."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

from .delimited import HEAD_LINES, MAX_COLUMNS
from .grid import Cell, Grid, column_letter, name_key, text_of
from .report import ColumnReport, SheetReport
from .vocabulary import (
    MOMENT_ROLES,
    OPERATIONS,
    ORDERS,
    ROLES,
    ROUTINGS,
    TIME_ROLES,
    UNITS,
    Heading,
    heading_of,
    words_of,
)

IGNORE = "ignore"
_CHOSEN = -1
_NUMBER = re.compile(r"[-+]?[\d.,:]+")


@dataclass(frozen=True)
class Column:
    """`heading` is unique in its table. `chosen` says that the user gave the role. `unit_index` holds its units."""

    index: int
    heading: str
    role: str = ""
    unit: str = ""
    number: int | None = None
    rank: int = 0
    per_piece: bool = False
    unit_index: int | None = None

    @property
    def chosen(self) -> bool:
        return self.rank == _CHOSEN


@dataclass(frozen=True)
class Table:
    """`first_row` is the first below the headings. `rivals` are columns with an equal claim to one role."""

    grid: Grid
    kind: str
    first_row: int
    columns: tuple[Column, ...]
    rivals: tuple[tuple[Column, ...], ...] = ()
    heading_row: int = -1

    @cached_property
    def _by_role(self) -> dict[str, list[Column]]:
        found = defaultdict(list)
        for column in self.columns:
            found[column.role].append(column)
        return dict(found)

    def all(self, role: str) -> list[Column]:
        return self._by_role.get(role, [])

    def column(self, role: str) -> Column | None:
        return self._by_role[role][0] if role in self._by_role else None

    def has(self, *roles: str) -> bool:
        """Whether any of the roles has a column."""
        return any(role in self._by_role for role in roles)

    def cells(self, index: int) -> Iterator[Cell]:
        """A column's cells that are not empty."""
        rows = self.grid.rows
        return (c for r in range(self.first_row, len(rows)) if index < len(rows[r]) and (c := rows[r][index]) != "")

    def place(self, row: int | None = None, column: Column | None = None) -> str:
        parts = [f'sheet "{self.grid.name}"'] if self.grid.name else []
        parts += [f"row {row + 1}"] if row is not None else []
        parts += [f'column {column_letter(column.index)} "{column.heading}"'] if column else []
        return ", ".join(parts)

    def key(self, column: Column) -> str:
        """How the `columns` option names a column."""
        return column.heading if self.kind == OPERATIONS else f"{self.kind}!{column.heading}"

    def report(self) -> SheetReport:
        columns = tuple(
            ColumnReport(c.index, c.heading, c.role, c.unit, text_of(next(self.cells(c.index), "")))
            for c in self.columns
        )
        return SheetReport(self.grid.name, self.kind, self.first_row, columns)


def split_role(role: str) -> tuple[str, str]:
    """A role as the user gives it, such as "setup (min)", as role and unit."""
    words = words_of(role)
    if len(words) > 1 and words[-1] in UNITS and words != ["day", "hours"]:
        return " ".join(words[:-1]), UNITS[words[-1]]
    return " ".join(words), ""


def find_table(grid: Grid, kind: str, mapping: Mapping[str, str]) -> Table:
    """Read a grid as a table of that kind, as far as its headings and the user's `mapping` allow."""
    chosen = _mapping_for(kind, mapping)
    head = [[text_of(cell) for cell in row[:MAX_COLUMNS]] for row in grid.rows[:HEAD_LINES]]
    top, headings = _heading_row(head, kind, chosen)
    first_row = top + 1
    if top >= 0 and first_row < len(head) and _is_unit_row(head[first_row], headings, kind):
        pairs = zip_longest(headings, head[first_row], fillvalue="")
        headings = [f"{h} ({unit.strip('()[]')})" if _unit_in(unit) and not _unit_in(h) else h for h, unit in pairs]
        first_row += 1
    used = {
        k for row in grid.rows[first_row:] for k in range(len(headings), min(len(row), MAX_COLUMNS)) if row[k] != ""
    }
    table = Table(grid, kind, first_row, (), heading_row=top)
    columns, seen = [], set()
    for index in (*range(len(headings)), *sorted(used)):
        text = headings[index] if index < len(headings) else ""
        if text or next(table.cells(index), "") != "":
            letter = column_letter(index)
            heading = letter if not text else f"{text} [{letter}]" if name_key(text) in seen else text
            seen.add(name_key(heading))
            columns.append(_column(index, heading, heading_of(text, kind), chosen))
    return _with_unit_columns(_settled(replace(table, columns=tuple(columns))))


def _mapping_for(kind: str, mapping: Mapping[str, str]) -> dict[str, str]:
    """Keys that name this kind of sheet win over bare ones, which apply to operations, routings and orders."""
    bare, own = {}, {}
    for key, role in mapping.items():
        prefix, mark, heading = key.partition("!")
        if split_role(role)[0] in (*ROLES[kind], IGNORE):
            if mark and prefix.casefold() == kind.casefold():
                own[name_key(heading)] = role
            elif kind in (OPERATIONS, ROUTINGS, ORDERS):
                bare[name_key(key)] = role
    return bare | own


def _column(index: int, heading: str, said: Heading, chosen: Mapping[str, str]) -> Column:
    if name_key(heading) not in chosen:
        return Column(index, heading, said.role, said.unit, said.number, said.rank, said.per_piece)
    role, unit = split_role(chosen[name_key(heading)])
    stated = next((UNITS[word] for word in reversed(words_of(heading)[1:]) if word in UNITS), "")
    unit = "" if role == IGNORE else unit or said.unit or stated
    return Column(index, heading, "" if role == IGNORE else role, unit, said.number, _CHOSEN, said.per_piece)


def _heading_row(head: list[list[str]], kind: str, chosen: Mapping[str, str]) -> tuple[int, list[str]]:
    """The row that names the most roles, alone or joined to the row above; -1 if the sheet has no headings."""

    def score(row: list[str]) -> int:
        roles = {chosen.get(name_key(cell)) or heading_of(cell, kind).role for cell in row if cell}
        return len(roles - {"", IGNORE})

    def is_wording(row: list[str]) -> bool:
        return not any(map(_NUMBER.fullmatch, row))

    best = 0, -1, list[str]()
    for index, row in enumerate(head):
        if score(row) > best[0]:
            best = score(row), index, row
        if index and index - 1 <= best[1] and sum(map(bool, row)) > 1 and is_wording(row):
            joined = _joined(head[index - 1], row, kind)
            if score(joined) > best[0] or (best[1] == index and score(joined) == best[0]):
                best = score(joined), index, joined
    width = max((sum(map(bool, row)) for row in head), default=0)
    if best[0] >= 2 or (best[0] and is_wording(best[2]) and 2 * sum(map(bool, best[2])) >= width):
        return best[1:]
    for index, row in enumerate(head):
        if 2 * sum(map(bool, row)) > width:
            return (index, row) if is_wording(row) and kind in (OPERATIONS, ROUTINGS, ORDERS) else (index - 1, [])
    return -1, []


def _joined(above: list[str], row: list[str], kind: str) -> list[str]:
    """Headings on two rows: "Setup" over "time", or "Operation 2" over both "Machine" and "Time"."""
    if sum(map(bool, above)) < 2:
        return row
    joined, group = [], ""
    for upper, lower in zip_longest(above, row, fillvalue=""):
        group = upper or group
        both, alone = heading_of(f"{group} {lower}", kind), heading_of(lower, kind)
        if not lower:
            joined.append(upper)
        elif both.role and group != lower and (both.number is not None or (upper and both != alone) or not alone.role):
            joined.append(f"{group} {lower}")
        else:
            joined.append(lower)
    return joined


def _unit_in(text: str) -> bool:
    return any(word in UNITS for word in words_of(text))


def _is_unit_row(row: list[str], headings: list[str], kind: str) -> bool:
    """A job or machine may be called H, so a unit only counts below the heading of a time."""
    timed = (heading_of(heading, kind).role in (*TIME_ROLES, *MOMENT_ROLES) for heading in headings)
    has_unit = any(is_time and _unit_in(cell) for is_time, cell in zip(timed, row, strict=False))
    return has_unit and not any(re.search(r"\d", cell) for cell in row)


def _settled(table: Table) -> Table:
    """Leave each role to its surest column; in a table with a row per job, to one column for each step."""
    repeated = {"unit", "alternative"}
    if _has_steps_across(table):
        repeated |= {"machine", "duration", "setup", "run time", "wait", "status", "remaining", "description"}
    roles: dict[int, str] = {}
    rivals = []
    for role in ROLES[table.kind]:
        claims = table.all(role)
        if role in repeated or len(claims) < 2:
            continue
        claims = [c for c in claims if c.chosen or next(table.cells(c.index), "") != ""] or claims
        surest = [c for c in claims if c.rank == min(claim.rank for claim in claims)]
        roles |= {c.index: "" for c in table.all(role) if c != surest[0]}
        differ = len({tuple(table.cells(c.index)) for c in surest}) > 1
        if differ and role not in ("description", "part"):
            rivals.append(tuple(surest))
    roles |= _second_meanings(table, roles)
    columns = tuple(replace(c, role=roles.get(c.index, c.role)) for c in table.columns)
    return replace(table, columns=columns, rivals=tuple(r for r in rivals if not any(roles.get(c.index) for c in r)))


def _has_steps_across(table: Table) -> bool:
    machines = table.all("machine")
    times = max((table.all(role) for role in ("duration", "run time")), key=len)
    if sum(column.number is not None for column in times) > 1 and any(c.number is not None for c in machines):
        return True
    return 1 < len(machines) <= len(times) and len({c.rank for c in machines if not c.chosen}) <= 1


def _second_meanings(table: Table, roles: Mapping[int, str]) -> dict[int, str]:
    """What the cells say against the heading: "Operation" may hold words, and "Order" the order of steps."""
    if table.kind not in (OPERATIONS, ROUTINGS):
        return {}

    def numbered(column: Column) -> bool:
        cells = [text_of(cell) for cell in table.cells(column.index)]
        return 2 * sum(bool(re.match(r"\D{0,5}\d", cell)) for cell in cells) > len(cells)

    changed = {}
    steps = table.all("step")
    counted = [c for c in steps if c.chosen or numbered(c)]
    worded = [c for c in steps if c not in counted and next(table.cells(c.index), "") != ""]
    if counted and all(roles.get(c.index) == "" for c in counted):
        changed = {c.index: "" for c in steps} | {min(counted, key=lambda c: c.rank).index: "step"}
    if not counted:
        for column in table.columns:
            spare = roles.get(column.index, column.role) == "" and not column.chosen
            if spare and name_key(column.heading) in ("order", "orden") and _counts_steps(table, column):
                changed = {c.index: "" for c in steps} | {column.index: "step"}
    if worded and (counted or changed) and not table.has("description"):
        changed[worded[0].index] = "description"
    return changed


def _counts_steps(table: Table, column: Column) -> bool:
    values = {text_of(cell) for cell in table.cells(column.index)}
    return all(value.isdecimal() for value in values) and ({"1", "2"} <= values or {"10", "20"} <= values)


def _with_unit_columns(table: Table) -> Table:
    """A column of units serves the time on its left; if it is the only one, all work times without a unit."""
    units = []
    for column in table.all("unit"):
        cells = list(table.cells(column.index))
        if column.chosen or 2 * sum(name_key(text_of(cell)) in UNITS for cell in cells) > len(cells):
            units.append(column.index)
    columns = []
    for column in table.columns:
        if column.role == "unit" and column.index not in units and table.kind in (OPERATIONS, ROUTINGS):
            column = replace(column, role="")
        elif column.role in ("duration", "setup", "run time", "remaining", "wait") and not column.unit:
            beside = column.index + 1 if column.index + 1 in units else None
            column = replace(column, unit_index=units[0] if len(units) == 1 else beside)
        columns.append(column)
    return replace(table, columns=tuple(columns))
