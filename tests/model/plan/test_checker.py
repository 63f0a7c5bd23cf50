from dataclasses import replace

import pytest

from moql_core.model.errors import InputError
from moql_core.model.plan.front import Front
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from tests.support.shops import plain_shop

SHOP = Instance(
    "shop",
    (
        Job("A", (Operation((Mode(0, 2),), wait=3, in_progress=True), Operation((Mode(1, 4),), wait=1))),
        Job("B", (Operation((Mode(0, 3), Mode(1, 1))), Operation((Mode(1, 0),))), release=1),
    ),
    (Machine("Saw"), Machine("Mill", downtime=((6, 8),))),
)


def test_a_schedule_worked_by_hand():
    """A's second step pauses from 6 to 8, and its last wait counts. B's empty step sits inside it."""
    schedule = Schedule.checked(SHOP, [0, 5, 2, 7], [0, 1, 0, 1])
    assert [operation.end for operation in schedule.operations] == [2, 11, 5, 7]
    assert (schedule.makespan, schedule.flow_time) == (12, 12 + 7 - 1)


@pytest.mark.parametrize(
    ("starts", "machines", "message"),
    [
        ([0, 5, 2], [0, 1, 0], "exactly the shop's 4 operations"),
        ([0, 5, 2, 7], [0, 0, 0, 1], "job A, step 2: it is on a machine that cannot"),
        ([0, 4, 2, 7], [0, 1, 0, 1], "job A, step 2: it starts before its job is ready"),
        ([0, 5, 0, 7], [0, 1, 1, 1], "job B, step 1: it starts before its job is ready"),
        ([0, 7, 2, 7], [0, 1, 0, 1], "while its machine is down"),
        ([4, 9, 1, 7], [0, 1, 0, 1], "in progress"),
        ([0, 5, 1, 7], [0, 1, 0, 1], "job B, step 1: it overlaps job A on Saw"),
        ([0, 5, 10, 11], [0, 1, 1, 1], "it overlaps job A on Mill"),
        ([0, 5, 2, 2**70], [0, 1, 0, 1], "limit"),
    ],
)
def test_each_broken_rule_is_named(starts, machines, message):
    with pytest.raises(InputError, match=message):
        Schedule.checked(SHOP, starts, machines)


def test_wrong_figures_keep_a_schedule_from_being_given_out():
    with pytest.raises(InputError, match=r"not \(11, 18\) as stated"):
        replace(Schedule.checked(SHOP, [0, 5, 2, 7], [0, 1, 0, 1]), point=(11, 18)).placements()


def test_a_front_sorts_drops_what_is_beaten_and_knows_its_middle():
    schedule = Schedule.checked(plain_shop([[(0, 1)]]), [0])
    front = Front(replace(schedule, point=point) for point in [(9, 10), (5, 30), (6, 15), (6, 20), (9, 10)])
    assert front.points == ((5, 30), (6, 15), (9, 10))
    assert front.balanced().point == (6, 15)


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([[(0, 2**52)], [(0, 1)]], "could overflow"),
        ([[(0, 1)] * 100_001], "limit of 100,000"),
        ([[(0, -1)]], "negative"),
    ],
)
def test_shops_past_the_limits_are_refused(routes, message):
    with pytest.raises(InputError, match=message):
        plain_shop(routes)


def test_the_fingerprint_ignores_names_but_not_times():
    assert replace(SHOP, name="other").fingerprint == SHOP.fingerprint
    assert replace(SHOP, machines=(Machine("Saw"), Machine("Mill"))).fingerprint != SHOP.fingerprint
