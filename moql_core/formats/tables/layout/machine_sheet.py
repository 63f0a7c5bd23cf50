"""What the columns of a Machines sheet hold, where their headings leave it open."""

from __future__ import annotations

from dataclasses import replace

from ..files.grid import name_key, text_of
from ..report import Findings
from ..values.machine_names import names_in
from ..vocabulary import words_of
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
