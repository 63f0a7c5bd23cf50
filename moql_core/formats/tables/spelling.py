"""Asks for a text file's encoding where the likely ones spell a name differently."""

from __future__ import annotations

from .layout.table import SheetTable
from .report import Findings, quoted


def ask_for_encoding(table: SheetTable, findings: Findings) -> bool:
    """Whether it asked. Only columns that are read count, so that a remark raises nothing."""
    encodings = table.grid.likely_encodings
    columns = [column for column in table.columns if column.role] if encodings else []
    spelt = {
        cell: [cell.encode(encodings[0], "replace").decode(each, "replace") for each in encodings]
        for column in columns
        for cell in set(table.cells(column.index))
        if isinstance(cell, str) and not cell.isascii()
    }
    name = max(sorted(spelt), key=lambda cell: len(set(spelt[cell])), default=None)
    if name is None or len(set(spelt[name])) == 1:
        return False
    column = next(column for column in columns if name in table.cells(column.index))
    place = table.place(table.first_row + table.body(column.index).index(name), column)
    ways = (f"{quoted(text)} ({each})" for each, text in zip(encodings, spelt[name], strict=True))
    findings.ask(f"Is this {' or '.join(ways)}? The file does not state its encoding.", place, "encoding", encodings)
    return True
