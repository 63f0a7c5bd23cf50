"""The kernels' start rule for shops with phases, against the checker. A failure names the shop's seed and mix."""

import os
import random

import numpy as np
import pytest

from moql_core.methods.decoding import Decoder, Solution
from moql_core.methods.kernels.links import respect_links
from moql_core.model.plan.objectives import objectives_of
from moql_core.model.plan.placements import staffing_of
from tests.support.phase_shops import PHASE_MIXES, phase_shop
from tests.support.rule_shops import MIXES, RULES

SEEDS = 2 * int(os.environ.get("SWEEP", "1"))
each_mix = pytest.mark.parametrize("mix", PHASE_MIXES, ids="+".join)


def any_solution(shop, rng):
    order = rng.permutation(len(shop.job)).astype(np.int32)
    respect_links(shop.rules, shop, order, np.zeros((2, len(order)), np.int32))
    return Solution(order, rng.integers(shop.first_option[:-1], shop.first_option[1:], dtype=np.int32))


@each_mix
def test_any_order_and_options_give_a_plan_that_passes_the_checker(mix):
    draw = random.Random(str(mix))
    for seed in range(SEEDS):
        shop = phase_shop(seed, mix, draw.choice(MIXES) if seed % 2 else RULES, operations=draw.choice([5, 12]))
        decoder, rng = Decoder(shop, tuple(draw.sample(list(objectives_of(shop)), 2))), np.random.default_rng(seed)
        for _ in range(8):
            schedule = decoder.schedule(*any_solution(decoder.shop, rng))
            assert staffing_of(shop, schedule.placements()) == schedule.staffing, shop.name
            again = decoder.compacted(schedule.starts, schedule.machines, schedule.staffing)
            assert again.placements() and again.staffing.crews == schedule.staffing.crews, shop.name
            if "setters" not in mix:
                assert (again.starts <= schedule.starts).all(), shop.name
