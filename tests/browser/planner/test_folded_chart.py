"""A shop with dates on the Gantt chart and in the editor, with its closed time folded away."""

from playwright.sync_api import expect

from ..driving.actions import press, traces, visit
from ..driving.editor_actions import drag, drawn, pixel
from .test_pins import plan
from .test_plan import type_date

# From Friday 12 March, 08:00 to 16:00 on weekdays. A ends on Monday at 10:00, which is late, and B at 14:00.
SHOP = b"job,machine,duration (h),due\nA,Saw,10,2027-03-12\nB,Saw,4,2027-03-19\n"
A, B = range(2)


def test_the_axis_and_the_editor_speak_in_dates(page):
    visit(page, "/Shop")
    page.locator("input[type=file]").set_input_files({"name": "week.csv", "mimeType": "text/csv", "buffer": SHOP})
    type_date(page, "The plan starts on", "20270312")
    press(page, "Use these dates")
    press(page, "Go on to Plan")
    plan(page, "Plan this shop")
    assert drawn(page, "start") == [0, 10]
    expect(page.locator(".moql-editor .xtick").filter(has_text="Mon 15 Mar")).to_have_text("08:00Mon 15 Mar")

    page.mouse.move(*pixel(page, 5, 0))
    tip = "Saw, Fri 12 Mar 08:00 to Mon 15 Mar 10:00Due Fri 12 Mar 23:59, 2.4 days late"
    expect(page.locator("[data-part=tip]")).to_contain_text(tip)
    page.mouse.click(*pixel(page, 12, 0))
    start = page.locator("[data-part=start]")
    expect(start).to_have_value("2027-03-15T10:00")
    start.fill("2027-03-15T13:00")
    start.press("Enter")
    assert drawn(page, "start") == [0, 13]
    drag(page, B, 12, 0)
    expect(start).to_have_value("2027-03-15T12:00")

    page.get_by_role("tab").first.click()
    assert [(trace["base"], trace["x"]) for trace in traces(page, "plan_gantt", "late")] == [([0], [10])]
