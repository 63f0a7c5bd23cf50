"""A shop file while it is being corrected: its sheets, the edits made to them, and the answers given."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from msgspec import Struct

from ....model.errors import InputError
from ...stored_json import decode
from ..files.grid import Cell, Grid, name_key, text_of, tidy
from ..layout.headings import find_table
from ..layout.rows import Row, data_rows
from ..layout.sheets import find_tables
from ..layout.table import SheetTable
from ..options import MAPPINGS, TableOptions
from ..reader import Outcome, understand
from ..report import Findings
from ..values.machine_names import pool_key
from ..values.spreads import spread_text
from ..vocabulary import (
    CHANGEOVERS,
    DOWNTIME,
    HOLIDAYS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    PINS,
    PLAN,
    RESOURCES,
    ROUTINGS,
    SHIFTS,
)

ANSWERS_FORMAT = 1
# A sheet's name and the plan's start change from week to week; how a system writes its exports does not.
REUSED = (*MAPPINGS, "unit", "dates", "decimal", "clock", "numbers", "setup", "route", "day_hours", "time_zone")
EMPTY_SHEETS: dict[str, list[Cell]] = {
    MACHINES: ["machine", "count", "available from"],
    CHANGEOVERS: ["machine", "from", "to", "time"],
    RESOURCES: ["resource", "count"],
    DOWNTIME: ["machine", "from", "to"],
    PLAN: ["start", "time zone"],
    SHIFTS: ["days", "from", "to", "machine"],
    HOLIDAYS: ["date"],
    PINS: ["job", "step", "machine", "start"],
}
_JOB_ROLES = ("job", "part", "quantity", "release", "due", "weight", "family", "detail")


@dataclass(frozen=True, eq=False)
class Draft:
    name: str
    grids: list[Grid]
    options: TableOptions = field(default_factory=TableOptions)

    @cached_property
    def outcome(self) -> Outcome:
        return understand(self.grids, self.name, self.options)

    def table(self, kind: str, sheet: str | None = None) -> SheetTable:
        """The table of that kind, or an empty one to fill in. A `sheet` is taken even if it is no longer read."""
        table, grids = self.outcome.tables.get(kind), {grid.name: grid for grid in self.grids}
        if sheet in grids and (table is None or table.grid.name != sheet):
            return find_table(grids[sheet], kind, self.options.columns)
        name = f"{kind} {len(grids)}" if kind in grids else kind
        return table or find_table(Grid(name, [EMPTY_SHEETS[kind]]), kind, {})

    def has_rows(self, kind: str) -> bool:
        """Whether the table of that kind holds more than headings."""
        table = self.outcome.tables.get(kind)
        return table is not None and any(map(any, table.grid.rows[table.first_row :]))

    def states(self, role: str) -> bool:
        """Whether the Plan sheet gives that setting."""
        table = self.table(PLAN)
        return bool((column := table.column(role)) and any(table.cells(column.index)))

    def answered(self, option: str, choice: str) -> Draft:
        return replace(self, options=self.options.answered(option, choice))

    def edited(
        self,
        kind: str,
        changed: Mapping[int, Mapping[int, Cell]],
        added: Sequence[Mapping[int, Cell]] = (),
        deleted: Iterable[int] = (),
        sheet: str | None = None,
    ) -> Draft:
        """Cells by row and column of the sheet, from 0. A deleted row stays, empty, so that the others keep theirs."""
        table = self.table(kind, sheet)
        rows = list(table.grid.rows)
        for index, cells in (*changed.items(), *enumerate(added, len(rows))):
            rows += [[] for _ in range(index + 1 - len(rows))]
            rows[index] = _with_cells(rows[index], cells)
        for index in sorted(row for row in deleted if row < len(rows)):
            _hand_on(table, rows, index)
            rows[index] = []
        edited = replace(table.grid, rows=rows)
        if all(grid.name != edited.name for grid in self.grids):
            return replace(self, grids=[*self.grids, edited])
        return replace(self, grids=[edited if grid.name == edited.name else grid for grid in self.grids])

    def with_column(self, kind: str, role: str, sheet: str | None = None) -> Draft:
        table = self.table(kind, sheet)
        return self.edited(kind, {table.heading_row: {max(map(len, table.grid.rows)): role}}, sheet=sheet)

    def with_row(self, kind: str, cells: Mapping[str, Cell]) -> Draft:
        """One more row, by role. In the Plan sheet, which has one row, it fills that."""
        draft = self
        for role in cells:
            draft = draft if draft.table(kind).has(role) else draft.with_column(kind, role)
        table = draft.table(kind)
        row = {table.all(role)[0].index: cell for role, cell in cells.items()}
        if kind == PLAN and table.first_row < len(table.grid.rows):
            return draft.edited(kind, {table.first_row: row})
        return draft.edited(kind, {}, [row])

    def with_rows(self, kind: str, rows: Sequence[Mapping[str, Cell]]) -> Draft:
        """More rows, by role, with any columns that they need. The shop is not read again in between."""
        table = self.table(kind)
        places = {column.role: column.index for column in reversed(table.columns) if column.role}
        missing = dict.fromkeys(role for row in rows for role in row if role not in places)
        if missing and table.heading_row < 0:
            raise InputError(f"it has no headings, so no column can be added for {', '.join(missing)}", table.place())
        added = {role: index for index, role in enumerate(missing, max(map(len, table.grid.rows)))}
        headings = {table.heading_row: {index: role for role, index in added.items()}} if added else {}
        return self.edited(kind, headings, [{(places | added)[role]: row[role] for role in row} for row in rows])

    def with_spread(self, spread: float | None) -> Draft:
        """On the Plan sheet, where the planner can see and change it. None leaves the draft as it is."""
        if spread is None:
            return self
        return replace(self, options=replace(self.options, spread=None)).with_row(PLAN, {"spread": spread_text(spread)})

    def with_machine_spreads(self, spreads: Mapping[str, float]) -> Draft:
        """By the `name_key` of a row of the Machines sheet. Without that sheet, one is added that lists them all."""
        if not spreads or self.table(MACHINES).heading_row < 0:
            return self
        listed, shop = self.machine_rows(), self.outcome.instance
        pools = {key for key, row in listed.items() if row.text("count") not in ("", "1")}
        names = [machine.name for machine in shop.machines] if shop else []
        unlisted = [name for name in names if name_key(name) not in listed and pool_key(name) not in pools]
        draft = self.with_rows(MACHINES, [{"machine": name} for name in unlisted]) if unlisted else self
        draft = draft if draft.table(MACHINES).has("spread") else draft.with_column(MACHINES, "spread")
        column, rows = draft.table(MACHINES).all("spread")[0].index, draft.machine_rows()
        return draft.edited(MACHINES, {rows[k].index: {column: spread_text(spreads[k])} for k in spreads if k in rows})

    def machine_rows(self) -> dict[str, Row]:
        """Those of the Machines sheet, by `name_key`."""
        rows = data_rows(self.table(MACHINES), Findings())
        return {name_key(row.text("machine")): row for row in rows if row.has("machine")}

    @cached_property
    def headings_key(self) -> str:
        """Equal for files whose main tables have the same headings, in any order."""
        try:
            main = next(iter(find_tables(self.grids, TableOptions(), Findings()).values()))
        except InputError:
            return ""
        headings = sorted(name_key(column.heading) for column in main.columns) if main.heading_row >= 0 else []
        return hashlib.sha256(repr(headings).encode()).hexdigest()[:24] if headings else ""


def _hand_on(table: SheetTable, rows: list[list[Cell]], gone: int) -> None:
    """What only this row says of its whole job, such as its name or due date, goes to the job's next row."""
    if table.kind not in (OPERATIONS, ROUTINGS, ORDERS, PINS) or not table.owner:
        return

    def cell(row: int, column: int) -> Cell:
        return rows[row][column] if column < len(rows[row]) else ""

    jobs, job = {}, ""
    for row in range(table.first_row, len(rows)):
        if any(rows[row]):
            job = jobs[row] = name_key(text_of(cell(row, table.owner.index))) or job
    others = [row for row, job in jobs.items() if job == jobs.get(gone) and row != gone]
    heir = next((row for row in others if row > gone), others[-1] if others else None)
    if heir is None or (table.kind == ORDERS and cell(heir, table.owner.index) != ""):
        return
    is_first, is_unnamed = gone < others[0], heir > gone and cell(heir, table.owner.index) == ""
    handed = {}
    for column in (column for role in _JOB_ROLES for column in table.all(role)):
        is_alone = all(cell(row, column.index) == "" for row in others) and (is_first or column.role != "release")
        if cell(heir, column.index) == "" and (is_unnamed or is_alone):
            handed[column.index] = cell(gone, column.index)
    if any(value != "" for value in handed.values()):
        rows[heir] = _with_cells(rows[heir], handed)


def _with_cells(row: list[Cell], cells: Mapping[int, Cell]) -> list[Cell]:
    changed = [*row, *[""] * (max(cells, default=-1) + 1 - len(row))]
    for index, cell in cells.items():
        changed[index] = tidy(cell) if isinstance(cell, str) else cell
    return changed


class _StoredAnswers(Struct):
    answers: dict[str, str | float | dict[str, str]]


def dump_answers(options: TableOptions) -> str:
    answers = {option: getattr(options, option) for option in REUSED if getattr(options, option)}
    return json.dumps({"format": ANSWERS_FORMAT, "answers": answers})


def load_answers(text: str) -> TableOptions:
    """No answers at all if the text is damaged or from a newer version: the questions are then asked again."""
    try:
        stored: dict = decode(text.encode(errors="replace"), _StoredAnswers, ANSWERS_FORMAT).answers
        return TableOptions(**{option: value for option, value in stored.items() if option in REUSED})
    except InputError:
        return TableOptions()
