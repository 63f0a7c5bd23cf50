"""The Study page's controls. Each form only writes a study file, so all are checked alike and can be downloaded."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from ...formats.benchmark import bundled
from ...formats.decoding import decode_text
from ...methods.base import Parameter
from ...methods.catalogue import METHODS, own_parameters
from ...model.errors import InputError
from ...model.plan.objectives import OBJECTIVES
from ...studies.presets import PRESETS
from ...studies.study import Study, value_text
from ...studies.study_file import MAX_TEXT
from ..controls.formula_controls import names_button
from ..controls.widgets import kept_widget, tab_state
from ..session import state
from ..session.owner import session
from ..state import study_state as changes
from ..state.study_state import KINDS, OWN_SHOP
from .owner import edit, studies, study_state


@dataclass
class _Tab:
    """`planned` is the study of `source`, its text and shop, which is parsed only when they change."""

    source: object = None
    planned: Study | InputError | None = None
    address_read: bool = False
    upload_refused: bool = False


def study_form() -> Study | InputError:
    """Draw the controls, and give the study that they describe, or what is wrong with it."""
    _FORMS[_kind()]()
    now, tab = study_state(), tab_state(_Tab)
    source = now.text, state.own_instance() or now.shop
    if tab.planned is None or tab.source != source:
        try:
            tab.planned = studies().planned(now)
        except InputError as error:
            tab.planned = error
    tab.source = source
    return tab.planned


def _kind() -> str:
    """The address names the form, as ?study=sweep."""
    kind, asked = study_state().kind, st.query_params.get("study")
    if asked not in (None, kind) and not tab_state(_Tab).address_read:
        if asked in KINDS:
            edit(changes.with_kind, kind := asked)
        else:
            st.warning(f"The address was ignored: study must be one of {', '.join(KINDS)}.", icon=":material/link_off:")
    tab_state(_Tab).address_read = True
    about = "The paper's experiment, several budgets, a sweep over parameters, or any instances and methods."
    kept = kept_widget("study-kind", kind, partial(edit, changes.with_kind))
    st.pills("Study", list(KINDS), format_func=KINDS.__getitem__, required=True, help=about, **kept)
    if asked != kind:
        st.query_params["study"] = kind
    return kind


def _field(kind: str, name: str) -> dict[str, Any]:
    value = getattr(study_state().forms[kind], name)
    shown = list(value) if isinstance(value, tuple) else value
    return kept_widget(f"study-{kind}-{name}", shown, partial(edit, changes.with_field, kind, name))


def _paper_form() -> None:
    full = PRESETS["paper"]
    st.caption(
        "MOQL against PASA on ft06 and la01–la10, as in the 2017 paper, with MOQL+ beside them. "
        f"The full form has {full['seeds']} seeds of {full['seconds']} s."
    )
    _budget("paper")


def _sweep_form() -> None:
    form = study_state().forms["sweep"]
    (method,) = form.methods
    about = "Every combination of the values below is run with each seed."
    kept = kept_widget("study-sweep-method", method, partial(edit, changes.with_swept_method))
    st.selectbox("Method", changes.sweepable_methods(), format_func=_method_label, help=about, **kept)
    _instances("sweep")
    for parameter in changes.swept_parameters(method):
        _swept_values(method, parameter, form.swept_values(method, parameter.name))
    if own := own_parameters(method):
        names_button(own)
    _goal("sweep")
    _budget("sweep")


def _swept_values(method: str, parameter: Parameter, values: Sequence[Any]) -> None:
    name, key = parameter.name, f"study-sweep-{method}-{parameter.name}"
    if parameter.is_formula:
        kept = kept_widget(key, "\n".join(values), partial(edit, changes.with_swept_formulas, method, name))
        st.text_area(f"{parameter.label}, one a line", height="content", help=parameter.help, **kept)
    else:
        kept = kept_widget(key, list(values), partial(edit, changes.with_swept_values, method, name))
        offered = changes.offered_values(method, name)
        st.multiselect(parameter.label, offered, format_func=value_text, help=parameter.help, **kept)


def _own_form() -> None:
    _instances("own")
    _methods("own")
    _goal("own")
    _budget("own")


def _budgets_form() -> None:
    about = "Each method runs to each of these budgets. Schedules give the same result on any computer."
    kept = _field("budget", "budgets")
    st.multiselect("Schedules a run", changes.OFFERED_BUDGETS, format_func="{:,}".format, help=about, **kept)
    _seeds("budget")
    _methods("budget")
    _instances("budget")
    _goal("budget")


def _methods(kind: str) -> None:
    st.multiselect(
        "Methods",
        changes.offered_methods(),
        format_func=_method_label,
        help="Each runs with its default parameters, and is tested against PASA, or else against the first.",
        **_field(kind, "methods"),
    )


def _file_form() -> None:
    file = st.file_uploader("Open a study file", key="study-upload", on_change=_take_upload, help="A small TOML file.")
    if file and tab_state(_Tab).upload_refused:
        st.error(f"A study file is text of 1 to {MAX_TEXT:,} characters.")
    about = f"Instances are bundled names, or {OWN_SHOP} for the one uploaded on Solve."
    kept = kept_widget("study-text", study_state().file_text, partial(edit, changes.with_file_text))
    st.text_area("Or write it here", height=340, help=about, **kept)


_FORMS = {"paper": _paper_form, "budget": _budgets_form, "sweep": _sweep_form, "own": _own_form, "file": _file_form}


def _method_label(name: str) -> str:
    return METHODS[name].label


def _instances(kind: str) -> None:
    has_shop = state.own_instance() is not None or OWN_SHOP in study_state().forms[kind].instances
    st.multiselect(
        "Instances",
        [*[OWN_SHOP] * has_shop, *(entry.name for entry in bundled.entries())],
        help=f"Type a name. A shop uploaded on the Solve page appears as {OWN_SHOP}.",
        **_field(kind, "instances"),
    )


def _goal(kind: str) -> None:
    """Nothing for shops that have only the usual two objectives."""
    form = study_state().forms[kind]
    offered = {each.name: each for each in changes.offered_objectives(form, state.own_instance() or study_state().shop)}
    if len(offered) == 2 and not form.limits and tuple(form.objectives) == changes.USUAL_OBJECTIVES:
        return
    for side, (label, name) in enumerate(zip(("First objective", "Second objective"), form.objectives, strict=True)):
        kept = kept_widget(f"study-{kind}-objective-{side}", name, partial(edit, changes.with_objective, kind, side))
        st.selectbox(label, list(offered), format_func=_objective_label, help=offered[name].definition, **kept)
    with st.expander("Limits", expanded=bool(form.limits)):
        st.caption("Only schedules that keep them count. Times are in each shop's own unit.")
        for name, objective in offered.items():
            number = int if objective.is_whole else float
            most = number(form.limits[name]) if name in form.limits else None
            kept = kept_widget(f"study-{kind}-limit-{name}", most, partial(edit, changes.with_limit, kind, name))
            label, about = f"{objective.label}, at most", objective.definition
            st.number_input(label, number(0), value=None, step=number(1), placeholder="No limit", help=about, **kept)


def _objective_label(name: str) -> str:
    return OBJECTIVES[name].label


def _budget(kind: str) -> None:
    st.segmented_control(
        "Equal budget in",
        ["seconds", "schedules"],
        format_func=str.capitalize,
        required=True,
        help="Seconds are fair to methods whose schedules cost more. Schedules give the same result on any computer.",
        **_field(kind, "unit"),
    )
    left, right = st.columns([3, 2], gap="xsmall")
    if study_state().forms[kind].unit == "seconds":
        longest, kept = float(session().limits.run_seconds or changes.MAX_SECONDS), _field(kind, "seconds")
        left.number_input("Seconds a run", changes.LEAST_SECONDS, longest, step=0.1, help="Of one core.", **kept)
    else:
        about, kept = "Schedules evaluated. A method finishes the cycle that it is in.", _field(kind, "schedules")
        left.number_input("Schedules a run", 1, changes.MAX_SCHEDULES, step=10_000, help=about, **kept)
    with right:
        _seeds(kind)


def _seeds(kind: str) -> None:
    st.number_input(
        "Seeds", 1, changes.MAX_SEEDS, help="Each method runs once with each seed.", **_field(kind, "seeds")
    )


def _take_upload() -> None:
    if file := st.session_state["study-upload"]:
        try:
            text = decode_text(file.getvalue())
        except InputError:
            text = ""
        tab_state(_Tab).upload_refused = not 0 < len(text) <= MAX_TEXT
        if not tab_state(_Tab).upload_refused:
            edit(changes.with_file_text, text)
