"""No command writes over the user's shop unasked, and each still replaces what it wrote before."""

import os
import shutil
import stat
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from moql_core.cli import main
from moql_core.formats.saving import save
from moql_core.formats.tables.export.template import template_workbook

RELEASED = Path(__file__).parents[1] / "data" / "frozen" / "outputs-1.0"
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
SHOPS = {
    "table": ORDERS,
    "faulty cell": ORDERS.replace(b"2", b"two"),
    "unknown headings": b"alpha,beta,gamma\nA,Saw,4\nA,Lathe,2\nB,Saw,1\n",
    "missing column": b"job,step,duration\nA,1,4\nA,2,2\n",
    "benchmark text": b"2 2\n0 3 1 2\n1 4 0 1\n",
    "faulty benchmark text": b"2 2\n0 3 1 2\n1 4 0\n",
    "several instances": b"instance a\n1 1\n0 5\ninstance b\n1 1\n0 6\n",
    "workbook": template_workbook(),
}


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


@pytest.mark.parametrize("kind", SHOPS)
def test_a_shop_is_kept_whatever_its_kind_and_even_with_faults_or_questions(kind):
    Path("mine.xlsx").write_bytes(SHOPS[kind])
    assert_kept("plan run.moql --workbook mine.xlsx", Path("mine.xlsx"))


@pytest.mark.parametrize("content", [b"", b"old", b"notes on the week\n", b"<html>old</html>", b"%PDF-1.4\n\x00\x01"])
def test_a_file_that_is_no_shop_is_replaced(content):
    Path("old").write_bytes(content)
    assert_replaced("runs export last old", Path("old"))


def test_an_output_of_another_kind_is_kept_and_so_is_a_shop_behind_a_link():
    shutil.copy("run.moql", "other.moql")
    assert_kept("plan run.moql --csv other.moql", Path("other.moql"))
    moql("instances la01 --out la01.txt")
    Path("link").symlink_to("la01.txt")
    assert_kept("runs export last link", Path("link"))


def test_an_output_that_the_user_made_into_a_shop_is_kept():
    moql("instances ft06 --out mine.txt")
    Path("mine.txt").write_text(Path("mine.txt").read_text().replace("10", "11"))
    assert_kept("instances ft06 --out mine.txt", Path("mine.txt"))
    moql("plan run.moql --workbook plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    sheet = book.create_sheet("Operations")
    for line in ORDERS.decode().split():
        sheet.append(line.split(","))
    book.save("plan.xlsx")
    assert_kept("plan run.moql --workbook plan.xlsx", Path("plan.xlsx"))


@pytest.mark.parametrize("ending", ["--workbook plan.xlsx", "--report plan.html", "--csv plan.csv", "--out plan.moql"])
def test_the_outputs_of_version_1_0_are_replaced(ending):
    name = ending.split()[1]
    assert_replaced(f"{SOLVE} {ending}", Path(shutil.copy(RELEASED / name, name)))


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
