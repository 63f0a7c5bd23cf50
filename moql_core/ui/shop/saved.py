"""The list of saved shops: reopening, renaming and deleting."""

from __future__ import annotations

import streamlit as st

from ...planning.history.shop import SavedShop, ShopEntry
from ...runs.storage.shops import MAX_NAME_LENGTH
from ...text.phrases import shortened
from ..controls.widgets import kept_widget, tab_state
from ..session import open_shop as shop_state
from ..session.browser_clock import browser_time
from ..views.text import literal

ROWS_WITHOUT_SCROLLING = 4
MAX_LISTED = 30


class _Deleting:
    shop_id: str | None = None


def listing(current: SavedShop | None = None) -> None:
    if not (entries := shop_state.saved_shops()):
        return
    st.markdown("**Saved shops**")
    if len(entries) > MAX_LISTED:
        wanted = st.text_input("Find a shop", placeholder="Part of its name", label_visibility="collapsed").casefold()
        entries = [entry for entry in entries if wanted in entry.name.casefold()]
    height = 180 if len(entries) > ROWS_WITHOUT_SCROLLING else "content"
    with st.container(key="saved-shops", gap="xxsmall", width=620, height=height, border=False):  # type: ignore[arg-type]
        for entry in entries[:MAX_LISTED]:
            with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
                if tab_state(_Deleting).shop_id == entry.id:
                    _confirmation(entry)
                else:
                    _row(entry, is_open=current is not None and current.id == entry.id)


def _row(entry: ShopEntry, is_open: bool) -> None:
    def rename(name: str) -> None:
        if name != entry.name:
            shop_state.attempt(lambda: shop_state.rename(entry.id, name))

    if is_open:
        st.text_input(
            "Name of this shop",
            max_chars=MAX_NAME_LENGTH + 10,
            label_visibility="collapsed",
            icon=":material/edit:",
            **kept_widget(f"shop-name-{entry.id}-{entry.name}", entry.name, rename),
        )
    else:
        with st.container():
            st.button(
                literal(shortened(entry.name, 40)),
                icon=":material/table:",
                key=f"shop-reopen-{entry.id}",
                on_click=shop_state.attempt,
                args=(lambda: shop_state.reopen(entry.id), "This could not be opened."),
            )
    st.caption(f"{browser_time(entry.changed):%Y-%m-%d %H:%M}", width="content")
    st.button("Delete", type="tertiary", key=f"shop-delete-{entry.id}", on_click=_ask_about, args=(entry.id,))


def _confirmation(entry: ShopEntry) -> None:
    st.markdown(
        f"Delete **{literal(shortened(entry.name, 30))}**, its edits and published plans for good?", width="stretch"
    )
    st.button(
        "Delete for good",
        type="primary",
        key=f"shop-delete-now-{entry.id}",
        on_click=shop_state.attempt,
        args=(lambda: shop_state.delete(entry.id),),
    )
    st.button("Keep", on_click=_ask_about, args=(None,))


def _ask_about(shop_id: str | None) -> None:
    tab_state(_Deleting).shop_id = shop_id
