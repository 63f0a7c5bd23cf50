"""Families, and the Changeovers sheet as a list or as matrices."""

import pytest

from tests.support.tables import answered, faults, grids, notices, question, shop, warnings, workbook

OPERATIONS = "job;machine;time (min);{}\nA;Saw;60;Red\nA;Paint;60;\nB;Paint;60;Blue"
PAINT = {("Paint", "Red", "Blue"): 10, ("Paint", "Blue", "Red"): 25}
LIST = "machine;from;to;time\nPaint;Red;Blue;10\nPaint;Blue;Red;25"


def book(heading="family", **sheets):
    return grids(Operations=OPERATIONS.format(heading), **sheets)


def times(source, **options):
    read = shop(source, **options)
    names = {None: "any"} | {k: machine.name for k, machine in enumerate(read.machines)}
    return {(names[machine], a, b): read.in_units(time) for machine, a, b, time in read.changeovers}


def families(source):
    return [operation.family for operation in shop(source).operations]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Changeovers", LIST),
        ("Setup times", "Work center;From family;To family;Setup (h)\npaint;RED;blue;10 min\nPaint;Blue;Red;25 min"),
        ("Tiempos de cambio", "Máquina;De;A;Minutos\nPaint;Red;Blue;10\nPaint;Blue;Red;25"),
        ("Changeovers", "machine;from;Red;Blue\nPaint;Red;-;10\n;Blue;25;-"),
        ("Sheet2", LIST),
        ("Changeovers", "machine;family;Red;Blue\nPaint;Red;;10\nPaint;Blue;25"),
        ("Changeovers", "Paint;Red;Blue\nRed;;10\nBlue;25"),
        ("Changeovers", "Changeovers on Paint (min)\n\n;Red;Blue\nRed;x;10\nBlue;25;x"),
        ("Changeovers Paint", "From \\ To;Red;Blue;Green\nRed;;10;5\nBlue;25;;5\nGreen;5;5"),
        ("Paint changeovers", "To \\ From;Red;Blue\nRed;;25\nBlue;10"),
    ],
)
def test_every_form_gives_the_same_times(name, text):
    assert times(book(**{name: text})) == PAINT
    assert not warnings(book(**{name: text}))


def test_matrices_may_stand_below_each_other_or_on_several_sheets():
    paint, saw = "Paint\n;Red;Blue\nRed;;10\nBlue;25", "Saw\n;Blue;Red\nRed;7\nBlue;;8"
    expected = PAINT | {("Saw", "Red", "Blue"): 7, ("Saw", "Blue", "Red"): 8}
    assert times(book(Changeovers=f"{paint}\n\n{saw}")) == times(book(Changeovers=paint, Setups=saw)) == expected


def test_families_may_be_letters_or_numbers():
    for a, b in (("A", "H"), (1, 2)):
        steps = [["job", "machine", "time", "family"], ["J1", "Saw", 1, a], ["J2", "Saw", 1.5, b]]
        matrix, listed = [["from", a, b], [a, 0, 0.25], [b, 3, 0]], [["from", "to", "time"], [a, b, 0.25], [b, a, 3]]
        for sheet in (matrix, listed):
            found = {key: time for key, time in times(workbook(Operations=steps, Changeovers=sheet)).items() if time}
            assert found == {("any", str(a), str(b)): 0.25, ("any", str(b), str(a)): 3}


def test_a_pool_means_each_of_its_machines_and_an_empty_cell_any():
    changeovers = "machine;from;to;time\nPaint 2;Red;Blue;5\nPaint;Red;Blue;10\n;*;Red;30"
    source = book(Changeovers=changeovers, Machines="machine;count;set up for\nSaw;1\nPaint;2;blue")
    assert times(source) == {("Paint 1", "Red", "Blue"): 10, ("Paint 2", "Red", "Blue"): 5, ("any", "", "Red"): 30}
    assert [machine.set_up_for for machine in shop(source).machines] == ["", "Blue", "Blue"]


@pytest.mark.parametrize("heading", ["family", "Familia", "Setup group", "Colour", "Part", "RAL"])
def test_a_family_given_once_is_the_whole_jobs(heading):
    assert families(book(heading, Changeovers=LIST)) == ["Red", "Red", "Blue"]


def test_steps_can_have_families_of_their_own_or_none():
    text = "job;machine;time;family\nA;Saw;1;Tube\nA;Mill;1;\nA;Paint;1;Red\nB;Saw;1;-\nB;Paint;1;Red\n"
    assert families(text) == ["Tube", "", "Red", "", "Red"]


def test_families_or_changeovers_alone_change_no_schedule():
    plain = shop(book("Notes"))
    assert shop(book()).fingerprint == plain.fingerprint
    steps = "job;machine;time (min)\nA;Saw;60\nA;Paint;60\nB;Paint;60"
    assert shop(grids(Operations=steps, Changeovers=LIST), sheets={"Changeovers": "ignore"}) == plain
    assert question(grids(Operations=steps, Changeovers=LIST)).choices == ("Changeovers=ignore",)
    assert not shop(book(Setup="Setting;Value\nLanguage;1\nVersion;2")).changeovers


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("Paint;Red;Bleu;5", "C", 'is it "Blue"?'),
        ("Paint;Purple;Red;5", "B", 'no step has the family "Purple"'),
        ("Oven;Red;Blue;5", "A", 'no machine "Oven"'),
        ("Paint;Red;Blue;11", "D", "row 2 gives this changeover another time"),
        ("Saw;Red;Blue;-5", "D", "negative"),
        ("Saw;Red;Blue;", "D", "missing"),
    ],
)
def test_a_fault_gets_its_cell(row, column, cause):
    (fault,) = faults(book(Changeovers=f"{LIST}\n{row}"))
    assert fault.place.startswith(f'sheet "Changeovers", row 4, column {column}')
    assert cause in fault.cause


def test_a_steps_family_that_no_changeover_names_gets_its_cell():
    def with_family(name):
        return grids(Operations=OPERATIONS.format("family") + f"\nC;Paint;5;{name}", Changeovers=LIST)

    assert faults(with_family("Bleu"))[0].place == 'sheet "Operations", row 5, column D "family"'
    assert question(with_family("Green")).place == 'sheet "Operations", row 5, column D "family"'
    assert times(with_family("Green"), assume={"other-families": "no-changeover"}) == times(with_family("Red"))


def test_families_that_are_out_of_use_are_only_noted():
    source = book(Changeovers=f"{LIST}\nPaint;Red;Green;5\nPaint;Green;Red;5")
    assert times(source) == PAINT
    assert '"Green"' in notices(source)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Piant;Red;Blue\nRed;;10\nBlue;25", "row 1, column A"),
        ("Paint;Red;Blue\nRed;;10\nBleu;25", "row 3, column A"),
        ("Paint;Red;Blue\nRed;;soon\nBlue;25", "row 2, column C"),
    ],
)
def test_a_slip_in_a_matrix_gets_its_cell(text, place):
    (fault,) = faults(book(Changeovers=text))
    assert place in fault.place


def test_a_matrix_of_families_under_another_name_is_asked_about():
    matrix = ";Red;Blue\nRed;;10\nBlue;25"
    assert question(book(Table=matrix)).choices == ("Table=changeovers", "Table=ignore")
    assert times(book(Table=matrix), sheets={"Table": "changeovers"}) == times(book(Changeovers=matrix)) != {}
    assert times(book(Costs=matrix)) == {}


@pytest.mark.parametrize(
    "sides", ["Previous job;Next job", "From item;To item", "Producto anterior;Producto siguiente"]
)
def test_other_headings_than_from_and_to(sides):
    assert times(book(Changeovers=f"machine;{sides};time (min)\nPaint;Red;Blue;10\nPaint;Blue;Red;25")) == times(
        book(Changeovers="machine;from;to;time (min)\nPaint;Red;Blue;10\nPaint;Blue;Red;25")
    )


def test_headings_that_do_not_say_which_family_goes():
    text = "machine;{};time (min)\nPaint;Red;Blue;10\nPaint;Blue;Red;25"
    answers = "Changeovers!Alt=from family", "Changeovers!Neu=to family"
    assert answered(book(Changeovers=text.format("Alt;Neu")), *answers) == shop(
        book(Changeovers=text.format("from;to"))
    )


@pytest.mark.parametrize("pattern", ["*red", ".*red", "Darkred, Lightred"])
def test_a_pattern_stands_for_its_families_and_a_name_wins_over_it(pattern):
    steps = "job;machine;time;family\nA;Paint;9;Darkred\nB;Paint;9;Lightred\nC;Paint;9;White"
    source = grids(Operations=steps, Changeovers=f"from;to;time\n{pattern};White;5\nLightred;White;2")
    assert times(source) == {("any", "Darkred", "White"): 5, ("any", "Lightred", "White"): 2}


def test_bare_times_that_would_outlast_every_step_ask_for_their_unit():
    steps = "job;machine;hours;family\nA;Paint;1;Red\nB;Paint;2;Blue"
    source = grids(Operations=steps, Changeovers="from;to;time\nRed;Blue;30\nBlue;Red;45")
    assert question(source).choices[0] == "changeover-unit=min"
    assert times(source, assume={"changeover-unit": "min"})["any", "Red", "Blue"] == 0.5
