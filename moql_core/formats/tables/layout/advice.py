"""What to say of a column that is missing, and of one that is ignored."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

from ..files.grid import name_key
from ..report import Findings, listed, quoted
from ..values.dates import date_readings
from ..values.numbers import are_mostly_amounts
from ..values.step_numbers import step_keys
from ..vocabulary import OPERATIONS, ORDERS, ROLES, ROUTINGS, is_per_piece
from .asides import MONEY, REMARK, aside_of, is_no_machine, says_time
from .machine_columns import machines_across
from .rows import PLACEHOLDERS
from .table import Column, SheetTable


def ask_for_columns(table: SheetTable, missing: list[str], findings: Findings) -> None:
    """A column is advised only if no other could hold the role."""
    if table.kind in (OPERATIONS, ROUTINGS) and "job" not in missing and (across := machines_across(table)):
        names = listed(quoted(column.heading) for column in across)
        if all(re.fullmatch(r"o\d+", name_key(column.heading)) for column in across):
            cause = f"{names} are steps, with one number each; they need a table of machines and one of times"
            findings.fault(cause, table.place())
            return
        if not table.has_row_per_step():
            cause = (
                f"There is no machine column. {names} can be read as machines that each job visits from left to right."
            )
            findings.ask(cause, table.place(), "route")
            return
        if len(across) > 2 or not any(map(_are_small_counts, (table.body(c.index) for c in across))):
            cause = f"There is no machine column. {names} can be read as machines, any one of which does a row's step."
            findings.ask(cause, table.place(), "route")
            return
    if "job" in missing and len(machines_across(table)) > 2:
        missing = ["job"]
    found = listed((quoted(column.heading) for column in table.columns), 30) or "none"
    prefix = "" if table.kind == OPERATIONS else f"{table.kind}!"
    for role in missing:
        cause = f"There is no {role} column" + (f"; the columns are {found}." if role == missing[0] else ".")
        able = [column for column in table.columns if _could_hold(table, column, role)]
        choices = [f"{table.key(column)}={_meaning(column, role)}" for column in able]
        if role == "duration" and not able and (edges := _edges(table)):
            findings.ask(f"{cause} A step's start and end would give it.", table.place(), "columns", edges)
        elif len(able) == 1 and not (able[0].role and "duration" in missing):
            findings.ask(cause, table.place(), "columns", choices)
        elif able:
            findings.ask(cause, table.place(), "columns", choices, f"{prefix}HEADING={role}")
        else:
            findings.fault(f"{cause} None of them seems to hold it, so add one.", table.place())


def _edges(table: SheetTable) -> list[str]:
    """The answers that would give the start, or else the end."""
    dated = [column for column in table.all("") if not column.chosen and _has_dates(table, column)]
    missing = [role for role in ("start", "end") if role in ROLES[table.kind] and not table.has(role)]
    able = (dated[:-1] if len(missing) > 1 else dated) if missing else []
    return [f"{table.key(column)}={missing[0]}" for column in able]


def _meaning(column: Column, role: str) -> str:
    return "run time" if role == "duration" and is_per_piece(column.heading) else role


def _are_small_counts(cells: Sequence[object]) -> bool:
    """As the numbers of machines are: 0 or 1, and upward without a gap."""
    values = {str(cell).removesuffix(".0") for cell in cells} - {""}
    return any(values == {str(k + first) for k in range(len(values))} for first in (0, 1))


def _could_hold(table: SheetTable, column: Column, role: str) -> bool:
    cells = [cell for cell in table.sample(column) if cell.lower() not in PLACEHOLDERS]
    is_other = is_no_machine(column.heading)
    if column.chosen or not cells or (role == "duration" and not any(cell.strip("0.,:") for cell in cells)):
        return False
    if column.role:
        # Many shops name each step after its machine.
        is_name = column.role in ("step", "description") and not step_keys(cells)
        return role == "machine" and is_name and _recurs(table, cells)
    if table.kind not in (OPERATIONS, ROUTINGS, ORDERS):
        return aside_of(column.heading) not in (MONEY, REMARK)
    if role == "duration":
        return not is_other and are_mostly_amounts(cells)
    if is_other or says_time(column.heading) or _has_dates(table, column):
        return False
    return role != "machine" or not _is_fixed_in_each_job(table, column)


def _recurs(table: SheetTable, cells: list[str]) -> bool:
    """A machine serves several jobs."""
    return len(set(cells)) < len(cells) or not table.owner or len(set(table.cells(table.owner.index))) == 1


def _is_fixed_in_each_job(table: SheetTable, column: Column) -> bool:
    rows = table.pairs(table.owner, column) if table.owner else ()
    pairs = [(job, cell) for job, cell in rows if job != ""]
    return len(pairs) > len(set(pairs)) == len({job for job, _ in pairs})


def _has_dates(table: SheetTable, column: Column) -> bool:
    cells = [cell for cell in table.body(column.index)[:20] if cell != ""]
    return bool(cells) and all(isinstance(c, date) or (isinstance(c, str) and date_readings(c)) for c in cells)


def tell_of_ignored(table: SheetTable, used: Sequence[Column], findings: Findings) -> None:
    sheet = f" on {table.place()}" if table.grid.name else ""
    for column in table.columns:
        if not column.role and column not in used:
            findings.notice(f"Columns ignored{sheet}", quoted(column.heading))
