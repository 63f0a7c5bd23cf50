"""The plan that a page shows, among those that it was chosen from, and what can be done with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st

from ...analysis.fronts.choice import same
from ...methods.catalogue import DEFAULT_METHOD
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import MOVED
from ...model.plan.run import Run, Settings
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...planning.history.edits import with_changed_pins
from ...planning.history.shop import EditedShop, SavedShop
from ...planning.record import CHANGED, Record, as_plan_of
from ...planning.spreads import UnderSpreads, without_usual_spread
from ...reports.changes import ChangeList, changes_between
from ...reports.handout import EDITED, Handout
from ...runs.session.live import LiveRun
from ...text.phrases import counted
from ..controls.widgets import tab_state
from ..session import open_shop, state
from ..session.owner import session
from ..state import shop_library
from ..state.owner_state import is_benchmark
from ..views.text import attempt
from . import workplace

_PUBLISH_HELP = (
    "Makes this the plan that the floor works to, and that changes are listed against. Earlier ones are kept."
)


class _Kept:
    """A browser tab's latest plan and list of changes, with all that has been worked out about them."""

    handout: Handout | None = None
    changes: ChangeList | None = None


@dataclass(frozen=True, eq=False)
class InHand:
    """There is no `record` for a benchmark, or for a run file's shop that is not saved here.

    A plan that `is_working` is its shop's working plan. Any other is only looked at, as it is on Solve.
    """

    handout: Handout
    record: Record | None = None
    live: LiveRun | None = None
    is_working: bool = False

    @property
    def plan(self) -> Schedule:
        return self.handout.schedule

    @property
    def outdated(self) -> str:
        """Why it cannot be published. Empty if it can."""
        return self.record.why_outdated(self.plan) if self.record else ""

    def choose(self, plan: Schedule, title: str = "") -> None:
        on_front = self.handout.run.front.position(plan) is not None
        if self.is_working and self.record:
            session().records.choose(self.record.saved.id, plan, title)
            if self.live and self.live is state.current_run():
                found = (each for each in self.live.run.front if on_front and each.decisions == plan.decisions)
                state.select(next(found, None))
            workplace.mark_seen()
        else:
            # Solve's instance may have another spread than this page shows.
            on_solve = UnderSpreads(state.current_instance()).plan(plan)
            state.select(on_solve, "" if on_front else title or plan.found_by or EDITED)

    def edit(self, before: Instance, plan: Schedule) -> Schedule:
        """Choose a plan that was edited by hand, and save how its pins differ from those `before`."""
        hand, pairs = self, zip(before.operations, plan.instance.operations, strict=True)
        if any(old.pin != new.pin for old, new in pairs):
            hand = self._saved()
            assert hand.record
            shop_id = hand.record.saved.id

            def pinned(shop: EditedShop) -> EditedShop:
                if self.record and not Record(SavedShop(shop_id, shop, "", 0)).has_content_of(before):
                    raise InputError(CHANGED.lower().removesuffix("."))
                return with_changed_pins(shop, before, plan.instance)

            open_shop.change(shop_id, pinned)
            shop = shop_library.find(state.now().shop, session().shops, shop_id).instance
            plan = plan if self.record or not shop else as_plan_of(shop, plan) or plan
        found = (*self.handout.run.front, *self.handout.rules.values())
        hand.choose(plan, "" if any(same(each, plan.judged_by(each.objectives)) for each in found) else EDITED)
        return plan

    def publish(self) -> None:
        hand = self._saved()
        assert hand.record
        workplace.publish(hand.record.saved.id, hand.plan)

    def set_spread(self, spread: float) -> None:
        hand = self._saved()
        assert hand.record
        if not hand.is_working and not hand.outdated:
            session().records.choose(hand.record.saved.id, hand.plan, hand.handout.title)
        workplace.set_spread(hand.record.saved.id, spread)

    def _saved(self) -> InHand:
        """An instance from elsewhere becomes a saved shop with its first pin or spread, or when it is published."""
        if self.record:
            return self
        open_shop.open_instance(without_usual_spread(self.handout.run.instance))
        saved = state.now().shop.open
        if not (saved and saved.instance and (plan := as_plan_of(saved.instance, self.plan))):
            raise InputError("its shop cannot be written as a table")
        workplace.set_desk(saved, plan_run=self.live.id if self.live else "")
        session().records.choose(saved.id, plan, self.handout.title)
        workplace.mark_seen()
        return InHand(replace(self.handout, schedule=plan), workplace.record_of(saved), self.live, is_working=True)


def alone(plan: Schedule) -> Run:
    """For a plan whose search is not at hand."""
    return Run(plan.instance, Settings(DEFAULT_METHOD, objectives=plan.objectives), Front([plan]))


def handout_for(run: Run | None, plan: Schedule, title: str) -> Handout:
    """Without a run, the plan stands alone."""
    kept = tab_state(_Kept)
    old, plan = kept.handout, plan.judged_by(run.settings.objectives) if run else plan
    is_same_plan = old and old.schedule.instance is plan.instance and same(old.schedule, plan) and old.title == title
    if not (old and is_same_plan and (old.run is run if run else not old.run.cycles)):
        # A rule's plan moves nearly everything, and would squeeze a replan's front into a corner.
        rules = workplace.rule_plans(run) if run and MOVED not in run.settings.objectives else {}
        old = kept.handout = Handout(run or alone(plan), plan, rules, title)
    return old


def changes_of(old: Schedule, new: Schedule) -> ChangeList:
    kept = tab_state(_Kept)
    if not (
        kept.changes and kept.changes.schedule is new and kept.changes.matching and kept.changes.matching.plan is old
    ):
        kept.changes = changes_between(old, new)
    return kept.changes


def story(changes: ChangeList) -> str:
    gained, lost = changes.differences.gained, changes.differences.lost
    late = sum(order.late_by > 0 and not order.was_late_by for order in lost)
    parts = [
        f"{counted(len(gained), 'order')} done sooner" * bool(gained),
        f"{counted(len(lost), 'order')} done later" * bool(lost),
        f"{late:,} of them now late" * bool(late),
    ]
    orders = ", ".join(filter(None, parts))
    return f"{changes.summary} {orders}{'.' * bool(orders)}".strip()


def publish_control(hand: InHand, afterwards: Callable[[bool], None] | None = None) -> None:
    """`afterwards` is told whether it was published. A benchmark has no tomorrow, so it gets no button."""
    record = hand.record
    if not record and is_benchmark(hand.handout.run.instance):
        return
    if record and record.published and record.is_published(hand.plan):
        st.badge(f"Published as plan {record.published.entry.number}", icon=":material/check:", color="green")
        return

    def publish() -> None:
        is_published = False
        try:
            hand.publish()
            is_published = True
        finally:
            if afterwards:
                afterwards(is_published)

    st.button(
        "Publish",
        type="primary",
        icon=":material/publish:",
        help="An outdated plan cannot be published." if hand.outdated else _PUBLISH_HELP,
        disabled=bool(hand.outdated),
        on_click=attempt,
        args=(publish, "**The plan was not published.**"),
    )
