"""The Study page, from the controls to the downloads."""

import csv
import io
from pathlib import Path

from playwright.sync_api import expect

from moql_core import read, solve

from .driving.actions import chart, points, press, run_to_end, settle, traces, visit

SWEEP = """name = "<b>Two</b> [rates](x)"
instances = ["ft06"]
methods = ["moql"]
seeds = 3
schedules = 400

[parameters.moql]
alpha = [0.1, 0.9]
epsilon = [0.05, 0.5]
"""
DUE_DATES = """instances = ["example-shop"]
methods = ["rules", "random"]
schedules = 10
objectives = ["tardiness", "makespan"]
limits = {late-orders = 0}
"""


def status(page):
    return page.locator(".st-key-study-status")


def upload(page, text):
    page.locator("input[type=file]").set_input_files({"name": "s.toml", "mimeType": "", "buffer": text.encode()})
    expect(page.get_by_role("textbox", name="Or write it here")).to_have_value(text)
    settle(page)


def fill(page, label, value):
    box = page.get_by_role("spinbutton", name=label)
    box.fill(value)
    box.press("Enter")


def downloaded(page, click):
    with page.expect_download() as download:
        click()
    return Path(download.value.path()).read_bytes()


def test_a_study_stops_and_resumes_after_a_reload(page):
    """Its runs would take far longer than the test, so it is sure to be running when Stop is pressed."""
    visit(page, "/Study?study=file")
    upload(page, 'instances = ["ft06"]\nmethods = ["moql"]\nseeds = 500\nseconds = 2')
    press(page, "Run")
    expect(page.get_by_role("rowheader", name="6×6")).to_be_visible()
    press(page, "Stop")
    expect(status(page)).to_contain_text("Stopped")
    so_far = status(page).inner_text()

    visit(page, "/Study")
    expect(status(page)).to_have_text(so_far)
    press(page, "Resume")
    expect(status(page)).to_contain_text("Running")
    press(page, "Stop")
    expect(status(page)).to_contain_text("Stopped")


def test_the_papers_experiment_gives_its_tests(page):
    visit(page, "/Study")
    fill(page, "Seeds", "1")
    expect(page.locator(".moql-heading")).to_contain_text("11 instances × 3 methods × 1 seed")
    fill(page, "Seconds a run", "0.05")
    expect(page.locator(".moql-heading")).to_contain_text("0.05 s a run")
    press(page, "Run")
    expect(status(page)).to_contain_text("Finished: 33 of 33 runs")
    expect(page.get_by_role("rowheader")).to_have_text(
        ["6×6 (1 instance)", "10×5 (5 instances)", "15×5 (5 instances)", "all (11 instances)"]
    )
    expect(page.get_by_role("row", name="MRPI flow time 0.285")).to_contain_text("of 11")

    press(page, "Export")
    table = downloaded(page, lambda: press(page, "Tests over instances as CSV")).decode("utf-8-sig")
    rows = [(row["Method"], row["Pairs"], row["Paper's p"]) for row in csv.DictReader(io.StringIO(table))]
    assert rows == [("moql", "11", p) for p in ("0.18", "0.285", "0.905", "")] + [("moql-plus", "11", "")] * 4


def test_run_again_asks_first_and_an_earlier_study_is_opened_from_the_list(page):
    heading, question = page.get_by_role("heading", level=1), page.locator(".st-key-study-question")
    visit(page, "/Study?study=file")
    for name, seeds in (("First", 2), ("Second", 1)):
        upload(page, f'name = "{name}"\ninstances = ["ft06"]\nmethods = ["moql"]\nseeds = {seeds}\nschedules = 50')
        press(page, "Run")
        expect(status(page)).to_contain_text(f"Finished: {seeds} of {seeds} runs")
    press(page, "Run again")
    expect(question).to_contain_text("drops its 1 finished run.")
    press(page, "Keep them")
    expect(question).to_have_count(0)

    page.get_by_text("Saved studies (2)").click()
    press(page, "Open")
    expect(heading).to_have_text("First")
    expect(status(page)).to_contain_text("Finished: 2 of 2 runs")
    press(page, "Export")
    expect(page.get_by_role("button", name="Tests over instances as CSV").locator("visible=true")).to_be_disabled()


def test_a_sweep_from_a_file_gives_charts_and_carries_a_setting_to_solve(page):
    visit(page, "/Study?study=file")
    upload(page, SWEEP.replace('"ft06"', f"'{Path(__file__).parents[1] / 'data/inputs/text/plain.txt'}'"))
    expect(page.get_by_role("alert").filter(has_text="cannot run yet")).to_contain_text("no bundled instance")
    upload(page, SWEEP)
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>Two</b> [rates](x)")
    press(page, "Run")
    expect(status(page)).to_contain_text("Finished: 12 of 12 runs")
    page.get_by_text("MRPI makespan").click()
    page.wait_for_function("document.querySelector('.st-key-study-heat-moql')?.textContent.includes('MRPI makespan')")
    runs = [solve(read("ft06"), "moql", schedules=400, seed=seed, alpha=0.9, epsilon=0.05) for seed in (1, 2, 3)]
    cell = traces(page, "study-heat-moql", "heat")[0]["z"][0][1]
    assert abs(cell - sum(100 * (run.front[0].makespan / 55 - 1) for run in runs) / 3) < 1e-9

    camera = chart(page, "study-spread").locator('.modebar-btn[data-title^="Download"]')
    assert downloaded(page, camera.click).startswith(b"\x89PNG")
    assert downloaded(page, chart(page, "study-spread").locator('[data-title="Save as SVG"]').click).startswith(b"<svg")

    page.get_by_role("tab", name="Attainment").click()
    assert len(traces(page, "study-attainment", "median")) == 4
    page.get_by_role("tab", name="Sweep").click()
    page.locator(".st-key-study-ranking").get_by_text("α 0.9, ε 0.05").click()
    press(page, "Open α 0.9, ε 0.05 in Solve")
    page.wait_for_url("**/*alpha=0.9*epsilon=0.05*cycles=200*")
    page.get_by_text("Full speed").click()
    run_to_end(page)
    assert tuple(points(page)) == runs[0].front.points


def test_a_study_of_other_objectives_with_a_limit(page):
    visit(page, "/Study?study=own")
    expect(page.get_by_text("Equal budget in")).to_be_visible()
    expect(page.get_by_text("First objective")).to_have_count(0)
    visit(page, "/Study?study=file")
    upload(page, DUE_DATES)
    press(page, "Run")
    expect(status(page)).to_contain_text("2 of 2 runs. Weighted tardiness and makespan, with late orders at most 0.")
    expect(page.get_by_role("columnheader", name="MRPI tardiness %")).to_be_visible()
    expect(page.get_by_text("1 run found no schedule that keeps the limits")).to_be_visible()
