"""Tables with a column per machine: a route from left to right, or the alternatives of each step."""

from __future__ import annotations

import re
from collections.abc import Container

from ..files.grid import Cell, name_key, text_of
from ..report import Findings, listed, quoted
from ..values.numbers import A_TIME, amount_in, are_mostly_amounts, exact_text
from ..vocabulary import OPERATIONS, UNITS, heading_of
from .addition import Addition, as_cells
from .asides import is_no_machine
from .rows import NO_TIME, data_rows
from .table import IGNORE, Column, SheetTable

_UNIT = re.compile(r" ?[(\[]([^\W\d]+)\.?[)\]]$")
_TIME_WORD = re.compile(r"^(?:time|tiempo|duration|duraci[oó]n)[ _](?:on |en )?|[ _](?:time|duration)$", re.IGNORECASE)


def machines_across(table: SheetTable) -> list[Column]:
    """Columns that could each be named after a machine and hold its times."""
    if not table.first_row or table.has("machine", "route", "run time"):
        return []
    timed = []
    for column in table.columns:
        if column.role == "machine time":
            timed.append(column)
        elif not column.role and not column.chosen and not is_no_machine(machine_name(column.heading)):
            cells = [text_of(cell) for cell in table.cells(column.index) if text_of(cell).lower() not in NO_TIME]
            if are_mostly_amounts(cells):
                timed.append(column)
    return timed if len(timed) > 1 and not (table.has("duration") and table.has_row_per_step()) else []


def machine_name(heading: str) -> str:
    """Of "Saw (min)" or "Time on Saw"."""
    return _TIME_WORD.sub("", _UNIT.sub("", heading) if _unit(heading) else heading) or heading


def _unit(heading: str) -> str:
    found = _UNIT.search(heading)
    return UNITS.get(found[1].lower(), "") if found else ""


def _can_do(cell: Cell) -> bool:
    return text_of(cell).lower() not in NO_TIME and bool(text_of(cell).strip("0.,:"))


def are_machines(table: SheetTable, timed: list[Column], listed_machines: Container[str], findings: Findings) -> bool:
    """Unlike a time or a cost under an unknown heading, a machine is called one, or cannot do some steps."""
    rows = [row for row in data_rows(table, Findings()) if any(_can_do(row.at(column.index)) for column in timed)]
    doubtful = [
        column
        for column in timed
        if name_key(name := machine_name(column.heading)) not in listed_machines
        and not column.chosen
        and heading_of(name, OPERATIONS).role != "machine"
        and all(_can_do(row.at(column.index)) for row in rows)
    ]
    if 2 * len(doubtful) >= len(timed):
        return False
    for column in doubtful:
        cause = f"{quoted(column.heading)} could hold the times of a machine that can do every step."
        choices = [f"{table.key(column)}={role}" for role in ("machine time", IGNORE)]
        findings.ask(cause, table.place(rows[0].index if rows else None, column), "columns", choices)
    return True


def from_visits(table: SheetTable, timed: list[Column], findings: Findings) -> SheetTable:
    findings.notice(f"Each job visits its machines from left to right: {listed(c.heading for c in timed)}")
    addition = Addition(table, [*timed, *table.all("duration")])
    for number, column in enumerate(timed):
        addition.column(column, "machine", number)
        addition.column(column, "duration", number, _unit(column.heading))
    names, rows = [machine_name(column.heading) for column in timed], list(data_rows(table, findings))
    for row in rows:
        visits = zip(names, (row.at(column.index) for column in timed), strict=True)
        addition.fill(row, [cell for name, time in visits for cell in ((name, time) if _can_do(time) else ("", ""))])
    return addition.table(rows)


def from_choices(table: SheetTable, timed: list[Column], findings: Findings) -> SheetTable:
    names = [machine_name(column.heading) for column in timed]
    findings.notice(f"Each row is a step, done on any one of the machines that have a time for it: {listed(names)}")
    units = {_unit(column.heading) for column in timed}
    addition = Addition(table, timed)
    addition.column(timed[0], "machine")
    addition.column(timed[0], "duration", unit=min(units) if len(units) == 1 else "")
    rows = []
    for row in data_rows(table, findings):
        choices = []
        able = [(name, column) for name, column in zip(names, timed, strict=True) if _can_do(row.at(column.index))]
        for name, column in able:
            time = exact_text(row.at(column.index))
            if amount := amount_in(time):
                needs_unit = len(units) > 1 and not amount[0][1]
                choices.append((name, f"{time} {_unit(column.heading)}" if needs_unit else time))
            else:
                findings.fault(f"{quoted(time)} is not {A_TIME}", table.place(row.index, column))
        if not able and row.has("step") and not row.has("wait", "status"):
            findings.fault("no machine has a time for this step", row.place())
        elif len(choices) == len(able):
            addition.fill(row, as_cells(choices))
            rows.append(row)
    return addition.table(rows)
