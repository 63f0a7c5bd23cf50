"""Two days of a planner, with a restart of the server between them."""

import csv
import re
from contextlib import contextmanager

from playwright.sync_api import expect

from ..driving import harness
from ..driving.actions import go_to, press, settle, visit
from ..driving.shop_actions import HEADING_PIXELS, ROW_PIXELS, upload
from .test_plan import downloaded, tab, type_date

MONDAY = """order,step,machine,hours,due
A,10,Saw,6,2027-03-26
A,20,Mill,4,
B,10,Saw,6,2027-03-26
B,20,Mill,2,
C,10,Saw,6,2027-03-26
C,20,Mill,2,
D,10,Saw,6,2027-03-26
D,20,Mill,2,
"""
# B's sawing takes an hour longer, R is a rush order, and D is now due on Wednesday.
TUESDAY = b"""order,step,machine,hours,due,status,remaining (h)
A,20,Mill,4,2027-03-26,in progress,2
B,10,Saw,6,2027-03-26,in progress,5
B,20,Mill,2,,,
C,10,Saw,6,2027-03-26,,
C,20,Mill,2,,,
D,10,Saw,6,2027-03-17,,
D,20,Mill,2,,,
R,10,Saw,2,2027-03-16,,
"""
DONE_COLUMN = 4


@contextmanager
def session_of_work(browser, folder):
    with harness.dashboard(folder, shared=False) as address:
        page = harness.new_page(browser, base_url=address)
        yield page
        assert not page.get_by_test_id("stException").all_inner_texts()
        page.context.close()
    assert "Traceback" not in (folder / "server.log").read_text()


def says(page, *texts):
    for text in texts:
        expect(page.get_by_test_id("stMain")).to_contain_text(text)
    settle(page)


def way(page, name):
    page.locator(".st-key-replan-way").get_by_text(name).click()


def replan(page):
    press(page, "Go on to replan")
    page.locator(".st-key-replan-start").get_by_role("button").locator("visible=true").click()


def tick_first_row(page):
    editor = page.locator(".st-key-progress-editor")
    canvas, selected = editor.get_by_test_id("data-grid-canvas"), editor.locator("td[aria-selected=true]")
    editor.locator("td").first.wait_for(state="attached")
    editor.locator(".dvn-scroller").click(position={"x": 20, "y": HEADING_PIXELS + ROW_PIXELS // 2}, delay=50)
    for column in range(DONE_COLUMN):
        expect(selected).to_have_id(f"glide-cell-{column}-0")
        canvas.press("ArrowRight")
    expect(selected).to_have_id(f"glide-cell-{DONE_COLUMN}-0")
    canvas.press("Enter")


def publish_monday(page):
    visit(page, "/Shop")
    upload(page, "week 11.csv", MONDAY)
    type_date(page, "The plan starts on", "20270315")
    press(page, "Use these dates")
    expect(page.get_by_role("button", name="Solve this shop")).to_be_enabled()
    go_to(page, "Plan")
    press(page, "Plan this shop")
    page.locator(".st-key-plan_choices").get_by_role("row").filter(has_text="File order").click()
    expect(page.locator(".st-key-plan-headline")).to_contain_text("File order")
    settle(page)
    press(page, "Publish")
    says(page, "Published as plan 1")


def tuesday(page):
    """If nothing moves, D is 5 h late. Ahead of C on both machines, it is on time."""
    go_to(page, "Replan")
    way(page, "Upload the export")
    page.locator("input[type=file]").set_input_files(
        {"name": "export-16.csv", "mimeType": "text/csv", "buffer": TUESDAY}
    )
    says(page, "as of Tue 16 Mar 08:00", "New: 1", "Finished: 1", "Longer: 1", "Newly due: 1", "has no Shifts")
    replan(page)
    plans = page.locator(".st-key-replan_choices tbody tr")
    expect(page.get_by_text("Moves against (spread 25%)")).to_be_visible()
    expect(plans.first.locator("td")).to_have_text(["Nothing moves", "0", re.compile(r"^[56]\."), "1"])
    expect(plans.last.locator("td")).to_have_text(["Best found", "2", re.compile(r"^0"), "0"])
    plans.last.click()
    says(page, "Best found. Against published plan 1: 2 operations moved")
    press(page, "Publish")
    says(page, "The floor has plan 2", "Published as plan 2", "Print the changes")
    lines = csv.DictReader(downloaded(page, "CSV").decode("utf-8-sig").splitlines())
    overrun, *saw = [line for line in lines if line["Machine"] == "Saw"]
    assert (overrun["Order"], overrun["Change"]) == ("B", "Ends 1 h later")
    saw = [(line["Order"], line["Start"]) for line in saw]
    assert saw == [("R", "2027-03-16 13:00:00"), ("D", "2027-03-16 15:00:00"), ("C", "2027-03-17 13:00:00")]


def wednesday(page):
    visit(page, "/")
    go_to(page, "Replan")
    says(page, "week 11", "The floor has plan 2")
    press(page, "Undo")
    says(page, "as of Mon 15 Mar 08:00")
    press(page, "Redo")
    says(page, "By Wed 17 Mar 08:00, working to plan 2 finishes 4 operations, and has 1 in progress")
    press(page, "All went to plan until now")
    says(page, "Finished: 4")
    replan(page)
    says(page, "Nothing changes: every operation keeps its machine and its start")

    tab(page, "Bring in today")
    way(page, "Tick off work")
    tick_first_row(page)
    says(page, "Ticked, and saved with the next progress")
    tab(page, "Published plans")
    tab(page, "Bring in today")
    press(page, "Save the progress")
    says(page, "Finished ahead of the plan: 1")
    replan(page)
    says(page, "Nothing changes")  # Nothing is late, so no work is pulled forward.
    press(page, "Publish")
    says(page, "The floor has plan 3. From Wed 17 Mar 08:00, 2 orders, none late")

    tab(page, "Published plans")
    page.locator(".st-key-replan_history tbody tr").last.click()
    press(page, "Go back to this plan")
    says(page, "The floor has plan 1. From Mon 15 Mar 08:00, 4 orders")


def test_two_days_of_replanning_with_a_restart_between_them(browser, tmp_path):
    with session_of_work(browser, tmp_path) as page:
        publish_monday(page)
        tuesday(page)
    with session_of_work(browser, tmp_path) as page:
        wednesday(page)
