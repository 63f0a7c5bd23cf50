"""Makes the README's picture from a real run: python -m tests.browser.screenshot"""

import tempfile

from playwright.sync_api import expect

from .driving import harness
from .driving.actions import bars, run_to_end, traces, visit

PICTURE = harness.ROOT / "docs" / "images" / "solve.png"


def main():
    expect.set_options(timeout=harness.PATIENCE_MS)
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.dashboard(folder, shared=False) as address,
        harness.chromium() as browser,
    ):
        page = harness.new_page(browser, base_url=address, device_scale_factor=1.5)
        visit(page, "/?instance=la08&alpha=0&pace=0")
        expect(page.locator("#moql-preparing")).to_have_count(0)
        run_to_end(page)
        visit(page, "/?instance=la08&alpha=0.1&pace=5&run=1")
        expect(page.locator(".st-key-findings")).to_contain_text("beyond chance")
        traces(page, "front", "band")
        bars(page)
        page.mouse.move(1150, 5)
        page.wait_for_timeout(1_000)
        page.screenshot(path=PICTURE)
    print(PICTURE)


if __name__ == "__main__":
    main()
