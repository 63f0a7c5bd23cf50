"""Every method on tiny shops with every mix of a machine shop's rules. A failure names the shop's seed and mix."""

import os
import random

import numpy as np
import pytest

from moql_core import solve
from moql_core.methods.decoding import Decoder
from moql_core.methods.episodes import Episodes
from moql_core.methods.kernels.dispatching.stepping import BEGIN
from moql_core.methods.solver import Solver
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES, objective_named, objective_pair
from moql_core.model.plan.run import Settings
from tests.support.phase_brute_force import solved_phases
from tests.support.phase_shops import PHASE_MIXES, PHASE_RULES, phase_shop
from tests.support.rule_shops import MIXES, RULES

MAX_CYCLES = 40
SEEDS = int(os.environ.get("SWEEP", "1"))


def assert_valid(truth, run):
    assert run.front
    for schedule in run.front:
        plan = truth.plan_of(schedule.starts, schedule.machines, schedule.staffing)
        values = truth.values(plan)
        assert not truth.faults(plan), truth.shop.name
        assert {name: schedule.ticks(objective_named(name)) for name in values} == values, truth.shop.name


@pytest.mark.parametrize("mix", PHASE_MIXES, ids="+".join)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_moql_plus_finds_the_whole_front(seed, mix):
    rng = random.Random(f"{seed} {mix}")
    truth = solved_phases(seed, mix, rng.choice([RULES, rng.choice(MIXES)]), 4 + seed % 2)
    for _ in range(3):
        pair = rng.sample(list(truth.values(truth.plans[0])), 2)
        solver = Solver(truth.shop, Settings("moql-plus", cycles=MAX_CYCLES, objectives=objective_pair(pair)))
        while not solver.done and solver.run.front.points != truth.front(pair):
            solver.step()
        assert solver.run.front.points == truth.front(pair), (truth.shop.name, pair)
        assert_valid(truth, solver.run)


@pytest.mark.parametrize("method", ["moql", "moql-variant", "pasa", "random", "rules", "own-rule", "policy"])
def test_no_other_method_breaks_a_rule(method):
    for seed in range(4 * SEEDS):
        assert_valid(truth := solved_phases(seed, PHASE_RULES, RULES), solve(truth.shop, method, cycles=10, workers=1))
        run = solve(phase_shop(seed, operations=25), method, cycles=10, objectives="tardiness,changeover", workers=1)
        assert all(schedule.placements() for schedule in run.front)


def test_workers_do_not_change_a_front():
    shop = phase_shop(1, operations=30)
    one, other = (solve(shop, cycles=12, workers=workers).front for workers in (1, 3))
    assert [each.decisions for each in one] == [each.decisions for each in other]


def test_going_on_from_a_front_keeps_its_crews_and_loads():
    shop = phase_shop(2, ("unattended", "skills", "loads"), operations=30)
    before = solve(shop, cycles=25).front
    after = solve(shop, cycles=1, start=before).front
    assert all(any(a <= first and b <= second for a, b in after.points) for first, second in before.points)


def test_the_environment_builds_a_plan_that_passes_the_checker():
    episodes, rng = Episodes(phase_shop(3, operations=25), DEFAULT_OBJECTIVES, 1.0), random.Random(1)
    features, mask, *_, schedule = episodes.advance(BEGIN)
    while not schedule:
        assert np.isfinite(features).all()
        features, mask, *_, schedule = episodes.advance(rng.choice(np.flatnonzero(mask).tolist()))
    assert schedule.placements()


def test_going_on_keeps_a_plan_that_no_order_gives():
    """One person sets up a second step before running the first."""
    truth, pair = solved_phases(3, PHASE_RULES, RULES, 5), ("tardiness", "makespan")
    best = min(truth.plans, key=lambda plan: truth.values(plan)["tardiness"])
    given = truth.schedule(best, objective_pair(pair))
    compacted = Decoder(truth.shop, given.objectives).compacted(given.starts, given.machines, given.staffing)
    assert compacted.point[0] > given.point[0]
    run = solve(truth.shop, cycles=3, objectives=pair, start=[given])
    assert run.front.points[0][0] == given.point[0]
    assert_valid(truth, run)
