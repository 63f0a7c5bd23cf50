"""Edits and answers on a file in hand."""

from datetime import datetime
from pathlib import Path

import pytest

from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.editing.draft import Draft, dump_answers, load_answers
from moql_core.formats.tables.files.delimited import text_grids
from tests.support.tables import grids, routes

FROZEN = Path(__file__).parents[2] / "data" / "frozen" / "table-answers-1.json"


def draft(text="job,due,machine,hours\nA,9,Saw,1\nB,7,Saw,x\n,,Mill,3\n"):
    return Draft("shop", text_grids(text))


def test_a_fault_is_corrected_in_place_and_the_original_stays():
    original = draft()
    edited = original.edited("Operations", {2: {3: " 2 "}}, added=[{0: "C", 2: "Saw", 3: "0:30"}])
    assert routes(edited.grids) == {"A": "Saw 1", "B": "Saw 2, Mill 3", "C": "Saw 0.5"}
    assert original.outcome.faults[0].place == 'row 3, column D "hours"'


def test_deleting_the_row_that_names_a_job_leaves_its_other_steps_with_it():
    edited = draft().edited("Operations", {}, deleted=[2])
    assert routes(edited.grids) == {"A": "Saw 1", "B": "Mill 3"}
    assert edited.outcome.instance.jobs[1].due == 7 * 3600


def test_a_csv_file_can_be_given_a_column_and_a_calendar():
    edited = draft("job,machine,hours\nA,Saw,1\n").with_column("Operations", "wait").edited("Operations", {1: {3: "5"}})
    for day in (1, 2):
        edited = edited.with_row("Plan", {"start": datetime(2027, 3, day, 8)})
    shop = edited.with_row("Shifts", {"days": "Mon-Fri", "from": "8:00", "to": "16:00"}).outcome.instance
    assert shop.operations[0].wait == 5 * 3600
    assert shop.calendar.end_date(9 * 3600) == datetime(2027, 3, 3, 9)


def test_a_plan_written_down_the_side_can_be_edited():
    original = Draft("shop", grids(Ops="job;machine;time\nA;Saw;1", Plan="Start;2027-03-01\nUnit;min"))
    shop = original.with_row("Plan", {"start": "2027-04-01"}).outcome.instance
    assert (shop.calendar.start, shop.unit) == (datetime(2027, 4, 1), "min")


def test_files_are_alike_by_their_headings_alone():
    key = draft("Auftrag,Anlage,Zeit\nA,Saw,1\n").headings_key
    assert draft("Week 11\nZEIT;Auftrag;Anlage\n2;B;Mill\n").headings_key == key
    assert draft("Auftrag,Anlage,Dauer\nA,Saw,1\n").headings_key != key
    assert not draft("A,Saw,1\n").headings_key


def test_stored_answers_keep_their_format():
    columns = {"Kostenstelle": "machine", "Zeit": "duration (min)"}
    answers = {"columns": columns, "statuses": {"Gesperrt": "to do"}, "dates": "day-first", "day_hours": 7.5}
    assert load_answers(FROZEN.read_text()) == TableOptions(**answers)
    assert dump_answers(TableOptions(sheet="Week 10", **answers)) == FROZEN.read_text().strip()


def test_the_answer_about_a_mistyped_machine_serves_the_next_file():
    sheets = grids(Ops="job;machine;hours\nA;Drill;1", Downtime="machine;from;to\nDirll;0;2")
    (question,) = Draft("shop", sheets).outcome.faults
    assert "Dirll=Drill" in question.choices
    stored = dump_answers(Draft("shop", sheets).answered(question.option, "Dirll=Drill").options)
    (drill,) = Draft("next", sheets, load_answers(stored)).outcome.instance.machines
    assert drill.downtime == ((0, 2 * 3600),)


def test_a_time_zone_can_be_typed_into_a_plan_that_had_none():
    original = Draft("shop", grids(Ops="job;machine;hours\nA;Saw;1", Plan="Start;2027-03-01"))
    assert original.with_row("Plan", {"time zone": "Europe/Madrid"}).outcome.instance.calendar.zone == "Europe/Madrid"


@pytest.mark.parametrize(
    "text", ["", "[]", '{"format": 2, "answers": {"unit": "h"}}', '{"format": 1, "answers": {"columns": {"a": 1}}}']
)
def test_damaged_or_newer_answers_are_not_used(text):
    assert load_answers(text) == TableOptions()


@pytest.mark.parametrize("rows", ["A,9,Saw,1\nA,,Mill,3\nB,7,Saw,2", "A,9,Saw,1\nB,7,Saw,2\nA,,Mill,3"])
def test_deleting_an_orders_first_row_keeps_its_due_date(rows):
    shop = draft(f"job,due,machine,hours\n{rows}").edited("Operations", {}, deleted=[1]).outcome.instance
    assert {job.name: (len(job.operations), job.due // 3600) for job in shop.jobs} == {"A": (1, 9), "B": (1, 7)}
