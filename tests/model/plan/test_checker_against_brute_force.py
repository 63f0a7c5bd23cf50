import random
import re

from moql_core import InputError
from moql_core.model.plan.checker import check
from moql_core.model.plan.objectives import objectives_of
from moql_core.model.plan.placements import outcome_of
from tests.support.brute_force import solved
from tests.support.rule_shops import MIXES

CAUSES = {
    "job release": "before its job is ready",
    "step release": "before its own release",
    "route": "before its job is ready",
    "assembly": r"before job J\d, step \d is done",
    "in progress": "does not go first",
    "machine closed": "its machine is down",
    "resource closed": "a resource that it needs is away",
    "overlap": r"overlaps job J\d on M\d",
    "changeover": "no time for the changeover",
    "resource count": r"needs R\d while none is free",
}


def verdict(shop, plan):
    """The plan's values, or the checker's complaint."""
    objectives = objectives_of(shop)
    try:
        placements = check(shop, [run.start for run in plan], [run.machine for run in plan])
    except InputError as error:
        return str(error)
    return {each.name: each.measure(shop, outcome_of(shop, placements)) for each in objectives}


def test_it_accepts_and_measures_what_brute_force_builds():
    rng = random.Random(1)
    for truth in (solved(seed, mix) for mix in MIXES for seed in range(3)):
        for plan in rng.choices(truth.plans, k=20):
            assert verdict(truth.shop, plan) == truth.values(plan), truth.shop.name


def test_with_one_start_moved_it_names_a_rule_that_is_broken_and_only_then():
    rng, found_alone = random.Random(2), set()
    for truth in (solved(seed, mix) for mix in MIXES for seed in range(3)):
        for sound in rng.choices(truth.plans, k=60):
            starts, moved = [run.start for run in sound], rng.randrange(len(sound))
            starts[moved] = max(0, starts[moved] + truth.tick * rng.choice([-9, -4, -2, -1, -1, 1, 2, 5]))
            plan = truth.plan_of(starts, [run.machine for run in sound])
            said, faults = verdict(truth.shop, plan), truth.faults(plan)
            if faults:
                assert any(re.search(CAUSES[kind], str(said)) for kind in faults), (truth.shop.name, faults, said)
            else:
                assert said == truth.values(plan), truth.shop.name
            found_alone |= faults if len(faults) == 1 else set()
    assert found_alone == set(CAUSES)
