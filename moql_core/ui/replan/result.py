"""The latest search of the open shop, and the plan chosen from its front."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Concatenate, ParamSpec

import streamlit as st

from ...analysis.differences import Differences, differences
from ...model.errors import InputError
from ...model.front import Front
from ...model.objectives import MOVED
from ...model.run import Run
from ...model.schedule import Schedule
from ...reports.changes import ChangeList
from ...reports.handout import EDITED
from ...runs.session.live import LiveRun
from ...text.phrases import counted
from ..shared import baseline, state
from ..shared.owner import session
from ..shared.page_state import replan_state
from ..shared.page_state.replan_state import Attempt, ReplanState
from ..shared.text import attempt as try_to
from ..shared.widgets import tab_state
from .day import Day
from .tabs import CHANGES, REPLAN, open_tab

Details = ParamSpec("Details")


@dataclass(frozen=True, eq=False)
class Comparison:
    """A plan against the baseline that its search started from."""

    attempt: Attempt
    plan: Schedule

    @cached_property
    def changes(self) -> ChangeList:
        return ChangeList(self.plan, self.attempt.replanning.matching, self.attempt.replanning.changes)

    @cached_property
    def differences(self) -> Differences:
        matching = self.attempt.replanning.matching
        return differences(matching.plan, self.plan, matching)

    @property
    def story(self) -> str:
        gained, lost = self.differences.gained, self.differences.lost
        late = sum(order.late_by > 0 and not order.was_late_by for order in lost)
        parts = [
            f"{counted(len(gained), 'order')} done sooner" * bool(gained),
            f"{counted(len(lost), 'order')} done later" * bool(lost),
            f"{late:,} of them now late" * bool(late),
        ]
        orders = ", ".join(filter(None, parts))
        return f"{self.changes.summary} {orders}{'.' * bool(orders)}".strip()


@dataclass(frozen=True, eq=False)
class Result:
    """`run` is `live` at one moment, and has a front."""

    attempt: Attempt
    live: LiveRun
    run: Run
    chosen: Comparison

    @property
    def name(self) -> str:
        plan, front = self.chosen.plan, self.run.front
        if self.attempt.edited:
            return EDITED
        return plan_name(front, plan) or f"{counted(plan.ticks(MOVED), 'move')}"


class _Kept:
    chosen: Comparison | None = None


def change(
    step: Callable[Concatenate[ReplanState, Details], ReplanState], *args: Details.args, **kwargs: Details.kwargs
) -> None:
    state.change(lambda now: replace(now, replan=step(now.replan, *args, **kwargs)))


def current_search(day: Day) -> tuple[Attempt, LiveRun] | None:
    """The latest, unless the shop or its baseline has changed since."""
    attempt = state.now().replan.attempt
    if not (attempt and attempt.shop_id == day.saved.id and day.plan.entry.id in attempt.plan_ids):
        return None
    if day.shop != attempt.shop and not (attempt.edited and baseline.is_alike(day.shop, attempt.shop)):
        return None
    try:
        return attempt, session().open(attempt.run_id)
    except InputError:
        return None


def current_result(day: Day) -> Result | None:
    if (search := current_search(day)) is None or not (run := search[1].run).front:
        return None
    attempt, kept = search[0], tab_state(_Kept)
    plan = attempt.chosen(run.front)
    if not (kept.chosen and kept.chosen.plan is plan):
        kept.chosen = Comparison(attempt, plan)
    return Result(attempt, search[1], run, kept.chosen)


def plan_name(front: Front, plan: Schedule) -> str:
    """Empty for all but the ends and the middle of the front."""
    calmest = "Fewest moves" if front[0].ticks(MOVED) else "Nothing moves"
    names = [calmest] * (plan is front[0]) + ["Best found"] * (plan is front[-1])
    return ", ".join(names) or "Balanced" * (plan is front.balanced())


def publish_control(day: Day, result: Result) -> None:
    plan, run_id = result.chosen.plan, result.attempt.run_id
    if entry := baseline.published_as(plan):
        st.badge(f"Published as plan {entry.number}", icon=":material/check:", color="green")
        return

    def publish() -> None:
        open_tab(REPLAN)  # If it fails, the whole page is drawn to say why.
        result.live.stop()
        change(replan_state.with_published, run_id, baseline.publish(plan, result.run.settings, day.saved).id)
        open_tab(CHANGES)

    st.button(
        "Publish",
        type="primary",
        icon=":material/publish:",
        help="Makes this plan the baseline, and opens its list of changes. The earlier plans are kept.",
        on_click=try_to,
        args=(publish, "**The plan was not published.**"),
    )
