"""Starting, stopping and resuming the owner's study, and its downloads."""

from __future__ import annotations

import html
import math
from statistics import fmean
from typing import Any, NamedTuple

import streamlit as st

from ...model.errors import InputError
from ...studies.runner import StudyRun, rough_time
from ...studies.significance import why_no_tests
from ...studies.study import Study
from ...studies.tables import TABLES, TESTS
from ...text.phrases import counted
from ..session.owner import session
from ..state.study_state import Request, without_question
from ..views.text import literal, show_error
from .owner import act, edit, study_state
from .requests import Studies
from .saved import saved_list


class Standing(NamedTuple):
    """What the bar shows of a study. When it changes, the whole page is drawn again."""

    progress: StudyRun | None = None
    active: bool = False
    has_results: bool = False
    not_saving: str = ""


def standing(run: StudyRun | None) -> Standing:
    return Standing(run, run.active, bool(run.finished), run.not_saving) if run else Standing()


def study_bar(planned: Study | InputError) -> Standing:
    drawn = standing(study_state().shown)
    progress, active, ready = drawn.progress, drawn.active, planned if isinstance(planned, Study) else None
    shown = progress.study if progress else ready
    again = bool(progress and ready and ready.key == progress.study.key)
    if ready:
        st.sidebar.caption(_estimate(ready))
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center"):
        name, detail = (html.escape((progress or shown).name), shown.outline) if shown else ("Study", "")
        st.html(f'<div class="moql-heading"><h1 style="max-width:62%">{name}</h1><p>{detail}</p></div>')
        with st.container(horizontal=True, wrap=False, gap="xsmall", width="content"):
            st.button(
                "Run again" if again and not active else "Run",
                type="primary",
                icon=":material/play_arrow:",
                key="study-run",
                on_click=act,
                args=(Studies.request, Request()),
                disabled=ready is None or (again and active),
                help="Start afresh. It asks before the results are dropped." if again and not active else None,
            )
            if progress and (progress.remaining or progress.failures) and not active:
                st.button("Resume", icon=":material/resume:", on_click=act, args=(Studies.resume,))
            else:
                st.button("Stop", icon=":material/stop:", on_click=act, args=(Studies.stop,), disabled=not active)
            _downloads(progress, shown)
    with st.container(key="notices"):
        _question()
        _notices(planned, progress, again)
    saved_list()
    return drawn


def _notices(planned: Study | InputError, progress: StudyRun | None, again: bool) -> None:
    if isinstance(planned, InputError):
        show_error(planned, "**This study cannot run yet.**")
    elif progress and not again:
        st.info("The controls describe another study than the one below. Run starts it.", icon=":material/info:")
    for warning in filter(None, [progress.message, progress.not_saving] if progress else []):
        st.warning(literal(warning), icon=":material/warning:")


def _estimate(study: Study) -> str:
    runs, workers = counted(len(study.trials), "run"), session().pool.size
    if not study.is_timed:
        return f"{runs}, on {counted(workers, 'worker')}."
    length = rough_time(math.ceil(len(study.trials) / workers) * fmean(study.budgets))
    return f"{runs}: about {length} on {counted(workers, 'idle worker')}."


def _question() -> None:
    now = study_state()
    if now.refusal:
        st.error(f"Nothing was done: {literal(now.refusal)}.", icon=":material/error:")
    if now.question:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="study-question"):
            advice = " Export saves them as tables." * (not now.question.request.deletes)
            st.warning(literal(now.question.text) + advice, icon=":material/warning:")
            st.button("Drop the results", type="primary", on_click=act, args=(Studies.agree,))
            st.button("Keep them", on_click=edit, args=(without_question,))


def _downloads(progress: StudyRun | None, study: Study | None) -> None:
    with st.popover("Export", icon=":material/download:", disabled=study is None):
        if study:
            about = "The study as a few lines of TOML, to keep or to open under File."
            st.download_button("Study file", study.text, "study.toml", on_click="ignore", width="stretch", help=about)
        if progress and progress.finished:
            with st.container(horizontal=True, gap="xsmall", width=470):
                for name in TABLES:
                    _table_download(name, progress)


def _table_download(name: str, progress: StudyRun) -> None:
    (title, build), lack = TABLES[name], why_no_tests(progress.study, TESTS[name]) if name in TESTS else ""
    state: dict[str, Any] = {"disabled": True, "help": f"There are none: {lack}."} if lack else {}
    file = f"{title} as CSV", lambda: build(progress.findings).csv(), f"{name}.csv", "text/csv"
    st.download_button(*file, on_click="ignore", width=230, **state)
