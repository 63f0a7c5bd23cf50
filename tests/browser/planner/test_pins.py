"""Moving and pinning operations on Plan's Adjust tab."""

import csv
import io

from playwright.sync_api import expect

from ..driving.actions import go_to, press, settle, visit
from ..driving.editor_actions import drag, drawn, open_editor, pixel, swipe
from .test_plan import downloaded, tab

# The one best plan has, on the saw, C 0-1, A 1-3 and <b>B</b> 3-7; and on the mill, C 1-4 and A 4-7.
SHOP = b"job,machine,duration\nA,Saw,2\nA,Mill | Lathe,3 | 9\n<b>B</b>,Saw,4\nC,Saw,1\nC,Mill,3\n"
A1, A2, B1, C1, C2 = range(5)
SAW, MILL, LATHE = range(3)


def plan(page, button):
    press(page, button)
    expect(page.locator(".st-key-plan-headline")).not_to_contain_text("Edited by hand")
    # On a slow machine the run may have ended already.
    page.get_by_role("button", name="Stop").evaluate_all("(buttons) => buttons.forEach((button) => button.click())")
    expect(page.get_by_test_id("stProgress")).to_be_hidden()
    settle(page)
    open_editor(page)


def test_drag_keys_undo_and_a_pin_that_the_next_plan_keeps(page):
    note = page.locator("[data-part=note]")
    visit(page, "/Shop")
    page.locator("input[type=file]").set_input_files({"name": "small.csv", "mimeType": "text/csv", "buffer": SHOP})
    expect(page.get_by_role("button", name="Solve this shop")).to_be_enabled()
    go_to(page, "Plan")
    plan(page, "Plan this shop")
    assert drawn(page, "start") == [1, 4, 3, 0, 1]

    drag(page, B1, 3, MILL)
    expect(note).to_have_text("Nothing changed: Mill cannot do <b>B</b> step 1; only Saw can.")
    drag(page, B1, 0.2, SAW)
    assert drawn(page, "start") == [5, 8, 0, 4, 5]
    expect(page.locator(".moql-editor dl")).to_contain_text("Makespan11 +4")

    for key in ("Shift+ArrowRight", "Shift+ArrowRight", "Control+z", "ArrowDown", "ArrowRight", "Shift+ArrowDown", "t"):
        page.keyboard.press(key)
    assert (drawn(page, "start"), drawn(page, "machine")[A2]) == ([5, 7, 1, 0, 1], LATHE)

    page.reload()
    open_editor(page)
    assert drawn(page, "pin") == [0, 2, 0, 0, 0]
    press(page, "Undo")
    assert drawn(page, "pin") == [0] * 5
    press(page, "Redo")
    assert drawn(page, "pin") == [0, 2, 0, 0, 0]
    expect(page.locator(".st-key-plan-headline")).to_contain_text("Edited by hand")
    tab(page, "Hand over")
    rows = list(csv.DictReader(io.StringIO(downloaded(page, "CSV").decode("utf-8-sig"))))
    assert [(row["Machine"], row["Start"]) for row in rows if row["Order"] == "A"] == [("Saw", "5"), ("Lathe", "7")]

    open_editor(page)
    plan(page, "Plan again, keeping the pins")
    assert (drawn(page, "start")[A2], drawn(page, "machine")[A2]) == (7, LATHE)

    page.set_viewport_size({"width": 390, "height": 500})
    page.locator("[data-part=chart]").scroll_into_view_if_needed()
    top = page.get_by_test_id("stMain").evaluate("(main) => main.scrollTop")
    swipe(page, *pixel(page, 10, LATHE), down=100)
    page.wait_for_function("(top) => document.querySelector('[data-testid=stMain]').scrollTop < top - 30", arg=top)
    assert drawn(page, "machine")[A2] == LATHE
