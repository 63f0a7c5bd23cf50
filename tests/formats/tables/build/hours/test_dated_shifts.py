"""The plan starts on Friday 5 March 2027 at 08:00, and the shop works Monday to Friday from 08:00 to 16:00."""

import random
from datetime import date, datetime, time, timedelta

import pytest

from moql_core import solve
from moql_core.analysis.explain.lateness import all_done, lateness
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.formats.tables.export.writer import shop_workbook
from moql_core.model.time.calendar import Calendar, DatedShift, Shift
from tests.support.tables import faults, grids, question, shop, warnings, workbook

HOUR = 3600
SATURDAY = date(2027, 3, 6)
MORNING = DatedShift(SATURDAY, 8 * HOUR, 12 * HOUR)
WEEKLY = "days;from;to;machine\nMon-Fri;08:00;16:00"
WELDING = {"Operations": "job;machine;hours;needs\nA;Bay;10;Welder\nB;Saw;10;", "Resources": "resource;count\nWelder;1"}


def sheets(**more):
    plain = {
        "Operations": "job;machine;hours\nA;Saw;10\nB;Mill;10",
        "Plan": "start\n2027-03-05 08:00",
        "Shifts": WEEKLY,
    }
    return grids(**plain | more)


def ends(source, **options):
    read = shop(source, **options)
    schedule = solve(read, "rules", cycles=1).front[0]
    return [f"{read.calendar.end_date(placed.end):%a %H}" for placed in schedule.placements()]


@pytest.mark.parametrize(
    ("more", "flags"),
    [
        ({"Shifts": f"{WEEKLY}\n2027-03-06;08:00;12:00"}, {}),
        ({"Shifts": f"{WEEKLY}\n46452;08:00;12:00"}, {}),
        ({"Shifts": f"{WEEKLY}\nSat 6 March 2027;8;12;all"}, {}),
        ({"Shifts": f"{WEEKLY}\n06/03/2027;8am;12pm"}, {"dates": "day-first"}),
        ({"Shifts": f"{WEEKLY}\n;2027-03-06 08:00;2027-03-06 12:00"}, {}),
        ({"Shifts": "Días;Fecha;Desde;Hasta\nL-V;;8:00;16:00\nSábado;6 de marzo de 2027;8:00;12:00"}, {}),
        ({"Overtime": "Date;Start;End\n2027-03-06;08:00;12:00"}, {}),
        ({"Horas extra": "Día;Inicio;Fin;Máquina\n6.3.2027;08:00;12:00;todas"}, {}),
        ({"Extra shifts": "from;to\n2027-03-06 08:00;12:00"}, {}),
        ({}, {"shifts": ["2027-03-06 08:00-12:00"]}),
    ],
)
def test_a_saturday_however_it_is_written(more, flags):
    calendar = shop(sheets(**more), **flags).calendar
    assert (calendar.dated_shifts, len(calendar.shifts)) == ((MORNING,), 5)


def test_a_spreadsheets_own_dates_and_times():
    rows = [["days", "from", "to"], ["Mon-Fri", time(8), time(16)], [datetime(2027, 3, 6), time(8), time(12)]]
    data = workbook(Operations=[["job", "machine", "hours"], ["A", "Saw", 1]], Shifts=rows)
    assert shop(data, start="2027-03-05").calendar.dated_shifts == (MORNING,)


@pytest.mark.parametrize(
    ("overtime", "days"),
    [
        ("date;from;to\n2027-03-08 to 2027-03-10;16;18", [8, 9, 10]),
        ("date;from;to\n2027-03-06, 2027-03-13;16;18", [6, 13]),
        ("fecha;desde;hasta\ndel 12/03/2027 al 14/03/2027;16;18", [12, 13, 14]),
        ("days;date;last date;from;to\nSat;2027-03-05;2027-03-21;16;18", [6, 13, 20]),
        ("date;from;to\n2027-03-06;8;12\n;13;15", [6, 6]),
    ],
)
def test_lists_and_ranges_of_dates(overtime, days):
    assert [shift.day.day for shift in shop(sheets(Overtime=overtime)).calendar.dated_shifts] == days


def test_who_works_the_extra_hours():
    assert ends(sheets()) == ["Mon 10", "Mon 10"]
    assert ends(sheets(), shifts=["2027-03-06 08:00-12:00"]) == ["Sat 10", "Sat 10"]
    assert ends(sheets(), shifts=["2027-03-06 08:00-12:00 Mill"]) == ["Mon 10", "Sat 10"]
    own_hours = f"{WEEKLY}\nMon-Fri;08:00;15:00;Saw"
    assert ends(sheets(Shifts=own_hours), shifts=["2027-03-06 08:00-12:00"]) == ["Sat 11", "Sat 10"]
    assert ends(sheets(Holidays="date\n2027-03-08"), shifts=["2027-03-08 06:00-09:00 Saw"]) == ["Mon 08", "Tue 10"]


def test_a_machine_needs_its_welder_on_saturday_too():
    assert ends(sheets(**WELDING), shifts=["2027-03-06 08:00-12:00 Bay, Welder"]) == ["Sat 10", "Mon 10"]
    assert not warnings(sheets(**WELDING), shifts=["2027-03-06 08:00-12:00 Bay, Welder"])
    for alone in ("Bay", "Welder"):
        told = warnings(sheets(**WELDING), shifts=[f"2027-03-06 08:00-12:00 {alone}"])
        assert "No work can go on" in told
        assert f"2027-03-06 ({alone})" in told


def test_a_short_day_is_not_taken_for_overtime_in_silence():
    assert "only adds hours" in warnings(sheets(), shifts=["2027-03-09 08:00-12:00"])


def test_a_due_date_keeps_its_date():
    source = sheets(Operations="job;machine;hours;due\nA;Saw;10;2027-03-07")
    for flags, late, done in (([], 1, datetime(2027, 3, 8, 10)), (["2027-03-06 8-12"], 0, datetime(2027, 3, 6, 10))):
        schedule = solve(shop(source, shifts=flags), "rules", cycles=1).front[0]
        assert (lateness(schedule).late_orders, all_done(schedule)) == (late, done)


def test_one_week_written_out_with_its_dates_stays_weekly():
    week = "day;date;from;to\nMon;2027-03-01;8;16\nFri;2027-03-05;8;12"
    calendar = shop(sheets(Shifts=f"{week}\n2027-03-06;;8;12")).calendar
    assert ({shift.weekday for shift in calendar.shifts}, calendar.dated_shifts) == ({0, 4}, (MORNING,))


def test_a_payrolls_overtime_is_asked_about():
    source = sheets(Overtime="name;date;hours\nP1;2027-03-06;4")
    assert not shop(source, sheets={"Overtime": "ignore"}).calendar.dated_shifts
    assert question(source).choices == ("Overtime=overtime", "Overtime=ignore")


@pytest.mark.parametrize(
    ("more", "cause", "place"),
    [
        ({"Shifts": f"{WEEKLY}\n2027-02-30;8;12"}, "no date such as", "row 3"),
        ({"Shifts": f"{WEEKLY}\n2027-03-08;closed;"}, "Holidays or Downtime", "row 3"),
        ({"Shifts": f"{WEEKLY}\n06/03/2027;8;12"}, "6 March or 3 June", "row 3"),
        ({"Shifts": "date;from;to\n2027-03-06;8;12"}, "weekly shifts, and there are none", "row 2"),
        ({"Overtime": "day;from;to\nSat;8;12"}, "needs a date", "row 2"),
        ({"Overtime": "day;date;from;to\nSun;2027-03-06;8;12"}, "is a Saturday", "row 2"),
        ({"Overtime": "date;from;to\n2027-03-09 to 2027-03-08;8;12"}, "must follow the first", "row 2"),
        ({"Overtime": "from;to\n2027-03-06 08:00;2027-03-08 08:00"}, "a day at most", "row 2"),
        ({"Overtime": "date;from;to\n2027-03-06;8;noonish"}, "not a time of day", "row 2"),
        ({"Overtime": "date;from;to\n2099-03-06;8;12"}, "past the limit of 20 years", ""),
    ],
)
def test_faults(more, cause, place):
    (fault,) = faults(sheets(**more))
    assert cause in fault.cause
    assert place in fault.place


def test_the_workbook_and_the_run_file_keep_them():
    read = shop(sheets(**WELDING), shifts=["2027-03-06 22:00-02:00 Bay, Welder", "2027-03-09 16:00-24:00"])
    assert shop(shop_workbook(read)) == read
    assert load_run(dump_run(solve(read, "rules", cycles=1))).run.instance == read


@pytest.mark.parametrize("seed", range(20))
def test_timelines_agree_with_walking_the_clock(seed):
    rng, start = random.Random(seed), datetime(2027, 3, 5, 8)

    def hours():
        begin = rng.randrange(24)
        return begin * HOUR, (begin + rng.randint(1, 12)) * HOUR

    def day():
        return start.date() + timedelta(days=rng.randint(-1, 12))

    weekly = [Shift(rng.randrange(7), *hours(), own) for own in (None, None, None, 0)]
    dated = [DatedShift(day(), *hours(), rng.choice([None, 0, 1])) for _ in range(4)]
    calendar = Calendar(start, tuple(weekly), (day(), day()), "", tuple(dated))

    def works(machine, moment):
        for begun in (moment.date(), moment.date() - timedelta(days=1)):
            into = (moment - datetime.combine(begun, time())).total_seconds()
            usual = [s for s in weekly if s.machine == (0 if machine == 0 else None) and s.weekday == begun.weekday()]
            extra = [s for s in dated if s.machine in (None, machine) and s.day == begun]
            if any(s.begin <= into < s.end for s in extra + usual * (begun not in calendar.holidays)):
                return True
        return False

    lines, tick = calendar.machine_timelines([()] * 3), 0
    for moment in (start + timedelta(hours=hour) for hour in range(30 * 24)):
        assert calendar.working_time(moment) == tick
        if any(expected := [works(machine, moment) for machine in range(3)]):
            assert [not line or line.resumed(line.open_before(tick)) == tick for line in lines] == expected
            tick += HOUR
