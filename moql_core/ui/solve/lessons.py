"""The sliders' lessons on Solve: the menu that starts one, and its text beside the front."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from ...methods.moql.method import Moql
from ...runs.session.live import LiveRun
from ...teaching.slider_lessons import DISCOUNT, LESSONS, SliderLesson
from ..session import state
from ..session.address import from_query
from ..views.frame import PAGES
from .address import take
from .differences import Setup, is_papers_learner


def learning_links() -> None:
    """For the sidebar."""
    settings = state.now().controls.settings
    if not is_papers_learner(settings.method):
        return
    with st.container(key="learning-links", horizontal=True, vertical_alignment="center", gap="small"):
        if settings.method == Moql.name:
            query = {name: str(value) for name, value in settings.parameters.items()} | {"view": "steps", "step": "2"}
            help_text = "Step through the agents' decisions on Learn, with these values."
            st.page_link(
                PAGES["Learn"][0], label="How it works", icon=":material/school:", help=help_text, query_params=query
            )
        st.menu_button(
            "Lessons",
            LESSONS,
            format_func=lambda name: LESSONS[name].title,
            key="lesson",
            type="tertiary",
            on_click=lambda: take(from_query({"lesson": st.session_state["lesson"]})),
        )


def lesson_on_screen(live: LiveRun | None, earlier: Sequence[LiveRun]) -> SliderLesson | None:
    """The one whose two settings are those of the current run and the run before it, however they came about."""
    if not (live and earlier):
        return None
    shown = live.run.instance.name, Setup.of(earlier[0]).settings, Setup.of(live).settings
    found = (each for each in LESSONS.values() if (each.instance, each.before, each.after) == shown)
    return next(found, None) if state.bundled_name(live.run.instance) else None


def show_lesson(lesson: SliderLesson) -> None:
    st.markdown(f"**{lesson.title}**  \n{lesson.text}")
    if lesson is DISCOUNT:
        query = {"view": "discount"}
        st.page_link(PAGES["Learn"][0], label="Both Q-tables", icon=":material/table:", query_params=query)
