"""Asks about each unread sheet that could change the plan, and offers the kinds of table that it could be."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ...files.grid import Grid, name_key
from ...layout.asides import CODE, LABEL, LOGGED, MONEY, REMARK, aside_of
from ...layout.headings import find_table
from ...layout.rows import Row
from ...layout.sheets import SHEET_ANSWERS, missing_roles, sheet_answer, table_as
from ...layout.table import IGNORE, Column, SheetTable
from ...report import quoted
from ...vocabulary import (
    CHANGEOVERS,
    DOWNTIME,
    HOLIDAYS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    OVERTIME,
    PINS,
    PLAN,
    RESOURCES,
    SHIFTS,
    heading_of,
    is_overtime_sheet,
    sheet_kind,
)
from ..cells import CellReader
from .contents import Content, ShopNames, cells_of, could_matter

_KINDS = {
    Content.DATES: (HOLIDAYS, DOWNTIME, OVERTIME, PLAN),
    Content.TIMES: (SHIFTS,),
    Content.MACHINES: (DOWNTIME, MACHINES),
    Content.RESOURCES: (RESOURCES, DOWNTIME),
    Content.FAMILIES: (CHANGEOVERS,),
    Content.LINKS: (ORDERS, PINS),
    Content.ZONES: (PLAN,),
    Content.UNITS: (PLAN,),
}
_ROWS_JUDGED = 400


def ask_about_sheets(unused: Iterable[Grid], names: ShopNames, cells: CellReader) -> None:
    findings, options = cells.findings, cells.options
    ignored = {name_key(key.rpartition("!")[2]) for key, role in options.columns.items() if role == IGNORE}
    for whole in unused:
        grid, answer = replace(whole, rows=whole.rows[:_ROWS_JUDGED]), sheet_answer(whole, options)
        table = find_table(grid, OPERATIONS, options.columns)
        if answer and answer != IGNORE:
            findings.fault("it cannot be joined to the other sheets of orders; merge them", table.place())
        # Another sheet of operations has been chosen over this one.
        is_rival = not missing_roles(table) and not table.has("start") and sheet_kind(grid.name) != PINS
        if answer or grid.hidden or is_rival or aside_of(grid.name) in (MONEY, REMARK, LOGGED):
            continue
        if table.heading_row >= 0 and _has_values_in_headings(table, names):
            table = replace(table, first_row=table.heading_row)
        if held := _held(table, names, ignored):
            content, (row, text, column) = next(iter(held.items()))
            cause = could_matter(f"Sheet {quoted(grid.name)}", content.value, text)
            kinds = _kinds(grid, held, cells)
            choices = [f"{grid.name}={kind}" for kind in (*kinds, IGNORE)]
            findings.ask(cause, table.place(row.index, column), "sheets", choices)


def _has_values_in_headings(table: SheetTable, names: ShopNames) -> bool:
    """A bare list has no headings."""
    first = Row(table, table.heading_row, {})
    return any(
        names.contents([(first, column.heading)]).keys() & {Content.DATES, Content.MACHINES}
        for column in table.columns[:1]
    )


def _held(table: SheetTable, names: ShopNames, ignored: set[str]) -> dict[Content, tuple[Row, str, Column]]:
    """Names count only by themselves, or with something that is said of them: prices by machine change no plan."""
    bare = replace(table, columns=tuple(replace(column, role="") for column in table.columns))
    held, has_values, has_asides = dict[Content, tuple[Row, str, Column]](), False, False
    for column in bare.columns:
        cells, aside = cells_of(bare, column, set()), aside_of(column.heading)
        found = {} if name_key(column.heading) in ignored else names.contents(cells)
        is_name = aside in (CODE, LABEL) or heading_of(column.heading, OPERATIONS).role in ("job", "machine")
        if cells and all(text.isdecimal() for _, text in cells) and not is_name:
            found = {content: cell for content, cell in found.items() if content == Content.NUMBERS}
        if aside and aside not in (CODE, LABEL):
            has_asides |= aside != REMARK
            continue
        found = {content: cell for content, cell in found.items() if not (is_name and content == Content.NUMBERS)}
        has_values |= bool(found.keys() - held.keys() - {Content.LINKS, Content.MACHINES}) or (
            Content.LINKS in found and bool(held)
        )
        held = {content: (*cell, column) for content, cell in found.items()} | held
    telling = [content for content in _KINDS if content in held]
    if not has_values:
        telling = [
            content
            for content in telling
            if content == Content.MACHINES and not has_asides and Content.LINKS not in held
        ]
    return {content: held[content] for content in telling}


def _kinds(grid: Grid, held: Iterable[Content], cells: CellReader) -> list[str]:
    """Those under which most of its columns are read come first."""
    if is_overtime_sheet(grid.name) or sheet_kind(grid.name):
        return [(sheet_kind(grid.name) or OVERTIME).lower()] if sheet_kind(grid.name) in ("", PINS, PLAN) else []
    hinted = [kind for content in held for kind in _KINDS[content]]
    merits = {}
    for answer, kind in SHEET_ANSWERS.items():
        table = table_as(grid, kind, cells.options.columns)
        is_whole = not missing_roles(table) and (kind in hinted or (kind in (PLAN, SHIFTS, PINS) and not table.all("")))
        if kind in hinted or is_whole:
            merits[answer] = not is_whole, len(table.all("")), hinted.index(kind) if kind in hinted else len(hinted)
    ranked = sorted(merits, key=merits.__getitem__)
    return [
        answer for answer in ranked if not merits[answer][0] or (answer, hinted.count(DOWNTIME)) == ("downtime", 2)
    ] or ranked
