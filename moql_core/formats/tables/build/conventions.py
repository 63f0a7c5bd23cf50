"""How a file writes its numbers, dates and units, judged from all of its cells at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from itertools import chain

from ..files.grid import Cell, name_key, text_of
from ..layout.rule_columns import LINK_ROLES, candidates
from ..layout.table import Column, SheetTable
from ..values.dates import date_ranges_in, date_readings, numbered_date
from ..values.links import linked_in
from ..values.numbers import CLOCK, amount_in, readings, without_minus
from ..vocabulary import AMOUNT_ROLES, EDGE_ROLES, HOLIDAYS, MOMENT_ROLES, OPERATIONS, PLAN, SHIFTS, TIME_ROLES, UNITS

WORK_TIMES = ("duration", "setup", "run time", "rate", "cycle", "extra time")


@dataclass
class Conventions:
    """Each set holds what some cell proves. A convention is known if its set has exactly one member."""

    decimal_marks: set[str] = field(default_factory=set)
    date_orders: set[str] = field(default_factory=set)
    heading_units: set[str] = field(default_factory=set)
    cell_units: set[str] = field(default_factory=set)
    other_units: set[str] = field(default_factory=set)
    has_dates: bool = False
    numbered_columns: set[tuple[str, int]] = field(default_factory=set)
    """By kind of sheet and position: columns all of whose numbers could be dates."""

    @classmethod
    def of(cls, tables: Iterable[SheetTable]) -> Conventions:
        found = cls()
        for table in tables:
            found.has_dates |= table.kind in (SHIFTS, HOLIDAYS) and table.first_row < len(table.grid.rows)
            texts = (text for role in LINK_ROLES for each in candidates(table, role) for text in each.texts())
            lags = (linked.lag for text in texts if "+" in text for linked in linked_in(text))
            found.other_units |= {unit for lag in lags for _, unit in amount_in(lag) or () if unit}
            for column in table.columns:
                if table.kind == SHIFTS:
                    found._study_shift_dates(table, column)
                elif table.kind != PLAN or column.role == "start":
                    found._study(table, column)
        return found

    def _study_shift_dates(self, table: SheetTable, column: Column) -> None:
        if column.role in ("days", "date", "last date", "from", "to"):
            for cell in set(table.cells(column.index)):
                for text in chain.from_iterable(date_ranges_in(cell)) if isinstance(cell, str) else ():
                    self._study_date(text)

    def _study(self, table: SheetTable, column: Column) -> None:
        is_moment = column.role in (*MOMENT_ROLES, "date", *EDGE_ROLES)
        if not is_moment and column.role not in (*TIME_ROLES, *AMOUNT_ROLES, "quantity", "base quantity", "rate"):
            return
        cells = set(table.cells(column.index))
        is_work = column.role in WORK_TIMES or (table.kind == OPERATIONS and column.role in ("start", "end"))
        units = self.cell_units if is_work else self.other_units
        if column.unit and (cells or is_work):
            (self.heading_units if is_work else self.other_units).add(column.unit)
        if column.unit_index is not None:
            units |= {UNITS[key] for c in table.cells(column.unit_index) if (key := name_key(text_of(c))) in UNITS}
        numbers = []
        if column.role in ("due", "release"):
            cells = {without_minus(cell) or cell for cell in cells}
        for cell in cells:
            if is_moment and self._study_date(cell):
                self.has_dates = True
                units |= {"h"} if is_work else set()
            elif isinstance(cell, time | timedelta | date):
                units.add("h")
            elif isinstance(cell, str):
                for numeral, unit in (part for each in cell.split("|") for part in amount_in(each) or ()):
                    values = readings(numeral)
                    self.decimal_marks.update(values if len(values) == 1 else ())
                    numbers += list(values.values())[:1]
                    if unit and column.role in (*TIME_ROLES, *MOMENT_ROLES, *EDGE_ROLES):
                        units.add(column.unit or "h" if unit == CLOCK else unit)
                    if ":" in cell:
                        units.add("h")
            else:
                numbers.append(cell)
        if is_moment and any(numbers) and all(numbered_date(number) for number in numbers if number):
            self.numbered_columns.add((table.kind, column.index))

    def _study_date(self, cell: Cell) -> bool:
        if isinstance(cell, str) and (found := date_readings(cell)):
            self.date_orders.update(found if len(found) == 1 else ())
            return True
        return isinstance(cell, date)
