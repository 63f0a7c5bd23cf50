import numpy as np
import pytest
from numba import njit

from moql_core.methods.kernels.arrays import SORTED_RUN, sort_by_start
from moql_core.methods.kernels.clocks import after_wait, finish, latest_end, latest_start
from moql_core.methods.kernels.shop import flattened
from tests.support.shops import mixed_shop


@njit(_nrt=False)
def sort(order, start, spare):
    sort_by_start(order, start, spare)


@pytest.mark.parametrize("size", [1, SORTED_RUN, SORTED_RUN + 1, 5 * SORTED_RUN + 7])
@pytest.mark.parametrize("disorder", [3, 10_000])
def test_sorting_by_start_agrees_with_numpys_stable_sort(size, disorder):
    rng = np.random.default_rng(size)
    order, start = rng.permutation(size).astype(np.int32), np.zeros(size, np.int64)
    start[order] = (np.arange(size) + rng.integers(disorder, size=size)) // 20
    expected = order[np.argsort(start[order], kind="stable")]
    sort(order, start, np.zeros_like(order))
    assert order.tolist() == expected.tolist()


@njit(_nrt=False)
def latest_times(shop, operation, machine, duration, deadline):
    """The latest start and end for a deadline, each with where it leads and where the next tick does."""
    start, end = latest_start(shop, machine, deadline, duration), latest_end(shop, operation, deadline)
    return (
        (start, finish(shop, machine, max(0, start), duration), finish(shop, machine, max(0, start + 1), duration)),
        (end - 1, after_wait(shop, operation, 0, max(1, end)), after_wait(shop, operation, 0, max(1, end + 1))),
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_latest_start_and_end_meet_a_deadline_that_one_tick_later_misses(seed):
    shop, rng = flattened(mixed_shop(seed, jobs=8)), np.random.default_rng(seed)
    step = max(1, shop.option_time.max() // 24)
    for operation, option in enumerate(shop.first_option[:-1]):
        for deadline in rng.integers(200, size=30) * step:
            machine, duration = shop.option_machine[option], shop.option_time[option]
            for spare, reached, reached_later in latest_times(shop, operation, machine, duration, deadline):
                assert (reached <= deadline) == (spare >= 0)
                assert reached_later > deadline
