"""A plain `streamlit run` must keep browsers apart on any address that others can reach."""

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
