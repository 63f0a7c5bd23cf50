"""The current owner's state: pages draw from it, and widgets send it changes. It outlives a reload."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Concatenate, ParamSpec

import streamlit as st

from ...model.errors import InputError
from ...model.plan.objectives import ObjectivePair
from ...model.plan.run import Settings
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...runs.session.live import LiveRun
from ..state import compare_files, owner_state, solve_state
from ..state.compare_state import CompareState
from ..state.owner_state import OwnerState
from ..state.owner_state import Selection as Selection
from ..state.owner_state import bundled_name as bundled_name
from ..state.solve_state import Controls
from .owner import session

Details = ParamSpec("Details")


def now() -> OwnerState:
    return session().page_state.value or change(lambda state: state)


def change(
    step: Callable[Concatenate[OwnerState, Details], OwnerState], *args: Details.args, **kwargs: Details.kwargs
) -> OwnerState:
    """Apply `step` to the state as it is then, whatever other tabs do. It must not call Streamlit."""
    return session().page_state.change(lambda state: step(state or _first_state(), *args, **kwargs))


def _first_state() -> OwnerState:
    return OwnerState(compared=compare_files.saved_choices(session().files))


def change_controls(
    step: Callable[Concatenate[Controls, Details], Controls], *args: Details.args, **kwargs: Details.kwargs
) -> None:
    change(owner_state.with_controls, lambda controls: step(controls, *args, **kwargs))


def change_compared(
    fingerprint: str,
    step: Callable[Concatenate[CompareState, Details], CompareState],
    *args: Details.args,
    **kwargs: Details.kwargs,
) -> None:
    def apply(state: OwnerState) -> OwnerState:
        choice = state.compared.get(fingerprint, CompareState())
        changed = step(choice, *args, **kwargs)
        compare_files.save_change(session().files, fingerprint, choice, changed)
        return replace(state, compared={**state.compared, fingerprint: changed})

    change(apply)


def current_instance() -> Instance:
    return now().instance


def use_instance(instance: Instance, notices: Sequence[str] | None = None, warnings: Sequence[str] = ()) -> None:
    """Make it the instance of every page. `notices` and `warnings` are what its reader remarked, for Solve to show."""
    change(owner_state.with_instance, instance, notices, warnings)


def own_instance() -> Instance | None:
    return now().own_instance


def open_in_solve(settings: Settings, instance: Instance | None = None) -> None:
    """Switch to Solve with these settings in its controls. Call it from the page's body, not from a callback."""
    if instance:
        use_instance(instance)
    change_controls(solve_state.with_settings, settings)
    st.switch_page("dashboard.py")


def latest_run() -> LiveRun | None:
    """The run last started or opened, whatever its instance."""
    if (run_id := now().run_id) is None:
        return None
    try:
        return session().open(run_id)
    except InputError:
        change(owner_state.without_run, run_id)
        return None


def current_run() -> LiveRun | None:
    """The latest run, if it is one of the current instance."""
    live = latest_run()
    return live if live and now().is_current(live.run.instance) else None


def shown_objectives() -> ObjectivePair:
    """Those of the current run, whatever the controls have been moved to since."""
    live = current_run()
    return (live.run if live else now().controls).settings.objectives


def open_run(live: LiveRun) -> None:
    """Make it the current run, with its instance and its settings."""
    change(owner_state.with_opened_run, live.id, live.run)


def selection() -> Selection | None:
    """What the user picked, now or before the run was saved, as a point of the objectives that Solve shows."""
    if picked := now().selection:
        return picked._replace(schedule=picked.schedule.judged_by(shown_objectives()))
    live = current_run()
    chosen = live.schedule_at(live.chosen) if live and live.chosen else None
    return Selection(chosen) if chosen else None


def selected_schedule() -> Schedule | None:
    """What the user picked, or else the balanced point of the current run."""
    if picked := selection():
        return picked.schedule
    live = current_run()
    return live.run.front.balanced() if live and live.run.front else None


def select(schedule: Schedule | None, source: str = "") -> None:
    """None goes back to the balanced point."""
    picked = Selection(schedule, source) if schedule else None
    if change(owner_state.with_selection, picked).selection is picked and (live := current_run()):
        live.choose(schedule.judged_by(live.run.settings.objectives).point if schedule and not source else None)
