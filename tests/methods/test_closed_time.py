"""An order that passes its due date while the shop is closed."""

from datetime import datetime

import pytest

from moql_core import solve
from moql_core.model.bounds.lower_bounds import lower_bound
from moql_core.model.plan.objectives import TARDINESS
from tests.support.plans import at_hours, dated_shop, order, step
from tests.support.shops import HOUR

SHOP = dated_shop(
    order("kiln", step(0, 2, wait=24), due=datetime(2027, 3, 6, 10)),
    order("long", step(0, 1), step(1, 12)),
)
"""Kiln is back by Saturday 10:00 only if it takes the saw first, which costs two hours of makespan."""


def test_it_has_one_second_of_tardiness():
    assert [at_hours(SHOP, *starts).ticks(TARDINESS) for starts in ((0, 2, 3), (1, 0, 1))] == [0, 1]


@pytest.mark.parametrize("method", ["moql-plus", "pasa", "exact"])
def test_every_search_sees_it(method):
    budget = {"seconds": 60} if method == "exact" else {"cycles": 20}
    run = solve(SHOP, method, objectives=("tardiness", "makespan"), **budget)
    assert run.front.points == ((0, 15 * HOUR), (1, 13 * HOUR))


def test_the_bound_counts_an_order_that_cannot_be_back_in_time():
    assert lower_bound(dated_shop(order("kiln", step(0, 3, wait=24), due=datetime(2027, 3, 6, 10))), TARDINESS) == 1
