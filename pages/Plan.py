"""Choose a schedule, understand it, and hand it over."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from moql_core.reports.handout import Handout
from moql_core.ui.plan.adjust import adjust_tab
from moql_core.ui.plan.choose import choose_tab, side_by_side_tab
from moql_core.ui.plan.goal import has_choice_of_goal, plan_again_tab, show_due_date_warning
from moql_core.ui.plan.parts import chosen_handout, show_broken_limits, show_headline
from moql_core.ui.plan.run import run_to_plan
from moql_core.ui.plan.understand import due_dates_tab, hand_over_tab, machines_tab, order_tab, resources_tab
from moql_core.ui.shared.frame import frame

frame("Plan")
# In a container of its own, the progress bar can go without the tabs below it being built anew.
with st.container():
    run, is_outdated = run_to_plan()
if run:
    tabs: dict[str, Callable[[Handout], None]] = {
        "Choose": choose_tab,
        "Side by side": side_by_side_tab,
        "Adjust": adjust_tab,
        "Find an order": order_tab,
        "Due dates": due_dates_tab,
        "Machines": machines_tab,
        **({"Resources": resources_tab} if run.instance.resources else {}),
        "Hand over": partial(hand_over_tab, is_outdated=is_outdated),
        **({"Plan again": plan_again_tab} if has_choice_of_goal(run.instance) else {}),
    }
    handout = chosen_handout(run)
    with st.container(gap="xsmall"):
        show_headline(handout, is_outdated)
        show_broken_limits(handout)
        show_due_date_warning(handout)
    for tab, show in zip(st.tabs(list(tabs), key="plan_tab", on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab:
                show(handout)
