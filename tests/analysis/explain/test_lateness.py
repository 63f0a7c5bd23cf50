import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from moql_core.analysis.explain.explanation import Explanation
from moql_core.analysis.explain.lateness import all_done, has_due_dates, lateness, outcomes
from moql_core.methods.baselines import rule_schedules
from moql_core.model.plan.schedule import Schedule
from moql_core.model.time.calendar import Calendar
from moql_core.text.phrases import when
from tests.support.plans import at_hours, dated_shop, order, random_schedule, shop_with_all_rules, step, week
from tests.support.shops import HOUR, SlowClock, mixed_shop, plain_shop


def test_a_wait_that_ends_on_sunday_is_late_for_saturday_though_both_are_the_same_working_time():
    schedule = week()
    first, second, third = outcomes(schedule)
    assert schedule.placements()[1].ready == schedule.instance.jobs[0].due
    assert when(schedule.instance, first.done) == datetime(2027, 3, 7, 15)
    assert (first.late_by, second.late_by, third.late_by) == (15 * HOUR, 0, 0)
    assert lateness(schedule) == (1, 15 * HOUR, (4 * 24 + 3) * HOUR)


def test_lateness_counts_the_closed_days():
    shop = dated_shop(order("a", step(0, 9), due=datetime(2027, 3, 5, 16)))
    assert lateness(at_hours(shop, 0)).total == (3 * 24 + 17) * HOUR


def test_a_sign_off_without_duration_does_not_move_fridays_order_to_tuesday():
    shop = dated_shop(order("a", step(0, 8), step(1, 0), due=datetime(2027, 3, 5, 23, 59, 59)))
    assert lateness(at_hours(shop, 0, 8)) == (0, 0, 8 * HOUR)


def test_a_sign_off_after_a_weekends_wait_happens_when_the_shop_opens():
    shop = dated_shop(order("a", step(0, 8, wait=24), step(1, 0)))
    assert when(shop, lateness(at_hours(shop, 0, 8)).all_done) == datetime(2027, 3, 9, 8)


def test_a_sign_off_after_a_wait_is_not_shown_past_a_due_date_that_it_meets():
    shop = dated_shop(order("a", step(0, 8, wait=24), step(1, 0), due=datetime(2027, 3, 7, 12)))
    schedule = at_hours(shop, 0, 8)
    assert schedule.values["late-orders"] == 0
    assert when(shop, Explanation(schedule).times[1].end) == all_done(schedule) == datetime(2027, 3, 6, 16)


def test_a_job_is_done_when_its_longest_branch_is():
    job = order("a", step(0, 5), step(1, 1, links=()), due=datetime(2027, 3, 5, 12))
    (outcome,) = outcomes(at_hours(dated_shop(job), 0, 0))
    assert (outcome.done, outcome.lead_time, outcome.late_by) == (5 * HOUR, 5 * HOUR, HOUR)


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_the_dates_shown_agree_with_the_objective_on_which_orders_are_late(seed):
    shop, rng = shop_with_all_rules(seed), random.Random(seed)
    dates = [shop.calendar.start + timedelta(hours=rng.randrange(400)) for _ in shop.jobs]
    jobs = (
        replace(job, due=shop.calendar.working_time(d), due_date=d) for job, d in zip(shop.jobs, dates, strict=True)
    )
    for schedule in rule_schedules(replace(shop, jobs=tuple(jobs))).values():
        found = outcomes(schedule)
        assert [order.late_by for order in found] == [max(0, order.done - order.due) for order in found]
        assert lateness(schedule).late_orders == schedule.values["late-orders"]


def test_work_that_ends_at_midnight_meets_that_days_due_date():
    shop = dated_shop(replace(order("a", step(0, 16), due=datetime(2027, 3, 5, 23, 59, 59)), due=16 * HOUR))
    assert lateness(at_hours(replace(shop, calendar=Calendar(datetime(2027, 3, 5, 8))), 0)).late_orders == 0


def test_an_order_overdue_at_the_start_is_late_from_its_due_date():
    shop = dated_shop(order("a", step(0, 1), due=datetime(2027, 3, 4, 8)))
    assert lateness(at_hours(shop, 0)).total == 25 * HOUR


def test_without_a_calendar_due_is_a_plain_number():
    shop = plain_shop([[(0, 4)], [(0, 3)]])
    assert not has_due_dates(shop)
    shop = replace(shop, jobs=tuple(replace(job, due=4) for job in shop.jobs))
    assert has_due_dates(shop)
    assert lateness(Schedule.checked(shop, [0, 4])) == (1, 3, 7)


@pytest.mark.parametrize("seed", range(1, 30, 2))
def test_completion_dates_agree_with_a_clock_walked_hour_by_hour(seed):
    shop = mixed_shop(seed, jobs=5)
    schedule, hours = random_schedule(shop, seed), SlowClock(shop).open_hours
    found = outcomes(schedule)
    assert sum(outcome.lead_time for outcome in found) == schedule.point[1]
    for outcome, job, after in zip(found, shop.jobs, shop.first_operations[1:], strict=True):
        last = schedule.placements()[after - 1]
        assert sum(hour * HOUR < outcome.done for hour in hours) * HOUR == last.ready
        if last.end > last.start:
            assert outcome.done == (hours[last.end // HOUR - 1] + 1) * HOUR + job.operations[-1].wait
