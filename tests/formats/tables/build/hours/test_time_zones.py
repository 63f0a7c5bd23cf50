"""In 2027, Madrid's clocks go forward at 02:00 on 28 March, and back at 03:00 on 31 October."""

from datetime import datetime

import pytest

from moql_core import solve
from moql_core.analysis.explain.lateness import all_done, lateness
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.formats.tables.export.writer import shop_workbook
from tests.support.tables import faults, grids, notices, question, reading, shop

HOUR = 3600
MADRID = "Europe/Madrid"
STEP = "job;machine;hours\nA;Saw;24"
SPRING, AUTUMN = ({"start": f"2027-{day} 12:00", "time_zone": MADRID} for day in ("03-27", "10-30"))


def only_schedule(source, **options):
    return solve(shop(source, **options), "random", cycles=1).front[0]


@pytest.mark.parametrize(
    ("plan", "flags"),
    [
        ("start;time zone\n2027-03-27 12:00;Europe/Madrid", {}),
        ("Inicio;2027-03-27 12:00\nZona horaria;europe/madrid", {}),
        ("Start;Timezone\n2027-03-27T11:00:00Z;Europe / Madrid", {}),
        ("start;time zone\n2027-03-27 12:00;Asia/Tokyo", {"time_zone": MADRID}),
    ],
)
def test_a_day_of_work_over_the_spring_change_ends_an_hour_later(plan, flags):
    calendar = shop(grids(Operations=STEP, Plan=plan), **flags).calendar
    assert (calendar.zone, calendar.end_date(24 * HOUR)) == (MADRID, datetime(2027, 3, 28, 13))


def test_an_answer_that_overrules_the_sheets_zone_is_said():
    sheets = grids(Operations=STEP, Plan="start;time zone\n2027-03-27;Asia/Tokyo")
    assert "says Asia/Tokyo" in reading(sheets, time_zone=MADRID)[1].warnings[0]
    assert reading(sheets, time_zone="asia/tokyo")[1].warnings == ()


def test_the_notes_say_whether_clock_changes_count():
    assert "every day has 24 hours" in notices(STEP, start="2027-03-27")
    assert "Europe/Madrid are followed until March 2030" in notices(STEP, **SPRING)
    assert "do not change" in notices(STEP, start="2027-03-27", time_zone="Asia/Tokyo")
    assert "never change" in reading(STEP, start="2027-03-27", time_zone="EST")[1].warnings[0]
    assert "time zone was not used" in notices(STEP, time_zone=MADRID)
    assert "24 hours" not in notices(STEP)


@pytest.mark.parametrize(
    ("text", "zone"), [("Madrid", MADRID), ("Europa/Madrid", MADRID), ("New York", "America/New_York"),
                       ("Europe/Madird", MADRID), ("Berlin, Germany", "Europe/Berlin")],
)  # fmt: skip
def test_a_zone_that_is_nearly_named_is_asked(text, zone):
    sheets = grids(Operations=STEP, Plan=f"start;time zone\n2027-03-27;{text}")
    asked = question(sheets)
    assert (asked.place, asked.choices) == ('sheet "Plan", row 2, column B "time zone"', (zone,))
    assert shop(sheets, time_zone=zone).calendar.zone == zone


@pytest.mark.parametrize("text", ["UTC+1", "summer", "../../zone.tab", "localtime"])
def test_what_is_no_zone_is_refused(text):
    (fault,) = faults(STEP, start="2027-03-27", time_zone=text)
    assert (fault.place, fault.option) == ("--time-zone", "")


@pytest.mark.parametrize(("flags", "day", "hours"), [(SPRING, "03-28", 23), (AUTUMN, "10-31", 25)])
def test_releases_due_dates_and_downtime_count_the_hours_that_pass(flags, day, hours):
    operations = f"job;machine;hours;release;due\nA;Saw;1;2027-{day} 12:00;2027-{day}"
    read = shop(grids(Operations=operations, Downtime=f"machine;date\nSaw;2027-{day}"), **flags)
    assert (read.jobs[0].release, read.jobs[0].due) == (hours * HOUR, (12 + hours) * HOUR)
    assert read.machines[0].downtime == ((12 * HOUR, (12 + hours) * HOUR),)


def test_an_overdue_order_counts_the_short_day_too():
    read = shop("job;machine;hours;due\nA;Saw;1;2027-03-27", start="2027-03-29", time_zone=MADRID)
    assert read.jobs[0].due == -23 * HOUR


@pytest.mark.parametrize(
    ("flags", "due", "done", "late"),
    [(SPRING, "03-29 13:00", datetime(2027, 3, 29, 14), 1), (AUTUMN, "11-01 12:00", datetime(2027, 11, 1, 12), 0)],
)
def test_a_wait_is_elapsed_time(flags, due, done, late):
    schedule = only_schedule(f"job;machine;hours;wait;due\nA;Saw;1;48;2027-{due}", **flags)
    assert (all_done(schedule), lateness(schedule).total) == (done, late * HOUR)


def test_an_offset_is_converted_but_moves_no_bare_date():
    text = "job;machine;hours;release;due\nA;Saw;1;2027-03-27T14:00:00-03:30;2027-03-29T00:00:00Z"
    job = shop(text, **SPRING).jobs[0]
    assert (job.release, job.due_date) == (6.5 * HOUR, datetime(2027, 3, 29, 23, 59, 59))
    assert "zones are ignored" in notices(text, start=SPRING["start"])
    assert "zones are ignored" not in notices(text, **SPRING)


@pytest.mark.parametrize("flags", [SPRING, AUTUMN])
@pytest.mark.parametrize("hours", [(13.5, 14), (14, 15), (14.75, 15.25), (15, 15.5), (15.5, 17)])
def test_times_around_a_change_read_back_from_a_workbook(flags, hours):
    sheets = grids(
        Operations=f"job;machine;hours;release\nA;Saw;1;{hours[0]}",
        Downtime="machine;from;to\nSaw;{};{}".format(*hours),
    )
    original = shop(sheets, **flags)
    assert original.machines[0].downtime == ((hours[0] * HOUR, hours[1] * HOUR),)
    assert shop(shop_workbook(original)) == original
    stored = load_run(dump_run(solve(original, "rules"))).run.instance
    assert [tuple(map(stored.calendar.elapsed, stop)) for stop in stored.machines[0].stops] == [
        *stored.machines[0].downtime
    ]


@pytest.mark.parametrize(("method", "budget"), [("moql", {"cycles": 5}), ("exact", {})])
def test_a_method_fits_work_into_the_short_night_and_the_run_file_keeps_the_zone(method, budget):
    run = solve(shop("job;machine;hours\nA;Saw;5\nB;Saw;3", shifts="daily 22-6", **SPRING), method, **budget)
    saved = load_run(dump_run(run)).run
    assert saved.instance == run.instance
    assert all_done(saved.front[0]) == datetime(2027, 3, 28, 23)
