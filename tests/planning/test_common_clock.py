from moql_core.model.plan.objectives import FLOW_TIME, LATE_ORDERS, MAKESPAN, TARDINESS
from moql_core.model.plan.schedule import Schedule
from moql_core.planning.whatif.common_clock import CommonClock
from tests.support.tables import grids, shop

HOUR = 3600
OPERATIONS = "job;machine;hours;due;weight\nA;Saw;14;2027-03-05;2\nB;Saw;2;2027-03-03;1"


def plan(*extra):
    instance = shop(grids(Operations=OPERATIONS), start="2027-03-05 08:00", shifts=["Mon-Fri 08:00-16:00", *extra])
    return Schedule.checked(instance, [0, 14 * HOUR])


def test_a_saturday_saves_the_weekday_hours_that_it_replaces():
    """A and B end on Monday at 14 and 16, or at 10 and 12 with the Saturday. B was due a working day ago."""
    usual, saturday = plan(), plan("2027-03-06 08:00-12:00")
    clock, objectives = CommonClock(usual.instance, [saturday.instance]), (MAKESPAN, FLOW_TIME, TARDINESS)
    assert [saturday.ticks(each) for each in objectives] == [usual.ticks(each) for each in objectives]
    assert [clock.ticks(usual, each) // HOUR for each in objectives] == [16, 30, 2 * 6 + 24]
    assert [clock.ticks(saturday, each) // HOUR for each in objectives] == [12, 22, 2 * 2 + 20]
    assert clock.ticks(saturday, LATE_ORDERS) == 2


def test_extra_hours_after_the_plan_change_no_figure():
    usual, unused = plan(), plan("2027-03-20 08:00-12:00")
    clock = CommonClock(usual.instance, [unused.instance])
    assert all(clock.ticks(unused, each) == usual.ticks(each) for each in (MAKESPAN, FLOW_TIME, TARDINESS))


def test_a_scenario_with_finer_ticks():
    whole, halves = (Schedule.checked(shop(f"job;machine;duration\nA;Saw;{time}"), [0]) for time in (3, 2.5))
    clock = CommonClock(whole.instance, [halves.instance])
    assert [clock.instance.in_units(clock.ticks(each, MAKESPAN)) for each in (whole, halves)] == [3, 2.5]
    assert clock.orders(whole)["A"].done == 30
