"""Solve's controls. Their values live in the owner's state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from ...methods.base import Parameter
from ...methods.catalogue import METHODS, own_parameters
from ...model.plan.run import Settings
from ..controls.policy_controls import policy_box, policy_uploader
from ..controls.widgets import kept_widget, tab_state
from ..session import address, state
from ..session.owner import session
from ..session.references import references
from ..state import owner_state, solve_state
from ..state.solve_state import Controls
from ..views.text import literal
from .differences import symbols_of
from .lessons import learning_links
from .own_formulas import formula_controls
from .run_controls import set_pace

PACES = {20.0: "Slow", address.DEFAULT_PACE: "Watch", 0.0: "Full speed"}
MORE = "More"


@dataclass
class _Methods:
    all_shown: bool = False


def settings_form() -> None:
    controls = state.now().controls
    settings = controls.settings
    kind = METHODS[settings.method]
    _method_pills(controls)
    if reason := kind.unavailable():
        st.warning(literal(reason), icon=":material/extension:")
        return
    learning_links()
    formula_controls(settings)
    use_policy, lacks_policy = _sending(solve_state.with_policy), not session().policies.find(settings.policy)
    if kind.uses_policy:
        policy_box("setting-policy", settings.policy, use_policy)
    if lacks_policy:
        st.warning("This browser does not have that policy. Upload its file, or choose another.")
        policy_uploader(use_policy)
    for parameter in kind.parameters:
        if parameter.name in symbols_of(kind.name):
            _parameter_control(parameter, settings)
    _budget_controls(settings)
    _pace_control()
    live = state.current_run()
    if kind.takes_start and live and live.run.front:
        help_text = "The next run starts with the schedules on screen. To go on from an older run, open it under Runs."
        change = _sending(solve_state.with_from_front, settings.method)
        kept = kept_widget(f"setting-{settings.method}-from-front", controls.starts_from_front, change)
        st.toggle("Go on from this front", help=help_text, **kept)
    with st.expander("More settings"):
        for parameter in kind.parameters:
            if parameter.name not in symbols_of(kind.name) and parameter not in own_parameters(kind.name):
                _parameter_control(parameter, settings)
        kept = kept_widget("setting-show-rules", references().show_rules, _show_rules)
        st.toggle("Show dispatching rules", help="Simple rules, such as shortest first, to compare with.", **kept)
        kept = kept_widget("setting-earlier-runs", controls.shows_earlier_runs, _sending(solve_state.with_earlier_runs))
        st.toggle("Show earlier runs", help="The last three runs of this instance, as faint fronts.", **kept)
        if kind.uses_policy and not lacks_policy:
            policy_uploader(use_policy)


def _method_pills(controls: Controls) -> None:
    def pick(name: str) -> None:
        methods.all_shown = name == MORE
        state.change_controls(solve_state.with_method, name)

    methods = tab_state(_Methods)
    offered, every = controls.offered_methods(methods.all_shown), controls.offered_methods(more=True)
    st.pills(
        "Method",
        offered if methods.all_shown else [*offered, MORE],
        format_func=lambda name: METHODS[name].label if name in METHODS else name,
        required=True,
        size="small",
        help="\n\n".join(f"**{METHODS[name].label}.** {METHODS[name].summary}" for name in every),
        **kept_widget("setting-method", controls.settings.method, pick),
    )


def _sending(step: Callable[..., Controls], *drawn_for: str) -> Callable[[Any], None]:
    return lambda value: state.change_controls(step, *drawn_for, value)


def _show_rules(shown: bool) -> None:
    state.change(owner_state.with_rules_shown, shown)


def _parameter_control(parameter: Parameter, settings: Settings) -> None:
    # A key for each method, or the value of the method that was left would come back as a change.
    key = f"setting-{settings.method}-{parameter.name}"
    change = _sending(solve_state.with_parameter, settings.method, parameter.name)
    value = settings.parameters.get(parameter.name, parameter.default)
    if parameter.is_switch:
        st.toggle(parameter.label, help=parameter.help, **kept_widget(key, bool(value), change))
    elif parameter.choices:
        st.selectbox(parameter.label, parameter.choices, help=parameter.help, **kept_widget(key, value, change))
    else:
        kept = kept_widget(key, parameter.kind(value), change)
        low, high = parameter.kind(parameter.low), parameter.kind(parameter.high)
        step = parameter.kind(parameter.step) or 1
        st.slider(parameter.label, low, high, step=step, help=parameter.help, **kept)


def _budget_controls(settings: Settings) -> None:
    kind = METHODS[settings.method]
    if kind.default_cycles != 1:
        steps = {digit * 10**power for power in range(9) for digit in (1, 2, 5)}
        counts = {count for count in steps if count <= kind.max_cycles} | {settings.cycles or 1}
        change = _sending(solve_state.with_cycles, settings.method)
        st.select_slider(
            "Cycles",
            [*sorted(counts), 0],
            format_func=lambda count: f"{count:,}" if count else "No limit",
            help=f"{kind.cycle_meaning} The run ends at this number or at the time limit, whichever comes first.",
            **kept_widget(f"setting-{settings.method}-cycles", settings.cycles or 0, change),
        )
    mistyped = state.now().controls.mistyped
    texts = {"seconds": f"{settings.seconds:.12g}" if settings.seconds else "", "seed": str(settings.seed)}
    texts |= {name: each.text for name, each in mistyped.items()}
    # A number box would keep a bad value to itself, and Run would start with the old one.
    with st.container(horizontal=True, wrap=False):
        kept = kept_widget("setting-seconds", texts["seconds"], _sending(solve_state.with_typed_seconds))
        help_text = "Seconds of solving. Pauses, the pace and compiling do not count."
        st.text_input("Time limit (s)", placeholder="None", autocomplete="off", help=help_text, **kept)
        kept = kept_widget("setting-seed", texts["seed"], _sending(solve_state.with_typed_seed))
        st.text_input("Seed", autocomplete="off", help="The same seed and cycles give the same front.", **kept)
    if mistyped:
        st.error("  \n".join(f":small[The {literal(each.fault)}.]" for each in mistyped.values()))


def _pace_control() -> None:
    pace = state.now().controls.pace
    st.segmented_control(
        "Pace",
        sorted({*PACES, pace}, reverse=True),
        format_func=lambda seconds: PACES.get(seconds, f"{seconds:g} s"),
        required=True,
        width="stretch",
        size="small",
        help="Spreads a quick run over 20 or 5 seconds, so that you can watch it. It never changes the result.",
        **kept_widget("setting-pace", pace, set_pace),
    )
