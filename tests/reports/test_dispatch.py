import csv
import io
from datetime import datetime

import openpyxl
import pytest

from moql_core.methods.baselines import rule_schedules
from moql_core.reports.handout import dispatch_csv
from moql_core.reports.printable import printable_report
from moql_core.reports.workbook import workbook
from tests.support.plans import fabrication, handout_of, shop_with_all_rules, week

RELEASED = ["Machine", "No.", "Order", "Step", "Start", "End", "Duration (h)", "Comes from", "Goes to", "Due", "Note"]


def csv_rows(schedule):
    data = dispatch_csv(handout_of(schedule))
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def test_a_machines_sheet_lists_the_changeover_and_a_resource_has_a_sheet():
    data = workbook(handout_of(fabrication()))
    book = openpyxl.load_workbook(io.BytesIO(data))
    booth, welder = (list(book[name].iter_rows(min_row=4, values_only=True)) for name in ("Booth", "Welder"))
    assert [row[:3] for row in booth] == [(1, "frame", "2"), (None, None, "Changeover: Red to Blue"), (2, "door", "2")]
    assert booth[1][3:6] == (datetime(2027, 3, 5, 14), datetime(2027, 3, 9, 9), 2)
    assert booth[1][-1] == "for door"
    assert [row[1:5] for row in welder] == [
        ("frame", "1", "Weld 1", datetime(2027, 3, 5, 8)),
        ("door", "1", "Weld 2", datetime(2027, 3, 5, 10)),
    ]
    assert next(book["Resource load"].iter_rows(min_row=4, values_only=True))[:6] == ("Welder", 1, 2, 4, 10, 40)


def test_csv_keeps_a_row_for_each_operation_and_adds_columns_only_at_the_end():
    assert list(csv_rows(week())[0]) == RELEASED
    frame, unit, _, _, door = csv_rows(fabrication())
    assert list(door)[: len(RELEASED)] == RELEASED
    assert (door["Changeover"], door["Changeover start"]) == ("Red to Blue", "2027-03-05 14:00:00")
    assert (frame["Needs"], frame["Changeover"]) == ("Welder", "")
    assert (door["Goes to"], unit["Comes from"]) == ("Weld 1 (unit)", "Booth (frame); Booth (door)")


@pytest.mark.parametrize("seed", range(4))
def test_with_all_rules_the_listed_changeovers_add_up_to_the_objective(seed):
    handout = handout_of(rule_schedules(shop_with_all_rules(seed))["SPT"])
    listed = [row[5] for table in handout.dispatch for row in table.rows if row[0] is None]
    assert sum(listed) == handout.schedule.values["changeover"] > 0
    assert printable_report(handout).count(b">Changeover: ") == len(listed)
