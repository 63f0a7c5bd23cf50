"""The Learn page, and every link of the lesson in the manual."""

import re

from playwright.sync_api import expect

from moql_core.formats.benchmark import bundled
from moql_core.teaching import learning

from .driving.actions import bars, chart, choose, go_to, points, press, settle, traces, visit
from .driving.harness import ROOT


def main(page):
    return page.get_by_test_id("stMain")


def wait_for_bars(page, count):
    page.wait_for_function(
        """(count) => document.querySelector(".st-key-learn_gantt .js-plotly-plot")?.data
             ?.filter(({ meta }) => meta === "operations").flatMap(({ x }) => x).length === count""",
        arg=count,
    )


def test_stepping_shows_the_kernels_episode_and_the_address_keeps_the_place(page):
    shop = bundled.load("teach4x3")
    episode = learning.lesson(shop, {}, 1, 11).episodes[0]
    visit(page, "/Learn")
    press(page, "+10")
    expect(main(page)).to_contain_text("Cycle 11, decision 1 of 12")
    for step in (2, 3):
        page.keyboard.press("ArrowRight")
        expect(main(page)).to_contain_text(f"decision {step} of 12")
        wait_for_bars(page, step)
        settle(page)
    press(page, "Back")
    expect(page).to_have_url(re.compile("cycle=11&step=2$"))

    page.reload()
    decision = episode.decisions[1]
    expect(page.get_by_role("heading", name=f"{shop.machines[decision.machine].name} decides")).to_be_visible()
    expect(page.locator(".job.chosen")).to_contain_text(shop.jobs[decision.job].name)
    expect(page.locator(".job")).to_contain_text([f"Q = {value:.4g}" for value in decision.values.values()])
    expect(page.locator(".updates")).to_contain_text(f"= {decision.local_updates[-1].after:.4g}")
    wait_for_bars(page, 2)
    assert page.locator(".updates").bounding_box()["y"] + page.locator(".updates").bounding_box()["height"] < 720

    press(page, "To the end")
    expect(main(page)).to_contain_text(f"1/makespan = 1/{episode.schedule.makespan}")
    wait_for_bars(page, 12)
    assert [bar[3] for bar in bars(page, "learn_gantt")] == episode.schedule.starts.tolist()
    go_to(page, "Plan")
    go_to(page, "Learn")
    expect(main(page)).to_contain_text("Cycle 11, final reward")
    choose(page, "Instance", "ft06")
    expect(main(page)).to_contain_text("Cycle 1, decision 1 of 36")


def test_a_click_moves_on_from_the_present_place_and_not_from_the_one_drawn(page):
    """Both clicks are made before the page can answer the first."""
    visit(page, "/Learn?step=5")
    expect(main(page)).to_contain_text("Cycle 1, decision 5 of 12")
    page.locator(".st-key-learn-moves").evaluate(
        """(row) => ["+10", "Next"].forEach((label) =>
             [...row.querySelectorAll("button")].find((one) => one.querySelector("p").innerText === label).click())"""
    )
    expect(main(page)).to_contain_text("Cycle 11, decision 2 of 12")


def test_a_small_upload_is_scheduled_by_hand_after_a_bad_address(page):
    visit(page, "/Learn?view=by-hand&instance=ta71&cycle=999999&picks=9")
    expect(page.get_by_test_id("stAlert").filter(has_text="not taken")).to_contain_text("100 jobs")
    press(page, "Settings")
    shop = "job,machine,duration\n[a](b),Saw,3\n[a](b),Drill,2\n<b>x</b>,Saw,1\n<b>x</b>,Drill,4\n"
    page.locator("input[type=file]").set_input_files(
        {"name": "two.csv", "mimeType": "text/csv", "buffer": shop.encode()}
    )
    expect(main(page)).to_contain_text("0 of 4 placed")
    page.keyboard.press("Escape")
    for placed, label in (
        (1, "[a](b) on Saw"),
        (0, "Undo"),
        (1, "<b>x</b> on Saw"),
        (2, "<b>x</b> on Drill"),
        (3, "[a](b) on Saw"),
        (4, "[a](b) on Drill"),
    ):
        page.get_by_role("button", name=label).click()
        expect(main(page)).to_contain_text(f"{placed} of 4 placed")
        settle(page)
    expect(main(page)).to_contain_text("Makespan 7, total flow time 12. It is on the front.")
    assert points(page, "learn_front", "yours") == [(7, 12)]


def test_every_link_of_the_lesson_shows_what_the_manual_quotes(page):
    sections = (ROOT / "docs/lecturer/lesson.md").read_text(encoding="utf-8").split("\n#")
    paragraphs = [text for section in sections for text in re.split(r"(?=\]\(http://localhost:8501/)", section)[1:]]
    assert len(paragraphs) >= 10
    for paragraph in paragraphs:
        address = re.match(r"\]\(http://localhost:8501(/[^)]*)\)", paragraph)[1]
        quotes = re.findall("“([^”]+)”", " ".join(paragraph.split()))
        assert quotes, address
        page.goto(address)
        for quote in quotes:
            expect(main(page)).to_contain_text(quote)
        assert "not taken" not in main(page).inner_text()
        if "view=curves" in address:
            for method in ("moql", "moql-plus", "random"):
                (policy,), (best,) = (traces(page, key, method) for key in ("learn_policy", "learn_best"))
                assert best["y"] == sorted(best["y"], reverse=True) != policy["y"]


def test_a_chart_saves_as_svg_and_settings_leaves_the_formula_help_in_view(page):
    visit(page, "/Learn?step=2")
    wait_for_bars(page, 2)
    with page.expect_download() as saved:
        chart(page, "learn_gantt").locator('[data-title="Save as SVG"]').click()
    assert saved.value.path().read_text("utf-8").startswith("<svg")
    press(page, "Settings")
    page.get_by_role("tab", name="Rewards and state").click()
    press(page, "What a formula can use")
    expect(page.get_by_role("columnheader", name="In the final reward")).to_be_visible()
    expect(page.get_by_text("Second local reward")).to_be_hidden()
