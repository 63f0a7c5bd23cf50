"""One server and one Chromium for all tests. The server is shared, so each test's `page` owns its runs alone."""

import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from .driving import harness

# A page lives too briefly to repay the optimising compiler, and an emulated GPU is slower than none.
THRIFTY = ("--js-flags=--no-turbofan", "--disable-gpu", "--force-prefers-reduced-motion")

expect.set_options(timeout=harness.PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    with ExitStack() as stack:
        try:
            yield stack.enter_context(harness.chromium(*THRIFTY))
        except harness.NoChromiumError as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def server(browser, server_folder):
    """The server's address."""
    with harness.dashboard(server_folder) as address:
        yield address


@pytest.fixture
def page(browser, server, server_folder):
    """`page.goto("/Compare")` works. A traceback, a script error or a request to another host fails the test."""
    log = server_folder / "server.log"
    logged = len(log.read_text())
    page, faults = harness.new_page(browser, base_url=server), []
    page.on("pageerror", lambda error: faults.append(error.stack or error.message))
    page.on("request", lambda sent: sent.url.startswith((server, "blob:", "data:")) or faults.append(sent.url))
    yield page
    faults += page.get_by_test_id("stException").all_inner_texts()
    page.context.close()
    assert not faults
    assert "Traceback" not in log.read_text()[logged:]
