"""A step's start: fixed in its own row, or with its end in place of a duration."""

import pytest

from tests.support.tables import answered, faults, grids, routes, shop

STEPS = "job;step;machine;duration (h);{}\nA;10;Saw;3;\nB;10;Mill;2;{}\nB;20;Saw;4;"
LOG = "Case ID;Activity;Resource;{}\nA;Paint;Booth;{};{}\nA;Cut;Saw;{};{}\n"
STAMPS = ("2027/03/15 09:00:00.000", "2027/03/15 10:30:00.000", "2027/03/14 22:00:00.000", "2027/03/15 01:00:00.000")


@pytest.mark.parametrize("heading", ["Fixed start", "Pinned start (h)", "Must start on", "Inicio fijo"])
def test_a_fixed_start_is_a_pin(heading):
    pinned = grids(Operations=STEPS.format("", ""), Pins="job;step;start\nB;10;4")
    assert shop(STEPS.format(heading, 4)) == shop(pinned)


def test_the_pins_sheet_overrules_a_fixed_start():
    source = grids(Operations=STEPS.format("fixed start", 4), Pins="job;step;start\nB;10;6")
    assert shop(source).operations[1].pin.start == 6 * 3600


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Start Timestamp;Complete Timestamp", STAMPS),
        ("Fecha inicio;Fecha fin", ("15/03/2027 09:00", "15/03/2027 10:30", "02/03/2027 22:00", "03/03/2027 01:00")),
        ("Start time;Finish time", ("09:00", "10:30", "06:00", "09:00")),
        ("start (h);end (h)", (10, 11.5, 0, 3)),
    ],
)
def test_start_and_end_give_the_duration_and_the_order(headings, cells):
    assert routes(LOG.format(headings, *cells)) == {"A": "Saw 3, Booth 1.5"}


def test_unknown_headings_over_two_columns_of_dates():
    assert answered(LOG.format("Von;Bis", *STAMPS), "Von=start", "Bis=end") == shop(LOG.format("start;end", *STAMPS))


def test_a_step_that_spans_closed_time():
    steps = "job;machine;start;end\nA;Saw;2027-02-25 15:00;2027-02-26 10:00"
    source = grids(Operations=steps, Plan="start\n2027-03-01 08:00", Shifts="days;from;to\nMon-Fri;8;16")
    assert answered(source, "start-to-end=working").operations[0].modes[0].duration == 3 * 3600
    assert answered(source, "start-to-end=elapsed").operations[0].modes[0].duration == 19 * 3600


@pytest.mark.parametrize(("end", "cause"), [("", "missing"), ("2027-03-16", "time of day"), (STAMPS[2], "before")])
def test_an_end_that_gives_no_duration(end, cause):
    (fault,) = faults(LOG.format("start;end", STAMPS[0], end, *STAMPS[2:]))
    assert (fault.place, cause in fault.cause) == ('row 2, column E "end"', True)
