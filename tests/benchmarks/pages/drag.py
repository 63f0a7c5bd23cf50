"""How long a drag takes on Plan's Adjust tab, from letting go of a bar until the retimed plan is on screen.

python -m tests.benchmarks.pages.drag [--operations 2000] [--drags 20] [--screenshot FILE]
"""

import argparse
import random
import tempfile
from dataclasses import replace
from datetime import datetime
from statistics import median, quantiles

from moql_core.formats.tables.export.writer import shop_workbook
from moql_core.model.shop.instance import Changeover, Instance, Job, Machine, Mode, Need, Operation, Resource
from moql_core.model.time.calendar import Calendar, Shift
from tests.browser.driving import harness
from tests.browser.driving.actions import go_to, press, settle, visit
from tests.browser.driving.editor_actions import answered, carry, drawn, open_editor

TARGET_MS = 200
HOUR, MACHINES, STEPS = 3_600, 20, 10
# Timed inside the page, so that Playwright's own round trips do not count. It ends with the frame that shows the plan.
WATCH = """() => {
  const editor = document.querySelector(".moql-editor"), revision = editor.dataset.revision;
  window.dragTime = new Promise((resolve) => {
    addEventListener("pointerup", ({ timeStamp }) => {
      const end = () => resolve(editor.dataset.revision === revision ? null : performance.now() - timeStamp);
      const check = () => (editor.ariaBusy === "false" ? setTimeout(end) : requestAnimationFrame(check));
      requestAnimationFrame(check);
    }, { once: true, capture: true });
  });
}"""


def plain_shop(operations):
    rng = random.Random(1)

    def route():
        return tuple(Operation((Mode(m, rng.randint(1, 99)),)) for m in rng.sample(range(MACHINES), STEPS))

    jobs = tuple(Job(f"J{number + 1}", route()) for number in range(operations // STEPS))
    return Instance("plain", jobs, tuple(Machine(f"M{number + 1}") for number in range(MACHINES)))


def shop_with_rules(operations):
    """Two shifts, due dates, alternatives, changeovers and operators."""
    rng, plain = random.Random(2), plain_shop(operations)

    def step(operation, family):
        machine, minutes, *_ = operation.modes[0]
        options = tuple(Mode(m, 120 * minutes) for m in {machine, machine ^ rng.randrange(2)})
        return Operation(options, family=family).needing((Need(0),) if machine < 6 else ())

    def job(own):
        family = rng.choice("ABCD")
        return Job(own.name, tuple(step(each, family) for each in own.operations), due=HOUR * rng.randint(60, 240))

    return replace(
        plain,
        name="rules",
        jobs=tuple(map(job, plain.jobs)),
        scale=HOUR,
        unit="h",
        calendar=Calendar(datetime(2027, 3, 1, 6), tuple(Shift(day, 6 * HOUR, 22 * HOUR) for day in range(5))),
        resources=(Resource("Operator", 5),),
        changeovers=(Changeover(None, "", "", HOUR // 4),),
    )


def open_plan(page, shop):
    visit(page, "/Shop")
    file = {"name": f"{shop.name}.xlsx", "mimeType": "application/octet-stream", "buffer": shop_workbook(shop)}
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Solve this shop").wait_for()
    go_to(page, "Plan")
    press(page, "Plan this shop")
    page.locator(".st-key-plan-headline").wait_for()
    page.get_by_test_id("stProgress").wait_for(state="detached")
    settle(page)
    open_editor(page)


def drag_times(page, drags):
    """Each drag takes an early bar five places on, so that most of the plan gets new times."""
    rng, times = random.Random(3), []
    while len(times) < drags:
        rows, row = drawn(page, "rows"), rng.randrange(MACHINES)
        position = rng.randrange(len(rows[row]) // 4)
        carry(page, rows[row][position], drawn(page, "end")[rows[row][position + 5]], row)
        page.evaluate(WATCH)
        page.mouse.up()
        times += filter(None, [page.evaluate("window.dragTime")])
        answered(page)
        settle(page)
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=2_000, help="400 or more")
    parser.add_argument("--drags", type=int, default=20, help="timed on each shop, 2 or more")
    parser.add_argument("--screenshot", help="where to save a picture of the last chart")
    given = parser.parse_args()
    print(f"{'shop':8}{'operations':>11}{'median':>10}{'p95':>10}{'p95 / target':>14}")
    with tempfile.TemporaryDirectory() as folder, harness.dashboard(folder) as address, harness.chromium() as browser:
        for shop in (plain_shop(given.operations), shop_with_rules(given.operations)):
            page = harness.new_page(browser, base_url=address)
            open_plan(page, shop)
            times = drag_times(page, given.drags)
            slow = quantiles(times, n=20, method="inclusive")[-1]
            print(
                f"{shop.name:8}{len(shop.operations):11,}{median(times):7.0f} ms{slow:7.0f} ms{slow / TARGET_MS:14.2f}"
            )
            if given.screenshot:
                page.screenshot(path=given.screenshot)
            page.context.close()


if __name__ == "__main__":
    main()
