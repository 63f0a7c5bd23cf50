from dataclasses import replace
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moql_core.model.errors import InputError
from moql_core.model.time.calendar import Calendar, Shift
from moql_core.model.time.timeline import Timeline
from tests.support.shops import HOUR, SlowClock, mixed_shop, plain_shop

OFFICE = tuple(Shift(day, 8 * HOUR, 16 * HOUR) for day in range(5))
FRIDAY = Calendar(datetime(2027, 3, 5, 14), OFFICE, (date(2027, 3, 8),))


def test_twelve_hours_from_friday_afternoon_over_a_holiday():
    assert FRIDAY.end_date(12 * HOUR) == datetime(2027, 3, 10, 10)


def test_at_the_close_of_a_shift_work_ends_that_day_and_starts_the_next():
    assert FRIDAY.end_date(2 * HOUR) == datetime(2027, 3, 5, 16)
    assert FRIDAY.start_date(2 * HOUR) == datetime(2027, 3, 9, 8)


def test_working_time_stands_still_while_the_shop_is_closed():
    assert FRIDAY.working_time(datetime(2027, 3, 1)) == 0
    assert FRIDAY.working_time(datetime(2027, 3, 7, 12)) == 2 * HOUR
    assert FRIDAY.working_time(datetime(2028, 3, 3, 14)) == (52 * 40 - 8) * HOUR


def test_a_wait_of_48_hours_from_friday_is_over_on_sunday():
    shop = replace(plain_shop([[(0, HOUR)]]), scale=HOUR, unit="h", calendar=FRIDAY)
    assert shop.after_wait(0, HOUR, 48 * HOUR) == 2 * HOUR
    assert shop.after_wait(0, HOUR, 96 * HOUR) == 9 * HOUR


def test_a_holiday_cancels_the_night_shift_that_begins_on_it():
    nights = tuple(Shift(day, 22 * HOUR, 30 * HOUR) for day in range(7))
    calendar = Calendar(datetime(2027, 3, 8), nights, (date(2027, 3, 8),))
    assert calendar.end_date(6 * HOUR) == datetime(2027, 3, 8, 6)
    assert calendar.start_date(6 * HOUR) == datetime(2027, 3, 9, 22)


@given(st.sets(st.integers(0, 13)), st.integers(0, 9))
def test_a_timeline_agrees_with_counting_ticks(closed, repeat_from):
    closed = closed - {repeat_from + 2}
    line = Timeline.closed_during([(tick, tick + 1) for tick in closed], repeat_from, 5)
    ticks = [t for t in range(80) if (t if t < repeat_from else repeat_from + (t - repeat_from) % 5) not in closed]
    assert [line.open_before(tick) for tick in range(80)] == [sum(t < tick for t in ticks) for tick in range(80)]
    assert [line.resumed(amount) for amount in range(len(ticks))] == ticks
    assert [t for begin, end in line.open_spans(80) for t in range(begin, end)] == ticks


@pytest.mark.parametrize("seed", range(6))
def test_the_shops_clock_agrees_with_walking_hour_by_hour(seed):
    shop = mixed_shop(seed)
    clock, tick = SlowClock(shop), shop.scale
    for start in range(0, 130 * tick, 3 * tick):
        for machine in range(3):
            assert shop.finish(machine, start, 7 * tick) == clock.finish(machine, start, 7 * tick)
        assert shop.after_wait(start, start + tick, 30 * tick) == clock.after_wait(start + tick, 30 * tick, True)
        assert shop.after_wait(start, start, 30 * tick) == clock.after_wait(start, 30 * tick, False)


def test_machines_with_the_same_hours_share_a_timeline_and_endless_variety_is_refused():
    def with_mornings(end_of):
        mornings = tuple(Shift(day, 8 * HOUR, end_of(machine), machine) for machine in range(100) for day in range(5))
        return Calendar(FRIDAY.start, OFFICE + mornings, (date(2046, 1, 1),)).machine_timelines([()] * 101)

    timelines = with_mornings(lambda machine: 12 * HOUR)
    assert timelines[0] is timelines[99]
    assert (timelines[0].open_per_period, timelines[100]) == (20 * HOUR, None)
    with pytest.raises(InputError, match="limit of 200,000"):
        with_mornings(lambda machine: 12 * HOUR + machine)
