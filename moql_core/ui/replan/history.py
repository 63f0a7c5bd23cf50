"""The tab of a shop's published plans: looking at one, handing it over again, and going back to it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime

import streamlit as st

from ...analysis.matching import match
from ...analysis.shop_changes import shop_changes
from ...model.errors import InputError
from ...model.schedule import Schedule
from ...reports.changes import ChangeList
from ...reports.handout import Handout
from ...runs.storage.plans import PlanEntry
from ..shared import baseline
from ..shared.browser_parts import pick_table
from ..shared.gantt_view import Look, gantt_view
from ..shared.owner import session
from ..shared.text import attempt, literal, show_error
from ..shared.widgets import tab_state
from .day import Day
from .details import show_changes, whole_plan_menu
from .restoring import restore_button

CHART, CHANGES = "Gantt chart", "Changes"


@dataclass
class _Shown:
    """`changes` are those between the two plans in `compared`."""

    plan_id: str = ""
    compared: tuple[str, str] = ("", "")
    changes: ChangeList | None = None


def history_tab(day: Day) -> None:
    entries, shown = sorted(baseline.published_plans(day.saved), key=lambda each: -each.number), tab_state(_Shown)
    entry = next((each for each in entries if each.id == shown.plan_id), day.plan.entry)
    listing, showing = st.columns([3, 10])
    with listing:
        rows = [
            (each.id, [f"{each.number}{', the baseline' * (each == day.plan.entry)}", _published(each)])
            for each in entries
        ]
        pick_table(
            ["Plan", "Published"],
            rows,
            "replan_history",
            selected=entry.id,
            on_pick=lambda plan_id: setattr(shown, "plan_id", plan_id),
            height=f"min({40 + 29 * len(rows)}px, 100vh - 330px)",
            label="The published plans",
        )
        if entry != day.plan.entry:
            restore_button(entry, "Make it the baseline")
            _delete_menu(entry)
    with showing:
        try:
            _show_plan(entry, next((each for each in entries if each.number < entry.number), None), shown)
        except InputError as error:
            show_error(error, "**This plan cannot be read.**")


def _published(entry: PlanEntry) -> str:
    return f"{datetime.fromtimestamp(entry.published):%Y-%m-%d %H:%M}"


def _delete_menu(entry: PlanEntry) -> None:
    with st.popover("Delete", icon=":material/delete:", key=f"replan-delete-{entry.id}"):
        st.button(
            f"Delete plan {entry.number} for good",
            type="primary",
            on_click=attempt,
            args=(lambda: session().plans.delete(entry.id), "**The plan was not deleted.**"),
        )


def _show_plan(entry: PlanEntry, earlier: PlanEntry | None, shown: _Shown) -> None:
    run = session().plans.run(entry.id)
    handout = Handout(run, run.front[0], {}, f"Published plan {entry.number}")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Plan {entry.number}.** {literal(entry.summary)}.", width="stretch")
        views = {CHART: CHART, **({CHANGES: f"Changes since plan {earlier.number}"} if earlier else {})}
        view = CHART
        if earlier:
            look = {"default": CHART, "required": True, "label_visibility": "collapsed", "key": "replan-history-view"}
            view = st.segmented_control("View", list(views), format_func=views.__getitem__, **look)  # type: ignore[call-overload]
        if view == CHART:
            whole_plan_menu(handout, "history")
    if view == CHART or earlier is None:
        height = "clamp(300px, 100vh - 250px, 45vw)"
        gantt_view(run.front[0], "history_gantt", height=height, look=Look("machine", critical=False, dates=True))
        return
    if shown.changes is None or shown.compared != (earlier.id, entry.id):
        shown.changes = _changes(baseline.published_plan(earlier).schedule, run.front[0])
        shown.compared = earlier.id, entry.id
    st.markdown(shown.changes.summary)
    show_changes(shown.changes, handout, "history", most_rows=11)


def _changes(old: Schedule, new: Schedule) -> ChangeList:
    matching = match(old, new.instance)
    plan = Schedule.checked(matching.shop_with_baseline, new.starts.tolist(), new.machines.tolist())
    return ChangeList(plan, matching, shop_changes(matching))
