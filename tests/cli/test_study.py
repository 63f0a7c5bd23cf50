"""moql study with real worker processes and a real Dask cluster, all on this computer, and killed midway."""

import csv
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner
from distributed import Client

from moql_core import solve
from moql_core.cli import main
from moql_core.studies import backends
from moql_core.studies.journal import Journal
from moql_core.studies.study_file import parse_study

ROOT = Path(__file__).parents[2]
TEXT = 'instances = ["ft06", "la01"]\nmethods = ["moql", "pasa"]\nseeds = 8\nschedules = 6000\n'
RUNS = 32


@pytest.fixture(scope="module")
def expected():
    """Each run by the library, one after another."""
    study = parse_study(TEXT)
    return {
        trial.key: solve(
            study.instances[trial.instance], trial.variant.method, schedules=6000, seed=trial.settings.seed
        ).front.points
        for trial in study.trials
    }


@pytest.fixture
def study(tmp_path):
    (tmp_path / "s.toml").write_text(TEXT)
    return tmp_path / "s.toml"


@contextmanager
def running(*words, path=ROOT, **options):
    environment = os.environ | {"PYTHONPATH": str(path)}
    process = subprocess.Popen([sys.executable, "-m", *map(str, words)], env=environment, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def saved(study):
    return {
        key: result.points for key, result in Journal(study.with_name("s-results") / "results.jsonl").results.items()
    }


def test_a_killed_study_resumes_without_repeating_work_and_survives_a_workers_death(study, expected):
    with running("moql_core.cli", "study", study, "--workers", 2) as process:
        wait_for(lambda: len(saved(study)) >= 2)
        workers = psutil.Process(process.pid).children()
        process.kill()
    wait_for(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers))
    before = len(saved(study))
    assert (len(workers), before < RUNS) == (2, True)

    with running("moql_core.cli", "study", study, "--workers", 2, stderr=subprocess.PIPE) as process:
        wait_for(lambda: len(saved(study)) > before)
        psutil.Process(process.pid).children()[0].kill()
        said = process.communicate()[1].decode()
    assert process.returncode == 0
    assert f"{before} of {RUNS} runs are saved already" in said
    assert said.count(": makespan ") == RUNS - before
    assert saved(study) == expected
    assert study.with_name("s-results").joinpath("results.jsonl").read_text().count('"key"') == RUNS
    with study.with_name("s-results").joinpath("runs.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert sorted(int(row["Makespan"]) for row in rows) == sorted(points[0][0] for points in expected.values())


def test_a_cluster_of_two_gives_the_local_results_also_when_a_worker_is_killed(study, expected, tmp_path):
    """The workers start in an empty folder, and are never told where the study is. The scheduler lacks MOQL.

    A training shares the cluster, which is slow to start.
    """
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (without_moql := tmp_path / "without-moql").mkdir()
    (without_moql / "moql_core.py").write_text("raise ImportError('not installed here')")
    where = tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", where)
    worker = ("dask", "worker", *local, "--nthreads", 1, "--no-nanny")
    with (
        running("dask", "scheduler", *local, "--port", 0, cwd=elsewhere, path=without_moql),
        running(*worker, cwd=elsewhere) as doomed,
        running(*worker, cwd=elsewhere),
    ):
        wait_for(lambda: where.exists() and where.read_text().endswith("}"))
        address = json.loads(where.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        training = ["train", "--steps", "2", "--out"]
        for name, *place in (("here", "--workers", "1"), ("there", "--scheduler", address)):
            assert CliRunner().invoke(main, [*training, str(tmp_path / name), *place]).exit_code == 0
        assert (tmp_path / "here").read_bytes() == (tmp_path / "there").read_bytes()
        # A paused worker keeps the runs that it is given, so the study cannot end before the kill.
        psutil.Process(doomed.pid).suspend()
        with running("moql_core.cli", "study", study, "--scheduler", address, stderr=subprocess.PIPE) as process:
            wait_for(lambda: len(saved(study)) >= 2 or process.poll() is not None)
            assert len(saved(study)) < RUNS
            doomed.kill()
            said = process.communicate(timeout=120)[1].decode()
    assert process.returncode == 0, said
    assert "(2 worker threads)" in said
    assert saved(study) == expected


def test_no_scheduler_is_a_clear_refusal(study, monkeypatch):
    monkeypatch.setattr(backends, "CONNECT_SECONDS", 0.1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        result = CliRunner().invoke(main, ["study", str(study), "--scheduler", f"127.0.0.1:{silent.getsockname()[1]}"])
    assert (result.exit_code, "no Dask scheduler answers" in result.stderr) == (2, True)


def test_paths_count_from_the_study_file_and_faults_stop_it_before_it_starts(study):
    study.with_name("set.txt").write_text("instance a\n1 1\n0 5\ninstance b\n1 1\n0 6\n")
    study.write_text(TEXT.replace('"la01"', '{file = "set.txt", instance = "b"}'))
    assert CliRunner().invoke(main, ["study", str(study), "--print"]).stdout == study.read_text()
    study.write_text(TEXT.replace('"la01"', '"set.txt", "gone.txt"'))
    result = CliRunner().invoke(main, ["study", str(study)])
    assert result.exit_code == 2
    assert "instances: set.txt: the file holds 2 instances" in result.stderr
    assert "instances: gone.txt: there is no such file" in result.stderr
    assert not study.with_name("s-results").exists()


def test_several_budgets_give_a_chart_that_a_second_command_renews(study):
    study.write_text('instances = ["ft06"]\nmethods = ["moql", "pasa"]\nseeds = 2\nschedules = [20, 200]\n')
    for _ in range(2):
        result = CliRunner().invoke(main, ["study", str(study), "--workers", "1"])
        assert (result.exit_code, "Tests over seeds" in result.stdout) == (0, True), result.output
    folder = study.with_name("s-results")
    assert folder.joinpath("budgets.html").read_text(encoding="utf-8").count('"x":[20,200]') == 2
    with folder.joinpath("methods.csv").open(encoding="utf-8-sig") as file:
        assert [(row["Budget"], row["Method"]) for row in csv.DictReader(file)][1:3] == [
            ("20", "pasa"),
            ("200", "moql"),
        ]


def test_a_study_says_what_was_assumed_of_each_shop(tmp_path):
    (tmp_path / "week.csv").write_text("job,machine,hours,colour\nA,Saw,1,red\nB,Saw,2,red\n")
    (tmp_path / "s.toml").write_text('instances = ["week.csv"]\nmethods = ["rules"]\nschedules = 5\n')
    result = CliRunner().invoke(main, ["study", str(tmp_path / "s.toml"), "--print"])
    assert 'week: Columns ignored: "colour".' in result.stderr
