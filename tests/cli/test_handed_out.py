"""The plan that is offered first is the most on time, and whatever was handed out is the next baseline."""

import csv
import json
import os
from pathlib import Path

import pytest

import moql_core as moql
from moql_core.cli import plan as plan_command
from moql_core.formats.runfile.run_file import dump_run
from moql_core.model.plan.run import Run, Settings
from tests.cli.test_solve import command, in_a_scratch_folder  # noqa: F401

SHOP = "job,machine,duration,due\nA,Saw,8,8\nB,Saw,1,20\n"
"""B first beats A first on makespan and flow time, so the front holds only the plan in which A is late."""
A_FIRST, B_FIRST = [0, 8], [1, 0]
SOLVE = "solve shop.csv --method rules"


@pytest.fixture(autouse=True)
def shop(in_a_scratch_folder):  # noqa: F811
    Path("shop.csv").write_text(SHOP)


def baseline_in(path):
    """The starts that a replan keeps when everything is frozen."""
    shown = json.loads(command(f"replan {path} shop.csv --method rules --no-save --json --freeze 100").stdout)
    return [each["start"] for each in shown["front"][shown["chosen"]]["operations"]]


def orders_in(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return [row["Order"] for row in csv.DictReader(file)]


@pytest.mark.parametrize("flags", ["", "--choose fewest-late", "--objectives flow-time,makespan"])
def test_the_order_that_can_be_on_time_is_not_handed_over_late(flags):
    shown = command(f"{SOLVE} --no-save --csv list.csv --show choices {flags}").stdout
    assert orders_in("list.csv") == ["A", "B"]
    assert "Late orders: 0 of 2" in shown
    labelled = [line.split()[0] for line in shown.splitlines() if "Fewest late orders" in line]
    assert set(labelled) == {"Chosen:", "Rule:"}


def test_the_list_marks_the_plan_offered_and_json_gives_its_position():
    rows = [line for line in command(f"{SOLVE} --no-save").stdout.splitlines() if "offered" in line]
    assert [row.split()[:3] for row in rows] == [["-", "9", "17"]]
    assert "offered: the plan of the rule “" in rows[0]
    for flags, position in (("", None), ("--choose 1", 0), ("--objectives flow-time,tardiness", 1)):
        assert json.loads(command(f"{SOLVE} --no-save --json {flags}").stdout)["chosen"] == position


def test_a_replan_offers_the_move_that_keeps_an_order_on_time():
    command(f"{SOLVE} --no-save --choose 1 --out a.moql")
    shown = json.loads(command("replan a.moql shop.csv --method rules --no-save --json").stdout)
    assert [(each["moved"], each["late_orders"]) for each in shown["front"]] == [(0, 1), (1, 0)]
    assert shown["chosen"] == 1


@pytest.mark.parametrize(
    ("flags", "starts"),
    [("--choose due-date", A_FIRST), ("--choose 1", B_FIRST), ("--csv list.csv", A_FIRST), ("", A_FIRST)],
)
def test_what_solve_hands_out_is_the_baseline_also_from_the_store(flags, starts):
    command(f"{SOLVE} --out a.moql {flags}")
    command("runs export last b.moql")
    assert baseline_in("a.moql") == baseline_in("b.moql") == starts


def test_a_rules_plan_that_is_not_the_most_on_time_is_the_baseline_for_replan_promise_and_python():
    Path("shop.csv").write_text("job,machine,duration,due\nA,Saw,8,20\nB,Saw,1,1\n")
    command(f"{SOLVE} --no-save --choose file-order --out a.moql")
    run = moql.load("a.moql")
    assert (run.front[0].starts.tolist(), run.chosen.starts.tolist(), baseline_in("a.moql")) == (
        B_FIRST,
        A_FIRST,
        A_FIRST,
    )
    assert moql.replan(run, moql.read("shop.csv"), "rules", freeze=100).front[0].starts.tolist() == A_FIRST
    # A is frozen until 8. Behind B, the new order would be done at 2.
    assert "The earliest at all 9 " in " ".join(command("promise a.moql --step Saw=1 --freeze 1").stdout.split())
    run.save("b.moql")
    assert moql.load("b.moql").chosen.found_by == "File order"


def test_plan_records_each_choice_and_leaves_the_file_alone_when_only_looking():
    command(f"{SOLVE} --no-save --out a.moql")
    before = Path("a.moql").read_bytes()
    command("plan a.moql --show orders --against 1 --explain A")
    assert Path("a.moql").read_bytes() == before
    for word, starts in (("1", B_FIRST), ("due-date", A_FIRST), ("1", B_FIRST)):
        assert "Recorded in a.moql" in command(f"plan a.moql --choose {word}").stderr
        command("plan a.moql --csv list.csv")
        assert (baseline_in("a.moql"), orders_in("list.csv")[0]) == (starts, "A" if starts == A_FIRST else "B")


def test_a_read_only_file_is_kept_and_the_choice_that_it_loses_is_named(monkeypatch):
    command(f"{SOLVE} --no-save --out a.moql")
    before, may = Path("a.moql").read_bytes(), os.access
    monkeypatch.setattr(
        os, "access", lambda path, mode: (Path(path).name, mode) != ("a.moql", os.W_OK) and may(path, mode)
    )
    warning = command("plan a.moql --choose 1 --csv list.csv").stderr
    assert "the choice is not recorded in a.moql" in warning and "will not start from plan 1" in warning
    assert (orders_in("list.csv"), Path("a.moql").read_bytes()) == (["B", "A"], before)
    assert "Warning" not in command("plan a.moql --csv list.csv").stderr


def test_a_run_that_was_written_meanwhile_is_not_overwritten(monkeypatch):
    command(f"{SOLVE} --no-save --out a.moql")
    newer = dump_run(Run(moql.read("ft06"), Settings("rules")))

    def dump_while_another_writes(*given):
        Path("a.moql").write_bytes(newer)
        return dump_run(*given)

    monkeypatch.setattr(plan_command, "dump_run", dump_while_another_writes)
    assert "another program has written it" in command("plan a.moql --choose 1").stderr
    assert Path("a.moql").read_bytes() == newer


def test_a_replans_file_lists_work_that_has_gone():
    command(f"{SOLVE} --no-save --out a.moql")
    Path("today.csv").write_text(SHOP.replace("B,Saw,1,20", "C,Saw,1,20"))
    command("replan a.moql today.csv --method rules --no-save --out b.moql --changes first.csv")
    command("plan b.moql --changes again.csv")
    assert "Saw,B,1,Taken off: no longer in the shop" in Path("first.csv").read_text(encoding="utf-8")
    assert Path("again.csv").read_bytes() == Path("first.csv").read_bytes()
