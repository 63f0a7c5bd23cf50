"""The scenarios' fronts on one chart, and the plan chosen on each as a column of one table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import streamlit as st

from ...analysis.fronts.first_plan import times_vary
from ...charts import theme
from ...charts.front import Series, front_figure
from ...model.plan.objectives import EXPECTED_LATE_ORDERS, EXPECTED_TARDINESS, LATE_ORDERS, MOVED, TARDINESS, Objective
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance
from ...planning.history.orders import parts_in
from ...planning.whatif.common_clock import CommonClock, OrderResult
from ...planning.whatif.scenarios import Scenario
from ...text.phrases import amount, chance_text, deadline, elapsed_amount, moment, spread_name
from ..state import what_if_state
from ..state.what_if_state import Comparison
from ..views.front_chart import front_chart
from ..views.polling import polled
from ..views.text import literal
from . import trials
from .context import Context

COLOURS = (theme.MUTED, *theme.JOB_COLOURS[:6], theme.JOB_COLOURS[7])
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "triangle-down", "pentagon", "hexagon", "cross")
MAX_ORDERS_SHOWN = 200


class _Column(NamedTuple):
    """`position` is the scenario's in the list, which gives it its colour."""

    name: str
    position: int
    front: dict[Point, Schedule]
    point: Point

    @property
    def plan(self) -> Schedule:
        return self.front[self.point]


def show_results(context: Context, comparison: Comparison) -> None:
    polled(_draw, comparison.is_under_way, every=1.0)(context, comparison.is_under_way)


def plan_shown(context: Context, scenario: Scenario) -> Schedule | None:
    """The one in the table, unless the comparison is outdated."""
    comparison = context.state.comparison
    if not (comparison and comparison.ground == context.ground):
        return None
    own = (each for each in _columns(comparison) if comparison.trials[each.position].scenario == scenario)
    return next((comparison.clock.without_waiting(column.plan) for column in own), None)


def dot(position: int) -> str:
    return f'<span class="moql-dot" style="background:{COLOURS[position]}"></span>'


def _draw(context: Context, was_under_way: bool) -> None:
    trials.start_waiting(context)
    comparison = context.state.comparison
    if not comparison or (was_under_way and not comparison.is_under_way):
        st.rerun()
    columns = list(_columns(comparison))
    with st.container(key="what-if-status", horizontal=True, vertical_alignment="center"):
        _status(context, comparison)
    if not columns:
        return
    is_one_point = len({point for column in columns for point in column.front}) == 1 and not comparison.is_under_way
    if is_one_point:
        both = " and ".join(objective.label.lower() for objective in comparison.objectives)
        st.info(f"These are all equal in {both}, so there is no chart. Other **Objectives** may tell them apart.")
    else:
        _chart(context, comparison, columns)
    st.html(_table(comparison.clock, columns, is_tall=is_one_point))


def _status(context: Context, comparison: Comparison) -> None:
    runs = [trial.live for trial in comparison.trials if trial.instance]
    if comparison.is_under_way:
        waiting = next(filter(None, (live.waiting_for for live in runs if live)), "")
        share = sum(live.progress for live in runs if live) / len(runs)
        st.progress(share, waiting or "Solving every scenario with the same effort…")
        st.button("Stop", icon=":material/stop:", on_click=trials.stop, args=(context,), type="tertiary")
    elif not trials.has_same_terms(comparison, context):
        st.markdown(":orange-badge[Outdated] The shop, its plan or a setting has changed. Compare again.")
    elif not all(live and live.progress >= 1 for live in runs):
        st.markdown(":orange-badge[Unequal] Some runs ended early, so their fronts may look worse. Compare again.")
    else:
        start = f"All start from {context.plan_name}" if context.plan else "There is no plan yet, so all start afresh"
        moves = " Moves count from that." * bool(context.plan)
        hours = " Hours are those of the shop as it is." if context.shop.calendar else ""
        st.caption(literal(f"{start}.{moves}{hours} Click a point for its plan."))


def _columns(comparison: Comparison) -> Iterator[_Column]:
    """Unless a point was clicked, each scenario shows its best plan, however many moves that takes."""
    for position, trial in enumerate(comparison.trials):
        if trial.live and (front := comparison.clock.front(trial.live.run.front, comparison.objectives)):
            picked = comparison.picks.get(trial.scenario.name)
            best = max(front) if comparison.objectives[0] is MOVED else min(front)
            yield _Column(trial.scenario.name, position, front, picked if picked and picked in front else best)


def _chart(context: Context, comparison: Comparison, columns: Sequence[_Column]) -> None:
    series = [
        Series(each.name, list(each.front), COLOURS[each.position], each.name, SYMBOLS[each.position])
        for each in columns
    ]
    chosen = [column.point for column in columns]
    figure = front_figure(comparison.clock.instance, series, comparison.objectives, ringed=chosen)

    def pick(name: str, point: Point) -> None:
        context.change(lambda now: what_if_state.with_pick(now, name, point))

    view = f"{context.saved.id} {comparison.objectives} {len(columns)}"
    front_chart(figure, "what-if-front", pick, height="max(230px, 50vh - 125px)", view=view)


def _table(clock: CommonClock, columns: Sequence[_Column], is_tall: bool) -> str:
    shop, plans = clock.instance, [clock.without_waiting(column.plan) for column in columns]
    orders = [clock.orders(plan) for plan in plans]
    heads = "".join(f"<th scope='col'>{dot(each.position)}{escape(each.name)}</th>" for each in columns)
    varying = [plan.instance for plan in plans if times_vary(plan.instance)]
    figures = LATE_ORDERS, TARDINESS, *[EXPECTED_LATE_ORDERS, EXPECTED_TARDINESS] * bool(varying), MOVED
    shown = [each for each in figures if any(each.applies_to(plan.instance) for plan in plans)]
    rows = [_figures(clock, plans, objective) for objective in shown]
    ends = [max(order.done for order in own.values()) for own in orders]
    rows.insert(len(shown) - (MOVED in shown), _row("All done", ends, [when_done(shop, end) for end in ends]))
    names = _order_names(plans, orders)
    more = f", the first {MAX_ORDERS_SHOWN} of {len(names):,}" if len(names) > MAX_ORDERS_SHOWN else ""
    done = "Done" + ", and the chance of being on time" * (EXPECTED_LATE_ORDERS in shown)
    rows.append(f"<tr class='part'><th>Order{more}</th><th>Due</th><th colspan='{len(columns)}'>{done}</th></tr>")
    for name in names[:MAX_ORDERS_SHOWN]:
        due = next(own[name].due for own in orders if name in own)
        cells = "".join(_order_cell(shop, own.get(name)) for own in orders)
        rows.append(f"<tr><th scope='row'>{escape(name)}</th><td>{due_text(shop, due)}</td>{cells}</tr>")
    table = f"<table><thead><tr><td colspan='2'></td>{heads}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    return f"<div class='moql-scores moql-orders{' moql-tall' * is_tall}' tabindex='0'>{table}</div>"


def _figures(clock: CommonClock, plans: Sequence[Schedule], objective: Objective) -> str:
    values = [clock.ticks(plan, objective) if objective.applies_to(plan.instance) else 0 for plan in plans]
    spreads = (spread_name(plan.instance) for plan in plans if objective.on_paper and plan.instance.has_spread)
    label = objective.label + "".join(f" <small>spread {name}</small>" for name in dict.fromkeys(spreads))
    return _row(label, values, [amount(clock.instance, value, objective) for value in values])


def _row(label: str, values: Sequence[int], texts: Sequence[str]) -> str:
    """The best is marked, unless all are equal."""
    best = min(values) if len(set(values)) > 1 else None
    cells = (f"<td class='{'best' * (value == best)}'>{text}</td>" for value, text in zip(values, texts, strict=True))
    return f"<tr><th scope='row' colspan='2'>{label}</th>{''.join(cells)}</tr>"


def _order_names(plans: Sequence[Schedule], orders: Sequence[dict[str, OrderResult]]) -> list[str]:
    """New orders first, then the latest, then those that the scenarios change most. Parts are left out."""
    parts = {plan.instance.jobs[part].name for plan in plans for part in parts_in(plan.instance)}

    def rank(name: str) -> tuple[bool, int, int]:
        results = [own[name] for own in orders if name in own]
        ends = [result.done for result in results]
        return name in orders[0], -max(result.late_by for result in results), min(ends) - max(ends)

    return sorted(dict.fromkeys(name for own in orders for name in own if name not in parts), key=rank)


def _order_cell(shop: Instance, order: OrderResult | None) -> str:
    if order is None:
        return "<td></td>"
    late = f" <small>{elapsed_amount(shop, order.late_by)} late</small>" if order.late_by else ""
    chance = "" if order.chance is None else f" <small>· {chance_text(order.chance)}</small>"
    return f"<td class='{'late' * bool(late)}'>{when_done(shop, order.done)}{late}{chance}</td>"


def when_done(shop: Instance, elapsed: int) -> str:
    return moment(shop, deadline(shop, elapsed))


def due_text(shop: Instance, due: int | None) -> str:
    return "" if due is None else when_done(shop, due).removesuffix(" 23:59")
