"""Each wrapper around Streamlit's private parts, in the race that it is there for."""

import pytest
from streamlit.proto.WidgetStates_pb2 import WidgetState, WidgetStates
from streamlit.runtime.scriptrunner_utils.script_requests import RerunData, ScriptRequests, ScriptRequestType
from streamlit.testing.v1 import AppTest

from moql_core.ui.platform import inputs
from moql_core.ui.platform.inputs import keep_every_input

keep_every_input()


def request(click=None, **values):
    widgets = [WidgetState(id=name, int_value=value) for name, value in values.items()]
    clicks = [WidgetState(id=click, trigger_value=True)] if click else []
    return RerunData(widget_states=WidgetStates(widgets=widgets + clicks))


def test_waiting_requests_keep_their_order_and_outlast_a_page_change_and_a_reload():
    waiting = ScriptRequests()
    for each in (request(method=1, seed=1, alpha=2), request("run", method=1, seed=1, alpha=2)):
        waiting.request_rerun(each)
    waiting.request_rerun(request(method=2, seed=1, alpha=2))
    waiting.request_rerun(request())
    waiting.request_stop()
    taken = waiting.on_scriptrunner_ready()
    assert taken.type is ScriptRequestType.RERUN
    widgets = taken.rerun_data.widget_states.widgets
    assert [(each.id, each.int_value) for each in widgets] == [("seed", 1), ("alpha", 2), ("run", 0), ("method", 2)]


def test_a_poll_of_the_page_on_screen_does_not_undo_a_click_on_a_link():
    waiting = ScriptRequests()
    waiting.request_rerun(RerunData(widget_states=WidgetStates(), page_script_hash="runs"))
    poll = RerunData(widget_states=WidgetStates(), page_script_hash="solve", fragment_id="front", is_auto_rerun=True)
    waiting.request_rerun(poll)
    assert waiting.on_scriptrunner_ready().rerun_data.page_script_hash == "runs"


def seed_page():
    import streamlit as st
    from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

    from moql_core.ui.controls.widgets import kept_widget

    def change(seed):
        get_script_run_ctx().script_requests.request_rerun(RerunData())  # The user's next click is waiting already.
        st.session_state["seeds"] = [*st.session_state["seeds"], seed]

    st.number_input("Seed", 0, **kept_widget("seed", st.session_state.setdefault("seeds", [1])[-1], change))


@pytest.fixture
def last_sent(monkeypatch):
    """Gives the box's latest value, with the mark that it was sent with."""
    sent, enqueue = [], inputs._enqueue
    monkeypatch.setattr(inputs, "_enqueue", lambda context, message: (sent.append(message), enqueue(context, message)))

    def latest():
        last = [message for message in sent if message.delta.new_element.HasField("number_input")][-1]
        return last.delta.new_element.number_input.value, last.metadata.agent_props

    return latest


def test_a_callback_ends_its_work_and_the_browsers_own_value_is_only_one_to_start_from(last_sent):
    page = AppTest.from_function(seed_page, default_timeout=60).run()
    assert page.number_input[0].proto.set_value
    page.number_input[0].set_value(5).run()
    assert page.session_state["seeds"] == [1, 5]
    page.run()
    assert last_sent() == (5, '{"starting": true}')


def test_a_browser_that_still_reports_the_old_value_does_not_undo_a_change_from_elsewhere():
    page = AppTest.from_function(seed_page, default_timeout=60).run()
    stale = page._tree.get_widget_states()
    page.session_state["seeds"] = [1, 7]
    page._run(stale)
    page._run(stale)
    assert page.session_state["seeds"] == [1, 7]
    assert page.number_input[0].value == 7


def page_whose_button_sets_a_box():
    import streamlit as st

    st.button("Third order", on_click=lambda: st.session_state.update(order=3))
    st.number_input("Order", 0, key="order")


def test_a_value_that_the_page_sets_against_the_browsers_is_sent_as_binding(last_sent):
    page = AppTest.from_function(page_whose_button_sets_a_box, default_timeout=60).run()
    page.button[0].click().run()
    assert last_sent()[0] == 3
    assert "starting" not in last_sent()[1]
