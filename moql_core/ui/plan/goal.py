"""What the Plan page's own run searches for, and starting it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from msgspec import structs

from ...analysis.explain.lateness import has_due_dates
from ...analysis.fronts.first_plan import on_time_settings
from ...methods.catalogue import DEFAULT_METHOD, METHODS
from ...model.errors import InputError
from ...model.plan.objectives import DEFAULT_OBJECTIVES, Objective, objectives_of
from ...model.plan.run import Run, Settings
from ...model.shop.instance import Instance
from ...model.shop.validation import MAX_SPREAD
from ...planning.desk import Goal
from ...planning.history.shop import SavedShop
from ...planning.spreads import USUAL_SPREAD
from ...text.phrases import spread_name
from ..controls.objective_controls import goal_inputs, show_question
from ..controls.widgets import kept_widget, tab_state
from ..planning import workplace
from ..session import state
from ..session.owner import session
from ..views.text import attempt, show_error

SECONDS = 10
RUN_HELP = f"Runs {METHODS[DEFAULT_METHOD].label} for {SECONDS} s. Solve has every method and setting."
_ON_TIME_HELP = (
    "Searches for the fewest late orders on paper, and then for plans that stay on time when times vary. "
    "Turn it off to name the objectives and limits yourself."
)
_SPREAD_HELP = (
    f"The standard deviation of a step's real time, as a share of its planned time. It is {USUAL_SPREAD:.0%} until you "
    "set it. It is then kept on the shop's Plan sheet, and Shop can undo it. The plan stays, and its chances change."
)


class _Unsaved:
    """For an instance that is no saved shop."""

    goal = Goal()


def goal_controls(saved: SavedShop | None, instance: Instance) -> bool:
    """Whether a run can start: an objective may wait for an answer on Shop."""
    goal, key = _goal(saved), f"-{saved.id if saved else 'plan'}"

    def change(step: Callable[[Goal], Goal]) -> None:
        if saved:
            workplace.change_desk(saved, lambda desk: structs.replace(desk, goal=step(desk.goal)))
        else:
            tab_state(_Unsaved).goal = step(_goal(None))

    def switch(on: bool) -> None:
        change(lambda goal: structs.replace(goal, on_time_first=on))

    def choose(side: int, objective: Objective) -> None:
        change(lambda goal: goal.with_objective(instance, side, objective))

    def limit(objective: Objective, most: float | None) -> None:
        change(lambda goal: goal.with_limit(objective, most))

    if has_due_dates(instance):
        kept = kept_widget(f"plan_on_time{key}", goal.on_time_first, switch)
        if st.toggle("Put being on time first", help=_ON_TIME_HELP, **kept):
            return True
    objectives, limits = goal.objectives_for(instance), goal.limits_for(instance)
    if len(objectives_of(instance)) > len(DEFAULT_OBJECTIVES):
        with st.container(width=330):
            goal_inputs(instance, objectives, limits, choose, limit, key)
    is_weighted = any(objective.weighted for objective in (*objectives, *limits))
    return not show_question(instance.weights_in_doubt if is_weighted else None)


def spread_control(shop: Instance, key: str, change: Callable[[float], None]) -> None:
    """For a horizontal container. Its label names the spread that the figures beside it rest on."""

    def typed(percent: float | None) -> None:
        if percent is not None:
            attempt(lambda: change(round(percent / 100, 6)), "**The spread was not changed.**")

    with st.popover(f"Spread {spread_name(shop)}", key=f"plan-spread-{key}"):
        kept = kept_widget(f"plan_spread-{key}", round(100.0 * (shop.spread or 0), 4), typed)
        st.number_input("How much times vary (%)", 0.0, 100.0 * MAX_SPREAD, step=5.0, format="%g", width=200, **kept)
        has_own = {each.spread for each in shop.machines} | {each.spread for each in shop.operations} != {None}
        st.caption(_SPREAD_HELP + " Machines and steps with a spread of their own keep it." * has_own, width=320)


def start(saved: SavedShop | None, instance: Instance, on_time_first: bool = False) -> None:
    """With the goal that the controls show, unless `on_time_first`. Call it from the page's body."""
    settings, goal = Settings(DEFAULT_METHOD, seconds=SECONDS), _goal(saved)
    for previous in (state.current_run(), saved and workplace.search(workplace.desk_of(saved).plan_run)):
        if previous:
            previous.stop()
    if has_due_dates(instance) and (on_time_first or goal.on_time_first):
        settings = on_time_settings(instance, settings, lambda: workplace.rule_plans(Run(instance, settings)).values())
    else:
        settings = replace(settings, objectives=goal.objectives_for(instance), limits=goal.limits_for(instance))
    try:
        live = session().start(instance, settings)
    except InputError as error:
        show_error(error)
        return
    state.open_run(live)
    if saved:
        workplace.set_desk(saved, plan_run=live.id, following=live.id)
        workplace.mark_seen()
    st.rerun()


def _goal(saved: SavedShop | None) -> Goal:
    return workplace.desk_of(saved).goal if saved else tab_state(_Unsaved).goal
