"""The Study page's state, and its saved studies. A new StudyState is what a restart leaves."""

import shutil
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from moql_core.runs.storage.database import data_folder
from moql_core.runs.storage.store import LOCAL_OWNER
from moql_core.studies import journal_store
from moql_core.studies.study import Result
from moql_core.ui.state import study_state as changes
from moql_core.ui.state.study_state import Request, StudyState
from moql_core.ui.study.requests import Studies
from tests.support.shops import plain_shop

RELEASED = Path(__file__).parents[1] / "data/frozen/studies"
SHOP, OTHER_SHOP = (replace(plain_shop([[(0, time)]]), name=f"week {time}") for time in (3, 4))


@pytest.fixture
def studies():
    """Its workers answer at once, unless they are `busy`. The nth run that they get has n cycles."""

    def submit(instance, settings):
        session.runs += 1
        future = Future()
        if not session.busy:
            future.set_result(Result(((900, 9_000),), session.runs, 1, 0.1))
        return future

    limits = SimpleNamespace(study_runs=None, run_seconds=None)
    session = SimpleNamespace(owner=LOCAL_OWNER, limits=limits, submit=submit, runs=0, busy=False)
    session.pool, session.compiler = SimpleNamespace(size=1), SimpleNamespace(pending=(), request=lambda *_: None)
    return Studies(session, None)


def own(state=None, **fields):
    state = changes.with_kind(state or StudyState(), "own")
    for name, value in ({"instances": ["ft06"], "methods": ["pasa"], "seeds": 2} | fields).items():
        state = changes.with_field(state, "own", name, value)
    return state


def ended(state):
    state.shown.wait()
    return state


def run(studies, state):
    return ended(studies.request(state, Request()))


def cycles(state):
    return [result.cycles for result in state.shown.results.values()]


def test_changes_to_different_controls_all_arrive(studies):
    state = changes.with_swept_values(changes.with_kind(StudyState(), "sweep"), "moql", "alpha", [0.9, 0.2])
    state = changes.with_swept_values(changes.with_field(state, "sweep", "seeds", 2), "moql", "gamma", [])
    state = changes.with_swept_values(changes.with_field(state, "own", "seeds", 9), "moql-plus", "alpha", [0.3])
    study = studies.planned(state)
    assert study.outline == "1 instance × 6 settings × 2 seeds, 20,000 schedules a run"
    assert {(v.parameters["alpha"], v.parameters["gamma"]) for v in study.variants} == {(0.2, 0.8), (0.9, 0.8)}


def test_the_papers_experiment_takes_a_budget_in_schedules(studies):
    study = studies.planned(changes.with_field(StudyState(), "paper", "unit", "schedules"))
    assert study.budget == "20,000 schedules"


def test_other_objectives_are_offered_only_where_every_shop_has_the_data():
    def offered(state):
        return [objective.name for objective in changes.offered_objectives(state.forms["own"], None)]

    assert offered(own(instances=["example-shop", "ft06"])) == offered(own(instances=[])) == ["makespan", "flow-time"]
    state = own(instances=["example-shop"])
    assert offered(state) == ["makespan", "flow-time", "tardiness", "late-orders"]
    assert offered(own(changes.with_limit(state, "own", "late-orders", 0))) == ["makespan", "flow-time", "late-orders"]


def test_objectives_and_limits_go_into_the_file_and_come_back_into_the_controls(studies):
    state = changes.with_objective(own(instances=["example-shop"]), "own", 1, "tardiness")
    state = changes.with_objective(state, "own", 0, "tardiness")
    for name, most in (("late-orders", 0), ("flow-time", 5.5), ("flow-time", None)):
        state = changes.with_limit(state, "own", name, most)
    assert studies.planned(state).goal == "Weighted tardiness and makespan, with late orders at most 0"
    opened = changes.with_controls_of(StudyState(), state.text)
    assert (opened.kind, opened.text) == ("own", state.text)
    assert changes.with_controls_of(StudyState(), state.text.replace("format = 3", "format = 1")) == opened
    assert changes.with_controls_of(opened, own().text).text == own().text


def test_run_again_asks_and_only_a_yes_drops_the_results(studies):
    asked = run(studies, run(studies, own()))
    assert (asked.question.text, cycles(asked)) == ("Running this study again drops its 2 finished runs.", [1, 2])
    for withdrawn in (changes.without_question(asked), own(asked, seeds=3)):
        assert cycles(studies.agree(withdrawn)) == [1, 2]
    again = ended(studies.agree(asked))
    assert cycles(again) == cycles(studies.agree(again)) == cycles(studies.restore(StudyState())) == [3, 4]


def test_leaving_a_study_that_could_not_be_saved_asks(studies):
    data_folder().mkdir(exist_ok=True)
    (data_folder() / "studies").touch()
    asked = run(studies, own(run(studies, own()), seeds=1))
    assert (asked.question.text, cycles(asked)) == (
        "This study could not be saved, so leaving it drops its 2 finished runs.",
        [1, 2],
    )
    assert cycles(ended(studies.agree(asked))) == [3]


def test_after_a_restart_each_study_opens_with_its_results_and_controls(studies):
    first = run(studies, own())
    run(studies, changes.with_kind(first, "sweep"))
    assert len(journal_store.saved_studies(LOCAL_OWNER)) == 2
    opened = studies.request(studies.restore(StudyState()), Request(first.shown.study.key))
    assert (opened.kind, opened.text, cycles(opened)) == ("own", first.text, [1, 2])
    assert studies.request(opened, Request("gone")).refusal == "that study is no longer saved"


def test_a_running_study_is_neither_started_twice_nor_left(studies):
    first = run(studies, own())
    studies.session.busy = True
    live = studies.request(own(first, seeds=3), Request())
    for request in (Request(), Request(first.shown.study.key)):
        assert studies.request(live, request).shown is live.shown
    assert not studies.stop(live).shown.active


def test_a_journal_of_the_release_opens_whole_beside_a_foreign_file(studies):
    shutil.copytree(RELEASED, data_folder() / "studies")
    (saved,) = journal_store.saved_studies(LOCAL_OWNER)
    saved.path.with_name(saved.path.name.replace(saved.key, "0")).write_text("my notes")
    state = studies.restore(StudyState())
    assert (state.kind, state.shown.status, state.shown.study.key) == ("own", "3 of 3 runs", saved.key)
    assert studies.planned(state).key == saved.key


def test_a_study_of_an_uploaded_shop_opens_without_the_upload(studies):
    run(replace(studies, upload=SHOP), own(instances=["your-shop"]))
    for upload in (None, OTHER_SHOP):
        state = replace(studies, upload=upload).restore(StudyState())
        assert (list(state.shown.study.instances), cycles(state)) == (["week 3"], [1, 2])


def test_the_releases_study_of_an_uploaded_shop_needs_that_very_shop(studies):
    key = run(replace(studies, upload=SHOP), own(instances=["your-shop"])).shown.study.key
    next(data_folder().glob("studies/*.moql")).unlink()
    none, other, same = (
        replace(studies, upload=upload).request(StudyState(), Request(key)) for upload in (None, OTHER_SHOP, SHOP)
    )
    assert "no shop is uploaded" in none.refusal
    assert "another shop than week 4" in other.refusal
    assert cycles(same) == [1, 2]


@pytest.mark.parametrize(
    "fields",
    [
        {"seeds": 1_001},
        {"seeds": [4, 5]},
        {"instances": ["la0*"]},
        {"seconds": 1},
        {"unit": "schedules", "schedules": [5, 6]},
    ],
)
def test_a_study_that_no_form_can_hold_opens_as_a_file(fields):
    text = own(**fields).text
    state = changes.with_controls_of(StudyState(), text)
    assert (state.kind, state.text) == ("file", text)


def test_a_study_of_several_budgets_comes_back_into_its_form(studies):
    state = changes.with_field(changes.with_kind(StudyState(), "budget"), "budget", "budgets", [3_000, 100])
    assert studies.planned(state).outline == "11 instances × 2 methods × 4 seeds, 100 to 3,000 schedules a run"
    opened = changes.with_controls_of(StudyState(), state.text)
    assert (opened.kind, opened.text) == ("budget", state.text)


def test_sweeps_are_told_apart_by_their_values(studies):
    state = changes.with_swept_values(changes.with_kind(StudyState(), "sweep"), "moql", "gamma", [0.8])
    study = studies.planned(changes.with_swept_values(state, "moql", "epsilon", [0.5]))
    assert study.methods_text == "MOQL as published (alpha 0.1, 0.5, 0.9; epsilon 0.5)"


def test_a_name_outlasts_a_restart_and_a_new_run_and_deleting_asks(studies):
    first = run(studies, own())
    second = run(studies, own(first, seeds=1))
    keys = second.shown.study.key, first.shown.study.key
    for key, name in zip(keys, ("Shown", " Earlier\n"), strict=True):
        second = studies.rename(second, key, name)
    assert "1 to 120 characters" in studies.rename(second, keys[0], " ").refusal
    assert [studies.read(each)[0].name for each in journal_store.saved_studies(LOCAL_OWNER)] == ["Shown", "Earlier"]
    again = ended(studies.agree(run(studies, second)))
    assert (cycles(again), again.shown.name, studies.restore(StudyState()).shown.name) == ([4], "Shown", "Shown")

    asked = studies.request(again, Request(keys[0], deletes="Shown"))
    assert len(journal_store.saved_studies(LOCAL_OWNER)) == 2
    assert studies.agree(asked).shown is None
    assert cycles(studies.restore(StudyState())) == [1, 2]
