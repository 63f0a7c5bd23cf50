"""Tells a step's number in its job from its place in a machine's queue."""

from __future__ import annotations

from collections import defaultdict

from ..files.grid import text_of
from ..values.step_numbers import step_keys
from ..vocabulary import OPERATIONS
from .table import Column, SheetTable


def without_queue_numbers(table: SheetTable) -> SheetTable:
    """On a dispatch list, "Seq" counts the work at each machine, and says nothing of a job's route."""
    job, machine = table.column("job"), table.column("machine")
    if table.kind != OPERATIONS or not job or not machine:
        return table
    queues = [c for c in table.all("step") if not c.chosen and counts_within(table, c, machine, in_order=True)]
    queues = [column for column in queues if not counts_within(table, column, job, in_order=False)]
    roles = dict.fromkeys(queues, "")
    steps = [column for column in table.all("step") if column not in queues]
    if steps and len(jobs := table.all("job")) > 1:  # "Order" may be the order at the machine.
        sound = [column for column in jobs if _has_each_once(table, column, steps[0])]
        unsound = [column for column in jobs if sound and column not in sound and not column.chosen]
        roles |= {column: "" for column in unsound if counts_within(table, column, machine, in_order=True)}
    if set(table.all("step")) <= set(queues):
        labelled = [c for c in table.all("description") if not c.chosen and _numbers_steps(table, c, job)]
        roles |= dict.fromkeys(labelled[:1], "step")
    return table.with_roles(roles)


def _has_each_once(table: SheetTable, job: Column, step: Column) -> bool:
    keys = step_keys(table.cells(step.index))
    pairs = [(name, keys[cell]) for name, cell in table.pairs(job, step) if name != "" and cell in keys]
    return len(pairs) == len(set(pairs)) > 0


def counts_within(table: SheetTable, column: Column, owner: Column, in_order: bool) -> bool:
    """Whether the column counts 1, 2, 3 or 10, 20, 30 for each name in the `owner` column."""
    counts, name = defaultdict(list), ""
    for named, cell in table.pairs(owner, column):
        name = text_of(named) or name
        if (text := text_of(cell)).isdecimal() and len(text) < 10:
            counts[name].append(int(text))
    runs = [run if in_order else sorted(set(run)) for run in counts.values()]
    if in_order and (len(runs) < 2 or max(map(len, runs)) < 3):
        return False
    return any(all(run == list(range(step, step * len(run) + 1, step)) for run in runs) for step in (1, 10))


def _numbers_steps(table: SheetTable, column: Column, job: Column) -> bool:
    """Whether names such as "20 Bore" give each step of a job a number of its own, from 1 or 10."""
    keys = step_keys(table.cells(column.index))
    rows = [(name, cell) for name, cell in table.pairs(job, column) if cell != ""]
    steps = {(name, keys[cell]) for name, cell in rows if cell in keys and not keys[cell].prefix}
    firsts = {name for name, key in steps if key.numbers in ((1,), (10,))}
    return 1 < len(firsts) < len(steps) == len(rows) and firsts == {name for name, _ in rows}
