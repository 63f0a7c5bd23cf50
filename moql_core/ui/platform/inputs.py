"""Makes Streamlit deliver everything that a user does, once and in order, however busy the server is.

Streamlit favours the newest request: it cuts callbacks short for it, merges waiting requests in no order, and drops
them at a reload. It has no setting against that, so six of its private functions are wrapped here.
The browser's half is in inputs.js.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakSet

import streamlit as st
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.runtime.scriptrunner import ScriptRunContext, get_script_run_ctx
from streamlit.runtime.scriptrunner_utils import script_requests
from streamlit.runtime.scriptrunner_utils.script_requests import RerunData, ScriptRequests, ScriptRequestType
from streamlit.runtime.state import SafeSessionState
from streamlit.runtime.state.common import RegisterWidgetResult, WidgetMetadata
from streamlit.runtime.state.session_state import WStates

BROWSERS_HALF = Path(__file__).with_suffix(".js")
_REPORTED, _BY_HISTORY = "widgets-reported", "came-by-history"
_STARTING_VALUE = '{"starting": true}'
_run_callbacks, _register_widget = SafeSessionState.on_script_will_rerun, SafeSessionState.register_widget
_stop, _request = ScriptRequests.request_stop, ScriptRequests._request_rerun_locked
_enqueue = ScriptRunContext.enqueue
_stopping: WeakSet[ScriptRequests] = WeakSet()


@cache
def keep_every_input() -> None:
    script_requests._coalesce_widget_states = _merged_in_order
    ScriptRequests._request_rerun_locked = _request_keeping_page  # type: ignore[method-assign]
    ScriptRequests.request_stop = _stop_after_callbacks  # type: ignore[method-assign]
    SafeSessionState.on_script_will_rerun = _run_callbacks_to_their_end  # type: ignore[method-assign]
    SafeSessionState.register_widget = _register_noting_corrections  # type: ignore[method-assign]
    ScriptRunContext.enqueue = _enqueue_marking_starting_values  # type: ignore[method-assign]


def came_by_history() -> bool:
    """Whether the browser's Back or Forward asked for this drawing."""
    return st.session_state.get(_BY_HISTORY, False)


def _merged_in_order(old_states: WidgetStates | None, new_states: WidgetStates | None) -> WidgetStates | None:
    """Callbacks run in this order. What the newer request lacks stays: a click, or an edit on a page that was left."""
    if old_states is None or new_states is None:
        return new_states if old_states is None else old_states
    merged = {widget.id: widget for widget in old_states.widgets}
    for widget in new_states.widgets:
        if merged.get(widget.id) != widget:
            merged.pop(widget.id, None)
            merged[widget.id] = widget
    return WidgetStates(widgets=merged.values())


def _request_keeping_page(self: ScriptRequests, new_data: RerunData) -> bool:
    """The newest request names the page. A poll or a rerun of the page on screen must not undo a click on a link."""
    waiting, context = self._rerun_data, get_script_run_ctx(suppress_warning=True)
    from_user = waiting.widget_states is not None and not waiting.is_auto_rerun
    leaves = self._state is ScriptRequestType.RERUN and waiting.page_script_hash != new_data.page_script_hash
    is_own_rerun = context is not None and new_data.page_script_hash == context.page_script_hash
    if from_user and leaves and (new_data.is_auto_rerun or is_own_rerun):
        return True
    return _request(self, new_data)


def _stop_after_callbacks(self: ScriptRequests) -> None:
    """A page that is closed or reloaded may have sent an edit that is still waiting."""
    with self._lock:
        if self._state is ScriptRequestType.RERUN and self._rerun_data.widget_states is not None:
            _stopping.add(self)
            return
    _stop(self)


def _run_callbacks_to_their_end(self: SafeSessionState, fresh_widget_states: WidgetStates | None, **how: Any) -> None:
    """Otherwise a callback ends at its first look at the session state if another request is waiting."""
    give_way = self._yield_callback
    object.__setattr__(self, "_yield_callback", lambda: None)
    try:
        if fresh_widget_states is not None:
            self[_REPORTED] = {widget.id: widget for widget in fresh_widget_states.widgets}
            self[_BY_HISTORY] = how.get("is_history_navigation", False)
        _run_callbacks(self, fresh_widget_states, **how)
    finally:
        object.__setattr__(self, "_yield_callback", give_way)
    context = get_script_run_ctx(suppress_warning=True)
    if context and context.script_requests and context.script_requests in _stopping:
        context.script_requests.request_stop()


def _register_noting_corrections(
    self: SafeSessionState, metadata: WidgetMetadata[Any], user_key: str | None
) -> RegisterWidgetResult[Any]:
    """Only a value that differs from the reported one is forced on a browser: the user may have typed another since."""
    result = _register_widget(self, metadata, user_key)
    if not (result.value_changed and _REPORTED in self and (reported := self[_REPORTED].get(metadata.id))):
        return result
    browser = WStates()
    browser.set_widget_metadata(metadata)
    browser.set_widget_from_proto(reported)
    if browser[metadata.id] != result.value:
        self[_REPORTED][metadata.id] = None
    return result


def _enqueue_marking_starting_values(self: ScriptRunContext, msg: ForwardMsg) -> None:
    """Unless the browser reported another, a value is only one to start from. The mark is in a spare field.

    It is sent with every drawing, since a browser can forget a widget's value and would then report its default.
    """
    element = msg.delta.new_element
    widget: Any = getattr(element, kind) if (kind := element.WhichOneof("type")) else None
    tabs = msg.delta.add_block.tab_container
    told = tabs.id or (getattr(widget, "set_value", False) and widget.id)
    if told and st.session_state.get(_REPORTED, {}).get(told, True) is not None:
        msg.metadata.agent_props = msg.metadata.agent_props or _STARTING_VALUE
    _enqueue(self, msg)
