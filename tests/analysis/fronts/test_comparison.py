import pytest
from pytest import approx

from moql_core import InputError, compare, read, solve, stored_front
from moql_core.analysis.fronts.comparison import COMPARED
from moql_core.analysis.fronts.known import PUBLISHED, STORED
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import FLOW_TIME, MAKESPAN
from tests.support.shops import mixed_shop


def test_worked_by_hand():
    """Merged: (10, 40), (12, 30), (20, 20). The corner is a tenth of each range beyond the worst: (21, 42)."""
    result = compare([(10, 40), (12, 30)], [(12, 30), (20, 20), (11, 40), (30, 30)], labels=["a", "b"])
    a, b = result.scores
    assert (result.merged, result.shared, result.reference_point) == (3, 1, (21, 42))
    assert (result.makespan_reference, result.flow_time_reference) == ((10, COMPARED), (20, COMPARED))
    assert (a.label, a.points, a.mrpi_makespan, a.mrpi_flow_time, a.nfcr) == ("a", 2, 0, 50, 2 / 3)
    assert (b.label, b.points, b.mrpi_makespan, b.mrpi_flow_time, b.nfcr) == ("b", 3, 10, 0, 2 / 3)
    assert (a.hypervolume, b.hypervolume) == (2 * 2 + 9 * 12, 1 * 2 + 8 * 12 + 1 * 22)
    assert a.hypervolume_share == approx(112 / 122)
    assert (a.epsilon, b.epsilon) == approx((50, 10))


def test_a_best_value_of_0_makes_percentages_of_the_range():
    """The first objective runs from 0 to 8, so 2 is 25%. In the second, 110 is 10% above 100 as usual."""
    result = compare([(0, 120), (8, 100)], [(2, 110)], [(8, 100)])
    assert [score.mrpi for score in result.scores] == [(0, 0), (25, 10), (100, 0)]
    assert [score.epsilon for score in result.scores] == approx([100 / 11, 25, 100])
    assert result.note
    assert not compare([(1, 1)]).note
    (alone,) = compare([(0, 0)]).scores
    assert (alone.mrpi, alone.epsilon, alone.hypervolume_share) == ((0, 0), 0, 1)


def test_the_order_of_the_objectives_changes_no_figure():
    stored = stored_front("ft06")
    swapped = Front(schedule.judged_by((FLOW_TIME, MAKESPAN)) for schedule in stored[:1])
    one, other = compare(stored, swapped).scores[1], compare(swapped, stored).scores[0]
    assert one.best == other.best[::-1] == stored.points[0]
    for name in ("makespan", "mrpi_flow_time", "nfcr", "hypervolume", "epsilon"):
        assert getattr(one, name) == approx(getattr(other, name))


def test_a_bundled_instance_brings_labelled_references_that_can_be_beaten():
    result = compare([(57, 260)], instance=read("ft06"))
    assert (result.makespan_reference, result.flow_time_reference) == ((55, PUBLISHED), (265, STORED))
    assert (result.scores[0].mrpi_makespan, result.scores[0].mrpi_flow_time) == approx((200 / 55, -500 / 265))
    assert compare(stored_front("ft06")).makespan_reference == (55, PUBLISHED)


def test_printed_figures_count_as_the_points_that_they_came_from():
    run = solve(mixed_shop(5), "random", cycles=50)
    printed = [(s.makespan + 1e-7, s.flow_time - 1e-7) for s in run.front]
    result = compare(run, printed)
    assert result.shared == result.merged == len(run.front)
    assert [(score.label, score.makespan) for score in result.scores] == [
        ("random", run.front[0].makespan),
        ("front 2", run.front[0].makespan),
    ]


@pytest.mark.parametrize(
    ("fronts", "message"),
    [
        ((), "no front"),
        (([],), "front 1: the front is empty"),
        ((None,), "it must be a run"),
        (([(1, 2)], [(1, 2, 3)]), r"front 2: \(1, 2, 3\) is not a makespan"),
        (([(1, float("nan"))],), "is not a makespan"),
        (("la01",), "is not a makespan"),
    ],
)
def test_refusals(fronts, message):
    with pytest.raises(InputError, match=message):
        compare(*fronts)


def test_fronts_of_different_instances_are_refused():
    with pytest.raises(InputError, match="la02, which is not the same shop as la01"):
        compare(stored_front("la01"), stored_front("la02"))


@pytest.mark.parametrize("impossible", [(54, 400), (60, 100)])
def test_a_point_below_a_lower_bound_counts_for_nothing(impossible):
    """ft06's best makespan is 55, and its operations alone take 197."""
    fronts = [(55, 301), (64, 265)], [(70, 400), impossible], [impossible]
    good, mixed, empty = compare(*fronts, instance=read("ft06")).scores
    assert (good.nfcr, good.epsilon, good.impossible) == (1, 0, ())
    assert (mixed.points, mixed.makespan, mixed.nfcr, mixed.impossible) == (1, 70, 0, (impossible,))
    assert (empty.points, empty.hypervolume, empty.impossible) == (0, 0, (impossible,))
    with pytest.raises(InputError, match=r"1 impossible point.*makespan below 55"):
        compare([impossible], instance=read("ft06"))


def test_no_two_runs_get_the_same_label():
    shop = read("ft06")
    changes = {}, {"alpha": 0.5}, {"seed": 2}, {"cycles": 3}, {"method": "pasa"}, {"method": "pasa"}
    runs = [solve(shop, **{"method": "moql", "cycles": 2, **each}) for each in changes]
    assert [score.label for score in compare(*runs, runs[0].front).scores] == [
        "moql, alpha=0.1, seed=1, cycles=2",
        "moql, alpha=0.5, seed=1",
        "moql, alpha=0.1, seed=2",
        "moql, alpha=0.1, seed=1, cycles=3",
        "pasa (1)",
        "pasa (2)",
        "front 7",
    ]
