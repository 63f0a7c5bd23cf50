"""Bounds in a machine shop: never above the optimum, and exact where one rule decides."""

from moql_core.model.bounds.lower_bounds import lower_bound
from moql_core.model.plan.objectives import MAKESPAN, objectives_of
from moql_core.model.shop.instance import Machine
from tests.model.plan.test_phases import SETTER, shop_of, step
from tests.support.phase_brute_force import solved_phases
from tests.support.phase_plans import PLANS, phase_plans
from tests.support.phase_shops import PHASE_MIXES
from tests.support.rule_shops import MIXES
from tests.support.shops import HOUR


def hours(*routes, **fields):
    return lower_bound(shop_of(*routes, **fields), MAKESPAN) / HOUR


def test_a_furnace_needs_its_longest_loads():
    assert hours(*([step(2, 0, run)] for run in range(1, 6))) == 5 + 3 + 1


def test_two_setters_share_the_setups():
    machines = tuple(Machine(f"M{k}") for k in range(4))
    assert hours(*([step(k, 3, 0, (SETTER,))] for k in range(4)), machines=machines) == 6


def test_boxes_overlap():
    assert hours([step(0, 0, 4, quantity=4, transfer=1), step(1, 0, 4, quantity=4)]) == 5


def test_unattended_runs_have_24_hours_a_day():
    """From Friday at 8, 100 hours end on Tuesday at noon."""
    assert hours(*([step(0, 0, 20, unattended=True)] for _ in range(5))) == 8 + 8 + 4


def test_no_bound_passes_a_plan():
    for plan in phase_plans(PLANS // 2):
        for objective in objectives_of(plan.instance):
            assert lower_bound(plan.instance, objective) <= plan.ticks(objective), (plan.instance.name, objective.name)


def test_no_bound_passes_the_optimum():
    for seed in range(PLANS // 4):
        truth = solved_phases(seed, PHASE_MIXES[-1 - 2 * seed % len(PHASE_MIXES)], MIXES[-1 - 5 * seed % len(MIXES)])
        for objective in objectives_of(truth.shop):
            assert lower_bound(truth.shop, objective) <= truth.least(objective.name), (truth.shop.name, objective.name)
