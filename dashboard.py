"""The dashboard, and the Solve page, where it opens: streamlit run dashboard.py"""

import streamlit as st

from moql_core.ui.controls.instance_picker import instance_heading, instance_picker, show_reading_warnings
from moql_core.ui.controls.objective_controls import objective_controls, show_weights_question
from moql_core.ui.session import state
from moql_core.ui.session.hosting import server_parts
from moql_core.ui.session.references import references
from moql_core.ui.solve.address import follow_address, write_address
from moql_core.ui.solve.exports import export_menu
from moql_core.ui.solve.run_controls import run_buttons, show_run_notices
from moql_core.ui.solve.settings import settings_form
from moql_core.ui.solve.view import live_view, outline
from moql_core.ui.views.compiling import show_compiling
from moql_core.ui.views.frame import frame
from moql_core.ui.views.live_runs import show_live_runs


def solve_page() -> None:
    frame("Solve")
    follow_address()
    show_compiling(references())
    show_live_runs("Solve")
    with st.sidebar:
        instance_picker()
        objective_controls()
        settings_form()

    live = state.current_run()
    drawn_for = outline(live)
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center"):
        instance_heading(references())
        with st.container(horizontal=True, wrap=False, gap="xsmall", width="content"):
            run_buttons(live)
            export_menu(live)
    with st.container(key="notices"):
        write_address()
        show_reading_warnings()
        show_weights_question()
        show_run_notices(live)
    live_view(live, drawn_for)


# Streamlit imports this file once for `app`, and then runs it as a script for each drawing.
if __name__ == "__main__":
    solve_page()
else:
    app = st.App(__file__, **server_parts())
