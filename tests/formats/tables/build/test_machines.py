"""The Machines sheet, and machine names that are listed together or mistyped."""

import shlex

import pytest

from moql_core import read
from moql_core.formats.tables import TableOptions
from moql_core.formats.tables.values.machine_names import NameFinder
from tests.support.tables import faults, grids, question, routes, shop, workbook

STEPS = "job;machine;hours\nA;Saw;1\nA;Mill;2\nA;{};3\nB;Drill;4\n"
OPERATIONS = STEPS.format("Drill")
LISTED = "machine\nSaw\nMill\nDrill"
START = {"start": "2027-03-01 08:00"}


def names(source, **options):
    return [machine.name for machine in shop(source, **options).machines]


def stopped(source, **options):
    return [machine.name for machine in shop(source, **options).machines if machine.downtime]


def advised(fault):
    """Each flag that the message advises, as a shell would pass it on."""
    words = shlex.split(fault.cause.rpartition("Settle it with ")[2])
    assert set(words[::3]) == {"--machine"}
    return [{"machines": TableOptions().answered("machines", answer).machines} for answer in words[1::3]]


def with_downtime(cell, operations=OPERATIONS, **sheets):
    return grids(Operations=operations, Downtime=f'machine;from;to\n"{cell}";2;6', **sheets)


@pytest.mark.parametrize("heading", ["Number", "Número", "No.", "Nr", "#", "Machine number", "Machine no", "ID"])
@pytest.mark.parametrize("numbers", [(1, 2, 3), (101, 205, 7), (3, 1, 2)])
def test_a_column_that_numbers_the_machines_is_no_count(heading, numbers):
    sheet = "{};Machine\n{};Saw\n{};Mill\n{};Drill".format(heading, *numbers)
    assert names(grids(Operations=OPERATIONS, Machines=sheet)) == ["Saw", "Mill", "Drill"]


def test_the_machine_column_is_the_one_that_the_operations_use():
    sheet = "Machine no;Machine name;Count\n7;Saw;2\n8;Mill;1"
    assert names(grids(Operations="job;machine;hours\nA;Saw;1", Machines=sheet)) == ["Saw 1", "Saw 2", "Mill"]
    assert names(grids(Operations="job;machine;hours\nA;7;1", Machines=sheet)) == ["7 1", "7 2", "8"]


def test_numbers_that_repeat_are_asked_about():
    sheets = grids(Operations=OPERATIONS, Machines="Machine;Number\nSaw;2\nMill;1\nDrill;1")
    assert question(sheets).choices == ("Machines!Number=count", "Machines!Number=ignore")
    assert names(sheets, columns={"Machines!Number": "count"}) == ["Saw 1", "Saw 2", "Mill", "Drill"]
    assert names(sheets, columns={"Machines!Number": "ignore"}) == ["Saw", "Mill", "Drill"]


def test_numbers_that_could_be_counts_are_asked_about():
    def numbered(*numbers):
        return grids(Operations=OPERATIONS, Machines="Machine;Number\nSaw;{}\nMill;{}\nDrill;{}".format(*numbers))

    assert question(numbered(2, 1, 3)).choices[0] == "Machines!Number=count"
    assert names(numbered(1, 2, 3)) == names(numbered(30, 10, 20)) == ["Saw", "Mill", "Drill"]


@pytest.mark.parametrize("heading", ["Number of machines", "No. of machines", "Número de máquinas", "Qty"])
def test_a_heading_that_says_how_many_is_a_count(heading):
    assert len(names(grids(Operations=OPERATIONS, Machines=f"Machine;{heading}\nSaw;1\nMill;2\nDrill;3"))) == 6


@pytest.mark.parametrize("slip", ["Dirll", "Dril", "Drilll", "Drull", "Dri11", "Drills", "Drill?"])
def test_a_misspelt_machine_is_asked_and_each_answer_gives_its_shop(slip):
    sheets = grids(Operations=STEPS.format(slip), Machines=LISTED)
    asked = question(sheets)
    assert asked.place == 'sheet "Operations", row 4, column B "machine"'
    assert f'"{slip}" is not among the listed machines. Is it "Drill"?' in asked.cause
    same, separate = advised(asked)
    assert shop(sheets, **same) == shop(grids(Operations=OPERATIONS, Machines=LISTED))
    assert names(sheets, **separate) == ["Saw", "Mill", "Drill", slip]


@pytest.mark.parametrize(
    ("name", "known", "likely"),
    [
        ("Swa", "Saw,Mill", ["Saw"]),
        ("Lahte 2", "Lathe 1,Lathe 2", ["Lathe 2"]),
        ("Lathe-02", "Lathe 1,Lathe 2", ["Lathe 2"]),
        ("Lathe l", "Lathe 1,Lathe 2", ["Lathe 1"]),
        ("Oven II", "Oven 1,Oven 2", ["Oven 2"]),
        ("M01", "M1,M2,M10", ["M1"]),
        ("Brake press", "Press brake,Saw", ["Press brake"]),
        ("Rectifcadroa", "Rectificadora,Torno", ["Rectificadora"]),
        ("Lathe", "Lathe 1,Lathe 2", ["Lathe 1", "Lathe 2"]),
        *(("Lathe 2", known, []) for known in ("Lathe 1", "Lathe", "Lathe 12", "Lathe 21")),
        *(("Mill B", "Mill A", []), ("Oven II", "Oven I", []), ("M3", "M1,M2", []), ("12", "11,21", [])),
        *(("Mill", "Drill", []), ("Milling", "Drilling", []), ("B", "A,C", []), ("A1", "B1", [])),
    ],
)
def test_what_is_a_slip_and_what_is_another_machine(name, known, likely):
    assert NameFinder(known.split(",")).mistyped(name) == likely


def test_a_slip_is_found_among_thousands_of_machines():
    known = [f"Press {number}" for number in range(5000)]
    assert NameFinder([*known, "Grinder 7"]).mistyped("Grindre 7") == ["Grinder 7"]
    assert NameFinder(known).mistyped("Perss 4711") == ["Press 4711"]


def test_a_further_numbered_machine_needs_no_question():
    sheets = grids(Operations="job;machine;hours\nA;Lathe 1;1\nA;Lathe 2;1", Machines="machine\nLathe 1")
    assert names(sheets) == ["Lathe 1", "Lathe 2"]


def test_a_name_without_its_number_may_mean_either_machine():
    sheets = grids(Operations="job;machine;hours\nA;Lathe;1", Machines="machine\nLathe 1\nLathe 2")
    found = [routes(sheets, **answer)["A"] for answer in advised(question(sheets))]
    assert found == ["Lathe 1 1|Lathe 2 1", "Lathe 1 1", "Lathe 2 1", "Lathe 1"]


@pytest.mark.parametrize("cell", ["Saw|Dirll", "Saw, Dirll", "Saw or Dirll"])
def test_a_slip_within_a_choice_is_asked(cell):
    sheets = grids(Operations=f"job;machine;hours\nA;{cell};1", Machines=LISTED)
    assert routes(sheets, **advised(question(sheets))[0]) == {"A": "Saw 1|Drill 1"}


def test_a_slip_among_the_alternatives_is_asked_at_its_own_cell():
    sheets = grids(Operations="job;machine;hours;alt machine\nA;Saw;1;Dirll", Machines=LISTED)
    assert question(sheets).place.endswith('column D "alt machine"')


def test_without_a_list_a_rare_like_name_is_asked_about_and_can_be_joined():
    text = STEPS.format("Dirll") + "C;Drill;1\n"
    assert question(text).choices == ("Dirll=Drill", "Dirll=separate")
    assert names(text, machines={"dirll": "DRILL"}) == ["Saw", "Mill", "Drill"]


def test_an_answer_that_names_no_machine_leaves_the_question_open():
    sheets = grids(Operations=STEPS.format("Dirll"), Machines=LISTED)
    assert question(sheets, machines={"Dirll": "Press"}) == question(sheets)


def test_last_weeks_answer_does_not_drop_the_downtime_of_a_machine_that_now_has_work():
    assert stopped(with_downtime("Drill"), machines={"Drill": "ignore"}) == ["Drill"]


@pytest.mark.parametrize("slip", ["Dirll", "Drill press", "Drilling", "Drill 1"])
def test_downtime_for_an_unknown_machine_is_asked_and_each_answer_gives_its_shop(slip):
    asked = question(with_downtime(slip))
    assert asked.place == 'sheet "Downtime", row 2, column A "machine"'
    assert f'no machine "{slip}". Is it "Drill"' in asked.cause
    answers = advised(asked)
    assert shop(with_downtime(slip), **answers[0]) == shop(with_downtime("Drill"))
    assert shop(with_downtime(slip), **answers[-1]) == shop(grids(Operations=OPERATIONS))


def test_where_no_name_is_likely_none_is_advised_but_all_can_be_chosen():
    asked = question(with_downtime("Oven"))
    assert advised(asked) == [{"machines": {"Oven": "ignore"}}]
    assert asked.choices == ("Oven=ignore", "Oven=Saw", "Oven=Mill", "Oven=Drill")
    assert stopped(with_downtime("Oven"), machines={"Oven": "Mill"}) == ["Mill"]


def test_a_name_in_doubt_is_not_offered_as_a_machine():
    found = faults(with_downtime("Oven", STEPS.format("Dirll"), Machines=LISTED))
    assert found[1].choices == ("Oven=ignore", "Oven=Saw", "Oven=Mill", "Oven=Drill")


def test_downtime_for_a_further_number_is_asked_without_advising_another():
    asked = question(with_downtime("Lathe 2", "job;machine;hours\nA;Lathe 1;1"))
    assert advised(asked) == [{"machines": {"Lathe 2": "ignore"}}]


@pytest.mark.parametrize(
    "cell", ["Saw, Mill", "Mill;Saw", "Saw/Mill", "saw & MILL", "Saw + Mill", "Saw and Mill", "Saw y Mill",
             "Saw, and Mill", "Saw|Mill", "[Saw, Mill]", "Saw,Mill,", "Saw, Mill, Saw", "All except Drill"],
)  # fmt: skip
def test_downtime_for_several_machines(cell):
    assert shop(with_downtime(cell)) == shop(
        grids(Operations=OPERATIONS, Downtime="machine;from;to\nSaw;2;6\nMill;2;6")
    )


def test_a_list_keeps_names_whole_that_hold_a_separator():
    operations = "job;machine;hours\nA;Cut & Bend;1\nA;Cut;1\nA;Lathe 1;1\nA;Lathe 2;1"
    listed = "machine\nCut & Bend"
    assert stopped(with_downtime("Lathe 2, Cut & Bend", operations, Machines=listed)) == ["Cut & Bend", "Lathe 2"]
    assert stopped(with_downtime("Lathe 1 and 2", operations, Machines=listed)) == ["Lathe 1", "Lathe 2"]


@pytest.mark.parametrize("cell", [",", "[]", "&", "|"])
def test_a_list_without_names_is_not_dropped_in_silence(cell):
    assert "row 2" in question(with_downtime(cell)).place


def test_only_the_unknown_part_of_a_list_is_asked():
    sheets = with_downtime("Saw, Dirll")
    assert [stopped(sheets, **answer) for answer in advised(question(sheets))] == [["Saw", "Drill"], ["Saw"]]


def test_names_with_only_a_space_between_them_are_asked():
    sheets = with_downtime("Saw Mill")
    assert stopped(sheets, **advised(question(sheets))[0]) == ["Saw", "Mill"]


def own_shifts(read_shop):
    return {read_shop.machines[shift.machine].name for shift in read_shop.calendar.shifts if shift.machine is not None}


@pytest.mark.parametrize("cell", ["Saw, Mill", "Saw, Mill, Drill"])
def test_a_shift_for_several_machines(cell):
    sheets = grids(Operations=OPERATIONS, Shifts=f"days;from;to;machine\nMon-Fri;8;16\nMon-Fri;8;12;{cell}")
    flagged = shop(OPERATIONS, shifts=["Mon-Fri 8-16", f"Mon-Fri 8-12 {cell}"], **START)
    assert shop(sheets, **START) == flagged
    assert own_shifts(flagged) == set(cell.split(", "))


def test_a_shift_for_an_unknown_machine_is_asked_on_the_sheet_and_in_the_flag():
    sheets = grids(Operations=OPERATIONS, Shifts="days;from;to;machine\nMon-Fri;8;16\nMon-Fri;8;12;Dirll")
    flags = START | {"shifts": ["Mon-Fri 8-16", "Mon-Fri 8-12 Dirll"]}
    for source, options, place in ((sheets, START, 'sheet "Shifts", row 3'), (OPERATIONS, flags, "--shift")):
        asked = question(source, **options)
        assert asked.place.startswith(place)
        assert [own_shifts(shop(source, **options, **answer)) for answer in advised(asked)] == [{"Drill"}, set()]


def test_one_slip_on_two_sheets_is_one_question_with_one_answer():
    sheets = with_downtime("Dirll", STEPS.format("Dirll"), Machines=LISTED)
    assert [stopped(sheets, **answer) for answer in advised(question(sheets))] == [["Drill"], ["Dirll"]]


def test_countless_unknown_names_are_cut_short():
    rows = "".join(f"Oven {number};2;6\n" for number in range(1000))
    assert len(faults(grids(Operations=OPERATIONS, Downtime=f"machine;from;to\n{rows}"))) == 200


def test_the_library_takes_the_answer_as_a_keyword(tmp_path):
    operations = [["job", "machine", "hours"], ["A", "Dirll", 1]]
    (path := tmp_path / "shop.xlsx").write_bytes(workbook(Operations=operations, Machines=[["machine"], ["Drill"]]))
    assert [machine.name for machine in read(path, machines={"Dirll": "Drill"}).machines] == ["Drill"]
