"""Decides what each sheet of a workbook is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ....model.errors import InputError
from ..files.delimited import HEAD_LINES
from ..files.grid import Grid, name_key, text_of
from ..options import TableOptions, flag
from ..report import Findings, listed, quoted
from ..values.dates import date_readings, time_of_day, weekdays_in
from ..vocabulary import (
    CHANGEOVERS,
    DOWNTIME,
    FACT_ROLES,
    HOLIDAYS,
    MACHINES,
    OPERATIONS,
    ORDERS,
    OVERTIME,
    PINS,
    PLAN,
    RESOURCES,
    ROLES,
    ROUTINGS,
    RUN_ROLES,
    SHIFTS,
    heading_core,
    heading_of,
    is_overtime_sheet,
    sheet_kind,
    words_of,
)
from .headings import find_table, split_role
from .machine_sheet import keyed_as_used, with_load_cycles
from .matrices import with_matrices_joined
from .rule_sheets import (
    absence_table,
    as_changeovers,
    changeover_table,
    is_named_resources,
    lacks_sides,
    lists_only_resources,
    resource_table,
    with_resources_as_machines,
)
from .table import IGNORE, Column, SheetTable

MORE_ORDERS = "More orders"
"""The key of a second sheet that says something of the jobs."""
WORK_ROLES = ("duration", *RUN_ROLES, "route")
_REQUIRED = {
    OPERATIONS: (("job", "part"), ("machine", "route"), WORK_ROLES),
    ROUTINGS: (("part",), ("machine", "route"), WORK_ROLES),
    ORDERS: (("job", "part"),),
    MACHINES: (("machine",),),
    DOWNTIME: (("machine",), ("from", "date"), ("to", "duration", "date")),
    SHIFTS: (("days", "date"), ("from",), ("to",)),
    HOLIDAYS: (("date", "from"),),
    RESOURCES: (("resource",),),
    CHANGEOVERS: (("time",),),
    PINS: (("job",), ("machine", "start", "date")),
    PLAN: (tuple(ROLES[PLAN]),),
}
SHEET_ANSWERS = {kind.lower(): kind for kind in (*ROLES, OVERTIME) if kind not in (OPERATIONS, ROUTINGS)}
_REPEATABLE = (DOWNTIME, HOLIDAYS, SHIFTS, RESOURCES, CHANGEOVERS)
_SIDE_KINDS = (DOWNTIME, SHIFTS, MACHINES, HOLIDAYS, PLAN)


def missing_roles(table: SheetTable) -> list[str]:
    missing = [roles[0] for roles in _REQUIRED[table.kind] if not table.has(*roles)]
    # Overtime may have its dates in from and to.
    if lacks_sides(table):
        return ["from family", "to family"]
    hours = (cell for column in table.all("from") for cell in table.cells(column.index))
    is_dated = table.is_overtime and not (table.all("") and all(time_of_day(cell) is not None for cell in hours))
    spared = "days" if is_dated else "duration" if table.has("start") and table.has("end") else ""
    return ["date" if role == "days" and table.is_overtime else role for role in missing if role != spared]


def sheet_answer(grid: Grid, options: TableOptions) -> str:
    """The kind that the user has given the sheet, or IGNORE, or nothing."""
    ignored = {name: role for name, role in options.columns.items() if role == IGNORE and not sheet_kind(name)}
    answers = {name_key(str(name)): name_key(str(kind)) for name, kind in (ignored | dict(options.sheets)).items()}
    answer = answers.get(name_key(grid.name), "") if grid.name else ""
    return answer if answer == IGNORE else SHEET_ANSWERS.get(answer, "")


def table_as(grid: Grid, kind: str, columns: Mapping[str, str]) -> SheetTable:
    """The sheet as a table of that kind, whatever it is called."""
    if kind == CHANGEOVERS:
        return as_changeovers(grid, columns)
    if kind == OVERTIME:
        return replace(find_table(grid, SHIFTS, columns), is_overtime=True)
    table = find_table(_plan_as_columns(grid) if kind == PLAN else grid, kind, columns)
    if kind == HOLIDAYS and missing_roles(table):
        spare = [column for column in table.all("") if not column.chosen]
        dated = [column for column in spare if any(map(date_readings, table.sample(column)))]
        return table.with_roles(dict.fromkeys((dated or spare)[:1], "date"))
    return with_resources_as_machines(table) if kind == DOWNTIME else table


def find_tables(grids: list[Grid], options: TableOptions, findings: Findings) -> dict[str, SheetTable]:
    """The tables by kind, operations or routings first. A sheet's name counts first, and then its headings."""
    _check_roles(options, findings)
    grids = [grid for grid in grids if any(cell != "" for row in grid.rows for cell in row)]
    if not grids:
        raise InputError("the file is empty")
    grids = [grid for grid in grids if name_key(grid.name) != "readme"] or grids
    answered = [grid for grid in grids if sheet_answer(grid, options)]
    answered = answered if len(answered) < len(grids) else []
    grids = [grid for grid in grids if all(grid is not other for other in answered)]
    if not any(_has_steps(_as_steps(grid, options)) for grid in map(_head, grids)):
        grids = with_matrices_joined(grids, findings)
    main = _main_table(grids, options, findings)
    others = [grid for grid in grids if grid is not main.grid]
    tables: dict[str, SheetTable] = {}
    orders, rules = [], list[SheetTable]()
    for grid in sorted(others, key=lambda grid: (not sheet_kind(grid.name), grid.hidden, is_named_resources(grid))):
        table = _overtime_table(grid, options)
        if table:
            if tables.setdefault(OVERTIME, table) is not table:
                _refuse_second(tables[OVERTIME], table, findings)
            continue
        table = changeover_table(grid, main, options.columns) or _side_table(grid, main, options)
        if rule := _rule_table(grid, table, main, tables, rules, options):
            rules.append(rule)
        elif table and table.kind == ORDERS:
            orders.append(table)
        elif table is None or (table.kind in tables and (grid.hidden or not sheet_kind(grid.name))):
            _leave_unused(grid, findings)
        elif table.kind not in tables:
            tables[table.kind] = table
        elif table.kind in (DOWNTIME, HOLIDAYS):
            rules.append(table)
        else:
            _refuse_second(tables[table.kind], table, findings)
    for grid in answered:
        if (kind := sheet_answer(grid, options)) == IGNORE:
            _leave_unused(grid, findings)
        elif (table := table_as(grid, kind, options.columns)).kind in _REPEATABLE:
            rules.append(table)
        elif kind == ORDERS:
            orders.append(table)
        elif tables.setdefault(kind, table) is not table:
            _refuse_second(tables[kind], table, findings)
    tables |= _order_tables(orders, main, findings)
    if ORDERS in tables and not main.has("job"):
        main = find_table(main.grid, ROUTINGS, options.columns)
    if MACHINES in tables:
        tables[MACHINES] = keyed_as_used(tables[MACHINES], main)
        main = with_load_cycles(main, tables[MACHINES], options.columns)
    tables = {main.kind: main} | {kind: tables[kind] for kind in (*ROLES, OVERTIME, MORE_ORDERS) if kind in tables}
    for rule in rules:
        key = OVERTIME if rule.is_overtime else rule.kind
        tables[f"{key} {len(tables)}" if key in tables else key] = rule
    _check_headings(tables, options, findings)
    return tables


def _overtime_table(grid: Grid, options: TableOptions) -> SheetTable | None:
    """A sheet of that name may also be a payroll's, which has no times of day."""
    if grid.hidden or not is_overtime_sheet(grid.name):
        return None
    table = table_as(grid, OVERTIME, options.columns)
    return None if missing_roles(table) else table


def _rule_table(
    grid: Grid,
    table: SheetTable | None,
    main: SheetTable,
    tables: dict[str, SheetTable],
    rules: list[SheetTable],
    options: TableOptions,
) -> SheetTable | None:
    """Changeovers, resources or absences, which may fill several sheets. `table` is what else it could be."""
    if table and table.kind == CHANGEOVERS:
        return table
    if table is None or table.kind == MACHINES:
        is_spare = table is None or MACHINES in tables or lists_only_resources(table, main)
        if is_spare and (resources := resource_table(grid, main, tables.get(MACHINES), options.columns)):
            return resources
    if (table is None or table.kind in tables) and any(rule.kind == RESOURCES for rule in rules):
        absences = absence_table(grid, options.columns)
        return absences if absences and not missing_roles(absences) else None
    return None


def _has_steps(table: SheetTable) -> bool:
    """Whether it is, or with an answer could be, a whole table of operations, and so is no matrix."""
    is_plain = all(
        len(own := table.all(role)) == 1 and own[0].number is None for role in ("step", "machine", "duration")
    )
    return is_plain or not missing_roles(table)


def _head(grid: Grid) -> Grid:
    return replace(grid, rows=grid.rows[: 2 * HEAD_LINES])


def _leave_unused(grid: Grid, findings: Findings) -> None:
    findings.notice("Sheets not used", quoted(grid.name))
    findings.unused_sheets.append(grid.name)


def _refuse_second(first: SheetTable, second: SheetTable, findings: Findings) -> None:
    cause = f"sheet {quoted(first.grid.name)} holds the {first.kind.lower()} too; merge them or rename one"
    findings.fault(cause, second.place())


def _order_tables(orders: list[SheetTable], main: SheetTable, findings: Findings) -> dict[str, SheetTable]:
    """Of several sheets of orders or jobs, the one that the operations refer to, and one that adds to it."""
    role = "job" if main.has("job") else "part"
    wanted = keys_in(main, main.column(role)) if len(orders) > 1 else set()

    def merit(table: SheetTable) -> tuple[bool, bool, bool, bool]:
        joins = bool(wanted & keys_in(table, table.column(role)))
        return joins, not table.grid.hidden, table.has(*FACT_ROLES), bool(sheet_kind(table.grid.name))

    tables: dict[str, SheetTable] = {}
    for table in sorted(orders, key=merit, reverse=True):
        first = tables.setdefault(ORDERS, table)
        if first is table:
            continue
        is_same_kind = merit(table)[0] and any(table.has(fact) and first.has(fact) for fact in (*FACT_ROLES, "part"))
        is_linked = link_to(table, first) or link_to(table, main)
        if is_same_kind and sheet_kind(table.grid.name) and not table.grid.hidden:
            _refuse_second(first, table, findings)
        elif _has_facts(table) and is_linked and not (is_same_kind or table.grid.hidden or MORE_ORDERS in tables):
            tables[MORE_ORDERS] = table
        else:
            _leave_unused(table.grid, findings)
    return tables


def _has_facts(orders: SheetTable) -> bool:
    return orders.has(*FACT_ROLES) or any(column.chosen and column.role for column in orders.columns)


def keys_in(table: SheetTable, column: Column | None) -> set[str]:
    return {name_key(text_of(cell)).lstrip("0") for cell in set(table.cells(column.index))} if column else set()


def link_to(orders: SheetTable, table: SheetTable) -> Column | None:
    """The column of `table` that names the rows of `orders`: its jobs, or one with the same heading as theirs."""
    own = orders.column("job")
    alike = [c for c in table.columns if own and heading_core(c.heading) == heading_core(own.heading)]
    keys = keys_in(orders, own)
    return next((column for column in (*alike, *table.all("job")) if keys & keys_in(table, column)), None)


def _main_table(grids: list[Grid], options: TableOptions, findings: Findings) -> SheetTable:
    if options.sheet is not None and grids[0].name:
        named = [grid for grid in grids if name_key(grid.name) == name_key(options.sheet)]
        if not named:
            cause = f"there is no sheet {quoted(options.sheet)} with anything in it."
            findings.ask(cause, "", "sheet", [grid.name for grid in grids])
        grids = named or grids

    def merit(table: SheetTable) -> tuple[bool, int, bool, bool]:
        kind, missing = sheet_kind(table.grid.name), len(missing_roles(table))
        is_side = kind in (*_SIDE_KINDS, ORDERS, PINS) and kind != PLAN and (missing > 0 or kind == DOWNTIME)
        return not is_side, -missing, not table.grid.hidden, kind in (OPERATIONS, ROUTINGS)

    tables = [_as_steps(grid, options) for grid in grids]
    # A sheet named Operations with a column missing is a fault, and no reason to read last week's sheet instead.
    tables = [t for t in tables if sheet_kind(t.grid.name) == OPERATIONS and len(missing_roles(t)) < 3] or tables
    top = max(map(merit, tables))
    best = [table for table in tables if merit(table) == top]
    # A sheet that is too narrow cannot hold the operations, whatever its headings mean.
    best = [table for table in best if len(table.columns) > 2 or not missing_roles(table)] or best[:1]
    if len(best) > 1:
        names = [table.grid.name for table in best]
        findings.ask(f"The operations could be on any of the sheets {listed(map(quoted, names))}.", "", "sheet", names)
    return max(best, key=lambda table: len(table.grid.rows))


def _as_steps(grid: Grid, options: TableOptions) -> SheetTable:
    table = find_table(grid, OPERATIONS, options.columns)
    if not table.has("job") and any(key.casefold().startswith("routings!") for key in options.columns):
        routings = find_table(grid, ROUTINGS, options.columns)
        if len(missing_roles(routings)) < len(missing_roles(table)):
            return replace(routings, kind=OPERATIONS)
    return table


def _side_table(grid: Grid, main: SheetTable, options: TableOptions) -> SheetTable | None:
    kind = sheet_kind(grid.name)
    if is_overtime_sheet(grid.name):
        return None
    if kind == PLAN:
        table = find_table(_plan_as_columns(grid), PLAN, options.columns)
        is_schedule = not missing_roles(find_table(grid, OPERATIONS, {}))
        return None if missing_roles(table) or is_schedule else table
    if kind in (*_SIDE_KINDS, ORDERS, PINS):
        table = table_as(grid, kind, options.columns)
        return None if kind == PINS and missing_roles(table) else table
    if grid.hidden or find_table(grid, OPERATIONS, options.columns).has("job", "part"):
        orders = find_table(grid, ORDERS, options.columns)
        is_work = not missing_roles(find_table(grid, OPERATIONS, options.columns))
        joins = (
            orders.has("job") and orders.has("due", "release", "quantity") if main.has("job") else orders.has("part")
        )
        return orders if joins and orders.has("job", "quantity") and not is_work and not grid.hidden else None
    shifts, stops, machines = (table_as(grid, kind, options.columns) for kind in (SHIFTS, DOWNTIME, MACHINES))
    # Hours on given dates could close a machine as well as open it, so only the sheet's name can tell.
    is_weekly = any(weekdays_in(text) for column in shifts.all("days") for text in shifts.sample(column))
    says_stops = DOWNTIME in map(sheet_kind, words_of(grid.name))
    is_listing = machines.has("count") and not stops.has("from", "date")
    fitting = ((stops, says_stops), (shifts, is_weekly), (machines, is_listing))
    return next((table for table, fits in fitting if fits and not missing_roles(table)), None)


def _plan_as_columns(grid: Grid) -> Grid:
    """A Plan sheet may have its labels down the side, each with its value on the right."""
    pairs = [filled[:2] for row in grid.rows if len(filled := [cell for cell in row if cell != ""]) > 1]
    is_labelled = any(
        heading_of(text_of(label), PLAN).role
        and not heading_of(text_of(value), PLAN).role
        and (heading_of(text_of(label), PLAN).role in ("unit", "time zone") or any(map(str.isdigit, text_of(value))))
        for label, value in pairs
    )
    return replace(grid, rows=[list(row) for row in zip(*pairs, strict=True)]) if is_labelled else grid


def _check_roles(options: TableOptions, findings: Findings) -> None:
    roles = dict.fromkeys(role for roles in ROLES.values() for role in roles)
    for role in options.columns.values():
        if split_role(role)[0] not in (*roles, IGNORE):
            findings.fault(f"there is no role {quoted(role)}; choose from {', '.join(roles)} or ignore", "--column")
    for kind in options.sheets.values():
        if name_key(str(kind)) not in (*SHEET_ANSWERS, IGNORE):
            cause = f"there is no kind of sheet {quoted(kind)}; choose from {', '.join(SHEET_ANSWERS)} or ignore"
            findings.fault(cause, flag("sheets"))


def _check_headings(tables: dict[str, SheetTable], options: TableOptions, findings: Findings) -> None:
    headings = {
        name_key(name) for t in tables.values() for c in t.columns for name in (c.heading, f"{t.kind}!{c.heading}")
    }
    for key in options.columns:
        if name_key(key) not in (*headings, *map(name_key, findings.unused_sheets)):
            findings.notice("No column has this heading, for which a role was given", quoted(key))
    for table in tables.values():
        for rivals in table.rivals:
            role, names = rivals[0].role, listed(quoted(column.heading) for column in rivals)
            choices = [f"{table.key(c)}={IGNORE if c.chosen else role}" for c in rivals]
            findings.ask(f"The columns {names} could each be the {role}.", table.place(), "columns", choices)
        if table.grid.hidden_rows:
            findings.notice("Hidden or filtered rows are read like the others", table.place())
