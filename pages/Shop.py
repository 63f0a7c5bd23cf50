"""A planner's spreadsheet: what was understood of it, its open questions, and its tables to edit."""

import streamlit as st

from moql_core.ui.planning import workplace
from moql_core.ui.shop import changes as shop_changes
from moql_core.ui.shop import files as shop_files
from moql_core.ui.shop import grid as shop_grid
from moql_core.ui.shop import questions as shop_questions
from moql_core.ui.shop import summary as shop_summary
from moql_core.ui.shop import tables as shop_tables
from moql_core.ui.views.frame import frame

frame("Shop")
shop_grid.receive_edits()
if saved := workplace.enter():
    shop_files.top_bar(saved)
    shop_files.show_notices()
    understood, tables = st.columns([1, 2], gap="medium")
    with understood:
        shop_questions.show(saved)
        shop_changes.tell_of_changes(saved)
        shop_summary.show(saved)
    with tables:
        shop_tables.show(saved)
else:
    shop_files.welcome()
