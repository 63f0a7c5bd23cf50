"""No command writes over the user's file unasked, and each still replaces what it wrote before."""

import os
import shutil
import stat
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from moql_core.cli import main
from moql_core.formats.saving import save

RELEASED = Path(__file__).parents[2] / "data" / "frozen" / "outputs-1.0"
SOLVE = "solve ft06 --method rules"
STUDY = 'instances = ["ft06"]\nmethods = ["rules", "random"]\nseeds = 1\nschedules = 20\n'
ORDERS = b"job,machine,duration\nA,Saw,4\nA,Lathe,2\nB,Saw,1\n"
WRITERS = [
    f"{SOLVE} --out",
    f"{SOLVE} --workbook",
    f"{SOLVE} --report",
    f"{SOLVE} --csv",
    "plan run.moql --workbook",
    "plan run.moql --report",
    "plan run.moql --csv",
    "runs export last",
    "instances la01 --out",
]


def moql(line, code=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def assert_kept(line, path):
    before = path.read_bytes()
    result = moql(line, code=2)
    assert (result.stdout, path.read_bytes()) == ("", before)
    assert path.name in result.stderr
    assert "--force" in result.stderr


def assert_replaced(line, path):
    os.utime(path, (0, 0))
    moql(line)
    assert path.stat().st_mtime > 0


@pytest.fixture(autouse=True)
def folder_with_a_run(tmp_path, monkeypatch, private_data_folder):
    monkeypatch.chdir(tmp_path)
    moql(f"{SOLVE} --out run.moql")


@pytest.mark.parametrize("writer", WRITERS)
def test_every_writer_keeps_a_shop_unless_forced_and_then_replaces_its_own_file(writer, monkeypatch):
    path = Path("mine.xlsx")
    path.write_bytes(ORDERS)
    with monkeypatch.context() as patch:
        patch.setattr("moql_core.cli.solving.Solver", lambda *_: pytest.fail("it solved before refusing"))
        assert_kept(f"{writer} {path}", path)
    assert_replaced(f"{writer} {path} --force", path)
    assert_replaced(f"{writer} {path}", path)


@pytest.mark.parametrize("content", [b"notes on the week\n", b"<html>old</html>", b"%PDF-1.4\n\x00\x01"])
def test_any_file_of_the_users_is_kept(content):
    Path("notes.txt").write_bytes(content)
    assert_kept("runs export last notes.txt", Path("notes.txt"))
    assert_kept("plan run.moql --csv notes.txt", Path("notes.txt"))


def test_an_empty_file_is_replaced():
    Path("empty").touch()
    assert_replaced("plan run.moql --csv empty", Path("empty"))


def test_an_output_of_another_kind_is_kept_and_so_is_a_shop_behind_a_link():
    shutil.copy("run.moql", "other.moql")
    assert_kept("plan run.moql --csv other.moql", Path("other.moql"))
    moql("instances la01 --out la01.txt")
    Path("link").symlink_to("la01.txt")
    assert_kept("runs export last link", Path("link"))


@pytest.mark.parametrize("writer", ["instances ft06 --out", "plan run.moql --csv", "plan run.moql --report"])
def test_an_output_is_kept_once_it_is_edited_and_not_when_it_is_only_moved(writer):
    moql(f"{writer} first")
    path = Path("first").rename("mine")
    assert_replaced(f"{writer} mine", path)
    path.write_bytes(path.read_bytes() + b"ask Anna")
    assert_kept(f"{writer} mine", path)


def test_a_plan_workbook_with_the_planners_note_is_kept():
    moql("plan run.moql --workbook plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["Orders"]["K4"] = "Call the customer"
    book.save("plan.xlsx")
    assert_kept("plan run.moql --workbook plan.xlsx", Path("plan.xlsx"))


def test_of_the_outputs_of_version_1_0_only_the_run_file_is_replaced_unasked():
    assert_replaced(f"{SOLVE} --out plan.moql", Path(shutil.copy(RELEASED / "plan.moql", ".")))
    for flag, name in (("--workbook", "plan.xlsx"), ("--report", "plan.html"), ("--csv", "plan.csv")):
        assert_kept(f"{SOLVE} {flag} {name}", Path(shutil.copy(RELEASED / name, name)))


def test_the_frozen_list_of_digests_is_understood():
    shutil.copy(RELEASED.with_name("outputs-1.txt"), "moql-data")
    assert_replaced(f"{SOLVE} --csv plan.csv", Path(shutil.copy(RELEASED / "plan.csv", ".")))


def test_an_output_is_written_even_if_its_digest_cannot_be_noted():
    Path("moql-data", "outputs-1.txt").mkdir()
    moql("plan run.moql --csv plan.csv")
    assert_kept("plan run.moql --csv plan.csv", Path("plan.csv"))


def test_a_study_keeps_a_shop_that_has_a_tables_name_and_replaces_its_own_tables():
    Path("s.toml").write_text(STUDY)
    Path("instances.csv").write_bytes(ORDERS)
    assert_kept("study s.toml --out .", Path("instances.csv"))
    assert not Path("results.jsonl").exists()
    assert_replaced("study s.toml --out . --workers 1 --force", Path("instances.csv"))
    assert_replaced("study s.toml --out .", Path("instances.csv"))


def test_not_even_force_writes_over_the_store():
    (store,) = Path("moql-data").glob("*.sqlite3")
    assert "the store itself" in moql(f"{SOLVE} --out {store} --force", code=2).stderr


def test_force_alone_asks_for_no_plan():
    assert "Chosen" not in moql(f"{SOLVE} --force").stdout


def test_a_name_too_long_for_the_disk_is_refused_and_the_longest_is_written():
    assert "cannot be written" in moql(f"{SOLVE} --out {'x' * 300}", code=2).stderr
    moql(f"{SOLVE} --out {'x' * 255}")
    assert Path("x" * 255).stat().st_size


def test_content_is_on_the_disk_before_it_takes_the_name_and_a_private_file_stays_private(monkeypatch):
    path, synced = Path("private"), []
    path.write_bytes(b"old")
    path.chmod(0o600)
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_size, path.read_bytes())))
    save(path, b"newer")
    assert (synced, path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == ([(5, b"old")], b"newer", 0o600)
