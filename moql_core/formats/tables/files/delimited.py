"""Tables in text: CSV with any usual separator, and the HTML or XML that some systems export under the name .xls."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser

from ....model.errors import InputError
from ..vocabulary import headings_in
from .grid import Cell, Grid, tidy

SEPARATORS = "\t;,|"
HEAD_LINES = 60
MAX_COLUMNS = 2_000
MAX_LINES = 400_000
_ROWS_COMPARED = 6
_NOT_DISPLAYED = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_MARKUP = re.compile(r"\s*<.{0,20000}?<(?:\w+:)?table\b", re.IGNORECASE | re.DOTALL)
# The guard that keeps a spreadsheet from running text as a formula, and the formula that keeps leading zeros.
_GUARDED = re.compile(r"""'(?='*[=+\-@]|0\d)(.*)|="([^"]*)"$""")


def is_markup(text: str) -> bool:
    return bool(_MARKUP.match(text))


def text_grids(text: str) -> list[Grid]:
    if is_markup(text):
        parser = _TableParser()
        try:
            parser.feed(text)
        except AssertionError as error:  # How the parser refuses an unknown declaration.
            raise InputError(f"the HTML or XML table is damaged: {error}") from None
        if parser.in_table:
            raise InputError("the HTML or XML table never ends: the file is cut off")
        return parser.grids
    separator = likeliest_separator(text)
    # A spreadsheet may save a million rows of bare separators below the data.
    end = text.find("\n", len(text.rstrip(f" \n{separator}")))
    text = text[: end + 1] if end >= 0 else text
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the table is past the limit of {MAX_LINES:,} lines")
    rows = split_rows(text, separator, strict=True)
    return [Grid("", rows, separator, warnings=() if text.endswith("\n") else _cut_off_warnings(rows))]


def _cut_off_warnings(rows: list[list[Cell]]) -> tuple[str, ...]:
    """For a file whose last line has no end."""
    widths = {len(row) for row in rows[-_ROWS_COMPARED:-1] if row}
    if len(widths) == 1 and len(rows[-1]) < min(widths):
        return (f"The last row, {len(rows)}, has fewer cells than those above it: the file may be cut off.",)
    return ()


def likeliest_separator(text: str) -> str:
    """The one that gives the most known headings, and then the most rows of equal width."""
    if stated := re.match(r'"?sep=([^\n"])"?\s*\n', text):
        return stated[1]
    head = "\n".join(text[:200_000].split("\n")[:HEAD_LINES])

    def score(separator: str) -> tuple[int, int]:
        rows = [row for row in split_rows(head, separator) if len(row) > 1]
        return max(map(headings_in, rows), default=0), max(Counter(map(len, rows)).values(), default=0)

    return max(SEPARATORS, key=score)


def split_rows(text: str, separator: str, strict: bool = False) -> list[list[Cell]]:
    """With `strict`, a quotation mark that swallows the rows after it is a fault."""
    rows: list[list[Cell]] = []
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    widest = 0
    try:
        for row in reader:
            widest = max(widest, len(row))
            if strict and reader.line_num > len(rows) + 1 and any(_swallows(c, separator, widest) for c in row):
                raise csv.Error
            rows.append([cell and _unguarded(tidy(cell)) for cell in row])
    except csv.Error:
        if strict:
            raise InputError("a quotation mark opens here and is never closed", f"row {len(rows) + 1}") from None
    return rows


def _swallows(cell: str, separator: str, width: int) -> bool:
    _, _, later_lines = cell.partition("\n")
    return any(line.count(separator) >= max(2, width - 1) for line in later_lines.split("\n"))


def _unguarded(text: str) -> str:
    match = text.startswith(("'", "=")) and _GUARDED.match(text)
    return match[1] or match[2] or "" if match else text


class _TableParser(HTMLParser):
    """HTML tables, and the worksheets of Excel 2003's XML."""

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self.in_table = False
        self._name = ""
        self._text: list[str] | None = None
        self._across = self._down = 1
        self._merged: dict[int, tuple[int, str]] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {name.rpartition(":")[2]: value or "" for name, value in attrs}

        def number(name: str) -> int:
            return int(given[name]) if re.fullmatch("[0-9]{1,4}", given.get(name, "")) else 0

        if tag == "worksheet":
            self._name = given.get("name", "")
        elif tag == "table":
            self._close_cell()
            self.grids.append(Grid(tidy(self._name) or f"Table {len(self.grids) + 1}", []))
            self._merged, self.in_table = {}, True
        elif tag in ("tr", "row") and self.grids:
            self._close_cell()
            grid = self.grids[-1]
            grid.rows.append([])
            if given.get("hidden", "0") != "0" or _NOT_DISPLAYED.search(given.get("style", "")):
                self.grids[-1] = replace(grid, hidden_rows=grid.hidden_rows + 1)
        elif tag in ("td", "th", "cell") and self.grids and self.grids[-1].rows:
            self._close_cell()
            self._pad(number("index") - 1)
            self._text = []
            self._across = max(number("colspan"), number("mergeacross") + 1)
            self._down = max(number("rowspan"), number("mergedown") + 1)
        elif tag == "comment":
            self._close_cell()
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("td", "th", "cell", "tr", "table"):
            self._close_cell()
        if tag in ("table", "body", "html"):
            self.in_table = False

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def _pad(self, width: int) -> None:
        """Fill the row up to `width`, and past any cell that is merged down from above."""
        rows = self.grids[-1].rows
        while True:
            last_row, text = self._merged.get(len(rows[-1]), (0, ""))
            if last_row < len(rows) and len(rows[-1]) >= min(width, 256):
                return
            rows[-1].append(text if last_row >= len(rows) else "")

    def _close_cell(self) -> None:
        if self._text is not None:
            rows, text = self.grids[-1].rows, tidy("".join(self._text))
            self._merged[len(rows[-1])] = len(rows) + self._down - 1, text
            rows[-1].append(text)
            self._pad(len(rows[-1]) + self._across - 1)
            self._text = None
