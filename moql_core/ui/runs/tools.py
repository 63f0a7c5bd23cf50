"""The Runs page's toolbar, and what can be done to runs. Runs are named by id, never by their place in the list."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import streamlit as st

from ...formats.runfile.run_file import SUFFIX, load_run
from ...model.errors import InputError
from ...runs.execution.limits import Limits, size_text
from ...runs.status import Summary
from ...text.phrases import counted
from ..shared.hosting import service
from ..shared.owner import session
from ..shared.page_state.compare_state import with_runs
from ..shared.state import change_compared, open_run
from ..shared.text import literal, show_error

_TICKED, _OUTCOMES, _UPLOADS = "runs_ticked", "runs_outcomes", "runs_uploads"


def ticked_ids() -> set[str]:
    """Kept apart from the check boxes, so that a tick survives a search or a turn of the page."""
    return st.session_state.setdefault(_TICKED, set())


def toolbar(rows: Sequence[Summary]) -> list[Summary]:
    """Returns the rows that match the search."""
    ticked = [row for row in rows if row.id in ticked_ids()]
    count = f" {len(ticked)}" if ticked else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        search = st.text_input(
            "Search runs",
            placeholder="Search by name, instance, method or status",
            icon=":material/search:",
            label_visibility="collapsed",
            on_change=lambda: st.session_state.pop("runs_page", None),
        )
        tip = None if ticked else "Tick runs in the list first."
        if st.button(f"Compare{count}", "runs_compare", tip, icon=":material/compare_arrows:", disabled=not ticked):
            _compare(ticked)
        if st.button(f"Delete{count}", "runs_delete", tip, icon=":material/delete:", disabled=not ticked):
            confirm_deletion(ticked)
        with st.popover("Upload", icon=":material/upload:"):
            key = f"runs_upload_{st.session_state.get(_UPLOADS, 0)}"
            st.file_uploader(
                f"Run files ({SUFFIX})",
                accept_multiple_files=True,
                key=key,
                on_change=_take_uploads,
                args=(key,),
                help="Downloaded from this page, or written by `moql solve --out`. Every schedule is verified.",
            )
    words = search.casefold().split()
    return [row for row in rows if all(word in _searched(row) for word in words)]


def attempt(heading: str, action: Callable[[], object]) -> bool:
    """Do it, or keep the reason why not for `show_outcomes`. `heading` is Markdown."""
    try:
        action()
    except InputError as error:
        _report(heading, error)
        return False
    return True


def show_outcomes() -> None:
    with st.container():
        for heading, error in st.session_state.pop(_OUTCOMES, []):
            if error:
                show_error(error, heading)
            else:
                st.success(heading, icon=":material/check_circle:")


def open_listed_run(row: Summary, go_on: bool = False) -> None:
    def reopen() -> None:
        live = session().open(row.id)
        if go_on:
            live.resume()
        open_run(live)

    if attempt(f"**{literal(row.name)}** could not {'go on' if go_on else 'be opened'}.", reopen):
        st.switch_page("dashboard.py")
    st.rerun()


@st.dialog("Delete for good?")
def confirm_deletion(rows: Sequence[Summary]) -> None:
    names = [f"- {literal(row.name)}" for row in rows[:8]] + [f"- and {len(rows) - 8} more"] * (len(rows) > 8)
    st.markdown("\n".join(names))
    with st.container(horizontal=True):
        if st.button(f"Delete {counted(len(rows), 'run')}", type="primary"):
            if deleted := sum(map(_delete, rows)):
                _report(f"Deleted {counted(deleted, 'run')}.")
            st.rerun()
        if st.button("Keep"):
            st.rerun()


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
    return f"{row.name} {row.instance} {row.method} {row.status} {row.id}".casefold()


def _report(heading: str, error: InputError | None = None) -> None:
    st.session_state.setdefault(_OUTCOMES, []).append((heading, error))


def _delete(row: Summary) -> bool:
    return attempt(f"**{literal(row.name)}** could not be deleted.", lambda: session().delete(row.id))


def _compare(rows: Sequence[Summary]) -> None:
    def prepare() -> None:
        if len({row.fingerprint for row in rows}) > 1:
            names = ", ".join(dict.fromkeys(row.instance for row in rows))
            raise InputError(f"They are runs of different instances ({names}). Tick runs of one instance.")
        open_run(session().open(rows[0].id))
        change_compared(rows[0].fingerprint, with_runs, [row.id for row in rows])

    if attempt("**These runs cannot be compared.**", prepare):
        st.switch_page("pages/Compare.py")


def _take_uploads(key: str) -> None:
    for file in st.session_state[key] or []:
        try:
            live = session().keep(*load_run(file.getvalue()))
        except InputError as error:
            _report(f"**{literal(file.name)}** was refused.", error)
        else:
            _report(f"Added **{literal(live.name)}**, with {counted(len(live.run.front), 'schedule')} verified.")
    # A new key empties the uploader, so that no file is taken twice.
    st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
