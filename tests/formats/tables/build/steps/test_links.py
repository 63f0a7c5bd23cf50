"""Successors, parent orders, lags, and operations that share a step number."""

import pytest

from moql_core.formats.tables.values.links import Linked, linked_in
from tests.support.tables import answered, faults, notices, routes, shop, waits

BRANCHES = "job;step;machine;duration (h);{}\nA;10;Saw;3;{}\nA;20;Mill;5;{}\nA;30;Drill;2;{}\nA;40;Bench;2;{}\n"
DIAMOND = {"A/2": "A/1", "A/3": "A/1", "A/4": "A/2 A/3"}
PARTS = "job;step;machine;duration;{}\nMO-1;10;Bench;3;\nMO-1;20;Paint;2;\nMO-2;10;Saw;3;{}\nMO-2;20;Mill;4;\n"
TASKS = "ID;job;machine;duration (h);Predecessors;{}\n1;A;Saw;3;;\n2;A;Mill;5;{};{}\n3;A;Paint;2;2;\n"


def hours_waited(read):
    return [step.wait / 3600 for step in read.operations]


@pytest.mark.parametrize("heading", ["Successors", "Next Operation No.", "Sucesoras", "Operación siguiente", "Next"])
@pytest.mark.parametrize("cell", ["20|30", "20, 30"])
def test_successors(heading, cell):
    assert waits(BRANCHES.format(heading, cell, 40, 40, "")) == DIAMOND


@pytest.mark.parametrize("heading", ["Blocked By", "Bloqueada por"])
def test_what_blocks_a_step_replaces_the_order(heading):
    assert waits(BRANCHES.format(heading, "", 10, 10, "20, 30")) == DIAMOND


def test_waiting_for_an_earlier_step_of_the_job_may_mean_a_branch():
    text = BRANCHES.format("Waits for", "", 10, 10, "20, 30")
    assert answered(text, "Waits for=predecessors").predecessors[2] == (0,)
    assert 1 in answered(text, "Waits for=after").predecessors[2]


def test_waiting_for_an_order_with_a_number_is_no_wait_of_so_many_hours():
    assert waits("job;machine;duration;Wait for\n101;Saw;1;\n102;Mill;1;101\n") == {"102/1": "101/1"}


def test_a_step_without_links_among_linked_ones():
    text = BRANCHES.format("predecessors", "", 10, "", 20)
    assert not answered(text, "loose-steps=any-time").predecessors[2]
    assert [set(own) for own in answered(text, "loose-steps=in-order").predecessors[2:]] == [{1}, {1, 2}]


@pytest.mark.parametrize("heading", ["Parent MO", "Parent order", "Parent", "OF padre", "Orden superior", "Goes into"])
def test_a_parent_waits_for_its_parts(heading):
    assert waits(PARTS.format(heading, "MO-1"))["MO-1/1"] == "MO-2/2"


def test_a_parent_may_be_a_step_or_the_order_itself_or_not_in_the_file():
    assert waits(PARTS.format("parent", "MO-1/20"))["MO-1/2"] == "MO-1/1 MO-2/2"
    assert shop(PARTS.format("parent", "MO-2")).has_only_chains
    assert 'not in the file: "MO-9"' in notices(PARTS.format("parent", "MO-9"), columns={"parent": "parent"})


@pytest.mark.parametrize(
    "cell", ["1FS+2 days", "1FC+2 días", "1 FS + 48 hrs", "1fs+2ed", "1+2d", "1.0FS+2d", "1FS+2 days?"]
)
def test_a_lag_in_a_link_is_a_wait(cell):
    assert hours_waited(shop(TASKS.format("", cell, ""))) == [48, 0, 0]


@pytest.mark.parametrize("heading", ["Lag (h)", "Desfase (h)"])
def test_a_lag_beside_a_link_comes_before_its_step(heading):
    assert hours_waited(shop(TASKS.format(heading, 1, 6))) == [6, 0, 0]


def test_a_lag_with_a_unit_beside_times_without_one_asks_for_theirs():
    assert faults(TASKS.format("", "1FS+2 days", "").replace(" (h)", ""))[0].option == "unit"


def test_lists_with_lags():
    assert linked_in("1, 2FC+1,5 días; 4") == [Linked("1"), Linked("2", "1,5 días"), Linked("4")]
    assert [linked_in(text) for text in ("10+20", "J3-20", "STAFF")] == [
        [Linked(t)] for t in ("10+20", "J3-20", "STAFF")
    ]


@pytest.mark.parametrize("cell", ["1SS", "1FF+1 day", "1FS-2 days"])
def test_other_kinds_of_link_are_asked_about(cell):
    assert answered(TASKS.format("", cell, ""), "link-types=finish-to-start") == shop(TASKS.format("", 1, ""))


def test_a_lag_that_would_hold_back_other_steps_too_is_asked_about():
    assert hours_waited(answered(BRANCHES.format("predecessors", "", "10FS+4 h", 10, "20, 30"), "lags=wait"))[0] == 4


@pytest.mark.parametrize("heading", ["Operation", "Descripción", "Op text", "Arbeitsgang"])
def test_two_operations_with_one_number(heading):
    text = f"job;seq;machine;duration;{heading}\nA;1;Saw;3;Cut\nA;2;Mill;5;Mill\nA;2;Drill;2;Bore\nA;3;Bench;2;Fit\n"
    assert waits(text, assume={"same-step": "side-by-side"}) == DIAMOND
    assert answered(text, "same-step=in-order").has_only_chains
    assert routes(text, assume={"same-step": "alternatives"}) == routes(text.replace("Bore", "Mill"))
    assert routes(text.replace("Bore", "")) == {"A": "Saw 3, Mill 5|Drill 2, Bench 2"}


def test_numbers_in_names_can_give_the_order():
    text = "job,step,machine,hours\nA,Boring 2,Drill,7\nA,Trimming 1,Saw,9\n"
    assert routes(text, assume={"step-order": "names"}) == {"A": "Saw 9, Drill 7"}
    assert routes(text, assume={"step-order": "rows"}) == routes(text, route="as-listed") == {"A": "Drill 7, Saw 9"}
