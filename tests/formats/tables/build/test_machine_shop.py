"""Setters, skills, nights, boxes, loads and pieces, as a planner writes them."""

from datetime import datetime
from fractions import Fraction

import pytest

from moql_core.model.shop.digests import content_of
from tests.support.shops import HOUR
from tests.support.tables import answered, faults, grids, question, routes, shop, workbook

PEOPLE = 'resource;skills\nAnna;Setter\nBob;"Setter; Grinder"\nCy;Grinder, Inspector'
DAYS = {"start": "2027-03-01 08:00", "shifts": ["Mon-Fri 08:00-16:00"]}
FURNACE = "machine;load capacity\nOven;3\nSaw;"


def book(headings, *rows, **sheets):
    return grids(Operations="\n".join([f"job;machine;{headings}", *rows]), **{"Resources": PEOPLE, **sheets})


def crews(source, **options):
    """For each mode, as "set: Anna|Bob, 1/2 Cy"."""
    read = shop(source, **options)

    def named(need):
        each = read.resources[need.resource]
        share = Fraction(need.units, each.count if each.is_person else 1)
        return f"{share} " * (share != 1) + each.name

    return [
        ", ".join(
            [*map(named, mode.needs), *("set: " * r.for_setup + "|".join(map(named, r.among)) for r in mode.roles)]
        )
        for operation in read.operations
        for mode in operation.modes
    ]


def times(source, **options):
    """The setup, the cycle and the whole, in the shop's unit."""
    read = shop(source, **options)
    return [tuple(map(read.in_units, (m.setup, m.cycle, m.duration))) for op in read.operations for m in op.modes]


@pytest.mark.parametrize(
    ("cell", "crew"),
    [
        ("Setter", "Anna|Bob"),
        ("Anna|Cy", "Anna|Cy"),
        ("anna o Cy", "Anna|Cy"),
        ("Inspector|Anna", "Cy|Anna"),
        ("2 Setters", "Anna|Bob, Anna|Bob"),
        ("2 Anna|Bob|Cy", "Anna|Bob|Cy, Anna|Bob|Cy"),
        ("Setter + Inspector", "Anna|Bob, Cy"),
        ("50% Grinder", "1/2 Bob|1/2 Cy"),
        ("Grinder (25 %)", "1/4 Bob|1/4 Cy"),
        ("0,5 Anna", "1/2 Anna"),
        ("1/3 Anna", "1/3 Anna"),
        ("33.33% Anna", "1/3 Anna"),
        ("50% Anna|Cy", "1/2 Anna|1/2 Cy"),
        ("50% Anna|100% Cy", "1/2 Anna|Cy"),
        ("nobody", ""),
    ],
)
def test_what_a_step_needs(cell, crew):
    assert crews(book("hours;needs", f"A;Saw;1;{cell}")) == [crew]


@pytest.mark.parametrize(
    "people",
    [
        {"Resources": "Name;Skill\nAnna;Setter\nBob;Setter\nBob;Grinder"},
        {"Employees": "Employee;Qualifications\nAnna;Setter\nBob;Setter, Grinder"},
        {"Operarios": "Nombre;Habilidades\nAnna;Setter\nBob;Setter|Grinder"},
        {"Staff": "Name;Setter;Grinder\nAnna;x;\nBob;x;yes"},
        {"Resources": "resource;Setter;Grinder\nAnna;1;0\nBob;1;1"},
        {"Resources": "resource;skills\nSaw;\nAnna;Setter\nBob;Setter, Grinder"},
    ],
)
@pytest.mark.parametrize("headings", ["Setup needs;Needs", "Setter;Operator", "Operario de preparación;Requiere"])
def test_people_under_the_usual_headings(people, headings):
    source = grids(Operations=f"job;machine;setup (h);run time (h);{headings}\nA;Saw;1;2;Setter;Grinder", **people)
    assert crews(source) == ["set: Anna|Bob, Bob"]


def test_a_skill_may_be_called_like_a_machine():
    source = book("hours;needs", "A;Grinder;1;Grinder", "B;Grinder;1;", Downtime="machine;from;to\nGrinder;1;2")
    assert crews(source) == ["Bob|Cy", ""]
    assert [each.name for each in shop(source).stations if each.downtime] == ["Grinder"]


def test_a_shared_pool_is_split_so_that_one_person_does_a_run():
    sheets = {"Resources": "resource;count\nOperator;2", "Downtime": "machine;from;to\nOperator 2;1;2\nOperator;4;5"}
    source = book("hours;Operators", "A;Saw;1;0.5", "B;Mill;1;1/3", "C;Mill;1;2", **sheets)
    both = "Operator 1|Operator 2"
    assert crews(source) == ["1/2 Operator 1|1/2 Operator 2", "1/3 Operator 1|1/3 Operator 2", f"{both}, {both}"]
    assert [len(each.downtime) for each in shop(source).resources] == [1, 2]


def test_a_person_has_shifts_and_downtime():
    sheets = {
        "Shifts": "days;from;to;machine\nMon;08:00;16:00\nMon;08:00;12:00;Bob",
        "Downtime": "resource;from;to;count\nAnna;1;3;1",
    }
    read = shop(book("hours;needs", "A;Saw;1;50% Setter", **sheets), start="2027-03-01")
    assert [read.stations[shift.machine].name for shift in read.calendar.shifts[1:]] == ["Bob"]
    assert (read.resources[0].downtime, read.resources[0].absences) == (((HOUR, 3 * HOUR),), ())


def test_the_machines_say_what_a_step_does_not():
    machines = "machine;setup needs;needs;unattended;no pause\nCNC;Setter;;yes;\nManual;;Grinder;;x"
    rows = "A;CNC|Manual;1;2;;;", "B;CNC;1;2;Cy;;no", "C;Manual;1;2;;none;sí"
    source = book("setup (h);run time (h);setup needs;needs;unattended", *rows, Machines=machines)
    assert crews(source) == ["set: Anna|Bob", "Bob|Cy", "set: Cy", ""]
    flags = [(mode.unattended, mode.no_pause) for operation in shop(source).operations for mode in operation.modes]
    assert flags == [(True, False), (False, True), (False, False), (True, True)]


def test_a_workbook_with_ticked_boxes_and_needs_on_the_machines_alone():
    sheets = {
        "Operations": [["job", "machine", "hours"], ["A", "Saw|Mill", 1]],
        "Machines": [["machine", "operator", "unattended"], ["Saw", "Sawyer", True], ["Mill", None, False]],
        "People": [["name", "skills"], ["Anna", "Miller; Sawyer"]],
    }
    assert crews(workbook(**sheets)) == ["Anna", ""]
    assert [mode.unattended for mode in shop(workbook(**sheets)).operations[0].modes] == [True, False]


def test_an_unknown_skill_under_a_vague_heading_is_asked_about():
    assert (
        "Machines!Operator=needs" in question(book("hours", "A;Saw;1", Machines="machine;Operator\nSaw;Welder")).choices
    )
    assert "Skill=needs" in question(book("hours;Skill", "A;Saw;1;Welder")).choices


def test_a_tool_does_not_replace_the_machines_operator():
    sheets = {"Machines": "machine;needs\nSaw;Inspector", "Tools": "tool;count\nJig;1"}
    assert crews(book("hours;Tool", "A;Saw;1;Jig", **sheets)) == ["Jig, Cy"]


def test_alternatives_may_need_different_people_but_an_empty_cell_is_asked_about():
    def source(second):
        return book("step;hours;needs", "A;Saw;1;1;Anna", f"A;Mill;1;2;{second}")

    assert crews(source("Cy")) == ["Anna", "Cy"]
    assert question(source("")).choices == ("mixed-needs=all", "mixed-needs=own")
    assert crews(source(""), assume={"mixed-needs": "all"}) == ["Anna", "Anna"]
    assert crews(source(""), assume={"mixed-needs": "own"}) == ["Anna", ""]


def test_whoever_is_on_a_step_fills_its_skill():
    assert crews(book("hours;needs;Run by;status", "A;Saw;1;Grinder;Cy;in progress", "B;Saw;1;Grinder;;")) == [
        "Cy",
        "Bob|Cy",
    ]


@pytest.mark.parametrize(
    ("heading", "cell", "flags"),
    [
        *(("Unattended?", cell, (True, False)) for cell in ("yes", "Y", "TRUE", "1", "x", "✓", "Sí", "VERDADERO")),
        *(("Lights out", cell, (False, False)) for cell in ("no", "N", "FALSE", "0", "-", "")),
        ("Desatendida (s/n)", "S", (True, False)),
        ("Attended", "no", (True, False)),
        ("Sin pausa", "si", (False, True)),
        ("no_pause", "yes", (False, True)),
        ("Non-stop", "yes", (False, True)),
        ("Interruptible", "no", (False, True)),
        ("Interruptible", "", (False, False)),
    ],
)
def test_yes_and_no(heading, cell, flags):
    mode = shop(f"job;machine;hours;{heading}\nA;Saw;1;{cell}\n").operations[0].modes[0]
    assert (mode.unattended, mode.no_pause) == flags


def test_a_cycle_is_for_any_quantity_and_a_cycle_time_for_a_piece():
    rows = "A;Saw;10;1;2;", "B;Oven;10;;;5", "C;Oven|Saw;10;1|2;;5|6"
    for heading in ("cycle (h)", "Ciclo (h)", "Furnace cycle (h)"):
        source = book(f"qty;setup (h);run time (h);{heading}", *rows)
        assert times(source) == [(1, 0, 21), (0, 5, 5), (1, 5, 6), (2, 6, 8)]
    assert times(book("qty;Cycle time (h)", "A;Saw;10;5")) == [(0, 0, 50)]
    for heading in ("cycle (h)", "Cycle (h)", "CYCLE (h)"):
        assert question(book(f"qty;{heading}", "A;Saw;10;5")).choices == (f"{heading}=run time", f"{heading}=cycle")


@pytest.mark.parametrize("heading", ["Cycle (h)", "Cycle time (h)"])
def test_a_cycle_time_is_for_a_load_if_only_furnaces_have_one(heading):
    apart = book(f"qty;Run (h);{heading}", "A;Oven;10;;5", "B;Saw;10;2;", Machines=FURNACE)
    assert times(apart) == [(0, 5, 5), (0, 0, 20)]
    assert times(book(f"qty;{heading}", "A;Oven;10;5", Machines=FURNACE)) == [(0, 5, 5)]
    mixed = book(f"qty;{heading}", "A;Oven;10;5", "B;Saw;10;2", Machines=FURNACE)
    assert question(mixed).choices == (f"{heading}=run time", f"{heading}=cycle")


def test_the_parts_of_a_time_make_ticks_finer_only_where_they_count():
    text = "job;machine;qty;setup;run time;unattended\nA;Saw;1;0.5;1.5;{}\n"
    whole = shop("job;machine;duration\nA;Saw;2\n")
    assert (shop(text.format("")).fingerprint, content_of(shop(text.format("")))) == (
        whole.fingerprint,
        content_of(whole),
    )
    assert times(text.format("yes")) == [(0.5, 0, 2)]


def test_downtime_in_closed_time_stops_an_unattended_run():
    stop = "machine;from;to\nSaw;2027-03-01 20:00;2027-03-01 23:00\nSaw;2027-02-01;2027-02-02"
    read = shop(book("hours;unattended;status", "A;Saw;20;yes;in progress", Downtime=stop), **DAYS)
    assert read.machines[0].stops == ((datetime(2027, 3, 1, 20), datetime(2027, 3, 1, 23)),)
    assert read.begun[0].ends_at == 23 * HOUR


def test_a_load_capacity_of_one_is_an_ordinary_machine_unless_there_are_sizes():
    machines = "machine;load capacity\nOven;1"
    assert not shop(book("hours", "A;Oven;1", Machines=machines)).has_phases
    assert shop(book("hours;load size", "A;Oven;1;0,5", Machines=machines)).machines[0].load_capacity == 1


def test_a_machine_that_cannot_do_a_step_is_left_to_the_others():
    assert routes(book("hours;load size", "A;Oven|Saw;1;4", Machines=FURNACE)) == {"A": "Saw 1"}
    machines = "machine;unattended\nCNC;yes\nSaw;"
    assert routes(book("hours;no pause", "A;Saw|CNC;9;yes", Machines=machines), **DAYS) == {"A": "CNC 9"}


def test_what_may_change_the_loads_is_asked_about():
    recipes = book("hours;Recipe", "A;Oven;1;Hard", "B;Oven;1;Soft", Machines=FURNACE)
    assert [each.family for each in answered(recipes, "Recipe=family").operations] == ["Hard", "Soft"]
    weight = book("hours", "A;Table;1", Machines="machine;Load capacity (kg)\nTable;500")
    assert not answered(weight, "Machines!Load capacity (kg)=ignore").has_phases


@pytest.mark.parametrize(
    "headings", ["pieces done;scrapped", "Qty completed;Scrap", "Done;Rejected", "Hechas;Chatarra"]
)
def test_what_is_left_follows_from_the_pieces(headings):
    rows = "A;Saw;36;1;0.25;36;", "A;CNC;36;4;0.25;21;3", "A;Mill;36;1;0.5;;", "A;Pack;6;;1;;"
    source = book(f"qty;setup (h);run time (h);{headings}", *rows)
    assert times(source) == [(0, 0, 3), (1, 0, 17.5), (0, 0, 6)]
    assert [(each.quantity, each.done) for each in shop(source).operations] == [(12, 21), (33, 0), (6, 0)]


def test_scrap_in_a_finished_step_is_missing_only_from_the_steps_that_follow_it():
    rows = "A;Saw;1;10;1;start;done;2", "A;Mill;2;10;1;1;;", "A;Drill;3;10;1;start;;"
    assert times(book("step;qty;run time (h);predecessors;status;scrapped", *rows)) == [(0, 0, 8), (0, 0, 10)]


@pytest.mark.parametrize(("remaining", "left"), [(12, (2, 0, 12)), (10, (0, 0, 10)), (4, (0, 0, 4))])
def test_a_remaining_time_is_the_end_of_the_step(remaining, left):
    assert times(book("qty;setup (h);run time (h);status;remaining (h)", f"A;Saw;10;3;1;in progress;{remaining}")) == [
        left
    ]


def test_work_in_progress_in_one_load_and_behind_its_feeder():
    load = shop(book("hours;status", "A;Oven;2;in progress", "B;Oven;3;in progress", Machines=FURNACE))
    assert load.work_in_progress == {0: (0, 3 * HOUR), 1: (0, 3 * HOUR)}
    rows = "A;Saw;10;1;2;6;in progress", "A;Mill;10;0.5;;4;in progress"
    fed = shop(book("qty;run time (h);transfer quantity;pieces done;status", *rows))
    assert [end for _, end in fed.work_in_progress.values()] == [4 * HOUR, 5 * HOUR]


def test_the_part_the_customer_and_picked_columns_reach_every_step():
    steps = "job;machine;duration;Drawing;Note\nA;Saw;1;D-7;Hot\n;Mill;1;;Cold\nB;Saw;1;;"
    source = grids(
        Operations=steps, Orders="job;part;qty;Cliente;detail: Due by truck\nA;Pin;2 pallets;Acme;x\nB;Nut;5;;"
    )
    first, second, third = shop(source, columns={"Drawing": "detail", "Note": "detail"}).operations
    assert dict(first.details) == {"Drawing": "D-7", "Note": "Hot", "Cliente": "Acme", "Due by truck": "x"}
    assert dict(second.details) == dict(first.details) | {"Note": "Cold"}
    assert (second.part, second.quantity, third.part, third.quantity, third.details) == ("Pin", 0, "Nut", 5, ())


@pytest.mark.parametrize(
    ("headings", "rows", "cell", "cause"),
    [
        ("hours;needs", "A;Saw;1;Welder", "row 2, column D", 'nobody has the skill or the name "Welder"'),
        ("hours;needs", "A;Saw;1;50% Grindr", "row 2, column D", 'is it "Grinder"?'),
        ("hours;needs", "A;Saw;1;Anna|Zoe", "row 2, column D", '"Zoe"'),
        ("hours;needs", "A;Saw;1;3 Setter", "row 2, column D", "3 of Setter, and the shop has 2"),
        ("hours;needs", "A;Saw;1;2 Setter + 2 Grinder", "row 2, column D", "more people at once"),
        ("hours;needs", "A;Saw;1;150% Anna", "row 2, column D", "100% at most"),
        ("hours;setup needs", "A;Saw;1;Setter", "column D", "no column gives the setup"),
        ("hours;unattended", "A;Saw;1;maybe", "row 2, column D", "not yes or no"),
        ("hours;no pause", "A;Saw;9;yes", "row 2, column D", "must not pause, and it takes 9 h"),
        ("hours;load size", "A;Oven;1;4", "row 2, column D", "Oven takes 3"),
        ("hours;load size", "A;Oven;1;-1", "row 2, column D", "negative"),
        ("hours;transfer quantity", "A;Saw;1;5", "row 2, column D", "needs the step's quantity"),
        ("hours;pieces done", "A;Saw;1;5", "row 2, column D", "needs the step's quantity"),
        ("duration (h);qty;scrapped", "A;Saw;1;5;6", "row 2, column E", "the quantity is 5"),
        ("hours;family;status", "A;Oven;1;X;wip B;Oven;1;Y;wip", "row 3, column E", "a load has one family"),
        ("hours;load size;status", "A;Oven;1;2;wip B;Oven;1;2;wip", "row 3, column E", "load capacity is 3"),
        ("hours;status", "A;Saw;1;wip A;Mill;1;wip", "row 3, column D", "give it a transfer quantity"),
    ],
)
def test_bad_input_gets_its_cell(headings, rows, cell, cause):
    machines = f"{FURNACE}\nMill;"
    (fault,) = faults(book(headings, *rows.replace("wip ", "wip\n").split("\n"), Machines=machines), **DAYS)
    assert (fault.place.startswith(f'sheet "Operations", {cell}'), cause in fault.cause) == (True, True), fault


def test_a_column_that_is_shown_keeps_its_part_in_the_plan():
    source = "job;machine;duration;Due;Family;Operator;Bin\nA;Saw;1;5;Red;Zoe;17\nB;Saw;1;6;Blue;Zoe;18\n"
    read = shop(source, columns=dict.fromkeys(("Due", "Family", "Operator", "Bin"), "detail"))
    assert (read.jobs[0].due, read.operations[0].family, read.resources) == (5, "Red", ())
    assert [text for _, text in read.operations[0].details] == ["5", "Red", "Zoe", "17"]


def test_a_fault_in_a_default_names_the_machines_cell():
    (fault,) = faults(book("hours", "A;Saw;9", Machines="machine;no pause\nSaw;yes"), **DAYS)
    assert fault.place == 'sheet "Machines", row 2, column B "no pause"'
    shifts = "days;from;to;machine\nMon;08:00;12:00\nMon;12:00;16:00;Cy"
    (fault,) = faults(
        book("hours", "A;Saw;1", Machines="machine;needs\nSaw;Inspector", Shifts=shifts), start="2027-03-01"
    )
    assert (fault.place, "share no shift" in fault.cause) == ('sheet "Machines", row 2, column B "needs"', True)
