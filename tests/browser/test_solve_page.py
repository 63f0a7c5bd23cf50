import csv
import io
import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

import moql_core as moql
from moql_core.analysis.explain.lateness import lateness
from moql_core.formats.benchmark import bundled
from moql_core.methods.baselines import rule_schedules

from .driving.actions import (
    DAY_LONG,
    aim,
    bars,
    chart,
    choose,
    click_point,
    drag_zoom,
    go_to,
    new_key,
    pixel,
    points,
    press,
    ranges,
    settle,
    traces,
    upload,
    visit,
    wait_for_gantt,
    wait_for_points,
)

ENDLESS = f"/?instance=la03&method=moql&{DAY_LONG}"


def query(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def status(page):
    return page.locator(".st-key-status")


def download(page, label):
    with page.expect_download() as started:
        press(page, label)
    return list(csv.DictReader(io.StringIO(started.value.path().read_text("utf-8-sig"))))


def test_from_an_upload_to_a_schedule_and_a_comparison(page):
    visit(page, "/")
    upload(page, "monday.dat", bundled.path_of("la02").read_bytes())
    expect(page.get_by_role("heading", level=1)).to_have_text("la02")

    expect(page).to_have_url(re.compile("method=moql&"))
    settle(page)
    for label, key, shown in (
        ("Learning rate α", "ArrowRight", "alpha=0.11&"),
        ("Discount γ", "ArrowLeft", "gamma=0.79&"),
        ("Exploration ε", "ArrowRight", "epsilon=0.21&"),
        ("Cycles", "ArrowLeft", "cycles=2000&"),
    ):
        page.get_by_role("slider", name=label).press(key)
        expect(page).to_have_url(re.compile(shown))
        settle(page)
    page.get_by_text("Slow", exact=True).click()
    expect(page).to_have_url(re.compile("pace=20"))
    press(page, "Run")
    points(page)
    page.get_by_text("Full speed").click()
    expect(status(page)).to_contain_text("Finished")

    # Neither the page nor a change of pace may change the result.
    run = moql.solve(moql.read("la02"), "moql", cycles=2000, alpha=0.11, gamma=0.79, epsilon=0.21)
    wait_for_gantt(page, run.front.balanced().point)
    assert points(page) == list(run.front.points)
    for key in ("front", "gantt"):
        box = chart(page, key).bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] <= 720

    last = run.front[-1]
    click_point(page, last.point)
    wait_for_gantt(page, last.point)
    assert bars(page) == [(op.job, op.step, op.machine, op.start, op.end - op.start) for op in last.operations]
    press(page, "Export")
    assert [int(row["start"]) for row in download(page, "Schedule as CSV")] == [op.start for op in last.operations]
    assert [int(row["makespan"]) for row in download(page, "Front as CSV")] == [each.makespan for each in run.front]
    page.keyboard.press("Escape")

    go_to(page, "Compare")
    stored = bundled.stored_front("la02")
    assert points(page, series="stored") == list(stored.points)
    expect(page.get_by_role("row", name="MRPI, makespan")).to_contain_text(f"{run.front[0].makespan / 655 - 1:.2%}")
    expect(page.get_by_role("row", name="Budget")).to_contain_text("4,000 schedules")
    click_point(page, stored.points[0])
    wait_for_gantt(page, stored.points[0])

    page.get_by_text("As a table").click()
    page.get_by_role("grid").press("End")
    wait_for_gantt(page, stored.points[-1])

    text = b"makespan,mean flow time\n655,400\n"
    page.locator("input[type=file]").set_input_files({"name": "<b>paper.csv", "mimeType": "text/csv", "buffer": text})
    expect(page.get_by_role("columnheader", name="<b>paper.csv")).to_be_visible()
    expect(page.get_by_role("row", name="NFCR")).to_contain_text("1.00 1 of 1")


def test_a_live_run_keeps_clicks_and_zoom_and_survives_a_reload(page):
    visit(page, f"{ENDLESS}&run=1")
    points(page)
    stored = bundled.stored_front("la03").points
    for point in (stored[0], stored[-1]):
        click_point(page, point)
        wait_for_gantt(page, point)
    expect(page.locator(".st-key-schedule-bar")).to_contain_text("PASA (our reconstruction)")

    whole, inner = ranges(page), stored[len(stored) // 2]
    drag_zoom(page, inner)
    zoomed = ranges(page)
    assert zoomed[1] - zoomed[0] < (whole[1] - whole[0]) / 2
    page.mouse.dblclick(*pixel(page, inner))  # On a point, it picks and does not reset the zoom.
    wait_for_gantt(page, inner)
    expect(status(page)).not_to_have_text(status(page).text_content())
    press(page, "Pause")
    expect(status(page)).to_contain_text("Paused")
    settle(page)
    expect(page.locator(":focus")).to_contain_text("Resume")
    assert ranges(page) == zoomed
    press(page, "Reset zoom")
    reset = ranges(page)
    assert reset[0] < stored[0][0] < stored[-1][0] < reset[1]

    press(page, "Resume")
    expect(status(page)).to_contain_text("Running")
    assert "run" not in query(page)
    page.reload()
    expect(status(page)).to_contain_text("Running")
    wait_for_gantt(page, inner)
    press(page, "Stop")
    expect(status(page)).to_contain_text("Stopped")
    assert points(page)


def test_a_dominated_choice_stays_and_the_table_and_replay_work_by_keyboard(page):
    shop = moql.read("la03")
    for seed in range(1, 50):
        start, first, second = (moql.solve(shop, "moql", cycles=cycles, seed=seed).front for cycles in (1, 2, 4))
        if gone := set(first.points) - set(second.points):
            break
    beaten = min(gone)
    visit(page, f"/?instance=la03&method=moql&cycles=2&seed={seed}&pace=0&run=1")
    expect(status(page)).to_contain_text("Finished")
    wait_for_gantt(page, first.balanced().point)
    click_point(page, beaten)
    expect(page.locator(".st-key-schedule-bar")).not_to_contain_text("balanced")
    press(page, "More cycles")
    expect(page.locator(".st-key-schedule-bar")).to_contain_text("Now dominated")
    expect(status(page)).to_contain_text(re.compile("Finished 4 cycles"))
    wait_for_gantt(page, beaten)
    assert query(page)["cycles"] == "4"

    page.get_by_role("tab", name="Table").click()
    page.get_by_role("grid").press("Home")
    wait_for_gantt(page, second.points[0])
    page.get_by_role("grid").press("End")
    wait_for_gantt(page, bundled.stored_front("la03").points[-1])

    page.get_by_role("slider", name="Replay").press("Home")
    wait_for_points(page, start.points)


def test_a_point_that_has_just_left_the_chart_still_takes_a_click(page):
    start, end = (moql.solve(moql.read("la03"), "moql", cycles=cycles).front for cycles in (1, 300))
    arrived = next(point for point in end.points if point not in start.points and point != end.balanced().point)
    visit(page, "/?instance=la03&method=moql&cycles=300&pace=0&run=1")
    expect(status(page)).to_contain_text("Finished")
    wait_for_points(page, end.points)
    page.evaluate("() => { const now = performance.now(); performance.now = () => now; }")
    aim(page, arrived)
    page.get_by_role("slider", name="Replay").press("Home")
    wait_for_points(page, start.points)
    click_point(page, arrived)
    wait_for_gantt(page, arrived)


def test_a_bad_address_or_file_loses_nothing_and_a_file_of_several_asks_which(page):
    visit(page, f"/?instance={bundled.path_of('ft06')}&method=moql&alpha=7&seed=**x**&cycles=3&pace=0&run=1")
    notice = page.get_by_test_id("stAlert").filter(has_text="address")
    expect(notice).to_contain_text("instance must be the name of a bundled instance")
    expect(notice).to_contain_text("not “**x**”")
    expect(status(page)).to_contain_text("Finished")
    expect(page.get_by_role("heading", level=1)).to_have_text("la03")
    assert query(page).items() >= {"instance": "la03", "alpha": "0.1", "seed": "1", "cycles": "3"}.items()
    assert new_key(page) not in page.url
    assert all(cookie["value"] not in page.url for cookie in page.context.cookies())

    limit = page.get_by_role("textbox", name="Time limit")
    limit.fill("86400")
    assert limit.evaluate("(box) => box.scrollWidth <= box.clientWidth")
    page.get_by_role("textbox", name="Seed").fill("-3")
    press(page, "Run")  # Without Enter.
    expect(page.locator(".st-key-notices")).to_contain_text("Nothing was started: the seed must be")

    press(page, "Upload")
    page.get_by_label("Or paste it here").fill("2 2\n0 1 1 x\n1 2 0 3")
    press(page, "Read the text")
    expect(page.get_by_role("dialog")).to_contain_text("line 2: duration 'x' is not a number")
    expect(status(page)).to_contain_text("3 cycles")

    page.get_by_label("Or paste it here").fill("instance one\n1 2\n0 1 1 2\n\ninstance two\n2 2\n0 1 1 5\n1 2 0 3\n")
    press(page, "Read the text")
    choose(page, "Instance in the file", "two")
    expect(page.locator(".moql-heading")).to_contain_text("2 jobs, 2 machines")
    choose(page, "Instance", "la03")
    expect(status(page)).to_contain_text("3 cycles")


def test_a_planners_shop_shows_dates_lateness_and_baselines_and_can_be_set_against_pasa(page):
    schedule = rule_schedules(moql.read("example-shop"))["SPT"]
    visit(page, "/?instance=example-shop&method=rules&run=1")
    expect(status(page)).to_contain_text("Finished")
    row = page.get_by_role("row", name=re.compile("^SPT"))
    late = lateness(schedule).late_orders
    expect(row.locator("td").nth(4)).to_have_text(str(late))
    assert (schedule.makespan, schedule.flow_time) in points(page, series="rule")
    row.click()
    expect(page.locator(".st-key-schedule-bar")).to_contain_text(re.compile(f"SPT.*Late orders {late} ", re.S))
    expect(chart(page, "gantt").locator(".xtick").last).to_contain_text("Mar")
    expect(chart(page, "gantt").locator(".shapelayer path").first).to_be_attached()
    expect(page.get_by_role("link", name="Open in Plan")).to_be_visible()

    go_to(page, "Compare")
    press(page, "Run PASA (our reconstruction), 1 s")
    expect(page.get_by_role("columnheader", name="PASA (our reconstruction)")).to_be_visible()
    expect(page.get_by_role("row", name="MRPI, makespan")).to_contain_text("best among the fronts compared")


def test_a_second_run_keeps_the_axes_and_the_first_front_which_can_be_clicked(page):
    visit(page, "/?instance=la03&cycles=300&pace=0&run=1")
    traces(page, "front", "band")
    first, axes = points(page), ranges(page)
    page.get_by_role("textbox", name="Seed").fill("2")
    press(page, "Run")
    expect(page.locator(".st-key-findings")).to_contain_text("the difference is luck")
    second = moql.solve(moql.read("la03"), "moql", cycles=300, seed=2).front.points
    wait_for_points(page, second)
    expect(chart(page, "front").locator(".legend2")).to_contain_text("seed 1")
    assert ranges(page) == axes
    point = next(point for point in first if point not in second)
    click_point(page, point)
    wait_for_gantt(page, point)
    expect(page.locator(".st-key-schedule-bar")).to_contain_text("Earlier: MOQL as published")
    box = chart(page, "gantt").bounding_box()
    assert box["y"] + box["height"] <= 720
