from moql_core.analysis.explain.limits import shortfall
from moql_core.model.plan.front import Front
from moql_core.model.plan.objectives import CHANGEOVER, LATE_ORDERS, MAKESPAN, TARDINESS
from moql_core.model.plan.run import Run, Settings
from tests.support.plans import SOONEST, at_hours, dated_shop, fabrication, order, step, week


def short_of(schedule, limits):
    return shortfall(Run(schedule.instance, Settings("moql", limits=limits), Front([schedule])))


def test_a_run_that_keeps_its_limits_falls_short_of_nothing():
    assert short_of(SOONEST, {LATE_ORDERS: 0, MAKESPAN: 8}) is None


def test_the_late_orders_are_named_with_what_they_wait_for():
    found = short_of(fabrication(), {LATE_ORDERS: 0, MAKESPAN: 11})
    assert (found.broken, found.orders) == ([LATE_ORDERS], [1, 2])
    assert found.sentences == [
        "No plan was found that keeps the limits.",
        "The nearest plan breaks the limit on late orders: 2, where at most 0 is allowed.",
        "Order door is 3.8 days late; it waits longest for Welder, at step 1.",
        "Order unit is 1 h late; it waits longest for part door, at step 1; "
        "that part waits longest for Welder, at step 1.",
    ]


def test_an_order_that_no_plan_can_save_is_called_so():
    shop = dated_shop(order("a", step(0, 9), due=week().instance.jobs[0].due_date))
    found = short_of(at_hours(shop, 0), {TARDINESS: 0.5})
    assert found.sentences[-1] == "Order a adds 1 h of tardiness; it would be late even with the shop to itself."


def test_each_kind_of_limit_has_its_own_orders_in_the_way():
    assert short_of(fabrication(), {MAKESPAN: 10}).orders == [2]
    assert short_of(fabrication(), {CHANGEOVER: 1}).orders == [1]
    # The door is 2 working hours late and the unit 1, so without the door the limit would be kept.
    assert short_of(fabrication(), {TARDINESS: 1}).orders == [1]
