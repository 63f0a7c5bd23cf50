"""Rewrites a table whose machines are in its headings, or in lists, as one with machine and duration columns.

Rows keep their numbers, and each new column knows its source, so that a fault still has its place in the file.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from .grid import Cell, name_key, text_of
from .lists import ARROW, TIME_MARK, Choice, items_in, machines_in, steps_in, times_in, unbracketed
from .numbers import amount_in
from .report import Findings, listed, quoted
from .rows import NO_TIME, Row, data_rows
from .table import Column, Table
from .topics import topic_of
from .vocabulary import OPERATIONS, UNITS, heading_of, words_of

PER_OPERATION, PER_JOB = "one row per operation", "one row per job"
MAX_STEPS_IN_A_CELL = 1_000
_UNIT = re.compile(r" ?[(\[]([^\W\d]+)\.?[)\]]$")
_TIME_WORD = re.compile(r"^(?:time|tiempo|duration|duraci[oó]n)[ _](?:on |en )?|[ _](?:time|duration)$", re.IGNORECASE)


class Reshaped(NamedTuple):
    """`used` are the columns without a role that were read all the same."""

    table: Table
    shape: str
    used: Sequence[Column] = ()


def reshaped(table: Table, listed_machines: Container[str], as_listed: bool, findings: Findings) -> Reshaped:
    """`listed_machines` has the keys of the names on the Machines sheet."""
    if route := table.column("route"):
        return _from_routes(table, route, findings)
    if timed := machines_across(table):
        if has_row_per_step(table):
            if as_listed or _are_machines(table, timed, listed_machines):
                return Reshaped(_from_choices(table, timed, findings), f"{PER_OPERATION}, a column per machine", timed)
        elif as_listed:
            return Reshaped(_from_visits(table, timed, findings), PER_JOB, timed)
    if sequences := _from_sequences(table, findings):
        return Reshaped(sequences, PER_JOB)
    is_wide = len(table.all("machine")) > 1 or timed
    shape = PER_JOB if is_wide and not table.has("step") else PER_OPERATION
    return Reshaped(_with_plain_lists(table, listed_machines, findings), shape)


def has_row_per_step(table: Table) -> bool:
    if table.has("step"):
        return True
    owner = table.column("job") or table.column("part")
    names = [name_key(text_of(cell)) for cell in table.cells(owner.index)] if owner else []
    return bool(names) and 3 * len(set(names)) <= 2 * len(names)


def machines_across(table: Table) -> list[Column]:
    """Columns that could each be named after a machine and hold its times."""
    if not table.first_row or table.has("machine", "route", "run time"):
        return []
    timed = []
    for column in table.columns:
        if not column.role and not column.chosen and not topic_of(_machine_name(column)).is_no_machine:
            cells = [text_of(cell) for cell in table.cells(column.index) if text_of(cell).lower() not in NO_TIME]
            if 2 * sum(amount_in(cell) is not None for cell in cells) > len(cells):
                timed.append(column)
    return timed if len(timed) > 1 and not (table.has("duration") and has_row_per_step(table)) else []


def _machine_name(column: Column) -> str:
    return _TIME_WORD.sub("", _UNIT.sub("", column.heading) if _unit(column) else column.heading) or column.heading


def _unit(column: Column) -> str:
    found = _UNIT.search(column.heading)
    return UNITS.get(found[1].lower(), "") if found else ""


def _can_do(cell: Cell) -> bool:
    return text_of(cell).lower() not in NO_TIME and bool(text_of(cell).strip("0.,:"))


def _are_machines(table: Table, timed: list[Column], listed_machines: Container[str]) -> bool:
    """Unlike a time or a cost under an unknown heading, a machine is called one, or cannot do some steps."""
    rows = list(data_rows(table, Findings()))
    return all(
        name_key(_machine_name(column)) in listed_machines
        or heading_of(_machine_name(column), OPERATIONS).role == "machine"
        or any(not _can_do(row.at(column.index)) for row in rows if any(_can_do(row.at(c.index)) for c in timed))
        for column in timed
    )


class _Addition:
    """New columns on the right of a table, in place of those that they are worked out from."""

    def __init__(self, table: Table, replaced: Iterable[Column]) -> None:
        self._table, self._width = table, max(map(len, table.grid.rows))
        gone = set(replaced)
        self._columns = [column for column in table.columns if column not in gone]
        self._added = 0
        self._rows = list(table.grid.rows)

    def column(self, source: Column, role: str, number: int | None = None, unit: str = "") -> None:
        index = self._width + self._added
        self._columns.append(replace(source, index=index, role=role, number=number, unit=unit, source=source.index))
        self._added += 1

    def fill(self, row: Row, cells: Sequence[Cell]) -> None:
        own = self._rows[row.index]
        self._rows[row.index] = [*own, *[""] * (self._width - len(own)), *cells]

    def table(self, rows: Iterable[Row]) -> Table:
        """With only those `rows` below the headings; `data_rows` has accounted for the others."""
        table, kept = self._table, {row.index for row in rows}
        grid = replace(table.grid, rows=self._rows)
        return replace(table, grid=grid, columns=tuple(self._columns), kept=frozenset(kept))


def _as_cells(choices: Sequence[Choice]) -> list[Cell]:
    names = (name.replace("|", "\\|") for name, _ in choices)
    return ["|".join(names), "|".join(time for _, time in choices)]


def _from_visits(table: Table, timed: list[Column], findings: Findings) -> Table:
    findings.notice(f"Each job visits its machines from left to right: {listed(c.heading for c in timed)}")
    addition = _Addition(table, [*timed, *table.all("duration")])
    for number, column in enumerate(timed):
        addition.column(column, "machine", number)
        addition.column(column, "duration", number, _unit(column))
    names, rows = list(map(_machine_name, timed)), list(data_rows(table, findings))
    for row in rows:
        visits = zip(names, (row.at(column.index) for column in timed), strict=True)
        addition.fill(row, [cell for name, time in visits for cell in ((name, time) if _can_do(time) else ("", ""))])
    return addition.table(rows)


def _from_choices(table: Table, timed: list[Column], findings: Findings) -> Table:
    names = list(map(_machine_name, timed))
    findings.notice(f"Each row is a step, done on any one of the machines that have a time for it: {listed(names)}")
    units = {_unit(column) for column in timed}
    addition = _Addition(table, timed)
    addition.column(timed[0], "machine")
    addition.column(timed[0], "duration", unit=min(units) if len(units) == 1 else "")
    rows = []
    for row in data_rows(table, findings):
        choices = []
        able = [(name, column) for name, column in zip(names, timed, strict=True) if _can_do(row.at(column.index))]
        for name, column in able:
            time = _exact_text(row.at(column.index))
            if amount := amount_in(time):
                choices.append((name, f"{time} {_unit(column)}" if len(units) > 1 and not amount[0][1] else time))
            else:
                findings.fault(
                    f"{quoted(time)} is not a time such as 1.5, 1:30 or 90 min", table.place(row.index, column)
                )
        if not able and row.has("step") and not row.has("wait", "status"):
            findings.fault("no machine has a time for this step", row.place())
        elif len(choices) == len(able):
            addition.fill(row, _as_cells(choices))
            rows.append(row)
    return addition.table(rows)


def _exact_text(cell: Cell) -> str:
    """A fourth decimal keeps the number 1.125 from looking like a thousand and more."""
    return re.sub(r"\.\d{3}$", r"\g<0>0", text_of(cell)) if isinstance(cell, float) else text_of(cell)


def _from_routes(table: Table, column: Column, findings: Findings) -> Reshaped:
    """Where a row is one step, the machines in its cell are alternatives."""
    per_step = has_row_per_step(table)
    routes = {}
    for row in data_rows(table, findings):
        text = row.text("route")
        steps = steps_in(text)
        if text and not steps:
            findings.fault(f"{quoted(text)} is not a route such as Saw (9) > Mill (8)", row.place("route"))
        elif per_step and len(steps) > 1 and ARROW.search(text):
            findings.fault("it holds a route, though its job has a row for each step", row.place("route"))
        else:
            routes[row.index] = row, [[choice for step in steps for choice in step]] if per_step else steps
            if steps and not TIME_MARK.search(text) and text[-1].isdecimal():
                findings.warn("The number after each machine's name was taken as its time, in", quoted(column.heading))
    if not per_step and all(len(steps) < 2 for _, steps in routes.values()):
        # With no other separator in the column, a bar parts the steps.
        findings.warn("Each job visits all the machines in its cell, in that order, in", quoted(column.heading))
        routes = {k: (row, [[choice] for step in steps for choice in step]) for k, (row, steps) in routes.items()}
    unit = column.unit or next((UNITS[word] for word in words_of(column.heading)[1:] if word in UNITS), "")
    unfolded = _with_steps(table, routes.values(), column, replace(column, unit=unit), findings)
    return Reshaped(unfolded, PER_OPERATION if per_step else f"{PER_JOB}, its route in one cell")


def _from_sequences(table: Table, findings: Findings) -> Table | None:
    """A job's machines in one cell, and their times in another. A bar still parts alternatives."""
    machine, time = table.column("machine"), table.column("duration") or table.column("run time")
    if not machine or not time or len(table.all("machine")) > 1:
        return None
    lists = [cell for cell in set(table.cells(time.index)) if isinstance(cell, str) and "|" not in cell]
    has_lists = any(len(times_in(cell)) > 1 or cell.count(",") > 1 for cell in lists)
    has_arrows = any(ARROW.search(text_of(cell)) for cell in set(table.cells(machine.index)))
    if not (has_lists or (has_arrows and lists)) or has_row_per_step(table):
        return None
    if not any(re.search(r"[,;>→ /–-]", text_of(cell)) for cell in table.cells(machine.index)):
        return None
    routes = []
    for row in data_rows(table, findings):
        text, times = row.text("machine"), times_in(_exact_text(row.cell(time.role)))
        ways = [items_in(text)]
        if len(ways[0]) == 1:
            ways += [re.split(" ?[-–] ?", ways[0][0]), ways[0][0].split()]
        for names, spans in ((names, spans) for spans in (times, items_in(times[0])) for names in ways):
            if len(names) == len(spans) >= len(times):
                pairs = zip(names, spans, strict=True)
                routes.append((row, [[(each.strip(), span) for each in name.split("|")] for name, span in pairs]))
                break
        else:
            findings.fault(f"it has {len(times)} times for {len(ways[0])} machines", row.place(time.role))
    if any(len(steps) > 1 for _, steps in routes):
        say = findings.notice if has_arrows else findings.warn
        say(f"Each job visits all the machines in its cell of {quoted(machine.heading)}, in that order")
    return _with_steps(table, routes, machine, time, findings)


def _with_steps(
    table: Table, routes: Iterable[tuple[Row, list[list[Choice]]]], machine: Column, time: Column, findings: Findings
) -> Table:
    addition = _Addition(table, [machine, time, *table.all("duration")])
    rows, longest = [], 1
    for row, steps in routes:
        if len(steps) > MAX_STEPS_IN_A_CELL:
            findings.fault(
                f"it is past the limit of {MAX_STEPS_IN_A_CELL:,} steps in a cell", table.place(row.index, machine)
            )
            continue
        addition.fill(row, [cell for step in steps for cell in _as_cells(step)])
        rows.append(row)
        longest = max(longest, len(steps))
    for number in range(longest):
        addition.column(machine, "machine", number)
        addition.column(time, "run time" if time.role == "run time" else "duration", number, time.unit)
    return addition.table(rows)


def _with_plain_lists(table: Table, listed_machines: Container[str], findings: Findings) -> Table:
    """With "[3, 1]" and "[4 5]" as "3|1" and "4|5"."""
    machines = [*table.all("machine"), *table.all("alternative")]
    texts = {text_of(cell) for column in machines for cell in set(table.cells(column.index))}
    known = {name_key(name) for text in texts for name in (text, unbracketed(text) or text)}
    unlisted = sorted(text for text in texts if name_key(text) not in listed_machines and "\\|" not in text)
    lists = {text: machines_in(text, known) for text in unlisted}
    # Among plain names, "(old)" is a name.
    if all(len(names) < 2 for names in lists.values()) and any(unbracketed(text) is None for text in texts):
        lists = {}
    plain = {text: "|".join(names) for text, names in lists.items() if "|".join(names) != text}
    _warn_of_joint_names([text for text in unlisted if text not in plain], known, findings)
    for text in plain:
        if unbracketed(text) is None:
            findings.notice("Read as a choice between machines", quoted(text))
    several = {text for text in texts if "|" in plain.get(text, text) or len(items_in(text)) > 1}
    times = table.all("duration") if plain or several else []
    rows = list(table.grid.rows)
    for index in range(table.first_row, len(rows) if plain or several else 0):
        cells = rows[index] = list(rows[index])
        columns = [column for column in machines if column.index < len(cells)]
        is_list = any(cells[column.index] in several for column in columns)
        for column in columns:
            cells[column.index] = plain.get(text_of(cells[column.index]), cells[column.index])
        for column in times:
            cell = cells[column.index] if column.index < len(cells) else ""
            # Beside one machine, "2 3" is no list of times, and "(4)" may be an accountant's minus.
            if isinstance(cell, str) and cell and (is_list or cell.startswith(("[", "{"))):
                cells[column.index] = "|".join(times_in(cell, dashed=False))
    return replace(table, grid=replace(table.grid, rows=rows))


def _warn_of_joint_names(names: list[str], known: set[str], findings: Findings) -> None:
    for name in names:
        parts = re.split(r"[+&]| and | y ", name)
        if ARROW.search(name) or (len(parts) > 1 and any(name_key(part) in known for part in parts)):
            findings.warn("A step uses one machine, so each of these was read as the name of one more", quoted(name))
