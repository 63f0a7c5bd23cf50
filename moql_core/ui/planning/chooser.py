"""The plans found, as a front and a list, beside the Gantt chart of the chosen one."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import pandas as pd
import streamlit as st

from ...analysis.explain.explanation import Explanation
from ...analysis.explain.lateness import all_done, has_due_dates, lateness
from ...analysis.fronts.choice import same
from ...charts import theme
from ...charts.front import Mark, Series, front_figure, point_id
from ...model.plan.objectives import EXPECTED_LATE_ORDERS, FLOW_TIME, LATE_ORDERS, MAKESPAN, Objective
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance
from ...reports.handout import Handout
from ...reports.tables import Cell, ReportTable, amount_heading, moment_heading, steps_table
from ...text.phrases import amount, counted, elapsed_amount
from ..views.browser_parts import pick_table
from ..views.front_chart import front_chart
from ..views.gantt_view import gantt_controls, gantt_view
from ..views.text import literal
from .in_hand import InHand

RULE_LOOKS = (theme.MUTED, "square"), (theme.VERMILION, "diamond"), (theme.GREEN, "triangle-up"), (theme.PINK, "x")


def candidates(handout: Handout) -> dict[str, Schedule]:
    """The front and then the rules' plans, by ids that stay right while the front changes."""
    return {point_id("run", plan.point): plan for plan in handout.run.front} | handout.listed_rules


def show_choice(
    hand: InHand, key: str, names: Mapping[str, str], room: int, above: Callable[[], None], marks: Sequence[Mark] = ()
) -> None:
    """`names` are by the id of each candidate. `room` is the pixels of the window that are taken above all this."""
    choosing, showing = st.columns([4, 9], gap="small")
    with choosing, st.container(gap="xsmall"):
        _front(hand, f"{key}_front", marks, f"clamp(200px, 56vh - {room * 0.56:.0f}px, 22vw)")
        _listing(hand, f"{key}_choices", names, f"clamp(140px, 44vh - {room * 0.44 + 20:.0f}px, 20vw)")
    with showing, st.container(gap="xsmall"):
        above()
        show_gantt(hand, f"{key}_gantt", f"clamp(300px, 100vh - {room + 85}px, 42vw)")


def order_key(plan: Explanation) -> str:
    return f"plan_order_{plan.instance.origin.content if plan.instance.origin else plan.instance.fingerprint}"


def _pick(hand: InHand, key: str) -> None:
    if plan := candidates(hand.handout).get(key):
        hand.choose(plan)


def _front(hand: InHand, key: str, marks: Sequence[Mark], height: str) -> None:
    instance, front, rules = hand.handout.run.instance, hand.handout.run.front, hand.handout.listed_rules
    series = [Series("Found", front.points, theme.BLUE, "run", notes={plan.point: _notes(plan) for plan in front})]
    for (label, rule), (colour, symbol) in zip(rules.items(), RULE_LOOKS, strict=False):
        series.append(Series(label, [rule.point], colour, label, symbol, False, {rule.point: _notes(rule)}))

    def picked(name: str, point: Point) -> None:
        _pick(hand, name if name in rules else point_id(name, point))

    figure = front_figure(instance, series, front.objectives, selected=hand.plan.point, marks=marks)
    figure["layout"]["showlegend"] = bool(rules)
    front_chart(figure, key, picked, height=height, view=f"{hand.live and hand.live.id} {front.objectives}")


def _notes(schedule: Schedule) -> list[str]:
    instance, late = schedule.instance, lateness(schedule)
    notes = [f"Average lead time {amount(instance, schedule.ticks(FLOW_TIME) / len(instance.jobs))}"]
    if has_due_dates(instance):
        notes.append(f"{counted(late.late_orders, 'late order')}, by {elapsed_amount(instance, late.total)} in all")
    return notes


def _listing(hand: InHand, key: str, names: Mapping[str, str], height: str) -> None:
    instance, listed = hand.handout.run.instance, candidates(hand.handout)
    shown = dict.fromkeys([*hand.handout.run.front.objectives, *[LATE_ORDERS] * has_due_dates(instance)])
    rows = [(names[name], *(_figure(plan, objective) for objective in shown)) for name, plan in listed.items()]
    table = ReportTable(("Plan", *(_heading(instance, objective) for objective in shown)), list(rows))
    pick_table(
        table.columns,
        list(zip(listed, table.texts(instance), strict=True)),
        key,
        selected=next((name for name, plan in listed.items() if same(plan, hand.plan)), ""),
        on_pick=lambda name: _pick(hand, name),
        height=height,
        label="The plans found",
    )


def _heading(instance: Instance, objective: Objective) -> str:
    if objective is MAKESPAN:
        return moment_heading("All done", instance)
    if objective is EXPECTED_LATE_ORDERS:  # The page's headline names the spread, and this column is narrow.
        return objective.short_label
    return amount_heading("Average lead time" if objective is FLOW_TIME else objective.short_label, instance, objective)


def _figure(plan: Schedule, objective: Objective) -> Cell:
    if objective is MAKESPAN:
        return all_done(plan)
    return plan.flow_time / len(plan.instance.jobs) if objective is FLOW_TIME else plan.value(objective)


def show_gantt(hand: InHand, key: str, height: str) -> None:
    plan, shop = hand.handout.plan, hand.plan.instance
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        job = st.selectbox(
            "Find an order",
            range(len(plan.orders)),
            None,
            lambda job: shop.jobs[job].name + (" (late)" if plan.orders[job].late_by else ""),
            placeholder="Find an order",
            label_visibility="collapsed",
            width=210,
            key=order_key(plan),
            persist_state="session",
        )
        look = gantt_controls(shop, key)
    if job is not None:
        st.markdown(literal(hand.handout.order_story(job)))
    gantt_view(hand.plan, key, highlight=job, height=height, look=look)
    if shop.has_baseline:
        st.caption("The strip under each row is the published plan. Moved work is outlined, and its old place is dark.")
    if job is not None:
        table = steps_table(plan, job)
        rows = [[literal(text) for text in row] for row in table.texts(shop)]
        st.table(pd.DataFrame(rows, columns=list(table.columns)), border="horizontal", hide_index=True)
