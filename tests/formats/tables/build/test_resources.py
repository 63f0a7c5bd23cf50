"""Operators, tools and fixtures: their counts, what steps need of them, and when they are away."""

from pathlib import Path

import pytest

from moql_core.model.shop.instance import Absence
from tests.support.shops import HOUR
from tests.support.tables import faults, grids, question, shop

CREW = "resource;count\nWelder;2\nCrane;1"


def book(cell="Welder", heading="needs", **sheets):
    return grids(
        Operations=f"job;machine;hours;{heading}\nA;Weld;1;{cell}\nB;Saw;2;", **(sheets or {"Resources": CREW})
    )


def needs(source, **options):
    read = shop(source, **options)
    return [{read.resources[k].name: units for k, units in operation.needs} for operation in read.operations]


def counts(source, **options):
    read = shop(source, **options)
    return [machine.name for machine in read.machines], {each.name: each.count for each in read.resources}


@pytest.mark.parametrize("heading", ["needs", "Requires", "Required resources", "Necesita", "Operator", "Resource"])
@pytest.mark.parametrize(
    "cell", ['"2 Welder; Crane"', "2 welders, crane", "Welder x2 + Crane", "Crane y 2x Welder", "Welder (2) & Crane"]
)
def test_a_step_needs_several_resources(heading, cell):
    assert needs(book(cell, heading)) == [{"Welder": 2, "Crane": 1}, {}]
    assert counts(book(cell, heading)) == (["Weld", "Saw"], {"Welder": 2, "Crane": 1})


def test_operators_and_tools_may_have_columns_and_sheets_of_their_own():
    source = book("Welder;Jig", "Operator;Tool", Operators="Operator;Headcount\nWelder;2", Tools="Name;Qty\nJig;1")
    assert needs(source) == [{"Welder": 1, "Jig": 1}, {}]
    assert needs(book("2", "Operators", Resources="resource;count\nOperator;3")) == [{"Operator": 2}, {}]


def test_a_sheet_named_resources_still_lists_machines():
    mixed = {"Resources": "resource;count\nWeld;2\nWelder;1\nSpare;1"}
    assert counts(book("", "Notes", **mixed)) == (["Weld 1", "Weld 2", "Welder", "Spare", "Saw"], {})
    assert counts(book(**mixed)) == (["Weld 1", "Weld 2", "Spare", "Saw"], {"Welder": 1})
    both = book(Resources="resource;count\nSaw;2\nWelder;2", Machines="machine\nWeld")
    assert counts(both) == (["Weld", "Saw 1", "Saw 2"], {"Welder": 2})


def test_a_machine_that_another_step_needs_is_held_by_its_own_work_too():
    data = (Path(__file__).parents[3] / "data" / "reported" / "two-machines-at-once.csv").read_bytes()
    assert counts(data) == (["Press", "Crane"], {"Crane": 1})
    assert needs(data) == [{"Crane": 1}, {}, {"Crane": 1}]
    assert needs("job;machine;time;needs\nA;Press;1;Crane\nB;Crane;1;\n") == [{"Crane": 1}, {"Crane": 1}]
    listed = grids(Operations="job;machine;time\nA;Press + Crane;1\nB;Press;1", Resources=CREW)
    assert needs(listed) == [{"Crane": 1}, {}]


@pytest.mark.parametrize(("heading", "cell"), [("Operator", "Ana"), ("Needs", "drawing"), ("Tool", "T7")])
def test_names_that_nothing_lists_are_asked_about_if_two_steps_share_one(heading, cell):
    shared = f"job;machine;time;{heading}\nA;Saw;1;{cell}\nB;Mill;1;{cell}\n"
    assert question(shared).choices == (f"{heading}=needs", f"{heading}=ignore")
    assert needs(shared, columns={heading: "needs"}) == [{cell: 1}, {cell: 1}]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("Weldr", 'is it "Welder"?'), ("Welder, Painter", 'no resource "Painter"'), ("3 Welder", "the shop has 2")],
)
def test_an_unknown_resource_or_too_many_gets_its_cell(cell, cause):
    (fault,) = faults(book(cell))
    assert (fault.place, cause in fault.cause) == ('sheet "Operations", row 2, column D "needs"', True)


@pytest.mark.parametrize(
    ("sheet", "text"),
    [
        ("Downtime", "machine;from;to\nWelder 2;1;3"),
        ("Downtime", "resource;from;to;count\nWelder;1;3;1"),
        ("Downtime", "machine;operator;from;to\n;Welder 1;1;3"),
        ("Absences", "Operator;from;to\n1 Welder;1;3"),
    ],
)
def test_one_of_several_is_an_absence(sheet, text):
    welder = shop(book(Resources=CREW, **{sheet: text})).resources[0]
    assert (welder.absences, welder.downtime) == ((Absence(HOUR, 3 * HOUR, 1),), ())


def test_a_resources_name_means_all_of_it():
    shifts = "days;from;to;machine\nMon;08:00;16:00\nMon;08:00;12:00;Crane"
    read = shop(book(Resources=CREW, Downtime="machine;from;to\nSaw, Welder;1;3", Shifts=shifts), start="2027-03-01")
    assert [station.name for station in read.stations if station.downtime] == ["Saw", "Welder"]
    assert [shift.machine for shift in read.calendar.shifts] == [None, 3]


def test_shifts_for_one_of_several_and_units_that_do_not_exist_are_refused():
    shifts = "days;from;to;machine\nMon;08:00;12:00;Welder 1"
    (fault,) = faults(book(Resources=CREW, Shifts=shifts), start="2027-03-01")
    assert "a resource of their own" in fault.cause
    (fault,) = faults(book(Resources=CREW, Downtime="machine;from;to\nWelder 3;1;3"))
    assert (fault.place, 'it has 2 of "Welder"' in fault.cause) == ('sheet "Downtime", row 2, column A "machine"', True)


def test_capacity_counts_resources_but_not_machines():
    assert counts(book(Resources="resource;capacity\nWelder;2\nSaw;8")) == (["Saw", "Weld"], {"Welder": 2})
    assert question(book(Resources="resource;Anzahl\nWelder;2")).choices[0] == "Resources!Anzahl=count"


def test_remarks_under_requires_leave_a_sheet_of_machines_alone():
    source = book("drawing", "Requires", Resources="resource\nLathe")
    assert counts(source, columns={"Requires": "ignore"}) == (["Lathe", "Weld", "Saw"], {})
