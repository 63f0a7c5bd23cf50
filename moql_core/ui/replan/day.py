"""The open shop against its published plan, which every tab starts from, and the page until there is one."""

from __future__ import annotations

from typing import NamedTuple

import streamlit as st

from ...analysis.fronts.choice import same
from ...formats.benchmark import bundled
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import MOVED
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ...planning.history.shop import SavedShop
from ...planning.record import PublishedPlan, Record
from ...reports.handout import EDITED
from ...runs.session.live import LiveRun
from ...text.phrases import counted
from ..controls.widgets import tab_state
from ..planning import workplace
from ..planning.controls import heading, other_shops, show_unsaved
from ..planning.in_hand import InHand, handout_for
from ..session import open_shop
from ..views.frame import link_to
from ..views.text import literal, show_outcomes

TODAY, REPLAN, ORDERS, HISTORY = "Bring in today", "Replan", "Orders", "Published plans"
STEPS = {
    "1. Publish a plan": "Plan the shop, and press Publish. The floor then works to that plan.",
    "2. Bring in today": "Upload the new export, tick off work, or say that all went to plan. See what has changed.",
    "3. Replan": "Choose between moving nothing and the best possible, and hand over only the changes.",
}


class Day(NamedTuple):
    record: Record
    published: PublishedPlan

    @property
    def saved(self) -> SavedShop:
        return self.record.saved


class _Kept:
    """What was last worked out, with what it rests on."""

    run: tuple[Record, Run, Run] | None = None
    plan: tuple[Record, Schedule, tuple, Schedule] | None = None


def open_day() -> Day | None:
    """After the page's heading; or None, after showing how to get a published plan."""
    saved = workplace.enter()
    record = workplace.record_of(saved) if saved else None
    if not (record and record.published):
        if not (record and workplace.show_unreadable(record)):
            _empty_state(saved)
        return None
    entry = record.published.entry
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        heading(record.saved.name, f"The floor has plan {entry.number}. {entry.summary}.")
        other_shops(saved)
    with st.container(key="notices"):
        show_outcomes()
        show_unsaved(record.saved)
    return Day(record, record.published)


def current_search(day: Day) -> LiveRun | None:
    """The shop's latest replan, unless the shop has changed since."""
    live = workplace.search(workplace.desk_of(day.saved).replan_run)
    return live if live and day.record.has_content_of(live.run.instance) else None


def replan_in_hand(day: Day) -> InHand | None:
    """The working plan, with its moves counted from the plan that the floor has now. None if it is outdated."""
    record, kept, desk = day.record, tab_state(_Kept), workplace.desk_of(day.saved)
    live = current_search(day)
    chosen, title = workplace.chosen_plan(day.saved)
    found, working = live.run if live else None, record.working(chosen)
    if not record.shop:
        return None
    if not (working and record.has_content_of(working.instance)):
        if not (found and found.front):
            return None
        working, title = workplace.offered(found), ""
    try:
        run = None
        if found and found.front:
            if not (kept.run and kept.run[0] is record and kept.run[1] is found):
                kept.run = record, found, record.recounted(found, desk.replan_freeze)
            run = kept.run[2]
        terms = (desk.replan_freeze, run.settings.objectives) if run else (0, (MOVED, desk.objective_for(record.shop)))
        if not (kept.plan and kept.plan[0] is record and kept.plan[1] is working and kept.plan[2] == terms):
            kept.plan = record, working, terms, record.against_published(working, *terms)
    except InputError:
        return None
    plan = kept.plan[3]
    name = plan_name(run.front, plan) if run else ""
    if not name and (not title or (record.is_published(plan) and title != EDITED)):
        title = record.name_of(plan).capitalize()
    return InHand(handout_for(run, plan, name or title), record, live if run else None, is_working=True)


def plan_name(front: Front, plan: Schedule) -> str:
    """Empty if it is not on the front."""
    if not any(same(plan, each) for each in front):
        return ""
    calmest, best = (front[0], front[-1]) if front.objectives[0] is MOVED else (front[-1], front[0])
    names = ["Fewest moves" if plan.ticks(MOVED) else "Nothing moves"] * same(plan, calmest)
    names += ["Best found"] * same(plan, best)
    return ", ".join(names) or ("Balanced" if same(plan, front.balanced()) else counted(plan.ticks(MOVED), "move"))


def _empty_state(saved: SavedShop | None) -> None:
    st.header("Tomorrow's plan, without upheaval")
    show_outcomes()
    subject = f"**{literal(saved.name)}** has no published plan yet" if saved else "No shop is open"
    st.markdown(f"{subject}. A replan starts from a published plan, and moves as little of it as you wish.")
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Plan this shop" if saved else "Plan the example shop", type="primary", help="Goes to Plan."):
            if not saved:
                open_shop.open_example(bundled.EXAMPLE_SHOP)
            st.switch_page("pages/Plan.py")
        other_shops(saved)
        link_to("Shop", "Bring your own spreadsheet")
    for column, (title, text) in zip(st.columns(3, border=True), STEPS.items(), strict=True):
        column.subheader(title)
        column.caption(text)
