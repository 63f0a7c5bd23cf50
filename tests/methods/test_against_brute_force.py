"""Every method on tiny shops with every mix of rules. A failure names the shop's seed and mix."""

import random
from itertools import combinations, permutations

import pytest

from moql_core import solve
from moql_core.methods.solver import Solver
from moql_core.model.plan.objectives import objective_named, objective_pair
from moql_core.model.plan.run import Settings
from tests.support.brute_force import BruteForce, solved
from tests.support.rule_shops import MIXES, RULES, odd_shops, rule_shop

MAX_CYCLES = 40
each_mix = pytest.mark.parametrize("mix", MIXES, ids=lambda mix: "+".join(mix) or "none")


def in_units(shop, limits):
    return {name: objective_named(name).in_units(shop, ticks) for name, ticks in limits.items()}


def assert_moql_plus_reaches(front, truth, pair, limits=None, keeps_limits=True):
    """Most tiny shops take one cycle, so the run stops as soon as it is there."""
    caps = {objective_named(name): most for name, most in in_units(truth.shop, limits or {}).items()}
    solver = Solver(truth.shop, Settings("moql-plus", cycles=MAX_CYCLES, objectives=objective_pair(pair), limits=caps))
    while not solver.done and (solver.run.front.points, solver.run.keeps_limits) != (front, keeps_limits):
        solver.step()
    assert (solver.run.front.points, solver.run.keeps_limits) == (front, keeps_limits), (truth.shop.name, pair, limits)
    assert_valid(truth, solver.run)


def assert_valid(truth, run):
    for schedule in run.front:
        plan = truth.plan_of(schedule.starts, schedule.machines)
        values = truth.values(plan)
        assert not truth.faults(plan)
        assert {name: schedule.ticks(objective_named(name)) for name in values} == values


@each_mix
def test_moql_plus_finds_the_whole_front_of_every_pair(mix):
    truth = solved(0, mix)
    for pair in permutations(truth.all_values[0], 2):
        assert_moql_plus_reaches(truth.front(pair), truth, pair)


@each_mix
def test_moql_plus_finds_the_whole_front_within_limits(mix):
    truth, rng = solved(1, mix), random.Random(1)
    for name in truth.all_values[0]:
        pair, other = rng.sample(list(truth.all_values[0]), 2), rng.choice(list(truth.all_values[0]))
        values = rng.choice([each for each in truth.all_values if each[name] == truth.least(name)])
        limits = {name: values[name], other: values[other]}
        assert_moql_plus_reaches(truth.front(pair, limits), truth, pair, limits)


@each_mix
def test_a_limit_out_of_reach_gives_the_nearest_plans(mix):
    truth, rng = solved(2, mix), random.Random(2)
    for name in filter(truth.least, truth.all_values[0]):
        pair = rng.sample(list(truth.all_values[0]), 2)
        nearest = truth.front(pair, {name: truth.least(name)})
        assert_moql_plus_reaches(nearest, truth, pair, {name: 0}, keeps_limits=False)


@pytest.mark.parametrize(
    ("method", "parameters"),
    [("moql", {}), ("pasa", {}), ("random", {}), ("rules", {}), ("moql-plus", {"search": False})],
)
def test_no_other_method_breaks_a_rule_or_beats_brute_force(method, parameters):
    rng = random.Random(method)
    for truth in (solved(seed, mix) for mix in MIXES for seed in range(3)):
        pair, limited = rng.sample(list(truth.all_values[0]), 2), rng.choice(list(truth.all_values[0]))
        limits = {limited: rng.choice(truth.all_values)[limited]} if rng.random() < 0.5 else {}
        asked = {"objectives": pair, "limits": in_units(truth.shop, limits), **parameters}
        run = solve(truth.shop, method, cycles=2 if parameters else 20, workers=1, **asked)
        assert_valid(truth, run)
        best = truth.front(pair, limits if run.keeps_limits else {})
        assert run.front
        for first, second in run.front.points:
            assert any(a <= first and b <= second for a, b in best), (truth.shop.name, pair, limits)


@pytest.mark.parametrize("method", ["moql-plus", "moql", "pasa", "random"])
def test_workers_and_slicing_do_not_change_a_front(method):
    for seed, pair in enumerate(combinations(["tardiness", "changeover", "makespan"], 2)):
        shop, cycles = rule_shop(seed, RULES, operations=30), 6 if method == "moql-plus" else 60
        whole = solve(shop, method, objectives=pair, limits={"late-orders": 2}, cycles=cycles, workers=1)
        limits = {objective_named("late-orders"): 2}
        sliced = Solver(shop, Settings(method, cycles=cycles, objectives=objective_pair(pair), limits=limits))
        while not sliced.done:
            sliced.step(workers=3, until_cycle=sliced.run.cycles + 1)
        sliced.close()
        assert [each.starts.tolist() for each in sliced.run.front] == [each.starts.tolist() for each in whole.front]


@pytest.mark.parametrize("method", ["moql-plus", "moql", "pasa", "random", "rules"])
def test_shops_with_nothing_to_decide(method):
    for truth in map(BruteForce, odd_shops()):
        for pair in (("tardiness", "changeover"), ("late-orders", "makespan")):
            run = solve(truth.shop, method, objectives=pair, cycles=2, workers=1)
            assert run.front.points == truth.front(pair), truth.shop.name
            assert_valid(truth, run)
