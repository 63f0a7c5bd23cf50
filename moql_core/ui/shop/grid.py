"""The table editor of the Shop page, and the care taken that each of its edits arrives."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from ...formats.tables.files.grid import Grid, text_of
from ...formats.tables.layout.table import Column, SheetTable
from ...formats.tables.report import listed, quoted
from ...planning.history import edits as shop_changes
from ...planning.history.edits import Edits
from ...planning.history.shop import EditedShop, SavedShop
from ..controls.edits_first import edits_first
from ..controls.widgets import tab_state
from ..session import open_shop as shop_state
from ..views.text import literal
from .editor import Editor

MAX_EDITED_CELLS = 300_000
MAX_COLUMNS_SHOWN = 80


@dataclass
class _OnScreen:
    """This tab's editor. Drawing a new one would lose the scroll position, and a cell that is being typed.

    `shown` are the sheets that it shows, its own edits included; None once the shop has more than that.
    """

    editor: Editor
    shown: list[Grid] | None
    is_in_use: bool = False
    replaced: list[tuple[str, str]] = field(default_factory=list)
    # A script that has been told to stop may still be at work beside its successor.
    lock: threading.Lock = field(default_factory=threading.Lock)

    def receive(self) -> None:
        with self.lock:
            if report := st.session_state.get(self.editor.key):
                self.editor, edits = self.editor.told(report)
                if edits.cells or edits.deleted:
                    shop_state.send(self.editor.shop_id, self._apply, edits)

    def _apply(self, shop: EditedShop, edits: Edits) -> EditedShop:
        after = shop_changes.with_edits(shop, edits)
        self.replaced += shop_changes.overwritten(shop, edits)
        self.is_in_use = not _hands_on_a_name(shop, after, edits)
        self.shown = after.draft.grids if self.is_in_use and self.shown is shop.draft.grids else None
        return after


class _Tab:
    on_screen: _OnScreen | None = None


def receive_edits() -> None:
    """Call it before anything is drawn. Streamlit does not repeat a callback that a later click has cut short."""
    if on_screen := tab_state(_Tab).on_screen:
        on_screen.receive()


def show(saved: SavedShop, table: SheetTable, sheet: str | None) -> None:
    on_screen = tab_state(_Tab).on_screen
    if on_screen is None or not _can_stay(on_screen, saved, table):
        editor = Editor(saved.id, table, sheet)
        on_screen = tab_state(_Tab).on_screen = _OnScreen(editor, saved.shop.draft.grids)
    with st.container(key="shop-editor"):
        _draw(on_screen)
    with st.container(key="shop-unseen", gap="xsmall"):
        if on_screen.shown is not saved.shop.draft.grids:
            _say_changed_elsewhere(on_screen.replaced)
        edits_first()
    on_screen.is_in_use = False


def _can_stay(on_screen: _OnScreen, saved: SavedShop, table: SheetTable) -> bool:
    editor = on_screen.editor
    if editor.key not in st.session_state or (editor.shop_id, editor.table.kind) != (saved.id, table.kind):
        return False
    is_current = on_screen.shown is saved.shop.draft.grids and _layout(editor.table) == _layout(table)
    return is_current or on_screen.is_in_use


def _layout(table: SheetTable) -> object:
    return table.grid.name, table.first_row, [(c.index, c.heading, c.role) for c in table.columns]


def _hands_on_a_name(before: EditedShop, after: EditedShop, edits: Edits) -> bool:
    """Deleting a job's first row moves its name to the row below, which the editor does not know."""
    if not edits.deleted:
        return False
    old, new = (shop.draft.table(edits.kind, edits.sheet).grid.rows for shop in (before, after))
    return any(
        old[row + 1 : row + 2] != new[row + 1 : row + 2] for row in edits.deleted if row + 1 not in edits.deleted
    )


def _draw(on_screen: _OnScreen) -> None:
    table = on_screen.editor.table
    rows, columns = table.grid.rows[table.first_row :], table.columns[:MAX_COLUMNS_SHOWN]
    if len(rows) * len(columns) > MAX_EDITED_CELLS:
        st.info(f"With {len(rows):,} rows, this table is too large to edit here. Correct the file, and open it again.")
        return
    cells = {str(c.index): [text_of(row[c.index]) if c.index < len(row) else "" for row in rows] for c in columns}
    numbers = pd.RangeIndex(table.first_row + 1, len(table.grid.rows) + 1)
    st.data_editor(
        pd.DataFrame(cells, index=numbers, dtype="string"),
        column_config={
            "_index": st.column_config.NumberColumn("Row", disabled=True),
            **dict(map(_configured, columns)),
        },
        num_rows="dynamic",
        hide_index=False,
        placeholder="",
        height=400,
        row_height=28,
        key=on_screen.editor.key,
        on_change=on_screen.receive,
    )


def _configured(column: Column) -> tuple[str, Any]:
    about = f"Read as {column.role}." if column.role else "Ignored."
    return str(column.index), st.column_config.TextColumn(column.heading, help=about)


def _say_changed_elsewhere(replaced: list[tuple[str, str]]) -> None:
    text = "Another tab has changed this shop too. Both tabs' edits are saved."
    if replaced:
        cells = listed((f"{quoted(was)} in {address}" for address, was in replaced), 3)
        text = f"Your edit replaced what another tab had typed: {cells}. Undo brings that back."
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f":orange[:material/tab_duplicate:] **{literal(text)}**", width="stretch")
        st.button("Show the latest")
