"""Many runs as one experiment: the paper's, a parameter sweep, or one's own."""

import streamlit as st

from moql_core.ui.study.controls import study_bar
from moql_core.ui.study.form import study_form
from moql_core.ui.study.view import study_view
from moql_core.ui.views.frame import frame

frame("Study")
with st.sidebar:
    planned = study_form()
drawn = study_bar(planned)
study_view(planned, drawn)
