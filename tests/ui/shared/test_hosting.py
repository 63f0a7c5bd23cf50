"""A plain `streamlit run` must keep browsers apart on any address that others can reach."""

from types import SimpleNamespace

import pytest
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from moql_core.ui.shared import hosting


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
    monkeypatch.setattr(hosting.config, "get_option", {"server.address": address}.get)
    assert hosting.service() is shared


def test_a_request_from_another_site_makes_the_server_look_nothing_up(looked_up):
    assert not is_url_from_allowed_origins("https://elsewhere.example")
    assert looked_up, "Streamlit no longer looks its address up here, so the guard can go"
    looked_up.clear()
    hosting.start_service(shared=True)
    assert not is_url_from_allowed_origins("https://elsewhere.example")
    assert not looked_up


def guarded(monkeypatch, shared, host, allowed=()):
    """The options after a page's first run, and whether that page was stopped."""
    options, stops = {"server.address": "127.0.0.1", "server.allowedHosts": list(allowed)}, []
    page = SimpleNamespace(context=SimpleNamespace(headers={"Host": host}), set_option=options.__setitem__)
    page.error, page.stop = str, lambda: stops.append(True)
    monkeypatch.setattr(hosting, "st", page)
    monkeypatch.setattr(hosting, "config", SimpleNamespace(get_option=options.get, set_option=options.__setitem__))
    hosting.guard_page(shared)
    return options, bool(stops)


@pytest.mark.parametrize(
    "host, refused",
    [("localhost:8501", False), ("127.0.0.1", False), ("site.example:8501", True), ("localhost.site.example", True)],
)
def test_a_server_of_one_person_answers_to_its_own_names_alone(monkeypatch, host, refused):
    options, stopped = guarded(monkeypatch, False, host)
    assert (options["server.allowedHosts"], stopped) == (["localhost", "127.0.0.1"], refused)


def test_names_that_the_user_allowed_hold(monkeypatch):
    options, stopped = guarded(monkeypatch, False, "proxy.example", ["proxy.example"])
    assert (options["server.allowedHosts"], stopped) == (["proxy.example"], False)


def test_a_shared_server_answers_to_any_name_and_shows_no_traceback(monkeypatch):
    options, stopped = guarded(monkeypatch, True, "laptop.example")
    assert (options["server.allowedHosts"], options["client.showErrorDetails"], stopped) == ([], "none", False)
