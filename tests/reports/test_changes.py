"""The dispatch list of changes only, on a shop that is worked out by hand, and as the command writes it."""

from collections import Counter
from dataclasses import replace
from datetime import date, datetime

import pytest
from click.testing import CliRunner

from moql_core.charts.gantt import gantt_figure
from moql_core.cli import main
from moql_core.formats.runfile.run_file import dump_run
from moql_core.formats.tables.files.workbook import workbook_grids
from moql_core.model.plan.front import Front
from moql_core.model.plan.run import Run, Settings
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from moql_core.model.time.calendar import DatedShift
from moql_core.planning.replan.differences import differences
from moql_core.planning.replan.replanning import replanning
from moql_core.reports.changes import ChangeList, Sort, changes_between, order_changes_table
from tests.support import plans
from tests.support.replan_shops import fewest_to_take_out
from tests.support.shops import HOUR, mixed_shop

RUSH = "=<b>Rush"


def order(name, *options):
    return Job(name, (Operation(tuple(Mode(*option) for option in options)),), due=6)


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


def test_the_changes_are_against_the_plan_given_and_not_the_one_searched_from():
    calm = Schedule.checked(TODAY.instance, [0, 2, 4, 5, 8], [0, 0, 0, 0, 0])
    assert changes_between(BASELINE, calm).summary == "No operation moved, 1 new, 1 gone."
    back = changes_between(PLAN, calm)
    assert (back.moved, back.summary) == (3, "3 operations moved, 2 only slid in time.")
    assert changes_between(PLAN, PLAN).lines == []


def texts(old, new):
    return [(row[0], row[1], row[3], row[-1]) for row in changes_between(old, new).table.rows]


def test_work_that_starts_as_planned_and_ends_later_is_listed():
    longer = Schedule.checked(replace(YESTERDAY, jobs=(A, B, C, D, order("E", (1, 4)))), [0, 2, 4, 5, 0])
    assert texts(BASELINE, longer) == [("Mill", "E", "Ends 3 later", 0)]
    assert changes_between(BASELINE, longer).summary == "No operation moved, 1 ends later."


def test_work_on_a_machine_that_is_gone_is_counted():
    saw_only = Schedule.checked(Instance("shop", (A, B, C, order("D", (0, 3))), (Machine("Saw"),)), [0, 2, 4, 5])
    assert texts(BASELINE, saw_only) == [("Mill", "E", "Taken off: no longer in the shop", 0)]


FRIDAY = plans.at_hours(plans.dated_shop(plans.order("A", plans.step(0, 4)), plans.order("B", plans.step(1, 2))), 0, 8)
"""A on Friday from 08:00 to 12:00, and B on Tuesday from 08:00 to 10:00."""


def from_friday_at_ten(*steps):
    shop = plans.dated_shop(*(plans.order(name, step) for name, step in zip("AB", steps, strict=True)))
    return replace(shop, calendar=replace(shop.calendar, start=datetime(2027, 3, 5, 10)))


def test_work_that_was_to_start_before_the_new_plan_does_is_later_by_the_whole_time():
    new = plans.at_hours(from_friday_at_ten(plans.step(0, 4), plans.step(1, 2)), 0, 6)
    assert texts(FRIDAY, new) == [("Saw", "A", "Starts 2 h later", datetime(2027, 3, 5, 8))]


@pytest.mark.parametrize(("left", "lines"), [(2, []), (3, [("Saw", "A", "Ends 1 h later", datetime(2027, 3, 5, 8))])])
def test_work_in_progress_is_listed_if_it_overruns(left, lines):
    new = plans.at_hours(from_friday_at_ten(plans.step(0, left, in_progress=True), plans.step(1, 2)), 0, 6)
    assert texts(FRIDAY, new) == lines


def test_work_of_a_saturday_that_is_called_off_is_later_although_no_working_time_lies_between():
    calendar = replace(plans.CALENDAR, dated_shifts=(DatedShift(date(2027, 3, 6), 8 * HOUR, 12 * HOUR),))
    saturday = plans.at_hours(replace(FRIDAY.instance, calendar=calendar), 0, 8)
    assert texts(saturday, FRIDAY) == [("Lathe", "B", "Starts 3 days later", datetime(2027, 3, 6, 8))]
    assert texts(FRIDAY, saturday) == [("Lathe", "B", "Starts 4 h sooner", datetime(2027, 3, 9, 8))]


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
        ("late", [(0, 5, 2)]),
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


@pytest.mark.parametrize("seed", range(10))
def test_between_any_two_plans_the_lines_and_the_count_are_those_of_a_plain_comparison(seed):
    """The new plan's shop holds a third plan as its baseline, which must not matter."""
    shop = mixed_shop(seed, jobs=3)
    old, third = (plans.random_schedule(shop, seed + k) for k in (0, 100))
    new = plans.random_schedule(replanning(third, shop).instance, seed + 200)
    changes, pairs = changes_between(old, new), list(zip(old.placements(), new.placements(), strict=True))
    busy = {k: (p.machine, p.start) for k, p in enumerate(new.placements()) if p.end > p.start}
    everything = {k: (p.machine, p.start) for k, p in enumerate(old.placements())}
    assert changes.moved == fewest_to_take_out(everything, busy)
    assert changes.counts == Counter(line.sort for line in changes.lines if line.sort is not Sort.LEFT)
    assert changes.first_moves(2) == [line for line in changes.lines if line.sort is Sort.MOVED][:2]
    listed = {line.cells[:2] for line in changes.lines}
    assert listed >= {
        (shop.jobs[now.job].name, shop.step_name(k))
        for k, (was, now) in enumerate(pairs)
        if was != now and now.end > now.start
    }
    assert listed.isdisjoint(
        (shop.jobs[now.job].name, shop.step_name(k))
        for k, (was, now) in enumerate(pairs)
        if was == now and now.end > now.start and k not in {each.operation for each in changes.differences.moved}
    )
