"""`moql runs`, on runs that `moql solve` saved by itself."""

import gzip
import json

import pytest
from click.testing import CliRunner

from moql_core.cli import main
from moql_core.formats.runfile.run_file import load_run
from moql_core.runs.status import Status, Summary
from moql_core.runs.storage.database import FILE_NAME, data_folder
from moql_core.runs.storage.store import Store
from moql_core.studies import journal_store
from moql_core.studies.study_file import parse_study

from ..runs.support import small_run


def moql(*words, code=0, answer=None):
    result = CliRunner().invoke(main, list(map(str, words)), input=answer, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def listed(*words):
    return json.loads(moql("runs", "list", "--json", *words).stdout)["runs"]


def solved(instance="ft06", seed=1, *words):
    return json.loads(
        moql("solve", instance, "--method", "random", "--cycles", 20, "--seed", seed, "--json", *words).stdout
    )


@pytest.fixture
def exported(tmp_path):
    solved()
    moql("runs", "rename", "last", "Monday")
    moql("runs", "export", "Monday", tmp_path / "monday.moql")
    return tmp_path / "monday.moql"


def test_listing_nothing_creates_nothing():
    assert "0 runs" in moql("runs").stderr
    assert not data_folder().exists()


def test_a_solve_is_saved_and_reopens_as_it_was_printed():
    printed = solved()
    solved("la01")
    solved("la02", 1, "--no-save")
    assert [row["instance"] for row in listed()] == ["la01", "ft06"]
    (row,) = listed("--instance", "FT06")
    assert (row["status"], row["makespan"]) == ("finished", printed["front"][0]["makespan"])
    assert json.loads(moql("runs", "show", row["id"][:6], "--json").stdout) == printed
    assert row["id"] in moql("runs").stdout
    assert "Total flow time" in moql("runs", "show", row["name"]).stdout


def test_a_solve_succeeds_with_a_damaged_store_and_says_so():
    data_folder().mkdir()
    (data_folder() / FILE_NAME).write_text("notes " * 100)
    assert "not saved: the store is damaged" in moql("solve", "ft06", "--method", "rules").stderr
    assert "the store is damaged" in moql("runs", code=2).stderr
    assert (data_folder() / FILE_NAME).read_text() == "notes " * 100


def test_export_and_import_carry_a_run_to_another_computer(exported, tmp_path, monkeypatch):
    before = moql("runs", "show", "Monday", "--json").stdout
    assert load_run(exported.read_bytes()).name == "Monday"
    monkeypatch.setenv("MOQL_DATA_DIR", str(tmp_path / "elsewhere"))
    assert "verified" in moql("runs", "import", exported).stdout
    assert moql("runs", "show", "Monday", "--json").stdout == before


def test_import_refuses_each_bad_file_with_its_cause_and_takes_the_good_one(exported, tmp_path):
    content = json.loads(gzip.decompress(exported.read_bytes()))
    (tmp_path / "newer").write_text(json.dumps({**content, "format": 99}))
    content["front"][0]["starts"] = [0] * 36
    (tmp_path / "forged").write_text(json.dumps(content))
    (tmp_path / "cut").write_bytes(exported.read_bytes()[:-30])
    files = [tmp_path / name for name in ("newer", "forged", "cut", "absent")]
    newer, forged, cut, absent = moql("runs", "import", *files, exported, code=2).stderr.splitlines()
    assert "newer version" in newer
    assert "forged, schedule 1, job" in forged
    assert "cut short" in cut
    assert absent.count("absent") == 1
    assert len(listed()) == 2


def test_export_never_overwrites_the_store(exported):
    assert "the store itself" in moql("runs", "export", "last", data_folder() / FILE_NAME, code=2).stderr
    assert len(listed()) == 1


def test_a_name_that_fits_two_runs_is_refused_and_deleting_is_all_or_nothing():
    solved(), solved()
    first, second = listed()
    assert second["id"] in moql("runs", "delete", first["name"], code=2).stderr
    assert "no such run" in moql("runs", "delete", first["id"], "nothing", code=2).stderr
    assert "1 to 120 characters" in moql("runs", "rename", "last", " ", code=2).stderr
    assert listed() == [first, second]
    moql("runs", "delete", "last", first["id"])
    assert listed() == [second]


def test_compare_scores_saved_runs_of_one_instance():
    fronts = [solved("ft06", seed)["front"] for seed in (1, 2)]
    solved("la01")
    other, second, first = (row["id"] for row in listed())
    scores = json.loads(moql("runs", "compare", first, second, "--no-stored", "--json").stdout)["scores"]
    assert [score["makespan"] for score in scores] == [front[0]["makespan"] for front in fronts]
    assert "not the same shop" in moql("runs", "compare", first, other, code=2).stderr


def test_browsers_runs_are_not_listed_and_are_cleared_only_after_a_yes():
    solved()
    Store().put("a-browser", Summary.new(small_run(), Status.FINISHED), small_run())
    assert len(listed()) == 1
    moql("runs", "clear-shared", answer="n\n", code=1)
    assert "Deleted 1 run." in moql("runs", "clear-shared", "--yes").stderr
    assert (len(listed()), Store().summaries("a-browser")) == (1, [])


def test_compare_warns_of_an_impossible_point_and_leaves_it_out(tmp_path):
    (tmp_path / "paper.csv").write_text("makespan,total flow time\n597,9000\n")
    result = moql("compare", str(tmp_path / "paper.csv"), "--shop", "abz7", "--json")
    paper, stored = json.loads(result.stdout)["scores"]
    assert (paper["points"], paper["epsilon"], paper["impossible"], stored["nfcr"]) == (0, None, [[597, 9000]], 1)
    assert "makespan below 656" in result.stderr
    assert "inf" not in moql("compare", str(tmp_path / "paper.csv"), "--shop", "abz7").stdout.split()


def test_clearing_takes_the_browsers_studies_too():
    study = parse_study('instances = ["ft06"]\nmethods = ["random"]\nschedules = 5\n')
    journal_store.journal_for("a-browser", study).begin(study.text)
    assert "Deleted 1 saved study." in moql("runs", "clear-shared", "--yes").stderr
    assert journal_store.saved_studies("a-browser") == []
