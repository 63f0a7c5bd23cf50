"""A page's tabs, and the way from one to the next."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import streamlit as st

from ..controls.widgets import tab_state

ADJUST, HAND_OVER = "Adjust", "Hand over"


class _Wanted:
    name = ""


def open_tab(name: str) -> None:
    """For a callback. The wish is kept until the whole page is drawn, since a fragment cannot change the tab."""
    tab_state(_Wanted).name = name


def is_tab_wanted() -> bool:
    return bool(tab_state(_Wanted).name)


def show_tabs(key: str, tabs: Mapping[str, Callable[[], None]]) -> None:
    """Only the open one is drawn."""
    wanted = tab_state(_Wanted)
    if wanted.name in tabs:
        st.session_state[key] = wanted.name
    wanted.name = ""
    for tab, show in zip(st.tabs(list(tabs), key=key, on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab:
                show()
