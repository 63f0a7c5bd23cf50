import copy
import subprocess
import sys
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import moql_core as moql
from moql_core.charts.theme import job_colour
from moql_core.model.plan.objectives import OBJECTIVES, objectives_of
from moql_core.model.shop.editing import with_pins
from moql_core.model.shop.instance import Pin
from tests.support.brute_force import BruteForce
from tests.support.rule_shops import MIXES, odd_shops, rule_shop


def make(shop="ft06", **options):
    return gymnasium.make("moql_core:moql/JobShop-v0", instance=shop, **options)


def play(env, choose):
    """The schedule, and the sum of the rewards."""
    (observation, info), total, done = env.reset(), 0, False
    while not done:
        observation, reward, done, _, info = env.step(choose(observation, info["action_mask"]))
        assert observation in env.observation_space
        assert not observation[info["action_mask"] == 0].any()
        total = total + reward
    return info["schedule"], total


def at_random(seed):
    rng = np.random.default_rng(seed)
    return lambda _, mask: rng.choice(np.flatnonzero(mask))


def test_gymnasiums_own_checker_has_no_complaint():
    for shop in ("ft06", moql.read("fabrication-shop"), *odd_shops()):
        with warnings.catch_warnings(action="error"):
            check_env(make(shop))


def test_on_any_shop_the_rewards_add_up_to_the_objectives_of_a_valid_schedule():
    for seed, shop in enumerate([*(rule_shop(1, mix, 9) for mix in MIXES), *odd_shops()]):
        names = [each.name for each in np.random.default_rng(seed).choice(objectives_of(shop), 2, replace=False)]
        env, truth = make(shop, objectives=names, weights=None, delta=1), BruteForce(shop)
        for episode in range(3):
            schedule, total = play(env, at_random(episode))
            plan = truth.plan_of(schedule.starts, schedule.machines)
            assert not truth.faults(plan), shop.name
            assert total == pytest.approx([-truth.values(plan)[name] / OBJECTIVES[name].scale(shop) for name in names])


def test_an_episode_worked_by_hand():
    """Both jobs begin on M0. J1 goes first there, from 0 to 1, and J0 follows until 4; they are done at 5 and 7."""
    env = make(moql.read(([[0, 1], [0, 1]], [[3, 2], [1, 4]])), weights=(1, 0.1))
    assert env.reset()[1]["action_mask"].tolist() == [1, 1]
    steps = [env.step(action) for action in (1, 0, 1, 0)]
    assert [info["vector_reward"].tolist() for *_, info in steps] == [[-1, -1], [-3, -4], [-1, -4], [-2, -3]]
    assert [reward for _, reward, *_ in steps] == pytest.approx([-1.1, -3.4, -1.4, -2.3])
    assert [done for _, _, done, _, _ in steps] == [False, False, False, True]
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_the_features_of_a_job_are_in_its_row():
    """The least duration, with no idling, is the rule SPT. Its schedule goes to check, compare and the charts."""
    env = make("la01", delta=0)
    column = env.feature_names.index("Duration")
    schedule, _ = play(env, lambda features, mask: np.where(mask, features[:, column], np.inf).argmin())
    assert moql.check(env.instance, schedule).schedule.point == (751, 5555)
    assert moql.compare(schedule).scores[0].makespan == 751
    assert sum(len(trace.x) for trace in schedule.plot().data if trace.type == "bar") == 50


def test_a_masked_action_stands_for_the_first_allowed_one_and_one_outside_the_space_is_refused():
    env = make()
    mask = env.reset()[1]["action_mask"]
    twin = copy.deepcopy(env)
    for action in (-1, 6, 0.5, None):
        with pytest.raises(moql.InputError, match="from 0 to 5"):
            env.step(action)
    masked, allowed = env.step(mask.argmin()), twin.step(mask.argmax())
    assert (masked[4]["action"], masked[1]) == (mask.argmax(), allowed[1])
    assert np.array_equal(masked[0], allowed[0])


def test_pins_are_kept():
    shop = with_pins(moql.read("ft06"), {1: Pin(0, 30), 6: Pin(1, 3)})
    schedule, total = play(make(shop, weights=(1, 0)), at_random(1))
    assert (schedule.starts[[1, 6]].tolist(), total) == ([30, 3], -schedule.makespan)
    assert moql.check(shop, schedule)


@pytest.mark.parametrize(
    "options", [{"weights": (1,)}, {"weights": "12"}, {"delta": 2}, {"objectives": "tardiness,makespan"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(moql.InputError):
        make(**options)


@pytest.mark.parametrize("imports", ["moql_core, gymnasium", "gymnasium, moql_core"])
def test_it_is_registered_whichever_is_imported_first(imports):
    subprocess.run([sys.executable, "-c", f"import {imports}; gymnasium.spec('moql/JobShop-v0')"], check=True)


def test_the_picture_has_each_placed_operation_in_its_jobs_colour():
    """The shop of the episode worked by hand: J1 takes 1 on M0, and in all, both jobs take 5."""
    env = make(moql.read(([[0, 1], [0, 1]], [[3, 2], [1, 4]])), render_mode="rgb_array")

    def areas():
        picture = env.render()
        return [int((picture == [*bytes.fromhex(job_colour(job)[1:])]).all(axis=2).sum()) for job in (0, 1)]

    env.reset()
    assert areas() == [0, 0]
    env.step(1)
    none, one = areas()
    for action in (0, 1, 0):
        env.step(action)
    assert (none, areas()) == (0, pytest.approx([5 * one, 5 * one], rel=0.05))
    assert make().render() is None


def test_environments_side_by_side_give_a_row_of_rewards_each_also_while_they_reset():
    envs = gymnasium.make_vec("moql_core:moql/RandomJobShop-v0", 3, jobs=2, machines=2, weights=None)
    envs.reset(seed=1)
    steps = [envs.step([0, 1, 0]) for _ in range(5)]
    ends = [[-each.makespan, -each.flow_time] for each in steps[3][4]["schedule"]]
    assert sum(rewards for _, rewards, *_ in steps).tolist() == ends
    assert len(set(map(tuple, ends))) == 3
    weighted = gymnasium.make_vec("moql_core:moql/JobShop-v0", 2)
    weighted.reset()
    assert weighted.step([0, 1])[1].shape == (2,)


def test_each_reset_draws_a_new_shop_and_a_seed_draws_the_same_ones():
    def shops(seed):
        env.reset(seed=seed)
        return [play(env, at_random(1))[0].instance.fingerprint for _ in range(3)]

    env = gymnasium.make("moql_core:moql/RandomJobShop-v0", jobs=4, machines=3, render_mode="rgb_array")
    assert shops(1) == shops(1)
    assert len({*shops(1), *shops(2)}) == 6
    assert moql.check(env.instance, env.schedule)
    with warnings.catch_warnings(action="error"):
        check_env(env)
