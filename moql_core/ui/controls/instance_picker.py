"""Choosing the instance: a bundled one by family or by name, or the user's own."""

from __future__ import annotations

import html

import streamlit as st

from ...formats.benchmark import bundled
from ...text.phrases import counted, shortened
from ..session import state
from ..session.references import References
from ..state import owner_state
from ..views.text import literal
from .instance_upload import upload_button
from .widgets import kept_widget

OWN = "own"


def instance_picker() -> None:
    """For a sidebar."""
    own, current = state.own_instance(), state.bundled_name(state.current_instance()) or OWN
    family = st.session_state.get("instance-family")
    labels = {OWN: f"{shortened(own.name, 40)} · your own"} if own else {}
    labels |= {e.name: _label(e) for e in bundled.entries() if family in (None, e.family) or e.name == current}
    st.selectbox(
        "Instance",
        list(labels),
        format_func=lambda name: labels.get(name, name),
        filter_mode="contains",
        help="Type a name to find it. Each line gives jobs × machines and the best known makespan.",
        **kept_widget("instance-name", current, _use_name),
    )
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        st.selectbox(
            "Family",
            list(bundled.SOURCES),
            index=None,
            format_func=lambda name: f"{name} · {bundled.SOURCES[name]}",
            placeholder="Any family",
            label_visibility="collapsed",
            key="instance-family",
            on_change=_use_family,
        )
        upload_button()
    if notices := state.now().remarks.notices:
        with st.expander(f"{counted(len(notices), 'note')} on this file", icon=":material/info:"):
            st.markdown("\n\n".join(map(literal, notices)))


def instance_heading(known: References) -> None:
    """The name, size, source and lower bounds."""
    name, origin = html.escape(shortened(known.instance.name, 60)), known.origin()
    size = " · ".join(filter(None, [known.size(), origin]))
    st.html(
        f'<div class="moql-heading"><h1>{name}</h1>'
        f"<p>{html.escape(size)}<br>{html.escape(known.bounds_text())}</p></div>"
    )


def show_reading_warnings() -> None:
    if warnings := state.now().remarks.warnings:
        st.warning("  \n".join(map(literal, warnings)), icon=":material/warning:")


def _label(entry: bundled.Entry) -> str:
    best = f" · best {entry.best_makespan:,}" if entry.best_makespan else ""
    return f"{entry.name} · {entry.size}{best}"


def _use_name(name: str | None) -> None:
    if name == OWN:
        state.change(owner_state.with_own_instance)
    elif name and bundled.find(name):
        state.use_instance(bundled.load(name))


def _use_family() -> None:
    members = [entry.name for entry in bundled.entries() if entry.family == st.session_state.get("instance-family")]
    if members and state.bundled_name(state.current_instance()) not in members:
        state.use_instance(bundled.load(members[0]))
