from moql_core.formats.benchmark import bundled
from moql_core.model.bounds import lower_bounds
from tests.shops import brute_force, mixed_shop, plain_shop, uneven_shop


def test_one_machine_is_bounded_exactly():
    assert lower_bounds(plain_shop([[(0, 4)], [(0, 1)], [(0, 2)]])) == (7, 1 + 3 + 7)


def test_no_bound_passes_the_optimum():
    for shop in [make(seed) for seed in range(60) for make in (mixed_shop, uneven_shop)]:
        front, (makespan, flow) = brute_force(shop), lower_bounds(shop)
        assert makespan <= front[0][0]
        assert flow <= front[-1][1]


def test_a_bottleneck_gives_the_published_optimum():
    assert [lower_bounds(bundled.load(name))[0] for name in ("la01", "la06", "ta51")] == [666, 926, 2760]
