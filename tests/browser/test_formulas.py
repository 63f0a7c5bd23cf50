"""A student changes the reward on Solve, and takes it to Learn and Study."""

from playwright.sync_api import expect

from moql_core import read, solve

from .driving.actions import go_to, points, press, run_to_end, settle, visit


def test_a_reward_goes_from_solve_to_learn_and_study(page):
    visit(page, "/?instance=ft06&method=moql&cycles=50&pace=0")
    press(page, "Change the rewards or state")
    page.get_by_role("textbox", name="Final reward").fill("average - objective")
    press(page, "Step through")  # Without Enter: the click alone must bring the formula along.
    expect(page.get_by_test_id("stMain")).to_contain_text("MOQL variant")
    settle(page)
    assert "final_reward=average+-+objective" in page.url
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()

    go_to(page, "Solve")
    run_to_end(page)
    own = solve(read("ft06"), "moql", cycles=50, final_reward="average - objective")
    assert tuple(points(page)) == own.front.points
    assert tuple(points(page, series="moql")) == solve(read("ft06"), "moql", cycles=50).front.points
    press(page, "Sweep")
    expect(page.get_by_role("textbox", name="Final reward, one a line")).to_have_value("average - objective")
