"""Small controls and notices that the planner's pages share."""

from __future__ import annotations

import html

import streamlit as st

from ...model.shop.instance import Instance
from ...planning.history.shop import SavedShop
from ...reports.tables import amount_heading
from ...runs.session.live import LiveRun
from ...text.phrases import shortened
from ..controls.widgets import kept_widget
from ..session import open_shop, state
from ..views.polling import polled
from ..views.text import attempt, literal
from . import workplace

MAX_SHOPS_OFFERED = 12
_FREEZE_HELP = "Working time from now. Work that the plan starts within it keeps its machine and its start."


def heading(title: str, line: str) -> None:
    st.html(f'<div class="moql-heading"><h1>{html.escape(shortened(title, 60))}</h1><p>{html.escape(line)}</p></div>')


def other_shops(saved: SavedShop | None) -> None:
    """For a horizontal container."""

    def go_on(shop_id: str) -> None:
        open_shop.reopen(shop_id)
        workplace.mark_seen()

    if others := [entry for entry in open_shop.saved_shops() if not (saved and entry.id == saved.id)]:
        label = "Other shops" if saved else "Your shops"
        with st.popover(label, icon=":material/folder_open:", key=f"other-shops-{saved and saved.id}"):
            for entry in others[:MAX_SHOPS_OFFERED]:
                opening = (lambda entry=entry: go_on(entry.id), "**This could not be opened.**")
                label = f"Go on with {literal(shortened(entry.name, 40))}"
                st.button(label, f"go-on-{entry.id}", on_click=attempt, args=opening)


def shop_button(label: str = "Open the shop") -> None:
    if st.button(label, icon=":material/factory:"):
        st.switch_page("pages/Shop.py")


def freeze_control(saved: SavedShop, shop: Instance, key: str, width: int) -> None:
    def change(length: float | None) -> None:
        workplace.set_desk(saved, freeze=length or 0.0)

    kept = kept_widget(f"{key}-freeze-{saved.id}", workplace.desk_of(saved).freeze, change)
    label = amount_heading("Freeze the first", shop)
    st.number_input(label, 0.0, 1e9, step=1.0, format="%g", help=_FREEZE_HELP, width=width, **kept)


def show_unsaved(saved: SavedShop) -> None:
    shops = state.now().shop
    if saved.id in shops.unsaved:
        text = f"**The latest change to this shop is not saved:** {literal(shops.not_saving)}."
        st.warning(f"{text} To keep it when the server stops, download it on Shop.", icon=":material/warning:")


def show_progress(live: LiveRun, offers_latest: bool = False) -> None:
    """The page is drawn again at the first front and at the end."""
    polled(_progress)(live, bool(live.run.front), offers_latest)


def _progress(live: LiveRun, had_front: bool, offers_latest: bool) -> None:
    if not live.active or (live.run.front and not had_front):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(live.progress, live.waiting_for or "Still looking for better plans…")
        about = "The page also catches up at any click, and when the search ends."
        if had_front and offers_latest and st.button("Show the latest", help=about):
            st.rerun()
        st.button("Stop", icon=":material/stop:", on_click=live.stop, help="Keep the plans found so far.")
