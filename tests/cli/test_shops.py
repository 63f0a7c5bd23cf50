"""A night job on the store that the pages use."""

import json
from datetime import datetime

import openpyxl
import pytest
from click.testing import CliRunner

from moql_core.cli import main
from moql_core.runs.storage.records import Records
from moql_core.runs.storage.store import LOCAL_OWNER, Store
from tests.planning.shops import workbook

MONDAY = {
    "Operations": "job;step;machine;hours;due;Customer\nA;10;Lathe;6;2027-03-01;North\nB;10;Saw;12;2027-03-03;South",
    "Machines": "machine;count\nLathe;2\nSaw;1\nPress;1",
    "Plan": "start\n2027-03-01 08:00",
    "Shifts": "days;from;to\nMon-Fri;08:00;16:00",
}
TUESDAY = """job;step;machine;hours;due;Customer;status;remaining
B;10;Saw;12;2027-03-03;South;in progress;5
C;10;Lathe;2;2027-03-02;West;;"""
QUICK = "--cycles", "2", "--workers", "1"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "monday.xlsx").write_bytes(workbook(**MONDAY))
    (tmp_path / "tuesday.csv").write_text(TUESDAY)


def moql(*arguments, code=0):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def listed():
    return json.loads(moql("shops", "list", "--json").stdout)["shops"]


def floor():
    records = Records(Store(), LOCAL_OWNER)
    return records.of(records.shops.get(records.shops.entries()[0].id))


def test_two_nights():
    moql("shops", "add", "monday.xlsx", "--name", "Hall 1")
    assert listed() == [{"name": "Hall 1", "operations": 2, "published_plans": 0, "scenarios": 0}]
    night = "shops", "plan", "Hall 1", "--freeze", "2h", "--publish", "--json", *QUICK
    assert "shop_changes" not in json.loads(moql(*night).stdout)
    assert "has no Machines" in moql("shops", "update", "Hall 1", "tuesday.csv", "--now", "2027-03-02 08:00").stderr
    result = json.loads(moql(*night).stdout)
    assert {(each["kind"], each["subject"]) for each in result["shop_changes"]} == {
        ("finished", "A"),
        ("new", "C"),
        ("longer", "B, step 10"),
    }
    record = floor()
    plan = record.current(record.published.schedule)
    assert (record.published.entry.number, plan.instance.calendar.start) == (2, datetime(2027, 3, 2, 8))
    assert [each.start for each in plan.operations] == [
        each["start"] for each in result["front"][result["chosen"]]["operations"]
    ]
    assert [each.name for each in plan.instance.machines] == ["Lathe 1", "Lathe 2", "Saw", "Press"]
    assert "has this plan already" in moql(*night).stderr
    for _ in range(2):
        moql("shops", "export", "Hall 1", "now.xlsx")
    book = openpyxl.load_workbook("now.xlsx")
    assert [row[5] for row in book["Operations"].values] == ["Customer", "South", "West"]
    assert list(book["Plan"].values)[1][0] == datetime(2027, 3, 2, 8)


def test_a_rules_plan_is_published_and_one_that_misses_its_limits_is_not():
    moql("shops", "add", "monday.xlsx", "--name", "Hall")
    moql("shops", "plan", "Hall", "--limit", "makespan=1", "--publish", *QUICK, code=1)
    assert floor().published is None
    moql("shops", "plan", "Hall", "--choose", "due-date", "--publish", "--no-save", *QUICK)
    assert floor().published.schedule.makespan == 12


def test_answers_and_hours_given_as_flags_outlast_an_export(tmp_path):
    for name, hours in (("one.csv", 3), ("two.csv", 9)):
        (tmp_path / name).write_text(f"job,machine,Zeit\nA,Saw,{hours}")
    flags = "--column", "Zeit=duration (h)", "--start", "2027-03-01 08:00", "--shift", "Mon-Fri 08:00-16:00"
    moql("shops", "add", "one.csv", "--name", "Hall", *flags)
    moql("shops", "update", "Hall", "two.csv", "--now", "2027-03-05")
    shop = floor().shop
    assert shop.calendar.end_date(shop.operations[0].modes[0].duration) == datetime(2027, 3, 8, 9)
    moql("shops", "export", "Hall", "now.xlsx")
    assert list(openpyxl.load_workbook("now.xlsx")["Shifts"].values)[1][:3] == ("Mon-Fri", "08:00", "16:00")


@pytest.mark.parametrize(
    "arguments, words",
    [
        (("add", "monday.xlsx", "--name", "Hall"), 'a shop "Hall" already'),
        (("add", "bad.csv", "--name", "Other"), "row 2"),
        (("update", "Hall", "bad.csv"), "row 2"),
        (("update", "Hall", "tuesday.csv", "--now", "soon"), '--now: "soon" is not a date'),
        (("update", "Hall", "la01"), "no table of orders"),
        (("plan", "Hal"), 'no shop "Hal"; the shops are "Hall"'),
        (("export", "Hall", "now.csv"), "must end in .xlsx"),
        (("export", "Hall", "monday.xlsx"), "--force"),
    ],
)
def test_bad_input_changes_nothing(tmp_path, arguments, words):
    (tmp_path / "bad.csv").write_text("job,machine,hours\nA,Saw,ask")
    moql("shops", "add", "monday.xlsx", "--name", "Hall")
    before = Store().database.path.read_bytes()
    assert words in moql("shops", *arguments, code=2).stderr
    assert Store().database.path.read_bytes() == before


def test_a_replan_from_a_run_file_keeps_the_tables_that_an_export_lacks():
    moql("solve", "monday.xlsx", "--out", "monday.moql", *QUICK)
    result = moql(
        "replan", "monday.moql", "tuesday.csv", "--start", "2027-03-02 15:00", "--csv", "plan.csv", "--json", *QUICK
    )
    assert json.loads(result.stdout)["machines"] == ["Lathe 1", "Lathe 2", "Saw", "Press"]
    assert "has no Machines and Shifts" in result.stderr
    with open("plan.csv", encoding="utf-8-sig") as lines:  # noqa: PTH123
        assert any("2027-03-02 15:00:00,2027-03-03 12:00:00" in line for line in lines)
