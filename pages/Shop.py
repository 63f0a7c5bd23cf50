"""A planner's spreadsheet: what was understood of it, its open questions, and its tables to edit."""

import streamlit as st

from moql_core.ui import shop_files, shop_questions, shop_state, shop_summary, shop_tables
from moql_core.ui.frame import frame

frame("Shop")
if draft := shop_state.current_draft():
    shop_files.top_bar(draft)
    shop_files.show_refusal()
    understood, tables = st.columns([1, 2], gap="medium")
    with understood:
        shop_questions.show(draft)
        shop_summary.show(draft)
    with tables:
        shop_tables.show(draft)
else:
    shop_files.welcome()
