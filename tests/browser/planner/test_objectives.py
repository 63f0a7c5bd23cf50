"""One saw. A or B must be late: B C A has tardiness 3 and flow time 11, and B A C has 1 and 13."""

from playwright.sync_api import expect

from ..driving.actions import chart, click_point, go_to, press, visit, wait_for_points
from ..driving.shop_actions import upload

ORDERS = "job,machine,hours,due\nA,Saw,4,4\nB,Saw,1,4\nC,Saw,2,7\n"


def test_a_planner_picks_objectives_sets_a_limit_and_learns_what_is_in_the_way(page):
    visit(page, "/?method=random&cycles=100&pace=0")
    expect(page.locator(".st-key-objectives")).to_have_count(0)
    go_to(page, "Shop")
    upload(page, "orders.csv", ORDERS)
    go_to(page, "Solve")
    page.get_by_role("combobox", name="First objective").click()
    page.get_by_role("option", name="Tardiness").click()
    press(page, "Run")
    wait_for_points(page, [(1, 13), (3, 11)])
    expect(chart(page, "front")).to_contain_text("Weighted tardiness (h)")
    click_point(page, (3, 11))
    expect(page.locator(".st-key-schedule-bar")).to_contain_text("Weighted tardiness 3 h · Total flow time 11 h")
    expect(page.locator(".st-key-schedule-bar")).to_contain_text("Makespan 7 h · Late orders 1")

    press(page, "Limits")
    page.get_by_role("spinbutton", name="Late orders at most").fill("0")
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-limits")).to_contain_text("late orders ≤ 0")
    press(page, "Run")
    expect(page.locator(".st-key-shortfall")).to_contain_text("No plan was found that keeps the limits")
    page.reload()
    expect(page.locator(".st-key-limits")).to_contain_text("late orders ≤ 0")
    expect(page.locator(".st-key-shortfall")).to_contain_text("In the way:")

    go_to(page, "Plan")
    notice = page.locator(".st-key-plan-limits")
    expect(notice).to_contain_text("This plan breaks the limit on late orders: 1, where at most 0 is allowed.")
    notice.get_by_text("See the orders in the way").click()
    expect(notice).to_contain_text("h late; it waits longest for Saw, at step 1.")
