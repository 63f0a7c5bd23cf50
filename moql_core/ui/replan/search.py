"""The tab that replans: the freeze, what cannot hold, and the front from moving nothing to the best found."""

from __future__ import annotations

from contextlib import suppress

import streamlit as st

from ...analysis.fronts.first_plan import times_vary
from ...methods.catalogue import DEFAULT_METHOD
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import MOVED, objectives_of
from ...model.plan.run import Settings
from ...model.shop.instance import Instance
from ...planning.history.progress import present
from ...planning.replan.replanning import Replanning
from ...planning.replan.shop_changes import operation_name
from ...text.phrases import counted, end_text, figure, spread_name
from ..controls.widgets import kept_widget
from ..planning import workplace
from ..planning.chooser import candidates, show_choice
from ..planning.controls import freeze_control, shop_button, show_progress
from ..planning.tabs import is_tab_wanted, open_tab
from ..session.owner import session
from ..views.polling import await_first_front, polled
from ..views.text import attempt, literal, show_error
from .day import TODAY, Day, current_search, plan_name, replan_in_hand
from .details import show_headline

SECONDS = 10
MAX_CONFLICTS_SHOWN = 4


def replan_tab(day: Day) -> None:
    if (shop := day.record.shop) is None:
        st.warning("The shop has a fault or an open question, so it cannot be replanned yet.")
        st.button("See what it is", on_click=open_tab, args=(TODAY,))
        return
    desk, live = workplace.desk_of(day.saved), current_search(day)
    try:
        replanning = day.record.replanning(desk.freeze)
    except InputError as error:
        show_error(error, "**There is nothing to replan from.** Undo the upload, or plan the shop afresh on Plan.")
        return
    is_searched = live is not None and desk.replan_freeze == desk.freeze
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        _controls(day, shop, replanning, is_searched)
        if live and live.active:
            with st.container():
                show_progress(live)
        elif live and not is_searched:
            st.caption("The plans below were made under another freeze.")
        elif replanning.frozen_until:
            st.caption(_freeze_story(replanning))
    if replanning.conflicts:
        _conflicts(day, replanning, shop, is_searched)
    if live and (problem := live.error or live.message):
        st.warning(literal(problem))
    if live and live.run.front:
        polled(_plans, moving=live.active)(day)
    elif not live:
        st.info(
            f"Press **Replan**. In {SECONDS} seconds it finds plans from one that moves nothing to the best that it "
            "can, so that you see what each move buys. Work that only slides in time has not moved.",
            icon=":material/lightbulb:",
        )


def _controls(day: Day, shop: Instance, replanning: Replanning, is_searched: bool) -> None:
    saved = day.saved
    freeze_control(saved, shop, "replan", 170)
    objectives = {objective.name: objective for objective in objectives_of(shop) if objective is not MOVED}
    st.selectbox(
        "Moves against" + (f" (spread {spread_name(shop)})" if times_vary(shop) else ""),
        list(objectives),
        format_func=lambda name: objectives[name].label,
        help="What the moves are to improve.",
        width=210,
        **kept_widget(
            f"replan-objective-{saved.id}-{len(objectives)}",
            workplace.desk_of(saved).objective_for(shop).name,
            lambda name: workplace.set_desk(saved, against=name),
        ),
    )
    st.button(
        "Replan, and set these free" if replanning.conflicts and not is_searched else "Replan",
        "replan-start",
        f"Searches for {SECONDS} s, from the published plan.",
        attempt,
        (lambda: _start(day, shop), "**The search could not start.**"),
        type="secondary" if is_searched else "primary",
        icon=":material/play_arrow:",
    )


def _start(day: Day, shop: Instance) -> None:
    """With the controls as they are then: the click may bring a number that was just typed."""
    record, desk = day.record, workplace.desk_of(day.saved)
    if earlier := workplace.search(desk.replan_run):
        earlier.stop()
    instance, objectives, start = record.replanning(desk.freeze).instance, (MOVED, desk.objective_for(shop)), None
    # A working plan that keeps the freeze competes, so that no promise or edit by hand is searched away.
    chosen = workplace.chosen_plan(day.saved)[0]
    if chosen and record.current(chosen) and not record.is_published(chosen):
        with suppress(InputError):
            start = Front([chosen.on(instance, objectives)])
    live = session().start(instance, Settings(DEFAULT_METHOD, seconds=SECONDS, objectives=objectives), start=start)
    workplace.set_desk(day.saved, replan_run=live.id, replan_freeze=desk.freeze, following=live.id)
    await_first_front(live)


def _freeze_story(replanning: Replanning) -> str:
    shop = replanning.instance
    frozen = sum(bool(operation.pin and operation.pin.frozen) for operation in shop.operations)
    return f"Frozen until {end_text(shop, replanning.frozen_until)}: {counted(frozen, 'operation')}."


def _conflicts(day: Day, replanning: Replanning, shop: Instance, is_searched: bool) -> None:
    instance, conflicts = replanning.instance, replanning.conflicts
    lines = [f"- **{literal(operation_name(instance, each.operation))}**: {literal(each.cause)}." for each in conflicts]
    verdict = "could not stay in place, and were set free" if is_searched else "cannot stay in place"
    title = (
        f"{counted(len(conflicts), 'operation')} {verdict.replace('were', 'was' if len(conflicts) == 1 else 'were')}"
    )
    with st.expander(title, expanded=not is_searched, icon=":material/warning:"):
        with st.container(height=170 if len(lines) > MAX_CONFLICTS_SHOWN else "content", border=False):
            st.markdown("\n".join(lines))
        pinned = {each.operation for each in conflicts if shop.operations[each.operation].pin}
        planned = (instance.operations[each.operation].planned for each in conflicts if each.operation not in pinned)
        with st.container(horizontal=True, vertical_alignment="center"):
            if starts := [was.start for was in planned if was]:
                now = present(shop)
                freeze = max(0.0, instance.in_units(min(starts)) - (shop.in_units(now) if isinstance(now, int) else 0))
                label = f"Freeze only the first {figure(freeze)} {shop.unit}" if freeze else "Freeze nothing"
                st.button(
                    label, on_click=lambda: workplace.set_desk(day.saved, freeze=freeze), icon=":material/ac_unit:"
                )
            shop_button("Change the pins on Shop" if pinned else "Change the shop")
            st.caption("Or replan as it is: these are set free, and all else holds.")


def _plans(day: Day) -> None:
    if is_tab_wanted():
        st.rerun()
    if (hand := replan_in_hand(day)) is not None:
        front = hand.handout.run.front
        names = {key: plan_name(front, plan) for key, plan in candidates(hand.handout).items()}
        show_choice(hand, "replan", names, 265, lambda: show_headline(day, hand))
