"""pandas DataFrames as sheets. Rows are numbered as in the frame's CSV file: the headings are row 1."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from numbers import Integral, Real
from typing import Any

from ....model.errors import InputError
from .delimited import MAX_COLUMNS, MAX_LINES
from .grid import Cell, Grid, text_of, tidy


def frame_grids(source: Any) -> list[Grid]:
    """Of a DataFrame, or of several by their sheets' names. Anything else gives none."""
    # Whoever holds a DataFrame has imported pandas, and nobody else should wait for it.
    pandas = sys.modules.get("pandas")
    sheets = source if isinstance(source, Mapping) else {"": source}
    if not (pandas and all(isinstance(frame, pandas.DataFrame) for frame in sheets.values())):
        return []
    return [Grid(tidy(str(name)), _rows(frame)) for name, frame in sheets.items()]


def _rows(frame: Any) -> list[list[Cell]]:
    if len(frame) > MAX_LINES or len(frame.columns) > MAX_COLUMNS:
        raise InputError(f"the table is past the limit of {MAX_LINES:,} rows, or of {MAX_COLUMNS:,} columns")
    levels = (frame.index.get_level_values(level) for level in range(frame.index.nlevels))
    # An index without a name that only numbers the rows is no part of the table.
    named = [(level.name, level) for level in levels if level.name is not None or level.dtype.kind not in "iu"]
    columns = [(heading, _cells(values)) for heading, values in [*named, *frame.items()]]
    rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    has_headings = list(frame.columns) != list(range(len(frame.columns)))
    return [[_heading(heading) for heading, _ in columns], *rows] if has_headings else rows


def _heading(label: Any) -> str:
    parts = label if isinstance(label, tuple) else [label]
    return tidy(" ".join(text_of(_cell(part)) for part in parts if part is not None))


def _cells(values: Any) -> list[Cell]:
    """pandas holds a date as its midnight, so a column of nothing but midnights is one of dates."""
    cells = ["" if missing else _cell(value) for value, missing in zip(values.array, values.isna(), strict=True)]
    if all(cell.time() == time() for cell in cells if isinstance(cell, datetime)):
        return [cell.date() if isinstance(cell, datetime) else cell for cell in cells]
    return cells


def _cell(value: Any) -> Cell:
    if isinstance(value, bool) or (isinstance(value, Integral) and abs(int(value)) >= 2**53):
        return str(value)
    if isinstance(value, Real):
        # By its text, so that a float32's 0.1 is 0.1.
        return float(value) if "/" in str(value) else float(str(value))
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.timetz())
    if isinstance(value, timedelta):
        return timedelta(seconds=value.total_seconds())
    if isinstance(value, list | tuple):
        return "|".join(text_of(_cell(each)) for each in value)
    return value if isinstance(value, date | time) else tidy(str(value))
