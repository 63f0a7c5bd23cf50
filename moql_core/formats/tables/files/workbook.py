"""Opens xlsx, xls and ods files, within limits on size, memory and time."""

from __future__ import annotations

import io
import pickle
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

from ....model.errors import InputError
from ...archives import ZIP, ZIP_ERRORS
from ..values.spreads import spread_text
from ..vocabulary import PLAN, heading_of
from .delimited import HEAD_LINES
from .grid import Cell, Grid, column_letter, tidy

MAX_UNPACKED_BYTES = 100_000_000
MAX_SECONDS = 60
# A class that uploads at once must not start thirty parsers.
_READERS = threading.BoundedSemaphore(2)
_OLE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLE))


def workbook_grids(data: bytes) -> list[Grid]:
    if data.startswith(ZIP):
        _check_archive(data)
    # A small file can make the native parser ask for gigabytes, which ends its process: so it gets one of its own.
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))]
    try:
        with _READERS:
            done = subprocess.run(command, input=data, capture_output=True, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"opening the workbook took longer than the limit of {MAX_SECONDS} s") from None
    except OSError as error:
        raise InputError(f"the workbook reader could not be started: {error}") from None
    if done.returncode:
        raise InputError("the workbook is damaged, or has cells so far out that it is past the limit on memory")
    sheets = pickle.loads(done.stdout)
    if isinstance(sheets, str):
        raise InputError(sheets)
    return [_grid(**sheet) for sheet in sheets]


def _grid(
    name: str,
    rows: list[list[Cell]],
    hidden: bool,
    hidden_rows: int,
    strays: list[tuple[int, int]],
    percentages: list[tuple[int, int]],
    has_details: bool,
) -> Grid:
    warnings = []
    if strays:
        cells = " and ".join(f"{column_letter(column)}{row + 1}" for row, column in strays)
        warnings.append(f'What stands in {cells} of sheet "{tidy(name)}", far below the rest, was not read.')
    if not has_details:
        warnings.append(
            "Hidden rows and formulas' errors cannot be told in this workbook, and are read as plain rows and empty "
            "cells; save it as xlsx to have them checked."
        )
    rows = [[cell and tidy(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    _sign_spreads(rows, percentages)
    return Grid(tidy(name), rows, hidden=hidden, hidden_rows=hidden_rows, warnings=tuple(warnings))


def _sign_spreads(rows: list[list[Cell]], percentages: list[tuple[int, int]]) -> None:
    """A spread that is shown as 100% must not pass for a bare 1. Its heading stands above it, or on its left."""
    labels = {
        (index, column)
        for index, row in enumerate(rows[:HEAD_LINES] if percentages else ())
        for column, cell in enumerate(row)
        if cell and isinstance(cell, str) and heading_of(cell, PLAN).role == "spread"
    }
    headed = {column for _, column in labels}
    for index, column in percentages:
        cell = rows[index][column] if index < len(rows) and column < len(rows[index]) else ""
        if isinstance(cell, float | int) and (column in headed or (index, column - 1) in labels):
            rows[index][column] = spread_text(cell)


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            # Testing the checksums also exposes an entry that is larger than it claims.
            damaged = size <= MAX_UNPACKED_BYTES and archive.testzip() is not None
    except ZIP_ERRORS:
        size, damaged = 0, True
    if damaged:
        raise InputError("the workbook or archive is damaged or incomplete; save or copy it again")
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 10**6
        raise InputError(f"the workbook unpacks to {size / 10**6:,.0f} MB, past the limit of {limit} MB")
