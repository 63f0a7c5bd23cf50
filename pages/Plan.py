"""Choose a schedule, understand it, and hand it over."""

import streamlit as st

from moql_core.ui.frame import frame
from moql_core.ui.plan_choose import choose_tab, side_by_side_tab
from moql_core.ui.plan_parts import handout_for, show_headline
from moql_core.ui.plan_run import run_to_plan
from moql_core.ui.plan_understand import due_dates_tab, hand_over_tab, machines_tab, order_tab

TABS = {
    "Choose": choose_tab,
    "Side by side": side_by_side_tab,
    "Find an order": order_tab,
    "Due dates": due_dates_tab,
    "Machines": machines_tab,
    "Hand over": hand_over_tab,
}

frame("Plan")
# In a container of its own, the progress bar can go without the tabs below it being built anew.
with st.container():
    run = run_to_plan()
if run:
    handout = handout_for(run)
    show_headline(handout)
    for tab, show in zip(st.tabs(list(TABS), key="plan_tab", on_change="rerun"), TABS.values(), strict=True):
        if tab.open:
            with tab:
                show(handout)
