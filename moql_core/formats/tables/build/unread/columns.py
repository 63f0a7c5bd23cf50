"""Asks about each unread column that could change the plan, and offers the roles that its cells could have."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .....model.shop.instance import Job
from .....model.time.calendar import Calendar
from ...files.grid import name_key
from ...layout.rule_columns import candidates
from ...layout.table import IGNORE, SheetTable
from ...report import Findings, quoted
from ...vocabulary import CHANGEOVERS
from ..cells import CellReader
from ..steps.running import RunReader
from .contents import Content, ShopNames, cells_of, could_matter
from .judge import Judge
from .roles import offered_roles

_CLUTTER = ("above the headings", "headings again", "a total", "a rule or page number", "closed")


def ask_about_columns(
    tables: Sequence[SheetTable], names: ShopNames, calendar: Calendar | None, cells: CellReader
) -> None:
    findings = cells.findings
    skipped = {(row.sheet, row.row) for row in findings.skipped if row.reason in _CLUTTER}
    ignored = {name_key(heading) for heading, role in cells.options.columns.items() if role == IGNORE}
    judge = Judge(tables, names, calendar)
    _ask_about_parts(tables[0], names, skipped, findings)
    for table in tables:
        rivals = {column.index for columns in table.rivals for column in columns}
        for column in table.all(""):
            key = table.grid.name, column.index
            is_settled = column.chosen or name_key(column.heading) in ignored or column.index in rivals
            if is_settled or key in findings.claims or key in findings.asked_columns:
                continue
            own = [cell for cell in cells_of(table, column, skipped) if not findings.has_fault_at(cell[0].place())]
            if own and (doubt := judge.doubt(table, column, own)):
                what, (row, text), roles = doubt
                cause = could_matter(quoted(column.heading), what, text)
                choices = [f"{table.key(column)}={role}" for role in (*offered_roles(table, column, roles), IGNORE)]
                findings.ask(cause, table.place(row.index, column), "columns", choices)


def _ask_about_parts(table: SheetTable, names: ShopNames, skipped: set[tuple[str, int]], findings: Findings) -> None:
    """Beside the jobs, a column such as "Reference" is taken for their parts, and does little as that."""
    for column in table.all("part") if table.has("job") else ():
        cells = [] if column.chosen else cells_of(table, column, skipped)
        if (found := names.contents(cells).get(Content.LINKS)) and not found[1].isdecimal():
            cause = f"{quoted(column.heading)} could hold parts, but it names other jobs, such as {quoted(found[1])}."
            choices = [f"{table.key(column)}={role}" for role in ("parent", "after", "part", IGNORE)]
            findings.ask(cause, table.place(found[0].index, column), "columns", choices)


def ask_for_load_families(tables: Iterable[SheetTable], jobs: list[Job], runs: RunReader, findings: Findings) -> None:
    """Without families any steps may share a load, though a column such as "Recipe" may forbid it."""
    if any(runs.takes_loads(mode.machine) for job in jobs for op in job.operations for mode in op.modes):
        findings.notice("There is no family column, so any steps may share a load")
        for each in (each for table in tables for each in candidates(table, "family") if len(each.name_keys()) > 1):
            cause = f"{quoted(each.column.heading)} could say which steps may share a load."
            choices = [f"{each.table.key(each.column)}={role}" for role in ("family", IGNORE)]
            findings.ask(cause, each.place(), "columns", choices)
            findings.asked_columns.add((each.table.grid.name, each.column.index))


def ask_for_families(tables: Iterable[SheetTable], findings: Findings) -> None:
    """For a shop that has changeovers, and no column with the families that they name."""
    for table in tables:
        if table.kind == CHANGEOVERS and any(map(any, table.grid.rows[table.first_row :])):
            cause = "These changeovers need each step's family. Give a column the role family, or add one."
            findings.ask(cause, table.place(table.first_row), "sheets", [f"{table.grid.name}={IGNORE}"])
