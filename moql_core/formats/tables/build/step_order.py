"""Puts a job's rows in the order of its steps."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import groupby, pairwise

from ..files.grid import name_key, text_of
from ..layout.queues import counts_within
from ..layout.rows import Row
from ..layout.table import Column
from ..report import Findings, quoted
from ..values.step_numbers import code_key, step_keys
from ..vocabulary import words_of

_ORDER_WORDS = frozenset(("op", "operation", "operacion", "step", "paso", "fase", "seq", "sequence", "secuencia"))


def in_order(job: str, rows: list[Row], findings: Findings) -> list[list[Row]]:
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
    elif _names_count_otherwise(rows):
        findings.warn("Steps were taken in the order of the rows, against the numbers in their names, in", quoted(job))
    worded = [[rows[0]]]
    for above, row in pairwise(rows):
        same_step = row.has("step") and name_key(row.text("step")) == name_key(above.text("step"))
        if same_step and name_key(row.text("machine")) != name_key(above.text("machine")):
            worded[-1].append(row)
        else:
            worded.append([row])
    return worded


def _by_label(job: str, rows: list[Row], findings: Findings) -> list[list[Row]]:
    """Rows with one number are alternatives, unless their words differ, as in "10 Face" and "10 Bore"."""
    if len(rows) == 1:
        return [rows]
    steps = defaultdict(list)
    for row in rows:
        words = [word for word in words_of(row.text("step")) if word.isalpha()]
        steps["" if code_key(row.cell("step")) else " ".join(words)].append(row)
    if len(steps) > 1:
        findings.warn("Steps with one number but different names are done in the order of the rows, in", quoted(job))
    return list(steps.values())


def _names_count_otherwise(rows: list[Row]) -> bool:
    if not all(row.has("step") and name_key(row.text("step")) != name_key(row.text("machine")) for row in rows):
        return False
    found = [re.findall(r"\d{1,9}", row.text("step")) for row in rows]
    numbers = [int(runs[-1]) for runs in found if runs]
    return len(set(numbers)) == len(rows) and numbers != sorted(numbers)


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
    against = [column for column in spare if _numbers_steps_otherwise(column, rows)]
    machine = table.all("machine")[0]
    against = [column for column in against if not counts_within(table, column, machine, in_order=True)]
    if is_by_machine and len(against) == 1:
        cause = f"The rows are grouped by machine, and {quoted(against[0].heading)} seems to number each job's steps."
        findings.ask(cause, table.place(None, against[0]), "columns", [f"{table.key(against[0])}=step"])
    elif is_by_machine:
        cause = (
            "The rows are grouped by machine, and no step numbers give each job's order. Add a column of them, "
            "unless every job does visit the machines in the order of the rows."
        )
        findings.ask(cause, table.place(), "route")
    else:
        for column in against:
            findings.warn("Steps were taken in the order of the rows, not in that of", quoted(column.heading))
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
