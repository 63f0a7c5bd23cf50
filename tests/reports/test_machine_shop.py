"""What the floor is handed in a machine shop. tests/support/machine_shop.py tells the plan."""

import io
from xml.etree import ElementTree

import openpyxl
from streamlit.testing.v1 import AppTest

from moql_core.model.plan.front import Front
from moql_core.model.plan.run import Run, Settings
from moql_core.reports.dispatch import all_operations
from moql_core.reports.gantt_svg import LEFT, WIDTH, Gantt
from moql_core.reports.handout import Handout
from moql_core.reports.printable import gantt_image, printable_list, printable_loads, printable_report
from moql_core.reports.tables import cell_text, orders_table
from moql_core.reports.workbook import workbook
from tests.support.machine_shop import CNC, FURNACE, machine_shop_plan

ANNA, BOB = 4, 5


def handed(**changes):
    plan = machine_shop_plan(**changes)
    return Handout(Run(plan.instance, Settings("moql"), Front([plan]), cycles=1), plan, {})


HANDOUT = handed()
SHOP = HANDOUT.plan.instance


def read(table, *columns):
    return [tuple(cell_text(SHOP, row[table.columns.index(column)]) for column in columns) for row in table.rows]


def test_a_setter_has_each_changeover_and_setup_with_its_own_times():
    assert read(HANDOUT.dispatch[ANNA], "Order", "Task", "Start", "End", "Duration (h)", "Customer") == [
        ("B", "Setup", "Thu 4 Mar 08:00", "Thu 4 Mar 09:00", "1", ""),
        ("A", "Changeover: Brass to Steel", "Thu 4 Mar 12:00", "Thu 4 Mar 13:00", "1", "Acme"),
        ("A", "Setup", "Thu 4 Mar 13:00", "Thu 4 Mar 15:00", "2", "Acme"),
    ]


def test_a_worker_has_the_run_alone_and_their_share():
    assert read(HANDOUT.dispatch[BOB], "Order", "Task", "Start", "End", "Share") == [
        ("C", "Run", "Thu 4 Mar 08:00", "Thu 4 Mar 11:00", ""),
        ("B", "Run", "Thu 4 Mar 11:00", "Thu 4 Mar 13:00", "50%"),
    ]


def test_a_machine_has_the_part_the_run_and_the_setter():
    assert read(HANDOUT.dispatch[CNC], "Part", "Quantity", "Run start", "End", "Setup by") == [
        ("", "", "", "Thu 4 Mar 13:00", "Anna"),
        ("Shaft", "40", "Thu 4 Mar 15:00", "Thu 4 Mar 21:00", "Anna"),
    ]
    assert read(HANDOUT.dispatch[FURNACE], "Load", "Order") == [("1", "A"), ("1", "B"), ("2", "C")]
    assert read(orders_table(HANDOUT.plan), "Part", "Quantity", "Customer")[0] == ("Shaft", "40", "Acme")


def test_a_planners_column_never_takes_the_place_of_another():
    for heading, shown in (("Start", "Start (yours)"), ("Due to", "Due to"), ("Part", "Part (yours)")):
        table = all_operations(handed(customer=(heading, "x")).plan)
        assert read(table, shown, "Start", "Part")[0] == ("x", "Thu 4 Mar 13:00", "Shaft")


def test_a_load_sheet_says_what_goes_in_when_and_how_full():
    first, second = HANDOUT.load_sheets[FURNACE]
    assert (first.title, dict(second.facts)["Filled"]) == ("Furnace, load 1 of 2", "1 of 4 (25%)")
    assert {label: cell_text(SHOP, value) for label, value in first.facts} == {
        "Goes in": "Fri 5 Mar 15:00",
        "Ends": "Sat 6 Mar 01:00",
        "Filled": "3 of 4 (75%)",
        "Family": "Harden",
    }
    assert read(first.table, "Order", "Part", "Load size", "Comes from") == [
        ("A", "Shaft", "2", "CNC"),
        ("B", "Gear", "1", "Grinder"),
    ]


def test_lists_and_sheets_are_printed_together_or_alone():
    handout = handed(customer=("<i>", "<script>"))
    pages = printable_report(handout), printable_list(handout, ANNA), printable_loads(handout, FURNACE)
    found = [(b"Dispatch list: Anna" in page, b"load 2 of 2" in page, b"list: Bob" in page) for page in pages]
    assert found == [(True, True, True), (True, False, False), (False, True, False)]
    assert all(b"&lt;script&gt;" in page and b"<script>" not in page and b"<i>" not in page for page in pages)


def test_the_workbook_prints_each_load_on_its_own_page():
    book = openpyxl.load_workbook(io.BytesIO(workbook(HANDOUT)))
    assert book.sheetnames[-3:] == ["Anna", "Bob", "Loads of Furnace"]
    sheet = book["Loads of Furnace"]
    assert [sheet.cell(each.id + 1, 1).value for each in sheet.row_breaks.brk] == ["Furnace, load 2 of 2"]


def test_the_printed_chart_has_setups_worked_nights_and_one_bar_for_a_load():
    image = ElementTree.fromstring(gantt_image(HANDOUT.schedule))

    def hours(kind):
        boxes = (box for box in image.findall("{*}rect") if box.get("class") == kind)
        edges = ((float(box.get("x")), float(box.get("x")) + float(box.get("width"))) for box in boxes)
        return sorted(tuple(round(32 * (x - LEFT) / (WIDTH - LEFT)) for x in pair) for pair in edges)

    assert (hours("closed"), hours("bar setup")) == ([(8, 13), (21, 30)], [(0, 1), (5, 7)])
    assert hours("bar") == [(0, 3), (3, 5), (7, 13), (20, 30), (30, 32)]
    assert "A, B" in [text.text for text in image.findall("{*}text")]


def test_a_saturdays_first_hour_does_not_name_mondays_work():
    ticks = [label for _, label in Gantt(HANDOUT.plan).whole().ticks()]
    assert [label for label in ticks if "Mar" in label] == ["Thu 4 Mar", "Fri 5 Mar", "Mon 8 Mar"]


def test_the_page_shows_a_persons_list_and_a_load():
    def page():
        from moql_core.ui.planning.hand_over import show_hand_over
        from tests.reports.test_machine_shop import HANDOUT

        show_hand_over(HANDOUT, None, "plan")

    app = AppTest.from_function(page, default_timeout=60).run()
    assert list(app.selectbox[0].set_value(BOB).run().dataframe[0].value.Order) == ["C", "B"]
    app.selectbox[0].set_value(FURNACE).run().selectbox[1].set_value(1).run()
    assert list(app.dataframe[0].value.Part) == ["Shaft", "Gear"]
    assert "3 of 4" in app.markdown[0].value
