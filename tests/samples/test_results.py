"""The maintainers' command, on a copy of the samples."""

import json
import shutil

import pytest
from click.testing import CliRunner

from moql_core import solve
from moql_core.formats.benchmark import bundled
from moql_core.formats.benchmark.flow_record import load_record
from moql_core.formats.runfile.run_file import load_run
from tests.samples import results


@pytest.fixture(autouse=True)
def empty_samples(tmp_path, monkeypatch):
    shutil.copy(bundled.FOLDER / "catalogue.csv", tmp_path)
    shutil.copytree(bundled.FOLDER / "classic", tmp_path / "classic")
    monkeypatch.setattr(bundled, "FOLDER", tmp_path)
    monkeypatch.setattr(bundled, "_stored_run", bundled._stored_run.__wrapped__)


def command(*words):
    return CliRunner().invoke(results.main, [str(word) for word in words], catch_exceptions=False).output


def record():
    return load_record(bundled.record_path("la01").read_bytes(), bundled.load("la01"))


def test_a_stored_front_is_the_run_that_its_seed_and_budget_give_and_is_made_once():
    command("fronts", "la01", "--cycles", 50, "--seed", 2)
    stored = load_run(bundled.front_path("la01").read_bytes()).run
    assert stored.front.points == solve(bundled.load("la01"), "pasa", cycles=50, seed=2).front.points
    assert record().schedule.point == stored.front.points[-1]
    assert "already stored" in command("fronts", "la01", "--cycles", 50, "--seed", 2)
    assert "already stored" not in command("fronts", "la01", "--cycles", 60, "--seed", 2)


def test_the_better_flow_time_stays_and_no_search_is_repeated(monkeypatch):
    command("flow-times", "la01", "--method", "pasa", "--cycles", 2000)
    best = record().schedule.point
    command("flow-times", "la01", "--method", "random", "--cycles", 1)
    assert record()[1:] == ("pasa, seed 1, 2000 cycles", ("pasa, seed 1, 2000 cycles", "random, seed 1, 1 cycles"))
    assert record().schedule.point == best
    monkeypatch.setattr(results, "solve", None)
    assert command("flow-times", "la01", "--method", "pasa", "--cycles", 2000) == f"la01: {best[1]} -> {best[1]}\n"


def test_imported_schedules_are_verified_and_their_figures_ignored(tmp_path):
    (folder := tmp_path / "others").mkdir()
    schedule = solve(bundled.load("la01"), "rules").front[-1]
    (folder / "la01.json").write_text(json.dumps([{"flow_time": 1, "starts": schedule.starts.tolist()}]))
    command("flow-times", "la01", "--import", folder)
    assert record().schedule.point == schedule.point
    (folder / "la01.json").write_text(json.dumps([{"starts": [0] * 50}]))
    assert "la01.json was refused" in command("flow-times", "la01", "--import", folder)
    assert record().schedule.point == schedule.point
