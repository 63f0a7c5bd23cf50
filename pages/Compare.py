"""Fronts of one instance side by side, with their scores."""

import streamlit as st

from moql_core.ui.compare_sources import compare_sources
from moql_core.ui.compare_view import compare_view
from moql_core.ui.frame import frame
from moql_core.ui.instance_picker import instance_heading, instance_picker

frame("Compare")
with st.sidebar:
    instance_picker()
    st.subheader("Compare with")
    contenders = compare_sources()
instance_heading()
compare_view(contenders)
