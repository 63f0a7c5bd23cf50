"""How this process serves: to one person or to a room, and without ever calling out."""

from __future__ import annotations

import ipaddress
import sys
from urllib.parse import urlsplit

import streamlit as st
from streamlit import config, net_util

from ...runs.session.service import Service, running_service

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
    # To judge a request from another site, Streamlit would ask a host on the internet for this computer's address.
    net_util.get_external_ip = net_util.get_internal_ip = _no_address  # type: ignore[assignment]
    if shared:
        sys.setswitchinterval(SHARED_SWITCH_SECONDS)
    return running_service(shared, workers)


def service() -> Service:
    """Under a plain `streamlit run`, any address that others can reach makes the server a shared one."""
    return start_service(shared=not is_loopback(config.get_option("server.address")))


def own_names(address: str) -> list[str]:
    """With one owner, whoever connects has the runs: so not a web site whose name is pointed at this computer."""
    return list(dict.fromkeys(["localhost", "127.0.0.1", address]))


def guard_page(shared: bool) -> None:
    """Under a plain `streamlit run`, a page sets what the launcher's flags would. Hosts that the user named hold."""
    if shared:
        st.set_option("client.showErrorDetails", "none")
        return
    names = own_names(config.get_option("server.address") or "localhost")
    if not config.get_option("server.allowedHosts"):
        config.set_option("server.allowedHosts", names)
    # Streamlit refuses other names from now on, but this page may have connected before.
    if config.get_option("server.allowedHosts") == names and _name_asked_for() not in names:
        st.error("This dashboard answers only to localhost and 127.0.0.1. To share it, run `moql dashboard --share`.")
        st.stop()


def _name_asked_for() -> str | None:
    try:
        return urlsplit(f"//{st.context.headers.get('Host', 'localhost')}").hostname
    except ValueError:
        return None


def _no_address() -> None:
    return None
