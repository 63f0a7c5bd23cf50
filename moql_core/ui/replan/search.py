"""The tab that replans: the freeze, what cannot hold, and the front from moving nothing to the best found."""

from __future__ import annotations

import streamlit as st

from ...analysis.lateness import has_due_dates, lateness
from ...analysis.progress import present
from ...analysis.replanning import Replanning
from ...analysis.shop_changes import operation_name
from ...charts import theme
from ...charts.front import Series, front_figure
from ...methods.catalogue import DEFAULT_METHOD
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.objectives import LATE_ORDERS, MOVED, objectives_of
from ...model.run import Settings
from ...reports.tables import amount_heading
from ...runs.session.live import LiveRun
from ...text.phrases import counted, end_text, figure, number
from ..shared import state
from ..shared.browser_parts import pick_table
from ..shared.front_chart import front_chart
from ..shared.gantt_view import Look, gantt_view
from ..shared.owner import session
from ..shared.page_state import replan_state
from ..shared.page_state.replan_state import Attempt
from ..shared.polling import await_first_front, polled
from ..shared.text import attempt, literal, show_error
from ..shared.widgets import kept_widget
from .day import Day, shop_button
from .result import Result, change, current_result, current_search, plan_name, publish_control
from .tabs import TODAY, is_tab_wanted, open_tab

SECONDS = 10
MAX_CONFLICTS_SHOWN = 4
_FREEZE_HELP = "Working time from now. Work that the baseline starts within it keeps its machine and its start."


def replan_tab(day: Day) -> None:
    if (shop := day.shop) is None:
        st.warning("The shop has a fault or an open question, so it cannot be replanned yet.")
        st.button("See what it is", on_click=open_tab, args=(TODAY,))
        return
    try:
        replanning = day.replanning(state.now().replan.freeze)
    except InputError as error:
        show_error(error, "**There is nothing to replan from.** Undo the upload, or plan the shop afresh on Plan.")
        return
    search = current_search(day)
    is_searched = search is not None and search[0].replanning.frozen_until == replanning.frozen_until
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        _controls(day, shop, replanning, is_searched)
        if search and search[1].active:
            with st.container():
                polled(_progress)(search[1], had_front=bool(search[1].run.front))
        elif not is_searched and search:
            st.caption("The plans below were made under another freeze.")
        elif replanning.frozen_until:
            st.caption(_freeze_story(replanning))
    if replanning.conflicts:
        _conflicts(replanning, shop, is_searched)
    if search and (problem := search[1].error or search[1].message):
        st.warning(literal(problem))
    if current_result(day):
        polled(_plans, moving=bool(search and search[1].active))(day)
    elif not search:
        earlier = state.now().replan.attempt
        is_outdated = earlier and earlier.shop_id == day.saved.id and day.plan.entry.id == earlier.plan_ids[0]
        st.info(
            f"{'The shop has changed since the last search. ' * bool(is_outdated)}"
            f"Press **Replan**. In {SECONDS} seconds it finds plans from one that moves nothing to the best that it "
            "can, so that you see what each move buys. Work that only slides in time has not moved.",
            icon=":material/lightbulb:",
        )


def _controls(day: Day, shop: Instance, replanning: Replanning, is_searched: bool) -> None:
    controls = state.now().replan
    freeze = kept_widget("replan-freeze", controls.freeze, lambda value: change(replan_state.with_freeze, value))
    label = amount_heading("Freeze the first", shop)
    st.number_input(label, 0.0, 1e9, step=1.0, format="%g", help=_FREEZE_HELP, width=170, **freeze)
    objectives = {objective.name: objective for objective in objectives_of(shop) if objective is not MOVED}
    st.selectbox(
        "Moves against",
        list(objectives),
        format_func=lambda name: objectives[name].label,
        help="What the moves are to improve.",
        width=210,
        **kept_widget(
            f"replan-objective-{len(objectives)}",
            controls.objective_for(shop).name,
            lambda name: change(replan_state.with_objective, objectives[name]),
        ),
    )
    st.button(
        "Replan, and set these free" if replanning.conflicts and not is_searched else "Replan",
        "replan-start",
        f"Searches for {SECONDS} s, from the baseline.",
        attempt,
        (lambda: _start(day, shop), "**The search could not start.**"),
        type="secondary" if is_searched else "primary",
        icon=":material/play_arrow:",
    )


def _start(day: Day, shop: Instance) -> None:
    """With the controls as they are then: the click may bring a number that was just typed."""
    controls = state.now().replan
    replanning = day.replanning(controls.freeze)
    for live in session().runs():
        if controls.attempt and live.id == controls.attempt.run_id:
            live.stop()
    settings = Settings(DEFAULT_METHOD, seconds=SECONDS, objectives=(MOVED, controls.objective_for(shop)))
    live = session().start(replanning.instance, settings)
    change(replan_state.with_attempt, Attempt(day.saved.id, shop, (day.plan.entry.id,), replanning, live.id))
    await_first_front(live)


def _progress(live: LiveRun, had_front: bool) -> None:
    if not live.active or (live.run.front and not had_front):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(live.progress, live.waiting_for or "Still looking for better plans…")
        st.button("Stop", icon=":material/stop:", on_click=live.stop, help="Keep the plans found so far.")


def _freeze_story(replanning: Replanning) -> str:
    shop = replanning.instance
    frozen = sum(bool(operation.pin and operation.pin.frozen) for operation in shop.operations)
    return f"Frozen until {end_text(shop, replanning.frozen_until)}: {counted(frozen, 'operation')}."


def _conflicts(replanning: Replanning, shop: Instance, is_searched: bool) -> None:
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
                st.button(label, on_click=change, args=(replan_state.with_freeze, freeze), icon=":material/ac_unit:")
            shop_button("Change the pins on Shop" if pinned else "Change the shop")
            st.caption("Or replan as it is: these are set free, and all else holds.")


def _plans(day: Day) -> None:
    if (result := current_result(day)) is None or is_tab_wanted():
        st.rerun()
    choosing, showing = st.columns([4, 9])
    with choosing, st.container(gap="xsmall"):
        _front(result)
    with showing, st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{result.name}.** {result.chosen.story}", width="stretch")
            publish_control(day, result)
        look = Look("machine", critical=False, dates=True)
        gantt_view(result.chosen.plan, "replan_gantt", height="clamp(300px, 100vh - 340px, 42vw)", look=look)
        st.caption("The strip under each row is the baseline. Moved work is outlined, and its old place is dark.")


def _front(result: Result) -> None:
    run, run_id, chosen = result.run, result.attempt.run_id, result.chosen.plan
    shop, front, objective = run.instance, run.front, run.settings.objectives[1]

    def pick(most_moved: int) -> None:
        change(replan_state.with_choice, run_id, most_moved)

    series = [Series("Plans found", front.points, theme.BLUE, "replan")]
    figure = front_figure(shop, series, front.objectives, selected=chosen.judged_by(front.objectives).point)
    figure["layout"]["showlegend"] = False
    height = "clamp(200px, 55vh - 150px, 22vw)"
    front_chart(figure, "replan_front", lambda _, point: pick(point[0]), height=height, view=run_id)
    has_late = has_due_dates(shop) and objective is not LATE_ORDERS
    rows = [
        (
            str(plan.point[0]),
            [
                plan_name(front, plan),
                f"{plan.point[0]:,}",
                number(shop, plan.point[1], padded=True, objective=objective),
                *([f"{lateness(plan).late_orders:,}"] if has_late else []),
            ],
        )
        for plan in front
    ]
    pick_table(
        ["Plan", "Moved", amount_heading(objective.short_label, shop, objective), *["Late orders"] * has_late],
        rows,
        "replan_choices",
        selected="" if result.attempt.edited else str(chosen.point[0]),
        on_pick=lambda text: pick(int(text)) if text.isdecimal() else None,
        height="clamp(140px, 45vh - 110px, 20vw)",
        label="The plans found",
    )
