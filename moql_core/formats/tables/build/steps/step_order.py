"""Puts a job's rows in the order of its steps."""

from __future__ import annotations

import re
from collections import defaultdict
from datetime import datetime
from itertools import groupby, pairwise

from ...files.grid import Cell, name_key, text_of
from ...layout.asides import LOGGED, MONEY, aside_of, says_time
from ...layout.queues import counts_within
from ...layout.rows import Row
from ...layout.rule_columns import NEED_ROLES, is_headed
from ...layout.table import IGNORE, Column, SheetTable
from ...report import Findings, quoted
from ...values.dates import date_readings
from ...values.numbers import rough_size
from ...values.step_numbers import MEASURE, code_key, step_keys
from ...vocabulary import heading_of, words_of

_ORDER_WORDS = frozenset(("op", "operation", "operacion", "step", "paso", "fase", "seq", "sequence", "secuencia"))


def in_order(job: str, rows: list[Row], as_listed: bool, findings: Findings) -> list[list[Row]]:
    """Each step with a row per alternative."""
    keys = [row.step_key for row in rows]
    numbered = [key for key in keys if key]
    if len(numbered) == len(keys) and len({key.prefix for key in numbered}) == 1:
        steps = defaultdict(list)
        for key, row in zip(numbered, rows, strict=True):
            steps[key].append(row)
        return [step for key in sorted(steps) for step in _by_label(job, steps[key], findings)]
    plain = [(key, row) for key, row in zip(keys, rows, strict=True) if key and not key.prefix]
    has_code = any(code_key(row.cell("step")) and not key.suffix for key, row in plain)
    is_unsorted = any(a > b for (a, _), (b, _) in pairwise(plain))
    if has_code or (is_unsorted and not any(code_key(row.cell("step")) for _, row in plain)):
        for found, row in zip(keys, rows, strict=True):
            if found is None or found.prefix:
                what = f"{quoted(row.text('step'))} is no step number" if row.has("step") else "the step is missing"
                findings.fault(f"{what}, though other steps of {job} are numbered", row.place("step"))
    elif not as_listed and (numbers := _numbers_in_names(rows)) != sorted(numbers):
        cause = f"The numbers in the names of the steps of {job} give another order than their rows."
        if findings.assumed("step-order", cause, rows[0].place("step")) == "names":
            return [[rows[k]] for k in sorted(range(len(rows)), key=numbers.__getitem__)]
    worded = [[rows[0]]]
    for above, row in pairwise(rows):
        same_step = row.has("step") and name_key(row.text("step")) == name_key(above.text("step"))
        if same_step and name_key(row.text("machine")) != name_key(above.text("machine")):
            worded[-1].append(row)
        else:
            worded.append([row])
    return worded


def _by_label(job: str, rows: list[Row], findings: Findings) -> list[list[Row]]:
    """Rows with one number are alternatives. If they name different operations, as Face and Bore, that is asked."""
    if len(rows) == 1:
        return [rows]
    steps, label = defaultdict(list), ""
    for row in rows:
        label = _label(row) or label
        steps[name_key(label)].append(row)
    first, *others = (own[0] for key, own in steps.items() if key or len(steps) == 1)
    if not others:
        return [rows]
    both = f"{quoted(_label(first))} (row {first.index + 1}) and {quoted(_label(others[0]))}"
    cause = f"Job {job} has two operations with one step number, {both}. Are both done, or only one?"
    answer = findings.assumed("same-step", cause, others[0].place("step"))
    return [rows] if answer == "alternatives" else list(steps.values())


def _label(row: Row) -> str:
    """The words in its step and its description; without one, in the columns that could be it."""
    table, step = row.table, "" if code_key(row.cell("step")) else row.text("step")
    spare = (column for column in table.all("") if _could_describe(column, table.kind))
    texts = [row.text("description")] if table.has("description") else [text_of(row.at(c.index)) for c in spare]
    words = [word for text in (step, *texts) for word in re.findall(r"[^\W\d_]+", text)]
    return " ".join(word for word in words if word.lower() not in _ORDER_WORDS)


def _could_describe(column: Column, kind: str) -> bool:
    is_text = not {"text", "texto", "desc", "description", "descripcion"}.isdisjoint(words_of(column.heading))
    has_role = heading_of(column.heading, kind).role or any(is_headed(column.heading, role) for role in NEED_ROLES)
    return not (column.chosen or has_role) and (is_text or not aside_of(column.heading))


def _numbers_in_names(rows: list[Row]) -> list[int]:
    """Empty unless each step has a number of its own."""
    if not all(row.has("step") and name_key(row.text("step")) != name_key(row.text("machine")) for row in rows):
        return []
    found = [re.findall(r"\d{1,9}", MEASURE.sub("", row.text("step").lower())) for row in rows]
    numbers = [int(runs[-1]) for runs in found if runs]
    return numbers if len(set(numbers)) == len(rows) else []


def start_keys(table: SheetTable, date_order: str | None) -> dict[Cell, float]:
    """Where each start sorts. If the order of day and month is in doubt, that is asked when the start is read."""
    dates = {cell: date_readings(text_of(cell)) for cell in set(table.cells(table.all("start")[0].index))}
    order = date_order or ("day-first" if all("day-first" in own for own in dates.values() if own) else "month-first")
    return {
        cell: (own[order].moment() - datetime.min).total_seconds() if order in own else rough_size(cell)
        for cell, own in dates.items()
    }


def check_order_is_known(rows: list[tuple[str, Row]], findings: Findings) -> None:
    """Without step numbers the rows give the order, which they cannot once they are sorted by something else."""
    if not rows or any(row.step_key for _, row in rows):
        return
    table = rows[0][1].table
    jobs = [name for name, _ in groupby(name_key(name) for name, _ in rows)]
    machines = [name for name, _ in groupby(name_key(row.text("machine")) for _, row in rows)]
    is_scattered = len(jobs) > len(set(jobs))
    is_by_machine = is_scattered and len(machines) == len(set(machines)) > 1
    spare = [column for column in table.columns if column.role in ("", "description") and not column.chosen]
    spare = [c for c in spare if aside_of(c.heading) not in (MONEY, LOGGED) and not says_time(c.heading)]
    against = [column for column in spare if _numbers_steps_otherwise(column, rows)]
    machine = table.all("machine")[0]
    against = [column for column in against if not counts_within(table, column, machine, in_order=True)]
    if is_by_machine and len(against) == 1:
        cause = f"The rows are grouped by machine, and {quoted(against[0].heading)} seems to number each job's steps."
        findings.ask(cause, table.place(None, against[0]), "columns", [f"{table.key(against[0])}=step"])
        findings.asked_columns.add((table.grid.name, against[0].index))
    elif is_by_machine:
        cause = (
            "The rows are grouped by machine, and no step numbers give each job's order. Add a column of them, "
            "unless every job does visit the machines in the order of the rows."
        )
        findings.ask(cause, table.place(), "route")
    else:
        is_telling = len(set(jobs)) > 1
        for column in (c for c in against if is_telling or _ORDER_WORDS & set(words_of(c.heading))):
            cause = f"{quoted(column.heading)} seems to number each job's steps, in another order than the rows."
            choices = [f"{table.key(column)}={role}" for role in ("step", column.role or IGNORE)]
            findings.ask(cause, table.place(rows[0][1].index, column), "columns", choices)
            findings.asked_columns.add((table.grid.name, column.index))
        if is_scattered:
            findings.notice("There are no step numbers, so each job's steps are taken in the order of the rows")


def _numbers_steps_otherwise(column: Column, rows: list[tuple[str, Row]]) -> bool:
    """Whether the column counts every job's steps from the same number, in another order than the rows."""
    keys = step_keys(rows[0][1].table.cells(column.index))
    by_job = defaultdict(list)
    for name, row in rows:
        cell = row.at(column.index)
        if (key := keys.get(cell)) is None or name_key(text_of(cell)) == name_key(row.text("machine")):
            return False
        by_job[name_key(name)].append(key)
    routes = by_job.values()
    starts_alike = len({min(route) for route in routes}) == 1 or bool(_ORDER_WORDS & set(words_of(column.heading)))
    return starts_alike and all(len(set(r)) == len(r) for r in routes) and any(r != sorted(r) for r in routes)
