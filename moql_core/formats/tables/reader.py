"""From sheets to a shop, with an account of what was understood."""

from __future__ import annotations

from dataclasses import dataclass

from ...model.errors import Fault, InputError
from ...model.instance import Instance, Machine
from .calendars import Clock
from .cells import CellReader
from .conventions import Conventions
from .grid import Grid
from .jobs import JobBuilder, coarsened
from .machines import Fleet
from .options import TableOptions
from .orders import add_order_facts, orders_with_routings
from .plan_sheet import with_plan_settings
from .recognition import open_grids
from .report import Findings, TableReport, listed, quoted
from .routes import Route, machines_across, read_routes, with_machine_columns
from .sheets import find_tables, missing_roles
from .table import Table
from .vocabulary import MACHINES, OPERATIONS, ORDERS, PLAN, ROUTINGS


@dataclass(frozen=True)
class Outcome:
    """There is an instance exactly if there is no fault. The report and the tables are there either way."""

    instance: Instance | None
    report: TableReport
    faults: tuple[Fault, ...]
    tables: dict[str, Table]


def read_tables(data: bytes, name: str, options: TableOptions) -> tuple[Instance, TableReport]:
    outcome = understand(open_grids(data), name, options)
    if outcome.instance is None:
        raise InputError(outcome.faults)
    return outcome.instance, outcome.report


def understand(grids: list[Grid], name: str, options: TableOptions) -> Outcome:
    findings, tables, instance, refusal = Findings(), dict[str, Table](), None, tuple[Fault, ...]()
    try:
        tables = find_tables(grids, options, findings)
        instance = _shop(dict(tables), name, options, findings)
    except InputError as error:
        refusal = error.faults
    for table in tables.values():
        unused = [c for c in table.columns if not c.role and not (options.route and c in machines_across(table))]
        for column in unused:
            findings.notice(
                "Columns ignored" + (f" on {table.place()}" if table.grid.name else ""), quoted(column.heading)
            )
    skipped = tuple(sorted(set(findings.skipped)))
    notices = findings.notices
    if told := [f"{row.row} ({row.reason})" for row in skipped if row.reason not in ("empty", "finished")]:
        notices += (f"Rows skipped: {listed(told)}.",)
    if finished := sum(row.reason == "finished" for row in skipped):
        notices += (f"Rows of finished work dropped: {finished:,}.",)
    sheets = tuple(table.report() for table in tables.values())
    report = TableReport(sheets, _shape(tables), skipped, notices, findings.warnings)
    return Outcome(instance, report, (*findings.faults, *refusal), tables)


def _shape(tables: dict[str, Table]) -> str:
    if ROUTINGS in tables:
        return "orders joined to routings by part"
    if OPERATIONS not in tables:
        return ""
    across = len(tables[OPERATIONS].all("machine")) > 1 or machines_across(tables[OPERATIONS])
    return "one row per job" if across and not tables[OPERATIONS].has("step") else "one row per operation"


def _shop(tables: dict[str, Table], name: str, options: TableOptions, findings: Findings) -> Instance | None:
    main = next(iter(tables))
    if options.route and machines_across(tables[main]):
        tables[main] = with_machine_columns(tables[main], findings)
    for kind, table in list(tables.items()):
        if not _is_complete(table, main, findings):
            del tables[kind]
    if main not in tables or (main == ROUTINGS and ORDERS not in tables):
        return None
    options = with_plan_settings(options, tables.get(PLAN), findings)
    cells = CellReader(Conventions.of(tables.values()), options, findings)
    routes = _routes(tables, options, findings)
    fleet = Fleet(tables.get(MACHINES), (row for route in routes for row in route.rows), cells)
    clock = Clock(tables, fleet, cells)
    downtime, builder = clock.downtime(), JobBuilder(fleet, clock, cells)
    jobs = [job for route in routes if (job := builder.job(route))]
    if findings.faults:
        return None
    if not jobs:
        cause = "all the work is finished" if routes else "there are no operations below the headings"
        raise InputError(f"there is nothing to schedule: {cause}", tables[main].place())
    divisor = cells.divisor
    machines = tuple(
        Machine(machine, tuple((begin // divisor, end // divisor) for begin, end in spans))
        for machine, spans in zip(fleet.names, downtime, strict=True)
    )
    jobs = [coarsened(job, divisor) for job in jobs]
    return Instance(name, tuple(jobs), machines, cells.scale, cells.unit, clock.calendar)


def _routes(tables: dict[str, Table], options: TableOptions, findings: Findings) -> list[Route]:
    main = next(iter(tables.values()))
    routes = read_routes(main, options, findings)
    if main.kind == ROUTINGS:
        return orders_with_routings(tables[ORDERS], routes, findings)
    if ORDERS in tables:
        add_order_facts(tables[ORDERS], routes, findings)
    elif not main.has("job"):
        findings.notice("There is no job column and no Orders sheet, so each part is one job")
    return routes


def _is_complete(table: Table, main: str, findings: Findings) -> bool:
    missing = missing_roles(table)
    if table.kind == ORDERS:
        missing = [role for role in ["part" if main == ROUTINGS else "job"] if not table.has(role)]
    if not missing:
        return True
    if table.kind != main and sum(map(any, table.grid.rows)) < 2 and table.kind != ORDERS:
        findings.notice("Sheets not used", quoted(table.grid.name))
    elif table.kind == main and "job" not in missing and (across := machines_across(table)):
        names = listed(quoted(column.heading) for column in across)
        cause = f"There is no machine column. {names} can be read as machines that each job visits from left to right."
        findings.ask(cause, table.place(), "route")
    else:
        found = listed((quoted(column.heading) for column in table.columns), 30) or "none"
        prefix = "" if table.kind == OPERATIONS else f"{table.kind}!"
        for role in missing:
            # Many shops name each step after its machine.
            spare = ("", "step", "description") if role == "machine" else ("",)
            cause = f"There is no {role} column" + (f"; the columns are {found}." if role == missing[0] else ".")
            choices = [f"{table.key(column)}={role}" for column in table.columns if column.role in spare]
            findings.ask(cause, table.place(), "columns", choices, "" if choices else f"{prefix}HEADING={role}")
    return False
