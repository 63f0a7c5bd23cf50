"""The Runs page, and two browsers on one shared server."""

import gzip
import hashlib
import json
from dataclasses import replace

from playwright.sync_api import expect

from moql_core.formats.benchmark import bundled
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.methods.solver import solve
from moql_core.runs.status import Status, Summary
from moql_core.runs.storage.database import FILE_NAME
from moql_core.runs.storage.store import LOCAL_OWNER, Store

from .driving import harness
from .driving.actions import DAY_LONG, click_point, go_to, new_key, points, press, visit, wait_for_gantt

NAME = "<b>Mon</b> [a](b) $x$"


def rows(page):
    return page.locator('[class*="st-key-run_"]')


def act(page, row, label):
    row.get_by_role("button", name="More").click()
    page.get_by_test_id("stPopoverBody").get_by_role("button", name=label).click()


def test_a_run_is_saved_named_downloaded_deleted_uploaded_reopened_and_compared(page):
    expected = solve(bundled.load("la03"), "random", cycles=300, seed=2).front.points
    visit(page, "/?instance=la03&method=random&cycles=300&seed=2&pace=0&run=1")
    expect(page.locator(".st-key-status")).to_contain_text("Finished")
    page.wait_for_function("() => document.querySelector('.st-key-gantt .js-plotly-plot')")
    click_point(page, expected[0])
    wait_for_gantt(page, expected[0])
    go_to(page, "Runs")
    expect(rows(page)).to_contain_text([f"{expected[-1][1]:,}"])

    rows(page).get_by_role("button", name="More").click()
    page.get_by_role("textbox", name="Name").fill(NAME)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    expect(rows(page).locator("b")).to_have_text(NAME)
    assert download.value.suggested_filename == "b-Mon-b-a-b-x.moql"
    data = download.value.path().read_bytes()
    run, name, chosen = load_run(data)
    assert (run.front.points, name, chosen) == (expected, NAME, expected[0])

    page.get_by_test_id("stPopoverBody").get_by_role("button", name="Delete").click()
    press(page, "Delete 1 run")
    expect(page.get_by_text("No runs yet")).to_be_visible()

    content = json.loads(gzip.decompress(data))
    newer = json.dumps({**content, "format": 99}).encode()
    content["front"][0]["starts"][1] = 0
    rival = dump_run(solve(run.instance, "rules"), "rival")
    files = {"newer": newer, "forged": json.dumps(content).encode(), "rival": rival, "good": data}
    press(page, "Upload")
    page.locator("input[type=file]").set_input_files(
        [
            {"name": f"{name}.moql", "mimeType": "application/octet-stream", "buffer": data}
            for name, data in files.items()
        ]
    )
    expect(rows(page)).to_have_count(2)
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text(["newer version", "schedule 1, job"])
    page.keyboard.press("Escape")

    rows(page).filter(has_text=NAME).get_by_role("button", name="Open").click()
    wait_for_gantt(page, expected[0])
    assert points(page) == list(expected)
    go_to(page, "Runs")
    for number, row in enumerate(rows(page).all(), 1):
        row.get_by_test_id("stCheckbox").locator("label").click()
        expect(page.get_by_role("button", name=f"Compare {number}")).to_be_enabled()
    press(page, "Compare 2")
    expect(page.locator(".st-key-this-page")).to_contain_text("Compare")
    expect(page.get_by_text("rival").locator("visible=true").first).to_be_visible()


def test_two_browsers_on_one_link_never_share_a_run(page, browser, server, server_folder):
    visit(page, f"/?instance=ft06&method=random&seed=7&{DAY_LONG}&run=1")
    expect(page.locator(".st-key-status")).to_contain_text("Running")
    link, key = page.url, new_key(page)
    assert key not in link

    other = harness.new_page(browser, base_url=server)
    other.context.add_cookies([{"name": "moql_key", "value": LOCAL_OWNER, "url": server}])
    store, own = Store(server_folder / "data"), solve(bundled.load("ft06"), "rules")
    store.put(LOCAL_OWNER, Summary.new(own, Status.FINISHED), own)
    visit(other, link)
    go_to(other, "Runs")
    expect(other.get_by_text("No runs yet")).to_be_visible()
    cookies = {new_key(other), *(cookie["value"] for cookie in other.context.cookies())}
    assert cookies.isdisjoint({key, LOCAL_OWNER})
    other.context.close()

    visit(page, "/Runs")  # A new session: only the cookie says whose it is.
    expect(rows(page)).to_contain_text(["Running"])
    act(page, rows(page), "Stop")
    expect(rows(page)).to_contain_text(["Stopped"])
    assert [row.seed for row in store.summaries(hashlib.sha256(key.encode()).hexdigest())] == [7]
    assert key.encode() not in store.database.path.read_bytes()


def test_an_interrupted_run_goes_on_and_a_damaged_store_is_told(page, server, server_folder):
    key, shop = "k" * 43, bundled.load("la03")
    page.context.add_cookies([{"name": "moql_key", "value": key, "url": server}])
    whole, cut_off = (solve(shop, "random", cycles=cycles) for cycles in (400, 10))
    cut_off = replace(cut_off, settings=whole.settings)
    store = Store(server_folder / "data")
    store.put(hashlib.sha256(key.encode()).hexdigest(), Summary.new(cut_off, Status.RUNNING), cut_off)
    visit(page, "/Runs")
    expect(rows(page)).to_contain_text(["Interrupted"])
    act(page, rows(page), "Go on")
    expect(page.locator(".st-key-status")).to_contain_text("Finished")
    wait_for_gantt(page, whole.front.balanced().point)

    path = server_folder / "data" / FILE_NAME
    kept = path.rename(path.with_name("kept"))
    try:
        path.write_text("damaged " * 100)
        press(page, "Run")
        expect(page.get_by_text("Runs are not being saved")).to_be_visible()
        expect(page.locator(".st-key-status")).to_contain_text("Finished")
        assert path.read_text() == "damaged " * 100
    finally:
        kept.replace(path)
