"""The plan flags, on `moql solve` and on a saved run."""

import json
from datetime import datetime

import openpyxl
import pytest
from click.testing import CliRunner

from moql_core.cli import main
from moql_core.formats.runfile.run_file import dump_run
from moql_core.model.plan.front import Front
from moql_core.model.plan.run import Run, Settings
from tests.support.plans import LONG_ORDER_SHOP, MIDDLE, QUICKEST, SOONEST

SHOP = "job,machine,duration (h),due\nlong,Saw,4,2027-03-05\nlong,Lathe,4,\n0071,Saw,1,\n[b]x,Saw,1,\n"
CALENDAR = ("--start", "2027-03-05 08:00", "--shift", "Mon-Fri 08:00-16:00", "--holiday", "2027-03-08")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_text(SHOP)
    run = Run(LONG_ORDER_SHOP, Settings("pasa"), Front([SOONEST, MIDDLE, QUICKEST]))
    (tmp_path / "week.moql").write_bytes(dump_run(run, chosen=QUICKEST.point))


def moql(*words, code=0):
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def solve(*words, code=0):
    return moql("solve", "shop.csv", *CALENDAR, "--method", "pasa", "--schedules", "2000", *words, code=code)


def test_from_a_csv_file_to_the_workbook_the_report_and_csv(tmp_path):
    files = ("--workbook", "plan.xlsx", "--report", "plan.html", "--csv", "plan.csv")
    printed = solve("--done-by", "friday", "--explain", "[b]x", *files).stdout
    assert "All done: Fri 5 Mar 16:00" in printed
    assert "Late orders: 0 of 3" in printed
    assert "Order [b]x is done at" in printed
    assert "Waited for: Saw busy with long" in printed
    first = next(openpyxl.load_workbook("plan.xlsx")["Lathe"].iter_rows(min_row=4, values_only=True))
    assert first[1:5] == ("long", "2", datetime(2027, 3, 5, 12), datetime(2027, 3, 5, 16))
    assert "Dispatch list: Lathe" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "Lathe,1,long,2,2027-03-05 12:00:00" in (tmp_path / "plan.csv").read_text(encoding="utf-8")


def test_the_default_is_on_time_and_another_choice_is_told_that_a_rule_does_better():
    assert "Late orders: 0 of 3" in solve("--show", "orders").stdout
    printed = solve("--choose", "balanced").stdout
    assert "Due dates: This plan has 1 late order, where the rule “Earliest due date” has none." in printed


def test_json_stays_alone_on_standard_output():
    result = solve("--json", "--choose", "lead-time", "--show", "orders")
    assert len(json.loads(result.stdout)["front"]) == 3
    assert "Late orders: 1 of 3" in result.stderr


@pytest.mark.parametrize(
    ("words", "done"),
    [
        ((), "Tue 9 Mar 10:00"),
        (("--choose", "soonest"), "Fri 5 Mar 16:00"),
        (("--choose", "2"), "Tue 9 Mar 09:00"),
        (("--choose", "due-date"), "Fri 5 Mar 16:00"),
        (("--choose", "tardiness"), "Fri 5 Mar 16:00"),
        (("--done-by", "tuesday 09:30"), "Fri 5 Mar 16:00"),
        (("--done-by", "tuesday 09:30", "--choose", "lead-time"), "Tue 9 Mar 09:00"),
        (("--done-by", "tuesday", "--choose", "fewest-late"), "Fri 5 Mar 16:00"),
    ],
)
def test_a_saved_run_gives_its_own_choice_or_the_one_asked_for(words, done):
    assert f"All done: {done}" in moql("plan", "week.moql", *words).stdout


def test_with_no_flags_every_schedule_is_listed_with_its_lateness():
    lines = [line.split() for line in moql("plan", "week.moql").stdout.splitlines()]
    assert ["2", "Balanced", "Tue", "9", "Mar", "09:00", "5.33", "1", "3.7", "days", "1"] in lines
    assert sum(line[:1] == ["Rule:"] for line in lines) == 2


def test_against_lists_the_orders_that_moved():
    printed = moql("plan", "week.moql", "--choose", "2", "--against", "soonest").stdout
    assert "1 h later overall, each order 1 h sooner on average, 1 more late order. 2 orders moved." in printed
    assert "late in chosen only" in printed


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--choose", "best"), "--choose: give soonest"),
        (("--choose", "changeover"), "changeover needs changeover times"),
        (("--explain", "71"), "the nearest are 0071"),
        (("--done-by", "5/3/27"), "give a weekday"),
        (("--csv", "shop.csv"), "already this command's input"),
        (("--csv", "x", "--report", "x"), "another output"),
        (("--workbook", "plan.xls"), "must end in .xlsx"),
        (("--report", "missing/plan.html"), "folder does not exist"),
    ],
)
def test_a_bad_flag_is_refused_before_the_solving(words, cause, tmp_path):
    result = solve(*words, code=2)
    assert cause in result.stderr
    assert not result.stdout
    assert (tmp_path / "shop.csv").read_text() == SHOP


def test_a_cap_that_cannot_be_met_writes_no_plan_but_keeps_the_run(tmp_path):
    result = solve("--done-by", "friday 15:00", "--out", "kept.moql", "--workbook", "plan.xlsx", code=2)
    assert "the soonest is done at Fri 5 Mar 16:00, 1 h too late" in result.stderr
    assert not (tmp_path / "plan.xlsx").exists()
    assert "Fri 5 Mar 16:00" in moql("plan", "kept.moql", "--choose", "soonest").stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("week.moql", "--choose", "4"), "the front has 3"),
        (("week.moql", "--choose", "3", "--done-by", "friday"), "not done by friday"),
        (("shop.csv",), "not a MOQL run file"),
    ],
)
def test_refusals_from_a_saved_run(words, cause):
    assert cause in moql("plan", *words, code=2).stderr
