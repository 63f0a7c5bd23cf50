"""Solve's address: a link sets the state, and from then on the address mirrors it."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote

import streamlit as st

from ...formats.benchmark import bundled
from ..shared import address, state
from ..shared.inputs import came_by_history
from ..shared.page_state import owner_state, solve_state
from ..shared.text import literal
from ..shared.widgets import tab_state
from .run_controls import set_pace, start_run

ADDRESSES_REMEMBERED = 50
LEFT_COOKIE = "moql_left"

# Only the browser knows which address it showed when it left the page.
_NOTE_ADDRESS_LEFT = f"""<span id="moql-left"></span><style>.stElementContainer:has(#moql-left) {{ display: none; }}
</style><script>window.onpagehide = () => document.cookie =
  `{LEFT_COOKIE}=${{encodeURIComponent(location.search.slice(1))}}; path=/; max-age=60; samesite=strict`;</script>"""


@dataclass
class _Addresses:
    seen: deque[dict[str, str]] = field(default_factory=lambda: deque(maxlen=ADDRESSES_REMEMBERED))
    notices: tuple[str, ...] = ()
    about: dict[str, str] | None = None
    """The address that the notices stay with."""


def follow_address() -> None:
    """Take what a newly opened address asks for. Call it before anything is drawn from the state."""
    query, tab = st.query_params.to_dict(), tab_state(_Addresses)
    is_new = query not in tab.seen
    # After quick changes, a browser may still send an address from several changes ago.
    if not query or not (is_new or came_by_history()) or query == _query():
        return
    is_reload = not tab.seen and _is_reload(query)
    tab.seen.append(query)
    if is_reload:
        return
    request = address.from_query(query)
    if request.instance and request.instance != state.bundled_name(state.current_instance()):
        state.use_instance(bundled.load(request.instance))
    if request.settings:
        state.change_controls(solve_state.with_link, request.settings)
        asked, shop = dict.fromkeys([*request.settings.objectives, *request.settings.limits]), state.current_instance()
        lacking = (objective for objective in asked if not objective.applies_to(shop))
        request.notices += [f"{each.name} needs {each.needs}, and {shop.name} has none" for each in lacking]
    if request.pace is not None:
        set_pace(request.pace)
    if request.run and is_new:
        start_run(afresh=True)
    tab.notices, tab.about = tuple(request.notices), _query()


def write_address() -> None:
    """Mirror the state in the address, and say which of its values were not taken."""
    query, tab = _query(), tab_state(_Addresses)
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)
    if query not in tab.seen:
        tab.seen.append(query)
    state.change(owner_state.with_address)
    st.html(_NOTE_ADDRESS_LEFT, unsafe_allow_javascript=True)
    if tab.notices and tab.about == query:
        ignored = "; ".join(map(literal, tab.notices))
        st.warning(f"Part of the address was ignored, and defaults are used: {ignored}.", icon=":material/link_off:")


def _is_reload(query: dict[str, str]) -> bool:
    """Then the state is right, and the address may be behind it: the reload can come before the last change shows."""
    left = st.context.cookies.get(LEFT_COOKIE)
    return isinstance(left, str) and state.now().has_address and dict(parse_qsl(unquote(left))) == query


def _query() -> dict[str, str]:
    now = state.now()
    return address.to_query(state.bundled_name(now.instance), now.controls.settings, now.controls.pace)
