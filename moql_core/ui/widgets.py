"""Widgets whose value lives in the owner's state, and so outlasts a page change and a reload."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import streamlit as st


def kept_widget(key: str, value: object, change: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and pass a new one to `change`."""
    # Set on every run: the browser may never see a run that st.rerun cut short, and would keep the widget's default.
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: change(st.session_state[key])}
