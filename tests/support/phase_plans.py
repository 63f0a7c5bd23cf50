"""Seeded plans of machine shops, from the plain engine. They need no kernel."""

import os
import random

from moql_core.model.plan.schedule import Schedule
from moql_core.model.timing.first_fit import add_predecessors
from moql_core.model.timing.layout import Attempt, Layout

from .phase_shops import PHASE_MIXES, PHASE_RULES, phase_shop
from .rule_shops import MIXES, RULES

PLANS = int(os.environ.get("PHASE_PLANS", "40"))


def random_plan(shop, rng):
    """In any order, on any machine, with any crew, and sometimes later than need be."""
    layout = Layout(shop)
    for index in rng.sample(range(len(shop.operations)), len(shop.operations)):
        add_predecessors(layout, index)
        if index not in layout.placed:
            machine = rng.choice(shop.operations[index].modes).machine
            crew = rng.choice([None, rng.choice(layout.crews((index,), machine))])
            start = shop.scale * rng.choice([0, 0, 0, rng.randrange(12)])
            layout.take(layout.first_fit(Attempt((index,), machine, start, crew=crew, joins=not crew)))
    return Schedule.of(shop, [layout.placed[index] for index in range(len(shop.operations))])


def phase_plans(count=PLANS):
    """Each mix of the new rules in turn, with some of the older ones. Every fourth shop has all rules."""
    for seed in range(count):
        rng = random.Random(seed)
        mixes = (
            (PHASE_MIXES[(seed - seed // 4) % len(PHASE_MIXES)], rng.choice(MIXES))
            if seed % 4
            else (PHASE_RULES, RULES)
        )
        yield random_plan(phase_shop(seed, *mixes, operations=rng.choice([5, 8, 12])), rng)
