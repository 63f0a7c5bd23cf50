"""From sheets to a shop, with an account of what was understood."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field

from ...model.errors import Fault, InputError
from ...model.shop.instance import Instance, Step
from .build.plan_sheet import with_plan_settings
from .build.shop import build_shop
from .files.grid import Grid, name_key, text_of
from .files.recognition import open_grids
from .layout.advice import ask_for_columns, tell_of_ignored
from .layout.shapes import reshaped
from .layout.sheets import MORE_ORDERS, find_tables, missing_roles
from .layout.table import Column, SheetTable
from .options import TableOptions
from .report import Findings, TableReport, listed, quoted
from .spelling import ask_for_encoding
from .vocabulary import MACHINES, ORDERS, PLAN, ROUTINGS


@dataclass(frozen=True)
class Outcome:
    """There is an instance exactly if there is no fault. The report and the tables are there either way."""

    instance: Instance | None
    report: TableReport
    faults: tuple[Fault, ...]
    tables: dict[str, SheetTable]
    pin_rows: dict[int, tuple[Step, ...]]
    step_names: list[list[str]]
    fixed_cells: dict[Step, tuple[int, int]] = field(default_factory=dict)


def read_tables(data: bytes, name: str, options: TableOptions) -> tuple[Instance, TableReport]:
    outcome = understand(open_grids(data, options.encoding), name, options)
    if outcome.instance is None:
        raise InputError(outcome.faults)
    return outcome.instance, outcome.report


def understand(grids: list[Grid], name: str, options: TableOptions) -> Outcome:
    findings, tables, instance, refusal = Findings(options.assume), dict[str, SheetTable](), None, tuple[Fault, ...]()
    shape, used = "", list[Column]()
    try:
        tables = find_tables(grids, options, findings)
        kind, main = next(iter(tables.items()))
        plain = reshaped(main, _listed_machines(tables.get(MACHINES)), bool(options.route), findings)
        shape, used = "orders joined to routings by part" if kind == ROUTINGS else plain.shape, list(plain.used)
        unused = [grid for grid in grids if grid.name in findings.unused_sheets]
        instance = _shop(tables | {kind: plain.table}, unused, name, options, findings)
    except InputError as error:
        refusal = error.faults
    tables = {key: table.with_claims(findings.claims) for key, table in tables.items()}
    for table in tables.values():
        tell_of_ignored(table, used, findings)
    if any(ask_for_encoding(table, findings) for table in tables.values()):
        instance = None
    skipped = tuple(sorted(set(findings.skipped)))
    notices = (*dict.fromkeys(notice for grid in grids for notice in grid.notices), *findings.notices)
    if told := [f"{row.row} ({row.reason})" for row in skipped if row.reason not in ("empty", "finished")]:
        notices += (f"Rows skipped: {listed(told)}.",)
    if finished := sum(row.reason == "finished" for row in skipped):
        notices += (f"Rows of finished work dropped: {finished:,}.",)
    sheets = tuple(table.report() for table in tables.values())
    warnings = (*dict.fromkeys(warning for grid in grids for warning in grid.warnings), *findings.warnings)
    report = TableReport(sheets, shape, skipped, notices, warnings)
    instance = instance and with_notices(instance, notices, warnings)
    tables.pop(MORE_ORDERS, None)
    faults = (*findings.faults, *refusal)
    return Outcome(instance, report, faults, tables, findings.pin_rows, findings.step_names, findings.fixed_cells)


def with_notices(instance: Instance, notices: tuple[str, ...], warnings: tuple[str, ...]) -> Instance:
    """The shop with what was assumed in reading it, warnings first."""
    noted = copy(instance)  # `replace` would check a large shop all over again.
    object.__setattr__(noted, "notices", (*(f"Warning: {warning}" for warning in warnings), *notices))
    return noted


def _listed_machines(sheet: SheetTable | None) -> set[str]:
    column = sheet.column("machine") if sheet else None
    return {name_key(text_of(cell)) for cell in sheet.cells(column.index)} if sheet and column else set()


def _shop(
    tables: dict[str, SheetTable], unused: list[Grid], name: str, options: TableOptions, findings: Findings
) -> Instance | None:
    main = next(iter(tables))
    for kind, table in list(tables.items()):
        if not _is_complete(table, main, findings):
            del tables[kind]
    if main not in tables or (main == ROUTINGS and ORDERS not in tables):
        return None
    return build_shop(tables, unused, name, with_plan_settings(options, tables.get(PLAN), findings), findings)


def _is_complete(table: SheetTable, main: str, findings: Findings) -> bool:
    missing = missing_roles(table)
    if table.kind == ORDERS:
        missing = [role for role in ["part" if main == ROUTINGS else "job"] if not table.has(role)]
    if not missing:
        return True
    if table.kind != main and sum(map(any, table.grid.rows)) < 2 and table.kind != ORDERS:
        findings.notice("Sheets not used", quoted(table.grid.name))
    else:
        ask_for_columns(table, missing, findings)
    return False
