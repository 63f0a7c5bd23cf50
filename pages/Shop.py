"""A planner's spreadsheet: what was understood of it, its open questions, and its tables to edit."""

import streamlit as st

from moql_core.ui import shop_files, shop_grid, shop_questions, shop_state, shop_summary, shop_tables
from moql_core.ui.frame import frame

frame("Shop")
shop_grid.receive_edits()
if saved := shop_state.current_shop():
    shop_files.top_bar(saved)
    shop_files.show_notices()
    understood, tables = st.columns([1, 2], gap="medium")
    with understood:
        shop_questions.show(saved)
        shop_summary.show(saved)
    with tables:
        shop_tables.show(saved)
else:
    shop_files.welcome()
