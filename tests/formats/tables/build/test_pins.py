"""The Pins sheet: reading it, writing it, and editing it from a chart."""

from datetime import date, datetime, time

import pytest

from moql_core.formats.tables.editing.draft import Draft
from moql_core.formats.tables.files.grid import Grid
from moql_core.model.shop.instance import Pin

HOUR = 3_600
SAW, MILL, LATHE = range(3)
HEADINGS = ["job", "step", "machine", "start"]
OPERATIONS = [
    ["job", "step", "machine", "duration (h)", "status"],
    ["0071", "10", "Saw", "1", "done"],
    ["0071", "20", "Saw", "2", ""],
    ["0071", "30", "Mill | Lathe", "3", ""],
    ["B", "10", "Mill | Lathe", "1", ""],
    ["B", "20", "Mill | Lathe", "1", ""],
]
CALENDAR = [
    Grid("Plan", [["start"], ["2027-03-15 08:00"]]),
    Grid("Shifts", [["days", "from", "to"], ["Mon-Fri", "08:00", "16:00"]]),
    Grid("Downtime", [["machine", "from", "to"], ["Lathe", "2027-03-16 08:00", "2027-03-16 10:00"]]),
]


def draft(*rows, headings=HEADINGS, sheet="Pins", operations=OPERATIONS, calendar=CALENDAR):
    pins = [Grid(sheet, [headings, *map(list, rows)])] if rows else []
    return Draft("shop", [Grid("Operations", operations), *pins, *calendar])


def pins(shop):
    assert not shop.outcome.faults
    return [operation.pin for operation in shop.outcome.instance.operations]


@pytest.mark.parametrize(
    ("sheet", "headings", "rows"),
    [
        ("Pins", HEADINGS, [["0071", "30", "Lathe", "2027-03-16 11:00"], ["B", "10", "Mill", ""]]),
        (
            "pinned",
            ["Order", "Op", "Pinned to", "Start time"],
            [[71.0, 30.0, "lathe", datetime(2027, 3, 16, 11)], ["b", 10.0, "MILL"]],
        ),
        (
            "Fijados",
            ["Orden", "Operación", "Máquina", "Fecha de inicio"],
            [["0071", "030", "Lathe", "16/03/2027 11:00"], ["B", "10", "Mill", "-"]],
        ),
        (
            "Anclajes",
            ["OF", "Paso", "Puesto", "Fecha", "Hora"],
            [["0071", "30", "Lathe", date(2027, 3, 16), time(11)], ["B", "10", "Mill"]],
        ),
        (
            "Pins",
            ["job", "step", "machine", "start (h)"],
            [["0071", "30", "Lathe", "11"], ["", "30", "Lathe", ""], ["B", "10", "Mill"]],
        ),
    ],
)
def test_pins_as_people_write_them(sheet, headings, rows):
    assert pins(draft(*rows, headings=headings, sheet=sheet)) == [None, Pin(LATHE, 11 * HOUR), Pin(MILL), None]


def test_a_row_without_a_step_is_for_the_whole_order_or_for_its_start():
    shop = draft(["B", "", "Lathe", ""], ["0071", "", "", "2027-03-15 09:00"])
    assert pins(shop) == [Pin(SAW, HOUR), None, Pin(LATHE), Pin(LATHE)]


def test_a_bare_date_is_when_the_machine_first_runs_that_day():
    assert pins(draft(["B", "10", "Lathe", "2027-03-16"]))[2] == Pin(LATHE, 10 * HOUR)


def test_a_start_finer_than_the_durations_keeps_its_value():
    operations = [["job", "machine", "duration"], ["A", "Saw", "2"]]
    shop = draft(["A", "1", "Saw", "1.5"], operations=operations, calendar=[])
    assert (pins(shop), shop.outcome.instance.scale) == ([Pin(SAW, 15)], 10)


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        (["0072", "20", "Saw", ""], "A", 'there is no job "0072"'),
        (["B", "40", "Mill", ""], "B", 'job B has no single step "40"; its steps are 10, 20'),
        (["B", "10", "Lathee", ""], "C", 'the shop has no machine "Lathee"; is it "Lathe"?'),
        (["B", "10", "Saw", ""], "C", "Saw cannot do that work, which runs on Mill, Lathe"),
        (["B", "10", "Mill | Lathe", ""], "C", "a pin needs one machine"),
        (["B", "10", "", "2027-03-15 09:00"], "C", "the step can run on Mill, Lathe, so its pin must name one"),
        (["B", "10", "", ""], "C", "a pin needs a machine or a start"),
        (["B", "", "Mill", "2027-03-15 09:00"], "B", "needs its step"),
        (["B", "10", "Mill", "soon"], "D", '"soon" is not a date'),
        (["B", "10", "Mill", "asap"], "D", '"asap" is no start'),
        (["B", "10", "Mill", "2027-03-20 09:00"], "D", "the shop is closed then, until Mon 22 Mar 08:00"),
    ],
)
def test_a_fault_names_its_cell(row, column, cause):
    (fault,) = draft(row).outcome.faults
    assert fault.place.startswith(f'sheet "Pins", row 2, column {column}')
    assert cause in fault.cause


def test_two_rows_that_disagree_are_refused():
    (fault,) = draft(["B", "10", "Mill", ""], ["B", "", "Lathe", ""]).outcome.faults
    assert str(fault) == 'sheet "Pins", row 3: row 2 pins that step to another machine or start'


def test_a_pin_under_a_breakdown_stays_and_is_named_with_its_cell_and_cause():
    shop = draft(["B", "10", "Lathe", "2027-03-16 09:00"])
    assert pins(shop)[2] == Pin(LATHE, 9 * HOUR)
    (warning,) = shop.outcome.report.warnings
    assert "row 2, column D" in warning
    assert "Lathe is down" in warning


def test_pins_of_yesterday_do_not_stop_today():
    shop = draft(["0071", "10", "Saw", "2027-03-12 08:00"], ["B", "10", "Mill", "2027-03-12 09:00"])
    assert pins(shop) == [None, None, Pin(MILL), None]
    assert "row 3, column D" in shop.outcome.report.warnings[0]


def test_a_sheet_of_other_pins_is_left_out():
    shop = draft(["M6 dowel", "40"], headings=["size", "stock"])
    assert pins(shop) == [None] * 4
    assert 'Sheets not used: "Pins".' in shop.outcome.report.notices
