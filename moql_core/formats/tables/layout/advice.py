"""What to say of a column that is missing, and of one that is ignored."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

from ..files.grid import name_key, text_of
from ..report import Findings, listed, quoted
from ..values.dates import date_readings
from ..values.numbers import are_mostly_amounts
from ..values.step_numbers import step_keys
from ..vocabulary import MACHINES, OPERATIONS, ORDERS, QUALIFIED_RANK, ROUTINGS, heading_of, is_per_piece
from .machine_columns import machines_across
from .rows import PLACEHOLDERS
from .table import Column, SheetTable
from .topics import Topic, topic_of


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
        if len(able) == 1 and not (able[0].role and "duration" in missing):
            findings.ask(cause, table.place(), "columns", choices)
        elif able:
            findings.ask(cause, table.place(), "columns", choices, f"{prefix}HEADING={role}")
        else:
            findings.fault(f"{cause} None of them seems to hold it, so add one.", table.place())


def _meaning(column: Column, role: str) -> str:
    return "run time" if role == "duration" and is_per_piece(column.heading) else role


def _are_small_counts(cells: Sequence[object]) -> bool:
    """As the numbers of machines are: 0 or 1, and upward without a gap."""
    values = {str(cell).removesuffix(".0") for cell in cells} - {""}
    return any(values == {str(k + first) for k in range(len(values))} for first in (0, 1))


def _could_hold(table: SheetTable, column: Column, role: str) -> bool:
    cells = [cell for cell in table.sample(column) if cell.lower() not in PLACEHOLDERS]
    topic = topic_of(column.heading).name
    if column.chosen or not cells or (role == "duration" and not any(cell.strip("0.,:") for cell in cells)):
        return False
    if column.role:
        # Many shops name each step after its machine.
        is_name = column.role in ("step", "description") and not step_keys(cells)
        return role == "machine" and is_name and _recurs(table, cells)
    if table.kind not in (OPERATIONS, ROUTINGS, ORDERS):
        return topic != "remark"
    if role == "duration":
        return topic in ("", "time") and are_mostly_amounts(cells)
    if role == "machine":
        return topic in ("", "resource") and not _has_dates(table, column) and not _is_fixed_in_each_job(table, column)
    return not topic and not _has_dates(table, column)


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
    """Every ignored column gets a notice, and a warning too if it looks as if it mattered."""
    sheet = f" on {table.place()}" if table.grid.name else ""
    for column in table.columns:
        if not column.role and column not in used:
            findings.notice(f"Columns ignored{sheet}", quoted(column.heading))
            if not column.chosen and (effect := _effect(table, column)):
                findings.warn(f"Ignored{sheet}, so {effect}", quoted(column.heading))


def _effect(table: SheetTable, column: Column) -> str:
    cells = table.body(column.index)
    if table.kind not in (OPERATIONS, ROUTINGS, ORDERS, MACHINES):
        return ""
    if not any(text_of(cell).strip("0.,:[]") and text_of(cell).lower() not in PLACEHOLDERS for cell in cells):
        return ""
    role, topic = heading_of(column.heading, table.kind).role, topic_of(column.heading)
    if taken := table.column(role) if role else None:
        is_name = role in ("job", "part", "machine", "step", "description", "unit")
        is_name &= not (role == "machine" and column.rank >= QUALIFIED_RANK)  # "Eligible machines"
        return "" if is_name or cells == table.body(taken.index) else f"{quoted(taken.heading)} alone gives the {role}"
    if topic == Topic() and _has_dates(table, column):
        topic = topic_of("date")
    if topic.name == "quantity" and not table.has("run time", "rate") and table.kind != ORDERS:
        return ""
    return "" if name_key(column.heading) in ("date", "fecha") and len(set(cells)) == 1 else topic.effect
