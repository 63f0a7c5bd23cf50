import random

import pytest

from moql_core.model.plan.checker import breaches
from moql_core.model.plan.objectives import objectives_of
from moql_core.model.plan.placements import Staffing, outcome_of, place
from tests.support.phase_brute_force import every_mix, solved_phases
from tests.support.seeded_faults import RULES_WITH_PHASES


@pytest.fixture(scope="module")
def plans():
    rng = random.Random(22)
    with_boxes = (solved_phases(seed, ("transfers",), (), 5) for seed in range(15))
    return [(truth, plan) for truth in (*every_mix(), *with_boxes) for plan in truth.some_plans(rng, 4)]


def assert_judged_alike(truth, starts, machines, staffing):
    plan, placements = truth.plan_of(starts, machines, staffing), place(truth.shop, starts, machines, staffing)
    faults, said = truth.faults(plan), {breach.rule for breach in breaches(truth.shop, placements)}
    wanted, case = {RULES_WITH_PHASES[kind] for kind in faults}, (truth.shop.name, starts, machines, staffing, faults)
    # What has no true place in its machine's order has no true changeover either, for which a setter is held.
    if wanted & {"overlap", "load", "in progress", "changeover"}:
        assert said & wanted, case
    else:
        assert said == wanted, case
    if not faults:
        times = [(each.end, each.phases.run_starts_at, each.phases.ends_at) for each in placements]
        assert times == [(run.end, run.runs_at, run.ends_at) for run in plan], case
        objectives = objectives_of(truth.shop)
        values = [(each, each.measure(truth.shop, outcome_of(truth.shop, placements))) for each in objectives]
        assert {each.name: value for each, value in values} == truth.values(plan), case
    return faults


def test_it_accepts_and_measures_what_brute_force_builds(plans):
    for truth, plan in plans:
        assert truth.plan_of(*truth.decisions(plan)) == plan, truth.shop.name
        assert not assert_judged_alike(truth, *truth.decisions(plan)), truth.shop.name


def test_with_one_decision_changed_it_names_the_rules_that_are_broken(plans):
    rng, found_alone = random.Random(2), set()
    for truth, plan in plans * 8:
        starts, machines, (crews, run_starts) = truth.decisions(plan)
        crews, run_starts, k = list(crews), list(run_starts), rng.randrange(len(plan))
        change, by = rng.randrange(5), truth.tick * rng.choice([-9, -4, -2, -1, -1, 1, 1, 2, 5])
        if change == 0:
            run_starts[k] = max(0, run_starts[k] + by)
        elif change == 1 and k not in truth.begun:
            other = plan[k]._replace(work=plan[k].work._replace(crew=rng.choice(truth.crews(k, machines[k]))))
            crews = truth.decisions((*plan[:k], other, *plan[k + 1 :]))[2].crews
        elif change == 3 and truth.shop.feeders:
            k, (before, *_) = rng.choice(list(truth.shop.feeders.items()))
            starts[k], run_starts[k] = max(0, plan[before].end - abs(by)), 0
        else:
            starts[k], run_starts[k] = rng.choice(starts) if change == 2 else max(0, starts[k] + by), 0
        faults = assert_judged_alike(truth, starts, machines, Staffing(tuple(crews), tuple(run_starts)))
        found_alone |= faults if len(faults) == 1 else set()
    assert found_alone >= {"pause", "load", "last box", "route", "changeover", "resource count", "resource closed"}
