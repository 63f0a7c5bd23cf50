"""Durations, numbers and units: each form has one right value, or a question."""

import pytest

from moql_core.model.errors import InputError
from tests.support.tables import faults, grids, notices, question, routes, shop


def seconds(cell, heading="duration (h)", **options):
    return shop(f"job;machine;{heading}\nA;Saw;{cell}\n", **options).operations[0].modes[0].duration


@pytest.mark.parametrize(
    "cell",
    [
        "1.5",
        "1,5",
        "1:30",
        "01:30:00",
        "1:30 h",
        "90 min",
        "90'",
        "1h30",
        "1 h 30 min",
        "1,5 horas",
        "5400 s",
        "1 1/2",
        "1½ h",
        "PT1H30M",
        "1.5e0",
        "１.５",
        "0 days 01:30:00",
        "1 hora y 30 minutos",
    ],
)
def test_an_hour_and_a_half(cell):
    assert seconds(cell) == 5400


@pytest.mark.parametrize("cell", ["-1", "1:75", "1.2.3", "2 3", "inf", "1e999", "ask", "1-2", "3 kg", "1/0", "#N/A"])
def test_what_is_no_time_is_refused_with_its_place(cell):
    (fault,) = faults(f"job;machine;duration\nA;Saw;{cell}\n")
    assert fault.place == 'row 2, column C "duration"'
    assert cell in fault.cause


@pytest.mark.parametrize("heading", ["Minutes", "Time [min]", "duration_min", "Duración (minutos)", "Std mins"])
def test_a_heading_gives_the_unit(heading):
    assert seconds("90", heading) == 5400


def test_a_column_gives_the_unit():
    assert routes("job,machine,time,unit\nA,Saw,90,MIN\nA,Mill,2,H\n") == {"A": "Saw 1.5, Mill 2"}


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_a_lone_separator_before_three_digits_is_asked(cell, point, comma):
    asked = question(f"job;machine;hours\nA;Saw;{cell}\n")
    assert (asked.option, asked.choices) == ("decimal", ("point", "comma"))
    assert "--decimal comma" in asked.cause
    assert [seconds(cell, decimal=mark) / 3600 for mark in asked.choices] == [point, comma]


def test_other_cells_settle_the_decimal_mark():
    assert routes("job;machine;hours\nA;Saw;1,250\nA;Mill;0,5\n") == {"A": "Saw 1.25, Mill 0.5"}
    assert routes("job;machine;hours\nA;Saw;1,250\nA;Mill;0.5\n") == {"A": "Saw 1250, Mill 0.5"}
    assert routes("job;machine;hours\nA;Saw;1.250,5\nA;Mill;1 000\n") == {"A": "Saw 1250.5, Mill 1000"}


@pytest.mark.parametrize("text", ["job,machine,hours\nA,Saw,4,5\n", "job,machine,hours,wait\nA,Saw,4,5,\nA,Mill,1,\n"])
def test_an_unquoted_decimal_comma_is_not_read_as_a_whole_number(text):
    assert "decimal comma" in faults(text)[0].cause


@pytest.mark.parametrize(
    "text",
    [
        "job,machine,duration\nA,Saw,2\nA,Mill,90 min\n",
        "job,machine,duration,wait\nA,Saw,2,3 days\n",
        "job,machine,qty,setup,run time (min)\nA,Saw,5,2,3\n",
    ],
)
def test_a_plain_number_among_units_is_asked(text):
    assert question(text).option == "unit"


def test_a_clock_time_among_minutes_is_asked():
    assert question("job;machine;minutes\nA;Saw;1:30\n").option == "clock"
    assert [seconds("1:30", "minutes", clock=clock) for clock in ("h:mm", "m:ss")] == [5400, 90]


def test_a_day_of_work_is_asked_but_a_day_of_waiting_is_24_hours():
    text, week = "job,machine,duration,wait\nA,Saw,2 d,3 d\n", {"start": "2027-03-01", "shifts": "Mon-Fri 8-15:30"}
    assert question(text, **week).choices == ("7.5", "24")
    (operation,) = shop(text, day_hours=7.5, **week).operations
    assert (operation.modes[0].duration, operation.wait) == (15 * 3600, 72 * 3600)


def test_times_without_a_unit_get_the_coarsest_exact_scale():
    read = shop("job,machine,duration,release\nA,Saw,0.1,2\nA,Mill,0.25,2\n")
    assert (read.scale, read.jobs[0].release, [op.modes[0].duration for op in read.operations]) == (
        100,
        200,
        [10, 25],
    )
    assert shop("job,machine,duration\nA,Saw,3\n").scale == 1


def test_rounding_is_reported():
    assert "rounded to the second" in notices("job,machine,hours\nA,Saw,0.3333\n")
    assert "rounded to six decimals" in notices("job,machine,time\nA,Saw,0.12345678\n")
    assert not notices("job,machine,hours\nA,Saw,0.333333333333333\n")


def test_times_that_could_overflow_are_refused():
    assert "limit" in faults("job,machine,time\nA,Saw,1e18\n")[0].cause


@pytest.mark.parametrize(
    ("headings", "cells", "hours"),
    [
        ("Qty;Setup (min);Run time (min)", "10;30;6", 90),
        ("Cantidad;Preparación (h);Tiempo por pieza (min)", "10 uds;0,5;6", 1.5),
        ("Qty;Setup (h);Pieces per hour", "10;0.5;5", 2.5),
        ("Qty;Setup (h);Run time (h);Base qty", "50;0.5;4;100", 2.5),
        ("Setup (h);Run time (h)", "0.5;4", 4.5),
        ("Qty;Setup (h);Run time (h);Total hours", "10;0.5;0.1;1.5", 1.5),
        ("Qty;Duration (h)", "10;1.5", 1.5),
        ("Qty;Run time (h/100)", "50;3", 1.5),
        ("Qty;Hours per 1,000 pcs", "500;3", 1.5),
        ("Qty;Setup Hrs;Run Hrs;Total Hrs", "10;0.5;1;1.5", 1.5),
        ("Qty;Setup (h);Run time (h);Total", "10;0.5;0.1;250", 1.5),
    ],
)
def test_setup_plus_quantity_times_run_time(headings, cells, hours):
    assert routes(f"job;machine;{headings}\nA;Saw;{cells}\n") == {"A": f"Saw {hours}"}


def test_a_quantity_given_once_serves_the_whole_job():
    assert routes("job,qty,machine,run time\nA,10,Saw,2\n,,Mill,3\n") == {"A": "Saw 20, Mill 30"}


def test_a_time_per_piece_needs_a_quantity():
    assert "no quantity column" in faults("job,machine,hours per piece\nA,Saw,2\n")[0].cause
    assert faults("job,machine,qty,run time\nA,Saw,,2\n")[0].place == 'row 2, column C "qty"'


def test_a_heading_that_is_only_partly_known_is_not_taken_for_a_duration():
    assert "no duration column" in question("job,machine,qty,Time per pallet\nA,Saw,5,2\n").cause


@pytest.mark.parametrize("more", ["", ",run time"])
def test_a_setup_beside_a_duration_is_asked(more):
    text = f"job,machine,setup,duration{more}\nA,Saw,1,4\n"
    assert [routes(text, setup=choice)["A"] for choice in question(text).choices] == ["Saw 5", "Saw 4"]


def test_a_time_that_could_be_per_piece_or_per_order_is_asked():
    sheets = grids(Orders="Order;Part;Qty\nA;P;10", Routings="Part;Machine;Hours\nP;Saw;2")
    assert question(sheets).choices == ("Routings!Hours=run time", "Routings!Hours=duration")
    assert routes(sheets, columns={"Routings!Hours": "run time"}) == {"A": "Saw 20"}
    assert routes(sheets, columns={"Routings!Hours": "duration"}) == {"A": "Saw 2"}
    assert question("job,machine,qty,Run Hrs\nA,Saw,10,2\n").choices == ("Run Hrs=run time", "Run Hrs=duration")


@pytest.mark.parametrize("options", [{"unit": "weeks"}, {"day_hours": 25}, {"dates": "us"}, {"columns": "a=job"}])
def test_a_bad_option_names_its_flag(options):
    with pytest.raises(InputError, match=r"^--"):
        shop("job,machine,duration\nA,Saw,1\n", **options)
