"""Rewrites a table whose machines are in its headings, or in lists, as one with machine and duration columns."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..files.grid import name_key, text_of
from ..report import Findings, quoted
from ..values.lists import items_in, machines_in, times_in, unbracketed
from .machine_columns import are_machines, from_choices, from_visits, machines_across
from .route_cells import from_routes, from_sequences
from .table import Column, SheetTable

PER_OPERATION, PER_JOB = "one row per operation", "one row per job"


class Reshaped(NamedTuple):
    """`used` are the columns without a role that were read all the same."""

    table: SheetTable
    shape: str
    used: Sequence[Column] = ()


def reshaped(table: SheetTable, listed_machines: Container[str], as_listed: bool, findings: Findings) -> Reshaped:
    """`listed_machines` has the keys of the names on the Machines sheet."""
    if not table.has("job", "part"):
        return Reshaped(table, "")
    if table.has("route"):
        per_step = table.has_row_per_step()
        return Reshaped(from_routes(table, per_step, findings), PER_OPERATION if per_step else PER_JOB)
    if timed := machines_across(table):
        if table.has_row_per_step():
            if as_listed or are_machines(table, timed, listed_machines, findings):
                return Reshaped(from_choices(table, timed, findings), f"{PER_OPERATION}, a column per machine", timed)
        elif as_listed:
            return Reshaped(from_visits(table, timed, findings), PER_JOB, timed)
    if sequences := from_sequences(table, findings):
        return Reshaped(sequences, PER_JOB)
    is_wide = len(table.all("machine")) > 1 or timed
    shape = PER_JOB if is_wide and not table.has("step") else PER_OPERATION
    return Reshaped(_with_plain_lists(table, listed_machines, findings), shape)


def _with_plain_lists(table: SheetTable, listed_machines: Container[str], findings: Findings) -> SheetTable:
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
