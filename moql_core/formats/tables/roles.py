"""Settles the columns' roles where headings compete, or where the cells say more than the heading."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from .grid import name_key, text_of
from .numbers import BARE_NUMBER
from .table import Column, Table
from .vocabulary import (
    OPERATIONS,
    ROLES,
    ROUTINGS,
    TICK_HEADINGS,
    TICKS,
    UNITS,
)


def settle_roles(table: Table) -> Table:
    return _with_unit_columns(_settled(_by_content(table)))


def _by_content(table: Table) -> Table:
    """Headings that mean something else in the light of their neighbours and their cells."""
    if table.kind not in (OPERATIONS, ROUTINGS):
        return table
    roles = {}
    numbered = [column for column in table.all("step") if column.number is not None and not column.chosen]
    if len(numbered) > 1:  # "Step 1, Time 1, Step 2, Time 2"
        roles = {column: "description" if table.has("machine") else "machine" for column in numbered}
    machines = [column for column in table.all("machine") if column.number is not None and not column.chosen]
    if len(machines) > 1 and not table.has("duration", "run time"):  # "M1, M2, M3" over times
        roles = {
            c: "" for c in machines if all(BARE_NUMBER.fullmatch(text_of(x)) or x == "-" for x in table.cells(c.index))
        }
    for column in () if table.has("status") or table.kind == ROUTINGS else table.columns:
        is_tick = not column.chosen and name_key(column.heading).rstrip("?") in TICK_HEADINGS
        if is_tick and all(name_key(text_of(cell)) in TICKS for cell in table.cells(column.index)):
            roles[column] = "status"
    return replace(table, columns=tuple(replace(c, role=roles.get(c, c.role)) for c in table.columns))


def _settled(table: Table) -> Table:
    """Leave each role to its surest column; in a table with a row per job, to one column for each step."""
    repeated = {"unit", "alternative"}
    if _has_steps_across(table):
        repeated |= {"machine", "duration", "setup", "run time", "wait", "status", "remaining", "description"}
    roles: dict[int, str] = {}
    rivals = []
    for role in ROLES[table.kind]:
        claims = table.all(role)
        if role in repeated or len(claims) < 2:
            continue
        claims = [c for c in claims if c.chosen or next(table.cells(c.index), "") != ""] or claims
        surest = [c for c in claims if c.rank == min(claim.rank for claim in claims)]
        roles |= {c.index: "" for c in table.all(role) if c != surest[0]}
        differ = len({tuple(table.cells(c.index)) for c in surest}) > 1
        if differ and role not in ("description", "part"):
            rivals.append(tuple(surest))
    roles |= _second_meanings(table, roles)
    columns = tuple(replace(c, role=roles.get(c.index, c.role)) for c in table.columns)
    return replace(table, columns=columns, rivals=tuple(r for r in rivals if not any(roles.get(c.index) for c in r)))


def _has_steps_across(table: Table) -> bool:
    machines = table.all("machine")
    times = max((table.all(role) for role in ("duration", "run time")), key=len)
    if sum(column.number is not None for column in times) > 1 and any(c.number is not None for c in machines):
        return True
    return 1 < len(machines) <= len(times) and len({c.rank for c in machines if not c.chosen}) <= 1


def _second_meanings(table: Table, roles: Mapping[int, str]) -> dict[int, str]:
    """What the cells say against the heading: "Operation" may hold words, and "Order" the order of steps."""
    if table.kind not in (OPERATIONS, ROUTINGS):
        return {}

    def numbered(column: Column) -> bool:
        cells = [text_of(cell) for cell in table.cells(column.index)]
        return 2 * sum(bool(re.match(r"\D{0,5}\d", cell)) for cell in cells) > len(cells)

    changed = {}
    steps = table.all("step")
    counted = [c for c in steps if c.chosen or numbered(c)]
    worded = [c for c in steps if c not in counted and next(table.cells(c.index), "") != ""]
    if counted and all(roles.get(c.index) == "" for c in counted):
        changed = {c.index: "" for c in steps} | {min(counted, key=lambda c: c.rank).index: "step"}
    if not counted:
        for column in table.columns:
            spare = roles.get(column.index, column.role) == "" and not column.chosen
            if spare and name_key(column.heading) in ("order", "orden") and _counts_steps(table, column):
                changed = {c.index: "" for c in steps} | {column.index: "step"}
    if worded and (counted or changed) and not table.has("description"):
        changed[worded[0].index] = "description"
    return changed


def _counts_steps(table: Table, column: Column) -> bool:
    values = {text_of(cell) for cell in table.cells(column.index)}
    return all(value.isdecimal() for value in values) and ({"1", "2"} <= values or {"10", "20"} <= values)


def _with_unit_columns(table: Table) -> Table:
    """A column of units serves the time on its left; if it is the only one, all work times without a unit."""
    units = []
    for column in table.all("unit"):
        cells = list(table.cells(column.index))
        if column.chosen or 2 * sum(name_key(text_of(cell)) in UNITS for cell in cells) > len(cells):
            units.append(column.index)
    columns = []
    for column in table.columns:
        if column.role == "unit" and column.index not in units and table.kind in (OPERATIONS, ROUTINGS):
            column = replace(column, role="")
        elif column.role in ("duration", "setup", "run time", "remaining", "wait") and not column.unit:
            beside = column.index + 1 if column.index + 1 in units else None
            column = replace(column, unit_index=units[0] if len(units) == 1 else beside)
        columns.append(column)
    return replace(table, columns=tuple(columns))
