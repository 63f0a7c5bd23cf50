"""Finds a sheet's headings, below any titles and on one row or two, and what each says."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest

from ..files.delimited import HEAD_LINES, MAX_COLUMNS
from ..files.grid import Grid, column_letter, name_key, text_of
from ..values.numbers import BARE_NUMBER
from ..vocabulary import (
    HOLIDAYS,
    MOMENT_ROLES,
    OPERATIONS,
    ORDERS,
    ROLES,
    ROUTINGS,
    TIME_ROLES,
    UNITS,
    WHOLE_LOT,
    Heading,
    heading_of,
    words_of,
)
from .roles import settle_roles
from .rule_columns import may_hold_a_rule
from .table import CHOSEN, IGNORE, Column, SheetTable


def split_role(role: str) -> tuple[str, str]:
    """A role as the user gives it, such as "setup (min)", as role and unit."""
    words = words_of(role)
    if len(words) > 1 and words[-1] in UNITS and words != ["day", "hours"]:
        return " ".join(words[:-1]), UNITS[words[-1]]
    return " ".join(words), ""


def find_table(grid: Grid, kind: str, mapping: Mapping[str, str]) -> SheetTable:
    """Read a grid as a table of that kind, as far as its headings and the user's `mapping` allow."""
    chosen = _mapping_for(kind, mapping)
    head = [[text_of(cell) for cell in row[:MAX_COLUMNS]] for row in grid.rows[:HEAD_LINES]]
    top, headings = _heading_row(head, kind, chosen)
    first_row = top + 1
    if top >= 0 and first_row < len(head) and _is_unit_row(head[first_row], headings, kind):
        pairs = zip_longest(headings, head[first_row], fillvalue="")
        headings = [f"{h} ({unit.strip('()[]')})" if _unit_in(unit) and not _unit_in(h) else h for h, unit in pairs]
        first_row += 1
    used = {
        k for row in grid.rows[first_row:] for k in range(len(headings), min(len(row), MAX_COLUMNS)) if row[k] != ""
    }
    table = SheetTable(grid, kind, first_row, (), heading_row=top)
    columns, seen = [], set()
    for index in (*range(len(headings)), *sorted(used)):
        text = headings[index] if index < len(headings) else ""
        if text or next(table.cells(index), "") != "":
            letter = column_letter(index)
            heading = letter if not text else f"{text} [{letter}]" if name_key(text) in seen else text
            seen.add(name_key(heading))
            columns.append(_column(index, heading, heading_of(text, kind), chosen))
    return settle_roles(replace(table, columns=tuple(columns)))


def _mapping_for(kind: str, mapping: Mapping[str, str]) -> dict[str, str]:
    """Keys that name this kind of sheet win over bare ones, which apply to operations, routings and orders."""
    bare, own = {}, {}
    for key, role in mapping.items():
        prefix, mark, heading = key.partition("!")
        if split_role(role)[0] in (*ROLES[kind], IGNORE):
            if mark and prefix.casefold() == kind.casefold():
                own[name_key(heading)] = role
            elif kind in (OPERATIONS, ROUTINGS, ORDERS):
                bare[name_key(key)] = role
    return bare | own


def _column(index: int, heading: str, said: Heading, chosen: Mapping[str, str]) -> Column:
    role, unit = split_role(chosen.get(name_key(heading), ""))
    # To show a due date or a family on the floor must not take it out of the plan.
    has_role = said.role and not (said.role == "part" and said.rank > 3)
    is_shown = role == "detail" and bool(has_role or may_hold_a_rule(heading))
    if name_key(heading) not in chosen or is_shown:
        return Column(index, heading, said.role, said.unit, said.number, said.rank, said.pieces, is_shown=is_shown)
    words = words_of(heading)
    stated = next(
        (UNITS[word] for word in reversed(words) if word in UNITS and (len(word) > 2 or word != words[0])), ""
    )
    unit = "" if role == IGNORE else unit or said.unit or stated
    pieces = 0 if said.pieces == WHOLE_LOT else said.pieces
    return Column(index, heading, "" if role == IGNORE else role, unit, said.number, CHOSEN, pieces)


def _heading_row(head: list[list[str]], kind: str, chosen: Mapping[str, str]) -> tuple[int, list[str]]:
    """The row that names the most roles, alone or joined to the row above; -1 if the sheet has no headings."""

    def score(row: list[str]) -> int:
        roles = {chosen.get(name_key(cell)) or heading_of(cell, kind).role for cell in row if cell}
        return len(roles - {"", IGNORE})

    def is_wording(row: list[str]) -> bool:
        return not any(map(BARE_NUMBER.fullmatch, row))

    best = 0, -1, list[str]()
    for index, row in enumerate(head):
        if score(row) > best[0]:
            best = score(row), index, row
        if index and index - 1 <= best[1] and sum(map(bool, row)) > 1 and is_wording(row):
            joined = _joined(head[index - 1], row, kind)
            if score(joined) > best[0] or (best[1] == index and score(joined) == best[0]):
                best = score(joined), index, joined
    width = max((sum(map(bool, row)) for row in head), default=0)
    if best[0] >= 2 or (best[0] and is_wording(best[2]) and 2 * sum(map(bool, best[2])) >= width):
        return best[1:]
    for index, row in enumerate(head):
        if 2 * sum(map(bool, row)) > width:
            has_headings = is_wording(row) and kind in (OPERATIONS, ROUTINGS, ORDERS)
            has_headings |= kind == HOLIDAYS and not re.search(r"\d", "".join(row))
            return (index, row) if has_headings else (index - 1, [])
    return -1, []


def _joined(above: list[str], row: list[str], kind: str) -> list[str]:
    """Headings on two rows: "Setup" over "time", or "Operation 2" over both "Machine" and "Time"."""
    if sum(map(bool, above)) < 2:
        return row
    joined, group = [], ""
    for upper, lower in zip_longest(above, row, fillvalue=""):
        group = upper or group
        both, alone = heading_of(f"{group} {lower}", kind), heading_of(lower, kind)
        if not lower:
            joined.append(upper)
        elif both.role and group != lower and (both.number is not None or (upper and both != alone) or not alone.role):
            joined.append(f"{group} {lower}")
        else:
            joined.append(lower)
    return joined


def _unit_in(text: str) -> bool:
    return any(word in UNITS for word in words_of(text))


def _is_unit_row(row: list[str], headings: list[str], kind: str) -> bool:
    """A job or machine may be called H, so a unit only counts below the heading of a time."""
    timed = (heading_of(heading, kind).role in (*TIME_ROLES, *MOMENT_ROLES) for heading in headings)
    has_unit = any(is_time and _unit_in(cell) for is_time, cell in zip(timed, row, strict=False))
    return has_unit and not any(re.search(r"\d", cell) for cell in row)
