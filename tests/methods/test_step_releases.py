"""A release on a later step holds back that step, and leaves the steps before it free."""

from dataclasses import replace

import pytest

from moql_core import InputError, Schedule, solve
from moql_core.model.bounds.lower_bounds import lower_bounds
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation
from tests.support.shops import brute_force, held_shop

STEPS = (Operation((Mode(0, 2),)), Operation((Mode(1, 3),), release=10))
SHOP = Instance("held", (Job("A", STEPS),), (Machine("Saw"), Machine("Mill")))


@pytest.mark.parametrize("method", ["moql-plus", "moql", "pasa", "rules", "random", "exact"])
def test_every_method_starts_the_first_step_at_once_and_holds_the_second(method):
    (schedule,) = solve(SHOP, method, cycles=2).front
    assert [operation.start for operation in schedule.operations] == [0, 10]
    assert (schedule.makespan, schedule.flow_time) == (13, 13)


def test_the_checker_refuses_a_start_before_it():
    with pytest.raises(InputError, match="job A, step 2: it starts before its own release"):
        Schedule.checked(SHOP, [0, 9])


def test_it_makes_another_shop():
    free = replace(SHOP, jobs=(Job("A", (STEPS[0], replace(STEPS[1], release=0))),))
    assert free.fingerprint != SHOP.fingerprint


def test_fronts_and_bounds_agree_with_brute_force():
    for seed in range(40):
        shop = held_shop(seed, jobs=4)
        exact = brute_force(shop)
        assert solve(shop, cycles=12, workers=1).front.points == exact
        makespan, flow = lower_bounds(shop)
        assert makespan <= exact[0][0] and flow <= exact[-1][1]


@pytest.mark.parametrize("seed", [1, 2])
def test_exact_agrees_with_brute_force(seed):
    run = solve(held_shop(seed), "exact")
    assert run.proof.complete
    assert run.front.points == brute_force(held_shop(seed))
