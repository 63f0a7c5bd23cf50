"""Weights are read where they are surely meant. Any doubt waits until an objective uses them."""

import pytest

from moql_core import InputError, read
from moql_core.model.plan.objectives import OBJECTIVES, check_applies
from tests.support.tables import grids, notices, shop, warnings


def table(heading, *cells):
    return f"job;machine;time;due;{heading}\n" + "".join(f"J{k};Saw;1;5;{cell}\n" for k, cell in enumerate(cells))


def weights(source, **options):
    found = shop(source, **options)
    assert found.weights_in_doubt is None
    return [job.weight / found.weight_scale for job in found.jobs]


@pytest.mark.parametrize("heading", ["weight", "Tardiness weight", "Importance", "Ponderación"])
def test_weights_may_have_decimals_and_default_to_1(heading):
    assert weights(table(heading, "2,5", "", 40, 0)) == [2.5, 1, 40, 0]
    assert not warnings(table(heading, 2))


def test_a_weight_is_given_once_or_on_the_orders_sheet():
    assert weights("job;machine;time;weight\nA;Saw;1;\nA;Mill;1;3\nB;Saw;1;\n") == [3, 1]
    assert weights(grids(Operations="job;machine;time\nA;Saw;1\nB;Saw;1", Orders="job;weight\nB;4\nA;2")) == [2, 4]


def test_small_whole_numbers_under_weight_could_be_kilograms_too():
    assert shop(table("Peso", 4, 1)).weights_in_doubt.choices == ("Peso=weight", "Peso=ignore")


@pytest.mark.parametrize(
    ("heading", "cells", "answers"),
    [
        ("Weight", (12.5, 340), {"weight": [12.5, 340], "ignore": [1, 1]}),
        ("Priority", (1, 3), {"rank": [3, 1], "weight": [1, 3], "ignore": [1, 1]}),
        ("Prioridad", ("Alta", "baja"), {"weight": [3, 1], "ignore": [1, 1]}),
        ("Priority", ("A", "C"), {"rank": [3, 1], "ignore": [1, 1]}),
    ],
)
def test_a_doubt_is_asked_about_only_by_an_objective_that_uses_weights(heading, cells, answers, tmp_path):
    (path := tmp_path / "week.csv").write_text(table(heading, *cells))
    check_applies(OBJECTIVES["late-orders"], read(path))
    with pytest.raises(InputError, match="--column") as asked:
        check_applies(OBJECTIVES["tardiness"], read(path))
    assert asked.value.faults[0].choices == tuple(f"{heading}={role}" for role in answers)
    assert {role: weights(path.read_bytes(), columns={heading: role}) for role in answers} == answers


@pytest.mark.parametrize(("heading", "cell"), [("Weight (kg)", 3), ("Net weight", 3), ("Weight", "3 kg")])
def test_a_physical_weight_is_never_asked_about(heading, cell):
    assert weights(table(heading, cell)) == [1]


@pytest.mark.parametrize("rows", ["A;Saw;1;2\nB;Saw;1;-1", "A;Saw;1;2\nB;Saw;1;heavy", "A;Saw;1;2\nA;Mill;1;3"])
def test_a_faulty_weight_waits_with_its_cell(rows):
    text = f"job;machine;time;weight\n{rows}\n"
    assert shop(text).weights_in_doubt.place == 'row 3, column D "weight"'
    assert "row 3" in notices(text)
