"""The Study page's list of saved studies."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import NamedTuple

import streamlit as st

from ...model.errors import InputError
from ...runs.status import MAX_NAME_LENGTH
from ...studies import journal_store
from ...text.phrases import date_text, shortened
from ..controls.widgets import kept_widget, tab_state
from ..session import state
from ..session.browser_clock import browser_time
from ..session.owner import session
from ..state.study_state import Request
from .owner import act, studies, study_state
from .requests import Studies


class _Row(NamedTuple):
    name: str
    details: str
    opens: bool = True


class _KnownRows(dict[object, _Row]):
    """By the journal as it was, and the shop that was uploaded then."""


def saved_list() -> None:
    """Nothing, until a study is saved."""
    saved, shown = journal_store.saved_studies(session().owner), study_state().shown
    if not saved:
        return
    running = bool(shown and shown.active)
    with st.expander(f"Saved studies ({len(saved)})", icon=":material/history:", key="study-saved"):
        for each, row in zip(saved, _rows(saved), strict=True):
            current = bool(shown and shown.study.key == each.key)
            when = date_text(browser_time(each.changed))
            with st.container(horizontal=True, wrap=False, vertical_alignment="center", key=f"study-saved-{each.key}"):
                st.html(
                    f'<div class="moql-saved"><b>{escape(row.name)}</b> <small>{when}</small>'
                    f"<br><small>{escape(row.details)}</small></div>"
                )
                st.button(
                    "Shown" if current else "Open",
                    key=f"study-open-{each.key}",
                    on_click=act,
                    args=(Studies.request, Request(each.key)),
                    disabled=current or running or not row.opens,
                    width=80,
                )
                with st.popover("More", key=f"study-more-{each.key}"):
                    _actions(each.key, row, can_delete=not (current and running))
        stop_first = " Stop the running one to open another." * running
        st.caption(
            f"Your last {journal_store.STUDIES_AN_OWNER} studies are kept; a new one replaces the oldest.{stop_first}"
        )


def _actions(key: str, row: _Row, can_delete: bool) -> None:
    kept = kept_widget(f"study-name-{key}", row.name, partial(act, Studies.rename, key))
    st.text_input("Name", max_chars=MAX_NAME_LENGTH, disabled=not row.opens, **kept)
    delete = partial(act, Studies.request, Request(key, deletes=f"“{row.name}”"))
    st.button("Delete", f"study-delete-{key}", on_click=delete, icon=":material/delete:", disabled=not can_delete)


def _rows(saved: list[journal_store.SavedStudy]) -> list[_Row]:
    """A journal is read again only when it has changed, or another shop is uploaded."""
    upload, known = state.own_instance(), tab_state(_KnownRows)
    marks = [(each, upload and upload.fingerprint) for each in saved]
    rows = {mark: known.get(mark) or _row(mark[0]) for mark in marks}
    known.clear()
    known.update(rows.items())
    return list(rows.values())


def _row(saved: journal_store.SavedStudy) -> _Row:
    try:
        progress, _ = studies().read(saved)
    except InputError as error:
        return _Row("A study that cannot be opened now", str(error.faults[0]), opens=False)
    study = progress.study
    contents = f"{shortened(study.methods_text, 300)} on {shortened(', '.join(study.instances), 70)}"
    details = ". ".join(filter(None, [contents, study.outline, study.goal, f"{progress.status} done."]))
    return _Row(progress.name, details)
