"""Whose browser this is. On a shared server each browser is an owner, known by a random key in a cookie."""

from __future__ import annotations

import hashlib
import secrets
import threading

import streamlit as st

from ...runs.session.owner_session import OwnerSession
from ...runs.storage.store import LOCAL_OWNER
from ..platform.script_run import current_drawing
from ..views.text import literal
from .hosting import service
from .key_cookie import COOKIE, KEY_BYTES, is_key, keeping_script

_SESSION_KEY = "_browser_key"
_this_thread = threading.local()


def session() -> OwnerSession:
    """The current browser's runs and state. Pages ask many times a poll, so it is looked up once for each."""
    context = current_drawing()
    if context is None or getattr(_this_thread, "context", None) is not context:
        _this_thread.session, _this_thread.context = _find_session(), context
    return _this_thread.session


def _find_session() -> OwnerSession:
    host = service()
    if not host.limits.shared:
        return host.session(LOCAL_OWNER)
    # The store holds a digest, so that a copy of it gives away nobody's key.
    owner = hashlib.sha256(_browser_key().encode()).hexdigest()
    found = host.session(owner)
    _attendance(owner, found)
    return found


def show_server_notices() -> None:
    """Every page calls this on each full run. On a shared server it also hands the browser its key."""
    mine = session()
    with st.container(key="server-notices", gap=None):
        if mine.limits.shared:
            st.html(keeping_script(_browser_key()), unsafe_allow_javascript=True)
        if cause := mine.not_saving:
            st.warning(
                f"**Runs are not being saved:** {literal(cause)}. Solving still works; "
                "to keep a run, download it on the Runs page.",
                icon=":material/warning:",
            )
        if cause := mine.files.failure:
            st.warning(
                f"**New policies, hand-ins and uploaded fronts are not being saved:** {literal(cause)}. "
                "You can use them until the server stops.",
                icon=":material/warning:",
            )


def _browser_key() -> str:
    if _SESSION_KEY not in st.session_state:
        kept = st.context.cookies.get(COOKIE)
        st.session_state[_SESSION_KEY] = kept if is_key(kept) else secrets.token_urlsafe(KEY_BYTES)
    return st.session_state[_SESSION_KEY]


@st.cache_resource(scope="session", show_spinner=False, on_release=OwnerSession.page_closed)
def _attendance(owner: str, _session: OwnerSession) -> OwnerSession:
    """Counts this page as open until its connection ends, which begins the grace period."""
    _session.page_opened()
    return _session
