"""The tabs on the working plan: the orders that gain and lose, moving work by hand, and handing over."""

from __future__ import annotations

import streamlit as st

from ...reports.changes import order_changes_table
from ...reports.tables import orders_table
from ...text.phrases import counted
from ..planning.editor import plan_editor
from ..planning.hand_over import hand_over_tab
from ..planning.in_hand import InHand, changes_of, publish_control, story
from ..planning.tabs import HAND_OVER, open_tab
from ..views.report_table import show_table
from ..views.text import literal
from .day import REPLAN, Day, replan_in_hand


def orders_tab(day: Day) -> None:
    if (hand := _in_hand(day)) is None:
        return
    show_headline(day, hand)
    changes, shop = changes_of(day.published.schedule, hand.plan), hand.plan.instance
    new = sorted(set(range(len(shop.jobs))) - set(changes.matching.jobs if changes.matching else ()))
    if new:
        st.markdown(f"**{counted(len(new), 'new order')}**")
        table = orders_table(hand.handout.plan).rows_at(new).without("Released", "Work", "Queueing", "Lead time")
        show_table(table, shop, "replan_new_orders", most_rows=3)
    found = changes.differences
    for column, orders, word in zip(st.columns(2), (found.lost, found.gained), ("later", "sooner"), strict=True):
        with column:
            st.markdown(f"**{counted(len(orders), 'order') if orders else 'No order'} done {word}**")
            if orders:
                show_table(order_changes_table(shop, orders), shop, f"replan_{word}", most_rows=8 if new else 12)


def adjust_tab(day: Day) -> None:
    if hand := _in_hand(day):
        show_headline(day, hand)
        plan_editor(hand, "100vh - 350px")


def changes_tab(day: Day) -> None:
    if hand := _in_hand(day):
        show_headline(day, hand, tells_changes=False)
        hand_over_tab(hand, "replan")


def show_headline(day: Day, hand: InHand, tells_changes: bool = True) -> None:
    name, told = hand.handout.name, ""
    if day.record.is_published(hand.plan):
        name, told = day.published.entry.name.capitalize(), " The floor has this plan."
    elif tells_changes:
        told = f" Against {day.published.entry.name}: {story(changes_of(day.published.schedule, hand.plan))}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="replan-headline"):
        searching = " :blue-badge[Still searching]" * bool(hand.live and hand.live.active)
        outdated = f" :orange-badge[Outdated] :orange[{literal(hand.outdated)}]" * bool(hand.outdated)
        st.markdown(f"**{literal(name)}.**{told}{searching}{outdated}", width="stretch")
        # If it fails, the whole page is drawn to say why.
        publish_control(hand, lambda is_published: open_tab(HAND_OVER if is_published else REPLAN))


def _in_hand(day: Day) -> InHand | None:
    if not (hand := replan_in_hand(day)):
        st.info("This tab is about a plan for the shop as it is now, and there is none yet.")
        st.button("Go to Replan", type="primary", on_click=open_tab, args=(REPLAN,))
    return hand
