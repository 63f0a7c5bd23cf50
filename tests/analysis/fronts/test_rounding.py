"""Fronts typed into a CSV file, against the fronts that they were copied from."""

import pytest

from moql_core import compare, read, stored_front
from moql_core.formats.front_csv import read_front_csv


def typed(shop, rows, heading="total flow time"):
    return read_front_csv("\n".join([f"makespan,{heading}", *rows]).encode(), shop)


def test_an_impossible_point_leaves_the_points_that_it_dominates():
    shop = read("abz7")
    front = typed(shop, ["660,12800", "670,12300", "680,11900", "600,11700", "760,11400"])
    (score,) = compare(front, instance=shop).scores
    assert score.impossible == ((600, 11700),)
    assert score.ticks == ((660, 12800), (670, 12300), (680, 11900), (760, 11400))


@pytest.mark.parametrize("decimals", [0, 1, 2])
@pytest.mark.parametrize("name", ["la06", "abz7", "la26"])
def test_a_front_typed_with_rounded_means_ties_with_itself(name, decimals):
    shop, front = read(name), stored_front(name)
    rows = [f"{each.makespan},{each.flow_time / len(shop.jobs):.{decimals}f}" for each in front]
    result = compare(typed(shop, rows, "mean flow time"), front)
    assert [(score.nfcr, score.epsilon) for score in result.scores] == [(1, 0), (1, 0)]
    assert result.shared == len(front)


@pytest.mark.parametrize(("total", "shares"), [(12244, [0, 1]), (12245, [1, 1]), (12247, [1, 1]), (12248, [1, 0])])
def test_only_what_rounds_to_the_typed_figure_ties(total, shares):
    shop = read("abz7")
    result = compare(typed(shop, ["700,612.3"], "mean flow time"), typed(shop, [f"700,{total}"]), instance=shop)
    assert [score.nfcr for score in result.scores] == shares
    assert ("rounded" in result.note) == (shares == [1, 1])
