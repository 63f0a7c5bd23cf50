"""`moql dashboard`: starts Streamlit in this process, from the checkout or from the copy inside a wheel."""

from __future__ import annotations

import errno
import os
import socket
import threading
import time
import webbrowser
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import click

from ..model.errors import InputError
from ..ui.session import hosting
from ..ui.session.hosting import EVERY_INTERFACE, THIS_COMPUTER, own_address, url

FIRST_PORT = 8501
PORTS_TRIED = 1_000


@click.command("dashboard")
@click.option("--share", is_flag=True, help="Open it to the room: each browser has its own runs. There is no login.")
@click.option("--port", type=click.IntRange(1, 65_535), help=f"[default: the first free one from {FIRST_PORT}]")
@click.option("--address", help="The address to listen on.  [default: 127.0.0.1; with --share, all of them]")
@click.option("--workers", type=click.IntRange(1, 1_024), help="Threads that all runs share.  [default: by the cores]")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def command(share: bool, port: int | None, address: str | None, workers: int | None, no_browser: bool) -> None:
    """Open the dashboard."""
    from streamlit.web.cli import main as streamlit

    address = address or (EVERY_INTERFACE[0] if share else THIS_COMPUTER)
    shared = share or not hosting.is_loopback(address)
    port = free_port(address, port)
    service = hosting.start_service(shared, workers)
    lines = partial(welcome, address, port, shared, service.store_problem)
    threading.Thread(target=_announce, args=(address, port, lines, not no_browser), daemon=True).start()
    with closing(service), suppress(click.Abort):  # Ctrl-C is the usual way to end it.
        flags = streamlit_flags(address, port, shared)
        streamlit(["run", str(app_folder() / "dashboard.py"), *flags], prog_name="streamlit", standalone_mode=False)


def app_folder() -> Path:
    """An editable install has a stale copy inside the package as well, so the checkout goes first."""
    package = Path(__file__).resolve().parents[1]
    in_checkout = (package.parent / "dashboard.py").is_file() and (package.parent / "sample_instances").is_dir()
    return package.parent if in_checkout else package / "_app"


def streamlit_flags(address: str, port: int, shared: bool) -> list[str]:
    """As flags, these hold whatever the user's own Streamlit settings say."""
    flags = [f"--server.address={address}", f"--server.port={port}", "--server.headless=true"]
    flags += ["--browser.gatherUsageStats=false", "--logger.hideWelcomeMessage=true"]
    flags += ["--logger.level=warning", "--logger.enableRich=false"]
    return flags if shared else [*flags, *(f"--server.allowedHosts={host}" for host in hosting.own_names(address))]


def free_port(address: str, wanted: int | None) -> int:
    ports = [wanted] if wanted else range(FIRST_PORT, FIRST_PORT + PORTS_TRIED)
    for port in ports:
        try:
            with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET) as probe:
                # As the server will: a port stays usable just after a restart. On Windows the option means theft.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
                probe.bind((address, port))
            return port
        except PermissionError:
            # Windows reserves whole ranges of ports, which can take in the first ones tried.
            if wanted:
                advice = "choose one above 1023" if port <= 1023 else "the system has reserved it, so choose another"
                raise InputError(f"this user may not listen on port {port}; {advice}", "--port") from None
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise InputError(f"{address!r} is not an address of this computer", "--address") from None
    if wanted:
        raise InputError(f"port {wanted} is in use, perhaps by another dashboard; choose a different one", "--port")
    raise InputError(f"ports {ports[0]} to {ports[-1]} are all in use or reserved; choose a different one", "--port")


def welcome(address: str, port: int, shared: bool, store_problem: str) -> list[str]:
    lines = [f"MOQL is at {url(own_address(address), port)}"]
    if address in EVERY_INTERFACE:
        room = [f"In the room: {url(each, port)}" for each in network_addresses()]
        lines += room or ["This computer is on no network yet, so nobody else can reach it."]
    if shared:
        lines += [
            "It is shared, and there is no login: anyone who can reach it can use it.",
            "Each browser has its own runs and its own limits. For a login, put a proxy in front.",
        ]
    if store_problem:
        lines.append(f"Runs are not being saved: {store_problem}.")
    return [*lines, "Press Ctrl-C to stop."]


def network_addresses() -> list[str]:
    import psutil

    working = {name for name, state in psutil.net_if_stats().items() if state.isup}
    return [
        each.address
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in working and each.family == socket.AF_INET and not each.address.startswith(("127.", "169.254."))
    ]


def _announce(address: str, port: int, lines: Callable[[], list[str]], open_browser: bool) -> None:
    """Once the server listens, so that the address works as soon as it shows."""
    while True:
        try:
            socket.create_connection((own_address(address), port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    click.echo("\n".join(lines()))
    if open_browser:
        webbrowser.open(url(own_address(address), port))
