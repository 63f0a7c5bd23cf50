"""What the Plan page must say before a plan is trusted: that it is outdated, or that the file was read with doubts."""

from __future__ import annotations

from contextlib import suppress

import streamlit as st

from ...model.errors import InputError
from ...model.instance import Instance
from ...runs.session.live import LiveRun
from ...runs.storage.shops import SavedShop
from ..shared import open_shop as shop_state
from ..shared import state
from ..shared.owner import session
from ..shared.page_state import shop_library
from ..shared.text import literal
from ..shared.widgets import tab_state
from .standing import why_outdated


class _Kept:
    shop: SavedShop | None = None


def outdated(live: LiveRun | None) -> str:
    """Why the run's plans are outdated; empty if they are not."""
    if live is None or (saved := _shop_of(live.run.instance)) is None:
        return ""
    return why_outdated(live.run.instance, live.created, saved, is_open=saved is state.now().shop.open)


def show_notices(why: str) -> None:
    """`why` is the reason that the plan on the page is outdated, if it is."""
    instance, opened = state.current_instance(), state.now().shop.open
    if why:
        _warn(f"**This plan is outdated.** {why}", _shop_of(instance))
    elif opened and not opened.shop.draft.outcome.instance:
        used = "its last faultless version" if opened.name == instance.name else literal(instance.name)
        _warn(f"**{literal(opened.name)} has a fault or an open question,** so this page works on {used}.", opened)
    if saved := _shop_of(instance):
        for warning in saved.shop.draft.outcome.report.warnings:
            st.warning(literal(warning), icon=":material/warning:")


def _warn(text: str, saved: SavedShop | None) -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.warning(text, icon=":material/history:")
        if saved and st.button("Open the shop", icon=":material/factory:"):
            shop_state.attempt(lambda: shop_state.reopen(saved.id))
            st.switch_page("pages/Shop.py")


def _shop_of(instance: Instance) -> SavedShop | None:
    """An instance bears its shop's name. One that is not open is read once for each revision."""
    shops = state.now().shop
    if shops.open and shops.open.name == instance.name:
        return shops.open
    entry = next((entry for entry in shop_state.saved_shops() if entry.name == instance.name), None)
    kept = tab_state(_Kept)
    if kept.shop and kept.shop.entry == entry:
        return kept.shop
    with suppress(InputError):
        if entry:
            kept.shop = shop_library.find(shops, session().shops, entry.id)
            return kept.shop
    return None
