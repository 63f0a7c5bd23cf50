"""A date for a new order: the enquiry, its three answers, and taking the order."""

from __future__ import annotations

from html import escape

import streamlit as st
from msgspec.structs import replace

from ...analysis.explain.elapsed import elapsed_times
from ...analysis.fronts.first_plan import times_vary
from ...methods.replan.method import with_late_baseline
from ...model.errors import InputError
from ...model.plan.schedule import Schedule
from ...planning.history.additions import Moment
from ...planning.history.changes import RushOrder
from ...planning.history.orders import NewOrder, with_order
from ...planning.whatif.confidence import chance_by, risk_text
from ...planning.whatif.promise import Promise, Promises, Terms, cost_text, drift_text, promising
from ...text.phrases import chance_text, counted, elapsed_amount, moment, spread_name, when
from ..controls.widgets import tab_state
from ..session.owner import session
from ..state.what_if_state import Enquiry
from ..views.polling import polled
from ..views.text import attempt, literal, show_error
from .context import Context, adopt, as_of, freeze_control, replan_link
from .order_form import order_form, wanted_date
from .results import MAX_ORDERS_SHOWN, due_text, when_done

_MEANINGS = {
    Terms.NONE_FINISHES_LATER: "Every other order is done when the plan says, or sooner.",
    Terms.NONE_IS_MADE_LATE: "Orders may use the time that they have to spare. A late one gets no later.",
    Terms.AT_ALL: "The new order goes first everywhere, and you see who pays for it.",
}
_GENTLE = " One that is on time nine times in ten stays about as safe."


class _Shown:
    terms = Terms.NONE_IS_MADE_LATE


def promise_tab(context: Context) -> None:
    asking, answering = st.columns([4, 9], gap="medium")
    with asking, st.container(gap="xsmall"):
        order = order_form(context, "promise", asks_due=False)
        wanted = wanted_date(context) if times_vary(context.shop) else None
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            freeze_control(context, "promise", 190)
            is_asked = st.button("Find a date", type="primary", icon=":material/event:")
    with answering, st.container(gap="xsmall"):
        try:
            if is_asked:
                _ask(context, order)
            _show(context, order, wanted)
        except InputError as error:
            show_error(error, "No date can be given.")


def _ask(context: Context, order: NewOrder) -> None:
    whole = None if order.steps else context.source_of(order)
    # Its searches need the kernels of a replan.
    instance = with_late_baseline(with_order(context.shop, order, whole))
    steps = promising(context.shop, order, context.plan, context.freeze, as_ordered=whole)
    context.set(enquiry=Enquiry(context.ground, order, session().work_through(instance, steps)), adoption=None)


def _show(context: Context, order: NewOrder, wanted: Moment | None) -> None:
    enquiry = context.state.enquiry
    if not enquiry or enquiry.ground != context.ground or enquiry.work.future.cancelled():
        if context.is_off_plan and context.plan:
            _offer_to_replan(context, f"The shop has changed since {context.record.name_of(context.plan)} was made.")
        st.markdown("Describe the new order, and press **Find a date**. You get three answers:")
        for column, terms in zip(st.columns(3, border=True, gap="xsmall"), Terms, strict=True):
            column.markdown(f"**{terms.value}**")
            column.caption(_meaning(context, terms))
    elif enquiry.work.future.done():
        _answers(context, enquiry.order, enquiry.work.future.result(), wanted, is_other=order != enquiry.order)
    else:
        polled(_await)(enquiry)


def _meaning(context: Context, terms: Terms) -> str:
    if not times_vary(context.shop):
        return _MEANINGS[terms]
    return f"On paper: {_MEANINGS[terms][0].lower()}{_MEANINGS[terms][1:]}" + _GENTLE * (terms is not Terms.AT_ALL)


def _offer_to_replan(context: Context, text: str) -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
        st.warning(literal(text), icon=":material/history:")
        replan_link(context, "Replan first")


def _await(enquiry: Enquiry) -> None:
    if enquiry.work.future.done():
        st.rerun()
    text = (
        "Looking for the earliest dates…" if enquiry.work.is_compiled else "Preparing the search. It starts by itself."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":shimmer[{text}]", width="content")
        st.button("Stop", icon=":material/stop:", type="tertiary", on_click=enquiry.work.cancel)


def _answers(context: Context, order: NewOrder, found: Promises, wanted: Moment | None, is_other: bool) -> None:
    shown, like = tab_state(_Shown), order.pattern or f"of {counted(len(order.steps), 'step')}"
    if context.is_off_plan and context.plan:
        _offer_to_replan(context, drift_text(context.record.name_of(context.plan), context.plan, found.plan))
    against = "that carried-over plan" if context.is_off_plan else context.plan_name
    against = against or "a plan made just now, since the shop has none"
    other = ":orange-badge[Asked earlier] " if is_other else ""
    shop = found.answers[0].schedule.instance
    spread = f". These dates hold nine times in ten, with a spread of {spread_name(shop)}" if times_vary(shop) else ""
    st.markdown(f"{other}**{literal(order.name)}**, {literal(like)}, against {against}{as_of(context)}{spread}:")
    if found.conflicts:
        freed, first = counted(len(found.conflicts), "operation"), found.conflicts[0].fault(found.plan.instance)
        st.caption(f":orange[{literal(f'{freed} cannot stay pinned or frozen, and may move. The first is {first}.')}]")
    for column, answer in zip(st.columns(3, gap="xsmall"), found.answers, strict=True):
        mark = "-shown" if answer.terms is shown.terms else ""
        with column, st.container(border=True, height="stretch", gap="xsmall", key=f"answer{mark}-{answer.terms.name}"):
            _card(context, order, answer, wanted)
    answer = next(each for each in found.answers if each.terms is shown.terms)
    steps, others = st.columns([5, 6], gap="xsmall")
    steps.html(_steps_table(found.plan, answer.schedule))
    for table in filter(None, (_falls_table(answer), _delays_table(answer))):
        others.html(table)


def _card(context: Context, order: NewOrder, answer: Promise, wanted: Moment | None) -> None:
    shop, terms = answer.schedule.instance, answer.terms
    day, clock = when_done(shop, answer.offered), ""
    if shop.calendar:
        day, _, clock = day.rpartition(" ")
    st.markdown(f"**{terms.value}**", help=_meaning(context, terms))
    st.html(f"<div class='moql-date'>{day} <small>{clock}</small></div>")
    if wanted is not None:
        by = moment(shop, wanted).removesuffix(" 23:59")
        st.markdown(f"**{chance_text(chance_by(answer.schedule, wanted))}** by {by}")
    lines = [cost_text(answer)]
    if answer.confidence:
        planned = f"On paper, {when_done(shop, answer.done)}. {lines[0]}"
        lines = [planned, risk_text(answer.confidence, answer.schedule, most_named=1)]
    st.caption("  \n".join(map(literal, filter(None, lines))))
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        taking = (lambda: _take(context, order, answer, day), "The order was not added.")
        about = "Add the order to the shop, due on this date. It can be undone."
        st.button("Promise this", f"take-{terms.name}", help=about, on_click=attempt, args=taking)
        showing = (tab_state(_Shown), "terms", terms)
        st.button("Details", f"details-{terms.name}", type="tertiary", on_click=setattr, args=showing)


def _take(context: Context, order: NewOrder, answer: Promise, day: str) -> None:
    order = replace(order, due=answer.due)
    adopt(context, (RushOrder(order),), f"{order.name} is in the shop, due {day}.", None, answer.schedule)


def _steps_table(before: Schedule, plan: Schedule) -> str:
    shop, placements, rows = plan.instance, plan.placements(), []
    steps = zip(elapsed_times(shop, placements), placements, strict=True)
    for times, placed in sorted(list(steps)[len(before.starts) :], key=lambda step: step[1].start):
        cells = shop.machines[placed.machine].name, *(moment(shop, when(shop, each)) for each in times[:2])
        rows.append("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in cells) + "</tr>")
    return _table(("Its steps", "Start", "End"), rows)


def _delays_table(answer: Promise) -> str:
    shop, rows = answer.schedule.instance, []
    for order in [*answer.payers, *(each for each in answer.delayed if each not in answer.payers)][:MAX_ORDERS_SHOWN]:
        job = shop.jobs[order.job]
        late = f" <small>{elapsed_amount(shop, order.late_by)} late</small>" if order.late_by else ""
        cells = f"<td>{due_text(shop, shop.elapsed_due(job))}</td><td>{elapsed_amount(shop, order.delay)}</td>"
        done = f"<td class='{'late' * bool(late)}'>{when_done(shop, order.done)}{late}</td>"
        rows.append(f"<tr><th scope='row'>{escape(job.name)}</th>{cells}{done}</tr>")
    nobody = "<tr><td colspan='4'>No other order finishes later.</td></tr>"
    return _table(("Delayed", "Due", "By", "Done"), rows or [nobody])


def _falls_table(answer: Promise) -> str:
    shop, rows = answer.schedule.instance, []
    for fall in answer.confidence.falls[:MAX_ORDERS_SHOWN] if answer.confidence else ():
        job = shop.jobs[fall.job]
        cells = due_text(shop, shop.elapsed_due(job)), chance_text(fall.before), chance_text(fall.after)
        rows.append(f"<tr><th scope='row'>{escape(job.name)}</th><td>{'</td><td>'.join(cells)}</td></tr>")
    return _table(("Less safe", "Due", "Chance was", "Is"), rows) if rows else ""


def _table(headings: tuple[str, ...], rows: list[str]) -> str:
    heads = "".join(f"<th scope='col'>{heading}</th>" for heading in headings)
    table = f"<table><thead><tr>{heads}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    return f"<div class='moql-scores moql-orders moql-promised' tabindex='0'>{table}</div>"
