import pytest

from moql_core.analysis.fronts.metrics import baseline, epsilon, hypervolume, nfcr, reference_point, relative_increase


def test_relative_increase_is_negative_for_a_new_best():
    assert (relative_increase(110, 100), relative_increase(95, 100), relative_increase(0, 0)) == (10, -5, 0)


def test_below_0_a_worse_value_is_still_a_positive_percentage():
    assert relative_increase(-8, -10, baseline(-10, 10)) == 10
    assert epsilon([(-8, 50), (10, 40)], [(-10, 50)]) == pytest.approx(10)
    assert reference_point([(-200, 1)])[0] == -198


def test_nfcr_counts_a_shared_point_for_both():
    assert nfcr([(1, 9), (2, 7), (5, 5)], [(2, 7), (3, 4), (4, 3)]) == ((0.5, 0.75), 4, 1)


def test_hypervolume_counts_the_ends():
    assert hypervolume([(1, 2), (2, 1)], (3, 3)) == 3
    assert reference_point([(10, 300)], [(20, 100)]) == (21, 320)
    assert hypervolume([(10, 300)], reference_point([(10, 300)])) == pytest.approx(0.1 * 3)


def test_epsilon_is_the_worst_covered_reference_point():
    assert epsilon([(102, 200), (120, 105)], [(100, 200), (120, 100)]) == pytest.approx(5)
    assert epsilon([(90, 180)], [(100, 200)]) == pytest.approx(-10)
