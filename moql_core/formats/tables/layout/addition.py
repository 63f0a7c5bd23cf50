"""Adds columns that are worked out from others. Rows keep their numbers, so that a fault has its place in the file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..files.grid import Cell
from ..values.lists import Choice
from ..values.machine_names import escaped
from .rows import Row
from .table import Column, SheetTable


class Addition:
    """New columns on the right of a table, in place of those that they are worked out from."""

    def __init__(self, table: SheetTable, replaced: Iterable[Column]) -> None:
        self._table, self._width = table, max(map(len, table.grid.rows))
        gone = set(replaced)
        self._columns = [column for column in table.columns if column not in gone]
        self._added = 0
        self._rows = list(table.grid.rows)

    def column(self, source: Column, role: str, number: int | None = None, unit: str = "") -> None:
        index = self._width + self._added
        self._columns.append(replace(source, index=index, role=role, number=number, unit=unit, source=source.index))
        self._added += 1

    def fill(self, row: Row, cells: Sequence[Cell]) -> None:
        own = self._rows[row.index]
        self._rows[row.index] = [*own, *[""] * (self._width - len(own)), *cells]

    def table(self, rows: Iterable[Row]) -> SheetTable:
        """With only those `rows` below the headings; `data_rows` has accounted for the others."""
        table, kept = self._table, {row.index for row in rows}
        grid = replace(table.grid, rows=self._rows)
        return replace(table, grid=grid, columns=tuple(self._columns), kept=frozenset(kept))


def as_cells(choices: Sequence[Choice]) -> list[Cell]:
    return ["|".join(escaped(name) for name, _ in choices), "|".join(time for _, time in choices)]
