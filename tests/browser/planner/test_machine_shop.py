"""Setups, a worked night and a load on the editable Gantt chart."""

from xml.etree import ElementTree

from playwright.sync_api import expect

from tests.support.tables import workbook

from ..driving.actions import press, visit
from ..driving.editor_actions import carry, drawn, pixel
from .test_pins import plan
from .test_plan import downloaded, type_date

# From Friday 12 March, 08:00 to 16:00 on weekdays. Both orders are best done in one load, which ends at 20:00.
SHOP = workbook(
    Operations=[
        ["job", "machine", "quantity", "setup (h)", "cycle (h)", "unattended", "part", "due"],
        ["A", "Furnace", 5, 2, 10, "yes", "<b>Shaft</b>", "2027-03-19"],
        ["B", "Furnace", 8, 2, 10, "yes", "Gear", "2027-03-19"],
    ],
    Machines=[["machine", "load capacity"], ["Furnace", 2]],
)


def test_a_load_is_one_bar_into_the_night_and_each_order_has_a_part_of_it(page):
    visit(page, "/Shop")
    page.locator("input[type=file]").set_input_files(
        {"name": "loads.xlsx", "mimeType": "application/octet-stream", "buffer": SHOP}
    )
    type_date(page, "The plan starts on", "20270312")
    press(page, "Use these dates")
    press(page, "Go on to Plan")
    plan(page, "Plan this shop")
    assert (drawn(page, "start"), drawn(page, "end")) == ([0, 0], [12, 12])

    tip = page.locator("[data-part=tip]")
    page.mouse.move(*pixel(page, 3, 0))
    expect(tip).to_contain_text("Part: <b>Shaft</b>Quantity: 5Furnace, Fri 12 Mar 08:00 to Fri 12 Mar 20:00")
    page.mouse.move(*pixel(page, 10, 0))
    expect(tip).to_contain_text("Run from Fri 12 Mar 10:00In a load with A")
    image = ElementTree.fromstring(downloaded(page, "Save as SVG"))
    assert "A, B" in [text.text for text in image.findall("{*}text")]

    page.mouse.move(*pixel(page, 7, 0))
    page.mouse.down()
    page.mouse.move(*pixel(page, 18, 0), steps=2)
    page.mouse.up()
    assert drawn(page, "start") == [0, 12]
    carry(page, 1, 1, 0)
    expect(tip).to_have_text("Furnace, into this load")
    page.mouse.up()
    assert drawn(page, "start") == [0, 0]
    expect(page.get_by_text("in one load with A step 1")).to_be_visible()
