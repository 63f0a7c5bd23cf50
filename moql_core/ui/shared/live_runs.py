"""A line for each run under way that the page does not show by itself, so that none goes on unseen."""

from __future__ import annotations

import streamlit as st

from ...charts.text import shortened
from ...runs.session.live import LiveRun
from . import state
from .owner import session
from .point_facts import method_label
from .polling import polled
from .text import literal

POLL_SECONDS = 2.0


def show_live_runs(page: str) -> None:
    with st.container(key="live-runs", gap=None):
        if unseen := _unseen(page):
            polled(_draw, any(job.active for job in unseen), POLL_SECONDS)(page)


def _unseen(page: str) -> list[LiveRun]:
    """Solve shows the current run, and Plan shows it while it moves."""
    current = state.current_run()
    shown = current if page == "Solve" or (page == "Plan" and current and current.active) else None
    return [job for job in session().runs() if job.status.under_way and job is not shown]


def _draw(page: str) -> None:
    for job in _unseen(page):
        badge = f":{'blue' if job.active else 'orange'}-badge[{job.status.capitalize()} {job.progress:.0%}]"
        what = literal(f"{method_label(job.run)} on {shortened(job.run.instance.name, 40)}")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{badge} {what}", width="content")
            st.button(
                "Show it", f"show-{job.id}", type="tertiary", on_click=_show, args=(job,), icon=":material/visibility:"
            )
            st.button("Stop it", f"stop-{job.id}", type="tertiary", on_click=job.stop, icon=":material/stop:")


def _show(job: LiveRun) -> None:
    state.open_run(job)
    st.switch_page("dashboard.py")
