"""The file's own tables, to edit, and the role of each column, to correct."""

from __future__ import annotations

from functools import partial

import streamlit as st

from ...formats.tables.editing.draft import EMPTY_SHEETS
from ...formats.tables.layout.rule_columns import NEED_ROLES, candidates
from ...formats.tables.layout.rule_sheets import is_matrix
from ...formats.tables.layout.table import IGNORE, Column, SheetTable
from ...formats.tables.vocabulary import (
    CHANGEOVERS,
    DOWNTIME,
    HOLIDAYS,
    MACHINES,
    OPERATIONS,
    PINS,
    PLAN,
    RESOURCES,
    ROLES,
    SHIFTS,
    TIME_ROLES,
)
from ...planning.history import edits as shop_changes
from ...planning.history.shop import EditedShop, SavedShop
from ...text.phrases import shortened
from ..controls.widgets import kept_widget
from ..session import open_shop as shop_state
from ..views.text import literal
from . import changes, log
from . import grid as shop_grid
from . import summary as shop_summary
from .grid import MAX_COLUMNS_SHOWN

_UNITS = ("", "h", "min", "s", "d")
_HINTS = {
    OPERATIONS: "Tick a row's left edge and press Delete to remove it.",
    MACHINES: "A count of 2 makes two machines of one name. Needs here hold for steps that name none.",
    CHANGEOVERS: "An empty machine, from or to means any.",
    RESOURCES: "Steps name these in a needs column, as in 2 Fitter; Crane. A row with skills is one person.",
    DOWNTIME: "From and to are like 2027-03-09 14:00, or working time.",
    SHIFTS: "Days are like Mon-Fri, or a date such as 2027-03-06 for extra hours. A machine is optional.",
    PINS: "Without a start, only the machine is pinned. Pins set on a chart are under Changes.",
    HOLIDAYS: "Dates are like 2027-03-08.",
    PLAN: "The start is like 2027-03-01 08:00, a time zone like Europe/Madrid, and a spread like 25%.",
}


def show(saved: SavedShop) -> None:
    draft = saved.shop.draft
    names = "Tables", "Columns", "Notes and skipped rows", "Changes", "Learn from a log"
    table_tab, columns_tab, notes_tab, changes_tab, log_tab = st.tabs(names, key="shop-tab")
    with table_tab:
        _tables(saved)
    with columns_tab:
        st.caption(
            "What each column holds. A detail is shown in the lists for the floor. "
            "A correction is reused for the next file with these headings."
        )
        for table in draft.outcome.tables.values():
            if not is_matrix(table):
                _roles(saved.id, table)
    with notes_tab:
        shop_summary.notes(draft)
    with changes_tab:
        changes.show(saved)
    with log_tab:
        log.show(saved)


def _tables(saved: SavedShop) -> None:
    draft, key = saved.shop.draft, f"shop-kind-{saved.id}"
    kinds = _kinds(draft.outcome.tables)
    if st.session_state.get(key) not in kinds:
        st.session_state[key] = kinds[0]
    with st.container(key="shop-tables", horizontal=True, vertical_alignment="center", gap="xsmall"):
        kind = st.segmented_control("Table", kinds, required=True, key=key, label_visibility="collapsed") or kinds[0]
        # They stay on the left, since the editor's own toolbar covers the right end of this row.
        steps = (("Undo", EditedShop.undone, saved.shop.undo), ("Redo", EditedShop.redone, saved.shop.redo))
        for label, step, possible in steps:
            st.button(
                label,
                icon=f":material/{label.lower()}:",
                disabled=not possible,
                key=f"shop-{label}-{saved.id}",
                on_click=shop_state.send,
                args=(saved.id, step),
            )
    table = draft.table(kind)
    sheet = table.grid.name if kind in draft.outcome.tables else None
    shop_grid.show(saved, table, sheet)
    _tools(saved, table, sheet)


def _kinds(tables: dict[str, SheetTable]) -> list[str]:
    """Changeovers and Resources are offered once the shop has a column that they would serve."""
    served = {CHANGEOVERS: ("family",), RESOURCES: NEED_ROLES}
    idle = [
        kind for kind, own in served.items() if not any(candidates(t, role) for t in tables.values() for role in own)
    ]
    kinds = [kind for kind in ROLES if kind in tables or (kind in EMPTY_SHEETS and kind not in idle)]
    return [*kinds, *(key for key in tables if key not in kinds)]


def _tools(saved: SavedShop, table: SheetTable, sheet: str | None) -> None:
    shop_id, kind = saved.id, table.kind

    def add_column(role: str | None) -> None:
        if role:
            shop_state.send(shop_id, shop_changes.with_column, kind, sheet, role)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        hint = "A time is from its row's family to its column's." if is_matrix(table) else _HINTS.get(kind, "")
        st.caption(f"Double-click a cell; the last line adds a row. {hint}", width="stretch")
        st.selectbox(
            "Add a column",
            [role for role in ROLES[kind] if not table.has(role) and role not in ("rank", "detail")],
            index=None,
            placeholder="Add a column",
            label_visibility="collapsed",
            width=160,
            disabled=table.heading_row < 0 or is_matrix(table),
            **kept_widget(f"shop-new-column-{shop_id}-{kind}", None, add_column),
        )
        st.button(
            "Undo all edits",
            disabled=not saved.shop.is_edited,
            key=f"shop-undo-all-{shop_id}",
            help="Back to the file as it was opened, without the changes since. Undo brings them back.",
            on_click=shop_state.send,
            args=(shop_id, shop_changes.without_edits),
        )


def _roles(shop_id: str, table: SheetTable) -> None:
    sheet = f' · sheet "{table.grid.name}"' if table.grid.name not in ("", table.kind) else ""
    st.markdown(f"**{table.kind}** {literal(sheet)}")
    with st.container(horizontal=True, gap="xsmall"):
        for column, about in zip(table.columns[:MAX_COLUMNS_SHOWN], table.report().columns, strict=False):
            _role(shop_id, table, column, about.example)


def _role(shop_id: str, table: SheetTable, column: Column, example: str) -> None:
    current = f"{column.role} ({column.unit})" if column.role and column.unit else column.role or IGNORE
    current += " + detail" * (column.is_shown and column.role != "detail")
    roles = [
        f"{role} ({unit})" if unit else role
        for role in ROLES[table.kind]
        for unit in (_UNITS if role in TIME_ROLES else ("",))
    ]
    roles = list(dict.fromkeys([IGNORE, *roles, current]))
    # With the role in its key, a box that the browser still shows from earlier can only repeat what it was drawn with.
    key = f"shop-role-{shop_id}-{table.kind}-{column.index}-{column.heading}-{current}"
    name = literal(shortened(column.heading, 26))
    sample = f" :gray[{literal(shortened(example, max(3, 26 - len(column.heading))))}]" if example else ""
    st.selectbox(
        f"**{name}**{sample}" if column.role else f":orange[**{name}**]{sample}",
        roles,
        width=195,
        **kept_widget(key, current, partial(_give_role, shop_id, table.key(column), current)),
    )


def _give_role(shop_id: str, heading: str, drawn: str, role: str | None) -> None:
    if role and role != drawn:
        shop_state.send(shop_id, shop_changes.with_answer, "columns", f"{heading}={role}")
