"""The launcher, with Streamlit's own start replaced: nothing here listens beyond 127.0.0.1."""

import socket
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from moql_core.cli import dashboard, main


@pytest.fixture
def launch(monkeypatch):
    def launch(*words):
        seen = SimpleNamespace()

        def start_service(shared, workers):
            seen.shared, seen.workers = shared, workers
            return SimpleNamespace(store_problem="", close=lambda: setattr(seen, "closed", True))

        def start_thread(target, args, daemon):
            seen.said, seen.opens_browser = "\n".join(args[2]()), args[3]
            return SimpleNamespace(start=lambda: None)

        monkeypatch.setattr("moql_core.ui.session.hosting.start_service", start_service)
        monkeypatch.setattr("streamlit.web.cli.main", lambda flags, **_: setattr(seen, "flags", flags))
        monkeypatch.setattr(dashboard, "threading", SimpleNamespace(Thread=start_thread))
        monkeypatch.setattr(dashboard, "free_port", lambda address, port: port or 8501)
        monkeypatch.setattr(dashboard, "network_addresses", lambda: ["192.0.2.7"])
        assert CliRunner().invoke(main, ["dashboard", *words], catch_exceptions=False).exit_code == 0
        return seen

    return launch


def test_by_default_it_listens_here_alone_asks_nothing_and_sends_no_statistics(launch):
    seen = launch()
    assert (seen.shared, seen.opens_browser, seen.closed) == (False, True, True)
    assert Path(seen.flags[1]).is_file()
    wanted = {"--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"}
    assert wanted | {"--server.allowedHosts=localhost"} <= set(seen.flags)
    assert seen.said == "MOQL is at http://127.0.0.1:8501\nPress Ctrl-C to stop."


def test_share_prints_the_rooms_address_and_that_there_is_no_login(launch):
    seen = launch("--share", "--port", "9000", "--workers", "3", "--no-browser")
    assert (seen.shared, seen.workers, seen.opens_browser) == (True, 3, False)
    assert "--server.address=0.0.0.0" in seen.flags
    assert "In the room: http://192.0.2.7:9000" in seen.said
    assert "there is no login" in seen.said


@pytest.mark.parametrize(
    "words, shared",
    [("--share --address 127.0.0.1", True), ("--address 192.0.2.7", True), ("--address ::1", False)],
)
def test_browsers_are_kept_apart_whenever_others_can_reach_it(launch, words, shared):
    seen = launch(*words.split())
    assert seen.shared == ("no login" in seen.said) == shared


def test_a_busy_port_is_passed_over_unless_it_was_asked_for(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        monkeypatch.setattr(dashboard, "FIRST_PORT", port)
        assert dashboard.free_port("127.0.0.1", None) > port
        result = CliRunner().invoke(main, ["dashboard", "--port", str(port)])
    assert (result.exit_code, f"port {port} is in use" in result.stderr) == (2, True)


def test_a_port_that_windows_has_reserved_is_passed_over_unless_it_was_asked_for(monkeypatch):
    def bind(_, place):
        if 8450 <= place[1] < 8650:
            raise PermissionError(13, "forbidden by its access permissions")

    monkeypatch.setattr(socket.socket, "bind", bind)
    assert dashboard.free_port("127.0.0.1", None) == 8650
    result = CliRunner().invoke(main, ["dashboard", "--port", "8501"])
    assert (result.exit_code, "the system has reserved it" in result.stderr) == (2, True)


def test_the_printed_addresses_follow_the_users_streamlit_settings(launch, monkeypatch):
    options = {"server.baseUrlPath": "/class/moql/", "server.sslCertFile": "certificate.pem"}
    monkeypatch.setattr("streamlit.get_option", options.get)
    assert launch("--share").said.splitlines()[:2] == [
        "MOQL is at https://127.0.0.1:8501/class/moql",
        "In the room: https://192.0.2.7:8501/class/moql",
    ]


def test_outside_a_checkout_it_serves_the_copy_in_the_package(tmp_path, monkeypatch):
    monkeypatch.setattr(dashboard, "__file__", str(tmp_path / "moql_core" / "cli" / "dashboard.py"))
    (tmp_path / "dashboard.py").touch()  # Some other package's.
    assert dashboard.app_folder() == tmp_path.resolve() / "moql_core" / "_app"
