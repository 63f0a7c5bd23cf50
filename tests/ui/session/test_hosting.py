"""A plain `streamlit run` must keep browsers apart on any address that others can reach."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from starlette.applications import Starlette
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from moql_core.ui.session import hosting


def awaited(coroutine):
    """In a thread of its own: the browser tests leave an event loop running in this one."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, coroutine).result()


@pytest.fixture
def looked_up(monkeypatch):
    calls = []
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: calls.append("looked up"))
    monkeypatch.setattr(hosting, "running_service", lambda shared, workers: shared)
    return calls


@pytest.mark.parametrize(
    "address, shared",
    [
        *((address, False) for address in ("127.0.0.1", "127.0.0.2", "localhost", "::1")),
        *((address, True) for address in (None, "", "0.0.0.0", "::", "192.0.2.7", "laptop", "unix:///moql.sock")),
    ],
)
def test_the_address_decides_whether_the_server_is_shared(looked_up, monkeypatch, address, shared):
    monkeypatch.setattr(hosting.st, "get_option", {"server.address": address}.get)
    assert hosting.service() is shared


def test_a_request_from_another_site_makes_the_server_look_nothing_up(looked_up):
    assert not is_url_from_allowed_origins("https://elsewhere.example")
    assert looked_up, "Streamlit no longer looks its address up here, so the guard can go"
    looked_up.clear()
    hosting.start_service(shared=True)
    assert not is_url_from_allowed_origins("https://elsewhere.example")
    assert not looked_up


def served(monkeypatch, shared, **settings):
    """The parts that the server gets, as an application of their own, and Streamlit's options afterwards."""
    options = {"server.address": "127.0.0.1", "server.baseUrlPath": "", **settings}
    host = SimpleNamespace(limits=SimpleNamespace(shared=shared), close=lambda: options.update(closed=True))
    monkeypatch.setattr(hosting, "service", lambda: host)
    monkeypatch.setattr(hosting.st, "get_option", options.get)
    monkeypatch.setattr(hosting.st, "set_option", options.__setitem__)
    return Starlette(**hosting.server_parts()), options


def status(app, host, path="/"):
    sent = []

    async def send(message):
        sent.append(message)

    awaited(app({"type": "http", "method": "GET", "path": path, "headers": [(b"host", host.encode())]}, None, send))
    return sent[0]["status"]


@pytest.mark.parametrize(
    "host, settings, refused",
    [
        ("localhost:8501", {}, False),
        ("127.0.0.1", {}, False),
        ("[::1]:8501", {"server.address": "::1"}, False),
        ("site.example:8501", {}, True),
        ("localhost.site.example", {}, True),
        ("proxy.example", {"server.allowedHosts": ["proxy.example"]}, False),
    ],
)
def test_a_server_of_one_person_answers_to_its_own_names_or_those_allowed(monkeypatch, host, settings, refused):
    app, _ = served(monkeypatch, False, **settings)
    assert (status(app, host) == 400) == refused


def test_a_shared_server_answers_to_any_name_renews_keys_and_shows_no_traceback(monkeypatch):
    app, options = served(monkeypatch, True)
    assert (status(app, "laptop.example", "/keep-key"), options["client.showErrorDetails"]) == (204, "none")


@pytest.mark.parametrize("headless, opened", [(True, []), (False, ["http://127.0.0.1:8501"])])
def test_a_plain_streamlit_run_opens_a_browser_unless_headless_and_saves_at_its_end(monkeypatch, headless, opened):
    app, options = served(monkeypatch, False, **{"server.headless": headless, "server.port": 8501})
    asked = []
    threads = SimpleNamespace(Thread=lambda args, **_: SimpleNamespace(start=lambda: asked.extend(args)))
    monkeypatch.setattr(hosting, "threading", threads)

    async def start():
        async with app.router.lifespan_context(app):
            assert "closed" not in options

    awaited(start())
    assert (asked, options["closed"]) == (opened, True)
