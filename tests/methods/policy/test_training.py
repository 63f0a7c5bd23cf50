from dataclasses import replace

import numpy as np
import pytest

from moql_core import solve
from moql_core.methods.policy.practice import generated, variation_of
from moql_core.methods.policy.training import Trainer
from moql_core.methods.policy.weights import dump_policy, load_policy
from moql_core.model.errors import InputError
from moql_core.studies.spreading import over_cores
from tests.support.phase_shops import phase_shop
from tests.support.policies import SHOP, random_policy, trained
from tests.support.replan_shops import replan_shop
from tests.support.rule_shops import RULES, odd_shops, rule_shop
from tests.support.shops import square_shop


def test_the_seed_decides_the_weights_and_the_workers_do_not():
    trainer = Trainer(1, 8, SHOP)
    with over_cores(2) as spread:
        while not trainer.policy.is_finished:
            trainer.step(spread)
    assert dump_policy(trainer.policy) == dump_policy(trained(8))
    assert trained(8, seed=2).fingerprint != trained(8).fingerprint


def test_going_on_from_a_file_gives_the_same_weights_and_needs_the_same_shop():
    halfway, other = load_policy(dump_policy(trained(8, stop_after=3)), "half.policy"), square_shop(4, 8, 5)
    trainer = Trainer.resuming(halfway, [other, replace(SHOP, name="renamed")])
    while not trainer.policy.is_finished:
        trainer.step()
    assert dump_policy(trainer.policy) == dump_policy(trained(8))
    with pytest.raises(InputError, match="practised on another shop"):
        Trainer.resuming(halfway, [other])


def test_training_from_nothing_improves_both_ends_on_shops_that_it_never_saw():
    """Measured through `solve`, on other routes and times, and not by the training's own exam."""
    shops = [square_shop(seed, 8, 5) for seed in range(100, 130)]

    def mean_ends(policy):
        runs = (solve(shop, "policy", cycles=2, workers=1, policy=policy) for shop in shops)
        return np.mean([np.min(run.front.points, axis=0) for run in runs], axis=0)

    before, after = mean_ends(Trainer(1, 60, SHOP).policy), mean_ends(trained(60))
    assert (after < 0.97 * before).all()
    curve = trained(60).curve
    assert (curve[0][0], curve[-1][0]) == (0, 60)
    assert curve[-1][1] < 0 < curve[0][1]


def test_further_training_begins_at_the_given_policy_and_records_it():
    start = random_policy(1)
    trainer = Trainer(1, 5, SHOP, start)
    trainer.step()
    assert trainer.policy.course.start == start.fingerprint
    assert 0 < np.abs(trainer.policy.layers - start.layers).max() < 0.05


def test_a_variation_keeps_the_routes_and_changes_the_orders_and_times():
    days = [variation_of(SHOP, np.random.default_rng(seed)).instance for seed in range(20)]
    routes = {job.name: [step.modes[0] for step in job.operations] for job in SHOP.jobs}
    for job in (job for day in days for job in day.jobs):
        for step, (machine, time, *_) in zip(job.operations, routes[job.name], strict=True):
            assert step.modes[0].machine == machine
            assert 0.7 * time <= step.modes[0].duration <= 1.3 * time + 1
    assert len({day.fingerprint for day in days}) == 20
    assert len({len(day.jobs) for day in days}) > 1


def test_generated_shops_have_every_rule():
    shops = [generated(np.random.default_rng(seed)).instance for seed in range(60)]
    steps = [step for shop in shops for step in shop.operations]
    assert any(shop.changeovers for shop in shops)
    assert any(job.due for shop in shops for job in shop.jobs)
    assert all(map(any, zip(*((step.needs, step.after, step.modes[1:]) for step in steps), strict=True)))
    modes = [mode for step in steps for mode in step.modes]
    assert all(map(any, zip(*((mode.roles, mode.unattended, mode.no_pause) for mode in modes), strict=True)))
    assert any(shop.feeders for shop in shops)
    assert any(machine.load_capacity for shop in shops for machine in shop.machines)


@pytest.mark.parametrize(
    "shop",
    [
        *(rule_shop(seed, operations=12) for seed in range(3)),
        replan_shop(1, RULES).shop,
        phase_shop(1, operations=12),
        *odd_shops(),
    ],
    ids=lambda shop: shop.name,
)
def test_any_shop_can_be_practised_on(shop):
    trainer = Trainer(1, 1, shop)
    trainer.step()
    assert load_policy(dump_policy(trainer.policy), "a").is_finished


def test_a_shop_too_large_to_practise_on_is_refused():
    with pytest.raises(InputError, match="5,000 operations at most"):
        Trainer(1, 1, square_shop(1, 501, 10))
