"""A sheet with its headings found and its columns given roles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from ..files.grid import Cell, Grid, column_letter, name_key, text_of
from ..report import ColumnReport, SheetReport
from ..values.step_numbers import StepKey, step_keys
from ..vocabulary import OPERATIONS

IGNORE = "ignore"
CHOSEN = -1
_SAMPLE = 2_000


@dataclass(frozen=True)
class Column:
    """`heading` is unique in its table. `chosen` says that the user gave the role. `unit_index` holds its units.

    A column that was worked out from another has that one's position as its `source`. One that `is_shown` is a
    detail for the floor, beside what else it is.
    """

    index: int
    heading: str
    role: str = ""
    unit: str = ""
    number: int | None = None
    rank: int = 0
    pieces: int = 0
    unit_index: int | None = None
    source: int | None = None
    is_shown: bool = False

    @property
    def chosen(self) -> bool:
        return self.rank == CHOSEN


@dataclass(frozen=True)
class JoinedGrid(Grid):
    """A sheet put together from others. `sources` has each cell's place in the file, by row and column."""

    sources: Mapping[tuple[int, int], str] = field(default_factory=dict)


@dataclass(frozen=True)
class SheetTable:
    """`first_row` is the first below the headings. `rivals` are columns with an equal claim to one role."""

    grid: Grid
    kind: str
    first_row: int
    columns: tuple[Column, ...]
    rivals: tuple[tuple[Column, ...], ...] = ()
    heading_row: int = -1
    kept: frozenset[int] | None = None
    """The rows that hold data, once that is settled."""
    is_overtime: bool = False

    @cached_property
    def _by_role(self) -> dict[str, list[Column]]:
        found = defaultdict(list)
        for column in self.columns:
            found[column.role].append(column)
        return dict(found)

    @cached_property
    def step_keys(self) -> dict[Cell, StepKey]:
        column = self.column("step")
        return step_keys(self.cells(column.index)) if column else {}

    @property
    def owner(self) -> Column | None:
        """The column that says whose steps the rows are."""
        return self.column("job") or self.column("part")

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

    def sample(self, column: Column) -> list[str]:
        """Enough of a column's cells, as text, to judge what it holds."""
        return [text_of(cell) for cell in islice(self.cells(column.index), _SAMPLE)]

    def with_roles(self, roles: Mapping[Column, str]) -> SheetTable:
        return replace(self, columns=tuple(replace(c, role=roles.get(c, c.role)) for c in self.columns))

    def with_claims(self, claims: Mapping[tuple[str, int], str]) -> SheetTable:
        return self.with_roles({c: claims.get((self.grid.name, c.index), "") for c in self.all("")})

    def has_row_per_step(self) -> bool:
        """As against a row per job."""
        if self.has("step") or self.owner is None:
            return self.has("step")
        names = self.sample(self.owner)
        return bool(names) and 3 * len(set(map(name_key, names))) <= 2 * len(names)

    def body(self, index: int) -> list[Cell]:
        """A column's cell in every row below the headings."""
        return [row[index] if index < len(row) else "" for row in self.grid.rows[self.first_row :]]

    def pairs(self, one: Column, other: Column) -> Iterator[tuple[Cell, Cell]]:
        return zip(self.body(one.index), self.body(other.index), strict=True)

    def place(self, row: int | None = None, column: Column | None = None) -> str:
        if isinstance(self.grid, JoinedGrid) and row is not None:
            return self.grid.sources.get((row, column.index if column else 2)) or f"row {row + 1}"
        position = 0 if column is None else column.index if column.source is None else column.source
        parts = [f'sheet "{self.grid.name}"'] if self.grid.name else []
        parts += [f"row {row + 1}"] if row is not None else []
        parts += [f'column {column_letter(position)} "{column.heading}"'] if column else []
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
