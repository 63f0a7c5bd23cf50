"""Decides what each sheet of a workbook is."""

from __future__ import annotations

from dataclasses import replace

from ...model.errors import InputError
from .grid import Grid, name_key, text_of
from .headings import find_table, split_role
from .machine_sheet import keyed_as_used
from .options import TableOptions
from .report import Findings, listed, quoted
from .table import IGNORE, Table
from .vocabulary import (
    DOWNTIME,
    HOLIDAYS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    PLAN,
    ROLES,
    ROUTINGS,
    SHIFTS,
    heading_of,
    sheet_kind,
)

WORK_ROLES = ("duration", "run time", "rate")
_REQUIRED = {
    OPERATIONS: (("job", "part"), ("machine",), WORK_ROLES),
    ROUTINGS: (("part",), ("machine",), WORK_ROLES),
    ORDERS: (("job", "part"),),
    MACHINES: (("machine",),),
    DOWNTIME: (("machine",), ("from", "date"), ("to", "duration", "date")),
    SHIFTS: (("days",), ("from",), ("to",)),
    HOLIDAYS: (("date",),),
    PLAN: (tuple(ROLES[PLAN]),),
}
_SIDE_KINDS = (DOWNTIME, SHIFTS, MACHINES, HOLIDAYS, PLAN)


def missing_roles(table: Table) -> list[str]:
    return [roles[0] for roles in _REQUIRED[table.kind] if not table.has(*roles)]


def find_tables(grids: list[Grid], options: TableOptions, findings: Findings) -> dict[str, Table]:
    """The tables by kind, operations or routings first. A sheet's name counts first, and then its headings."""
    _check_roles(options, findings)
    grids = [grid for grid in grids if any(cell != "" for row in grid.rows for cell in row)]
    if not grids:
        raise InputError("the file is empty")
    grids = [grid for grid in grids if name_key(grid.name) != "readme"] or grids
    main = _main_table(grids, options, findings)
    others = [grid for grid in grids if grid is not main.grid]
    tables: dict[str, Table] = {}
    for grid in sorted(others, key=lambda grid: (not sheet_kind(grid.name), grid.hidden)):
        table = _side_table(grid, main, options)
        if table is None or (table.kind in tables and (grid.hidden or not sheet_kind(grid.name))):
            findings.notice("Sheets not used", quoted(grid.name))
        elif table.kind in tables:
            first = quoted(tables[table.kind].grid.name)
            findings.fault(f"sheet {first} holds the {table.kind.lower()} too; merge them or rename one", table.place())
        else:
            tables[table.kind] = table
    if ORDERS in tables and not main.has("job"):
        main = find_table(main.grid, ROUTINGS, options.columns)
    if MACHINES in tables:
        tables[MACHINES] = keyed_as_used(tables[MACHINES], main)
    tables = {main.kind: main} | {kind: tables[kind] for kind in ROLES if kind in tables}
    _check_headings(tables, options, findings)
    return tables


def _main_table(grids: list[Grid], options: TableOptions, findings: Findings) -> Table:
    if options.sheet is not None and grids[0].name:
        named = [grid for grid in grids if name_key(grid.name) == name_key(options.sheet)]
        if not named:
            cause = f"there is no sheet {quoted(options.sheet)} with anything in it."
            findings.ask(cause, "", "sheet", [grid.name for grid in grids])
        grids = named or grids

    def merit(table: Table) -> tuple[bool, int, bool, bool]:
        kind, missing = sheet_kind(table.grid.name), len(missing_roles(table))
        is_side = kind in (*_SIDE_KINDS, ORDERS) and kind != PLAN and (missing > 0 or kind == DOWNTIME)
        return not is_side, -missing, not table.grid.hidden, kind in (OPERATIONS, ROUTINGS)

    tables = [_as_steps(grid, options) for grid in grids]
    # A sheet named Operations with a column missing is a fault, and no reason to read last week's sheet instead.
    tables = [t for t in tables if sheet_kind(t.grid.name) == OPERATIONS and len(missing_roles(t)) < 3] or tables
    top = max(map(merit, tables))
    best = [table for table in tables if merit(table) == top]
    if len(best) > 1:
        names = [table.grid.name for table in best]
        findings.ask(f"The operations could be on any of the sheets {listed(map(quoted, names))}.", "", "sheet", names)
    return max(best, key=lambda table: len(table.grid.rows))


def _as_steps(grid: Grid, options: TableOptions) -> Table:
    table = find_table(grid, OPERATIONS, options.columns)
    if not table.has("job") and any(key.casefold().startswith("routings!") for key in options.columns):
        routings = find_table(grid, ROUTINGS, options.columns)
        if len(missing_roles(routings)) < len(missing_roles(table)):
            return replace(routings, kind=OPERATIONS)
    return table


def _side_table(grid: Grid, main: Table, options: TableOptions) -> Table | None:
    kind = sheet_kind(grid.name)
    if kind == PLAN:
        table = find_table(_plan_as_columns(grid), PLAN, options.columns)
        is_schedule = not missing_roles(find_table(grid, OPERATIONS, {}))
        return None if missing_roles(table) or is_schedule else table
    if kind == HOLIDAYS:
        table = find_table(grid, kind, options.columns)
        if missing_roles(table) and table.columns and not table.columns[0].chosen:
            return replace(table, columns=(replace(table.columns[0], role="date"), *table.columns[1:]))
        return table
    if kind in (*_SIDE_KINDS, ORDERS):
        return find_table(grid, kind, options.columns)
    if grid.hidden or find_table(grid, OPERATIONS, options.columns).has("job", "part"):
        orders = find_table(grid, ORDERS, options.columns)
        is_work = not missing_roles(find_table(grid, OPERATIONS, options.columns))
        joins = (
            orders.has("job") and orders.has("due", "release", "quantity") if main.has("job") else orders.has("part")
        )
        return orders if joins and orders.has("job", "quantity") and not is_work and not grid.hidden else None
    for kind, telling in ((SHIFTS, "days"), (DOWNTIME, "from"), (MACHINES, "count")):
        table = find_table(grid, kind, options.columns)
        if table.has(telling) and not missing_roles(table):
            return table
    return None


def _plan_as_columns(grid: Grid) -> Grid:
    """A Plan sheet may have its labels down the side, each with its value on the right."""
    pairs = [filled[:2] for row in grid.rows if len(filled := [cell for cell in row if cell != ""]) > 1]
    pairs = [
        [label, value]
        for label, value in pairs
        if heading_of(text_of(label), PLAN).role
        and not heading_of(text_of(value), PLAN).role
        and (heading_of(text_of(label), PLAN).role in ("unit", "time zone") or any(map(str.isdigit, text_of(value))))
    ]
    return replace(grid, rows=[list(row) for row in zip(*pairs, strict=True)]) if pairs else grid


def _check_roles(options: TableOptions, findings: Findings) -> None:
    roles = dict.fromkeys(role for roles in ROLES.values() for role in roles)
    for role in options.columns.values():
        if split_role(role)[0] not in (*roles, IGNORE):
            findings.fault(f"there is no role {quoted(role)}; choose from {', '.join(roles)} or ignore", "--column")


def _check_headings(tables: dict[str, Table], options: TableOptions, findings: Findings) -> None:
    headings = {
        name_key(name) for t in tables.values() for c in t.columns for name in (c.heading, f"{t.kind}!{c.heading}")
    }
    for key in options.columns:
        if name_key(key) not in headings:
            findings.notice("No column has the heading given with --column", quoted(key))
    for table in tables.values():
        for rivals in table.rivals:
            role, names = rivals[0].role, listed(quoted(column.heading) for column in rivals)
            choices = [f"{table.key(c)}={IGNORE if c.chosen else role}" for c in rivals]
            findings.ask(f"The columns {names} could each be the {role}.", table.place(), "columns", choices)
        if table.grid.hidden_rows:
            findings.notice("Hidden or filtered rows are read like the others", table.place())
