"""Advice is right or absent: each flag that a refusal advises is typed as it stands, and must give the shop."""

import shlex

import click
import pytest
from click.testing import CliRunner

from moql_core.cli.flags.table_flags import table_flags
from moql_core.model.errors import InputError
from tests.support.tables import faults, grids, reading, routes

SHOP = {"A": "Saw 9, Mill 8", "B": "Mill 2, Saw 3"}


def advised(fault):
    """Each way to settle it, as a shell would split it."""
    cure = fault.cause.partition(" Settle it with ")[2]
    words = [word for word in shlex.split(cure) if word != "or"]
    return [words[k : k + 2] for k in range(0, len(words), 2)]


def options_of(flags):
    found = {}

    @click.command()
    @table_flags
    def command(tables):
        found.update(vars(tables))

    CliRunner().invoke(command, flags, catch_exceptions=False)
    return found


def outcomes(source, flags=()):
    """The routes at the end of every path through the advice."""
    assert len(flags) < 12
    try:
        reading(source, **options_of(flags))
    except InputError as error:
        cures = advised(error.faults[0])
        assert cures, error
        return [found for cure in cures for found in outcomes(source, [*flags, *cure])]
    return [routes(source, **options_of(flags))]


@pytest.mark.parametrize(
    "source",
    [
        "job,Customer,Anlage,time\nA,North,Saw,9\nA,North,Mill,8\nB,South,Mill,2\nB,South,Saw,3\n",
        "job,Kunde,Anlage,time\nA,North,Saw,9\nA,North,Mill,8\nB,South,Mill,2\nB,South,Saw,3\n",
        "job,step,time\nA,Saw,9\nA,Mill,8\nB,Mill,2\nB,Saw,3\n",
        "job,machine,Cost,Actual time,Zeit(min)\nA,Saw,1,1,9\nA,Mill,1,1,8\nB,Mill,1,1,2\nB,Saw,1,1,3\n",
        "job,machine,qty,Zeit per piece\nA,Saw,2,4.5\nA,Mill,2,4\nB,Mill,1,2\nB,Saw,1,3\n",
        "Auftrag!,Notes,machine,time\nA,x,Saw,9\nA,y,Mill,8\nB,z,Mill,2\nB,w,Saw,3\n",
        "job,machine,time,Vorgang\nA,Mill,8,20\nB,Mill,2,10\nA,Saw,9,10\nB,Saw,3,20\n",
        "job,Machine 1,Time 1,Machine 2,Time 2,Time 3\nA,Saw,9,Mill,8,17\nB,Mill,2,Saw,3,5\n",
        grids(Orders="Order;Teil\nA;P\nB;Q", Routings="Part;Anlage;Duration\nP;Saw;9\nP;Mill;8\nQ;Mill;2\nQ;Saw;3"),
    ],
)
def test_the_only_advice_gives_the_shop(source):
    assert outcomes(source) == [SHOP]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("job;machine;time\nA;Saw;1,250", ["Saw 1250", "Saw 1.25"]),
        ("job;machine;minutes\nA;Saw;1:30", ["Saw 90", "Saw 1.5"]),
        ("job;machine;setup;time\nA;Saw;1;4", ["Saw 5", "Saw 4"]),
        ("job;machine;qty;Run Hrs\nA;Saw;10;2", ["Saw 20", "Saw 2"]),
        ("job;machine;hours\nA;Saw;2 d", ["Saw 16", "Saw 48"]),
        ("job;Work center;Resource;time\nA;Turning;Lathe;1", ["Turning 1", "Lathe 1"]),
        ("job;machine;time;status\nA;Saw;1;On hold\nA;Mill;2;", ["Saw 1, Mill 2", "Saw 1, Mill 2", "Mill 2"]),
        ("job;machine;setup (h);run time\nA;Saw;1;3600", ["Saw 3601", "Saw 61", "Saw 2", "Saw 28801", "Saw 86401"]),
        ("job;Saw;Mill;Priority\nA;9;8;1", ["Saw 9, Mill 8"]),
        ("job;step;Saw;Mill\nA;1;9;8", ["Saw 9|Mill 8"]),
        (grids(Old="job;machine;time\nA;Saw;1", New="job;machine;time\nA;Saw;2"), ["Saw 1", "Saw 2"]),
    ],
)
def test_each_answer_to_an_open_question_gives_what_it_says(source, expected):
    assert [found["A"] for found in outcomes(source)] == expected


@pytest.mark.parametrize(
    "text",
    [
        "job,step,duration\nA,10,9\nA,20,8\nB,10,2\n",
        "job,step,Customer,duration\nA,10 Trim,North,9\nA,20 Slot,North,8\nB,10 Trim,South,2\n",
        "job,machine,Notes,Due date\nA,Saw,urgent,5\n",
        "job,machine,Actual hours\nA,Saw,5\n",
    ],
)
def test_no_column_is_advised_that_cannot_hold_the_role(text):
    (fault,) = faults(text)
    assert "add one" in fault.cause
    assert not advised(fault)


def test_among_several_columns_none_is_singled_out():
    (fault,) = faults("job,Anlage,Werkzeug,time\nA,Saw,T1,9\nA,Mill,T2,8\n")
    assert advised(fault) == [["--column", "HEADING=machine"]]
    assert fault.choices == ("Anlage=machine", "Werkzeug=machine")
