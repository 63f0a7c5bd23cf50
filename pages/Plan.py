"""Choose a plan, understand it, and hand it over."""

from functools import partial

import streamlit as st

from moql_core.ui.plan.choose import choose_tab
from moql_core.ui.plan.headline import show_headline
from moql_core.ui.plan.run import plan_in_hand
from moql_core.ui.plan.understand import adjust_tab, load_tab, orders_tab
from moql_core.ui.planning.hand_over import hand_over_tab
from moql_core.ui.planning.tabs import ADJUST, HAND_OVER, show_tabs
from moql_core.ui.views.frame import frame

frame("Plan")
# In a container of their own, notices can come and go without the tabs below them being built anew.
with st.container(key="plan-notices"):
    hand = plan_in_hand()
if hand:
    with st.container(gap="xsmall"):
        show_headline(hand)
    tabs = {
        "Choose": partial(choose_tab, hand),
        "Orders": partial(orders_tab, hand.handout),
        "Load": partial(load_tab, hand.handout),
        ADJUST: partial(adjust_tab, hand),
        HAND_OVER: partial(hand_over_tab, hand, "plan"),
    }
    show_tabs("plan_tab", tabs)
