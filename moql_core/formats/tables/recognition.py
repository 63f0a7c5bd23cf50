"""Tells a table from the benchmark layouts, by content alone, and opens it."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from ...model.errors import InputError
from ..decoding import decode, decode_text
from .delimited import HEAD_LINES, is_markup, likeliest_separator, split_rows, text_grids
from .grid import Grid, text_of
from .vocabulary import headings_in
from .workbook import is_workbook, workbook_grids

_TAILLARD_HEADING = re.compile(r"^\W*(times\W*$|nb of jobs)", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r"[^\W\d_]")


def looks_like_table(data: bytes, encoding: str | None = None) -> bool:
    if is_workbook(data):
        return True
    try:
        text = decode_text(data, encoding)[:200_000]
    except InputError:
        return False
    if is_markup(text):
        return True
    head = "\n".join(line for line in text.splitlines()[:HEAD_LINES] if not line.startswith("# "))
    if _TAILLARD_HEADING.search(head):
        return False
    rows = [row for row in split_rows(head, likeliest_separator(head)) if any(row)]
    for index, row in enumerate(rows):
        below = rows[index + 1 :]
        # "jobs, machines" over a benchmark's first line is no table: the rows below it are wider.
        if headings_in(row) >= 2 and 2 * sum(sum(map(bool, r)) > sum(map(bool, row)) for r in below) <= len(below):
            return True
    # Under headings in another language, or none, a table still has rows of one width with words in them.
    width, alike = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
    full = [[text_of(cell) for cell in row] for row in rows if len(row) == width and sum(map(bool, row)) >= 3]
    headed = bool(full) and all(_WORD.search(cell) for cell in full[0] if cell)
    worded = sum(any(map(_WORD.search, row)) for row in full)
    return len(full) >= 2 and alike >= 0.7 * len(rows) and (headed or 2 * worded > len(rows))


def open_grids(data: bytes, encoding: str | None = None) -> list[Grid]:
    if is_workbook(data):
        return workbook_grids(data)
    text, notices, warnings = decode(data, encoding)
    return [replace(grid, notices=notices, warnings=(*warnings, *grid.warnings)) for grid in text_grids(text)]
