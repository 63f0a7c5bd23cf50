"""Starting, stopping and resuming the owner's study, and its downloads."""

from __future__ import annotations

import html
import math
from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from ..analysis.phrases import counted
from ..model.errors import InputError
from ..studies import shelf
from ..studies.findings import Findings
from ..studies.runner import StudyRun
from ..studies.study import Study
from ..studies.tables import TABLES
from .owner import desk
from .study_form import parsed
from .text import literal, show_error
from .widgets import kept_widget


def current_study() -> StudyRun | None:
    """The study last started. After a restart of the server it is opened from its saved results."""
    kept = desk().state
    if "study_run" not in kept:
        kept["study_run"] = None
        if journal := shelf.latest_journal(desk().owner):
            with suppress(InputError):
                kept["study_run"] = StudyRun(parsed(journal.study_text), journal)
    return kept["study_run"]


def findings_of(progress: StudyRun) -> Findings:
    """Worked out once for each number of finished runs."""
    kept, results = desk().state, progress.results
    if kept.get("study_findings", (None,))[:2] != (progress, len(results)):
        kept["study_findings"] = progress, len(results), Findings(progress.study, results)
    return kept["study_findings"][2]


def image_format() -> str:
    return desk().state.get("study_image", "png")


def outline(study: Study) -> str:
    kinds = "setting" if any(variant.varied for variant in study.variants) else "method"
    sizes = (
        counted(len(study.instances), "instance"),
        counted(len(study.variants), kinds),
        counted(len(study.seeds), "seed"),
    )
    return f"{' × '.join(sizes)}, {study.budget} a run"


def study_bar(planned: Study | InputError) -> None:
    progress = current_study()
    st.session_state["study-drawn-for"] = standing(progress)
    ready = planned if isinstance(planned, Study) else None
    shown = progress.study if progress else ready
    active, unfinished = (
        bool(progress and progress.active),
        bool(progress and (progress.remaining or progress.failures)),
    )
    again = bool(progress and ready and ready.text == progress.study.text)
    if ready:
        st.sidebar.caption(_estimate(ready))
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center"):
        name, detail = (html.escape(shown.name), outline(shown)) if shown else ("Study", "")
        st.html(f'<div class="moql-heading"><h1 style="max-width:62%">{name}</h1><p>{detail}</p></div>')
        with st.container(horizontal=True, wrap=False, gap="xsmall", width="content"):
            st.button(
                "Run again" if again and not active else "Run",
                type="primary",
                icon=":material/play_arrow:",
                on_click=_start,
                args=(ready, again),
                disabled=ready is None or (again and active),
                help="Start afresh, and drop this study's results." if again and not active else None,
            )
            if progress and unfinished and not active:
                st.button("Resume", icon=":material/resume:", on_click=_resume, args=(progress,))
            else:
                st.button(
                    "Stop", icon=":material/stop:", on_click=progress.stop if progress else None, disabled=not active
                )
            _downloads(progress, shown)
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
    runs, workers = counted(len(study.trials), "run"), desk().pool.size
    if not study.seconds:
        return f"{runs}, on {counted(workers, 'worker')}."
    seconds = math.ceil(len(study.trials) / workers) * study.seconds
    length = f"{round(seconds / 60)} min" if seconds > 100 else f"{math.ceil(seconds)} s"
    return f"{runs}: about {length} on {counted(workers, 'idle worker')}."


def _start(study: Study, afresh: bool) -> None:
    if before := current_study():
        before.stop()
    try:
        progress = StudyRun(study, shelf.journal_for(desk().owner, study, afresh))
    except InputError as error:
        progress = StudyRun(study)
        progress.not_saving = f"Results are not being saved: {error.faults[0].cause}."
    desk().state["study_run"] = progress
    _resume(progress)


def _resume(progress: StudyRun) -> None:
    # Compiling slows everything else in the server, which would cheat the first runs of their seconds.
    compiler, timed = desk().compiler, progress.study.seconds
    progress.start(desk().submit, 2 * desk().pool.size, ready=lambda: not (timed and compiler.pending))


def _downloads(progress: StudyRun | None, study: Study | None) -> None:
    def csv_of(name: str, run: StudyRun) -> Callable[[], bytes]:
        return lambda: TABLES[name][1](Findings(run.study, run.results)).csv()

    kept = desk().state
    with st.popover("Export", icon=":material/download:", disabled=study is None):
        st.segmented_control(
            "The camera on a chart saves",
            ["png", "svg"],
            format_func=str.upper,
            required=True,
            help="Point at a chart, and its camera appears at the top right.",
            **kept_widget("study-image", image_format(), lambda new: kept.update(study_image=new)),
        )
        if study:
            about = "`moql study study.toml` runs it from the command, also on a cluster."
            st.download_button("Study file", study.text, "study.toml", on_click="ignore", width="stretch", help=about)
        if progress and progress.finished:
            for name, (title, _) in TABLES.items():
                make = csv_of(name, progress)
                st.download_button(
                    f"{title} as CSV", make, f"{name}.csv", "text/csv", on_click="ignore", width="stretch"
                )
