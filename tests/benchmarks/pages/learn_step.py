"""How long a step on the Learn page takes, from the key press until its card and its Gantt bar are on screen.

python -m tests.benchmarks.pages.learn_step [--steps 30]
"""

import argparse
import tempfile
from statistics import median, quantiles
from time import perf_counter

from moql_core.formats.benchmark import bundled
from moql_core.teaching.learning import last_cycle
from tests.browser.driving import harness
from tests.browser.driving.actions import press, settle, visit

TARGET_MS = 300
# Timed inside the page, so that Playwright's own round trips do not count.
WATCH = """(step) => {
  window.stepTime = new Promise((resolve) => {
    addEventListener("keydown", ({ timeStamp }) => {
      const check = () => {
        const data = document.querySelector(".st-key-learn_gantt .js-plotly-plot")?.data ?? [];
        const bars = data.filter(({ meta }) => meta === "operations").flatMap(({ x }) => x).length;
        const told = document.querySelector(".st-key-learn-moves").textContent.includes(`decision ${step} of`);
        bars === step && told ? resolve(performance.now() - timeStamp) : requestAnimationFrame(check);
      };
      check();
    }, { once: true, capture: true });
    setTimeout(() => resolve(null), 20000);
  });
}"""


def step_times(page, operations, steps):
    """Forward to the last decision and back again, for as many steps as asked."""
    times, step, direction = [], 1, 1
    for _ in range(steps):
        direction = 1 if step == 1 else -1 if step == operations else direction
        step += direction
        page.evaluate(WATCH, step)
        page.keyboard.press("ArrowRight" if direction > 0 else "ArrowLeft")
        times.append(page.evaluate("window.stepTime"))
        if times[-1] is None:
            raise SystemExit(f"Step {step} never appeared.")
        settle(page)
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=30, help="steps timed on each instance, 2 or more")
    steps = parser.parse_args().steps
    print(f"{'instance':10}{'cycle':>7}{'training':>11}{'median':>9}{'p95':>9}{'p95 / target':>14}")
    with tempfile.TemporaryDirectory() as folder, harness.dashboard(folder) as address, harness.chromium() as browser:
        page = harness.new_page(browser, base_url=address)
        for name in ("teach4x3", "ft06", "ft10"):
            shop = bundled.load(name)
            cycle = last_cycle(shop)
            visit(page, f"/Learn?instance={name}&cycle={cycle - 1_000}")
            page.locator(".st-key-learn_gantt .js-plotly-plot").wait_for()
            began = perf_counter()
            press(page, "+1,000")
            page.get_by_text(f"Cycle {cycle:,}, decision 1").wait_for()
            training = 1000 * (perf_counter() - began)
            settle(page)
            times = step_times(page, len(shop.operations), steps)
            slow = quantiles(times, n=20, method="inclusive")[-1]
            print(f"{name:10}{cycle:7,}{training:8.0f} ms{median(times):6.0f} ms{slow:6.0f} ms{slow / TARGET_MS:14.2f}")


if __name__ == "__main__":
    main()
