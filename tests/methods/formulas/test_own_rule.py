"""A user's dispatching rule, and the quantities that it sees."""

from dataclasses import replace

import pytest

from moql_core import InputError, read, solve
from moql_core.methods.baselines import rule_schedules
from moql_core.model.plan.placements import setups
from moql_core.model.shop.instance import Job
from tests.support.rule_shops import rule_shop
from tests.support.shops import plain_shop


def seen_by(shop, rule):
    seen = []
    run = solve(shop, "rules", rule=lambda quantities: seen.append(quantities) or rule(quantities))
    return seen, run.front[0]


@pytest.mark.parametrize("name", ["la01", "ft10", "example-shop"])
@pytest.mark.parametrize(
    ("usual", "formula"),
    [("SPT", "duration"), ("FIFO", "-waited"), ("Most work remaining", "-work_left"), ("File order", "job")],
)
def test_the_usual_rules_as_formulas_give_their_schedules(name, usual, formula):
    (own,) = solve(read(name), "rules", rule=formula).front
    assert own.operations == rule_schedules(read(name))[usual].operations


def test_the_quantities_worked_by_hand():
    """In ticks, of which two make a unit. Job 1 holds machine 2 from 0 to 2, while jobs 2 and 3 wait for it."""
    shop = plain_shop([[(1, 2), (0, 4), (1, 6)], [(1, 8)], [(1, 10)]])
    first = Job("a", shop.jobs[0].operations, due=30, weight=3)
    seen, _ = seen_by(replace(shop, jobs=(first, *shop.jobs[1:]), scale=2), lambda each: each.job)
    assert vars(seen[3]) == {
        **{"job": 1, "machine": 1, "duration": 2, "changeover": 0, "now": 1, "waited": 0, "idle": 1},
        **{"work_left": 5, "steps_left": 2, "total_work": 6, "next_duration": 3, "next_queue_work": 9},
        **{"release": 0, "due": 15, "slack": 9, "weight": 3},
        **{"queue_length": 1, "queue_work": 2, "machine_work_left": 2, "progress": 0.2},
        **{"jobs": 3, "machines": 2, "mean_duration": 3},
    }
    second = seen[4]
    assert (second.job, second.waited, second.queue_work, second.machine_work_left, second.due) == (2, 1, 9, 12, 1e100)


@pytest.mark.parametrize("seed", range(12))
def test_on_a_shop_with_every_rule_the_chosen_jobs_quantities_add_up_to_the_schedule(seed):
    shop = rule_shop(seed, operations=9)
    seen, schedule = seen_by(shop, lambda each: each.changeover + each.duration)
    assert schedule.operations == solve(shop, "rules", rule="changeover + duration").front[0].operations
    queues = [[each for each in seen if each.progress == share] for share in sorted({each.progress for each in seen})]
    chosen = [min(queue, key=lambda each: each.changeover + each.duration) for queue in queues]
    assert all(len(queue) == queue[0].queue_length for queue in queues)
    total = sum(setup.time for setup in setups(shop, schedule.placements()))
    assert sum(each.changeover for each in chosen) * shop.scale == pytest.approx(total)
    for number in {each.job for each in chosen}:
        left = [each.steps_left for each in chosen if each.job == number]
        assert left == list(range(len(left), 0, -1))


def test_a_quantity_that_the_shop_lacks_is_remarked():
    assert "no due dates" in solve(read("ft06"), "rules", rule="slack").notices[0]
    assert not solve(read("example-shop"), "rules", rule="slack").notices


def test_a_functions_faults_reach_the_caller():
    def interrupted(quantities):
        raise KeyboardInterrupt

    with pytest.raises(AttributeError, match="durtion"):
        solve(read("ft06"), "rules", rule=lambda each: each.durtion)
    with pytest.raises(KeyboardInterrupt):
        solve(read("ft06"), "rules", rule=interrupted)
    with pytest.raises(InputError, match="rule: the function must return a number, not a NoneType"):
        solve(read("ft06"), "rules", rule=lambda each: None)
