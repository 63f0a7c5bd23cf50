"""The buttons that start and steer a run, and the words that say how it stands."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ...methods.catalogue import METHODS, own_parameters
from ...methods.plus.method import MoqlPlus
from ...methods.policy.weights import shipped_policy
from ...model.errors import Fault, InputError
from ...model.plan.front import Front
from ...model.plan.run import WENT_ON, Run, Settings
from ...runs.session.live import LiveRun
from ...runs.status import Status
from ...text.phrases import counted, shortened
from ..controls.objective_controls import show_shortfall
from ..session import state
from ..session.owner import session
from ..state import owner_state, solve_state
from ..views.point_facts import limits_text, method_label
from ..views.polling import await_first_front
from ..views.text import attempt, literal, show_outcomes
from .differences import SYMBOLS, symbols_of, value_text

STATUS_COLOURS = {Status.RUNNING: "blue", Status.FINISHED: "green", Status.FAILED: "red"}


def run_buttons(live: LiveRun | None) -> None:
    """Always the same four places, so that no button moves from under the pointer."""
    status = live.status if live else None
    unavailable = METHODS[state.now().controls.settings.method].unavailable() or state.now().weights_question
    st.button("Run", type="primary", icon=":material/play_arrow:", on_click=start_run, disabled=bool(unavailable))
    # One key for both, or the keyboard's focus would be lost with the button.
    if status in (Status.PAUSED, Status.STOPPED, Status.INTERRUPTED):
        _button("Resume", "resume", live, LiveRun.resume, key="pause", width=100)
    else:
        _button("Pause", "pause", live if live and live.active else None, LiveRun.pause, key="pause", width=100)
    _button("Stop", "stop", live if status and status.under_way else None, LiveRun.stop)
    timed = live and live.run.settings.seconds and not live.run.settings.cycles
    _button("More time" if timed else "More cycles", "add", live if live and _can_go_on(live) else None, _go_on)


def start_run(afresh: bool = False, before: Settings | None = None) -> None:
    """`afresh` is for a link, whose run must not depend on the front that happens to be on screen.

    The settings `before` get a run too, at full speed, which counts as the previous one.
    """
    attempt(partial(_start, afresh, before))


def improve_run() -> None:
    """Start MOQL+ from the current front."""
    attempt(_improve)


def set_pace(seconds: float) -> None:
    state.change_controls(solve_state.with_pace, seconds)
    if live := state.latest_run():
        live.set_pace(seconds or None)


def show_run_notices(live: LiveRun | None) -> None:
    show_outcomes()
    if live and live.error:
        st.error(f"The run failed, and keeps the front that it had: {literal(live.error)}", icon=":material/error:")
    if notices := live and [*filter(None, [live.message]), *(each for each in live.run.notices if each != WENT_ON)]:
        st.info(" ".join(map(literal, notices)), icon=":material/info:")
    if live and not live.active:
        show_shortfall(live.run)


def status_line(live: LiveRun, status: Status, run: Run) -> str:
    """In Markdown."""
    badge = f":{STATUS_COLOURS.get(status, 'orange')}-badge[{status.capitalize()}]"
    if waiting := live.waiting_for:
        return f"{badge} {literal(waiting)}"
    seconds = f"{run.seconds:,.{2 if run.seconds < 10 else 0}f} s"
    spent = [] if run.proof else [counted(run.cycles, "cycle"), counted(run.evaluations, "schedule")]
    parts = [*spent, seconds, f"**{counted(len(run.front), 'point')}**"]
    if not run.keeps_limits:
        parts[-1] += f", :orange[outside the limits{' so far' * (status is Status.RUNNING)}]"
    elif run.proof:
        proven = len(run.proof.proven.intersection(run.front.points))
        parts[-1] += f", {proven} proven: front {'complete' if run.proof.complete else 'not proven complete'}"
    return f"{badge} {' · '.join(parts)}"


def settings_line(run: Run) -> str:
    """In Markdown: what made this front, whatever the controls have been moved to since."""
    settings, kind = run.settings, METHODS.get(run.settings.method)
    parts, own = [method_label(settings.method)], own_parameters(settings.method)
    for parameter in kind.parameters if kind else ():
        value = settings.parameters.get(parameter.name, parameter.default)
        if parameter.name in symbols_of(settings.method):
            parts.append(f"{SYMBOLS[parameter.name]} {value:g}")
        elif value != parameter.default and parameter not in own:
            parts.append(f"{parameter.label} {value_text(parameter, value)}")
    if own:
        parts.append(shortened("; ".join(str(settings.parameters.get(each.name, each.default)) for each in own), 40))
    policies = session().policies
    if run.policy and (policies.kept or run.policy != shipped_policy().label):
        parts.append(f"policy {shortened(run.policy, 100)}")
    if settings.limits:
        parts.append(limits_text(run.instance.unit, settings.limits))
    parts.append(f"seed {settings.seed}")
    budget = [settings.cycles and counted(settings.cycles, "cycle"), settings.seconds and f"{settings.seconds:,.6g} s"]
    if any(budget) and not (kind and kind.default_cycles == 1):
        parts.append(f"up to {' or '.join(map(str, filter(None, budget)))}")
    if WENT_ON in run.notices:
        parts.append("from an earlier front")
    moved = solve_state.has_moved(state.now().controls, settings)
    return f":small[{literal(' · '.join(parts))}{' :orange[· the controls differ]' * moved}]"


def _button(label: str, icon: str, live: LiveRun | None, order: Callable[[LiveRun], None], **style: Any) -> None:
    """Without a run to give the order to, it is disabled."""
    obey = partial(attempt, partial(order, live)) if live else None
    st.button(label, icon=f":material/{icon}:", on_click=obey, disabled=live is None, **style)


def _start(afresh: bool, before: Settings | None) -> None:
    controls, current = state.now().controls, state.current_run()
    if controls.mistyped:
        raise InputError(Fault(f"Nothing was started: the {each.fault}") for each in controls.mistyped.values())
    _begin(
        controls.settings, current.run.front if current and controls.starts_from_front and not afresh else None, before
    )


def _improve() -> None:
    if (current := state.current_run()) and (run := current.run).front:
        own = run.settings
        _begin(replace(MoqlPlus.default_settings(own.seed), objectives=own.objectives, limits=own.limits), run.front)


def _begin(settings: Settings, start: Front | None, before: Settings | None = None) -> None:
    now, previous = state.now(), state.latest_run()
    started = [session().start(now.instance, before)] if before else []
    # Started first: if it is refused, the previous run goes on.
    started.append(session().start(now.instance, settings, now.controls.pace or None, start or None))
    if previous:
        previous.stop()
    for live in started:
        state.change(owner_state.with_started_run, live.id)
    await_first_front(started[-1])


def _can_go_on(live: LiveRun) -> bool:
    run, kind = live.run, METHODS.get(live.run.settings.method)
    exhausted = not kind or kind.default_cycles == 1 or (run.proof and run.proof.complete)
    return not exhausted and live.status is not Status.FAILED


def _go_on(live: LiveRun) -> None:
    """Each "more" adds as much as the run was first given."""
    before, more = live.run.settings, live.first_budget
    live.set_pace(state.now().controls.pace or None)
    live.more(more.cycles or (None if more.seconds else max(1, live.run.cycles)), more.seconds)
    state.change_controls(solve_state.with_longer_run, before, live.run.settings)
