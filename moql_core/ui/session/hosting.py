"""How this process serves: to one person or to a room, and without ever calling out."""

from __future__ import annotations

import ipaddress
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware

from ...runs.session.service import Service, running_service
from ..platform.offline import look_up_no_address
from .key_cookie import renewal_route

THIS_COMPUTER = "127.0.0.1"
EVERY_INTERFACE = ("0.0.0.0", "::")
SHARED_SWITCH_SECONDS = 0.001
"""While a page is drawn, each returning kernel and each message waits this long for the GIL, not the usual 5 ms."""


def is_loopback(address: str | None) -> bool:
    """No address at all means every interface."""
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def start_service(shared: bool, workers: int | None = None) -> Service:
    """The first call decides `shared` and `workers`: the launcher's, or else the first page's."""
    look_up_no_address()
    if shared:
        sys.setswitchinterval(SHARED_SWITCH_SECONDS)
    return running_service(shared, workers)


def service() -> Service:
    """Under a plain `streamlit run`, any address that others can reach makes the server a shared one."""
    return start_service(shared=not is_loopback(st.get_option("server.address")))


def server_parts() -> dict[str, Any]:
    """For `st.App`, so that they hold from the first request, however the server was started."""
    if service().limits.shared:
        st.set_option("client.showErrorDetails", "none")
        return {"routes": [renewal_route()], "lifespan": _lifespan}
    names = st.get_option("server.allowedHosts") or own_names(st.get_option("server.address"))
    hosts = [f"[{name}]" if ":" in name else name for name in names]
    return {"middleware": [Middleware(TrustedHostMiddleware, hosts)], "lifespan": _lifespan}


def own_names(address: str) -> list[str]:
    """With one owner, whoever connects has the runs: so not a web site whose name is pointed at this computer."""
    return ["localhost", THIS_COMPUTER, address]


def own_address(address: str | None) -> str:
    return THIS_COMPUTER if not address or address in EVERY_INTERFACE else address


def url(host: str, port: int) -> str:
    """Call it once the server has read its settings, where the user may have given it a path or a certificate."""
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}/{path}".rstrip("/")


@asynccontextmanager
async def _lifespan(_: st.App) -> AsyncIterator[None]:
    # `streamlit run` opens a browser for a script, but not for an `st.App`.
    if not st.get_option("server.headless"):
        address = url(own_address(st.get_option("server.address")), st.get_option("server.port"))
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    yield
    service().close()  # Saves the runs under way. After a SIGTERM, no exit hook runs.
