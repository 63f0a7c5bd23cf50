"""The Runs page's toolbar, and what can be done to runs. Runs are named by id, never by their place in the list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from ...formats.runfile.run_file import SUFFIX, load_run
from ...model.errors import InputError
from ...runs.execution.limits import Limits, size_text
from ...runs.status import Summary
from ...text.phrases import counted
from ..controls.widgets import Uploader, tab_state
from ..session.hosting import service
from ..session.owner import session
from ..session.state import change_compared, open_run
from ..state.compare_state import MAX_RUNS, with_runs
from ..views.point_facts import method_label
from ..views.text import attempt, literal, report


@dataclass
class RunsTab:
    ticked: set[str] = field(default_factory=set)
    """Kept apart from the check boxes, so that a tick survives a search or a turn of the page."""
    page: int = 0
    to_delete: Sequence[Summary] = ()
    """What the dialog asks about, while it is open."""


def turn_to(page: int) -> None:
    tab_state(RunsTab).page = page


def toolbar(rows: Sequence[Summary]) -> list[Summary]:
    """Returns the rows that match the search."""
    ticked = [row for row in rows if row.id in tab_state(RunsTab).ticked]
    count = f" {len(ticked)}" if ticked else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        search = st.text_input(
            "Search runs",
            placeholder="Search by name, instance, method, objective or status",
            icon=":material/search:",
            label_visibility="collapsed",
            on_change=partial(turn_to, 0),
        )
        tip = None if ticked else "Tick runs in the list first."
        for label, icon, action in (("Compare", "compare_arrows", _compare), ("Delete", "delete", ask_to_delete)):
            key, act = f"runs_{label.lower()}", partial(action, ticked)
            st.button(label + count, key, tip, on_click=act, icon=f":material/{icon}:", disabled=not ticked)
        with st.popover("Upload", icon=":material/upload:"):
            key = f"runs_upload_{tab_state(Uploader, 'runs').emptied}"
            st.file_uploader(
                f"Run files ({SUFFIX})",
                accept_multiple_files=True,
                key=key,
                on_change=_take_uploads,
                args=(key,),
                help="A run file, such as one downloaded from this page. Every schedule is verified.",
            )
    words = search.casefold().split()
    return [row for row in rows if all(word in _searched(row) for word in words)]


def open_listed_run(row: Summary, go_on: bool = False) -> None:
    def reopen() -> None:
        live = session().open(row.id)
        if go_on:
            live.resume()
        open_run(live)
        st.switch_page("dashboard.py")

    attempt(reopen, f"**{literal(row.name)}** could not {'go on' if go_on else 'be opened'}.")


def ask_to_delete(rows: Sequence[Summary] = ()) -> None:
    """Without rows, it ends the question."""
    tab_state(RunsTab).to_delete = rows


def confirm_deletion() -> None:
    if tab_state(RunsTab).to_delete:
        _deletion_dialog()


@st.dialog("Delete for good?", on_dismiss=ask_to_delete)
def _deletion_dialog() -> None:
    if not (rows := tab_state(RunsTab).to_delete):
        st.rerun()
    names = [f"- {literal(row.name)}" for row in rows[:8]] + [f"- and {len(rows) - 8} more"] * (len(rows) > 8)
    st.markdown("\n".join(names))
    with st.container(horizontal=True):
        st.button(f"Delete {counted(len(rows), 'run')}", type="primary", on_click=_delete)
        st.button("Keep", on_click=ask_to_delete)


def show_storage() -> None:
    mine = session()
    used, limits = size_text(mine.stored_size()), mine.limits
    if limits.shared:
        st.caption(f"These runs belong to this browser alone, and take {used}. {_limits_text(limits)}")
    else:
        st.caption(f"Runs are saved by themselves, and take {used} in {literal(str(service().store.database.path))}.")


def _limits_text(limits: Limits) -> str:
    return (
        f"On this server a browser may store {size_text(limits.stored or 0)}, have {limits.runs_at_once} runs going, "
        f"solve for {limits.run_seconds:g} s at a time and use {size_text(limits.memory or 0)} of memory. "
        f"Runs stop {limits.grace_seconds:g} s after its last page closes. "
        "Clearing its cookies loses them, so download what you want to keep."
    )


def _searched(row: Summary) -> str:
    objectives = " ".join(f"{each.name} {each.label}" for each in row.objectives)
    method = f"{row.method} {method_label(row.method)}"
    return f"{row.name} {row.instance} {method} {objectives} {row.status} {row.id}".casefold()


def _delete() -> None:
    """A second click finds nothing left to do."""
    rows, deleted = tab_state(RunsTab).to_delete, 0
    ask_to_delete()
    for row in rows:
        try:
            session().delete(row.id)
            deleted += 1
        except InputError as error:
            report(f"**{literal(row.name)}** could not be deleted.", error)
    if deleted:
        report(f"Deleted {counted(deleted, 'run')}.")


def _compare(rows: Sequence[Summary]) -> None:
    def prepare() -> None:
        if len({row.fingerprint for row in rows}) > 1:
            names = ", ".join(dict.fromkeys(row.instance for row in rows))
            raise InputError(f"They are runs of different instances ({names}). Tick runs of one instance.")
        if len(rows) > MAX_RUNS + 1:
            raise InputError(f"Compare shows {MAX_RUNS + 1} runs at most, and {len(rows)} are ticked.")
        open_run(session().open(rows[0].id))
        change_compared(rows[0].fingerprint, with_runs, [row.id for row in rows])
        st.switch_page("pages/Compare.py")

    attempt(prepare, "**These runs cannot be compared.**")


def _take_uploads(key: str) -> None:
    for file in st.session_state[key] or []:
        try:
            live = session().keep(*load_run(file.getvalue()))
        except InputError as error:
            report(f"**{literal(file.name)}** was refused.", error)
        else:
            report(f"Added **{literal(live.name)}**, with {counted(len(live.run.front), 'schedule')} verified.")
    tab_state(Uploader, "runs").emptied += 1
