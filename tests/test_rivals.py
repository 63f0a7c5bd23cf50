"""The benchmarks' rivals use the package's private parts, so a change there could break them unseen."""

import pytest

from moql_core import read
from tests.benchmarks import rivals


@pytest.mark.parametrize(
    "run", [lambda shop: rivals.cp_sat(shop, 0.2, 1), lambda shop: rivals.nsga2(shop, [0.2], 1)[0]]
)
def test_a_rival_gives_checked_schedules(run):
    front = run(read("ft06"))
    assert front and all(max(placed.end for placed in plan.placements()) == plan.makespan >= 55 for plan in front)
