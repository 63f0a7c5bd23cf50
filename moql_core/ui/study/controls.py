"""Starting, stopping and resuming the owner's study, and its downloads."""

from __future__ import annotations

import html
import math
from collections.abc import Callable
from functools import partial

import streamlit as st

from ...model.errors import InputError
from ...studies.findings import Findings
from ...studies.runner import StudyRun
from ...studies.study import Study
from ...studies.tables import TABLES, why_no_tests
from ...text.phrases import counted
from ..shared.owner import session
from ..shared.page_state.study_state import Request, with_image_format, without_question
from ..shared.text import literal, show_error
from ..shared.widgets import kept_widget
from .owner import act, edit, study_state
from .requests import Studies
from .saved import saved_list


def study_bar(planned: Study | InputError) -> None:
    progress = study_state().shown
    st.session_state["study-drawn-for"] = standing(progress)
    ready = planned if isinstance(planned, Study) else None
    shown = progress.study if progress else ready
    active, unfinished = (
        bool(progress and progress.active),
        bool(progress and (progress.remaining or progress.failures)),
    )
    again = bool(progress and ready and ready.key == progress.study.key)
    if ready:
        st.sidebar.caption(_estimate(ready))
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center"):
        name, detail = (html.escape(shown.name), shown.outline) if shown else ("Study", "")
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
            if progress and unfinished and not active:
                st.button("Resume", icon=":material/resume:", on_click=act, args=(Studies.resume,))
            else:
                st.button("Stop", icon=":material/stop:", on_click=act, args=(Studies.stop,), disabled=not active)
            _downloads(progress, shown)
    with st.container(key="notices"):
        _question()
        _notices(planned, progress, again)
    saved_list()


def _notices(planned: Study | InputError, progress: StudyRun | None, again: bool) -> None:
    if isinstance(planned, InputError):
        show_error(planned, "**This study cannot run yet.**")
    elif progress and not again:
        st.info("The controls describe another study than the one below. Run starts it.", icon=":material/info:")
    for warning in filter(None, [progress.message, progress.not_saving] if progress else []):
        st.warning(literal(warning), icon=":material/warning:")


def standing(progress: StudyRun | None) -> tuple[object, ...]:
    """What the bar shows of a study. When it changes, the whole page is drawn again."""
    return (progress, progress.active, bool(progress.finished), progress.not_saving) if progress else ()


def _estimate(study: Study) -> str:
    runs, workers = counted(len(study.trials), "run"), session().pool.size
    if not study.seconds:
        return f"{runs}, on {counted(workers, 'worker')}."
    seconds = math.ceil(len(study.trials) / workers) * study.seconds
    length = f"{round(seconds / 60)} min" if seconds > 100 else f"{math.ceil(seconds)} s"
    return f"{runs}: about {length} on {counted(workers, 'idle worker')}."


def _question() -> None:
    now = study_state()
    if now.refusal:
        st.error(f"Nothing was done: {literal(now.refusal)}.", icon=":material/error:")
    if now.question:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="study-question"):
            st.warning(f"{now.question.text} Export saves them as tables.", icon=":material/warning:")
            st.button("Drop the results", type="primary", on_click=act, args=(Studies.agree,))
            st.button("Keep them", on_click=edit, args=(without_question,))


def _downloads(progress: StudyRun | None, study: Study | None) -> None:
    def csv_of(name: str, run: StudyRun) -> Callable[[], bytes]:
        return lambda: TABLES[name][1](Findings(run.study, run.results)).csv()

    with st.popover("Export", icon=":material/download:", disabled=study is None):
        st.segmented_control(
            "The camera on a chart saves",
            ["png", "svg"],
            format_func=str.upper,
            required=True,
            help="Point at a chart, and its camera appears at the top right.",
            **kept_widget("study-image", study_state().image_format, partial(edit, with_image_format)),
        )
        if study:
            about = "`moql study study.toml` runs it from the command, also on a cluster."
            st.download_button("Study file", study.text, "study.toml", on_click="ignore", width="stretch", help=about)
        if progress and progress.finished:
            for name, (title, _) in TABLES.items():
                lack = why_no_tests(progress.study) if name == "wilcoxon" else ""
                st.download_button(
                    f"{title} as CSV",
                    csv_of(name, progress),
                    f"{name}.csv",
                    "text/csv",
                    on_click="ignore",
                    width="stretch",
                    disabled=bool(lack),
                    help=f"There are none: {lack}." if lack else None,
                )
