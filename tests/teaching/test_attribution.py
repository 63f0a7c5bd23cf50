import numpy as np
import pytest

from moql_core.methods.policy.trace import policy_trace
from moql_core.model.plan.objectives import DEFAULT_OBJECTIVES
from moql_core.teaching.attribution import reasons, score_parts
from tests.support.policies import SHOP, linear_policy, plain_scores, random_policy
from tests.support.shops import plain_shop


def path_integral(network, situation, start, end, pieces=2000):
    """Walk from one job to the other in small pieces, a feature at a time, and credit each change in the score."""
    moves = np.tile(np.diag((end - start) / pieces), (pieces, 1))
    scores = plain_scores(network, situation, start + np.cumsum(np.vstack([0 * start, moves]), axis=0))
    return np.diff(scores).reshape(pieces, -1).sum(axis=0)


@pytest.mark.parametrize("seed", range(2))
def test_the_parts_add_up_to_the_scores_and_equal_a_path_integral(seed):
    trace = policy_trace(SHOP, random_policy(seed), DEFAULT_OBJECTIVES)
    for choice in trace.choices:
        given, mean = (trace.network, choice.situation), choice.features.mean(axis=0, dtype=float)
        totals = np.sum([reason.parts for reason in reasons(trace.network, choice)], axis=0)
        assert totals == pytest.approx(plain_scores(*given, choice.features) - plain_scores(*given, [mean]), abs=1e-6)
        assert totals.argmax() == choice.taken
    for job, parts in zip(choice.features, score_parts(*given, choice.features), strict=True):
        assert parts == pytest.approx(path_integral(*given, mean, job), abs=0.01)


def test_a_linear_policy_by_hand():
    """The features are -0.75 and 0 for the duration, and 0.75 and 0 for the work left."""
    shop = plain_shop([[(0, 2), (1, 6)], [(0, 4), (1, 4)]])
    trace = policy_trace(shop, linear_policy({"Duration": 1, "Work left in the job": 4}), DEFAULT_OBJECTIVES)
    first, second, *others = reasons(trace.network, trace.choices[0])
    assert first == ("Work left in the job", [1.5, -1.5], [0.375, -0.375])
    assert second == ("Duration", [-0.375, 0.375], [-0.375, 0.375])
    assert all(reason.parts == [0, 0] for reason in others)
    assert "Load of the next machine" not in [reason.feature for reason in others]
