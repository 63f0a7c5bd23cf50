"""What the columns of a Machines sheet hold, where their headings leave it open."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..files.grid import name_key, text_of
from ..report import Findings
from ..values.machine_names import names_in, pool_key
from ..values.numbers import rough_size
from ..vocabulary import heading_of, says_cycle, words_of
from .headings import find_table
from .table import Column, SheetTable

_NUMBER_HEADINGS = (["number"], ["numero"], ["no"], ["nr"], ["num"])
_MOST_COPIES = 9


def keyed_as_used(sheet: SheetTable, operations: SheetTable) -> SheetTable:
    """A sheet may give each machine a number and a name. Its machine column is the one that the operations use."""
    cells = {cell for column in operations.all("machine") for cell in operations.cells(column.index)}
    used = {name_key(name) for cell in cells for name in names_in(text_of(cell))}

    def matches(column: Column) -> int:
        return len(used & {name_key(text_of(cell)) for cell in sheet.cells(column.index)})

    current = sheet.column("machine")
    if current is None or current.chosen:
        return sheet
    best = max([current, *(c for c in sheet.columns if not c.role and not c.chosen)], key=matches)
    if 2 * matches(best) <= len(used) or (best != current and matches(current)):
        return sheet
    sheet = sheet.with_roles({current: "", best: "machine"})
    return replace(sheet, rivals=tuple(r for r in sheet.rivals if r[0].role != "machine"))


def with_load_cycles(operations: SheetTable, sheet: SheetTable, answers: Mapping[str, str]) -> SheetTable:
    """A cycle time that only furnaces have is for a load, and not for a piece."""
    name, capacity, machine = sheet.column("machine"), sheet.column("load capacity"), operations.column("machine")
    if not (name and capacity and machine) or operations.has("cycle"):
        return operations
    furnaces = {name_key(text_of(own)) for own, size in sheet.pairs(name, capacity) if rough_size(size) > 1}
    for column in (*operations.all("run time"), *operations.all("")):
        said = heading_of(column.heading, operations.kind)
        if said.role == "run time" and says_cycle(column.heading) and not (column.chosen or said.pieces):
            cells = (text_of(own) for own, time in operations.pairs(machine, column) if rough_size(time))
            names = {name for cell in cells for name in names_in(cell)}
            if names and all(name_key(each) in furnaces or pool_key(each) in furnaces for each in names):
                return find_table(operations.grid, operations.kind, {**answers, column.heading: "cycle"})
    return operations


def check_number_column(sheet: SheetTable, findings: Findings) -> None:
    """A column called Number is taken to number the machines. That is asked where its cells could as well be counts."""
    for column in () if sheet.has("count") else sheet.columns:
        if column.role or column.chosen or words_of(column.heading) not in _NUMBER_HEADINGS:
            continue
        texts = [text_of(cell) for cell in sheet.cells(column.index)]
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 4]
        if len(numbers) < len(texts) or set(numbers) <= {1} or min(numbers) > _MOST_COPIES:
            continue
        place, key = sheet.place(None, column), sheet.key(column)
        is_first = all(column.index < machine.index for machine in sheet.all("machine"))
        is_row_number = (sorted(numbers) if is_first else numbers) in (
            [*range(len(numbers))],
            [*range(1, len(numbers) + 1)],
        )
        if len(set(numbers)) < len(numbers) or not (is_row_number or max(numbers) > 2 * _MOST_COPIES):
            cause = "Its numbers do not count the rows, so it could say how many there are of each machine."
            findings.ask(cause, place, "columns", [f"{key}=count", f"{key}=ignore"])
            findings.asked_columns.add((sheet.grid.name, column.index))
