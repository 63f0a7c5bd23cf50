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

from ...formats.benchmark import bundled
from ...formats.tables.files.grid import name_key
from ...model.errors import InputError
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...model.time.calendar import Calendar
from ...planning.history.changes import Addition, RushOrder
from ...planning.history.edits import renamed
from ...planning.history.orders import NewOrder, free_order_name, whole_orders
from ...planning.history.shop import EditedShop, SavedShop
from ...planning.record import Record, as_plan_of
from ...planning.replan.replanning import Freeze
from ...planning.whatif.scenarios import Scenario, applied, routed_parts, source_for, versions_of
from ...runs.storage.scenarios import Scenarios, change_scenarios
from ...text.phrases import date_text
from ..planning import controls, workplace
from ..session import open_shop, state
from ..session.owner import session
from ..state import what_if_state
from ..state.what_if_state import Adoption, Ground, WhatIfState
from ..views.frame import link_to
from ..views.text import attempt, literal, report

# Reading a workbook again takes a tenth of a second or more, and the page asks at every drawing.
_changed: WeakKeyDictionary[EditedShop, dict[tuple[Addition, ...], EditedShop]] = WeakKeyDictionary()
_MAX_KEPT = 2 * what_if_state.MAX_SCENARIOS
_versions: WeakKeyDictionary[EditedShop, list[Instance]] = WeakKeyDictionary()
_sources: WeakKeyDictionary[EditedShop, dict[tuple[str, str, float], Instance]] = WeakKeyDictionary()
MAX_PLANS_RECALLED = 15


class Context(NamedTuple):
    """`plan` is the working plan or, if that is outdated, the published one."""

    record: Record
    shop: Instance
    plan: Schedule | None

    @property
    def saved(self) -> SavedShop:
        return self.record.saved

    @property
    def is_carried_over(self) -> bool:
        """Whether the shop has changed since the plan was made."""
        return bool(self.plan and self.record.why_outdated(self.plan))

    @property
    def is_off_plan(self) -> bool:
        """Whether more has changed than that work has been done as the plan has it."""
        if self.plan and self.is_carried_over and self.record.is_published(self.plan):
            with suppress(InputError):
                return not self.record.replanning().instance.as_planned
        return self.is_carried_over

    @property
    def plan_name(self) -> str:
        """For a sentence."""
        return self.record.name_of(self.plan) + ", carried over" * self.is_carried_over if self.plan else ""

    @property
    def state(self) -> WhatIfState:
        now = state.now().what_if
        return now if now.shop_id == self.saved.id else WhatIfState(self.saved.id)

    @property
    def freeze(self) -> Freeze:
        return self.record.until(workplace.desk_of(self.saved).freeze) if self.plan else None

    @property
    def ground(self) -> Ground:
        plan, origin = self.plan, self.shop.origin
        content = plan.instance.fingerprint.encode() + plan.decisions if plan else b""
        spreads = self.shop.spread, [each.spread for each in self.shop.machines]
        content += repr([*spreads, [each.spread for each in self.shop.operations]]).encode()
        shop = f"{origin and origin.content} {self.shop.fingerprint}"
        return Ground(shop, hashlib.sha256(content).hexdigest(), self.freeze)

    def change(self, step: Callable[[WhatIfState], WhatIfState]) -> None:
        def of_this_shop(now: WhatIfState) -> WhatIfState:
            return now if now.shop_id == self.saved.id else WhatIfState(self.saved.id)

        state.change(lambda owner: replace(owner, what_if=step(of_this_shop(owner.what_if))))

    def set(self, **fields: Any) -> None:
        self.change(lambda now: replace(now, **fields))

    def change_scenarios(self, step: Callable[..., Scenarios], *details: object) -> None:
        change_scenarios(session().shops, self.saved.id, lambda scenarios: step(scenarios, *details))

    def changed(self, changes: tuple[Addition, ...]) -> EditedShop:
        """Raises InputError if they do not fit the shop."""
        if not changes:
            return self.saved.shop
        kept = _changed.setdefault(self.saved.shop, {})
        if (found := kept.get(changes)) is None:
            if len(kept) >= _MAX_KEPT:
                kept.clear()
            earlier = self._earlier() if any(isinstance(change, RushOrder) for change in changes) else ()
            found = kept[changes] = applied(changes, self.saved.shop, earlier)
        return found

    def source_of(self, order: NewOrder) -> Instance:
        """The version of the shop that has all the steps which the order copies."""
        kept, key = _sources.setdefault(self.saved.shop, {}), (order.like, order.part, order.quantity)
        if key not in kept:
            if len(kept) >= _MAX_KEPT:
                kept.clear()
            pattern = NewOrder(free_order_name(self.shop), order.like, part=order.part, quantity=order.quantity)
            kept[key] = source_for(pattern, self.shop, self.saved.shop.draft, self._earlier())
        return kept[key]

    @property
    def parts(self) -> list[str]:
        """Those whose steps and times for each piece are known."""
        has_parts = any(each.part and each.quantity for each in self.shop.operations)
        ordered = [part for each in (self.shop, *self._earlier()) for part in whole_orders(each)] if has_parts else []
        return sorted({name_key(part): part for part in (*ordered, *routed_parts(self.saved.shop.draft))}.values())

    def _earlier(self) -> list[Instance]:
        """An export leaves finished steps out, but the published plans may still have them."""
        edited, records = self.saved.shop, session().records
        if edited not in _versions:
            found = list(versions_of(edited))
            for entry in records.entries(self.saved)[:MAX_PLANS_RECALLED]:
                with suppress(InputError):
                    found.append(records.published(entry).schedule.instance)
            _versions[edited] = found
        return _versions[edited]


def open_context() -> Context | None:
    """None after showing what to do first."""
    if not (saved := workplace.enter()):
        _welcome()
        return None
    record = workplace.record_of(saved)
    if not record.shop:
        st.warning(f"**{literal(saved.name)}** has faults or open questions, which must be settled first.")
        link_to("Shop", "Go to the shop")
        return None
    workplace.show_unreadable(record)
    context = Context(record, record.shop, record.starting_plan(workplace.chosen_plan(saved)[0]))
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        start = f"Starts from {context.plan_name}{as_of(context)}." if context.plan else "It has no plan yet."
        controls.heading(saved.name, start)
        controls.other_shops(saved)
    controls.show_unsaved(saved)
    return context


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
    if context.plan:
        controls.freeze_control(context.saved, context.shop, key, width)


def replan_link(context: Context, label: str) -> None:
    link_to("Replan" if context.record.published else "Plan", label)


def adopt(
    context: Context, changes: Sequence[Addition], message: str, scenario: Scenario | None, plan: Schedule | None
) -> None:
    """One step of the shop's history. The `plan` whose dates were shown becomes the working plan."""

    def step(shop: EditedShop) -> EditedShop:
        if shop.revision != context.saved.shop.revision:
            raise InputError("the shop has changed since; look at it again")
        return renamed(changed, shop.draft.name)

    changed, before = context.changed(tuple(changes)), workplace.chosen_plan(context.saved)
    open_shop.change(context.saved.id, step)
    saved = state.now().shop.open
    assert saved and saved.instance
    if plan := plan and as_plan_of(saved.instance, plan):
        session().records.choose(saved.id, plan, f"With {scenario.name}" if scenario else "With the promised order")
    context.set(adoption=Adoption(saved.shop.revision, message, scenario, plan, before))
    if scenario:
        context.change_scenarios(what_if_state.without_scenario, scenario.name)


def show_adoption(context: Context) -> None:
    adoption = context.state.adoption
    if not adoption or adoption.revision != context.saved.shop.revision:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="what-if-adoption"):
        st.markdown(f":green[:material/check_circle:] {literal(adoption.message)}")
        if (plan := adoption.plan) and not context.record.is_published(plan):
            label = "Publish its plan from the table" if adoption.scenario else "Publish the plan that keeps it"
            about = (
                "It is the working plan. Until it is published, its dates rest on a plan that the floor has not seen."
            )
            publish = (lambda: _publish(context, plan), "The plan was not published.")
            st.button(label, type="primary", help=about, on_click=attempt, args=publish)
        if adoption.scenario or not plan:
            replan_link(context, "Plan with it")
        undo = (lambda: _undo(context, adoption), "This could not be undone.")
        st.button("Undo", icon=":material/undo:", on_click=attempt, args=undo)


def _publish(context: Context, plan: Schedule) -> None:
    number = workplace.publish(context.saved.id, plan)
    context.set(adoption=None)
    report(f"Plan {number} is published. Its changes are on Replan, under Hand over.")


def _undo(context: Context, adoption: Adoption) -> None:
    def step(shop: EditedShop) -> EditedShop:
        if shop.revision != adoption.revision:
            raise InputError("the shop has changed since; undo it on Shop")
        return shop.undone()

    if context.state.adoption is not adoption:
        return
    open_shop.change(context.saved.id, step)
    session().records.choose(context.saved.id, *adoption.before)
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
