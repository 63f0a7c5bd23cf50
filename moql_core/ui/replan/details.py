"""The tabs on the chosen plan: the orders that gain and lose, moving work by hand, and the dispatch list of changes."""

from __future__ import annotations

from functools import partial

import streamlit as st

from ...model.schedule import Schedule
from ...reports.changes import ChangeList, Sort, changes_csv, order_changes_table
from ...reports.handout import Handout
from ...reports.printable import printable_changes
from ...reports.tables import orders_table
from ...reports.workbook import changes_workbook
from ...text.phrases import counted
from ..shared import open_shop, state
from ..shared.downloads import PLAN_FILES, download
from ..shared.page_state import replan_state
from ..shared.plan_editor import plan_editor
from ..shared.report_table import show_table
from .day import Day
from .result import Result, change, current_result, publish_control
from .tabs import REPLAN, open_tab

CHANGE_FILES = (
    ("Print the changes", "html", printable_changes, "One HTML file, with a page for each machine that has changes."),
    ("Workbook", "xlsx", changes_workbook, "The list of changes, as one sheet."),
    ("CSV", "csv", changes_csv, "The list of changes, for another program."),
)


def orders_tab(day: Day) -> None:
    if (result := _headline(day)) is None:
        return
    found, shop = result.chosen.differences, result.chosen.plan.instance
    new = sorted(set(range(len(shop.jobs))) - set(result.attempt.replanning.matching.jobs))
    if new:
        st.markdown(f"**{counted(len(new), 'new order')}**")
        table = orders_table(Handout(result.run, result.chosen.plan, {}).plan)
        table = table.rows_at(new).without("Released", "Work", "Queueing", "Lead time")
        show_table(table, shop, "replan_new_orders", most_rows=3)
    for column, orders, word in zip(st.columns(2), (found.lost, found.gained), ("later", "sooner"), strict=True):
        with column:
            st.markdown(f"**{counted(len(orders), 'order') if orders else 'No order'} done {word}**")
            if orders:
                show_table(order_changes_table(shop, orders), shop, f"replan_{word}", most_rows=8 if new else 12)


def adjust_tab(day: Day) -> None:
    if result := _headline(day):
        # A pin is saved with the shop of the current instance.
        if day.shop and not state.now().is_current(day.shop):
            open_shop.use_open_shop()

        def choose(plan: Schedule) -> None:
            change(replan_state.with_edited, result.attempt.run_id, plan)

        plan_editor(result.chosen.plan, "replan_editor", choose, "100vh - 350px")


def changes_tab(day: Day) -> None:
    if result := _headline(day):
        show_changes(result.chosen.changes, Handout(result.run, result.chosen.plan, {}, result.name), "replan")


def show_changes(changes: ChangeList, handout: Handout, key: str, most_rows: int = 12) -> None:
    shop, lines = changes.instance, changes.lines
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for label, suffix, write, about in CHANGE_FILES:
            look = {"help": about, "disabled": not lines, "key": f"{key}-changes-{suffix}"}
            download(label, partial(write, changes), shop, f"changes.{suffix}", **look)
        whole_plan_menu(handout, key)
        st.space("stretch")
        if any(line.sort is Sort.SLID for line in lines):
            about = "Work that keeps its machine and its turn, but starts at another time. The files always list it."
            if not st.toggle("Show what only slid", True, f"{key}-slid", about, persist_state="session"):
                lines = [line for line in lines if line.sort is not Sort.SLID]
    if lines:
        show_table(changes.table_of(lines), shop, f"{key}_changes", most_rows)
    else:
        st.caption("No machine's order of work changes, so the floor can go on with the lists that it has.")


def whole_plan_menu(handout: Handout, key: str) -> None:
    with st.popover("The whole plan", icon=":material/download:"):
        for label, suffix, write, about in PLAN_FILES:
            look = {"help": about, "key": f"{key}-plan-{suffix}", "width": "stretch"}
            download(label, partial(write, handout), handout.schedule.instance, f"plan.{suffix}", **look)


def _headline(day: Day) -> Result | None:
    if result := current_result(day):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            searching = " :blue-badge[Still searching]" * result.live.active
            st.markdown(f"**{result.name}.** {result.chosen.story}{searching}", width="stretch")
            publish_control(day, result)
    else:
        earlier = " The changes of a published plan are under Published plans." * (day.plan.entry.number > 1)
        st.info(f"This tab is about a new plan, and there is none for the shop as it is now.{earlier}")
        st.button("Go to Replan", type="primary", on_click=open_tab, args=(REPLAN,))
    return result
