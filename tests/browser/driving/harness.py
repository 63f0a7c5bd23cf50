"""Starts the dashboard and Chromium, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[3]
PROJECTOR = {"width": 1280, "height": 720}
PATIENCE_MS = 120_000  # The first run on a machine waits for the kernels to compile.
HOW_TO_GET_CHROMIUM = (
    "The browser tests need Chromium. Install it with your package manager (apt install chromium), "
    "or run: python -m playwright install chromium"
)


class NoChromiumError(RuntimeError):
    pass


def find_chromium(playwrights_own):
    # The shell without windows takes much less time for each new page.
    for name in ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"):
        if found := shutil.which(name):
            return found
    if Path(playwrights_own).exists():
        return playwrights_own
    raise NoChromiumError(HOW_TO_GET_CHROMIUM)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        program = find_chromium(playwright.chromium.executable_path)
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, **options):
    """A page in a browser of its own: on a shared server, a new owner."""
    page = browser.new_context(**{"viewport": PROJECTOR, **options}).new_page()
    page.set_default_timeout(PATIENCE_MS)
    return page


@contextmanager
def dashboard(folder, shared=True, port=0, **environment):
    """Serve on a free port of 127.0.0.1, with the data and the log in `folder`. Yields the address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    command = [sys.executable, "-c", "from moql_core.cli import main; main()", "dashboard", "--no-browser"]
    command += ["--address", "127.0.0.1", "--port", str(port), *(["--share"] if shared else [])]
    log = Path(folder) / "server.log"
    with log.open("w") as output:
        variables = {**os.environ, "MOQL_DATA_DIR": str(Path(folder) / "data"), **environment}
        process = subprocess.Popen(command, cwd=ROOT, env=variables, stdout=output, stderr=subprocess.STDOUT)
    try:
        address = f"http://127.0.0.1:{port}"
        _wait_until_up(address, process, log)
        yield address
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _wait_until_up(address, process, log):
    direct, deadline = build_opener(ProxyHandler({})), time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            with direct.open(f"{address}/_stcore/health", timeout=2):
                return
        except OSError:
            time.sleep(0.05)
    raise RuntimeError(f"The dashboard did not start:\n{log.read_text()}")
