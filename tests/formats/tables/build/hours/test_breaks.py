"""Breaks, the holidays of one machine, and waits in working days."""

import pytest

from tests.support.tables import answered, faults, grids, shop

STEPS = "job;machine;duration (h)\nA;Saw;3\nA;Paint;2"
WEEK = "days;from;to\nMon-Fri;08:00;16:00"
HOUR = 3600


def book(**sheets):
    return grids(**{"Operations": STEPS, "Plan": "start\n2027-03-01 08:00", "Shifts": WEEK} | sheets)


def hours(read, weekday=0, machine=None):
    own = (each for each in read.calendar.shifts if (each.weekday, each.machine) == (weekday, machine))
    return sorted((each.begin / HOUR, each.end / HOUR) for each in own)


@pytest.mark.parametrize(
    "shifts",
    [
        "days;from;to;Break\nMon-Fri;08:00;16:00;12:00-12:30",
        "Días;Desde;Hasta;Comida\nL-V;8:00;16:00;de 12:00 a 12:30",
        "days;from;to;Lunch start;Lunch end\nMon-Fri;08:00;16:00;12:00;12:30",
        "days;from;to;Inicio descanso;Descanso (min)\nMon-Fri;08:00;16:00;12:00;30",
        "days;from;to;Type\nMon-Fri;8;16;Work\nMon-Fri;12:00;12:30;Lunch break",
        "Turno;días;desde;hasta\nMañana;L-V;8;12\nPausa;L-V;12:00;12:30\nTarde;L-V;12:30;16",
        "Day of Week;Work from;Work to;Is break\nMon-Fri;8;16;no\nMon-Fri;12:00;12:30;yes",
    ],
)
def test_a_break_is_no_working_time(shifts):
    assert hours(shop(book(Shifts=shifts))) == [(8, 12), (12.5, 16)]


@pytest.mark.parametrize("cell", ["30", "0:30", "30 min", "0,5"])
def test_a_break_of_which_only_the_length_is_given(cell):
    source = book(Shifts=f"days;from;to;Break\nMon-Fri;08:00;16:00;{cell}")
    assert hours(answered(source, "break=middle")) == [(8, 11.75), (12.25, 16)]
    assert hours(answered(source, "break=end")) == [(8, 15.5)]


def test_breaks_at_night_on_a_date_and_of_one_machine():
    night = shop(book(Shifts="days;from;to;break\nSun;22:00;06:00;02:00-02:30"))
    assert (hours(night, 6), hours(night, 0)) == ([(22, 26)], [(2.5, 6)])
    rows = shop(book(Shifts="days;from;to;type\nSun;22:00;06:00;\nMon;02:00;02:30;break"))
    assert rows.calendar == night.calendar
    own = shop(book(Shifts="days;from;to;machine;type\nMon;8;16;;\nMon;10;11;Paint;break"))
    assert (hours(own), hours(own, machine=1)) == ([(8, 16)], [(8, 10), (11, 16)])
    saturday = shop(book(Overtime="date;from;to;break\n2027-03-06;8;14;10:00-11:00")).calendar.dated_shifts
    assert [(each.begin / HOUR, each.end / HOUR) for each in saturday] == [(8, 10), (11, 14)]


@pytest.mark.parametrize("cell", ["17:00-17:30", "12:00", "noon"])
def test_a_break_that_cannot_be_placed_gets_its_cell(cell):
    (fault,) = faults(book(Shifts=f"days;from;to;Break\nMon-Fri;08:00;16:00;{cell}"))
    assert fault.place == 'sheet "Shifts", row 2, column D "Break"'


@pytest.mark.parametrize("heading", ["Workstation", "Máquina", "Applies to"])
def test_a_holiday_of_one_machine_leaves_the_others_at_work(heading):
    read = shop(book(Holidays=f"date;{heading}\n2027-03-02;Paint\n2027-03-08;\n2027-03-09;all"))
    assert [machine.downtime for machine in read.machines] == [(), ((8 * HOUR, 16 * HOUR),)]
    assert [day.day for day in read.calendar.holidays] == [8, 9]


@pytest.mark.parametrize("text", ["date;from;to\n2027-03-02;12:00;16:00", "from;to\n2027-03-02 12:00;2027-03-02 16:00"])
def test_half_a_holiday(text):
    assert {machine.downtime for machine in shop(book(Holidays=text)).machines} == {((12 * HOUR, 16 * HOUR),)}


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("wait", "5 working days"),
        ("wait", "5 días laborables"),
        ("Wait (business days)", 5),
        ("Espera (días hábiles)", 5),
    ],
)
def test_five_working_days_are_a_week(heading, cell):
    steps = f"job;machine;duration (h);{heading}\nA;Saw;3;{cell}"
    assert shop(book(Operations=steps)).operations[0].wait == 7 * 24 * HOUR
    assert shop(steps, day_hours=8).operations[0].wait == 40 * HOUR


def test_other_working_days_may_or_may_not_meet_a_weekend():
    source = book(Operations="job;machine;duration (h);wait\nA;Saw;3;7 working days")
    assert answered(source, "working-days=longest").operations[0].wait == 11 * 24 * HOUR
    assert answered(source, "working-days=shortest").operations[0].wait == 9 * 24 * HOUR


def test_overlapping_absences_of_one_person_are_one():
    def absences(first, second):
        steps, away = "job;machine;hours;needs\nA;W;4;Welder", f"machine;from;to\n{first};0;8\n{second};4;12"
        (welders,) = shop(grids(Operations=steps, Resources="resource;count\nWelder;2", Absences=away)).resources
        return [(begin / HOUR, end / HOUR, units) for begin, end, units in welders.absences]

    assert absences("Welder 1", "welder 01") == [(0, 12, 1)]
    assert absences("Welder 1", "Welder 2") == [(0, 8, 1), (4, 12, 1)]
