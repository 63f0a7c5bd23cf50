"""The Solve page in a real browser: first ever start, Run to first point, the band, live clicks and a large Gantt.

python -m tests.benchmarks.pages.solve_page [--clicks 20] [--runs 5] [--warm]
"""

import argparse
import random
import statistics
import tempfile
from pathlib import Path
from time import perf_counter

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from moql_core.methods.catalogue import DEFAULT_METHOD

from ...browser.driving import harness
from ...browser.driving.actions import aim, chart, points, points_in_view, press, settle, traces, visit, wait_for_gantt

CLICK_PATIENCE_MS = 10_000
WATCH_FOR_BAND = """async (withVerdict) => {
  const says = (key, text) => () => document.querySelector(`.st-key-${key}`)?.textContent.includes(text);
  const traces = () => document.querySelector(".st-key-front .js-plotly-plot")?.data ?? [];
  const hasBand = () => traces().some(({ meta }) => meta === "band");
  async function when(holds) {
    while (!holds()) await new Promise((resolve) => setTimeout(resolve, 10));
    return performance.now() / 1000;
  }
  const ended = await when(says("status", "Finished"));
  const band = await when(hasBand);
  return [band - ended, (withVerdict ? await when(says("findings", "hypervolume")) : band) - ended];
}"""


def timed_run(page):
    """On a page that shows no run yet: the seconds from the click on Run until a point of its front is drawn."""
    page.locator(".st-key-top-bar").get_by_text("Run", exact=True).hover()
    page.mouse.down()
    began = perf_counter()
    page.mouse.up()
    points(page)
    return perf_counter() - began


def first_points(page, runs):
    times = []
    for number in range(1, runs + 1):
        visit(page, f"/?instance=la{10 + number}")
        traces(page, "gantt", "operations")
        page.wait_for_timeout(1_000)
        times.append(timed_run(page))
    return times


def bands(page, runs):
    """The seconds from each run's end on la03 to its band, and from the second on to the verdict on the change."""
    times = []
    for number in range(runs + 1):
        visit(page, f"/?instance=la03&method=moql&alpha={0.2 + number / 20:g}&pace=2&run=1")
        page.locator(".st-key-status", has_text="Running").wait_for()
        times.append(page.evaluate(WATCH_FOR_BAND, bool(number)))
    return [band for band, _ in times], [verdict for _, verdict in times[1:]]


def live_clicks(page, count):
    """The seconds to the right Gantt chart for each click that got it, ours and PASA's in turn."""
    visit(page, f"/?instance=la10&method={DEFAULT_METHOD}&pace=120&run=1")
    rng, times = random.Random(1), []
    points(page)
    page.set_default_timeout(CLICK_PATIENCE_MS)
    for click in range(count):
        page.wait_for_timeout(rng.uniform(50, 500))
        chart(page, "front").hover()
        # A point whose chart is already on screen would pass without the click.
        ring = points(page, series="selected")
        theirs, ours = ([p for p in points_in_view(page, name) if p not in ring] for name in ("stored", "run"))
        shown = rng.choice(theirs if click % 2 or not ours else ours)
        aim(page, shown)
        page.mouse.down()
        page.wait_for_timeout(rng.uniform(0, 80))
        began = perf_counter()
        page.mouse.up()
        try:
            wait_for_gantt(page, shown)
            times.append(perf_counter() - began)
        except BrowserTimeout:
            print(f"  click {click + 1} did not show {shown}, but {points(page, series='selected')}")
    page.set_default_timeout(harness.PATIENCE_MS)
    expect(page.locator(".st-key-status")).to_contain_text("Running")
    press(page, "Stop")
    return times


def large_gantt(page):
    """The seconds from a click to another schedule of ta71, which has 2,000 operations."""
    visit(page, "/?instance=ta71&method=moql&cycles=20&pace=0&run=1")
    expect(page.locator(".st-key-status")).to_contain_text("Finished")
    settle(page)
    traces(page, "gantt", "operations")
    page.wait_for_timeout(3_000)
    chart(page, "front").hover()
    other = next(point for point in points(page) if point not in points(page, series="selected"))
    aim(page, other)
    page.mouse.down()
    began = perf_counter()
    page.mouse.up()
    wait_for_gantt(page, other)
    return perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clicks", type=int, default=20)
    parser.add_argument("--runs", type=int, default=5, choices=range(1, 11), metavar="1-10")
    parser.add_argument("--warm", action="store_true", help="keep the usual kernel cache, and skip the first start")
    options = parser.parse_args()
    expect.set_options(timeout=harness.PATIENCE_MS)
    with tempfile.TemporaryDirectory() as folder, harness.chromium() as browser:
        cache = {} if options.warm else {"XDG_CACHE_HOME": str(Path(folder) / "empty-cache")}
        began = perf_counter()
        with harness.dashboard(folder, shared=False, **cache) as address:
            page = harness.new_page(browser, base_url=address)
            visit(page, "/")
            opened = perf_counter() - began
            timed_run(page)
            start = "Start with a warm cache" if options.warm else "First ever start"
            print(f"{start}: page after {opened:.1f} s, first point after {perf_counter() - began:.1f} s")
            expect(page.locator(".st-key-status")).to_contain_text("Finished")
            print(f"  that run, at the pace Watch, ended after {perf_counter() - began:.1f} s")
            expect(page.locator("#moql-preparing")).to_have_count(0, timeout=300_000)

            times = first_points(page, options.runs)
            print(f"Run to first point: median {statistics.median(times):.2f} s, worst {max(times):.2f} s")
            for what, times in zip(("band", "verdict"), bands(page, options.runs), strict=True):
                print(f"A run's end to its {what}: median {statistics.median(times):.2f} s, worst {max(times):.2f} s")
            times = live_clicks(page, options.clicks)
            print(f"Clicks during a run: {len(times)} of {options.clicks} right")
            print(f"  from release to Gantt chart: median {statistics.median(times):.3f} s, worst {max(times):.3f} s")
            print(f"Click to a Gantt chart of 2,000 operations: {large_gantt(page):.2f} s")


if __name__ == "__main__":
    main()
