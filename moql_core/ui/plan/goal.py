"""What the Plan page's own run searches for, and starting it."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from ...analysis.first_plan import on_time_settings
from ...analysis.lateness import has_due_dates
from ...methods.catalogue import DEFAULT_METHOD, METHODS
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.objectives import DEFAULT_OBJECTIVES, LATE_ORDERS, TARDINESS, objectives_of
from ...model.run import Run, Settings
from ...reports.handout import Handout
from ..shared import state
from ..shared.objective_controls import objective_controls, show_weights_question
from ..shared.owner import session
from ..shared.text import literal, show_error
from ..shared.widgets import kept_widget, tab_state
from .parts import rule_plans

SECONDS = 10
RUN_HELP = f"Runs {METHODS[DEFAULT_METHOD].label} for {SECONDS} s. Solve has every method and setting."
_ON_TIME_HELP = (
    "If a dispatching rule gets every order done on time, only such plans are searched. Otherwise the search is for "
    "the least lateness and makespan. Turn it off to name the objectives and limits yourself."
)


class _Goal:
    on_time_first = True


def has_choice_of_goal(instance: Instance) -> bool:
    return len(objectives_of(instance)) > len(DEFAULT_OBJECTIVES)


def goal_controls(instance: Instance) -> bool:
    """Whether a run can start: an objective may wait for an answer on Shop."""
    goal = tab_state(_Goal)
    if has_due_dates(instance):
        kept = kept_widget("plan_on_time", goal.on_time_first, lambda on: setattr(goal, "on_time_first", on))
        if st.toggle("Put being on time first", help=_ON_TIME_HELP, **kept):
            return True
    if has_choice_of_goal(instance):
        with st.container(width=330):
            objective_controls()
    return not show_weights_question()


def plan_again_tab(handout: Handout) -> None:
    st.markdown(literal(f"This run searched for: {handout.aim()}"))
    instance = state.current_instance()
    if st.button("Plan again", type="primary", help=RUN_HELP, disabled=not goal_controls(instance)):
        start(instance)


def start(instance: Instance, on_time_first: bool = False) -> None:
    """With the goal that the controls show, unless `on_time_first`."""
    settings, chosen = Settings(DEFAULT_METHOD, seconds=SECONDS), state.now().controls.settings
    if previous := state.latest_run():
        previous.stop()
    if has_due_dates(instance) and (on_time_first or tab_state(_Goal).on_time_first):
        settings = on_time_settings(instance, settings, rule_plans(Run(instance, settings)).values())
    elif state.now().is_current(instance):
        settings = replace(settings, objectives=chosen.objectives, limits=chosen.limits)
    try:
        state.open_run(session().start(instance, settings))
    except InputError as error:
        show_error(error)
    else:
        st.rerun()


def show_due_date_warning(handout: Handout) -> None:
    """With a way out, if the run did not look at due dates."""
    if not handout.due_date_warning:
        return
    settings = handout.run.settings
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange[**{literal(handout.due_date_warning)}**]", width="content")
        looked = {LATE_ORDERS, TARDINESS} & {*settings.objectives, *settings.limits}
        if not looked and st.button(
            "Plan for being on time", type="tertiary", icon=":material/refresh:", help=RUN_HELP
        ):
            start(state.current_instance(), on_time_first=True)
