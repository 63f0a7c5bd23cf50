"""Downloading a run, in its turn among the user's inputs.

Streamlit's own download button goes past them, so just after a new name it would lose the file or miss the name.
"""

from __future__ import annotations

import re
import secrets
from base64 import b64encode
from functools import partial

import streamlit as st

from ...formats.runfile.run_file import SUFFIX
from ..controls.widgets import tab_state
from ..session.owner import session
from ..views.browser_parts import component
from ..views.text import attempt


class _Unsent(dict[str, dict[str, str]]):
    """Files by their id, until the browser has them."""


def ask_for_download(run_id: str) -> None:
    def prepare() -> None:
        name = (re.sub(r"\W+", "-", session().open(run_id).name).strip("-") or "run") + SUFFIX
        file = {"id": secrets.token_hex(8), "name": name, "base64": b64encode(session().run_file(run_id)).decode()}
        tab_state(_Unsent)[file["id"]] = file

    attempt(prepare, "**The run could not be downloaded.**")


def send_downloads() -> None:
    unsent = tab_state(_Unsent)
    with st.container(gap=None):
        for file_id, file in unsent.items():
            component("save_file")(key=f"save-{file_id}", data=file, on_saved_change=partial(unsent.pop, file_id, None))
