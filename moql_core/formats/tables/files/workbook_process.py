"""Run as a script: a workbook on standard input, its sheets or a refusal pickled on standard output.

Of the package it imports only the modules beside it, so that it starts at once.
"""

from __future__ import annotations

import io
import pickle
import sys
from contextlib import suppress
from datetime import date, datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import python_calamine as calamine

if TYPE_CHECKING:
    from . import workbook_details, workbook_strays
else:
    # Last on the path, so that the other modules here hide none of Python's own.
    sys.path.append(str(Path(__file__).parent))
    import workbook_details
    import workbook_strays

MAX_MEMORY_BYTES = 2**30
MAX_CELLS = 5_000_000

Rows = list[list[Any]]


def read_sheets(data: bytes) -> list[dict[str, Any]] | str:
    data, taken_out = workbook_strays.without_strays(data)
    workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    details = workbook_details.by_sheet(data)
    sheets, cells = [], 0
    for about in workbook.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        height, strays = _without_strays(sheet)
        width = sheet.end[1] + 1 if sheet.end else 0
        cells += height * width
        if cells > MAX_CELLS:
            return (
                f'sheet "{about.name}" reaches row {height:,} and column {width:,}, which takes the '
                f"workbook past the limit of {MAX_CELLS:,} cells; delete stray cells and unneeded sheets"
            )
        rows = [list(map(_plain, row)) for row in sheet.to_python(skip_empty_area=False, nrows=height)]
        found = details.get(about.name, workbook_details.Details())
        _restore(rows, found)
        for (top, left), (bottom, _) in (*(sheet.merged_cell_ranges or ()), *found.merged):
            for row in rows[top + 1 : bottom + 1]:
                if left < min(len(row), len(rows[top])):
                    row[left] = rows[top][left]
        sheets.append(
            {
                "name": about.name,
                "rows": rows,
                "hidden": about.visible != calamine.SheetVisibleEnum.Visible,
                "hidden_rows": sum(any(cell != "" for cell in rows[k]) for k in found.hidden_rows if k < len(rows)),
                "strays": strays + taken_out.get(about.name, []),
                "percentages": [place for place, code in found.formats.items() if "%" in code],
                "has_details": about.name in details,
            }
        )
    return sheets


def _without_strays(sheet: calamine.CalamineSheet) -> tuple[int, list[tuple[int, int]]]:
    """How many rows to read, and the places of the stray cells far below them that are still in the file."""
    last_row, _ = sheet.end or (-1, 0)
    if last_row < workbook_strays.GAP_ROWS or not sheet.start:
        return last_row + 1, []
    left = sheet.start[1]
    filled = [(index, row) for index, row in enumerate(sheet.iter_rows()) if row.count("") < len(row)]
    places = ((index, left + k) for index, row in reversed(filled) for k in reversed(range(len(row))) if row[k] != "")
    if not (strays := workbook_strays.strays_among(places)):
        return last_row + 1, []
    return max(index for index, _ in filled if index < strays[0][0]) + 1, strays


def _plain(cell: Any) -> Any:
    # Where dates count from 1904, a time of 24 hours or more arrives as a day early in that year.
    if isinstance(cell, date) and cell.year == 1904:
        return (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - datetime(1904, 1, 1)
    return str(cell) if isinstance(cell, bool) else cell


def _restore(rows: Rows, details: workbook_details.Details) -> None:
    for (row, column), text in details.texts.items():
        # The parser leaves out a last row or column that has no values.
        if row < len(rows) + workbook_strays.GAP_ROWS and column < workbook_details.MAX_COLUMNS:
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
    for (row, column), code in details.formats.items():
        cell = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
        if code.isdigit() and isinstance(cell, float | int) and cell % 1 == 0:
            rows[row][column] = f"{cell:0{len(code)}.0f}"
        elif ":" in code and type(cell) is date:
            rows[row][column] = datetime.combine(cell, time())


def main() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    try:
        result = read_sheets(sys.stdin.buffer.read())
    except calamine.PasswordError:
        result = "the workbook is protected by a password; save a copy without one"
    except calamine.CalamineError as error:
        if "limit exceeded" in str(error):
            sys.exit(1)
        result = f"the file is damaged, or is no xlsx, xls or ods workbook ({str(error)[:100]})"
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    main()
