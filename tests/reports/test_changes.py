"""The dispatch list of changes only, on a shop that is worked out by hand, and as the command writes it."""

from dataclasses import replace

import pytest
from click.testing import CliRunner

from moql_core.analysis.differences import differences
from moql_core.analysis.replanning import replanning
from moql_core.charts.gantt import gantt_figure
from moql_core.cli import main
from moql_core.formats.runfile.run_file import dump_run
from moql_core.formats.tables.files.workbook import workbook_grids
from moql_core.model.front import Front
from moql_core.model.instance import Instance, Job, Machine, Operation, Option
from moql_core.model.run import Run, Settings
from moql_core.model.schedule import Schedule
from moql_core.reports.changes import ChangeList, order_changes_table

RUSH = "=<b>Rush"


def order(name, *options):
    return Job(name, (Operation(tuple(Option(*option) for option in options)),), due=6)


A, B, C, D, E = (
    order("A", (0, 2)),
    order("B", (0, 2)),
    order("C", (0, 1)),
    order("D", (0, 3), (1, 3)),
    order("E", (1, 1)),
)
YESTERDAY = Instance("shop", (A, B, C, D, E), (Machine("Saw"), Machine("Mill")))
BASELINE = Schedule.checked(YESTERDAY, [0, 2, 4, 5, 0], [0, 0, 0, 0, 1])
# E is cancelled. On the saw, C goes ahead of A and B, and a rush order comes between those. D goes to the mill.
TODAY = replanning(BASELINE, replace(YESTERDAY, jobs=(A, B, C, D, order(RUSH, (0, 2)))))
PLAN = Schedule.checked(TODAY.instance, [1, 5, 0, 2, 3], [0, 0, 0, 1, 0])


def test_each_machine_is_told_what_is_new_moved_later_or_taken_off():
    changes = ChangeList(PLAN, TODAY.matching, TODAY.changes)
    assert changes.summary == "2 operations moved, 2 only slid in time, 1 new, 1 gone."
    assert changes.table.rows == [
        ("Saw", "C", "1", "Moved in the queue, 4 sooner", None, 0, 1, 4),
        ("Saw", "A", "1", "Starts 1 later", "C, step 1", 1, 3, 0),
        ("Saw", RUSH, "1", "New", "A, step 1", 3, 5, None),
        ("Saw", "B", "1", "Starts 3 later", f"{RUSH}, step 1", 5, 7, 2),
        ("Saw", "D", "1", "Taken off: now on Mill", None, None, None, 5),
        ("Mill", "E", "1", "Taken off: no longer in the shop", None, None, None, 0),
        ("Mill", "D", "1", "Moved here from Saw", None, 2, 5, 5),
    ]


def test_the_baseline_itself_has_no_changes():
    same = Schedule.checked(replanning(BASELINE, YESTERDAY).instance, [0, 2, 4, 5, 0], [0, 0, 0, 0, 1])
    assert ChangeList(same).lines == []


def test_an_order_that_is_now_late_is_flagged():
    table = order_changes_table(PLAN.instance, differences(BASELINE, PLAN).lost)
    assert table.rows == [("B", "3", 7, 4, 6, "now late"), ("A", "1", 3, 2, 6, "on time")]
    assert table.flagged == {0}


def test_the_gantt_chart_has_the_baseline_as_a_shadow_and_outlines_what_moved():
    traces = gantt_figure(PLAN.instance, PLAN.placements())["data"]
    bars = [(each["meta"], sorted(zip(each["y"], each["base"], each["x"], strict=True))) for each in traces]
    assert [each for each in bars if each[0] != "operations"] == [
        ("shadow", [(0, 0, 2), (0, 2, 2)]),
        ("shadow", [(0, 4, 1), (0, 5, 3)]),
        ("moved", [(0, 0, 1), (1, 2, 3)]),
    ]


def command(tmp_path, plan, *flags):
    run = Run(plan.instance, Settings("random", cycles=1), Front([plan]))
    (tmp_path / "run.moql").write_bytes(dump_run(run, chosen=plan.point))
    return CliRunner().invoke(main, ["plan", str(tmp_path / "run.moql"), *map(str, flags)])


@pytest.mark.parametrize("suffix, written", [("csv", "'=<b>Rush"), ("html", "=&lt;b&gt;Rush"), ("xlsx", RUSH)])
def test_the_command_writes_the_changes_with_names_as_text_and_may_write_them_again(tmp_path, suffix, written):
    path = tmp_path / f"changes.{suffix}"
    for _ in range(2):
        result = command(tmp_path, PLAN, "--changes", path, "--show", "changes")
        assert result.exit_code == 0, result.output
    assert "Moved here from Saw" in result.output
    text = str(workbook_grids(path.read_bytes())[0].rows) if suffix == "xlsx" else path.read_text("utf-8")
    assert written in text and "Taken off: now on Mill" in text


@pytest.mark.parametrize("plan, name, words", [(BASELINE, "a.csv", "only a replan"), (PLAN, "a.pdf", "must end in")])
def test_the_command_refuses_changes_that_it_cannot_write(tmp_path, plan, name, words):
    result = command(tmp_path, plan, "--changes", tmp_path / name)
    assert (result.exit_code, words in result.output, (tmp_path / name).exists()) == (2, True, False)
