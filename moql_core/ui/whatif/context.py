"""What both tabs start from: the open shop, the plan to compare with, the freeze, and adopting a change with undo."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import streamlit as st

from ...analysis.additions import fullest_version
from ...analysis.progress import present
from ...analysis.replanning import Freeze, freeze_ticks
from ...analysis.scenarios import Change, ChangedShop, RushOrder, Scenario, applied
from ...formats.benchmark import bundled
from ...formats.tables.editing.additions import as_ordered
from ...formats.tables.editing.draft import Draft
from ...formats.tables.editing.history import EditedShop
from ...methods.catalogue import DEFAULT_METHOD
from ...model.calendar import Calendar
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.run import Settings
from ...model.schedule import Schedule
from ...reports.tables import amount_heading
from ...runs.storage.scenarios import Scenarios, change_scenarios
from ...runs.storage.shops import SavedShop
from ...text.phrases import date_text
from ..shared import baseline, open_shop, state
from ..shared.frame import link_to
from ..shared.owner import session
from ..shared.page_state import replan_state, what_if_state
from ..shared.page_state.what_if_state import Adoption, Ground, WhatIfState
from ..shared.text import attempt, literal, report, show_error
from ..shared.widgets import kept_widget

REWRITTEN = (
    "The shop's own sheets have no place for this, so adopting it rewrites them in the template's layout, "
    "without finished steps and unused columns."
)

# Reading a workbook again takes a tenth of a second or more, and the page asks at every drawing.
_changed: WeakKeyDictionary[Draft, dict[tuple[Change, ...], ChangedShop]] = WeakKeyDictionary()
_MAX_KEPT = 2 * what_if_state.MAX_SCENARIOS
_versions: WeakKeyDictionary[Draft, list[Instance]] = WeakKeyDictionary()
MAX_PLANS_RECALLED = 15


class Context(NamedTuple):
    """`plan` is the published one, or else the one chosen on Plan. `plan_name` says which, for a sentence."""

    saved: SavedShop
    shop: Instance
    plan: Schedule | None
    plan_name: str

    @property
    def state(self) -> WhatIfState:
        now = state.now().what_if
        return now if now.shop_id == self.saved.id else WhatIfState(self.saved.id)

    @property
    def freeze(self) -> Freeze:
        """Replan's. It becomes a date, so that it is the same in a scenario with extra hours."""
        length, now = state.now().replan.freeze, present(self.shop)
        if not (self.plan and length):
            return None
        if isinstance(now, int):
            return self.shop.in_units(now) + length
        assert self.shop.calendar
        return self.shop.calendar.end_date(min(freeze_ticks(self.shop, length), self.shop.horizon))

    @property
    def ground(self) -> Ground:
        plan = self.plan
        content = plan.instance.fingerprint.encode() + plan.starts.tobytes() + plan.machines.tobytes() if plan else b""
        return Ground(self.saved.shop.draft, hashlib.sha256(content).hexdigest(), self.freeze)

    def change(self, step: Callable[[WhatIfState], WhatIfState]) -> None:
        def of_this_shop(now: WhatIfState) -> WhatIfState:
            return now if now.shop_id == self.saved.id else WhatIfState(self.saved.id)

        state.change(lambda owner: replace(owner, what_if=step(of_this_shop(owner.what_if))))

    def set(self, **fields: Any) -> None:
        self.change(lambda now: replace(now, **fields))

    def change_scenarios(self, step: Callable[..., Scenarios], *details: object) -> None:
        change_scenarios(session().shops, self.saved.id, lambda scenarios: step(scenarios, *details))

    def changed(self, changes: tuple[Change, ...]) -> ChangedShop:
        """Raises InputError if they do not fit the shop."""
        if not changes:
            return applied(changes, self.saved.shop.draft)
        kept = _changed.setdefault(self.saved.shop.draft, {})
        if (found := kept.get(changes)) is None:
            if len(kept) >= _MAX_KEPT:
                kept.clear()
            earlier = self._earlier() if any(isinstance(change, RushOrder) for change in changes) else ()
            found = kept[changes] = applied(changes, self.saved.shop.draft, earlier)
        return found

    def source_of(self, like: str) -> Instance:
        """The version of the shop that has all of that order."""
        return fullest_version(like, self.shop, self._earlier())

    def _earlier(self) -> list[Instance]:
        """Where finished steps may still be found: the sheets, the file as it was opened, and the published plans."""
        draft = self.saved.shop.draft
        if draft not in _versions:
            drafts = [draft, replace(draft, grids=self.saved.shop.unedited)][: 1 + self.saved.shop.is_edited]
            found = list(filter(None, map(as_ordered, drafts)))
            for entry in baseline.published_plans(self.saved)[:MAX_PLANS_RECALLED]:
                with suppress(InputError):
                    found.append(baseline.published_plan(entry).schedule.instance)
            _versions[draft] = found
        return _versions[draft]


def open_context() -> Context | None:
    """None after showing what to do first."""
    baseline.resume_planned_shop()
    if not (saved := open_shop.current_shop()):
        _welcome()
        return None
    if not (shop := saved.shop.draft.outcome.instance):
        st.warning(f"**{literal(saved.name)}** has faults or open questions, which must be settled first.")
        link_to("Shop", "Go to the shop")
        return None
    try:
        if published := baseline.open_baseline():
            return Context(saved, shop, published.schedule, f"published plan {published.entry.number}")
    except InputError as error:
        show_error(error, "The published plan cannot be used.")
    live = state.current_run()
    chosen = state.selected_schedule() if state.now().is_current(shop) and not (live and live.active) else None
    return Context(saved, shop, chosen, "the plan chosen on Plan" if chosen else "")


def working_days(calendar: Calendar, count: int) -> list[date]:
    """The first days on which the shop is open."""
    days = [calendar.start_date(0).date()]
    while len(days) < count:
        midnight = datetime.combine(days[-1] + timedelta(days=1), time())
        days.append(calendar.start_date(calendar.working_time(midnight)).date())
    return days


def as_of(context: Context) -> str:
    """For the end of a sentence: a date is only as good as the shop is up to date."""
    calendar = context.shop.calendar
    return f", as of {date_text(calendar.start)}" if calendar else ""


def day_text(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def freeze_control(context: Context, key: str, width: int) -> None:
    if not context.plan:
        return
    about = "Working time from now, as on Replan. Work that the plan starts within it keeps its machine and its start."

    def change(length: float | None) -> None:
        state.change(lambda owner: replace(owner, replan=replan_state.with_freeze(owner.replan, length)))

    kept = kept_widget(f"{key}-freeze", state.now().replan.freeze, change)
    label = amount_heading("Freeze the first", context.shop)
    st.number_input(label, 0.0, 1e9, step=1.0, format="%g", help=about, width=width, **kept)


def adopt(
    context: Context, changes: Sequence[Change], message: str, scenario: Scenario | None, plan: Schedule | None = None
) -> None:
    """One step of the shop's history. A second click, on a shop that has changed meanwhile, does nothing."""
    drawn = context.saved.shop.draft

    def step(shop: EditedShop) -> EditedShop:
        if shop.draft is not drawn:
            raise InputError("the shop has changed since; look at it again")
        return shop.changed_to(context.changed(tuple(changes)).draft)

    open_shop.change(context.saved.id, step)
    changed = context.changed(tuple(changes))
    context.set(adoption=Adoption(changed.draft, message, scenario, plan and as_plan_of(changed.instance, plan)))
    if scenario:
        context.change_scenarios(what_if_state.without_scenario, scenario.name)


def as_plan_of(shop: Instance, plan: Schedule) -> Schedule | None:
    """The same starts in the shop as its sheets are read, which may list things in another order.

    None if that is no plan of it, as when a pin was set free.
    """
    old = plan.instance
    machines = {machine.name: index for index, machine in enumerate(shop.machines)}
    placed = {(old.jobs[each.job].name, each.step): each for each in plan.placements()}
    try:
        own = [placed[shop.jobs[job].name, step] for job, step in shop.steps]
        starts = [each.start * shop.scale // old.scale for each in own]
        return Schedule.checked(shop, starts, [machines[old.machines[each.machine].name] for each in own])
    except (InputError, KeyError):
        return None


def show_adoption(context: Context) -> None:
    adoption = context.state.adoption
    if not adoption or adoption.draft is not context.saved.shop.draft:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="what-if-adoption"):
        st.markdown(f":green[:material/check_circle:] {literal(adoption.message)}")
        if plan := adoption.plan:
            label = "Publish its plan from the table" if adoption.scenario else "Publish the plan that keeps it"
            about = "Makes it the baseline. Until then, the dates rest on a plan that the shop floor has not seen."
            publish = (lambda: _publish(context, plan), "The plan was not published.")
            st.button(label, type="primary", help=about, on_click=attempt, args=publish)
        if adoption.scenario or not plan:
            link_to("Replan" if context.plan_name.startswith("published") else "Plan", "Plan with it")
        undo = (lambda: _undo(context, adoption), "This could not be undone.")
        st.button("Undo", icon=":material/undo:", on_click=attempt, args=undo)


def _publish(context: Context, plan: Schedule) -> None:
    entry = baseline.publish(plan, Settings(DEFAULT_METHOD), context.saved)
    context.set(adoption=None)
    report(f"Plan {entry.number} is published. Replan lists its changes, under Published plans.")


def _undo(context: Context, adoption: Adoption) -> None:
    if context.state.adoption is not adoption:
        return
    open_shop.change(context.saved.id, lambda shop: shop.undone() if shop.draft is adoption.draft else shop)
    context.set(adoption=None)
    if adoption.scenario:
        context.change_scenarios(what_if_state.with_scenario, adoption.scenario)


def _welcome() -> None:
    st.header("Try a change before you make it")
    st.markdown(
        "See what a Saturday, a breakdown, one more machine or a rush order would do to your plan, "
        "and what date you can promise for a new order. It starts from a shop."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        example = (lambda: open_shop.open_example(bundled.EXAMPLE_SHOP),)
        st.button("Open the example shop", type="primary", on_click=attempt, args=example)
        link_to("Shop", "Open your own spreadsheet")
