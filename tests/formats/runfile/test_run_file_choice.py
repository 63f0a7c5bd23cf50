"""Format 5: a chosen plan that is not on the front, a replan's old plan, and tardiness in closed time."""

import gzip
from dataclasses import replace

import pytest

from moql_core import InputError
from moql_core.formats.runfile.restating import RESTATED
from moql_core.formats.runfile.run_file import dump_run, load_run
from moql_core.runs.status import Status, Summary
from moql_core.runs.storage import store
from tests.formats.runfile.test_run_file import FROZEN, edited
from tests.support.shops import HOUR

WITH_CHOICE = FROZEN.with_name("run-with-chosen-plan.moql").read_bytes()
"""A replan of A (8 on the saw) and B (1) from a plan with B first. The file's order, A first, was chosen."""
IN_CLOSED_TIME = FROZEN.with_name("run-late-in-closed-time.moql").read_bytes()
"""Format 3, with a tardiness of 0 h and of 1 h at a limit of 1 h. In both plans one more order is late on Saturday."""


def test_the_frozen_sample_keeps_the_chosen_plan_and_the_old_one():
    saved = load_run(WITH_CHOICE)
    run = saved.run
    assert ([each.starts.tolist() for each in run.front], saved.chosen) == ([[1, 0]], None)
    assert (run.chosen.starts.tolist(), run.chosen.found_by, run.baseline.starts.tolist()) == (
        [0, 8],
        "File order",
        [1, 0],
    )
    assert gzip.decompress(dump_run(*saved)) == gzip.decompress(WITH_CHOICE)


def test_a_point_that_is_chosen_later_takes_its_place():
    run = load_run(WITH_CHOICE).run
    assert load_run(dump_run(run, chosen=run.front[0].point)).run.chosen.starts.tolist() == [1, 0]


def test_the_chosen_plan_must_pass_the_checker():
    with pytest.raises(InputError, match=r"the chosen schedule, job B, step 1: it overlaps"):
        load_run(edited(load_run(WITH_CHOICE).run, lambda content: content["chosen_plan"].update(starts=[0, 7])))


def test_an_earlier_run_opens_whole_with_todays_tardiness_and_again_once_it_is_written():
    first = load_run(IN_CLOSED_TIME)
    for saved in (first, load_run(dump_run(*first))):
        run = saved.run
        assert run.front.points == ((1, 14 * HOUR), (HOUR + 1, 13 * HOUR))
        assert (saved.name, saved.chosen, run.chosen) == ("Kiln", (HOUR + 1, 13 * HOUR), run.front[1])
        assert run.keeps_limits and not run.proof.complete
        assert [notice.startswith(RESTATED) for notice in run.notices] == [True]


def test_the_store_keeps_the_choice_of_such_a_run(tmp_path, monkeypatch):
    run = load_run(IN_CLOSED_TIME).run
    summary = replace(Summary.new(run, Status.FINISHED), chosen=(0, 14 * HOUR))
    monkeypatch.setattr(store, "dump_run", lambda run: IN_CLOSED_TIME)
    store.Store(tmp_path).put("ann", summary, run)
    assert store.Store(tmp_path).get("ann", summary.id)[0].chosen == (1, 14 * HOUR)
