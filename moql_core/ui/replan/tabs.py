"""The names of the Replan page's tabs, and the way from one to the next."""

from __future__ import annotations

import streamlit as st

KEY = "replan_tab"
TODAY, REPLAN, ORDERS, CHANGES = "Bring in today", "Replan", "Orders", "Changes"
ADJUST, HISTORY = "Adjust", "Published plans"


def open_tab(name: str) -> None:
    """For a callback."""
    st.session_state[KEY] = name
