"""The Study page's progress and results, redrawn as runs finish."""

from __future__ import annotations

from functools import partial

import streamlit as st

from ...model.errors import InputError
from ...studies.findings import Findings
from ...studies.runner import StudyRun
from ...studies.study import Study
from ...text.phrases import counted
from ..controls.widgets import kept_widget
from ..state.study_state import with_budget
from ..views.polling import polled
from ..views.text import literal
from .charts import attainment_view, budget_view, settings_view
from .controls import Standing, standing
from .owner import edit, study_state
from .significance import offered_tests, tests_view
from .tables import instances_view, spread_view, summary_view

POLL_SECONDS = 1.0
MAX_FAILURES_SHOWN = 10


def study_view(planned: Study | InputError, drawn: Standing) -> None:
    progress = study_state().shown
    if progress is None:
        _introduce(planned)
        return
    # From the bar's own look at the study, so that one that ends in between is still polled once more.
    polled(_draw, drawn.active, POLL_SECONDS)(progress, drawn)


def _introduce(planned: Study | InputError) -> None:
    if isinstance(planned, Study):
        st.info(
            "Press **Run**. Results appear as the runs finish, and each is saved at once.", icon=":material/science:"
        )
    st.markdown(
        "- **Paper** sets MOQL against PASA, and puts our Wilcoxon tests beside the paper's.\n"
        "- **Budget** runs them to several budgets, and shows at which one each is ahead.\n"
        "- **Sweep** tries values of α, γ and ε, or your own formulas, shows how much of the difference is only "
        "the seed, and carries a setting to Solve.\n"
        "- **Own** compares any methods on any instances, your uploaded shop included.\n"
        "- **File** takes a study as a few lines of TOML."
    )


def _draw(progress: StudyRun, drawn: Standing) -> None:
    if standing(study_state().shown) != drawn:
        st.rerun()
    study = progress.study
    word = "Running" if progress.active else "Stopped" if progress.remaining else "Finished"
    waiting = " The first run waits for the kernels to compile." * (progress.active and not progress.finished)
    goal = f" {study.goal}." * bool(study.goal)
    with st.container(key="study-status"):
        st.progress(progress.progress, f"**{word}:** {progress.status}.{goal}{waiting}")
    _failures(progress)
    if not progress.finished:
        return
    swept = any(variant.varied for variant in study.variants)
    tables = {"Summary": summary_view, "By instance": instances_view, "Spread": spread_view}
    tests = {"Tests": tests_view} if offered_tests(study) else {}
    views = {"Budget": budget_view} if len(study.budgets) > 1 else {}
    views |= {"Sweep": settings_view, **tables, **tests} if swept else {**tables, **tests, "Seeds": settings_view}
    views["Attainment"] = attainment_view
    tabs = st.tabs(list(views), key=f"panel-study-{'-'.join(views)}", on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view(progress.findings if view is budget_view else _at_chosen_budget(progress.findings))


def _at_chosen_budget(findings: Findings) -> Findings:
    study, chosen = findings.study, study_state().budget
    budget = chosen if chosen is not None and chosen in study.budgets else study.budgets[-1]
    if len(study.budgets) > 1:
        kept = kept_widget(f"study-budget-{study.key}", budget, partial(edit, with_budget))
        st.pills(
            "Budget", study.budgets, format_func=study.budget_text, required=True, label_visibility="collapsed", **kept
        )
    return findings.at(budget)


def _failures(progress: StudyRun) -> None:
    if failures := list(progress.failures):
        with st.expander(f"{counted(len(failures), 'run')} failed; the others go on", icon=":material/error:"):
            for trial, cause in failures[:MAX_FAILURES_SHOWN]:
                st.markdown(literal(f"{trial}: {cause}"))
