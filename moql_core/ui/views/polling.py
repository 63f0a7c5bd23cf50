"""Parts of a page that redraw by themselves, at a rate that a whole room of browsers cannot choke the server with."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import streamlit as st

from ...runs.session.live import LiveRun
from ..platform.script_run import wait_until_sent
from ..session.hosting import service

QUICKEST_SECONDS = 0.5
SLOWEST_SECONDS = 5.0
POLLS_PER_SECOND = 22
"""For all open pages together. Pages are drawn under the GIL, so this holds on any number of cores."""

Arguments = ParamSpec("Arguments")


def poll_seconds(at_least: float = QUICKEST_SECONDS) -> float:
    return max(at_least, min(SLOWEST_SECONDS, service().open_pages / POLLS_PER_SECOND))


def polled(
    draw: Callable[Arguments, None], moving: bool = True, every: float = QUICKEST_SECONDS
) -> Callable[Arguments, None]:
    """`draw` as a fragment that, while `moving`, is redrawn that often, or less often in a crowd."""

    @wraps(draw)
    def draw_and_send(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        draw(*args, **kwargs)
        if moving and service().open_pages > 1:
            wait_until_sent()

    return st.fragment(draw_and_send, run_every=poll_seconds(every) if moving else None)


def await_first_front(live: LiveRun) -> None:
    """Call it after starting a run: a front that is moments away is then drawn at once, and not a poll later."""
    deadline = time.monotonic() + poll_seconds()
    while live.active and not (live.run.front or live.waiting_for) and time.monotonic() < deadline:
        time.sleep(0.02)
