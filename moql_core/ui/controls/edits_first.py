"""Streamlit's table editor sends an edit late. This holds back a click until the edits before it have arrived."""

from __future__ import annotations

import streamlit as st

from ..views.browser_parts import component

_KEY = "shop-edits-first"


def edits_first() -> None:
    """Call it after the editor, whose container must have a key that edits_first.js knows."""
    answered = (st.session_state.get(_KEY) or {}).get("asked")
    component("edits_first")(key=_KEY, data={"answered": answered}, on_asked_change=lambda: None)
