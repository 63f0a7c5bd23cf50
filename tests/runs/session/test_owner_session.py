"""Whose run is whose, and each limit with its message."""

import gc
import re
import weakref
from pathlib import Path

import pytest

from moql_core.formats.runfile.run_file import load_run
from moql_core.methods.solver import Solver
from moql_core.model.errors import InputError
from moql_core.model.plan.run import Settings
from moql_core.runs.execution.limits import MEGABYTE, SHARED, size_text
from moql_core.runs.execution.memory import array_bytes
from moql_core.runs.session import owner_session as session_module
from moql_core.runs.status import Status
from moql_core.runs.storage.store import Store

from ...support.shops import square_shop
from ..support import ENDLESS, SHOP, content, ended, small_run, until

WIDE_SHOP = square_shop(1, 60, 5)  # Its queues seldom repeat, so MOQL's tables keep growing.


def test_nobody_can_list_open_rename_download_or_delete_anothers_run(serve):
    service = serve(runs_at_once=3)
    ann, bob = service.session("ann"), service.session("bob")
    saved, running = ann.keep(small_run(), "mine"), ann.start(SHOP, ENDLESS)
    assert bob.listing() == bob.listing(SHOP) == bob.runs() == []
    for run_id in (saved.id, running.id):
        for attempt in (bob.open, bob.run_file, bob.delete, lambda run_id: bob.rename(run_id, "taken")):
            with pytest.raises(InputError, match="no such run"):
                attempt(run_id)
    bob.stop_all()
    assert running.active
    assert serve().session("ann").open(saved.id).name == "mine"


def test_a_run_comes_back_whole_with_its_name_and_choice(serve, tmp_path):
    session = serve().session("ann")
    live = ended(session.start(SHOP, Settings("moql", {"alpha": 0.5}, seed=4, cycles=200)))
    assert live.name == "shop, moql, alpha 0.5, seed 4"
    live.choose(live.run.front.points[-1])
    session.rename(live.id, "  Monday's\nplan ")
    until(lambda: Store(tmp_path).summaries("ann")[0].chosen)
    back = serve().session("ann").open(live.id)
    assert (back.name, back.chosen, back.status) == ("Monday's plan", live.chosen, Status.FINISHED)
    assert (back.run.instance, back.run.settings, back.run.history) == (SHOP, live.run.settings, live.run.history)
    assert content(back.run) == content(live.run)
    assert load_run(session.run_file(live.id))[1:] == ("Monday's plan", live.chosen)


def test_the_listing_can_keep_to_one_instance(session):
    kept, other = session.keep(small_run()), ended(session.start(WIDE_SHOP, Settings("random", cycles=1)))
    assert [row.id for row in session.listing()] == [other.id, kept.id]
    assert [row.id for row in session.listing(SHOP)] == [kept.id]


def test_a_run_deleted_while_running_stops_and_stays_deleted(serve, tmp_path):
    session = serve().session("ann")
    live = session.start(SHOP, ENDLESS)
    until(lambda: Store(tmp_path).summaries("ann"))
    session.delete(live.id)
    assert ended(live).status is Status.STOPPED
    assert session.listing() == Store(tmp_path).summaries("ann") == []


def test_a_run_that_the_command_deleted_leaves_the_list(session, tmp_path):
    live = session.keep(small_run())
    Store(tmp_path).delete("ann", live.id)
    assert session.listing() == []


def test_old_runs_leave_memory_and_open_again_from_the_store(session):
    first = ended(session.start(SHOP, Settings("random", cycles=30)))
    run_id, gone = first.id, weakref.ref(first)
    del first
    for seed in range(session_module.RUNS_IN_MEMORY + 1):
        ended(session.start(SHOP, Settings("random", seed=seed, cycles=5)))
    session.look_after()
    gc.collect()
    assert gone() is None
    assert len(session.runs()) == session_module.RUNS_IN_MEMORY
    assert sum(live.has_solver for live in session.runs()) == session_module.IDLE_SOLVERS
    assert content(session.open(run_id).run) == content(small_run())


def test_runs_at_once_are_limited_for_each_browser(serve):
    service = serve(runs_at_once=2)
    ann = service.session("ann")
    stopped = ann.start(SHOP, ENDLESS, 10**6)
    stopped.stop()
    first, second = (ann.start(SHOP, ENDLESS, 10**6) for _ in range(2))
    second.pause()
    for attempt in (lambda: ann.start(SHOP, ENDLESS), stopped.resume, lambda: stopped.more(5)):
        with pytest.raises(InputError, match="2 runs are running or paused"):
            attempt()
    second.resume()
    assert service.session("bob").start(SHOP, ENDLESS).active
    first.stop()
    assert ann.start(SHOP, ENDLESS).active


def test_run_time_is_limited_whether_asked_for_or_reached(serve):
    session = serve(run_seconds=0.05).session("ann")
    for attempt in (session.start, session.submit):
        with pytest.raises(InputError, match=r"may solve for 0\.05 s"):
            attempt(SHOP, Settings("random", seconds=1))
    live = ended(session.start(SHOP, ENDLESS))
    assert (live.status, bool(live.run.front)) == (Status.STOPPED, True)
    assert "limit of 0.05 s" in live.message
    with pytest.raises(InputError, match=r"limit of 0\.05 s"):
        session.submit(SHOP, ENDLESS).result(120)


def test_the_estimate_of_memory_follows_the_q_tables():
    solver = Solver(WIDE_SHOP, Settings("moql", cycles=250))
    before = array_bytes(solver.method)
    solver.finish()
    values = sum(len(state) for aim in (0, 1) for machine in range(5) for state in solver.method.q_table(aim, machine))
    assert array_bytes(solver.method) > 8 * values > 10 * before


@pytest.mark.parametrize("limit, words", [("memory", "may use 4 MB"), ("server_memory", "short of memory")])
def test_growing_q_tables_stop_their_own_run_and_no_other(serve, limit, words):
    service = serve(**{limit: 4 * MEGABYTE})
    ann, modest = service.session("ann"), service.session("bob").start(SHOP, ENDLESS, 10**9)
    greedy = ended(ann.start(WIDE_SHOP, Settings("moql", cycles=10**9)))
    assert (greedy.status, bool(greedy.run.front)) == (Status.STOPPED, True)
    assert words in greedy.message
    until(lambda: ann.memory < MEGABYTE)
    assert modest.active
    with pytest.raises(InputError, match=words):
        ann.submit(WIDE_SHOP, Settings("moql", cycles=10**9)).result(120)


def test_stored_size_is_limited_and_deleting_makes_room(serve, monkeypatch):
    monkeypatch.setattr("moql_core.runs.storage.saver.CHECKPOINT_SECONDS", 0)
    trial = serve().session("trial")
    trial.keep(small_run())
    service = serve(stored=int(2.5 * trial.stored_size()))
    ann, bob = service.session("ann"), service.session("bob")
    first, _, third = (ann.keep(small_run()) for _ in range(3))
    bob.keep(small_run())
    assert "delete some runs" in ann.not_saving
    assert (bob.not_saving, len(ann.listing()), len(service.store.summaries("ann"))) == ("", 3, 2)
    ann.delete(first.id)
    until(lambda: not ann.not_saving)
    assert service.store.summaries("ann")[0].id == third.id


def test_all_browsers_together_have_a_limit_on_stored_size(serve):
    service = serve(server_stored=3_000)
    for owner in "abcdefgh":
        service.session(owner).keep(small_run())
    assert service.session("a").not_saving == ""
    assert "for all browsers are used up" in service.session("h").not_saving


def test_abandoned_runs_stop_after_the_grace_period_and_are_saved(serve, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(session_module, "monotonic", lambda: clock[0])
    service = serve(grace_seconds=60, forget_seconds=600)
    session = service.session("ann")
    session.page_opened()
    session.page_opened()
    live, study = session.start(SHOP, ENDLESS), session.submit(SHOP, ENDLESS)
    until(lambda: live.run.front)

    def wait(seconds):
        clock[0] += seconds
        service.look_after()

    session.page_closed()
    wait(1_000)
    session.page_closed()
    wait(59)
    assert live.active
    wait(2)
    assert "no page of this browser was open for 60 s" in ended(live).message
    assert study.cancelled()
    wait(600)
    again = service.session("ann")
    assert again is not session
    assert (again.open(live.id).status, content(again.open(live.id).run)) == (Status.STOPPED, content(live.run))


def test_closing_the_service_saves_what_was_running(serve):
    service = serve()
    live = service.session("ann").start(SHOP, ENDLESS)
    until(lambda: live.run.front)
    service.close()
    summary, run = service.store.get("ann", live.id)
    assert (summary.status, content(run)) == (Status.STOPPED, content(live.run))


def test_a_study_gives_each_run_as_solve_does_and_reports_a_failure_apart(session, held, monkeypatch):
    monkeypatch.setattr(held, "advance", lambda *_: 1 / 0)
    broken = session.submit(SHOP, Settings("held", cycles=3))
    futures = [session.submit(SHOP, Settings("random", seed=seed, cycles=30)) for seed in range(6)]
    assert [content(future.result(120)) for future in futures] == [content(small_run(seed)) for seed in range(6)]
    assert isinstance(broken.exception(120), ZeroDivisionError)
    assert session.listing() == []


def test_a_study_is_limited_in_size_and_can_be_cancelled_in_mid_run(serve):
    session = serve(study_runs=5).session("ann")
    futures = [session.submit(SHOP, ENDLESS) for _ in range(5)]
    with pytest.raises(InputError, match="may queue 5 study runs"):
        session.submit(SHOP, ENDLESS)
    assert ended(session.start(SHOP, Settings("random", cycles=30))).status is Status.FINISHED
    assert all(future.cancel() for future in futures)
    assert content(session.submit(SHOP, Settings("random", cycles=30)).result(120)) == content(small_run())


def test_the_manual_states_the_limits_as_they_are():
    manual = (Path(__file__).parents[3] / "docs/lecturer/class.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"^\| ([^|]+?) \| ([\d,]+(?: \w+)?) \|", manual, re.MULTILINE))
    assert stated == {
        "Runs at once": str(SHARED.runs_at_once),
        "Run time": f"{SHARED.run_seconds} s",
        "Study runs queued": str(SHARED.study_runs),
        "Memory": size_text(SHARED.memory),
        "Stored size": size_text(SHARED.stored),
        "Saved shops": str(SHARED.shops),
        "Grace period": f"{SHARED.grace_seconds} s",
        "Uploads kept": f"{SHARED.forget_seconds // 60} min",
        "Memory, all browsers": size_text(SHARED.server_memory),
        "Stored size, all browsers": size_text(SHARED.server_stored),
    }
