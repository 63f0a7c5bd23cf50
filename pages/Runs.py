"""Every run is saved by itself: list, name, reopen, compare, delete, download and upload them."""

import streamlit as st

from moql_core.ui.runs import download, run_list, tools
from moql_core.ui.session.owner import session
from moql_core.ui.views.frame import frame
from moql_core.ui.views.text import show_outcomes

frame("Runs")
rows = session().listing()
found = tools.toolbar(rows)
with st.container():
    show_outcomes()
run_list.show(found, any_saved=bool(rows))
tools.show_storage()
tools.confirm_deletion()
download.send_downloads()
