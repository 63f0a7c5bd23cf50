import random
from itertools import product

import pytest

from moql_core.methods.catalogue import MAX_SEED
from moql_core.model.plan.front import non_dominated
from moql_core.studies.luck import band_edges, change_between, seeds_around


def random_fronts(chance, shift=0):
    return [non_dominated((chance.randrange(20) + shift, chance.randrange(20)) for _ in range(5)) for _ in range(10)]


def reaches(front, point):
    return any(across <= point[0] and up <= point[1] for across, up in front)


@pytest.mark.parametrize(("seed", "first"), [(0, 0), (1, 1), (10, 1), (11, 11), (MAX_SEED, MAX_SEED - 9)])
def test_a_seed_is_one_of_its_own_ten(seed, first):
    assert seeds_around(seed) == range(first, first + 10)


@pytest.mark.parametrize("seed", range(5))
def test_the_edges_of_the_band_against_counting(seed):
    fronts, grid = random_fronts(random.Random(seed)), list(product(range(20), repeat=2))
    edges = [non_dominated(p for p in grid if some(reaches(front, p) for front in fronts)) for some in (any, all)]
    assert list(band_edges(fronts)) == edges


def test_a_change_worked_out_by_hand():
    """The corner is (21, 21), so the areas are 1 and 121."""
    change = change_between([[(20, 20)]] * 10, [[(10, 10)]] * 10)
    assert (change.before, change.after) == (pytest.approx(1 / 121), 1)
    assert change.is_gain and change.is_beyond_chance
    assert not change_between([[(10, 10)]] * 10, [[(20, 20)]] * 10).is_gain


def test_equal_fronts_are_no_change():
    change = change_between([[(1, 2), (2, 1)]] * 10, [[(1, 2), (2, 1)]] * 10)
    assert (change.p, change.is_beyond_chance) == (None, False)


def test_luck_is_seldom_taken_for_a_change_and_a_large_change_is_found():
    chance = random.Random(1)
    assert sum(change_between(random_fronts(chance), random_fronts(chance)).is_beyond_chance for _ in range(200)) <= 16
    assert all(change_between(random_fronts(chance), random_fronts(chance, 20)).is_beyond_chance for _ in range(10))
