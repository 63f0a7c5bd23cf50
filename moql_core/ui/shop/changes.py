"""What has happened to the shop beside its tables: progress, added orders, pins and the like."""

from __future__ import annotations

import streamlit as st

from ...planning.history import edits
from ...planning.history.changes import Export, as_moment, description
from ...planning.history.progress import present
from ...planning.history.shop import SavedShop
from ...text.phrases import moment
from ..session import open_shop as shop_state
from ..views.text import literal

MAX_LISTED = 60
ROWS_WITHOUT_SCROLLING = 9


def tell_of_changes(saved: SavedShop) -> None:
    """Above the summary, which is of the tables alone."""
    if saved.shop.entries and (shop := saved.instance):
        now = literal(moment(shop, as_moment(shop, present(shop))))
        st.caption(f"With its **Changes**, the shop stands at {now}. What follows is of the tables alone.")


def show(saved: SavedShop) -> None:
    shop, entries = saved.instance or saved.shop.draft.outcome.instance, saved.shop.entries
    st.caption(
        "The shop is its tables with these changes, the latest first. Progress, pins, promises and adopted scenarios "
        "go here, so that your tables stay as you typed them."
    )
    if not shop:
        st.info("They are listed once the tables can be read.")
        return
    if not entries:
        st.markdown("There are none.")
    height = 400 if len(entries) > ROWS_WITHOUT_SCROLLING else "content"
    with st.container(gap="xxsmall", height=height, border=False, key="shop-changes"):  # type: ignore[arg-type]
        for position, entry in list(enumerate(entries))[: -MAX_LISTED - 1 : -1]:
            with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
                st.markdown(f":gray[{entry.number}]\u2002{literal(description(entry.change, shop))}", width="stretch")
                if not isinstance(entry.change, Export):
                    key = f"shop-remove-{saved.id}-{saved.shop.revision}-{position}"
                    removing = saved.id, edits.without_entry, entry
                    st.button("Remove", key, "Undo brings it back.", shop_state.send, removing, type="tertiary")
        if len(entries) > MAX_LISTED:
            st.caption(f"And {len(entries) - MAX_LISTED:,} earlier ones.")
