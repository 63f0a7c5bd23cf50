"""Clock changes, against zoneinfo read minute by minute."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import accumulate

import pytest

from moql_core.model.errors import InputError
from moql_core.model.time.calendar import DAY, ROUND_THE_CLOCK, WEEK, Calendar, Shift
from moql_core.model.time.wall_clock import FOLLOWED_DAYS, zone_rules
from tests.support.shops import HOUR, plain_shop

MADRID = "Europe/Madrid"
# Lord Howe moves by half an hour, Santiago at midnight, and Dublin's rules count winter as the exception.
CHANGES = [
    (MADRID, date(2027, 3, 28)),
    (MADRID, date(2027, 10, 31)),
    ("America/New_York", date(2027, 3, 14)),
    ("America/New_York", date(2027, 11, 7)),
    ("Australia/Lord_Howe", date(2024, 4, 7)),
    ("America/Santiago", date(2024, 9, 8)),
    ("America/Santiago", date(2024, 4, 7)),
    ("Europe/Dublin", date(2027, 10, 31)),
]


def daily(begin, end, days=7, machine=None):
    return tuple(Shift(day, int(begin * HOUR), int(end * HOUR), machine) for day in range(days))


WEEKS = {
    "always": ROUND_THE_CLOCK,
    "office": daily(8, 16, days=5),
    "nights": daily(22, 30),
    "edges in the changed hour": daily(20, 26.5) + daily(2.75, 5),
}


@cache
def shown_each_minute(start, zone, days):
    first = start.replace(tzinfo=zone_rules(zone)).astimezone(UTC)
    instants = (first + timedelta(minutes=minute) for minute in range(days * 1440))
    return [instant.astimezone(zone_rules(zone)).replace(tzinfo=None) for instant in instants]


def open_minutes(shown, shifts):
    """A shift begins and ends when the clock first gets there, so a clock put back reopens nothing."""
    hours = {(s.weekday * DAY + second) % WEEK for s in shifts for second in range(s.begin, s.end, 60)}
    in_week = (at.weekday() * DAY + at.hour * HOUR + at.minute * 60 for at in accumulate(shown, max))
    return [k for k, second in enumerate(in_week) if second in hours]


@pytest.mark.parametrize("week", WEEKS)
@pytest.mark.parametrize(("zone", "day"), CHANGES)
def test_shifts_dates_and_waits_agree_with_zoneinfo(zone, day, week):
    start = datetime(day.year, day.month, day.day, 9) - timedelta(days=2)
    calendar, shown = Calendar(start, WEEKS[week], zone=zone), shown_each_minute(start, zone, 5)
    assert shown[-1] - start != timedelta(days=5, minutes=-1)
    worked = open_minutes(shown, WEEKS[week])
    assert [calendar.timeline.resumed(60 * k) for k in range(len(worked))] == [60 * minute for minute in worked]
    assert [calendar.start_date(60 * k) for k in range(0, len(worked), 15)] == [shown[k] for k in worked[::15]]
    assert [calendar.elapsed(at) for at in shown[::15]] == list(range(0, 5 * DAY, 15 * 60))
    shop = replace(plain_shop([[(0, HOUR)]]), scale=HOUR, unit="h", calendar=calendar)
    for end in range(30, 7 * 60, 30):
        back = worked[end - 1] + 1 + 72 * 60
        assert shop.after_wait(0, 60 * end, 72 * HOUR) == 60 * sum(minute < back for minute in worked)


@pytest.mark.parametrize(("zone", "day"), CHANGES)
def test_a_machines_own_shifts_agree_with_zoneinfo(zone, day):
    start, nights = datetime(day.year, day.month, day.day, 9) - timedelta(days=2), daily(22, 30, machine=0)
    (line,) = Calendar(start, ROUND_THE_CLOCK + nights, zone=zone).machine_timelines([()])
    worked = open_minutes(shown_each_minute(start, zone, 5), nights)
    assert [line.resumed(60 * k) // 60 for k in range(len(worked))] == worked


def test_a_night_shift_has_seven_hours_in_spring_and_nine_in_autumn():
    calendar = Calendar(datetime(2027, 3, 1), daily(22, 30), zone=MADRID)

    def hours(*day):
        noon = datetime(*day, 12)
        return (calendar.working_time(noon + timedelta(days=1)) - calendar.working_time(noon)) / HOUR

    assert [hours(2027, 3, 27), hours(2027, 6, 5), hours(2027, 10, 30), hours(2029, 10, 27)] == [7, 8, 9, 9]
    assert hours(2030, 3, 30) == 8  # Past the three years in which changes are followed.


@pytest.mark.parametrize("start", [datetime(2027, 1, 4), datetime(2027, 7, 5, 23), datetime(2027, 3, 28, 9)])
def test_shifts_keep_their_hours_on_the_clock_past_the_last_change_followed(start):
    calendar = Calendar(start, daily(8, 16), zone=MADRID)
    for days in (*range(FOLLOWED_DAYS - 200, FOLLOWED_DAYS + 30), 20_000):
        opening = (start + timedelta(days=days)).replace(hour=8)
        tick = calendar.working_time(opening)
        assert (calendar.start_date(tick), calendar.end_date(tick + 8 * HOUR)) == (opening, opening.replace(hour=16))


def test_a_skipped_time_is_the_jump_and_a_repeated_time_the_first():
    spring, autumn = Calendar(datetime(2027, 3, 28), zone=MADRID), Calendar(datetime(2027, 10, 31), zone=MADRID)
    assert {spring.elapsed(datetime(2027, 3, 28, *at)) for at in ((2, 0), (2, 30), (3, 0))} == {2 * HOUR}
    assert autumn.elapsed(datetime(2027, 10, 31, 2, 30)) == 2.5 * HOUR


def test_a_zone_without_changes_costs_nothing():
    plain = Calendar(datetime(2027, 3, 1), WEEKS["office"])
    assert replace(plain, zone="Asia/Tokyo").timeline == plain.timeline


@pytest.mark.parametrize("zone", ["Mars/Olympus", "../zoneinfo/UTC", "localtime", "Europe"])
def test_an_unknown_zone_is_refused(zone):
    with pytest.raises(InputError, match="knows no time zone"):
        Calendar(datetime(2027, 3, 1), zone=zone)


def test_a_start_that_the_clock_skips_is_refused():
    with pytest.raises(InputError, match="skip 02:30"):
        Calendar(datetime(2027, 3, 28, 2, 30), zone=MADRID)
