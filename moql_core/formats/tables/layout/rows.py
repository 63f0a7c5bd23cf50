"""The rows of a table that hold data, as against titles, totals and page breaks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain

from ..files.grid import Cell, folded, text_of
from ..files.workbook_details import UNCALCULATED
from ..report import Findings, SkippedRow, quoted
from ..values.step_numbers import StepKey
from ..vocabulary import MOMENT_ROLES, OPERATIONS, ROUTINGS, TIME_ROLES
from .table import Column, SheetTable

PLACEHOLDERS = frozenset(("-", "--", "–", "—", "n/a", "n.a.", "n/d", "none", "null", "nan", "nat", "00/00/0000"))
NO_TIME = PLACEHOLDERS | {"", "x", "na", "no", "inf", "∞", "-1", "/", "*"}
"""Under a machine's name, each says that the machine does not do that work."""
UNCALCULATED_CAUSE = "its formula has no saved result; open the file in a spreadsheet and save it"
_TOTAL = re.compile(r"^\W*(?:grand |gran |sub ?-?)?(?:total(?:s|es)?|sum|suma|sumas)\b|\b(?:sub)?total\W*$")
_ONLY_TOTAL = re.compile(rf"(?:{_TOTAL.pattern})(?: general)?\W*")
_DECORATION = re.compile(r"[-=_+*:|~`\s]+|```\w*|(?:page|pagina|pag\.?) \d+(?: ?(?:of|de|/) ?\d+)?")
_ERROR = re.compile(r"#(?:N/A|N/D|[¡¿]?[A-Z/0]{3,}[!?]|##+)|Err:\d+")


@dataclass(frozen=True, slots=True)
class Row:
    """A row's cells by role. In a table with a row per job, each step is a Row of its own."""

    table: SheetTable
    index: int
    columns: Mapping[str, Column]

    @property
    def step_key(self) -> StepKey | None:
        """None for words, which say nothing of order."""
        column = self.columns.get("step")
        return self.table.step_keys.get(self.at(column.index)) if column else None

    def at(self, position: int) -> Cell:
        cells = self.table.grid.rows[self.index]
        return cells[position] if position < len(cells) else ""

    def cell(self, role: str) -> Cell:
        """Empty also where a dash or "n/a" says that there is nothing."""
        column = self.columns.get(role)
        if column is None:
            return ""
        cell = self.at(column.index)
        return "" if isinstance(cell, str) and cell.lower() in PLACEHOLDERS else cell

    def text(self, role: str) -> str:
        return text_of(self.cell(role))

    def has(self, *roles: str) -> bool:
        """Whether any of the roles has something in it."""
        for role in roles:  # noqa: SIM110 - called for nearly every cell, and a generator is twice as slow
            if role in self.columns and self.cell(role) != "":
                return True
        return False

    def each(self, role: str) -> list[Row]:
        """The row once for each column of a role that several may have, where it has something there."""
        views = (Row(self.table, self.index, {role: column}) for column in self.table.all(role))
        return [view for view in views if view.has(role)]

    def place(self, role: str = "") -> str:
        return self.table.place(self.index, self.columns.get(role))

    def skip(self, reason: str, findings: Findings) -> None:
        findings.skipped.append(SkippedRow(self.table.grid.name, self.index + 1, reason))


def data_rows(table: SheetTable, findings: Findings) -> Iterator[Row]:
    """Each row left out is recorded with its reason."""
    grid = table.grid
    columns = {column.role: column for column in reversed(table.columns) if column.role}
    if table.kept is not None:
        yield from (Row(table, index, columns) for index in sorted(table.kept))
        return
    names = [column for column in table.columns if column.role in ("job", "part", "machine", "step")]
    above = {_filled(cells) for cells in grid.rows[: table.first_row]}
    last = next((index for index in reversed(range(len(grid.rows))) if _filled(grid.rows[index])), -1)
    # Judging each text once, and not each cell, keeps a long table quick.
    texts = {cell for cell in set(chain.from_iterable(grid.rows)) if isinstance(cell, str) and cell}
    errors = set(filter(_ERROR.fullmatch, texts))
    odd = {text for text in texts if _TOTAL.search(word := folded(text)) or _DECORATION.fullmatch(word)}
    usual_length = _usual_length(table)
    for index in range(last + 1):
        row, filled = Row(table, index, columns), _filled(grid.rows[index])
        if index < table.first_row:
            if filled and index < table.first_row - 1:
                row.skip("above the headings", findings)
        elif not filled or filled in above:
            row.skip("headings again" if filled else "empty", findings)
        elif not odd.isdisjoint(filled) and (reason := _clutter(row, filled)):
            row.skip(reason, findings)
        elif len(grid.rows[index]) > usual_length and _is_split(row, usual_length):
            cure = "a decimal comma needs quotes around the number" if grid.separator == "," else "look for a stray one"
            findings.fault(f"it has more separators than the headings; {cure}", row.place())
        elif errors and (broken := [column for column in names if row.at(column.index) in errors]):
            for column in broken:
                cell = row.at(column.index)
                cause = UNCALCULATED_CAUSE if cell == UNCALCULATED else f"{quoted(cell)} is a formula's error"
                findings.fault(cause, table.place(index, column))
        else:
            yield row


def _filled(cells: list[Cell]) -> tuple[Cell, ...]:
    return tuple([cell for cell in cells if cell != ""] if "" in cells else cells)


def _clutter(row: Row, filled: tuple[Cell, ...]) -> str:
    words = [folded(cell) for cell in filled if isinstance(cell, str)]
    if len(words) == len(filled) and all(map(_DECORATION.fullmatch, words)):
        return "a rule or page number"
    return "a total" if any(map(_TOTAL.search, words)) and _is_total(row) else ""


def _is_total(row: Row) -> bool:
    """An order may be for a customer called Total, so the word alone decides nothing."""
    names = [folded(row.text(role)) for role in ("job", "part", "machine") if row.has(role)]
    if row.table.kind not in (OPERATIONS, ROUTINGS) or "machine" not in row.columns:
        is_label = len(names) == 1 and bool(_ONLY_TOTAL.fullmatch(names[0])) and row.text("count") != "1"
        return is_label or not names
    machine, owner = folded(row.text("machine")), folded(row.text("job") or row.text("part"))
    if not machine:
        return not row.has("step") or any(_TOTAL.search(text) for text in (owner, folded(row.text("step"))))
    if _TOTAL.search(machine):
        above = replace(row, index=row.index - 1)
        owner_above = folded(above.text("job") or above.text("part"))
        closes_a_job = row.index > row.table.first_row and owner_above in (owner, "")
        return not owner or (closes_a_job and bool(_ONLY_TOTAL.fullmatch(machine)) and not row.has("step"))
    # Where machines are numbers, a careless total sums them too.
    return bool(_ONLY_TOTAL.fullmatch(owner)) and machine.isdecimal()


def _usual_length(table: SheetTable) -> int:
    """How many cells a row of a text file should have: as the headings, unless every row has more."""
    rows = table.grid.rows
    if not table.grid.separator or not table.first_row:
        return max(map(len, rows), default=0)
    lengths = [len(cells) for cells in rows[table.first_row :] if len(_filled(cells)) > 1]
    headings = len(rows[table.first_row - 1])
    padded = (
        bool(lengths) and min(lengths) > headings and not any(_filled(r[headings:]) for r in rows[table.first_row :])
    )
    return min(lengths) if padded else headings


def _is_split(row: Row, length: int) -> bool:
    """Whether a separator inside a value has pushed the row's cells to the right."""
    cells = row.table.grid.rows[row.index]
    numbers = [c.index for c in row.table.columns if c.role in (*TIME_ROLES, *MOMENT_ROLES, "quantity", "rate")]
    comma = row.table.grid.separator == ","
    if comma and any(text_of(row.at(k)).isdecimal() and text_of(row.at(k + 1)).isdecimal() for k in numbers):
        return True
    # A separator in a closing remark moves nothing that is read.
    return bool(_filled(cells[length:])) and any(c.role and c.index >= length - 1 for c in row.table.columns)
