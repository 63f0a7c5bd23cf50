"""Try changes to the shop before making them, and find a date for a new order."""

import streamlit as st

from moql_core.ui.views.browser_parts import ASSETS
from moql_core.ui.views.frame import frame
from moql_core.ui.views.text import show_outcomes
from moql_core.ui.whatif.context import open_context, show_adoption
from moql_core.ui.whatif.promise_tab import promise_tab
from moql_core.ui.whatif.scenarios_tab import scenarios_tab

frame("What if")
st.html(ASSETS / "what_if.css")
# In a container of their own, notices can come and go without the tabs below them being built anew.
with st.container(key="what-if-notices"):
    context = open_context()
    show_outcomes()
    if context:
        show_adoption(context)
if context:
    tabs = {"Scenarios": scenarios_tab, "Promise a date": promise_tab}
    for tab, show in zip(st.tabs(list(tabs), key="what_if_tab", on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab:
                show(context)
