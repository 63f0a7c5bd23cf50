"""A sheet with its headings found and its columns given roles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from .grid import Cell, Grid, column_letter, text_of
from .report import ColumnReport, SheetReport
from .vocabulary import (
    OPERATIONS,
)

IGNORE = "ignore"
CHOSEN = -1


@dataclass(frozen=True)
class Column:
    """`heading` is unique in its table. `chosen` says that the user gave the role. `unit_index` holds its units."""

    index: int
    heading: str
    role: str = ""
    unit: str = ""
    number: int | None = None
    rank: int = 0
    pieces: int = 0
    unit_index: int | None = None

    @property
    def chosen(self) -> bool:
        return self.rank == CHOSEN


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
