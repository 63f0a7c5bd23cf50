"""Recognises sheets of changeovers, of resources and of absences."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

from ..files.delimited import HEAD_LINES, MAX_COLUMNS
from ..files.grid import Grid, name_key, text_of
from ..values.dates import date_readings
from ..values.machine_names import names_in, pool_key
from ..values.needs import bare_name
from ..values.numbers import amount_in, are_mostly_amounts
from ..vocabulary import CHANGEOVERS, DOWNTIME, MACHINES, RESOURCES, UNITS, YES_OR_NO, heading_of, sheet_kind, words_of
from .headings import find_table
from .rows import NO_TIME
from .rule_columns import NEED_ROLES, Candidate, candidates, is_headed
from .table import Column, SheetTable

_CHANGEOVERS = re.compile(r"\b(?:change ?overs?|set ?ups?|cambios?|preparacion(?:es)?|alistamientos?)\b")
_SIDES = ("from family", "to family")
_PEOPLE = re.compile("employees|emplead[oa]s|personas|personnel|plantilla|team|setters|preparadores")
_ABSENCES = re.compile(r"absences?|leave|time off|ausencias?|bajas|permisos")


def changeover_table(grid: Grid, main: SheetTable, mapping: Mapping[str, str]) -> SheetTable | None:
    """A list or a matrix, on a sheet named for it. One that says when machines are being set up is downtime."""
    if grid.hidden:
        return None
    if not _CHANGEOVERS.search(" ".join(words_of(grid.name))):
        return _between_families(grid, main, mapping)
    table, matrix = find_table(grid, CHANGEOVERS, mapping), _matrix(grid)
    if matrix and _is_square(matrix):
        return matrix
    cells = [cell for role in _SIDES for c in table.all(role) for cell in table.cells(c.index)]
    texts = list(map(text_of, cells))
    are_moments = any(isinstance(cell, date) for cell in cells) or any(map(date_readings, set(texts)))
    if are_moments or (are_mostly_amounts(texts) and not candidates(main, "family")):
        return None
    if table.has("time") and table.has("from family", "to family"):
        return table
    if table.has("from family") and table.has("to family"):
        return table
    families = _families(main)
    if matrix and any(name_key(column.heading) in families for column in matrix.all("time")):
        return matrix
    return table if lacks_sides(table) else None


def lacks_sides(table: SheetTable) -> bool:
    """Whether a list of changeovers has its families under headings that do not say which goes and which comes."""
    named = [c for c in table.all("") if not c.chosen and (cells := table.sample(c)) and not are_mostly_amounts(cells)]
    return table.kind == CHANGEOVERS and table.has("time") and not table.has(*_SIDES) and len(named) > 1


def _between_families(grid: Grid, main: SheetTable, mapping: Mapping[str, str]) -> SheetTable | None:
    """On a sheet of any other name, it takes a list of times from one of the steps' families to another."""
    families = set() if sheet_kind(grid.name) else _families(main)
    table = find_table(grid, CHANGEOVERS, mapping) if families else None
    if table and table.has("time") and all(table.has(role) and _names(table, role) & families for role in _SIDES):
        return table
    return None


def as_changeovers(grid: Grid, mapping: Mapping[str, str]) -> SheetTable:
    """A matrix if the sheet holds one, and otherwise a list."""
    table, matrix = find_table(grid, CHANGEOVERS, mapping), _matrix(grid)
    return matrix if matrix and (_is_square(matrix) or not table.has("time", "from family", "to family")) else table


def _families(main: SheetTable) -> set[str]:
    return {key for candidate in candidates(main, "family") for key in candidate.name_keys()}


def is_matrix(table: SheetTable) -> bool:
    return any(column.number is not None for column in table.all("time")) and not table.has("to family")


def stated_unit(*texts: str) -> str:
    """Of the first text such as "From / to (min)" or "Changeovers in minutes" that has one."""
    words = (word for text in texts for word in words_of(text) if len(word) > 2 or f"({word})" in text.lower())
    return next((UNITS[word] for word in words if word in UNITS), "")


def _matrix(grid: Grid) -> SheetTable | None:
    """Each family along the top heads a numbered column of times."""
    rows = [[text_of(cell) for cell in row[:MAX_COLUMNS]] for row in grid.rows[:HEAD_LINES]]
    wide = [index for index, row in enumerate(rows) if sum(map(bool, row)) > 1 and not _is_banner(row)]
    if len(wide) < 2:
        return None
    top, headings = wide[0], rows[wide[0]]
    left = label = next(index for index, cell in enumerate(rows[wide[1]]) if cell)
    while label + 2 < len(headings) and is_corner(headings[label + 1]):
        label += 1
    titles = [cell for row in rows[:top] for cell in row]
    unit = stated_unit(*headings[: label + 1], *titles, grid.name)
    if label + 1 >= len(headings):
        return None
    columns = [Column(label, headings[label] or "from", "from family")]
    if left < label and heading_of(headings[left], CHANGEOVERS).role == "machine":
        columns.insert(0, Column(left, headings[left], "machine"))
    times = [Column(index, text, "time", unit, index) for index, text in enumerate(headings) if index > label and text]
    table = SheetTable(grid, CHANGEOVERS, top + 1, (*columns, *times), heading_row=top)
    cells = [cell for column in times for cell in table.sample(column) if cell.lower() not in NO_TIME]
    return table if any(map(amount_in, cells)) else None


def _is_banner(row: list[str]) -> bool:
    return {word for cell in row for word in words_of(cell)} <= {"from", "to", "desde", "hasta"}


def is_corner(heading: str) -> bool:
    """Whether it heads the families that go, and is no family or machine itself."""
    is_side = words_of(heading)[:1] in ([], ["from"], ["de"], ["desde"])
    return is_side or is_headed(heading, "family") or heading_of(heading, CHANGEOVERS).role == "from family"


def _is_square(matrix: SheetTable) -> bool:
    labels = _names(matrix, "from family")
    return 2 * sum(name_key(column.heading) in labels for column in matrix.all("time")) > len(matrix.all("time"))


def resource_table(
    grid: Grid, main: SheetTable, machines: SheetTable | None, mapping: Mapping[str, str]
) -> SheetTable | None:
    """From a sheet called Resources; or from one called Operators, Tools or the like, if a step needs what it lists."""
    if grid.hidden or not any(is_headed(w, "resource") or _PEOPLE.fullmatch(w) for w in words_of(grid.name)):
        return None
    table = find_table(grid, RESOURCES, mapping)
    if not table.has("resource"):
        return None
    columns = [*_need_columns(main), *_need_columns(machines)]
    if skill_ticks(table, columns) or (columns and candidates(table, "skills")):
        return table
    needs = {key for candidate in columns for key in candidate.name_keys()}
    needs |= {name_key(name.partition("+")[2]) for name in _machines_in(main)}
    return table if _are_among(_names(table, "resource"), needs) or is_named_resources(grid) else None


def lists_only_resources(sheet: SheetTable, main: SheetTable) -> bool:
    """Whether a sheet that could list machines has none that a step is on, while a column may name what it has."""
    if not sheet.has("machine"):
        return True
    machines = {part.strip() for name in _machines_in(main) for part in (name, name.partition("+")[0])}
    used = {key for name in machines for key in (name_key(name), pool_key(name))}
    names, columns = _names(sheet, "machine"), _need_columns(main)
    is_needed = any(each.has_template_heading or _are_among(names, each.name_keys()) for each in columns)
    is_needed |= bool(candidates(sheet, "skills") or skill_ticks(sheet, columns))
    return bool(machines) and is_needed and not names & used


def skill_ticks(people: SheetTable, needs: Iterable[Candidate]) -> list[Candidate]:
    """The columns of a skills matrix: each is headed by something that a step needs, and ticks those who can."""
    spare = [c for c in people.all("") if not c.chosen and all(name_key(t) in YES_OR_NO for t in people.sample(c))]
    texts = (text for each in needs for text in each.texts()) if spare else ()
    named = {
        name_key(bare_name(name.strip())).removesuffix("s") for text in texts for name in re.split("[,;|+&]", text)
    }
    ticked = (column for column in spare if name_key(column.heading).removesuffix("s") in named)
    return [Candidate(people, replace(column, role="skills"), False) for column in ticked]


def _need_columns(table: SheetTable | None) -> list[Candidate]:
    return [each for role in NEED_ROLES for each in candidates(table, role)]


def _are_among(names: set[str], needs: set[str]) -> bool:
    """Whether any is part of a cell such as "2 Fitter; Crane"."""
    cells = "\n".join(needs)
    return any(name.removesuffix("s") in cells for name in names if name != "s")


def _machines_in(main: SheetTable) -> set[str]:
    cells = {cell for column in main.all("machine") for cell in main.cells(column.index)}
    return {name for cell in cells for name in names_in(text_of(cell))}


def _names(sheet: SheetTable, role: str) -> set[str]:
    return set(map(name_key, sheet.sample(sheet.all(role)[0])))


def is_named_resources(grid: Grid) -> bool:
    return sheet_kind(grid.name) == MACHINES and is_headed(grid.name, "resource")


def absence_table(grid: Grid, mapping: Mapping[str, str]) -> SheetTable | None:
    if grid.hidden or not _ABSENCES.fullmatch(" ".join(words_of(grid.name))):
        return None
    return with_resources_as_machines(find_table(grid, DOWNTIME, mapping))


def with_resources_as_machines(downtime: SheetTable) -> SheetTable:
    """Downtime of resources alone may be headed Operator."""
    named = [] if downtime.has("machine") else [c for c in downtime.all("") if is_headed(c.heading, "resource")]
    return downtime.with_roles({column: "machine" for column in named[:1] if not column.chosen})
