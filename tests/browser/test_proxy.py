"""The manual's recipe for a login, as it is written there, with a real nginx. Only ports and paths are changed."""

import os
import re
import shlex
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect

from tests.support.programs import program

from .driving import actions, harness

MANUAL = (
    (harness.ROOT / "docs/lecturer/class.md").read_text(encoding="utf-8").partition("## A login through a proxy")[2]
)
LOGIN = {"username": "class", "password": "open sesame"}
AROUND_THE_RECIPE = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    {recipe}
}}
"""


def from_manual(pattern, changes):
    text = re.search(pattern, MANUAL, re.DOTALL)[1]
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, str(new))
    return text


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def dashboard(port, base_path):
    """Yields the first line that it prints."""
    flags = shlex.split(from_manual(r"\nmoql (dashboard .*?)\n", {"8501": port}))
    assert flags[flags.index("--address") + 1] == "127.0.0.1"
    environment = os.environ | {"STREAMLIT_SERVER_BASE_URL_PATH": base_path}
    command = [sys.executable, "-m", "moql_core.cli", *flags]
    with running(command, cwd=harness.ROOT, env=environment, stdout=subprocess.PIPE, text=True) as process:
        yield process.stdout.readline().strip()


@contextmanager
def proxy(folder, port, dashboard_port):
    nginx, htpasswd = program("nginx", "nginx"), program("htpasswd", "apache2-utils")
    make_passwords = shlex.split(from_manual(r"`htpasswd (.*?)`", {"/etc/nginx": folder}))
    subprocess.run([htpasswd, "-i", *make_passwords], input=LOGIN["password"], text=True, check=True)
    make_certificate = "req -x509 -newkey rsa:2048 -nodes -subj /CN=moql -keyout privkey.pem -out fullchain.pem"
    subprocess.run([program("openssl", "openssl"), *make_certificate.split()], cwd=folder, check=True)
    changes = {"/etc/ssl/moql": folder, "/etc/nginx": folder, ":8501": f":{dashboard_port}"}
    recipe = from_manual(r"```nginx\n(.*?)```", {**changes, "listen 443": f"listen 127.0.0.1:{port}"})
    assert re.findall(r"listen (\S+)", recipe) == [f"127.0.0.1:{port}"]
    (folder / "nginx.conf").write_text(AROUND_THE_RECIPE.format(recipe=recipe))
    with running([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        while not (folder / "nginx.pid").exists():
            assert process.poll() is None
            time.sleep(0.02)
        yield


@pytest.mark.parametrize("base_path", ["", "/class/moql"])
def test_behind_the_manuals_proxy_a_class_logs_in_uploads_and_solves(browser, tmp_path, base_path):
    port, dashboard_port = free_ports(2)
    address = f"https://127.0.0.1:{port}{base_path}"
    with proxy(tmp_path, port, dashboard_port), dashboard(dashboard_port, base_path) as said, ExitStack() as stack:
        assert said == f"MOQL is at http://127.0.0.1:{dashboard_port}{base_path}"
        stranger = stack.enter_context(browser.new_context(ignore_https_errors=True))
        assert stranger.request.get(f"{address}/").status == 401

        page = harness.new_page(browser, ignore_https_errors=True, http_credentials=LOGIN)
        stack.enter_context(page.context)
        assert "set-cookie" not in page.request.get(f"{address}/keep-key").headers
        with page.expect_response(lambda response: "/keep-key" in response.url) as renewal:
            actions.visit(page, f"{address}/?method=rules")
        # Safari keeps a cookie for more than seven days only if it comes in a header.
        assert renewal.value.header_value("set-cookie") == (
            f"moql_key={actions.new_key(page)}; Max-Age=31536000; Path=/; SameSite=strict; Secure"
        )

        past_nginxs_own_limit = b"1 2\n0 3 1 4\n" + (b"#" * 999 + b"\n") * 1_500
        actions.upload(page, "one-job.txt", past_nginxs_own_limit)
        expect(page.locator(".st-key-top-bar")).to_contain_text("one-job")
        actions.run_to_end(page)
        actions.wait_for_gantt(page, (7, 7))

        actions.visit(page, f"{address}/Runs")  # A new session: only the cookie says whose run it was.
        expect(page.get_by_test_id("stMain")).to_contain_text("one-job")
