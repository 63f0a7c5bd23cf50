"""Which files a command may replace. One that holds a shop needs --force, unless MOQL wrote it for the same purpose.

Outputs are known by what they hold, since those of earlier versions bear no mark.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

import click

from ..formats.benchmark import bundled
from ..formats.decoding import MAX_FILE_BYTES
from ..formats.runfile.run_file import looks_like_run_file
from ..formats.saving import check_writable
from ..model.errors import InputError
from ..model.objectives import OBJECTIVES

force_flag = click.option("--force", is_flag=True, help="Write over a file even if it holds a shop.")

HAND_IN_CHART, BUDGET_CHART = "moql-hand-ins", "moql-budgets"
_STUDY_HEADINGS = (
    ["Instance", "Size", "Method"],
    ["Size", "Instances", "Method"],
    ["Method", "Against", "Metric"],
    ["Method", "Runs"],
    *(["Instance", objective.short_label, "Which is"] for objective in OBJECTIVES.values()),
    ["Instance", "Method"],
)


def check_output(path: Path, is_own: Callable[[bytes], bool], force: bool) -> None:
    """Call it before the work. `is_own` tells an earlier output of the kind that is about to be written."""
    check_writable(path)
    if not path.is_file():
        return
    if _is_store(path):
        raise InputError("this is the store itself, and would be overwritten", str(path))
    if not force and (reason := _reason_to_keep(path, is_own)):
        raise InputError(f"{reason}, and would be overwritten; choose another name, or add --force", str(path))


def _is_store(path: Path) -> bool:
    from ..runs.storage.store import Store

    store = Store().database.path
    try:
        return path.samefile(store)
    except OSError:
        return False


def _reason_to_keep(path: Path, is_own: Callable[[bytes], bool]) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        return f"this file cannot be read ({error.strerror}), so it may hold a shop"
    if is_own(data):
        return ""
    if len(data) > MAX_FILE_BYTES:
        return "this file is too large to read, so it may hold a shop"
    if looks_like_run_file(data):
        return "this is a run file"
    return _sign_of_a_shop(data, path.name)


def _sign_of_a_shop(data: bytes, name: str) -> str:
    """A shop with an open question or a faulty cell is the user's work all the same."""
    from ..formats.reading import read_bytes
    from ..formats.tables import looks_like_table

    try:
        read_bytes(data, name)
    except InputError as error:
        # The reader tries any web page as a table, so a page counts only if the reader got as far as a cell.
        is_table = looks_like_table(data) and not data.lstrip().startswith(b"<")
        read_in_part = any(fault.option or fault.place for fault in error.faults)
        return "this file may hold a shop" if is_table or read_in_part else ""
    return "this file holds a shop"


def is_bundled_instance(data: bytes) -> bool:
    paths = (bundled.path_of(entry.name) for entry in bundled.entries())
    return any(path.stat().st_size == len(data) and path.read_bytes() == data for path in paths)


def is_plan_workbook(data: bytes) -> bool:
    """Not if someone has added a sheet, which may be the shop's."""
    from ..formats.tables.files.workbook import is_workbook, workbook_grids
    from ..reports.workbook import FIXED_SHEETS

    try:
        sheets = workbook_grids(data) if is_workbook(data) else []
    except InputError:
        return False
    titles = {sheet.name: str(sheet.rows[0][0]) for sheet in sheets if sheet.rows and sheet.rows[0]}
    return titles.get("Summary", "").startswith("Production plan:") and all(
        name in FIXED_SHEETS or title.startswith("Dispatch list:") for name, title in titles.items()
    )


def is_report(data: bytes) -> bool:
    return data.startswith(b"<!DOCTYPE html>") and b"default-src 'none'; style-src 'unsafe-inline'" in data[:1000]


def is_dispatch_csv(data: bytes) -> bool:
    headings = _headings(data)
    return headings[:4] == ["Machine", "No.", "Order", "Step"] and "Goes to" in headings


def is_change_list(data: bytes) -> bool:
    from ..formats.tables.files.workbook import is_workbook, workbook_grids
    from ..reports.changes import TITLE

    if not is_workbook(data):
        return is_report(data) or _headings(data)[:5] == ["Machine", "Order", "Step", "Change", "Comes after"]
    try:
        return [str(sheet.rows[0][0]).startswith(TITLE) for sheet in workbook_grids(data)] == [True]
    except (InputError, IndexError):
        return False


def is_hand_in_table(data: bytes) -> bool:
    return _headings(data)[:2] == ["Hand-in", "Verdict"]


def is_hand_in_chart(data: bytes) -> bool:
    return _is_chart(data, HAND_IN_CHART)


def is_budget_chart(data: bytes) -> bool:
    return _is_chart(data, BUDGET_CHART)


def _is_chart(data: bytes, chart_id: str) -> bool:
    return data.lstrip().startswith(b"<") and f'<div id="{chart_id}"'.encode() in data


def is_study_table(data: bytes) -> bool:
    headings = [heading for heading in _headings(data) if heading != "Budget"]
    return any(headings[: len(first)] == first for first in _STUDY_HEADINGS)


def _headings(data: bytes) -> list[str]:
    """Of a CSV file, also after a spreadsheet program has saved it with its own separator and quotes."""
    line = data[:2000].decode("utf-8-sig", "replace").partition("\n")[0]
    return [heading.strip('"\r') for heading in re.split("[,;\t]", line)]
