"""The file's own tables, to edit, and the role of each column, to correct."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from ..charts.text import shortened
from ..formats.tables.draft import EMPTY_SHEETS, Draft
from ..formats.tables.grid import Cell, text_of
from ..formats.tables.table import IGNORE, Column, Table
from ..formats.tables.vocabulary import DOWNTIME, HOLIDAYS, MACHINES, OPERATIONS, PLAN, ROLES, SHIFTS, TIME_ROLES
from . import shop_state, shop_summary
from .text import literal

MAX_EDITED_CELLS = 300_000
MAX_COLUMNS_SHOWN = 80
_UNITS = ("", "h", "min", "s", "d")
_HINTS = {
    OPERATIONS: "Tick a row's left edge and press Delete to remove it.",
    MACHINES: "A count of 2 makes two machines of one name.",
    DOWNTIME: "From and to are like 2027-03-09 14:00, or working time.",
    SHIFTS: "Like Mon-Fri, 08:00, 16:00. A machine is optional.",
    HOLIDAYS: "Dates are like 2027-03-08.",
    PLAN: "The start is like 2027-03-01 08:00.",
}
_editors = count()


class _Editing(NamedTuple):
    """The editor reports all its changes since `base`, and keeps its scroll position while that stays."""

    key: str
    kind: str
    base: Draft
    latest: Draft


def show(draft: Draft) -> None:
    outcome = draft.outcome
    table_tab, columns_tab, notes_tab = st.tabs(["Tables", "Columns", "Notes and skipped rows"], key="shop-tab")
    with table_tab:
        _editor(draft)
    with columns_tab:
        st.caption("What each column holds. A correction is reused for the next file with these headings.")
        for table in outcome.tables.values():
            _roles(draft, table)
    with notes_tab:
        shop_summary.notes(draft)


def _editor(draft: Draft) -> None:
    kinds = [kind for kind in ROLES if kind in draft.outcome.tables or kind in EMPTY_SHEETS]
    if st.session_state.get("shop-kind") not in kinds:
        st.session_state["shop-kind"] = kinds[0]
    kind = st.segmented_control("Table", kinds, required=True, key="shop-kind", label_visibility="collapsed")
    kind = kind or kinds[0]
    editing: _Editing | None = st.session_state.get("shop-editing")
    if not editing or editing.latest is not draft or editing.kind != kind or editing.key not in st.session_state:
        editing = st.session_state["shop-editing"] = _Editing(f"shop-editor-{next(_editors)}", kind, draft, draft)
    table = editing.base.table(kind)
    rows = table.grid.rows[table.first_row :]
    columns = table.columns[:MAX_COLUMNS_SHOWN]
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
        height=440,
        row_height=28,
        key=editing.key,
        on_change=_apply_edits,
    )
    _editor_tools(draft, draft.table(kind))


def _configured(column: Column) -> tuple[str, Any]:
    about = f"Read as {column.role}." if column.role else "Ignored."
    return str(column.index), st.column_config.TextColumn(column.heading, help=about)


def _apply_edits() -> None:
    editing: _Editing = st.session_state["shop-editing"]
    edits, first = st.session_state[editing.key], editing.base.table(editing.kind).first_row

    def by_column(cells: dict[str, str | None]) -> dict[int, Cell]:
        return {int(key): text or "" for key, text in cells.items() if key.isdigit()}

    draft = editing.base.edited(
        editing.kind,
        {first + int(row): by_column(cells) for row, cells in edits["edited_rows"].items()},
        [by_column(cells) for cells in edits["added_rows"]],
        [first + row for row in edits["deleted_rows"]],
    )
    st.session_state["shop-editing"] = editing._replace(latest=draft)
    shop_state.change(draft)


def _editor_tools(draft: Draft, table: Table) -> None:
    opened, key = shop_state.opened_draft(), f"shop-new-column-{id(draft)}"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(f"Double-click a cell; the last line adds a row. {_HINTS.get(table.kind, '')}", width="stretch")
        st.selectbox(
            "Add a column",
            [role for role in ROLES[table.kind] if not table.has(role)],
            index=None,
            placeholder="Add a column",
            label_visibility="collapsed",
            width=160,
            disabled=table.heading_row < 0,
            key=key,
            on_change=lambda: shop_state.change(draft.with_column(table.kind, st.session_state[key])),
        )
        st.button(
            "Undo all edits",
            disabled=draft.grids is opened.grids,
            on_click=shop_state.change,
            args=(replace(draft, grids=opened.grids),),
        )


def _roles(draft: Draft, table: Table) -> None:
    sheet = f' · sheet "{table.grid.name}"' if table.grid.name not in ("", table.kind) else ""
    st.markdown(f"**{table.kind}** {literal(sheet)}")
    with st.container(horizontal=True, gap="xsmall"):
        for column, about in zip(table.columns[:MAX_COLUMNS_SHOWN], table.report().columns, strict=False):
            _role(draft, table, column, about.example)


def _role(draft: Draft, table: Table, column: Column, example: str) -> None:
    key = f"shop-role-{id(draft)}-{table.kind}-{column.index}"
    current = f"{column.role} ({column.unit})" if column.role and column.unit else column.role or IGNORE
    roles = [
        f"{role} ({unit})" if unit else role
        for role in ROLES[table.kind]
        for unit in (_UNITS if role in TIME_ROLES else ("",))
    ]
    roles = list(dict.fromkeys([IGNORE, *roles, current]))
    name = literal(shortened(column.heading, 26))
    sample = f" :gray[{literal(shortened(example, max(3, 26 - len(column.heading))))}]" if example else ""
    st.selectbox(
        f"**{name}**{sample}" if column.role else f":orange[**{name}**]{sample}",
        roles,
        roles.index(current),
        width=195,
        key=key,
        on_change=lambda: shop_state.change(draft.answered("columns", f"{table.key(column)}={st.session_state[key]}")),
    )
