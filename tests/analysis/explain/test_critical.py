from dataclasses import replace
from itertools import pairwise

import pytest

from moql_core.analysis.explain.critical import critical_path
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.instance import Need, Resource
from tests.support.plans import at_hours, branching, dated_shop, fabrication, order, random_schedule, step, week
from tests.support.shops import HOUR, SlowClock, mixed_shop, plain_shop, uneven_shop


def test_the_path_follows_the_machine_through_downtime_to_work_in_progress():
    assert critical_path(week()) == [0, 1, 3]


def test_the_path_begins_at_a_release_and_not_at_unrelated_work():
    shop = plain_shop([[(0, 2)], [(0, 3), (1, 1)]])
    shop = replace(shop, jobs=(shop.jobs[0], replace(shop.jobs[1], release=5)))
    assert critical_path(Schedule.checked(shop, [0, 5, 8])) == [1, 2]


def test_the_path_begins_at_a_steps_own_release_or_at_the_work_that_outlasts_it():
    held = order("held", step(0, 1), step(1, 2, release=4 * HOUR), step(0, 1))
    assert critical_path(at_hours(dated_shop(held, order("b", step(1, 3))), 0, 4, 6, 0)) == [1, 2]
    assert critical_path(at_hours(dated_shop(held, order("b", step(1, 5))), 0, 5, 7, 0)) == [3, 1, 2]


def test_the_path_passes_through_a_part_and_a_changeover():
    assert critical_path(fabrication()) == [0, 1, 3, 4]


def test_the_path_passes_through_the_operation_that_frees_a_resource():
    jobs = order("a", step(0, 2, needs=(Need(0),))), order("b", step(1, 3, needs=(Need(0),)))
    shop = replace(dated_shop(order("a", step(0, 1))), jobs=jobs, resources=(Resource("Fitter"),))
    assert critical_path(at_hours(shop, 0, 2)) == [0, 1]
    assert critical_path(at_hours(shop, 0, 3)) == [1]


def test_the_path_takes_the_longer_branch():
    assert critical_path(branching()) == [0, 1, 3]


def test_the_path_stops_where_an_operation_starts_later_than_it_must():
    assert critical_path(Schedule.checked(plain_shop([[(0, 2), (1, 3), (0, 1)]]), [0, 4, 7])) == [1, 2]


def test_of_two_orders_done_at_the_same_working_time_the_later_date_is_critical():
    shop = dated_shop(order("Friday", step(0, 8)), order("Sunday", step(1, 1, wait=48)))
    assert critical_path(at_hours(shop, 0, 0)) == [1]


@pytest.mark.parametrize("seed", range(30))
def test_in_a_plain_shop_the_path_is_as_long_as_the_makespan(seed):
    schedule = random_schedule(uneven_shop(seed, jobs=5), seed)
    placements = schedule.placements()
    assert sum(placements[k].end - placements[k].start for k in critical_path(schedule)) == schedule.point[0]


@pytest.mark.parametrize("seed", range(30))
def test_no_machine_on_the_path_could_have_started_sooner(seed):
    shop = mixed_shop(seed, jobs=5)
    schedule, clock = random_schedule(shop, seed), SlowClock(shop)
    path = [schedule.placements()[index] for index in critical_path(schedule)]
    assert path[-1].ready == schedule.point[0]
    assert path[0].step == 0
    links = [(shop.jobs[path[0].job].release, path[0])]
    for before, after in pairwise(path):
        same_job = (before.job, before.step + 1) == (after.job, after.step)
        assert same_job or before.machine == after.machine
        links.append((before.ready if same_job else before.end, after))
    for free, placed in links:
        assert not any(clock.runs(placed.machine, time) for time in range(free, placed.start, clock.tick))
