"""Assemblies and branching jobs: what `after` and predecessor columns name, and when they are left alone."""

from pathlib import Path

import pytest

from moql_core import read
from tests.support.tables import faults, grids, notices, question, routes, shop, waits

REPORTED = Path(__file__).parents[4] / "data" / "reported"
PARTS = "job;step;machine;time;{}\nWO-1;10;Saw;1;\nWO-1;20;Mill;2;\nWO-2;10;Saw;3;\nWO-3;10;Weld;4;{}\n"


@pytest.mark.parametrize(
    "heading", ["after", "Starts after", "Waits for", "Después de", "Predecessor(s)", "Depende de"]
)
@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("WO-1/10", "WO-1/1"),
        ("wo-1", "WO-1/2"),
        ('"WO-1/10; WO-2"', "WO-1/1 WO-2/1"),
        ("WO-1 op 20, WO-2:10", "WO-1/2 WO-2/1"),
        ("WO-1 y WO-2", "WO-1/2 WO-2/1"),
        ("WO-1 WO-2", "WO-1/2 WO-2/1"),
        ("['WO-1', 'WO-2']", "WO-1/2 WO-2/1"),
        ("WO-1/10, 20", "WO-1/1 WO-1/2"),
    ],
)
def test_a_step_waits_for_other_jobs(heading, cell, expected):
    assert waits(PARTS.format(heading, cell)) == {"WO-1/2": "WO-1/1", "WO-3/1": expected}


BRANCHES = "job;step;machine;time;{}\nA;10;Saw;1;\nA;20;Mill;2;10\nA;30;Drill;2;10\nA;40;Weld;3;20, 30\n"


def test_predecessors_replace_a_jobs_order_and_after_adds_to_it():
    assert waits(BRANCHES.format("predecessors")) == {"A/2": "A/1", "A/3": "A/1", "A/4": "A/2 A/3"}
    assert waits(BRANCHES.format("after")) == {"A/2": "A/1", "A/3": "A/1 A/2", "A/4": "A/2 A/3"}


def test_a_job_without_predecessors_keeps_its_order_and_a_whole_job_means_all_its_branches():
    text = "job;step;machine;time;pred\nA;1;Saw;1;\nA;2;Mill;2;1\nA;3;Drill;2;1\nB;1;Saw;1;A\nB;2;Mill;1;\n"
    assert waits(text) == {"A/2": "A/1", "A/3": "A/1", "B/1": "A/2 A/3", "B/2": "B/1"}


def test_named_steps_are_put_in_order_and_a_chain_stays_plain():
    data = (REPORTED / "predecessor-column.csv").read_bytes()
    assert routes(data)["Cleat"] == "Saw 3, Drill 5, Mill 2"
    assert not shop(data).has_special_rules
    assert read(REPORTED / "precedence-graph.txt").has_only_chains


@pytest.mark.parametrize(
    "text",
    [
        "ID;job;machine;time;Predecessors\n1;A;Saw;1;\n2;A;Mill;1;1\n3;B;Saw;1;\n4;B;Mill;1;2,3\n",
        "ID;job;step;machine;time;Predecessors\n1;A;1;Saw;1;\n2;A;2;Mill;1;1\n3;B;1;Saw;1;\n4;B;2;Mill;1;2, 3\n",
        "job;task;machine;time;Depends on\nA;T1;Saw;1;-\nA;T2;Mill;1;T1\nB;T3;Saw;1;0\nB;T4;Mill;1;T2+T3\n",
        "job;step;machine;time;Pred 1;Pred 2\nA;1;Saw;1\nA;2;Mill;1;1.0\nB;1;Saw;1\nB;2;Mill;1;1;A/2\n",
    ],
)
def test_other_ways_to_name_a_predecessor(text):
    assert waits(text) == {"A/2": "A/1", "B/2": "A/2 B/1"}


def test_numbered_jobs_are_not_taken_for_steps():
    rows = "\n1;1;Saw;1;\n1;2;Mill;1;\n2;1;Saw;1;1\n2;2;Mill;1;\n"
    for heading in ("after", "predecessor"):
        assert waits(f"job;step;machine;time;{heading}{rows}") == {"1/2": "1/1", "2/1": "1/2", "2/2": "2/1"}


def test_a_whole_job_can_wait():
    orders = grids(Operations="job;machine;time\nA;Saw;1\nB;Saw;1\nB;Mill;1", Orders="job;after\nA;\nB;A")
    wide = "job;machine 1;time 1;machine 2;time 2;after\nA;Saw;1;;;\nB;Saw;1;Mill;1;A\n"
    assert waits(orders) == waits(wide) == {"B/1": "A/1", "B/2": "B/1"}


def test_routings_branch_in_every_order():
    routings = "part;step;machine;duration;predecessors\nP;1;Saw;1\nP;2;Mill;1\nP;3;Weld;1;1, 2"
    assert waits(grids(Orders="job;part\nA;P\nB;P", Routings=routings)) == {"A/3": "A/1 A/2", "B/3": "B/1 B/2"}


def test_finished_work_is_satisfied_and_steps_keep_the_files_numbers():
    text = "job;step;machine;time;status;after\nA;1;Saw;1;done;J9/9\nA;2;Mill;1\nA;3;Drill;1\nB;1;Saw;1;done\n"
    assert waits(text + "C;1;Weld;1;;A/1, A/2, B\n") == {"A/2": "A/1", "C/1": "A/1"}


def test_parts_that_are_still_away_hold_back_the_assembly():
    text = "job;step;machine;time;wait;status;after\nA;1;Saw;1;;done\nA;2;;;48\nB;1;Weld;1;;;A\n"
    assert [operation.release for operation in shop(text).operations] == [48]


def test_both_branches_can_be_in_progress():
    text = "job;step;machine;time;status;pred\nA;1;Saw;1;running\nA;2;Mill;1;running\nA;3;Weld;1;;1+2\n"
    assert list(shop(text).work_in_progress) == [0, 1]
    assert "started already" in notices("job;machine;time;status;after\nA;Saw;1\nB;Mill;1;running;A\n")


def test_a_circle_is_named_step_by_step_with_its_cells():
    (fault,) = faults("job;step;machine;time;after\nA;10;Saw;1;B\nA;20;Mill;1;\nB;5;Saw;1;A/20\n")
    assert set(fault.cause.partition(": ")[2].split("; ")) == {
        'A step 10 waits for B step 5 (row 2, column E "after")',
        'B step 5 waits for A step 20 (row 4, column E "after")',
        "A step 20 waits for A step 10 (the step before it)",
    }
    assert "circle" in faults("job;task;machine;time;pred\nA;Cut;Saw;1;Bore\nA;Bore;Mill;1;Cut\n")[0].cause


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("WO-9", 'no job "WO-9"'),
        ("Frame/2", 'no job "Frame"'),
        ("WO-1/2", "its steps are 10, 20"),
        ("WO-1, Gate", "Gate"),
    ],
)
def test_an_unknown_job_or_step_gets_its_cell(cell, cause):
    (fault,) = faults(PARTS.format("after", cell))
    assert (fault.place, cause in fault.cause) == ('row 5, column E "after"', True)


@pytest.mark.parametrize("cell", ["lunch", "05/03/2027", "14:00", "24", "QA sign-off"])
def test_a_column_that_names_no_steps_is_asked_about(cell):
    text = PARTS.format("After", cell)
    assert shop(text, columns={"After": "ignore"}) == shop(PARTS.format("Notes", cell))
    assert question(text).place == 'row 5, column E "After"'
    assert faults(text, columns={"After": "after"})[0].place == 'row 5, column E "After"'


def test_hours_under_after_are_not_taken_for_steps():
    text = "job;step;machine;time;After\nA;1;Saw;1;2\nA;2;Mill;1;4\nB;1;Saw;1;1\nB;2;Mill;1;0.5\n"
    assert "After=wait" in question(text).choices
