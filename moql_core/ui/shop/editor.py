"""Turns what a tab's table editor reports into single edits. No Streamlit here."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...formats.tables.files.grid import text_of
from ...formats.tables.layout.table import SheetTable
from ...planning.history.edits import CellEdit, Edits

Report = Mapping[str, Any]
"""Streamlit's account of all that was done since the editor was drawn: edited_rows, added_rows and deleted_rows."""


@dataclass(frozen=True, eq=False)
class Editor:
    """`table` is as it was drawn, and `sheet` as in Edits. `typed` and `deleted` are what has been passed on."""

    shop_id: str
    table: SheetTable
    sheet: str | None
    key: str = field(default_factory=lambda: f"shop-editor-{secrets.token_hex(6)}")
    typed: Mapping[tuple[int | str, int], str] = field(default_factory=dict)
    deleted: frozenset[int] = frozenset()

    def told(self, report: Report) -> tuple[Editor, Edits]:
        """What is new in the report. One that is repeated, or skipped for the next, does no harm."""
        typed, first = self._typed(report), self.table.first_row
        deleted = frozenset(first + row for row in report["deleted_rows"])
        cells = []
        for row, column in {**self.typed, **typed}:
            drawn = self._drawn(row, column)
            seen, text = self.typed.get((row, column), drawn), typed.get((row, column), drawn)
            is_new_row = isinstance(row, str) and (row, column) not in self.typed
            if (text != seen or is_new_row) and row not in deleted:
                cells.append(CellEdit(row, column, text, seen))
        edits = Edits(self.table.kind, self.sheet, tuple(cells), tuple(sorted(deleted - self.deleted)))
        return replace(self, typed=typed, deleted=deleted), edits

    def _typed(self, report: Report) -> dict[tuple[int | str, int], str]:
        rows: dict[int | str, Mapping[str, str | None]] = {
            self.table.first_row + int(row): cells for row, cells in report["edited_rows"].items()
        }
        added = [{key: text for key, text in cells.items() if key.isdigit() and text} for cells in report["added_rows"]]
        while added and not added[-1]:
            added.pop()
        # An empty row above a filled one takes its place now, so that steps keep the order in which they are shown.
        rows |= {f"{self.key}-{position}": cells or {"0": ""} for position, cells in enumerate(added)}
        return {
            (row, int(key)): text or "" for row, cells in rows.items() for key, text in cells.items() if key.isdigit()
        }

    def _drawn(self, row: int | str, column: int) -> str:
        cells = [] if isinstance(row, str) else self.table.grid.rows[row]
        return text_of(cells[column]) if column < len(cells) else ""
