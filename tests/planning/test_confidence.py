"""Promises and replans when times vary, against the lognormal's formulas and a plain simulation."""

import random
from dataclasses import replace
from datetime import datetime
from math import exp, log, log1p, sqrt
from statistics import NormalDist, fmean

import pytest

from moql_core import replan, solve
from moql_core.formats.benchmark import bundled
from moql_core.model.plan.objectives import EXPECTED_TARDINESS, MOVED, TARDINESS
from moql_core.model.plan.schedule import Schedule
from moql_core.model.shop.editing import with_operations
from moql_core.model.shop.instance import Instance, Job, Machine, Mode, Operation, Pin
from moql_core.model.time.calendar import Calendar, DatedShift, Shift
from moql_core.planning.history.orders import NewOrder, NewStep, with_order
from moql_core.planning.whatif.common_clock import CommonClock
from moql_core.planning.whatif.confidence import chance_by
from moql_core.planning.whatif.promise import promise
from tests.support.floor import Floor

HOUR, SIGMA = 3600, sqrt(log1p(0.4**2))
RUSH = NewOrder("N", steps=(NewStep(("Saw",), 100),))


def queue(*jobs, spread=0.4):
    """One saw, with a time and a due date for each job, in that order."""
    own = (Job(chr(65 + k), (Operation((Mode(0, time),)),), due=due) for k, (time, due) in enumerate(jobs))
    shop = Instance("saw", tuple(own), (Machine("Saw"), Machine("Drill")), spread=spread)
    return Schedule.checked(shop, [sum(time for time, _ in jobs[:k]) for k in range(len(jobs))])


def kept(plan, job, by):
    floor, rng = Floor(plan), random.Random(1)
    return fmean(floor.drawn(rng)[job] <= by for _ in range(1000))


def test_the_date_offered_holds_nine_times_in_ten_and_any_other_has_its_chance():
    plan = queue((100, 210))
    answer = promise(plan.instance, RUSH, plan).answers[2]
    assert (answer.done, answer.due) == (100, answer.offered)
    assert answer.offered == pytest.approx(100 * exp(SIGMA * NormalDist().inv_cdf(0.9) - SIGMA**2 / 2), rel=0.03)
    assert chance_by(answer.schedule, 120) == pytest.approx(NormalDist().cdf(log(1.2) / SIGMA + SIGMA / 2), abs=0.03)
    (fall,), risk = answer.confidence.falls, answer.confidence
    assert fall[1:] == pytest.approx((kept(plan, 0, 210), kept(answer.schedule, 0, 210)), abs=0.04)
    assert (risk.late_before, risk.late_after) == pytest.approx((1 - fall.before, 1 - fall.after), abs=0.011)


@pytest.mark.parametrize(
    ("due", "spread", "done"), [(210, None, 100), (210, 0.4, 200), (255, 0.4, 200), (320, 0.4, 100)]
)
def test_a_new_order_goes_ahead_only_of_one_that_stays_safe(due, spread, done):
    plan = queue((100, due), spread=spread)
    answer = promise(plan.instance, RUSH, plan).answers[1]
    assert answer.done == done
    assert kept(answer.schedule, 0, due) > 0.88


def test_a_gap_that_is_free_on_paper_is_left_to_an_order_that_needs_it():
    route = Operation((Mode(1, 100),), spread=0), Operation((Mode(0, 10),), spread=0)
    shop = replace(queue((1, 1)).instance, jobs=(Job("A", route, due=115),))
    plan = Schedule.checked(shop, [0, 100])
    on_paper = promise(replace(shop, spread=None), RUSH, plan)
    assert [each.done for each in on_paper.answers] == [100] * 3
    shop = with_operations(shop, (route[0], replace(route[1], spread=None)))
    assert [each.done for each in promise(replace(shop, spread=0.2), RUSH, plan).answers] == [210, 210, 100]


def test_a_step_of_its_own_varies_as_the_others_on_its_machine_do():
    shop = queue((1, 9), (1, 9), (1, 9), spread=None).instance
    for spreads, taken in (((0.1, 0.9, 0.3), 0.3), ((0.1, 0.9, None), None)):
        own = with_operations(shop, (replace(op, spread=s) for op, s in zip(shop.operations, spreads, strict=True)))
        assert with_order(own, RUSH).operations[-1].spread == taken
        assert with_order(own, NewOrder("N", like="B")).operations[-1].spread == 0.9


@pytest.mark.parametrize("name", ["machine-shop", "fabrication-shop"])
def test_a_plain_simulation_agrees_with_the_chances_of_a_sample_shop(name):
    plan = solve(replace(bundled.load(name), spread=0.4), "random", cycles=1).front[0]
    floor, rng = Floor(plan), random.Random(1)
    done = [floor.drawn(rng) for _ in range(150)]
    for job, order in enumerate(plan.risk.orders):
        assert fmean(each[job] <= order.safe_at for each in done) > 0.8
        assert fmean(each[job] < order.likely_at for each in done) < 0.65


@pytest.mark.parametrize("freeze", [None, 1])
def test_a_replan_buys_safety_with_a_move_that_gains_nothing_on_paper(freeze):
    plan = queue((10, 900), (100, 900), (100, 215))
    front = replan(plan, plan.instance, cycles=10, workers=1, freeze=freeze).front
    assert front.objectives == (MOVED, EXPECTED_TARDINESS)
    assert [(each.ticks(MOVED), each.ticks(TARDINESS)) for each in front] == [(0, 0), (1, 0)]
    assert front[0].decisions == plan.decisions
    assert front[1].starts[2] < front[1].starts[1]
    assert not (freeze and front[1].starts[0])


def test_a_search_for_safety_keeps_a_pin():
    shop = queue((100, 900), (100, 900), (100, 215)).instance
    shop = with_operations(shop, (replace(shop.operations[0], pin=Pin(0, 300)), *shop.operations[1:]))
    run = solve(shop, cycles=45, workers=1, objectives=("expected-tardiness", "makespan"))
    assert run.front[0].starts.tolist() == [300, 100, 0]


def test_expected_tardiness_counts_the_hours_of_the_shop_as_it_is():
    """Due on Friday at noon. With a Saturday, what spills over the afternoon costs no more of the shop's hours."""
    calendar = Calendar(datetime(2027, 3, 5, 8), tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5)))
    shop = replace(queue((8 * HOUR, 4 * HOUR), spread=0.2).instance, scale=HOUR, unit="h", calendar=calendar)
    saturday = replace(calendar, dated_shifts=(DatedShift(datetime(2027, 3, 6).date(), 8 * HOUR, 16 * HOUR),))
    plans, rng = [Schedule.checked(each, [0]) for each in (shop, replace(shop, calendar=saturday))], random.Random(1)
    sigma = sqrt(log1p(0.2**2))
    times = [8 * rng.lognormvariate(-(sigma**2) / 2, sigma) for _ in range(5000)]
    hours = [CommonClock(shop).ticks(plan, EXPECTED_TARDINESS) / EXPECTED_TARDINESS.scale(shop) for plan in plans]
    assert hours == pytest.approx([4, fmean(min(time, 8) - 4 for time in times)], abs=0.1)
