from dataclasses import replace

from moql_core.formats.benchmark import bundled
from moql_core.model.bounds.lower_bounds import lower_bound, lower_bounds
from moql_core.model.plan.objectives import CHANGEOVER, LATE_ORDERS, MAKESPAN, TARDINESS, objectives_of
from moql_core.model.shop.instance import Changeover, Instance, Job, Machine, Mode, Need, Operation, Resource, Step
from moql_core.model.shop.parts import links_from
from tests.support.brute_force import solved
from tests.support.rule_shops import MIXES
from tests.support.shops import brute_force, mixed_shop, plain_shop, uneven_shop


def test_one_machine_is_bounded_exactly():
    assert lower_bounds(plain_shop([[(0, 4)], [(0, 1)], [(0, 2)]])) == (7, 1 + 3 + 7)


def test_no_bound_passes_the_optimum():
    for shop in [make(seed) for seed in range(60) for make in (mixed_shop, uneven_shop)]:
        front, (makespan, flow) = brute_force(shop), lower_bounds(shop)
        assert makespan <= front[0][0]
        assert flow <= front[-1][1]


def test_a_bottleneck_gives_the_published_optimum():
    assert [lower_bounds(bundled.load(name))[0] for name in ("la01", "la06", "ta51")] == [666, 926, 2760]


def test_no_bound_passes_the_optimum_under_any_mix_of_rules():
    for truth in (solved(seed, mix) for mix in MIXES for seed in range(3)):
        for objective in objectives_of(truth.shop):
            assert lower_bound(truth.shop, objective) <= truth.least(objective.name), (truth.shop.name, objective)


def one_step_each(steps, machines=1, **shop):
    jobs = tuple(Job(f"J{k}", (step,)) for k, step in enumerate(steps))
    return Instance("shop", jobs, tuple(Machine(f"M{k}") for k in range(machines)), **shop)


def test_two_welders_bound_three_stations():
    steps = [Operation((Mode(machine, 4, (Need(0),)),)) for machine in range(3)]
    assert lower_bound(one_step_each(steps, 3, resources=(Resource("Welder", 2),)), MAKESPAN) == 6
    assert lower_bound(one_step_each(steps, 3, resources=(Resource("Welder", 2, ((1, 4),)),)), MAKESPAN) == 9


def test_every_family_but_the_first_is_changed_to_once():
    steps = [Operation((Mode(0, 1),), family=family) for family in "aabc"]
    shop = one_step_each(steps, changeovers=(Changeover(None, "", "", 5), Changeover(0, "a", "b", 2)))
    assert lower_bounds(shop, (CHANGEOVER, MAKESPAN)) == (2 + 5, 4 + 7)
    assert lower_bound(replace(shop, machines=(Machine("M0", set_up_for="d"),)), CHANGEOVER) == 5 + 2 + 5


def test_jobs_that_are_on_time_alone_cannot_all_be():
    shop = plain_shop([[(0, 3)]] * 3)
    jobs = tuple(replace(job, due=4, weight=weight) for job, weight in zip(shop.jobs, (1, 2, 5), strict=True))
    # Heaviest first, they end at 3, 6 and 9.
    assert lower_bounds(replace(shop, jobs=jobs), (TARDINESS, LATE_ORDERS)) == (2 * 2 + 1 * 5, 2)


def test_branches_run_side_by_side():
    left, right = Operation((Mode(0, 4),)), Operation((Mode(1, 3),), links=())
    join = Operation((Mode(0, 2),), links=links_from((Step(0, 0),)))
    assert lower_bounds(Instance("fork", (Job("A", (left, right, join)),), (Machine("x"), Machine("y")))) == (6, 6)
