"""Stretches of work, against a walk along the clock that knows nothing of timelines."""

import random
from datetime import date, datetime, timedelta

import pytest

from moql_core.analysis.explain.pauses import running_spans
from moql_core.model.shop.instance import Instance, Machine
from moql_core.model.time.calendar import Calendar, Shift
from tests.support.plans import at_hours, dated_shop, order, random_schedule, step, week
from tests.support.shops import HOUR

START = datetime(2027, 3, 5, 8)


def work_spans(shop, placements, most_pauses, dates=True):
    held = ((shop.timelines[placed.machine], (placed.start, placed.end)) for placed in placements)
    return running_spans(shop, held, most_pauses, dates)


def in_hours(spans):
    return [(begin / HOUR, end / HOUR) for begin, end in spans]


def test_a_stop_leaves_a_gap_and_a_weekend_a_cut():
    schedule = week()
    dated, undated = (work_spans(schedule.instance, schedule.placements(), 9, dates) for dates in (True, False))
    assert list(map(in_hours, dated)) == [[(0, 2)], [(2, 3), (5, 7)], [(2, 4)], [(7, 8), (8, 11)], [(4, 5)]]
    assert (in_hours(undated[1]), in_hours(undated[3])) == ([(2, 3), (5, 7)], [(7, 11)])


def test_the_limit_counts_the_pauses_of_all_operations():
    schedule = week()
    assert work_spans(schedule.instance, schedule.placements(), 2)
    assert work_spans(schedule.instance, schedule.placements(), 1) is None


def test_work_that_fills_a_shift_or_takes_no_time_has_no_pause():
    schedule = at_hours(dated_shop(order("A", step(0, 8), step(1, 0), step(1, 8))), 0, 8, 8)
    assert list(map(in_hours, work_spans(schedule.instance, schedule.placements(), 0))) == [
        [(0, 8)],
        [(8, 8)],
        [(8, 16)],
    ]


def test_a_shop_that_never_closes_has_no_pause_at_the_turn_of_a_week():
    shop = Instance("always", (order("A", step(0, 900)),), (Machine("Saw"),), HOUR, "h", Calendar(START))
    assert work_spans(shop, at_hours(shop, 0).placements(), 99) == [[(0, 900 * HOUR)]]


@pytest.mark.parametrize("seed", range(20))
def test_shifts_holidays_own_shifts_and_downtime_match_a_walk_hour_by_hour(seed):
    rng, holiday = random.Random(seed), date(2027, 3, 9)
    hours = [(begin := rng.randrange(20), begin + rng.randint(4, 14)) for _ in range(2)]
    shifts = [
        Shift(day, begin * HOUR, end * HOUR, machine)
        for machine, (begin, end) in zip((None, 1), hours, strict=True)
        for day in range(5)
    ]
    down = range(first := rng.randrange(30), first + rng.randint(1, 12))
    machines = (Machine("Saw", ((down.start * HOUR, down.stop * HOUR),)), Machine("Lathe"))
    jobs = tuple(order(name, step(0, rng.randint(1, 40)), step(1, rng.randint(1, 40))) for name in "ABC")
    calendar = Calendar(START, tuple(shifts), (holiday,))
    schedule = random_schedule(Instance("walk", jobs, machines, HOUR, "h", calendar), seed)

    def on_shift(machine, moment):
        days = (moment.replace(hour=0) - timedelta(back) for back in (0, 1))
        begin, end = (timedelta(hours=hour) for hour in hours[machine])
        return any(day.weekday() < 5 and day.date() != holiday and begin <= moment - day < end for day in days)

    clock = (START + timedelta(hours=hour) for hour in range(4_000))
    open_hours = [moment for moment in clock if on_shift(0, moment) or on_shift(1, moment)]
    placements = schedule.placements()
    for placed, spans in zip(placements, work_spans(schedule.instance, placements, 999), strict=True):
        expected = []
        for hour in range(placed.start // HOUR, placed.end // HOUR):
            moment = open_hours[hour]
            if on_shift(placed.machine, moment) and not (placed.machine == 0 and hour in down):
                begin = expected.pop()[0] if expected and expected[-1][1] == moment else moment
                expected.append((begin, moment + timedelta(hours=1)))
        assert [(calendar.start_date(begin), calendar.end_date(end)) for begin, end in spans] == expected
