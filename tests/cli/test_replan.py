"""moql replan and moql.replan, on a shop whose fronts are worked out by hand."""

import json
import re
from pathlib import Path

import pytest

import moql_core as moql
from moql_core.formats.runfile.run_file import dump_run
from moql_core.model.plan.run import Run, Settings
from tests.cli.test_solve import command, in_a_scratch_folder  # noqa: F401

MONDAY = """job,step,machine,duration,due
A,10,Saw,2,20
A,20,Mill,3,20
B,10,Saw,3,20
B,20,Mill,2,20
C,10,Saw,4,20
C,20,Mill,1,20
"""
C_IS_URGENT = MONDAY.replace("4,20", "4,5").replace("1,20", "1,5")
STARTS = [0, 2, 2, 5, 5, 9]
"""A, B and C in turn, so C ends at 10. To end sooner it must go ahead on both machines, which is two moves."""


@pytest.fixture
def monday():
    Path("monday.csv").write_text(MONDAY)
    shop = moql.read("monday.csv")
    run = Run(shop, Settings("rules"), moql.Front([moql.Schedule.checked(shop, STARTS)]))
    Path("monday.moql").write_bytes(dump_run(run))
    return run


def replanned(text, flags="", code=0, old="monday.moql"):
    Path("today.csv").write_text(text)
    return command(f"replan {old} today.csv --cycles 6 --no-save {flags}", code)


def front(result):
    return [(each["moved"], each["tardiness"]) for each in json.loads(result.stdout)["front"]]


def starts(result, point):
    return [each["start"] for each in json.loads(result.stdout)["front"][point]["operations"]]


@pytest.mark.parametrize(
    ("flags", "points"),
    [("", [(0, 5), (2, 0)]), ("--freeze 1", [(0, 5), (2, 2)]), ("--freeze 6", [(0, 5)]), ("--limit moved=1", [(0, 5)])],
)
def test_the_front_of_an_order_that_is_newly_due(monday, flags, points):
    result = replanned(C_IS_URGENT, f"--json {flags}")
    assert (front(result), starts(result, 0)) == (points, STARTS)
    assert [(each["kind"], each["subject"]) for each in json.loads(result.stdout)["shop_changes"]] == [("due", "C")]


def test_it_says_what_changed_and_what_moves_and_its_file_is_the_next_baseline(monday):
    shown = replanned(C_IS_URGENT, "--choose 2 --out tuesday.moql").stdout
    assert all(text in shown for text in ("Newly due:", "Plan 2:", "1 order done sooner", "2 orders done later"))
    chosen = moql.load("tuesday.moql").front[1].starts.tolist()
    again = replanned(C_IS_URGENT, "--json", old="tuesday.moql")
    assert (front(again), starts(again, 0)) == ([(0, 0)], chosen)
    assert "Nothing has changed." in again.stderr
    assert front(replanned(C_IS_URGENT, "--json --base 1", old="tuesday.moql")) == [(0, 5), (2, 0)]


def test_finished_steps_drop_out_and_new_work_moves_nothing(monday):
    """D takes the saw first, in the time that A no longer needs."""
    result = replanned(MONDAY.replace("A,10,Saw,2,20\n", "") + "D,10,Saw,2,2\n", "--json")
    assert (front(result), starts(result, 0)) == ([(0, 0)], [*STARTS[1:], 0])
    assert [each["kind"] for each in json.loads(result.stdout)["shop_changes"]] == ["new", "finished"]


def test_a_freeze_that_an_overrun_breaks_is_named_and_can_be_loosened(monday):
    overrun = MONDAY.replace("A,10,Saw,2", "A,10,Saw,3")
    refusal = replanned(overrun, "--freeze 3", 2).stderr
    assert "job A, step 20: it is frozen on Mill at 2, but job A, step 10 cannot be done by then" in refusal
    assert "job B, step 10: it is frozen on Saw at 2, but Saw is still busy with job A, step 10" in refusal
    loosened = replanned(overrun, "--freeze 3 --loosen --json")
    assert (len(json.loads(loosened.stdout)["freed"]), starts(loosened, 0)) == (2, [0, 3, 3, 6, 6, 10])
    with pytest.raises(moql.InputError, match="it is frozen on Mill at 2"):
        moql.replan(monday, moql.read("today.csv"), freeze=3)
    assert len(moql.replan(monday, moql.read("today.csv"), freeze=3, loosen=True, cycles=1).notices) == 2


def test_python_gives_the_front_of_the_command(monday):
    Path("today.csv").write_text(C_IS_URGENT)
    for old in (monday, monday.front[0]):
        assert moql.replan(old, moql.read("today.csv"), freeze=1, cycles=6).front.points == ((0, 5), (2, 2))


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (MONDAY, "--base 2", "--base: it must be a number on the old front, from 1 to 1"),
        (MONDAY, "--freeze friday", "has no dates, so give an amount"),
        (MONDAY, "--freeze 8h", "have no unit, so give a plain number"),
        ("job,machine,duration\nZ,Saw,1\nZ,Mill,1\n", "", "no operation of today is in the old plan of monday"),
    ],
)
def test_bad_input_is_refused_with_its_cause(monday, text, flags, message):
    assert message in replanned(text, flags, 2).stderr


@pytest.mark.parametrize("line", ["solve today.csv --from monday.moql", "compare monday.moql today.moql"])
@pytest.mark.parametrize("has_steps", [True, False])
def test_yesterdays_run_is_pointed_to_replan(line, has_steps):
    for name, text in (("monday", MONDAY), ("today", MONDAY + "D,10,Saw,2,2\n")):
        Path(f"{name}.csv").write_text(text if has_steps else re.sub(r"(?m)^(\w+),\w+", r"\1", text))
        command(f"solve {name}.csv --method rules --no-save --out {name}.moql")
    assert "moql replan OLD.moql NEW_SHOP" in command(line, 2).stderr


def test_two_benchmarks_are_not_taken_for_one_shop_on_two_days():
    assert "replan" not in command("compare la01 la02", 2).stderr


@pytest.mark.parametrize(
    ("rows", "kinds"),
    [
        (["10,Saw,2,", "20,Mill,3,done", "30,Saw,1,"], ["finished"]),
        (["10,Saw,2,", "20,Mill,3,", "30,Saw,1,done"], ["finished"]),
        (["10,Saw,2,", "30,Saw,1,"], ["gone"]),
        (["30,Saw,1,"], ["finished"]),
    ],
)
def test_a_step_marked_done_is_finished_wherever_it_is_and_one_taken_out_of_the_route_is_gone(rows, kinds):
    def shop(rows):
        return "job,step,machine,duration,status\n" + "".join(f"A,{row}\n" for row in rows)

    Path("monday.csv").write_text(shop(["10,Saw,2,", "20,Mill,3,", "30,Saw,1,"]))
    command("solve monday.csv --method rules --no-save --out monday.moql")
    assert [each["kind"] for each in json.loads(replanned(shop(rows), "--json").stdout)["shop_changes"]] == kinds
