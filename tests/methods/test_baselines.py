from dataclasses import replace

import pytest

from moql_core import InputError, solve
from moql_core.methods.baselines import rule_schedules
from moql_core.methods.decoding import schedule_in_order
from moql_core.model.shop.instance import Changeover, Machine
from tests.support.shops import plain_shop

# Job 0 holds machine 0 until 5. Waiting by then: job 1 (since 1; 4 + 9 left), 2 (since 3; 2 + 5) and 3 (since 4; 3).
SHOP = plain_shop([[(0, 5)], [(1, 1), (0, 4), (1, 9)], [(2, 3), (0, 2), (2, 5)], [(3, 4), (0, 3)]])


def order_on_machine_0(schedule):
    return [op.job for op in sorted(schedule.operations, key=lambda op: op.start) if op.machine == 0]


@pytest.mark.parametrize(
    ("rule", "order"),
    [
        ("SPT", [0, 2, 3, 1]),
        ("FIFO", [0, 1, 2, 3]),
        ("Most work remaining", [0, 1, 2, 3]),
        ("Least work remaining", [0, 3, 2, 1]),
        ("Earliest due date", [0, 3, 1, 2]),
    ],
)
def test_each_rule_against_a_queue_worked_by_hand(rule, order):
    jobs = tuple(replace(job, due=due) for job, due in zip(SHOP.jobs, (50, 30, None, 20), strict=True))
    assert order_on_machine_0(rule_schedules(replace(SHOP, jobs=jobs))[rule]) == order


def test_atc_weighs_urgency_against_length():
    shop = plain_shop([[(0, 2)], [(0, 6)], [(0, 4)], [(0, 1)]])
    terms = zip(shop.jobs, (1, 2, 3, 90), (1, 6, 1, 1), strict=True)
    jobs = tuple(replace(job, due=due, weight=weight) for job, due, weight in terms)
    # The first three have no slack, and go by weight over time: 1/2, 6/6 and 1/4. The shortest can wait.
    assert order_on_machine_0(rule_schedules(replace(shop, jobs=jobs))["ATC"]) == [1, 0, 2, 3]


def test_families_together_takes_the_shortest_changeover_and_then_the_earliest_due_date():
    shop = plain_shop([[(0, 1)]] * 5)
    jobs = tuple(
        replace(job, operations=(replace(job.operations[0], family=family),), due=due)
        for job, family, due in zip(shop.jobs, "abcab", (1, 9, 5, 2, 8), strict=True)
    )
    changeovers = (Changeover(None, "", "", 4), Changeover(None, "b", "c", 1))
    shop = replace(shop, jobs=jobs, machines=(Machine("M0", set_up_for="b"),), changeovers=changeovers)
    assert order_on_machine_0(rule_schedules(shop)["Families together"]) == [4, 1, 2, 0, 3]


def test_the_files_order_is_not_the_order_of_arrival():
    schedules = rule_schedules(replace(SHOP, jobs=SHOP.jobs[::-1]))
    assert order_on_machine_0(schedules["File order"]) == [3, 0, 1, 2]
    assert order_on_machine_0(schedules["FIFO"]) == [3, 2, 1, 0]
    assert "Earliest due date" not in schedules


def test_the_rules_method_is_the_front_of_the_rules():
    assert solve(plain_shop([[(0, 1), (1, 1)], [(0, 2), (1, 5)]]), "rules").front.points == ((8, 10),)


def test_a_schedule_by_hand():
    shop = plain_shop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
    assert schedule_in_order(shop, [1, 0, 0, 1]).starts.tolist() == [0, 4, 0, 4]
    assert schedule_in_order(shop, [0, 0, 1, 1]).point == (10, 15)
    with pytest.raises(InputError, match="once for each"):
        schedule_in_order(shop, [0, 0, 0, 1])
