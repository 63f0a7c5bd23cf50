"""Solve's controls. Their values live in the owner's state."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import streamlit as st

from ...methods.base import Parameter
from ...methods.catalogue import MAX_SEED, METHODS, own_parameters
from ...model.run import Settings
from ..shared import address, state
from ..shared.owner import session
from ..shared.page_state import owner_state, solve_state
from ..shared.page_state.solve_state import LEARNING_PARAMETERS, Controls
from ..shared.policy_controls import policy_box, policy_uploader
from ..shared.references import references
from ..shared.text import literal
from ..shared.widgets import kept_widget
from .own_formulas import formula_controls
from .run_controls import set_pace

PACES = {20.0: "Slow", address.DEFAULT_PACE: "Watch", 0.0: "Full speed"}


def settings_form() -> None:
    controls = state.now().controls
    settings = controls.settings
    kind = METHODS[settings.method]
    st.pills(
        "Method",
        controls.offered_methods,
        format_func=lambda name: METHODS[name].label,
        required=True,
        size="small",
        help="\n\n".join(f"**{METHODS[name].label}.** {METHODS[name].summary}" for name in controls.offered_methods),
        **kept_widget("setting-method", settings.method, _sending(solve_state.with_method)),
    )
    if reason := kind.unavailable():
        st.warning(literal(reason), icon=":material/extension:")
        return
    formula_controls(settings)
    use_policy, lacks_policy = _sending(solve_state.with_policy), not session().policies.find(settings.policy)
    if kind.uses_policy:
        policy_box("setting-policy", settings.policy, use_policy)
    if lacks_policy:
        st.warning("This browser does not have that policy. Upload its file, or choose another.")
        policy_uploader(use_policy)
    for parameter in kind.parameters:
        if parameter.name in LEARNING_PARAMETERS:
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
            if parameter.name not in LEARNING_PARAMETERS and parameter not in own_parameters(kind.name):
                _parameter_control(parameter, settings)
        kept = kept_widget("setting-show-rules", references().show_rules, _show_rules)
        st.toggle("Show dispatching rules", help="Simple rules, such as shortest first, as baselines.", **kept)
        if "search" in settings.parameters:
            change = _sending(solve_state.with_agents_front)
            kept = kept_widget("setting-agents-front", controls.shows_agents_front, change)
            help_text = "What the agents built without the search. α, γ and ε act on this front."
            st.toggle("Show the agents' own front", help=help_text, **kept)
        if kind.uses_policy and not lacks_policy:
            policy_uploader(use_policy)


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
    with st.container(horizontal=True, wrap=False):
        st.number_input(
            "Time limit (s)",
            min(address.MIN_SECONDS, settings.seconds or 1.0),
            max(address.MAX_SECONDS, settings.seconds or 1.0),
            value=None,
            step=1.0,
            format="%g",
            placeholder="None",
            help="Seconds of solving. Pauses, the pace and compiling do not count.",
            **kept_widget(
                "setting-seconds",
                settings.seconds and float(settings.seconds),
                _sending(solve_state.with_seconds),
            ),
        )
        kept = kept_widget("setting-seed", settings.seed, _sending(solve_state.with_seed))
        st.number_input("Seed", 0, MAX_SEED, help="The same seed and cycles give the same front.", **kept)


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
