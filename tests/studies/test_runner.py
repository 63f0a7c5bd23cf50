"""Resuming, failures and the journal, with workers that the test controls."""

import os
from concurrent.futures import Future

import pytest

from moql_core import InputError
from moql_core.studies import journal_store
from moql_core.studies.journal import Journal
from moql_core.studies.runner import StudyRun
from moql_core.studies.study import Result
from moql_core.studies.study_file import parse_study

TEXT = 'instances = ["ft06"]\nmethods = ["pasa"]\nseeds = 6\nschedules = 100\n'
FROZEN = (
    b'\n{"kind":"moql study","format":1,"study":"seeds = 6"}'
    b'\n{"key":"8a7b04c38d67619b6e84","run":"ft06, pasa, seed 1",'
    b'"points":[55,301,64,265],"cycles":5,"evaluations":100,"seconds":0.5}'
)


def carried_out(path, text=TEXT, fail=(), cancel=()):
    """The finished study, and the seeds that it asked for."""
    asked = []

    def submit(instance, settings):
        asked.append(settings.seed)
        future = Future()
        if settings.seed in cancel:
            future.cancel()
        elif settings.seed in fail:
            future.set_exception(MemoryError("too large"))
        else:
            future.set_result(Result(((60 + settings.seed, 300),), 5, 100, 0.1))
        return future

    progress = StudyRun(parse_study(text), Journal(path))
    progress.start(submit, 1)
    progress.wait()
    return progress, asked


def test_the_frozen_journal(tmp_path):
    (path := tmp_path / "j").write_bytes(FROZEN)
    progress, asked = carried_out(path)
    assert asked == [2, 3, 4, 5, 6]
    assert progress.results[progress.study.trials[0].key] == Result(((55, 301), (64, 265)), 5, 100, 0.5)


def test_the_frozen_line_of_a_run_that_missed_its_limits(tmp_path):
    line = b'\n{"key":"db91a63b7aa618633a8b","run":"ft06, pasa, seed 1",'
    line += b'"cycles":5,"evaluations":100,"seconds":0.5,"missed_limits":true}'
    (path := tmp_path / "j").write_bytes(FROZEN + line)
    progress, asked = carried_out(path, TEXT + "limits = {makespan = 50}")
    assert (asked, progress.results[progress.study.trials[0].key]) == ([2, 3, 4, 5, 6], Result((), 5, 100, 0.5))


def test_a_failure_is_reported_the_rest_go_on_and_it_is_tried_again(tmp_path):
    progress, _ = carried_out(tmp_path / "j", fail=[2])
    assert [(str(trial), cause) for trial, cause in progress.failures] == [
        ("ft06, pasa, seed 2", "MemoryError: too large")
    ]
    assert (progress.status, progress.progress) == ("5 of 6 runs, 1 failed", 1)
    assert carried_out(tmp_path / "j")[1] == [2]


def test_workers_that_go_away_stop_the_study_without_failing_its_runs(tmp_path):
    progress, _ = carried_out(tmp_path / "j", cancel=[3])
    assert (progress.finished, progress.failures, bool(progress.message)) == (2, [], True)
    assert carried_out(tmp_path / "j")[1] == [3, 4, 5, 6]


def test_a_journal_cut_anywhere_loses_only_the_runs_that_were_cut(tmp_path):
    whole, _ = carried_out(path := tmp_path / "j")
    data = path.read_bytes()
    for size in range(0, len(data), 23):
        path.write_bytes(data[:size])
        intact = max(0, data[:size].count(b"}") - 1)
        assert carried_out(path)[1] == list(range(intact + 1, 7))
        assert Journal(path).results == whole.results


def test_a_study_that_grows_keeps_its_runs_and_one_with_another_budget_takes_none(tmp_path):
    carried_out(tmp_path / "j")
    assert carried_out(tmp_path / "j", TEXT.replace("seeds = 6", "seeds = 8"))[1] == [7, 8]
    assert len(carried_out(tmp_path / "j", TEXT.replace("100", "200"))[1]) == 6


@pytest.mark.parametrize(
    ("data", "message"), [(b"my notes\n", "left as it is"), (FROZEN.replace(b'"format":1', b'"format":2'), "newer")]
)
def test_a_foreign_or_newer_file_is_refused(tmp_path, data, message):
    (tmp_path / "j").write_bytes(data)
    with pytest.raises(InputError, match=message):
        Journal(tmp_path / "j")


def test_the_study_runs_and_says_so_when_nothing_can_be_saved(tmp_path):
    (tmp_path / "file").touch()
    progress, _ = carried_out(tmp_path / "file" / "j")
    assert progress.finished == 6
    assert "not being saved" in progress.not_saving


def test_the_journal_store_keeps_owners_apart_and_each_ones_latest_studies(monkeypatch):
    monkeypatch.setattr(journal_store, "STUDIES_AN_OWNER", 2)
    texts = [TEXT.replace("seeds = 6", f"seeds = {seeds}") for seeds in (1, 2, 3)]
    for age, (owner, text) in enumerate([("b", texts[0]), *(("a", text) for text in texts)]):
        path = journal_store.journal_for(owner, parse_study(text)).path
        carried_out(path, text)
        os.utime(path, (age, age))
    kept = {owner: [Journal(saved.path).study_text for saved in journal_store.saved_studies(owner)] for owner in "abc"}
    assert kept == {"a": [texts[2], texts[1]], "b": [texts[0]], "c": []}
    assert not journal_store.journal_for("a", parse_study(texts[0])).results
    assert len(journal_store.journal_for("a", parse_study(texts[2])).results) == 3
    assert not journal_store.journal_for("a", parse_study(texts[2]), afresh=True).results
