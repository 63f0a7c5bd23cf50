"""No machine, person or finished step is invented."""

import pytest

from moql_core.model.shop.instance import Need, Role
from tests.support.tables import answered, grids, question, routes, shop

STEPS = "job;machine;duration\nA;{};4\nB;Press;5\nC;Crane;6\nD;Saw;1\n"


def machines(read):
    return [machine.name for machine in read.machines]


@pytest.mark.parametrize("others", [("CNC 1", "CNC-01"), ("cnc_1", "CNC nº1"), ("CNC #1", "CNC I")])
def test_spellings_of_one_machine(others):
    text = "job;machine;duration\nA;CNC-1;2\nB;{};2\nC;{};2\nD;CNC-10;1\n".format(*others)
    assert machines(answered(text, *(f"{name}=CNC-1" for name in others))) == ["CNC-1", "CNC-10"]
    assert len(answered(text, *(f"{name}=separate" for name in others)).machines) == 4


@pytest.mark.parametrize("name", ["Laser", "Sawing", "Saw 2"])
def test_a_machine_that_the_sheet_lacks(name):
    source = grids(Operations=STEPS.format(name), Machines="machine\nPress\nCrane\nSaw")
    assert question(source).place == 'sheet "Operations", row 2, column B "machine"'
    assert machines(answered(source, f"{name}=Saw")) == ["Press", "Crane", "Saw"]
    assert machines(answered(source, f"{name}=separate"))[-1] == name
    assert len(shop(grids(Operations=STEPS.format(name), Machines="machine;count\nPress;2")).machines) == 5


@pytest.mark.parametrize("name", ["Press & Crane", "Press and Crane", "Press y Crane", "Press (with Crane)"])
def test_two_machines_in_one_name(name):
    assert answered(STEPS.format(name), f"{name}=Press+Crane") == shop(STEPS.format("Press+Crane"))
    assert answered(STEPS.format(name), f"{name}=Press|Crane") == shop(STEPS.format("Press|Crane"))
    assert name in machines(answered(STEPS.format(name), f"{name}=separate"))


def test_one_of_the_two_may_have_no_other_work():
    text = STEPS.format("Press+Hoist")
    assert [each.name for each in answered(text, "Press+Hoist=Press+Hoist").resources] == ["Hoist"]
    assert len(answered(text, "Press+Hoist=Press|Hoist").operations[0].modes) == 2


@pytest.mark.parametrize("cell", ["Anna|Bob", "Anna or Bob", "Anna / Bob", "Anna o Bob"])
def test_a_choice_of_people_is_no_third_person(cell):
    text = "job;machine;duration;Operator\nA;Saw;1;Anna\nB;Mill;1;Anna\nC;Drill;1;Bob\nD;Press;1;{}\n"
    read = answered(text.format(cell), "Operator=needs", *[f"{cell}=Anna|Bob"] * ("/" in cell))
    assert read.operations[-1].modes[0].roles == (Role((Need(0), Need(1))),)
    assert [each.name for each in read.resources] == ["Anna", "Bob"]


def test_an_operator_whom_the_sheet_lacks():
    steps = "job;machine;duration;Operator\nA;Saw;1;Anna\nB;Mill;1;Bob\nC;Mill;1;Carl"
    source = grids(Operations=steps, Resources="resource\nAnna\nBob")
    assert len(answered(source, "Carl=separate").resources) == 3
    assert answered(source, "Carl=ignore").operations[2].needs == ()


@pytest.mark.parametrize(
    ("status", "is_left"),
    [
        ("DLT REL", False),
        ("REL  PRT CNF XYZ", False),
        ("DLFL", False),
        ("rel, dlt", False),
        ("LIB. NOTI", False),
        ("Deleted", False),
        ("PRT REL MACM", True),
        ("Released, Ready", True),
        ("Waiting for another WO", True),
        ("Esperando componentes", True),
    ],
)
def test_statuses(status, is_left):
    assert ("A" in routes(f"job;machine;duration;status\nA;Saw;1;{status}\nB;Saw;1;\n")) == is_left


def test_a_code_that_is_unknown_is_asked_about_once():
    text = "job;machine;duration;status\nA;Saw;1;REL LKD\nB;Saw;1;PRT LKD REL\nC;Saw;1;REL\n"
    assert [job.name for job in answered(text, "LKD=done").jobs] == ["C"]
    assert question(text.replace("REL LKD", "Released, Cancelled").replace(" LKD", "")).option == "statuses"
