"""The Plan page's tabs that explain the chosen schedule, and the one that hands it over."""

from __future__ import annotations

import streamlit as st

from ...analysis.explanation import Explanation
from ...analysis.lateness import has_due_dates
from ...analysis.waits import bottleneck
from ...charts.plan import MAX_MACHINES, MAX_ORDERS, due_figure, load_figure, resource_figure
from ...reports.handout import Handout
from ...reports.tables import load_table, orders_table, steps_table
from ..shared.browser_parts import plot
from ..shared.downloads import plan_downloads
from ..shared.gantt_view import gantt_view
from ..shared.report_table import show_table
from ..shared.text import literal
from .parts import show_wrapped_table


def order_tab(handout: Handout) -> None:
    plan = handout.plan
    finder, story = st.columns([1, 3], vertical_alignment="bottom")
    job = finder.selectbox(
        "Find an order",
        range(len(plan.orders)),
        None,
        lambda job: plan.instance.jobs[job].name + (" (late)" if plan.orders[job].late_by else ""),
        placeholder="Type its name",
        key=_order_key(plan),
        persist_state="session",
    )
    if job is None:
        story.caption("Choose an order to highlight it, and to see what each of its operations waits for.")
    else:
        story.markdown(literal(plan.order_story(job)))
    gantt_view(
        handout.schedule,
        "plan_gantt",
        highlight=job,
        height="clamp(300px, 100vh - 420px, 40vw)" if job is not None else "clamp(300px, 100vh - 310px, 50vw)",
    )
    if job is not None:
        show_wrapped_table(steps_table(plan, job), plan.instance)


def due_dates_tab(handout: Handout) -> None:
    plan = handout.plan
    job = st.session_state.get(_order_key(plan))
    if job is not None:
        st.markdown(literal(plan.order_story(job)))
    elif has_due_dates(plan.instance):
        st.markdown("Each order's completion against its due date, the latest first. Click one for its story.")
    else:
        st.markdown("This shop has no due dates, so the chart shows only when each order is done.")

    def picked(text: str) -> None:
        if text.isdecimal() and int(text) < len(plan.orders):
            st.session_state[_order_key(plan)] = int(text)

    with st.container(height=420 if len(plan.orders) > 20 else "content", border=False):
        label = "Completion against due date"
        plot(due_figure(plan, job), "plan_due", on_pick=picked, view=plan.instance.fingerprint, label=label)
    if len(plan.orders) > MAX_ORDERS:
        st.caption(f"The chart shows the first {MAX_ORDERS} orders. The table has them all.")
    show_table(orders_table(plan), plan.instance, "plan_orders")


def machines_tab(handout: Handout) -> None:
    plan = handout.plan
    st.markdown(literal(plan.bottleneck_story()))
    chart, listing = st.columns([2, 3])
    with chart:
        plot(load_figure(plan), "plan_load", view=plan.instance.fingerprint, label="Load per machine")
        if len(plan.loads) > MAX_MACHINES:
            st.caption(f"The chart shows the {MAX_MACHINES} busiest machines. The table has them all.")
    with listing:
        show_table(load_table(plan), plan.instance, "plan_loads", most_rows=16)


def resources_tab(handout: Handout) -> None:
    plan, instance = handout.plan, handout.plan.instance
    chart, listing = st.columns([5, 4])
    with listing:
        show_table(load_table(plan, resources=True).without("Note"), instance, "plan_resource_loads", most_rows=9)
    with chart:
        busiest = bottleneck(plan.resource_loads).station - len(instance.machines)
        names = [resource.name for resource in instance.resources]
        number = st.selectbox(
            "Resource", range(len(names)), busiest, names.__getitem__, label_visibility="collapsed", width=300
        )
        view = f"{instance.fingerprint} {number}"
        plot(resource_figure(plan, number), "plan_resource", view=view, label="Units in use and available")
    if (table := handout.dispatch[len(instance.machines) + number]).rows:
        show_table(table, instance, "plan_resource_list")


def hand_over_tab(handout: Handout, is_outdated: bool) -> None:
    instance = handout.plan.instance
    plan_downloads(handout, is_outdated)
    station = st.selectbox(
        "Dispatch list of",
        range(len(instance.stations)),
        bottleneck(handout.plan.loads).station,
        lambda station: instance.stations[station].name,
        width=300,
    )
    if handout.dispatch[station].rows:
        show_table(handout.dispatch[station], instance, "plan_dispatch")
    else:
        st.caption("It has no work in the chosen schedule.")


def _order_key(plan: Explanation) -> str:
    return f"plan_order_{plan.instance.fingerprint}"
