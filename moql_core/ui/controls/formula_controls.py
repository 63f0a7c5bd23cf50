"""The boxes in which a formula is written, and the list of what it may use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import streamlit as st

from ...methods.base import Parameter
from ...methods.formulas.language import FUNCTIONS, MAX_LENGTH
from ...methods.formulas.parameters import scope_of
from ...methods.formulas.quantities import QUANTITIES
from ...methods.moql.variant import STATES
from ...model.errors import InputError
from ..views.text import literal

SIGNS = (
    f"A formula has up to {MAX_LENGTH} characters: numbers, the names below, `+ - * / ^`, brackets, "
    f"{', '.join(f'`{name}`' for name in FUNCTIONS)}, comparisons, and `a if condition else b`. "
    "The paper's `p` is `duration`, and its time in queue is `queue_work`. "
    "Dividing by 0 gives ±1e100, and 0 / 0 gives 0."
)


def own_control(parameter: Parameter, value: str, kept: dict[str, Any]) -> None:
    """For a formula or the state. A bad value stays in its box, with the place and the cause under it."""
    if parameter.is_formula:
        st.text_input(parameter.label, help=f"{parameter.help} The default is `{parameter.default}`.", **kept)
    else:
        choices = list(dict.fromkeys([*parameter.choices, value]))
        st.selectbox(parameter.label, choices, format_func=state_label, help=parameter.help, **kept)
    try:
        parameter.checked(value)
    except InputError as error:
        fault = str(error).removeprefix(parameter.name).lstrip(",: ")
        st.error(f":small[{literal(fault[0].upper() + fault[1:])}]")


def state_label(state: str) -> str:
    return STATES.get(state, state)


def names_button(parameters: Sequence[Parameter]) -> None:
    if st.button(
        "What a formula can use", icon=":material/function:", key=f"names-{parameters[0].name}", type="tertiary"
    ):
        _names(parameters)


@st.dialog("What a formula can use", width="large")
def _names(parameters: Sequence[Parameter]) -> None:
    st.markdown(SIGNS)
    scopes = list(dict.fromkeys(filter(None, map(scope_of, parameters))))
    for column, scope in zip(st.columns(len(scopes)), scopes, strict=True):
        rows = (f"| `{name}` | {QUANTITIES[name].meaning} |" for name in scope.names)
        column.markdown("\n".join([f"| In {scope.label} | Meaning |", "|---|---|", *rows]))
