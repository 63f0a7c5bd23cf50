import random
from dataclasses import replace
from itertools import combinations

import pytest

from moql_core import solve
from moql_core.methods.exact import axis
from moql_core.model.plan.objectives import objective_named
from moql_core.model.shop.editing import with_operations
from moql_core.model.shop.instance import Machine, Need, Pin, Planned, Resource, Role
from tests.methods.test_exact import in_process  # noqa: F401
from tests.model.plan.test_phases import SETTER, shop_of, step
from tests.support.phase_brute_force import PhaseBruteForce, every_mix, solved_phases
from tests.support.shops import HOUR

pytestmark = pytest.mark.usefixtures("in_process")


def proven(truth, pair, limits=None):
    start = truth.schedule(*truth.some_plans(random.Random(1), 1))
    in_units = {name: objective_named(name).in_units(truth.shop, ticks) for name, ticks in (limits or {}).items()}
    run = solve(truth.shop, "exact", objectives=pair, limits=in_units, start=[start], seconds=300, workers=1)
    assert (run.front.points, run.proof.complete) == (truth.front(pair, limits), True), (truth.shop.name, pair)
    for schedule in run.front:
        plan = truth.plan_of(schedule.starts, schedule.machines, schedule.staffing)
        assert not truth.faults(plan) and tuple(map(truth.values(plan).get, pair)) == schedule.point
    return run


def test_it_proves_the_fronts_that_brute_force_finds_for_every_mix():
    rng = random.Random(1)
    for number, truth in enumerate(every_mix()):
        pair = rng.sample(rng.choice(list(combinations(truth.all_values[0], 2))), 2)
        limit = rng.choice(list(rng.choice(truth.all_values).items()))
        proven(truth, pair, dict([limit] * (number % 3 == 0)))


@pytest.mark.parametrize("seed", range(4))
def test_it_keeps_pins_and_counts_moves(seed):
    truth, rng = solved_phases(seed, older=("changeovers", "resources"), operations=5), random.Random(seed)
    [old] = truth.some_plans(rng, 1)
    order = sorted(range(len(old)), key=lambda k: old[k].start)
    first = next(k for k in order if k not in truth.begun)
    operations = [
        replace(each, planned=Planned(run.machine, run.start, run.end, order.index(k)))
        for k, (each, run) in enumerate(zip(truth.shop.operations, old, strict=True))
    ]
    operations[first] = replace(operations[first], pin=Pin(old[first].machine, old[first].start))
    proven(PhaseBruteForce(with_operations(truth.shop, operations)), ("moved", "flow-time"))


def test_the_step_that_is_set_up_first_may_run_second():
    """Anna sets up and Bob runs. The urgent order arrives at 1, while Bob is still away, and no single order has it."""
    roles = Role((Need(0),), True), Role((Need(1),))
    shop = shop_of([step(0, 1, 5, roles)], [step(1, 1, 1, roles, release=HOUR)])
    shop = replace(shop, resources=(Resource("Anna"), Resource("Bob", downtime=((0, 2 * HOUR),))))
    [best] = proven(PhaseBruteForce(shop), ("makespan", "flow-time")).front
    assert [(each.start / HOUR, each.phases.run_start / HOUR) for each in best.placements()] == [(0, 3), (1, 2)]


def test_a_later_setup_catches_the_night_where_the_run_must_wait_for_its_last_box():
    """The last box comes back on Friday at 17:00. A run can begin at 16:00 only if its setup ends just then."""
    sent = step(0, 0, 4, quantity=4, transfer=1, wait=5 * HOUR)
    shop = shop_of([sent, step(1, 1, 2, unattended=True, quantity=2)], machines=(Machine("A"), Machine("B")))
    [best] = proven(PhaseBruteForce(shop), ("makespan", "flow-time")).front
    assert (best.starts[1] / HOUR, best.makespan) == (7, 8)


def test_too_large_a_model_leaves_the_front_unproven_and_says_so(monkeypatch):
    monkeypatch.setattr(axis, "MAX_SWITCHES", 3)
    routes = ([step(k % 2, 1, k, (SETTER,)), step(1 - k % 2, 0, 2)] for k in range(1, 5))
    run = solve(shop := shop_of(*routes), "exact", start=solve(shop, "rules").front, seconds=300, workers=1)
    assert run.front and not run.proof.complete
    assert "too large a model" in run.notices[-1]


def test_no_bound_proves_a_plan_that_leaves_the_furnace_half_empty():
    truth = PhaseBruteForce(shop_of(*[[step(2, 0, hours)] for hours in (1, 2, 3, 4, 5)]))
    assert proven(truth, ("makespan", "flow-time")).front[0].makespan == 9
