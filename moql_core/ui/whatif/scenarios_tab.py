"""The list of scenarios, and the controls of their comparison."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

import streamlit as st

from ...model.errors import InputError
from ...planning.history.changes import description
from ...planning.whatif.scenarios import Scenario
from ...runs.storage.scenarios import Scenarios, saved_scenarios
from ..controls.widgets import kept_widget
from ..session.owner import session
from ..state import what_if_state
from ..state.what_if_state import AS_IT_IS, EFFORTS, MAX_SCENARIOS, Trial
from ..views.text import attempt, literal, show_error
from . import trials
from .change_form import open_editor, show_editor
from .context import Context, adopt, freeze_control
from .results import dot, plan_shown, show_results

_IDEAS = {
    "Try": "A Saturday or overtime, a breakdown, one more machine or operator, a rush order, or several at once.",
    "Compare": "Each is solved with the same effort as the shop as it is. The table shows what every order gains.",
    "Adopt": "One click makes a scenario part of the shop, and Undo takes it back.",
}


def scenarios_tab(context: Context) -> None:
    try:
        scenarios = saved_scenarios(session().shops, context.saved.id)
    except InputError as error:
        show_error(error, "This shop's scenarios cannot be read, and are left as they are.")
        return
    show_editor(context)
    if not scenarios:
        _empty_state(context)
        return
    listed, compared = st.columns([3, 8], gap="medium")
    with listed:
        _list(context, scenarios)
    with compared, st.container(gap="xxsmall"):
        _controls(context)
        comparison = context.state.comparison
        if comparison and tuple(trial.scenario for trial in comparison.trials[1:]) == scenarios:
            show_results(context, comparison)
        else:
            st.info("Press **Compare** to solve these scenarios beside the shop as it is.", icon=":material/info:")


def _empty_state(context: Context) -> None:
    st.subheader(f"What would a change do to {literal(context.shop.name)}?")
    st.button("New scenario", type="primary", icon=":material/add:", on_click=open_editor)
    for column, (title, text) in zip(st.columns(3, border=True), _IDEAS.items(), strict=True):
        column.subheader(title)
        column.caption(text)


def _list(context: Context, scenarios: Scenarios) -> None:
    comparison = context.state.comparison
    known = {trial.scenario: trial for trial in comparison.trials} if comparison else {}
    with st.container(gap="xsmall", key="what-if-list"):
        is_full = len(scenarios) >= MAX_SCENARIOS
        about = f"A shop may have {MAX_SCENARIOS}." if is_full else None
        st.button(
            "New scenario", icon=":material/add:", on_click=open_editor, width="stretch", disabled=is_full, help=about
        )
        _remarks(known.get(AS_IT_IS), f"{AS_IT_IS.name}: ")
        for position, scenario in enumerate(scenarios, 1):
            with st.container(border=True, gap="xxsmall", key=f"scenario-{position}"):
                _card(context, position, scenario)
                _remarks(known.get(scenario))


def _card(context: Context, position: int, scenario: Scenario) -> None:
    # With the name in its key, a click that arrives late cannot reach the scenario that has taken this place.
    key = f"{context.saved.id}-{scenario.name}"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.html(f"<b class='moql-scenario'>{dot(position)}{escape(scenario.name)}</b>")
        message = f"The shop now has the changes of “{scenario.name}”."
        adopting = (
            lambda: adopt(context, scenario.changes, message, scenario, plan_shown(context, scenario)),
            "The scenario was not adopted.",
        )
        about = "Make these changes part of the shop. It can be undone."
        st.button("Adopt", f"adopt-{key}", help=about, on_click=attempt, args=adopting)
    for index, change in enumerate(scenario.changes):
        with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall", wrap=False):
            st.caption(literal(description(change, context.shop)))
            if len(scenario.changes) > 1:
                removing = (context, what_if_state.without_change, scenario.name, change)
                st.button("Remove", f"remove-{key}-{index}", type="tertiary", on_click=_edit, args=removing)
    with st.container(horizontal=True, gap="small"):
        st.button(
            "Add a change", f"add-{key}", type="tertiary", icon=":material/add:", on_click=open_editor, args=(scenario,)
        )
        deleting = (context, what_if_state.without_scenario, scenario.name)
        st.button("Delete", f"delete-{key}", type="tertiary", icon=":material/delete:", on_click=_edit, args=deleting)


def _remarks(trial: Trial | None, lead: str = "") -> None:
    failure = trial.live.error or trial.live.message if trial and trial.live else ""
    for remark in filter(None, (*trial.remarks, failure)) if trial else ():
        st.caption(f":orange[{literal(lead + remark)}]")


def _edit(context: Context, step: Callable[..., Scenarios], *details: object) -> None:
    def edit() -> None:
        context.change_scenarios(step, *details)
        if context.state.comparison:
            trials.compare(context)

    attempt(edit, "This could not be done.")


def _controls(context: Context) -> None:
    choices = {f"{a.short_label} and {b.short_label.lower()}": (a, b) for a, b in trials.objective_choices(context)}
    shown = next(label for label, pair in choices.items() if pair == trials.objectives_of(context))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        kept = kept_widget("what-if-objectives", shown, lambda label: context.set(objectives=choices.get(label)))
        st.selectbox("Objectives", list(choices), width=230, help="What every scenario is solved for.", **kept)
        freeze_control(context, "scenarios", 190)
        about = " and ".join(f"{name} is {cycles} cycles" for name, cycles in EFFORTS.items()) + " for each scenario."
        kept = kept_widget("what-if-effort", context.state.effort, lambda name: context.set(effort=name))
        st.selectbox("Effort", list(EFFORTS), width=140, help=about, **kept)
        comparing = (lambda: trials.compare(context), "The scenarios could not be compared.")
        st.button("Compare", type="primary", icon=":material/play_arrow:", on_click=attempt, args=comparing)
