"""The Plan page's tabs that explain the chosen plan, and the one that adjusts it."""

from __future__ import annotations

from typing import Any

import streamlit as st

from ...analysis.explain.lateness import has_due_dates
from ...analysis.explain.waits import bottleneck
from ...charts.plan import MAX_MACHINES, MAX_ORDERS, due_figure, load_figure, resource_figure, weekly_load_figure
from ...reports.handout import Handout
from ...reports.tables import load_table, orders_table
from ..planning.chooser import order_key
from ..planning.editor import plan_editor
from ..planning.in_hand import InHand
from ..planning.risk_view import show_risks
from ..views.browser_parts import plot
from ..views.report_table import show_table
from ..views.text import literal
from .headline import plan_again, room_taken

VARYING, ON_PAPER = "When times vary", "On paper"


def orders_tab(handout: Handout) -> None:
    plan, outlook = handout.plan, handout.outlook
    job = st.session_state.get(order_key(plan))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        look: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "key": "plan-orders-view"}
        if outlook and st.segmented_control("Orders", (VARYING, ON_PAPER), default=VARYING, **look) == ON_PAPER:
            outlook = None
        if job is not None:
            story = handout.order_story(job)
        elif outlook:
            story = f"{outlook.summary()} Click an order for its story."
        elif has_due_dates(plan.instance):
            story = "Each order's completion against its due date, the latest first. Click one for its story."
        else:
            story = "This shop has no due dates, so the chart shows only when each order is done."
        st.markdown(literal(story), width="stretch")

    def picked(text: str) -> None:
        if text.isdecimal() and int(text) < len(plan.orders):
            st.session_state[order_key(plan)] = int(text)

    if outlook:
        show_risks(outlook, "plan", job, picked)
        return
    with st.container(height=420 if len(plan.orders) > 20 else "content", border=False):
        label = "Completion against due date"
        plot(due_figure(plan, job), "plan_due", on_pick=picked, view=plan.instance.fingerprint, label=label)
    if len(plan.orders) > MAX_ORDERS:
        st.caption(f"The chart shows the first {MAX_ORDERS} orders. The table has them all.")
    show_table(orders_table(plan), plan.instance, "plan_orders")


def load_tab(handout: Handout) -> None:
    views = {"Machines": _machines, **({"Resources": _resources} if handout.plan.instance.resources else {})}
    look: dict[str, Any] = {
        "default": "Machines",
        "required": True,
        "label_visibility": "collapsed",
        "key": "plan-load",
    }
    views[st.segmented_control("Load of", list(views), **look) if len(views) > 1 else "Machines"](handout)


def _machines(handout: Handout) -> None:
    plan = handout.plan
    st.markdown(literal(plan.bottleneck_story()))
    chart, listing = st.columns([2, 3])
    with chart:
        figure, per = (weekly_load_figure(plan), " and week") if plan.instance.calendar else (load_figure(plan), "")
        plot(figure, "plan_load", view=plan.instance.fingerprint, label=f"Load per machine{per}")
        if len(plan.loads) > MAX_MACHINES:
            st.caption(f"The chart shows the {MAX_MACHINES} busiest machines. The table has them all.")
    with listing:
        show_table(load_table(plan), plan.instance, "plan_loads", most_rows=16)


def _resources(handout: Handout) -> None:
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


def adjust_tab(hand: InHand) -> None:
    plan_editor(hand, f"100vh - {340 + room_taken(hand)}px")
    if any(operation.pin for operation in hand.plan.instance.operations):
        plan_again(hand, "Plan again, keeping the pins", type="tertiary", icon=":material/refresh:")
