"""The top of the Plan page: the plan's figures, and what must be known before it is trusted."""

from __future__ import annotations

import streamlit as st

from ...analysis.fronts.first_plan import is_for_safety
from ...model.plan.objectives import EXPECTED_LATE_ORDERS, LATE_ORDERS
from ...reports.handout import Handout
from ...reports.tables import cell_text
from ...text.phrases import counted, shortened
from ..planning import workplace
from ..planning.controls import other_shops, shop_button
from ..planning.in_hand import InHand, publish_control
from ..views.frame import link_to
from ..views.text import literal, show_outcomes
from .goal import RUN_HELP, goal_controls, spread_control, start

NOTICE_PIXELS = 48
WARNING = "Warning: "


def show_headline(hand: InHand) -> None:
    handout, instance = hand.handout, hand.plan.instance
    saved = hand.record.saved if hand.record else None
    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="plan-headline"):
        with st.container(gap=None, key="plan-name"):
            name = shortened(saved.name if saved else instance.name, 40)
            st.caption(literal(f"{name}: {counted(len(instance.jobs), 'order')}"))
            st.markdown(f"**{literal(handout.name)}**" + " :orange-badge[Outdated]" * bool(hand.outdated))
        # Of the figures from replays, one is enough here. It takes the place of a lateness that is nothing.
        has_expected = EXPECTED_LATE_ORDERS.applies_to(instance)
        for label, value in handout.headline():
            if label.startswith(EXPECTED_LATE_ORDERS.short_label):
                _show_expected(hand, cell_text(instance, value))
            elif not (has_expected and label == "Total lateness" and not hand.plan.ticks(LATE_ORDERS)):
                st.metric(label, literal(cell_text(instance, value)), width="content")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content", wrap=False):
            _more(hand)
            publish_control(hand)
    show_outcomes()
    if hand.outdated:
        _show_outdated(hand)
    for warning in _warnings(hand):
        st.warning(literal(warning), icon=":material/warning:")
    _show_broken_limits(handout)
    _show_due_date_warning(hand)


def room_taken(hand: InHand) -> int:
    """By the notices under the headline, in pixels."""
    notices = hand.handout.limits_broken, hand.handout.due_date_warning, hand.outdated, hand.live and hand.live.active
    return NOTICE_PIXELS * (sum(map(bool, notices)) + len(_warnings(hand)))


def plan_again(hand: InHand, label: str, on_time_first: bool = False, **look: object) -> None:
    """A button that searches the shop as it stands."""
    record = hand.record
    shop = record.shop if record else hand.handout.run.instance
    if shop and st.button(label, help=RUN_HELP, **look):  # type: ignore[arg-type]
        start(record.saved if record else None, shop, on_time_first)


def _show_expected(hand: InHand, value: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content", wrap=False):
        st.metric(EXPECTED_LATE_ORDERS.short_label, value, help=EXPECTED_LATE_ORDERS.definition, width="content")
        spread_control(hand.plan.instance, hand.record.saved.id if hand.record else "plan", hand.set_spread)


def _warnings(hand: InHand) -> list[str]:
    return [notice.removeprefix(WARNING) for notice in hand.plan.instance.notices if notice.startswith(WARNING)]


def _more(hand: InHand) -> None:
    record, instance = hand.record, hand.plan.instance
    saved, shop = (record.saved, record.shop) if record else (None, instance)
    with st.popover("Plan again", key=f"plan-again-{hand.live and hand.live.id}", disabled=not shop):
        if hand.live:
            st.markdown(literal(f"The last search was for: {hand.handout.aim()}"))
        can_start = bool(shop and goal_controls(saved, shop))
        plan_again(hand, "Search again", type="primary", disabled=not can_start)
    if assumed := [notice for notice in instance.notices if not notice.startswith(WARNING)]:
        with st.popover("Assumed", help="What had to be assumed in reading the shop."):
            st.markdown("\n".join(f"- {literal(notice)}" for notice in assumed))
    other_shops(saved)


def _show_outdated(hand: InHand) -> None:
    record = hand.record
    assert record
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall"):
        st.warning(f"**This plan is outdated.** {literal(hand.outdated)}", icon=":material/history:")
        if not hand.is_working:
            st.button("Back to the working plan", on_click=workplace.mark_seen)
        if not record.shop:
            shop_button()
        elif record.published:
            link_to("Replan", "Replan from the published plan")
        plan_again(hand, "Plan this shop again", type="secondary" if record.published else "primary")


def _show_broken_limits(handout: Handout) -> None:
    if not (sentences := handout.limits_broken):
        return
    is_missed = not (handout.run.keeps_limits or is_for_safety(handout.run.settings))
    none_found = "**No plan was found that keeps the limits.** " * is_missed
    label = none_found + literal(" ".join(sentences)) + " See the orders in the way."
    # Finding out why they wait takes as long as an edit, so it is done only for those who look.
    if (details := st.expander(label, icon=":material/warning:", key="plan-limits", on_change="rerun")).open:
        details.markdown("\n".join(f"- {literal(sentence)}" for sentence in handout.orders_in_the_way))


def _show_due_date_warning(hand: InHand) -> None:
    """With a way out, if the run did not look at due dates."""
    if not (warning := hand.handout.due_date_warning):
        return
    settings = hand.handout.run.settings
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange[**{literal(warning)}**]", width="content")
        if not any((each.on_paper or each).is_about_due_dates for each in (*settings.objectives, *settings.limits)):
            plan_again(hand, "Plan for being on time", True, type="tertiary", icon=":material/refresh:")
