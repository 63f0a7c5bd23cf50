import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from moql_core.methods.kernels.archive import MAX_POINTS, new_archive, offer
from moql_core.methods.kernels.shop import flattened
from tests.support.shops import plain_shop

SHOP = flattened(plain_shop([[(0, 1)]]))


@njit
def offer_all(archive, points):
    for serial in range(len(points)):
        tag = np.full(1, serial, np.int32)
        offer(archive, (points[serial, 0], points[serial, 1], 0), tag, tag)


def archived(points):
    archive = new_archive(SHOP)
    offer_all(archive, np.array(points))
    return [(archive.first[k], archive.second[k], archive.orders[archive.row[k], 0]) for k in range(archive.size[0])]


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=1))
def test_it_keeps_the_first_solution_of_each_unbeaten_point(points):
    unbeaten = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    assert archived(points) == [(*point, points.index(point)) for point in sorted(unbeaten)]


def test_a_full_archive_keeps_both_ends():
    points = [(int(k), 1000 - int(k)) for k in np.random.default_rng(1).permutation(1000)]
    kept = archived(points)
    assert len(kept) == MAX_POINTS
    assert (kept[0][0], kept[-1][0]) == (0, 999)
    assert all(points[tag] == (makespan, flow) for makespan, flow, tag in kept)
