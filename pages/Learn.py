"""See the agents learn: step through an episode, browse a Q-table, read the curves, train a policy, try it by hand."""

import streamlit as st

from moql_core.model.errors import InputError
from moql_core.ui.learn.agents import code_view, curves_view, q_table_view, steps_view
from moql_core.ui.learn.by_hand import by_hand_view
from moql_core.ui.learn.controls import lesson_here, top_bar
from moql_core.ui.learn.discount import discount_view
from moql_core.ui.learn.own_rule import rule_view
from moql_core.ui.learn.trained_agents import policy_view
from moql_core.ui.learn.training import training_view
from moql_core.ui.views.frame import frame
from moql_core.ui.views.text import show_error

VIEWS = {
    "steps": steps_view,
    "q-table": q_table_view,
    "curves": curves_view,
    "policy": policy_view,
    "train": training_view,
    "rule": rule_view,
    "by-hand": by_hand_view,
    "code": code_view,
    "discount": discount_view,
}


@st.fragment
def view() -> None:
    """A step redraws only this."""
    place, instance, _ = lesson_here()
    try:
        VIEWS[place.view](place, instance)
    except InputError as error:
        show_error(error)


frame("Learn")
top_bar()
view()
