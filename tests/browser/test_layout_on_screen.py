"""Nothing covers or clips anything else, on a projector and on a phone, where a finger scrolls the page."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from moql_core.ui.views.frame import LATER_PAGES, PAGES

from .driving import harness
from .driving.actions import chart, go_to, pixel, points, ranges, settle, visit, wait_for_gantt

PHONE = {"viewport": {"width": 390, "height": 720}, "has_touch": True, "is_mobile": True}
SHORT_RUN = "/?instance=la03&method=moql&cycles=300&pace=0&run=1"


@pytest.fixture
def phone(browser, server):
    page = harness.new_page(browser, base_url=server, **PHONE)
    yield page
    page.context.close()


def boxes(locator):
    return locator.evaluate_all("(all) => all.map((one) => one.getBoundingClientRect().toJSON())")


def overlap(one, other):
    across = min(one["right"], other["right"]) - max(one["left"], other["left"])
    return across > 1 and min(one["bottom"], other["bottom"]) - max(one["top"], other["top"]) > 1


def finish_a_run(page):
    visit(page, SHORT_RUN)
    expect(page.locator(".st-key-status")).to_contain_text("Finished")
    settle(page)
    return points(page)


def close_sidebar(page):
    if page.locator('[data-testid="stSidebar"][aria-expanded="true"]').count():
        page.get_by_test_id("stSidebarCollapseButton").get_by_role("button").tap()
        page.locator('[data-testid="stSidebar"][aria-expanded="false"]').wait_for(state="attached")


def swipe(page, x, y, across, down):
    """With the browser's own touch input, so that it scrolls or does not as on a phone."""
    session = page.context.new_cdp_session(page)
    for step in range(9):
        finger = {"x": x + across * step / 8, "y": y + down * step / 8}
        session.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": [finger]}
        )
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_on_a_phone_a_tap_picks_a_chosen_tool_zooms_and_a_swipe_scrolls(phone):
    front = finish_a_run(phone)
    close_sidebar(phone)
    chart(phone, "front").click(trial=True)
    phone.touchscreen.tap(*pixel(phone, front[0]))
    wait_for_gantt(phone, front[0])

    chart(phone, "front").locator('.modebar-btn[data-val="zoom"]').tap()
    swipe(phone, *pixel(phone, front[0]), -60, 50)
    phone.locator(".st-key-front").get_by_role("button", name="Reset zoom").wait_for()

    zoomed, (plot,) = ranges(phone), boxes(chart(phone, "front").locator(".nsewdrag"))
    swipe(phone, plot["left"] + 60, plot["bottom"] - 10, 0, -120)
    phone.wait_for_function("document.querySelector('[data-testid=stMain]').scrollTop > 50")
    assert ranges(phone) == zoomed


def test_on_a_phone_every_page_fits_and_its_navigation_is_clear(phone):
    finish_a_run(phone)
    expect(phone.locator(".st-key-navigation a")).to_have_count(len(PAGES) - len(set(LATER_PAGES) & set(PAGES)))
    visit(phone, "/?instance=example-shop")
    for name in PAGES:
        close_sidebar(phone)
        go_to(phone, name)
        expect(phone.locator(".st-key-navigation a")).to_have_count(len(PAGES))
        parts = boxes(phone.locator('.st-key-navigation a, .moql-name, [data-testid="stHeader"] button'))
        parts += boxes(phone.locator(".st-key-top-bar button"))
        assert not [pair for pair in combinations(parts, 2) if overlap(*pair)], name
        assert all(part["left"] >= 0 and part["right"] <= 390 for part in parts), name
        assert phone.get_by_test_id("stMain").evaluate("(main) => main.scrollWidth - main.clientWidth") == 0, name
    go_to(phone, "Runs")
    expect(phone.locator(".moql-run b")).to_be_visible()
    parts = boxes(phone.locator(".moql-run > *, .st-key-runs button"))
    assert not [pair for pair in combinations(parts, 2) if overlap(*pair)]


def test_the_dates_of_a_shops_gantt_chart_fit_a_projector(page):
    visit(page, "/?instance=example-shop&method=moql-plus&cycles=2&pace=0&run=1")
    expect(page.locator(".st-key-status")).to_contain_text("Finished")
    settle(page)
    dates = chart(page, "gantt").locator(".xtick")
    expect(dates.last).to_be_in_viewport(ratio=1)


def test_the_legend_of_five_fronts_lies_above_a_plot_that_keeps_its_size(page):
    finish_a_run(page)
    go_to(page, "Compare")
    for count in (3, 4, 5):
        front = f"makespan,flow time\n{700 + 20 * count},4900\n900,{4800 - count}\n".encode()
        file = {"name": f"a colleague's front number {count}.csv", "mimeType": "text/csv", "buffer": front}
        page.locator("input[type=file]").set_input_files(file)
        expect(chart(page, "front").locator(".legendtext")).to_have_count(count)
        settle(page)
    page.wait_for_function(
        """() => {
          const box = (part) => document.querySelector(`.st-key-front ${part}`).getBoundingClientRect();
          return box(".legend .bg").bottom <= box(".nsewdrag").top + 1 && box(".nsewdrag").height > 160;
        }"""
    )
