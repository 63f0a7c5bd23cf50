"""The shop that a planner's page works on, with its published plan, its working plan and its searches."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st
from msgspec import structs

from ...analysis.fronts import first_plan
from ...analysis.fronts.first_plan import offered_first
from ...formats.benchmark import bundled
from ...methods.catalogue import compile_kernels
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import MOVED
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ...model.timing.pins import PinError
from ...planning.desk import Desk
from ...planning.history.edits import with_shop_spread
from ...planning.history.shop import SavedShop
from ...planning.record import Record
from ...reports.handout import headline_text
from ...runs.session.live import LiveRun
from ..controls.widgets import tab_state
from ..session import open_shop, state
from ..session.owner import session
from ..state import shop_library
from ..state.owner_state import OwnerState
from ..state.shop_library import Seen
from ..views.text import attempt, show_error

_offered: WeakKeyDictionary[Schedule, tuple[Front, Schedule]] = WeakKeyDictionary()


class _Rules:
    """Those of the latest run that this browser tab has asked about."""

    run: Run | None = None
    plans: dict[str, Schedule]


def enter(keeps_other_runs: bool = False) -> SavedShop | None:
    """The open shop, after following what was done on Solve or Runs since a planner's page was last drawn.

    A run of a shop as it stands becomes that shop's search. With `keeps_other_runs`, any other run stays `incoming`.
    """
    if is_incoming() and (saved := _shop_of_instance()):
        record, live = record_of(saved), state.current_run()
        if live and record.has_content_of(live.run.instance):
            _take(saved, live)
        if not live or record.has_content_of(live.run.instance):
            mark_seen()
    if not keeps_other_runs:
        mark_seen()
    return open_shop.current_shop()


def is_incoming() -> bool:
    """Whether Solve or Runs has moved on to another instance, run or point."""
    now = state.now()
    return not (now.shop.seen and all(one is other for one, other in zip(now.shop.seen, _seen(now), strict=True)))


def mark_seen() -> None:
    state.change(lambda now: replace(now, shop=replace(now.shop, seen=_seen(now))))


def record_of(saved: SavedShop) -> Record:
    """Without the published plan if that cannot be read, which `show_unreadable` says."""
    with suppress(InputError):
        return session().records.of(saved)
    return Record(saved, usual_spread=True)


def show_unreadable(record: Record) -> bool:
    """Whether there is a published plan that cannot be read."""
    records = session().records
    try:
        records.of(record.saved)
    except InputError as error:
        show_error(error, "**The published plan cannot be read.** Publish another, or go back to an earlier one.")
        for entry in records.entries(record.saved)[1:2]:
            restoring = (lambda entry=entry: records.restore(record.saved.id, entry.id), "**Nothing has changed.**")
            st.button(f"Go back to plan {entry.number}", icon=":material/history:", on_click=attempt, args=restoring)
        return True
    return False


def desk_of(saved: SavedShop) -> Desk:
    return session().records.desks.get(saved.id)


def change_desk(saved: SavedShop, step: Callable[[Desk], Desk]) -> None:
    session().records.desks.change(saved.id, step)


def set_desk(saved: SavedShop, **fields: Any) -> None:
    change_desk(saved, lambda desk: structs.replace(desk, **fields))


def set_spread(shop_id: str, spread: float) -> None:
    open_shop.change(shop_id, lambda shop: with_shop_spread(shop, spread))


def search(run_id: str) -> LiveRun | None:
    """None if it has been deleted."""
    with suppress(InputError):
        return session().open(run_id) if run_id else None
    return None


def chosen_plan(saved: SavedShop) -> tuple[Schedule | None, str]:
    """With its title. Until the planner chooses from a search, it is the plan that the search offers."""
    records, desk = session().records, desk_of(saved)
    if live := search(desk.following):
        # Read in this order, a run that has ended is never taken with an older front.
        active, run = live.active, live.run
        if run.front:
            plan = offered(run := record_of(saved).spreads.run(run))
            title = plan.found_by * (run.front.position(plan) is None)
            if not active:
                records.choose(saved.id, plan, title)
            return plan, title
    return records.desks.chosen(saved.id), desk.title


def offered(run: Run) -> Schedule:
    known = _offered.get(run.front[0])
    if known and known[0] is run.front:
        return known[1]
    plan = offered_first(run, rule_plans(run).values())
    _offered.clear()
    _offered[run.front[0]] = run.front, plan
    return plan


def rule_plans(run: Run) -> dict[str, Schedule]:
    """Empty if the pins cannot hold. A run says why."""
    kept = tab_state(_Rules)
    if not (kept.run and kept.run.instance is run.instance and kept.run.settings.objectives == run.settings.objectives):
        plans = {}
        with st.spinner("Trying the dispatching rules…"), suppress(PinError):
            compile_kernels("rules", run.instance)
            plans = first_plan.rule_plans(run)
        kept.run, kept.plans = run, plans
    return kept.plans


def publish(shop_id: str, plan: Schedule) -> int:
    """Its number. The plan is judged against the shop as it is now, whatever the page showed."""
    shops = state.now().shop
    if shop_id in shops.unsaved:
        raise InputError(f"its shop is not saved, as {shops.not_saving}")
    saved = shop_library.find(shops, session().shops, shop_id)
    if live := search(desk_of(saved).following):
        live.stop()
    return session().records.publish(saved, plan, headline_text).number


def _seen(now: OwnerState) -> Seen:
    return Seen(now.instance, now.run_id, now.selection)


def _shop_of_instance() -> SavedShop | None:
    """The saved shop that Solve's instance names, which is opened. An example becomes one."""
    instance = state.current_instance()
    with suppress(InputError):
        if instance.origin:
            open_shop.reopen(instance.origin.shop, use=False)
        elif (name := state.bundled_name(instance) or "") in bundled.SHOPS:
            open_shop.open_example(name)
        else:
            saved = open_shop.current_shop()
            return saved if saved and record_of(saved).has_content_of(instance) else None
        return state.now().shop.open
    return None


def _take(saved: SavedShop, live: LiveRun) -> None:
    is_replan, desk, picked = MOVED in live.run.settings.objectives, desk_of(saved), state.selection()
    if live.id not in (desk.plan_run, desk.replan_run):
        searches = {"replan_run": live.id, "replan_freeze": 0.0} if is_replan else {"plan_run": live.id}
        set_desk(saved, following=live.id, **searches)
    if picked:
        session().records.choose(saved.id, picked.schedule)
