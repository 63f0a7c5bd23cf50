"""Solve's address: a link sets the state, and from then on the address mirrors it."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

import streamlit as st

from ...formats.benchmark import bundled
from ...model.plan.objectives import lack_text
from ..controls.widgets import tab_state
from ..platform.inputs import came_by_history
from ..session import address, state
from ..session.tab_address import asked_query, was_just_left
from ..state import owner_state, solve_state
from ..views.text import literal
from .run_controls import set_pace, start_run

ADDRESSES_REMEMBERED = 50


@dataclass
class _Addresses:
    seen: deque[dict[str, str]] = field(default_factory=lambda: deque(maxlen=ADDRESSES_REMEMBERED))
    notices: tuple[str, ...] = ()
    about: dict[str, str] | None = None
    """The address that the notices stay with."""


def follow_address() -> None:
    """Take what a newly opened address asks for. Call it before anything is drawn from the state."""
    query, tab = asked_query(), tab_state(_Addresses)
    is_new = query not in tab.seen
    # After quick changes, a browser may still send an address from several changes ago.
    if not query or not (is_new or came_by_history()) or query == _query():
        return
    # A reload can come before the last change shows. Then the state is right, and the address is behind it.
    is_reload = not tab.seen and state.now().has_address and was_just_left(query)
    tab.seen.append(query)
    if is_reload:
        return
    request = address.from_query(query, owner_state.is_benchmark(state.current_instance()))
    request.run &= is_new
    take(request)
    tab.notices, tab.about = tuple(request.notices), _query()


def take(request: address.Request) -> None:
    """Set up what it asks for, and run that if it says so."""
    if request.instance and request.instance != state.bundled_name(state.current_instance()):
        state.use_instance(bundled.load(request.instance))
    if request.settings:
        state.change_controls(solve_state.with_link, request.settings)
        asked, shop = dict.fromkeys([*request.settings.objectives, *request.settings.limits]), state.current_instance()
        lacking = (objective for objective in asked if not objective.applies_to(shop))
        request.notices += [lack_text(each, shop) for each in lacking]
    if request.pace is not None:
        set_pace(request.pace)
    if request.run:
        start_run(afresh=True, before=request.before)


def write_address() -> None:
    """Mirror the state in the address, and say which of its values were not taken."""
    query, tab = _query(), tab_state(_Addresses)
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)
    if query not in tab.seen:
        tab.seen.append(query)
    state.change(owner_state.with_address)
    if tab.notices and tab.about == query:
        ignored = "; ".join(map(literal, tab.notices))
        st.warning(f"Part of the address was ignored, and defaults are used: {ignored}.", icon=":material/link_off:")


def _query() -> dict[str, str]:
    now = state.now()
    return address.to_query(state.bundled_name(now.instance), now.controls.settings, now.controls.pace)
