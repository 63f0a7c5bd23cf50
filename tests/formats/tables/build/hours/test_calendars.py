"""Dates, shifts, holidays and downtime. 5 March 2027 is a Friday."""

from datetime import date, datetime

import pytest

from moql_core.formats.tables.values.dates import time_of_day, weekdays_in
from tests.support.tables import faults, grids, notices, question, shop

HOUR = 3600
WEEK = {"start": "2027-03-05 14:00", "shifts": ["Mon-Fri 08:00-16:00"], "holidays": ["2027-03-08"]}
LONG_STEP = "job;machine;hours\nA;Saw;12"


def job(release="", due="", **options):
    return shop(f"job;machine;hours;release;due\nA;Saw;1;{release};{due}\n", **WEEK | options).jobs[0]


@pytest.mark.parametrize(
    ("sheets", "flags"),
    [
        ({}, WEEK),
        (
            {"Plan": "start\n2027-03-05 14:00", "Shifts": "days;from;to\nMon-Fri;8;16", "Holidays": "date\n8 Mar 2027"},
            {},
        ),
        (
            {
                "Plan": "Inicio;5 de marzo de 2027 14:00",
                "Turnos": "Turno;Días;Desde;Hasta\nMañana;L-V;8:00;12:00\nTarde;;12:00;16:00\nLibre;Sábado;;",
                "Festivos": "08.03.2027;Fiesta local",
            },
            {},
        ),
        ({"Plan": "start\n2020-01-01", "Shifts": "days;from;to\ndaily;0:00;24:00"}, WEEK),
    ],
)
def test_twelve_hours_from_friday_afternoon_end_on_wednesday_morning(sheets, flags):
    calendar = shop(grids(Operations=LONG_STEP, **sheets), **flags).calendar
    assert calendar.end_date(12 * HOUR) == datetime(2027, 3, 10, 10)


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-15", "15/03/2027", "3/15/27", "15.3.2027", "15-Mar-27", "March 15th, 2027", "lunes 15 marzo 2027"),
        *("2027/03/15", "20270315", "46461", "2027-03-15T00:00:00", "3/15/2027 12:00 AM"),
    ],
)
def test_a_release_is_the_start_of_its_day_and_a_due_date_its_end(text):
    read = job(text, text)
    assert (read.release, read.due) == ((2 + 4 * 8) * HOUR, (2 + 5 * 8) * HOUR)
    assert read.due_date == datetime(2027, 3, 15, 23, 59, 59)


def test_plain_numbers_are_working_time_and_the_past_is_the_start():
    assert (job("3", "10").release, job("3", "10").due, job("2027-01-01").release) == (3 * HOUR, 10 * HOUR, 0)


def test_an_order_that_is_already_overdue_is_due_before_the_start():
    assert job(due="2027-03-03").due == -(8 + 6) * HOUR


@pytest.mark.parametrize("text", ["9999-12-31", "1900-01-01", "00.00.0000", "TBD", "-"])
def test_a_placeholder_is_no_date(text):
    assert job(due=text).due is None


def test_day_or_month_first_is_asked_unless_another_date_settles_it():
    asked = question("job;machine;hours;due\nA;Saw;1;09/04/2027\n", **WEEK)
    assert (asked.option, asked.place) == ("dates", 'row 2, column D "due"')
    assert job(due="09/04/2027", dates="month-first").due_date.date() == date(2027, 9, 4)
    assert job("15/03/2027", "09/04/2027").due_date.date() == date(2027, 4, 9)
    assert (
        "no date when read" in faults("job;machine;hours;due\nA;Saw;1;15/03/2027", dates="month-first", **WEEK)[0].cause
    )


def test_a_flag_does_not_borrow_the_order_of_the_files_dates():
    assert question("job;machine;hours;due\nA;Saw;1;15/03/2027\n", start="05/03/2027").place == "--start"


def test_dates_need_a_start_and_a_unit_and_both_are_asked_at_once():
    found = faults("job;machine;duration;due\nA;Saw;1;2027-03-15\n")
    assert {fault.option for fault in found} == {"start", "unit"}


def test_a_number_that_could_be_a_date_is_asked():
    text = "job;machine;minutes;due\nA;Saw;1;46461\n"
    assert question(text).option == "numbers"
    assert shop(text, numbers="times").jobs[0].due == 46461 * 60
    assert shop(text, numbers="dates", **WEEK).jobs[0].due == 42 * HOUR


def test_a_start_without_shifts_says_that_the_shop_never_closes():
    assert "round the clock" in notices(LONG_STEP, start=date(2027, 3, 5))


@pytest.mark.parametrize(
    ("sheet", "hours"),
    [
        ("machine;from;to\nSaw;2027-03-09 12:00;2027-03-09 14:00", (6, 8)),
        ("machine;from;to\nSaw;2027-03-09;2027-03-10", (2, 18)),
        ("machine;from;to\nall;2027-03-09 12:00;2027-03-10 00:00", (6, 10)),
        ("machine;date;from;to\nSaw;2027-03-09;12:00;14:00", (6, 8)),
        ("machine;date\nSaw;2027-03-09", (2, 10)),
        ("machine;from;duration\nSaw;2027-03-09 12:00;90 min", (6, 7.5)),
        ("machine;from;to\nSaw;2027-03-06;2027-03-07\nSaw;1;2", (1, 2)),
    ],
)
def test_downtime(sheet, hours):
    (machine,) = shop(grids(Operations=LONG_STEP, Downtime=sheet), **WEEK).machines
    assert machine.downtime == ((hours[0] * HOUR, hours[1] * HOUR),)


@pytest.mark.parametrize(
    "row", ["Saw;2027-03-09;", "Saw;12:00;14:00", "Saw;2027-03-09;9999-12-31", "Saw;TBD;3", ";1;2"]
)
def test_downtime_is_never_dropped_in_silence(row):
    assert "row 2" in faults(grids(Operations=LONG_STEP, Downtime=f"machine;from;to\n{row}"), **WEEK)[0].place


def test_a_machine_with_fewer_shifts_takes_longer():
    read = shop(LONG_STEP, start="2027-03-01 08:00", shifts=["Mon-Fri 8-16", "Mon-Fri 8am-12pm Saw"])
    assert read.calendar.end_date(read.finish(0, 0, 12 * HOUR)) == datetime(2027, 3, 3, 12)


def test_a_night_shift_and_a_range_of_holidays():
    sheets = grids(Ops=LONG_STEP, Shifts="days;from;to\nSun-Thu;22:00;6:00", Holidays="from;to\n2027-03-07;2027-03-09")
    assert shop(sheets, start="2027-03-05 14:00").calendar.end_date(12 * HOUR) == datetime(2027, 3, 12, 2)


@pytest.mark.parametrize("flags", [{"start": "soon"}, {"shifts": ["always"]}, {"holidays": ["2027-02-30"]}])
def test_a_bad_flag_is_named(flags):
    assert faults(LONG_STEP, **WEEK | flags)[0].place.startswith("--")


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *((text, [0, 1, 2, 3, 4]) for text in ("Mon–Fri", "Monday to Friday", "de lunes a viernes", "L-V", "M-F")),
        *(("Sat, Sun", [5, 6]), ("Mar y Jue", [1, 3]), ("Fri-Mon", [0, 4, 5, 6]), ("Mon-Wed-Fri", [0, 2, 4])),
        *(("L,M,X", [0, 1, 2]), ("T", []), ("1-5", []), ("Mon-", [])),
    ],
)
def test_weekdays(text, days):
    assert weekdays_in(text) == days


@pytest.mark.parametrize("cell", ["14:30", "2:30 PM", "14.30", "14h30", "1430", 14.5 / 24])
def test_times_of_day(cell):
    assert time_of_day(cell) == 14.5 * HOUR
