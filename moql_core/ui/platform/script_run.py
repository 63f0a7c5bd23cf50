"""What Streamlit knows about the drawing under way, and does not offer in public."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path

from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

SENDING_PATIENCE_SECONDS = 5.0


def current_drawing() -> object | None:
    """The same object for as long as one thread draws for one browser tab."""
    return get_script_run_ctx(suppress_warning=True)


def has_page(script: str) -> bool:
    """False where one page is run by itself."""
    context = get_script_run_ctx()
    return bool(context and (Path(context.main_script_path).parent / script).exists())


def wait_until_sent() -> None:
    """Streamlit drops a drawing that is still unsent when the next poll begins, and drawing starves sending.

    So a server that fell behind would draw for ever and show nothing. Held here, late polls merge into one instead.
    """
    context, runtime = get_script_run_ctx(), Runtime.instance()
    if found := context and runtime._session_mgr.get_active_session_info(context.session_id):
        is_sent, loop = found.session._browser_queue.is_empty, runtime._get_async_objs().eventloop
        # On the server's own loop, the check comes after everything that the drawing has handed to that loop.
        with suppress(RuntimeError, TimeoutError, CancelledError):
            asyncio.run_coroutine_threadsafe(_until(is_sent), loop).result(2 * SENDING_PATIENCE_SECONDS)


async def _until(condition: Callable[[], bool]) -> None:
    async with asyncio.timeout(SENDING_PATIENCE_SECONDS):
        while not condition():
            await asyncio.sleep(0.01)
