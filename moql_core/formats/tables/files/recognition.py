"""Tells a table from the benchmark layouts, by content alone, and opens it."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from ....model.errors import InputError
from ...archives import is_archive, unpacked
from ...decoding import decode, decode_text
from ...runfile.run_file import looks_like_run_file
from ..vocabulary import headings_in
from .delimited import HEAD_LINES, is_markup, likeliest_separator, split_rows, text_grids
from .grid import Grid, text_of
from .json_tables import is_json, json_grid
from .workbook import is_workbook, workbook_grids

_TAILLARD_HEADING = re.compile(r"^\W*(times\W*$|nb of jobs|number of jobs.* seed)", re.IGNORECASE | re.MULTILINE)
_SPACED_NUMBERS = re.compile(r"[0-9.]++(?: [0-9.]++)++")
_WORD = re.compile(r"[^\W\d_]")


def looks_like_table(data: bytes, encoding: str | None = None) -> bool:
    try:
        data, _ = unpacked(data)
        if is_archive(data) or looks_like_run_file(data):
            return False
        if is_workbook(data):
            return True
        text = decode_text(data, encoding)[:200_000]
    except InputError:
        return False
    if is_markup(text) or is_json(text):
        return True
    head = "\n".join(line for line in text.split("\n")[:HEAD_LINES] if not line.startswith("# "))
    if _TAILLARD_HEADING.search(head):
        return False
    rows = [row for row in split_rows(head, likeliest_separator(head)) if any(row)]
    # Headings may be set apart by tabs, over a benchmark's numbers that are set apart by spaces.
    if 2 * sum(len(row) == 1 and bool(_SPACED_NUMBERS.fullmatch(text_of(row[0]))) for row in rows) >= len(rows):
        return False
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
    data, _ = unpacked(data)
    if is_workbook(data):
        return workbook_grids(data)
    text, notices, warnings, likely = decode(data, encoding)
    grids = [json_grid(text)] if is_json(text) else text_grids(text)
    return [replace(g, notices=notices, warnings=(*warnings, *g.warnings), likely_encodings=likely) for g in grids]
