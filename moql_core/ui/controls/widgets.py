"""Widgets whose value lives in the owner's state, and so outlasts a page change and a reload."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

Kept = TypeVar("Kept")
_NOT_DRAWN = object()


def tab_state(kind: type[Kept], key: str = "") -> Kept:
    """This browser tab's object of a class, or one for each `key`. Unlike the owner's state, a reload ends it."""
    if (name := f"{kind.__module__}.{kind.__name__}:{key}") not in st.session_state:
        st.session_state[name] = kind()
    return st.session_state[name]


class Uploader:
    """Part of an uploader's key: a new key empties it, so that no file is taken twice."""

    emptied = 0


@dataclass
class _Shown:
    """What a widget was last drawn with or has sent, and how often it has been replaced."""

    value: object = _NOT_DRAWN
    replacements: int = 0


def kept_widget(key: str, value: object, change: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and pass a new one to `change`.

    When something else has changed the value, or the change was dropped, the widget is replaced by one with a new key.
    Until the browser hears of that it goes on reporting the old value, which the same widget would take for a wish.
    """
    shown = tab_state(_Shown, key)
    if shown.value is not _NOT_DRAWN and value != shown.value:
        shown.replacements += 1
    shown.value = value
    if shown.replacements:
        key = f"{key}-v{shown.replacements}"

    def send() -> None:
        # Streamlit also calls back when a widget that is no longer drawn reports the value that it always had.
        nonlocal value
        if (reported := st.session_state.get(key, value)) != value:
            value = shown.value = reported
            change(reported)

    # Set on every run: the browser may never see a run that st.rerun cut short, and would keep the widget's default.
    st.session_state[key] = value
    return {"key": key, "on_change": send}
