"""Finds a schedule's sheet, headings and rows."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...model.errors import InputError
from ..tables.files.delimited import HEAD_LINES
from ..tables.files.grid import Cell, Grid, name_key, text_of
from ..tables.report import listed, quoted
from ..tables.vocabulary import DOWNTIME, OPERATIONS, UNITS, heading_of, words_of

NAMES = ("job", "step", "machine")
NEEDED = (*NAMES, "start")
_EDGES = {
    "start": "start|starts|starting|begin|begins|inicio|comienzo|empieza",
    "run start": "(?:run|running|production) ?(?:start|starts|begin|begins)|start of (?:the )?run"
    "|(?:inicio|comienzo) (?:de )?(?:la )?(?:ejecucion|produccion|marcha)",
    "end": "end|ends|ending|finish|finishes|completion|fin|final|termina",
}
_BESIDE_AN_EDGE = "time|date|datetime|at|t|op|operation|scheduled|planned|working|hora|fecha|tiempo|instante|de"
_MOMENTS = {
    role: re.compile(rf"(?:(?:{_BESIDE_AN_EDGE}) ?)*(?:{words})(?: ?(?:{_BESIDE_AN_EDGE}))*")
    for role, words in _EDGES.items()
}
_PEOPLE = {
    "setup by": ("set ?up by|preparad[oa] por|preparacion por", "setters?|preparador(?:es)?"),
    "run by": (
        "run by|done by|(?:ejecutad|hech|realizad)[oa] por",
        "operators?|workers?|persons?|people|who|employees?|operarios?|operador(?:es)?|personas?|trabajador(?:es)?",
    ),
}
"""A sure heading, and one that a planner may also use for something else."""
_SETUP_START = re.compile(r"set ?up (?:start|starts|begin|begins)|start of (?:the )?setup|inicio (?:de )?preparacion")
_OF_A_NAME = re.compile(r"[\W_]*(?:index|idx|indice|in[ _]job)\W*$", re.IGNORECASE)
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|suma|average|mean|media|makespan)\b", re.IGNORECASE)
_ONLY_TOTAL = re.compile(r"\W*(?:grand |gran |sub)?(?:total(?:s|es)?|sum|suma)(?: general)?\W*", re.IGNORECASE)
_FALLBACK_RANK = 100


class Column(NamedTuple):
    heading: str
    unit: str
    cells: list[Cell]


@dataclass(frozen=True)
class ScheduleTable:
    """`rows` are the entries' row numbers, from 1. `starts` and `ends` hold every such column, the surest first."""

    rows: list[int]
    jobs: list[str]
    steps: list[str]
    machines: list[str]
    starts: list[Column]
    ends: list[Column]
    run_starts: list[Column]
    people: dict[str, tuple[Column, bool]]
    """Under "setup by" and "run by", with whether the heading leaves no doubt."""
    separator: str
    notices: tuple[str, ...]


class _Headings(NamedTuple):
    grid: Grid
    row: int
    columns: dict[str, list[int]]

    @property
    def missing(self) -> list[str]:
        return [role for role in NEEDED if role not in self.columns]

    def texts(self, column: int) -> list[str]:
        return [text_of(row[column]) if column < len(row) else "" for row in self.grid.rows[self.row + 1 :]]

    @property
    def steps_named(self) -> int:
        """A person's list has a row for the setup and another for the run."""
        return len(set(zip(*(self.texts(self.columns[role][0]) for role in NAMES), strict=True)))


def find_schedule(grids: Sequence[Grid], names: Container[str] = ()) -> ScheduleTable:
    """On the first of the sheets that have the four columns and the most steps, as a plan's “All operations” has.

    `names` has the keys of the shop's own names, so that a job called Total stays.
    """
    found = [_headings(grid) for grid in grids if grid.rows]
    complete = sorted((each for each in found if not each.missing), key=lambda each: each.grid.hidden)
    if not complete:
        raise _no_schedule(min(found, key=lambda each: len(each.missing), default=None))
    chosen = max(complete, key=lambda each: (not each.grid.hidden, each.steps_named))
    notices = [*chosen.grid.warnings]
    if others := [quoted(each.grid.name) for each in complete if each is not chosen]:
        notices.append(f"The sheet {quoted(chosen.grid.name)} was read, and not {listed(others)}.")
    return _table(chosen, names, notices)


def _no_schedule(nearest: _Headings | None) -> InputError:
    wanted = "a schedule needs the columns job, step, machine and start"
    if nearest is None or len(nearest.columns) < 2:
        return InputError(f"no headings were found; {wanted}")
    headings = listed([quoted(text_of(cell)) for cell in nearest.grid.rows[nearest.row] if cell != ""])
    cause = f"there is no column {' or '.join(nearest.missing)} among {headings}; {wanted}"
    return InputError(cause, f"row {nearest.row + 1}")


def _headings(grid: Grid) -> _Headings:
    candidates = (_Headings(grid, row, _columns(cells)) for row, cells in enumerate(grid.rows[:HEAD_LINES]))
    return min(candidates, key=lambda each: len(each.missing))


def _columns(cells: Sequence[Cell]) -> dict[str, list[int]]:
    ranked = defaultdict(list)
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and len(cell) <= 80 and (meaning := _meaning(cell)):
            ranked[meaning[0]].append((meaning[1], index))
    columns = {role: [index for _, index in sorted(own)] for role, own in ranked.items()}
    for role in _EDGES.keys() & ranked.keys():
        columns[role] = [index for rank, index in sorted(ranked[role]) if rank == min(ranked[role])[0]]
    return columns


def _meaning(heading: str) -> tuple[str, int] | None:
    """Its role, and a rank that is lower for a surer word."""
    words = " ".join(word for word in words_of(heading) if word not in UNITS)
    for role, pattern in _MOMENTS.items():
        if pattern.fullmatch(words):
            return role, 0
    for role, patterns in _PEOPLE.items():
        for rank, words_for_it in enumerate(patterns):
            if re.fullmatch(words_for_it, words):
                return role, rank
    if _SETUP_START.match(words):
        return "start", _FALLBACK_RANK
    named = heading_of(_OF_A_NAME.sub("", heading), OPERATIONS)
    if named.role in NAMES and named.number is None:
        return named.role, named.rank
    if named.role == "description":
        return "step", _FALLBACK_RANK
    edge = {"from": "start", "to": "end"}.get(heading_of(heading, DOWNTIME).role)
    return (edge, _FALLBACK_RANK) if edge else None


def _table(headings: _Headings, names: Container[str], notices: list[str]) -> ScheduleTable:
    grid, columns = headings.grid, headings.columns
    head = grid.rows[headings.row]
    # Beside the order, a dispatch list may show a planner's own column such as "Work order".
    naming = [k for k in columns["job"] if any(name_key(text) in names for text in headings.texts(k))]
    columns = columns | {"job": naming or columns["job"]}
    entries, skipped = {}, []
    for number, row in enumerate(grid.rows[headings.row + 1 :], headings.row + 2):
        cells = [*row, *[""] * (len(head) - len(row))]
        job, step, machine, start = (text_of(cells[columns[role][0]]) for role in NEEDED)
        if not any(map(text_of, row)) or row == head or (not job and step.startswith("Changeover")):
            continue
        # A total or a remark under the table. If it was meant as an operation, that one will be reported missing.
        is_total = not machine and (not job or _TOTAL.match(job))
        labels = (text_of(cell) for cell in cells if isinstance(cell, str) and _ONLY_TOTAL.fullmatch(cell))
        is_total = is_total or (not step and name_key(job) not in names and _TOTAL.match(job))
        is_named = bool(machine) and all(name_key(text) in names for text in (job, machine))
        is_total = is_total or (not is_named and any(name_key(label) not in names for label in labels))
        if is_total or (sum(map(bool, (job, step, machine))) < 2 and not (step and start)):
            skipped.append(str(number))
        else:
            entries[number] = cells
    if not entries:
        raise InputError("there is no operation under the headings", f"row {headings.row + 1}")
    if skipped:
        notices.append(f"Rows skipped, since they name no operation: {listed(skipped)}.")

    def column(index: int) -> Column:
        heading = text_of(head[index])
        # "Hora de inicio" is a time of day, not a number of hours.
        unit = next((UNITS[word] for word in words_of(heading)[1:] if word in UNITS), "")
        return Column(heading, unit, [cells[index] for cells in entries.values()])

    jobs, steps, machines = ([text_of(cell) for cell in column(columns[role][0]).cells] for role in NAMES)
    starts, run_starts, ends = ([column(index) for index in columns.get(role, ())] for role in _EDGES)
    found = {role: column(columns[role][0]) for role in _PEOPLE if role in columns}
    people = {role: (own, _meaning(own.heading) == (role, 0)) for role, own in found.items()}
    names_of_rows = _filled(jobs), steps, _filled(machines)
    return ScheduleTable(
        list(entries), *names_of_rows, starts, ends, run_starts, people, grid.separator, tuple(notices)
    )


def _filled(names: list[str]) -> list[str]:
    """A column that gives each name once, at the top of its group, as merged cells do, means it for the group."""
    given = [name for name in names if name]
    if len(set(given)) < len(given):
        return names
    filled = names[:1]
    for name in names[1:]:
        filled.append(name or filled[-1])
    return filled
