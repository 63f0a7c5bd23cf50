"""On a busy machine, the server's answers can arrive after the user has moved on. They must undo nothing."""

import re
import time

import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from .driving.actions import DAY_LONG, add_script, chart, go_to, new_key, press, settle, visit
from .driving.harness import PATIENCE_MS


def setting(page, name):
    return page.locator(f"[class*=st-key-setting-{name}] input")


@pytest.fixture
def solve(page):
    add_script(page, "slow_answers.js")
    visit(page, "/?instance=ft06&method=moql&seed=7")
    new_key(page)
    return page


def test_a_late_drawing_does_not_put_a_tab_back(page):
    add_script(page, "slow_answers.js")
    visit(page, "/?instance=ft06&method=rules")
    press(page, "Run")
    chart(page, "gantt").wait_for()
    go_to(page, "Plan")
    first, second = page.get_by_role("tab").first, page.get_by_role("tab").nth(1)
    first.wait_for()
    settle(page)
    page.evaluate("window.held = []")
    second.click()
    wait_until_held(page, ForwardMsg.FINISHED_SUCCESSFULLY)
    page.evaluate("window.late = held.splice(0), null")
    first.click()
    page.evaluate("late.forEach((handle) => handle())")
    page.wait_for_timeout(500)
    assert first.get_attribute("aria-selected") == "true"


def test_a_late_drawing_does_not_put_a_control_back(solve):
    setting(solve, "seed").fill("6")
    solve.keyboard.press("Enter")
    expect(solve).to_have_url(re.compile("seed=6"))
    settle(solve)
    # A click on a link reports no controls, so its answer gives each one its value.
    solve.evaluate("window.held = []")
    solve.locator(".st-key-navigation").get_by_role("link", name="Solve").click()
    wait_until_held(solve, ForwardMsg.FINISHED_SUCCESSFULLY)
    solve.evaluate("window.late = held.splice(0), null")
    setting(solve, "seed").fill("8")
    solve.keyboard.press("Enter")
    wait_until_held(solve, ForwardMsg.FINISHED_SUCCESSFULLY)
    solve.evaluate("late.forEach((handle) => handle())")
    solve.wait_for_timeout(500)  # Nothing shows that a drawing which changes nothing has been taken in.
    assert setting(solve, "seed").input_value() == "8"
    solve.evaluate("deliver()")
    expect(solve).to_have_url(re.compile("seed=8"))
    setting(solve, "seconds").fill("3")
    solve.keyboard.press("Enter")
    expect(solve).to_have_url(re.compile("seconds=3"))
    assert "seed=8" in solve.url
    assert setting(solve, "seed").input_value() == "8"


def test_a_change_is_sent_even_if_no_timer_runs_before_a_reload(solve):
    solve.evaluate("window.setTimeout = () => 0, null")
    setting(solve, "seed").fill("8")
    solve.keyboard.press("Enter")
    solve.reload()
    expect(solve).to_have_url(re.compile("seed=8"))


def test_a_reload_that_an_answer_overtakes_is_not_taken_for_a_link_but_back_is(solve):
    before = solve.url
    setting(solve, "seed").fill("8")
    solve.keyboard.press("Enter")
    expect(solve).to_have_url(re.compile("seed=8"))
    after = solve.url
    # The reload asks for the older address, and the page shows the newer one just before it goes.
    solve.evaluate("(before) => history.replaceState({}, '', before)", before)
    solve.evaluate("(after) => { onbeforeunload = () => history.pushState({}, '', after) }", after)
    with solve.expect_request(before):
        solve.reload()
    settle(solve)
    expect(setting(solve, "seed")).to_have_value(re.compile("[78]"))
    assert setting(solve, "seed").input_value() == "8"

    expect(solve).to_have_url(after)
    setting(solve, "seed").fill("9")
    solve.keyboard.press("Enter")
    expect(solve).to_have_url(re.compile("seed=9"))
    go_to(solve, "Runs")
    while solve.url != after:
        solve.go_back()
        settle(solve)
    # The box is replaced, and both are there for a moment.
    expect(setting(solve, "seed").first).to_have_value("8")
    expect(setting(solve, "seed")).to_have_count(1)


def follow(page, name):
    page.locator(".st-key-navigation").get_by_role("link", name=name, exact=True).click()


def wait_until_held(page, ending):
    """Until the end of a drawing is among the answers that are held back."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while True:
        answers = (ForwardMsg.FromString(bytes(each)) for each in page.evaluate("shortHeld()"))
        if any(each.HasField("script_finished") and each.script_finished == ending for each in answers):
            return
        assert time.monotonic() < deadline
        page.wait_for_timeout(100)


def overtake(page, first, second):
    """The answer to a click on the first link arrives only after a click on the second, whose answer is held."""
    page.evaluate("window.held = []")
    follow(page, first)
    wait_until_held(page, ForwardMsg.FINISHED_SUCCESSFULLY)
    page.evaluate("window.late = held.splice(0), null")
    follow(page, second)
    wait_until_held(page, ForwardMsg.FINISHED_SUCCESSFULLY)
    page.evaluate("late.forEach((handle) => handle())")


def test_a_poll_that_arrives_with_its_page_does_not_empty_it(page):
    add_script(page, "slow_answers.js")
    visit(page, f"/?instance=ft06&method=moql&{DAY_LONG}&run=1")
    go_to(page, "Study")
    overtake(page, "Study", "Learn")
    page.evaluate("window.late = held.splice(0), null")
    wait_until_held(page, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)
    page.evaluate("held.unshift(...late), deliver()")
    expect(page.locator(".st-key-this-page")).to_contain_text("Learn")


def test_a_late_answer_does_not_make_the_browser_forget_a_chart_that_the_next_one_names(solve):
    chart(solve, "front").wait_for()
    # Streamlit forgets a message with the second drawing that lacks it.
    go_to(solve, "Runs")
    overtake(solve, "Runs", "Solve")
    solve.evaluate("deliver()")
    expect(solve.locator(".st-key-this-page")).to_contain_text("Solve")
    expect(chart(solve, "front")).to_be_visible()


def test_a_box_that_moves_keeps_its_value_although_the_browser_has_forgotten_it(page):
    add_script(page, "slow_answers.js")
    visit(page, "/?instance=ft06&method=moql-plus")
    setting(page, "seconds").fill("2")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("seconds=2"))
    settle(page)
    page.evaluate("window.held = []")
    page.get_by_role("radio", name="MOQL as published").click()
    wait_until_held(page, ForwardMsg.FINISHED_SUCCESSFULLY)
    # Streamlit does this if it tidies up after one drawing while the next has taken the box's old place.
    page.evaluate(
        """() => {
          const { widgetMgr: widgets } = moqlApp;
          const ids = widgets.widgetStates.createWidgetStatesMsg().widgets.map(({ id }) => id);
          widgets.removeInactive(new Set(ids.filter((id) => !id.includes("setting-seconds"))));
          deliver();
        }"""
    )
    expect(page).to_have_url(re.compile("method=moql&"))
    settle(page)
    page.get_by_role("radio", name="Slow").click()
    expect(page).to_have_url(re.compile("pace=20"))
    assert "seconds=2" in page.url
