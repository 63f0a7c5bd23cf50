"""Parts of a page that redraw by themselves, at a rate that a whole room of browsers cannot choke the server with."""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import cache, wraps
from typing import ParamSpec

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ...runs.session.live import LiveRun
from .hosting import service

QUICKEST_SECONDS = 0.5
SLOWEST_SECONDS = 2.0
POLLS_PER_SECOND = 20
"""For all open pages together. Pages are drawn under the GIL, so this holds on any number of cores."""
SENDING_PATIENCE_SECONDS = 5.0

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
            _wait_until_sent()

    return st.fragment(draw_and_send, run_every=poll_seconds(every) if moving else None)


def await_first_front(live: LiveRun) -> None:
    """Call it after starting a run: a front that is moments away is then drawn at once, and not a poll later."""
    deadline = time.monotonic() + poll_seconds()
    while live.active and not (live.run.front or live.waiting_for) and time.monotonic() < deadline:
        time.sleep(0.02)


def _wait_until_sent() -> None:
    """Streamlit drops a drawing that is still unsent when the next poll begins, and drawing starves sending.

    So a server that fell behind would draw for ever and show nothing. Held here, late polls merge into one instead.
    """
    context = get_script_run_ctx()
    try:
        runtime = Runtime.instance()
        found = context and runtime._session_mgr.get_active_session_info(context.session_id)
        if not found:
            return
        is_sent, loop = found.session._browser_queue.is_empty, runtime._get_async_objs().eventloop
    except AttributeError:
        _report_changed_streamlit()
        return
    # On the server's own loop, the check comes after everything that the drawing has handed to that loop.
    with suppress(RuntimeError, TimeoutError, CancelledError):
        asyncio.run_coroutine_threadsafe(_until(is_sent), loop).result(2 * SENDING_PATIENCE_SECONDS)


@cache
def _report_changed_streamlit() -> None:
    """The queue is private to Streamlit. Pages work without it, but a traceback in the log fails the browser tests."""
    logging.getLogger(__name__).exception("With this Streamlit, pages may freeze when very many are open")


async def _until(condition: Callable[[], bool]) -> None:
    async with asyncio.timeout(SENDING_PATIENCE_SECONDS):
        while not condition():
            await asyncio.sleep(0.01)
