"""Replays against the lognormal's own formulas, a plain simulation, and the brute force's plans."""

import os
import random
from dataclasses import replace
from datetime import datetime
from math import exp, log, log1p, sqrt
from statistics import NormalDist

import numpy as np
import pytest

from moql_core import InputError
from moql_core.model.plan.objectives import EXPECTED_LATE_ORDERS, EXPECTED_TARDINESS, LATE_ORDERS, problem_key
from moql_core.model.plan.placements import completions
from moql_core.model.plan.schedule import Schedule
from moql_core.model.risk import replay
from moql_core.model.risk.sampling import REPORTED, SEARCHED, draws, factors_of
from moql_core.model.shop.editing import with_operations
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation, Pin
from tests.model.plan.test_phases import shop_of, step
from tests.support.brute_force import BruteForce, solved
from tests.support.phase_brute_force import solved_phases
from tests.support.phase_shops import PHASE_MIXES
from tests.support.rule_shops import MIXES, RULES, rule_shop
from tests.support.shops import HOUR

SWEEP = int(os.environ.get("SWEEP", "1"))


def one_step(time, due, spread=0.4, **fields):
    return Instance(
        "one", (Job("A", (Operation((Mode(0, time),), **fields),), due=due),), (Machine("M"),), spread=spread
    )


@pytest.mark.parametrize("time", [3, 1000])
def test_one_step_has_the_lognormals_own_figures(time):
    sigma, normal = sqrt(log1p(0.4**2)), NormalDist()
    plan = Schedule.checked(one_step(time, 2 * time // 3 * 2), [0])
    z = (log(plan.instance.jobs[0].due / time) + sigma**2 / 2) / sigma
    tardiness = time * normal.cdf(sigma - z) - plan.instance.jobs[0].due * normal.cdf(-z)
    (order,) = plan.risk.orders
    assert order.on_time_chance == pytest.approx(normal.cdf(z), abs=0.02)
    assert plan.value(EXPECTED_LATE_ORDERS) == pytest.approx(normal.cdf(-z), abs=0.03)
    assert plan.value(EXPECTED_TARDINESS) == pytest.approx(tardiness, rel=0.15)
    assert order.safe_end == pytest.approx(time * exp(sigma * normal.inv_cdf(0.9) - sigma**2 / 2), rel=0.03, abs=1)


def test_factors_have_the_spread_are_independent_and_never_change():
    factors = np.array([factors_of(operation, 0.4, 2000) for operation in range(60)])
    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.4), abs=0.005)
    assert np.abs(np.corrcoef(factors) - np.eye(60)).max() < 0.1
    assert abs(np.corrcoef(draws(REPORTED), draws(SEARCHED))[0, 1]) < 0.01
    assert factors[1, :3].round(6).tolist() == [1.198889, 0.673702, 1.311184]


def test_a_steps_own_spread_goes_before_its_machines_and_that_before_the_shops():
    shop = replace(one_step(10, 10, 0.1), machines=(Machine("M", spread=0.2),))
    own = with_operations(shop, [replace(shop.operations[0], spread=0)])
    assert (shop.spread_of(0, 0), own.spread_of(0, 0)) == (0.2, 0)
    assert shop.fingerprint == own.fingerprint
    assert problem_key(shop, [EXPECTED_LATE_ORDERS]) != problem_key(own, [EXPECTED_LATE_ORDERS])
    with pytest.raises(InputError, match="from 0% to 200%"):
        one_step(10, 10, 25)


def test_a_step_starts_as_soon_as_it_can_unless_the_planner_pinned_it():
    pins = None, Pin(0, 50, frozen=True), Pin(0, 50)
    plans = (Schedule.checked(one_step(10, 99, 0, pin=pin), [50]) for pin in pins)
    assert [plan.risk.orders[0].safe_end for plan in plans] == [10, 10, 60]


def test_a_step_that_cannot_pause_is_seen_through_after_hours():
    shop = shop_of([step(0, 0, 7, no_pause=True)], spread=0.4)
    shop = replace(shop, jobs=(replace(shop.jobs[0], due=8 * HOUR, due_date=datetime(2027, 3, 5, 16)),))
    (order,) = Schedule.checked(shop, [0]).risk.orders
    assert (order.safe_end, order.safe_at / HOUR) == (8 * HOUR, pytest.approx(10.6, abs=0.3))
    assert order.on_time_chance == pytest.approx(0.705, abs=0.03)


def assert_replayed_as_planned(plan):
    """Units of a pool may be handed out otherwise than the brute force assumed, which can only make it sooner."""
    shop = plan.instance
    ends, fine, *_ = replay.replayed(shop, plan.placements(), 2)
    found = np.array(ends)
    planned = np.array(completions(shop, plan.placements())) * fine
    assert (found[:, 0] <= planned).all(), shop.name
    assert (found[:, 0] == planned).all() or any(each.count > 1 for each in shop.resources), shop.name
    if shop.jobs[0].due is not None and (found[:, 0] == planned).all():
        assert replace(plan, instance=replace(shop, spread=0)).value(EXPECTED_LATE_ORDERS) == plan.value(LATE_ORDERS)
    return (found[:, 0] == planned).all()


def test_without_a_spread_a_plan_that_never_idles_is_its_own_replay():
    rng, alike = random.Random(23), []
    for seed, mix in enumerate(PHASE_MIXES * SWEEP):
        truth = solved_phases(seed, mix, rng.choice([RULES, rng.choice(MIXES)]), 5)
        alike += [assert_replayed_as_planned(truth.schedule(plan)) for plan in truth.some_plans(rng, 3)]
    for truth in (solved(seed, mix) for seed in range(SWEEP) for mix in MIXES):
        starts, _, machines = zip(*rng.choice(truth.plans), strict=True)
        alike.append(assert_replayed_as_planned(Schedule.checked(truth.shop, starts, machines)))
    assert np.mean(alike) > 0.98


def test_each_replay_is_the_plans_order_walked_tick_by_tick_with_other_times(monkeypatch):
    rng = random.Random(5)
    for mix in (mix for mix in MIXES if "resources" not in mix):
        shop, factors = rule_shop(0, mix), np.array([[rng.randint(1, 3) for _ in range(3)] for _ in range(6)])
        monkeypatch.setattr(replay, "factors_of", lambda index, *_, factors=factors: factors[index])
        planned = rng.choice(solved(0, mix).plans)
        plan = Schedule.checked(shop, [run.start for run in planned], [run.machine for run in planned])
        ends, fine, *_ = replay.replayed(shop, plan.placements(), 3)
        found = np.array(ends)
        for number, own in enumerate(factors.T.tolist()):
            slower = (
                replace(each, modes=tuple(mode._replace(duration=mode.duration * factor) for mode in each.modes))
                for each, factor in zip(shop.operations, own, strict=True)
            )
            truth, walked = BruteForce(with_operations(shop, slower)), [None] * 6
            for k in sorted(shop.precedence_order, key=lambda k: (k not in shop.begun, planned[k].start)):
                walked[k] = truth._begun(k) if k in shop.begun else truth._earliest(walked, k, planned[k].machine)
            ends = [
                max(truth._ready(walked, k) for k in range(6) if truth.job_of[k] == j) for j in range(len(shop.jobs))
            ]
            assert found[:, number].tolist() == [end * fine for end in ends], shop.name
