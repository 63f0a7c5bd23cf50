import random

import pytest

from moql_core.model.errors import InputError
from moql_core.teaching.by_hand import HandSchedule
from tests.support.shops import mixed_shop, plain_shop

SHOP = plain_shop([[(0, 3), (1, 2)], [(0, 1), (1, 4)]])


def test_a_schedule_worked_by_hand():
    hand = HandSchedule.from_text(SHOP, "2-1-1")
    assert [(p.job, p.start, p.end) for p in hand.placements()] == [(0, 1, 4), (0, 4, 6), (1, 0, 1)]
    assert hand.choices() == [(1, 1)]
    assert HandSchedule.from_text(SHOP, "2-1-1-2").schedule().point == (10, 16)


@pytest.mark.parametrize("text", ["1-1-1", "3", "0", "1m2", "1--2", "x", "1" * 5_000])
def test_impossible_picks_are_refused(text):
    with pytest.raises(InputError, match="picks"):
        HandSchedule.from_text(SHOP, text)


@pytest.mark.parametrize("seed", range(12))
def test_a_pick_moves_nothing_already_placed_and_survives_the_address(seed):
    shop, rng = mixed_shop(seed, jobs=4), random.Random(seed)
    hand = HandSchedule(shop)
    while hand.choices():
        pick, before = rng.choice(hand.choices()), set(hand.placements())
        hand = HandSchedule.from_text(shop, HandSchedule(shop, [*hand.picks, pick]).text())
        (added,) = set(hand.placements()) - before
        assert (added.job, added.machine) == pick
    assert len(hand.placements()) == len(shop.operations)
