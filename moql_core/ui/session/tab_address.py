"""Whether the address of a browser tab is something that the user asks for, or only something left over."""

from __future__ import annotations

from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote

import streamlit as st

from ..controls.widgets import tab_state
from ..platform.inputs import came_by_history

LEFT_COOKIE = "moql_left"
"""Written by assets/addresses_left.js."""


@dataclass
class _Visited:
    pages: set[str] = field(default_factory=set)


def note_page(title: str) -> None:
    tab_state(_Visited).pages.add(title)


def asked_query() -> dict[str, str]:
    """The address's query if the tab was opened with it, or if Back or Forward led to it. Otherwise it is empty.

    After a quick change of page, the browser can still receive, and then report, the address of the page that it left.
    """
    is_first_page = len(tab_state(_Visited).pages) <= 1
    return st.query_params.to_dict() if is_first_page or came_by_history() else {}


def was_just_left(query: dict[str, str]) -> bool:
    """Whether this browser showed that address until a moment ago, as it does before a reload."""
    left = st.context.cookies.get(LEFT_COOKIE)
    return isinstance(left, str) and any(dict(parse_qsl(unquote(each))) == query for each in left.split("|"))
