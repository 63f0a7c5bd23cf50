"""A line for each run under way that the page does not show by itself, so that none goes on unseen."""

from __future__ import annotations

import streamlit as st

from ...runs.session.live import LiveRun
from ...runs.session.training import Training
from ...text.phrases import shortened
from ..session import state
from ..session.owner import session
from .point_facts import method_label
from .polling import polled
from .text import literal

POLL_SECONDS = 2.0


def show_live_runs(page: str) -> None:
    with st.container(key="live-runs", gap=None):
        unseen, training = _unseen(page), _unseen_training(page)
        if unseen or training:
            polled(_draw, bool(training) or any(live.active for live in unseen), POLL_SECONDS)(page)


def _unseen(page: str) -> list[LiveRun]:
    """Solve shows the current run, Plan shows it while it moves, and Replan and What if show their own."""
    current = state.current_run()
    shown = [current.id] if current and (page == "Solve" or (page == "Plan" and current.active)) else []
    if page in ("Plan", "Replan") and (saved := state.now().shop.open):
        desk = session().records.desks.get(saved.id)
        shown.append(desk.plan_run if page == "Plan" else desk.replan_run)
    shown += [live.id for live in state.now().what_if.runs if page == "What if"]
    return [live for live in session().runs() if live.status.under_way and live.id not in shown]


def _unseen_training(page: str) -> Training | None:
    return None if page == "Learn" else session().policies.under_way


def _draw(page: str) -> None:
    if training := _unseen_training(page):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":blue-badge[Training {training.progress:.0%}] A policy, on Learn", width="content")
            st.button("Stop it", "stop-training", type="tertiary", on_click=training.stop, icon=":material/stop:")
    for live in _unseen(page):
        badge = f":{'blue' if live.active else 'orange'}-badge[{live.status.capitalize()} {live.progress:.0%}]"
        what = literal(f"{method_label(live.run.settings.method)} on {shortened(live.run.instance.name, 40)}")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{badge} {what}", width="content")
            st.button(
                "Show it",
                f"show-{live.id}",
                type="tertiary",
                on_click=_show,
                args=(live,),
                icon=":material/visibility:",
            )
            st.button("Stop it", f"stop-{live.id}", type="tertiary", on_click=live.stop, icon=":material/stop:")


def _show(live: LiveRun) -> None:
    state.open_run(live)
    st.switch_page("dashboard.py")
