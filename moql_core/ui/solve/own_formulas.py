"""Solve's controls for a variant: its formulas, and the ways to take them to Learn and Study."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from ...methods.catalogue import own_parameters, variant_of
from ...methods.formulas.own_rule import OwnRule
from ...model.errors import InputError
from ...model.plan.run import Settings
from ...teaching.learning import check_small
from ..controls.formula_controls import names_button, own_control
from ..controls.widgets import kept_widget
from ..session import state
from ..state import solve_state, study_state
from ..views.frame import PAGES


def formula_controls(settings: Settings) -> None:
    """A method that has a variant gets only the button that leads to it."""
    if variant := variant_of(settings.method):
        st.button(
            "Write your own rule" if variant is OwnRule else "Change the rewards or state",
            icon=":material/edit:",
            type="tertiary",
            help=variant.summary,
            on_click=state.change_controls,
            args=(solve_state.with_variant, settings.method),
        )
    if not (own := own_parameters(settings.method)):
        return
    for parameter in own:
        value = settings.parameters[parameter.name]
        change = partial(_set, settings.method, parameter.name)
        own_control(parameter, value, kept_widget(f"setting-{settings.method}-{parameter.name}", value, change))
    names_button(own)
    # In callbacks: once this page has drawn its sidebar, a switch would leave it, empty, on a page that has none.
    with st.container(horizontal=True, gap="xsmall"):
        help_text = "Opens these settings on Learn."
        st.button("Step through", icon=":material/school:", help=help_text, width="stretch", on_click=_step_through)
        help_text = "Opens these settings on Study."
        st.button("Sweep", icon=":material/science:", help=help_text, width="stretch", on_click=_sweep)


def _step_through() -> None:
    st.switch_page(PAGES["Learn"][0], query_params=_lesson_query(state.now().controls.settings))


def _sweep() -> None:
    name = _shop_name()
    state.change(lambda now: replace(now, study=study_state.with_sweep_of(now.study, now.controls.settings, name)))
    st.switch_page(PAGES["Study"][0])


def _set(method: str, name: str, value: str) -> None:
    state.change_controls(solve_state.with_parameter, method, name, value)


def _shop_name() -> str:
    return state.bundled_name(state.current_instance()) or study_state.OWN_SHOP


def _lesson_query(settings: Settings) -> dict[str, str]:
    """With this shop if a lesson can take it, and otherwise with the teaching example."""
    query = {name: str(value) for name, value in {**settings.parameters, "seed": settings.seed}.items()}
    with suppress(InputError):
        check_small(state.current_instance())
        query["instance"] = state.bundled_name(state.current_instance()) or "own"
    return query | {"view": "rule" if settings.method == OwnRule.name else "steps"}
