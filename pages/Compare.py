"""Fronts of one instance side by side, with their scores."""

import streamlit as st

from moql_core.ui.compare.hand_ins import hand_in_view, shows_hand_ins
from moql_core.ui.compare.sources import compare_sources
from moql_core.ui.compare.view import compare_view
from moql_core.ui.controls.instance_picker import instance_heading, instance_picker, show_reading_warnings
from moql_core.ui.controls.objective_controls import objective_controls, show_weights_question
from moql_core.ui.session import state
from moql_core.ui.session.references import references
from moql_core.ui.views.frame import frame

frame("Compare")
known = references(state.now().controls.settings.objectives)
with st.sidebar:
    instance_picker()
    objective_controls()
    st.subheader("Compare with")
    contenders = compare_sources(known)
with st.container(horizontal=True, vertical_alignment="center"):
    instance_heading(known)
    checking = shows_hand_ins(known.instance)
    table_help = "Lists the points, so that the arrow keys can select a schedule."
    as_table = not checking and st.toggle("As a table", help=table_help)
show_reading_warnings()
show_weights_question()
if checking:
    hand_in_view(known)
else:
    compare_view(known, contenders, as_table)
