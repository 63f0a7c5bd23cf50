"""The Plan page before there is a front, and while the run still improves it."""

from __future__ import annotations

import streamlit as st

from ...formats.benchmark import bundled
from ...model.instance import Instance
from ...model.run import Run
from ...runs.session.live import LiveRun
from ...text.phrases import counted
from ..shared.frame import link_to
from ..shared.polling import polled
from ..shared.state import bundled_name, current_instance, current_run, latest_run, open_run
from ..shared.text import literal
from .goal import RUN_HELP, goal_controls, start
from .new_pins import with_new_pins
from .notices import outdated, show_notices
from .parts import handout_for, show_headline

STEPS = {
    "Choose": "On time first; then everything done soonest, the shortest lead time, or done by Friday.",
    "Understand": "Find an order, see what it waits for, and which machine is the bottleneck.",
    "Hand over": "A workbook and a report to print, with a dispatch list for each machine.",
}


def run_to_plan() -> tuple[Run | None, bool]:
    """The current run as it stands, or None after showing how to get one; and whether it is outdated."""
    live, latest = current_run(), latest_run()
    if latest and not live and (pinned := with_new_pins(latest.run)):
        show_notices("")
        return pinned, False
    # An edit makes another instance, whose page still shows what has become of the shop's plan.
    is_same_shop = latest is not None and latest.run.instance.name == current_instance().name
    why = outdated(latest) if latest and is_same_shop and latest.run.front else ""
    show_notices(why)
    if why and latest and not live:
        _offer_to_plan_again(latest)
        return None, True
    # Read in this order, a run that has ended is never shown with an older front.
    active, run = bool(live and live.active), live.run if live else None
    if live and active:
        polled(_progress)(live, had_front=bool(run and run.front))
    elif live and (live.error or live.message):
        st.warning(literal(live.error or live.message))
    if run and run.front:
        return run, bool(why)
    if not active:
        _empty_state(current_instance())
    return None, False


def _offer_to_plan_again(old: LiveRun) -> None:
    instance, schedule = current_instance(), old.schedule_at(old.chosen) if old.chosen else None
    show_headline(handout_for(old.run, schedule), is_outdated=True)
    can_start = goal_controls(instance)
    with st.container(horizontal=True, vertical_alignment="center"):
        again = st.button("Plan this shop again", type="primary", help=RUN_HELP, disabled=not can_start)
        st.button("Look at the outdated plan", on_click=open_run, args=(old,))
    if again:
        start(instance)


def _progress(live: LiveRun, had_front: bool) -> None:
    if not live.active or (live.run.front and not had_front):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(live.progress, live.waiting_for or "Still looking for better schedules…")
        if had_front and st.button(
            "Show the latest", help="The page also catches up at any click, and when the run ends."
        ):
            st.rerun()
        st.button("Stop", icon=":material/stop:", on_click=live.stop, help="Keep the schedules found so far.")


def _empty_state(instance: Instance) -> None:
    st.header("From a shop to its dispatch lists")
    size = f"{counted(len(instance.jobs), 'order')}, {counted(len(instance.operations), 'operation')}"
    st.markdown(f"There is no schedule yet for **{literal(instance.name)}** ({size}).")
    can_start = goal_controls(instance)
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button("Plan this shop", type="primary", help=RUN_HELP, disabled=not can_start)
        wanted = instance if pressed else None
        if bundled_name(instance) not in (None, *bundled.SHOPS) and st.button("Plan the example shop"):
            wanted = bundled.load(bundled.EXAMPLE_SHOP)
        link_to("Shop", "Bring your own spreadsheet")
    for column, (title, text) in zip(st.columns(3, border=True), STEPS.items(), strict=True):
        column.subheader(title)
        column.caption(text)
    if wanted:
        start(wanted)
