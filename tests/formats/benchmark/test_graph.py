"""Birgin's graph layout."""

import pytest

from moql_core.formats.reading import read_bytes
from moql_core.model.errors import InputError

OPERATIONS = "1 0 5\n2 0 3 1 4\n1 1 2\n1 0 7\n1 1 6\n"


def outline(text):
    shop = read_bytes(text.encode(), "graph.txt").instance
    return [[list(op.durations.items()) for op in job.operations] for job in shop.jobs], shop.predecessors


@pytest.mark.parametrize("head", ["5 3 2\n0 1\n3 1\n4 2\n", "# Number of jobs: 2\n5\t3\t2\n1 2\n4 2\n\n5 3\n"])
def test_each_connected_part_is_a_job_in_an_order_that_can_be_done(head):
    jobs = [[[(0, 5)], [(0, 7)], [(0, 3), (1, 4)]], [[(1, 6)], [(1, 2)]]]
    assert outline(head + OPERATIONS) == (jobs, ((), (), (1, 0), (), (3,)))


def test_without_arcs_every_operation_is_a_job():
    assert len(outline("5 0 2\n" + OPERATIONS)[0]) == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 2 2\n0 1\n1 0\n" + OPERATIONS, r"circle: . before . \(line .\), . before . \(line .\)"),
        ("5 2 2\n0 1\n1 7\n" + OPERATIONS, "line 3: there is no operation 7"),
        ("5 3 2\n0 1\n1 2\n" + OPERATIONS, "line 1: 3 arcs and 5 operations need a line each, but 7"),
        ("5 1 2\n0 1\n" + OPERATIONS.replace("1 0 7", "1 4 7"), "line 6: there is no machine 4"),
    ],
)
def test_a_fault_gets_its_line(text, message):
    with pytest.raises(InputError, match=message):
        outline(text)
