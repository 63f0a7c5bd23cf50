"""The names of the Replan page's tabs, and the way from one to the next."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import streamlit as st

from ..shared.widgets import tab_state

_KEY = "replan_tab"
TODAY, REPLAN, ORDERS, CHANGES = "Bring in today", "Replan", "Orders", "Changes"
ADJUST, HISTORY = "Adjust", "Published plans"


class _Wanted:
    name = ""


def open_tab(name: str) -> None:
    """For a callback. The wish is kept until the whole page is drawn, since a fragment cannot change the tab."""
    tab_state(_Wanted).name = name


def is_tab_wanted() -> bool:
    return bool(tab_state(_Wanted).name)


def page_tabs(names: list[str]) -> Sequence[Any]:
    wanted = tab_state(_Wanted)
    if wanted.name:
        st.session_state[_KEY], wanted.name = wanted.name, ""
    return st.tabs(names, key=_KEY, on_change="rerun")
