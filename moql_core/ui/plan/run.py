"""Which plan the Plan page shows, and the page before there is one."""

from __future__ import annotations

from functools import partial

import streamlit as st

from ...formats.benchmark import bundled
from ...model.shop.instance import Instance
from ...planning.history.shop import SavedShop
from ...planning.record import has_same_content
from ...planning.spreads import UnderSpreads, with_usual_spread
from ...reports.handout import EDITED
from ...runs.session.live import LiveRun
from ...text.phrases import counted
from ..controls.widgets import tab_state
from ..planning import workplace
from ..planning.controls import other_shops, shop_button, show_progress, show_unsaved
from ..planning.in_hand import InHand, handout_for
from ..session import open_shop, state
from ..state.owner_state import is_benchmark
from ..views.frame import link_to
from ..views.text import literal, show_outcomes
from .goal import RUN_HELP, goal_controls, spread_control, start

STEPS = {
    "Choose": "On time first; then everything done soonest, the shortest lead time, or done by Friday.",
    "Understand": "Find an order, see what it waits for, and which machine is the bottleneck.",
    "Hand over": "A workbook and a report to print, with a dispatch list for each machine.",
}


class _Unsaved:
    """For an instance that is no saved shop."""

    instance: Instance | None = None
    spreads: UnderSpreads


def plan_in_hand() -> InHand | None:
    """The open shop's working plan, or else a run that Solve or Runs has brought. None after showing how to get one."""
    saved = workplace.enter(keeps_other_runs=True)
    instance, live = state.current_instance(), state.current_run()
    if saved and not (workplace.is_incoming() and (live or state.bundled_name(instance) is None)):
        return _of_shop(saved)
    record = workplace.record_of(saved) if saved and instance.origin and instance.origin.shop == saved.id else None
    spreads = record.spreads if record and record.shop else _usual_spreads(instance)
    active, run = _show_search(live), spreads.run(live.run) if live else None
    if not (run and run.front):
        if not active:
            _empty_state(None, with_usual_spread(instance))
        return None
    picked = state.selection()
    plan, title = (
        spreads.plan(picked.schedule) if picked else workplace.offered(run),
        EDITED * bool(picked and picked.source == EDITED),
    )
    return InHand(handout_for(run, plan, title), record, live)


def _usual_spreads(instance: Instance) -> UnderSpreads:
    kept = tab_state(_Unsaved)
    if kept.instance is not instance:
        kept.instance, kept.spreads = instance, UnderSpreads(with_usual_spread(instance))
    return kept.spreads


def _of_shop(saved: SavedShop) -> InHand | None:
    record, live = workplace.record_of(saved), workplace.search(workplace.desk_of(saved).plan_run)
    workplace.show_unreadable(record)
    show_unsaved(saved)
    active = _show_search(live)
    chosen, title = workplace.chosen_plan(saved)
    if not (plan := record.working(chosen)):
        if not record.shop:
            st.warning(f"**{literal(saved.name)} has a fault or an open question,** which must be settled first.")
            shop_button()
        elif not active:
            _empty_state(saved, record.shop)
        return None
    run = live.run if live else None
    if not (run and run.front and has_same_content(run.instance, plan.instance)):
        run = None
    run = run and record.spreads.run(run)
    found = [*run.front, *workplace.rule_plans(run).values()] if run else []
    if any(each.decisions == plan.decisions for each in found):
        title = ""
    elif not title or (record.is_published(plan) and title != EDITED):
        title = record.name_of(plan).capitalize()
    return InHand(handout_for(run, plan, title), record, live if run else None, is_working=True)


def _show_search(live: LiveRun | None) -> bool:
    """Whether it is under way. Ask this before reading its run, so that an ended one never has an older front."""
    if active := bool(live and live.active):
        assert live
        show_progress(live, offers_latest=True)
    elif live and (live.error or live.message):
        st.warning(literal(live.error or live.message))
    return active


def _empty_state(saved: SavedShop | None, instance: Instance) -> None:
    st.header("From a shop to its dispatch lists")
    show_outcomes()
    size = f"{counted(len(instance.jobs), 'order')}, {counted(len(instance.operations), 'operation')}"
    st.markdown(f"There is no schedule yet for **{literal(instance.name)}** ({size}).")
    can_start = goal_controls(saved, instance)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_pressed = st.button("Plan this shop", type="primary", help=RUN_HELP, disabled=not can_start)
        if not saved and is_benchmark(instance) and st.button("Plan the example shop"):
            open_shop.open_example(bundled.EXAMPLE_SHOP)
            saved, instance, is_pressed = open_shop.current_shop(), with_usual_spread(state.current_instance()), True
        if saved and instance.has_spread:
            spread_control(instance, saved.id, partial(workplace.set_spread, saved.id))
        other_shops(saved)
        link_to("Shop", "Bring your own spreadsheet")
    for column, (title, text) in zip(st.columns(3, border=True), STEPS.items(), strict=True):
        column.subheader(title)
        column.caption(text)
    if is_pressed:
        start(saved, instance)
