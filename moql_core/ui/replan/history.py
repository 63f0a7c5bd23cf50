"""The tab of a shop's published plans: looking at one, handing it over again, and going back to it."""

from __future__ import annotations

from typing import Any

import streamlit as st

from ...model.errors import InputError
from ...planning.record import PlanEntry
from ..controls.widgets import tab_state
from ..planning.hand_over import show_hand_over
from ..planning.in_hand import handout_for
from ..planning.tabs import HAND_OVER
from ..session.browser_clock import browser_time
from ..session.owner import session
from ..views.browser_parts import pick_table
from ..views.gantt_view import Look, gantt_view
from ..views.text import attempt, literal, show_error
from .day import Day

CHART = "Gantt chart"


class _Shown:
    plan_id = ""


def history_tab(day: Day) -> None:
    records, shown, floor = session().records, tab_state(_Shown), day.published.entry
    entries = sorted(records.entries(day.saved), key=lambda each: -each.number)
    entry = next((each for each in entries if each.id == shown.plan_id), floor)
    listing, showing = st.columns([3, 10])
    with listing:
        rows = [
            (
                each.id,
                [
                    f"{each.number}{', on the floor' * (each == floor)}",
                    f"{browser_time(each.published):%Y-%m-%d %H:%M}",
                ],
            )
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
        if entry != floor:
            st.button(
                "Go back to this plan",
                f"replan-restore-{entry.id}",
                "The floor works to it again, and replans start from it. The shop stays as it is, and no plan is lost.",
                attempt,
                (lambda: records.restore(day.saved.id, entry.id), "**Nothing has changed.**"),
                icon=":material/history:",
            )
            _delete_menu(entry)
    with showing:
        try:
            _show_plan(day, entry)
        except InputError as error:
            show_error(error, "**This plan cannot be read.**")


def _delete_menu(entry: PlanEntry) -> None:
    with st.popover("Delete", icon=":material/delete:", key=f"replan-delete-{entry.id}"):
        st.button(
            f"Delete plan {entry.number} for good",
            type="primary",
            on_click=attempt,
            args=(lambda: session().records.plans.delete(entry.id), "**The plan was not deleted.**"),
        )


def _show_plan(day: Day, entry: PlanEntry) -> None:
    records = session().records
    plan = records.published(entry).schedule
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Plan {entry.number}.** {literal(entry.summary)}.", width="stretch")
        look: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "key": "replan-history-view"}
        view = st.segmented_control("View", (CHART, HAND_OVER), default=CHART, **look)
    if view == CHART:
        height = "clamp(300px, 100vh - 250px, 45vw)"
        gantt_view(plan, "history_gantt", height=height, look=Look("machine", critical=False, dates=True))
    else:
        show_hand_over(handout_for(None, plan, entry.name.capitalize()), records.before(day.saved, entry), "history")
