"""The Study page's controls. Each form only writes a study file, so all are checked alike and can be downloaded."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from ..formats import bundled
from ..formats.decoding import decode_text
from ..methods.catalogue import METHODS
from ..model.errors import InputError
from ..model.instance import Instance
from ..studies.presets import PRESETS
from ..studies.study import Study, value_text
from ..studies.study_file import MAX_TEXT, bundled_only, parse_study, study_text
from . import state
from .owner import desk
from .widgets import kept_widget

KINDS = {"paper": "Paper", "sweep": "Sweep", "own": "Own", "file": "File"}
OWN_SHOP = "your-shop"
SWEPT = ("alpha", "gamma", "epsilon")
SWEEP_VALUES = [0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0]
MAX_RUNS = 10_000
_OWN = {"instances": ["ft06", "la01", "la06"], "methods": ["moql", "pasa", "random"], "seeds": 5, "seconds": 0.5}


def study_form() -> Study | InputError:
    """Draw the controls, and give the study that they describe, or what is wrong with it."""
    kind = _kind()
    text = _file_form() if kind == "file" else study_text(_FORMS[kind]())
    kept = desk().state
    if kept.get("study_parsed", (None,))[:2] != (text, state.own_instance()):
        try:
            outcome: Study | InputError = parsed(text)
        except InputError as error:
            outcome = error
        kept["study_parsed"] = text, state.own_instance(), outcome
    return kept["study_parsed"][2]


def parsed(text: str) -> Study:
    limits = desk().limits
    study = parse_study(text, _open_instance, limits.study_runs or MAX_RUNS)
    if limits.run_seconds and (study.seconds or 0) > limits.run_seconds:
        raise InputError(f"on this server a run may solve for {limits.run_seconds:g} s at most", "seconds")
    return study


def _open_instance(name: str, options: dict[str, Any]) -> Instance:
    """Never a path: a page must not read the server's files."""
    own = state.own_instance()
    if name != OWN_SHOP or options:
        return bundled_only(name, options)
    if own is None:
        raise InputError("no shop is uploaded; upload one on the Solve page")
    return own if not bundled.find(own.name) else replace(own, name=OWN_SHOP)


def _kind() -> str:
    """The address names the form, as ?study=sweep."""
    values, asked = _values(), st.query_params.get("study")
    if asked is not None and "study-address-read" not in st.session_state:
        if asked in KINDS:
            values["kind"] = asked
        else:
            st.warning(f"The address was ignored: study must be one of {', '.join(KINDS)}.", icon=":material/link_off:")
    st.session_state["study-address-read"] = True
    about = "The paper's experiment, a sweep over a method's parameters, or any instances and methods."
    st.pills("Study", list(KINDS), format_func=KINDS.__getitem__, required=True, help=about, **_kept("kind", "paper"))
    if asked != values["kind"]:
        st.query_params["study"] = values["kind"]
    return values["kind"]


def _values() -> dict[str, Any]:
    return desk().state.setdefault("study_form", {})


def _kept(name: str, default: object) -> dict[str, Any]:
    value = _values().setdefault(name, default)
    return kept_widget(f"study-{name}", value, lambda new: _values().update({name: new}))


def _paper_form() -> dict[str, Any]:
    quick, full = PRESETS["paper-quick"], PRESETS["paper"]
    st.caption(
        "MOQL against PASA on ft06 and la01–la10, as in the 2017 paper, with MOQL+ beside them. "
        f"The full form has {full['seeds']} seeds of {full['seconds']} s."
    )
    return quick | {"name": full["name"]} | _budget("paper", quick)


def _sweep_form() -> dict[str, Any]:
    preset = PRESETS["sweep"]
    able = [name for name, kind in METHODS.items() if set(SWEPT) <= {p.name for p in kind.parameters}]
    about = "Every combination of the values below is run with each seed."
    method = st.selectbox("Method", able, format_func=_method_label, help=about, **_kept("sweep-method", "moql"))
    instances = _instances("sweep", preset["instances"])
    grid = {}
    for parameter in (p for p in METHODS[method].parameters if p.name in SWEPT):
        offered = sorted({parameter.default, *(v for v in SWEEP_VALUES if parameter.low <= v <= parameter.high)})
        usual = [value for value in preset["parameters"]["moql"][parameter.name] if value in offered]
        first = usual if parameter.default in usual else [*usual[:-1], parameter.default]
        kept = _kept(f"sweep-{method}-{parameter.name}", first)
        chosen = st.multiselect(parameter.label, offered, format_func=value_text, help=parameter.help, **kept)
        grid[parameter.name] = sorted(chosen) or [parameter.default]
    content = {"name": preset["name"], "instances": instances, "methods": [method], "parameters": {method: grid}}
    return content | _budget("sweep", preset)


def _own_form() -> dict[str, Any]:
    instances = _instances("own", _OWN["instances"])
    methods = st.multiselect(
        "Methods",
        [name for name, kind in METHODS.items() if not kind.unavailable()],
        format_func=_method_label,
        help="Each runs with its default parameters, and is tested against PASA, or else against the first.",
        **_kept("own-methods", _OWN["methods"]),
    )
    return {"name": "Your own study", "instances": instances, "methods": methods} | _budget("own", _OWN)


_FORMS: dict[str, Callable[[], dict[str, Any]]] = {"paper": _paper_form, "sweep": _sweep_form, "own": _own_form}


def _method_label(name: str) -> str:
    return METHODS[name].label


def _instances(form: str, default: object) -> list[str]:
    return st.multiselect(
        "Instances",
        [*[OWN_SHOP] * bool(state.own_instance()), *(entry.name for entry in bundled.entries())],
        help=f"Type a name. A shop uploaded on the Solve page appears as {OWN_SHOP}.",
        **_kept(f"{form}-instances", default),
    )


def _budget(form: str, preset: dict[str, Any]) -> dict[str, Any]:
    unit = st.segmented_control(
        "Equal budget in",
        ["seconds", "schedules"],
        format_func=str.capitalize,
        required=True,
        help="Seconds are fair to methods whose schedules cost more. Schedules give the same result on any computer.",
        **_kept(f"{form}-unit", "seconds" if "seconds" in preset else "schedules"),
    )
    left, right = st.columns([3, 2], gap="xsmall")
    amount: float
    if unit == "seconds":
        kept = _kept(f"{form}-seconds", float(preset.get("seconds", 0.5)))
        longest = float(desk().limits.run_seconds or 3_600)
        amount = round(left.number_input("Seconds a run", 0.01, longest, step=0.1, help="Of one core.", **kept), 2)
    else:
        kept = _kept(f"{form}-schedules", preset.get("schedules", 20_000))
        about = "Schedules evaluated. A method finishes the cycle that it is in."
        amount = left.number_input("Schedules a run", 1, 10**9, step=10_000, help=about, **kept)
    about = "Each method runs once with each seed."
    seeds = right.number_input("Seeds", 1, 1_000, help=about, **_kept(f"{form}-seeds", preset["seeds"]))
    return {"seeds": seeds, str(unit): amount}


def _file_form() -> str:
    st.file_uploader("Open a study file", key="study-upload", on_change=_take_upload, help="A small TOML file.")
    if refusal := st.session_state.pop("study-upload-refusal", None):
        st.error(refusal)
    last = desk().state.get("study_parsed", (study_text(_OWN),))[0]
    about = f"Instances are bundled names, or {OWN_SHOP} for the one uploaded on Solve. `moql study` also reads paths."
    return st.text_area("Or write it here", height=340, help=about, **_kept("text", last))


def _take_upload() -> None:
    if file := st.session_state["study-upload"]:
        try:
            text = decode_text(file.getvalue())
        except InputError:
            text = ""
        if 0 < len(text) <= MAX_TEXT:
            _values()["text"] = text
        else:
            st.session_state["study-upload-refusal"] = f"A study file is text of 1 to {MAX_TEXT:,} characters."
