"""Replans, pins and promises in machine shops, against brute force and the checker."""

import os
import random
from dataclasses import replace

import pytest

import moql_core as moql
from moql_core.methods.solver import Solver
from moql_core.model.plan.baseline import as_planned
from moql_core.model.plan.objectives import objective_pair
from moql_core.model.plan.placements import completions
from moql_core.model.plan.run import Settings
from moql_core.model.shop.editing import with_operations, with_pins
from moql_core.model.shop.instance import Pin
from moql_core.planning.history.additions import with_stop
from moql_core.planning.history.orders import NewOrder, parts_in
from moql_core.planning.replan.replanning import replanning
from moql_core.planning.whatif.promise import promise
from tests.methods.test_phases_against_brute_force import assert_valid
from tests.support.phase_brute_force import PhaseBruteForce
from tests.support.phase_plans import phase_plans, random_plan
from tests.support.phase_shops import PHASE_MIXES, phase_shop
from tests.support.rule_shops import MIXES

SHOPS = int(os.environ.get("PHASE_REPLANS", "6"))


def with_baseline(seed):
    """Any plan, with some work missing from it."""
    rng = random.Random(seed)
    shop = phase_shop(seed, PHASE_MIXES[-1 - 4 * seed % len(PHASE_MIXES)], rng.choice(MIXES), 4)
    planned = replanning(random_plan(shop, rng), shop).instance.operations
    return with_operations(shop, (replace(op, planned=None) if k == 3 else op for k, op in enumerate(planned)))


@pytest.mark.parametrize("seed", range(SHOPS))
def test_moql_plus_finds_the_whole_front_on_moves(seed):
    truth, pair = PhaseBruteForce(with_baseline(seed)), ("moved", "flow-time")
    solver = Solver(truth.shop, Settings("moql-plus", cycles=12, objectives=objective_pair(pair)))
    while not solver.done and solver.run.front.points != truth.front(pair):
        solver.step()
    assert solver.run.front.points == truth.front(pair), truth.shop.name
    assert_valid(truth, solver.run)


@pytest.mark.parametrize("seed", range(SHOPS))
def test_pins_that_some_plan_keeps_are_kept(seed):
    rng = random.Random(seed)
    plan = random_plan(shop := phase_shop(seed, operations=9), rng)
    pins = {k: Pin(each.machine, each.start) for k, each in enumerate(plan.placements()) if rng.random() < 0.35}
    operations = zip(shop.operations, plan.placements(), strict=True)
    if seed % 2:
        shop = with_operations(
            shop, (replace(op, planned=as_planned(each, each.start // 60)) for op, each in operations)
        )
    run = moql.solve(with_pins(shop, pins), rng.choice(["moql-plus", "rules", "moql"]), cycles=2, workers=1)
    assert all(each.starts[k] == pin.start for each in run.front for k, pin in pins.items())


def test_after_a_breakdown_frozen_steps_keep_their_people_and_the_rest_is_freed():
    kept = freed = 0
    for plan in phase_plans(SHOPS):
        shop, old = plan.instance, plan.placements()
        half = sorted(each.start for each in old)[len(old) // 2]
        span = [shop.calendar.start_date(t) if shop.calendar else t for t in (half, half + 2 * shop.scale)]
        today = replanning(plan, with_stop(shop, shop.machines[old[-1].machine].name, *span), shop.in_units(half) + 2)
        frozen = [k for k, each in enumerate(today.instance.operations) if each.pin and each.pin.frozen]
        for new in moql.solve(today.instance, objectives="moved,flow-time", cycles=2, workers=1).front:
            for k in frozen:
                was, now = old[k], new.placements()[k]
                assert (now[2:4], now.phases.work.crew) == (was[2:4], was.phases.work.crew), shop.name
        kept, freed = kept + len(frozen), freed + len(today.conflicts)
    assert kept > freed > 0


def test_an_unchanged_shop_is_offered_its_very_plan():
    for plan in phase_plans(SHOPS // 2):
        assert moql.replan(plan, plan.instance, cycles=2, workers=1).front[0].decisions == plan.decisions


def test_the_first_promise_delays_nobody():
    for plan in phase_plans(SHOPS // 4):
        shop = plan.instance
        first, *_, last = promise(shop, NewOrder("New", shop.jobs[-1].name), plan, plan.makespan // 4).answers
        before, after = (
            completions(shop, plan.placements()),
            completions(first.schedule.instance, first.schedule.placements()),
        )
        assert all(after[job] <= done for job, done in enumerate(before) if job not in parts_in(shop)), shop.name
        assert last.done <= first.done
