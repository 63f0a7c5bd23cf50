import json
import zipfile

import pytest
from click.testing import CliRunner

import moql_core as moql
from moql_core.cli import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Ana has the optimum of ft06, Ben starts 11 later, and Cy lets the first job's second step start at 0."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "class").mkdir()
    table = moql.stored_front("ft06")[0].to_frame().drop(columns="end")
    table.to_csv("class/ana.csv", index=False)
    table.assign(start=table.start + 11).to_csv("class/=ben.csv", index=False, sep=";")
    table.assign(start=table.start.mask(table.index == 1, 0)).to_csv("cy.csv", index=False)
    (tmp_path / "class/.DS_Store").write_bytes(b"\0\0\0\1")
    return tmp_path / "class"


def check(*arguments):
    return CliRunner().invoke(main, ["check", *arguments], catch_exceptions=False)


def test_valid_schedules_give_their_objectives_and_gaps(folder):
    result = check("ft06", "class")
    rows = [line.split()[:4] for line in result.stdout.splitlines() if line.startswith("class/")]
    assert rows == [["class/=ben.csv", "valid", "66", "20"], ["class/ana.csv", "valid", "55", "0"]]
    assert result.exit_code == 0


def test_a_broken_rule_exits_1_with_its_row(folder):
    result = check("ft06", "class/ana.csv", "cy.csv")
    assert result.exit_code == 1
    assert "row 3, job J0, step 2: it starts before its job is ready" in result.stdout


def test_an_unreadable_hand_in_exits_2_and_hides_no_other(folder):
    (folder / "dee.xlsx").write_bytes(b"PK\x03\x04 cut off")
    with zipfile.ZipFile("late.zip", "w") as archive:
        archive.write("cy.csv")
        archive.writestr("eve.txt", "Sorry")
    result = check("ft06", "class", "late.zip", "nobody.csv", "--json")
    found = {each["file"]: (each["status"], each["makespan"]) for each in json.loads(result.stdout)["schedules"]}
    assert found == {
        "class/=ben.csv": ("valid", 66),
        "class/ana.csv": ("valid", 55),
        "class/dee.xlsx": ("unreadable", None),
        "late.zip/cy.csv": ("invalid", None),
        "late.zip/eve.txt": ("unreadable", None),
        "nobody.csv": ("unreadable", None),
    }
    assert result.exit_code == 2


def test_the_table_and_the_chart_may_lie_in_the_folder_but_never_replace_a_hand_in(folder, monkeypatch):
    monkeypatch.chdir(folder)
    for _ in range(2):
        assert check("ft06", ".", "--csv", "marks.csv", "--chart", "class.html").exit_code == 0
    marks = (folder / "marks.csv").read_text("utf-8-sig").splitlines()
    assert [line.split(",")[:3] for line in marks[1:]] == [["'=ben.csv", "valid", "66"], ["ana.csv", "valid", "55"]]
    assert '"text":["ana"]' in (folder / "class.html").read_text("utf-8")
    assert check("ft06", ".", "--csv", "ana.csv").exit_code == 2
    assert moql.check(moql.read("ft06"), "ana.csv")


def test_an_empty_folder_and_an_unknown_shop_exit_2(folder):
    (folder / "none").mkdir()
    assert (check("ft06", "class/none").exit_code, check("ft07", "class").exit_code) == (2, 2)
