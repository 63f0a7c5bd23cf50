"""Read back with openpyxl, which shares nothing with the writer."""

import io
from dataclasses import replace
from datetime import datetime, timedelta

import openpyxl
import pytest

from moql_core.model.plan.schedule import Schedule
from moql_core.reports import workbook as writer
from moql_core.reports.workbook import sheet_names, workbook
from tests.support.plans import AWKWARD_ORDERS, at_hours, dated_shop, handout_of, order, random_schedule, step, week
from tests.support.shops import mixed_shop, plain_shop


def opened(schedule):
    return openpyxl.load_workbook(io.BytesIO(workbook(handout_of(schedule))))


def records(sheet):
    headings, *rows = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_a_dispatch_list_has_real_dates_that_skip_the_weekend_and_the_holiday():
    book = opened(week())
    assert book.sheetnames == ["Summary", "Orders", "Load", "All operations", "Load by week", "Saw", "Lathe"]
    assert records(book["Lathe"])[1] == {
        "No.": 2,
        "Order": "0072",
        "Step": "20",
        "Start": datetime(2027, 3, 5, 15),
        "End": datetime(2027, 3, 9, 11),
        "Duration (h)": 4,
        "Comes from": "Saw",
        "Goes to": None,
        "Due": datetime(2027, 3, 10, 12),
        "Note": None,
    }
    assert [row["Order"] for row in records(book["Saw"])] == ["0071", "0072", "0073"]


def test_summary_and_orders_agree_on_what_is_late():
    book = opened(week())
    summary = {row[0]: row[1] for row in book["Summary"].iter_rows(values_only=True)}
    assert (summary["All done"], summary["Late orders"]) == (datetime(2027, 3, 9, 11), "1 of 3")
    late, on_time, undated = records(book["Orders"])
    assert (late["Done"], late["Due"]) == (datetime(2027, 3, 7, 15), datetime(2027, 3, 6, 23, 59, 59))
    assert (late["Status"], late["Late by"]) == ("late", timedelta(hours=15))
    assert (on_time["Status"], undated["Status"]) == ("on time", None)


@pytest.mark.parametrize("names", [AWKWARD_ORDERS, ("{=A1}", "<r>x</r>", "https://example.org"), ("1e3", "TRUE", "@a")])
def test_names_stay_text(names):
    book = opened(week(names, names[:2], names[0]))
    assert tuple(row["Order"] for row in records(book["Orders"])) == names
    assert {row["Machine"] for row in records(book["All operations"])} == set(names[:2])
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_sheet_names_are_valid_and_distinct():
    long = "Five-axis machining centre, north hall "
    assert sheet_names(["A/B", "a:b", "summary", "History", "'Saw'", "", long + "1", long + "2", "🔧" * 20]) == [
        "A_B",
        "a_b (2)",
        "summary (2)",
        "History (2)",
        "Saw",
        "Machine",
        "Five-axis machining centre, nor",
        "Five-axis machining centre, (2)",
        "🔧" * 15,
    ]


def test_a_sheet_is_titled_with_its_machines_full_name():
    book = opened(week(machines=("Saw [1/2]", "Orders")))
    assert [book[name]["A1"].value for name in book.sheetnames[5:]] == [
        "Dispatch list: Saw [1/2]",
        "Dispatch list: Orders",
    ]


def test_without_a_calendar_times_are_numbers_and_nothing_is_due():
    (row,) = records(opened(Schedule.checked(plain_shop([[(0, 4), (1, 3)]]), [0, 4]))["M1"])
    assert (row["Start"], row["End"], row["Duration"]) == (4, 7, 3)
    assert "Due" not in row


def test_a_date_that_excel_lacks_is_written_as_text():
    shop = dated_shop(order("a", step(0, 1), due=datetime(1899, 12, 30, 12)))
    assert records(opened(at_hours(shop, 0))["Orders"])[0]["Due"] == "1899-12-30 12:00"


def test_a_file_name_in_another_encoding_does_not_stop_the_workbook():
    assert opened(week(name="producci\udcf3n"))["Summary"]["A1"].value == "Production plan: producci?n"


def test_too_many_machines_share_one_sheet(monkeypatch):
    monkeypatch.setattr(writer, "MAX_MACHINE_SHEETS", 1)
    book = opened(week())
    assert len(book.sheetnames) == 5
    assert len(records(book["All operations"])) == 5


@pytest.mark.parametrize("seed", range(6))
def test_every_operation_is_listed_once_and_no_two_overlap(seed):
    shop = replace(mixed_shop(seed, jobs=6), name="mixed")
    book = opened(random_schedule(shop, seed))
    lists = [records(book[machine.name]) for machine in shop.machines]
    listed = sorted((row["Order"], int(row["Step"])) for rows in lists for row in rows)
    assert listed == [(job.name, step + 1) for job in shop.jobs for step in range(len(job.operations))]
    for rows in lists:
        times = [time for row in rows if row["Start"] != row["End"] for time in (row["Start"], row["End"])]
        assert times == sorted(times)
