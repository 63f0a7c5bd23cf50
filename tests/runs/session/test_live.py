"""However a run is paced, paused, stopped or reopened, it must end where a plain `solve` does."""

import math
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from moql_core.formats.benchmark import bundled
from moql_core.methods import catalogue
from moql_core.methods.plus.method import MoqlPlus
from moql_core.methods.solver import solve
from moql_core.model.errors import InputError
from moql_core.model.plan.objectives import MAKESPAN
from moql_core.model.plan.run import Settings
from moql_core.runs.execution import compiler, pace
from moql_core.runs.execution.pace import Pace
from moql_core.runs.session import live as live_module
from moql_core.runs.status import Status

from ...support.shops import brute_force, square_shop
from ...support.welding import RUN, WELDING
from ..support import ENDLESS, SHOP, content, ended, small_run, until


@pytest.mark.parametrize("method, cycles", [("moql", 400), ("pasa", 20), ("moql-plus", 4)])
def test_pace_and_company_do_not_change_the_result(serve, method, cycles):
    service = serve()
    settings = Settings(method, seed=3, cycles=cycles)
    runs = [service.session(str(seconds)).start(SHOP, settings, seconds) for seconds in (None, 0.15, 0.3)]
    alone = content(solve(SHOP, method, cycles=cycles, seed=3))
    assert [content(ended(live).run) for live in runs] == [alone] * 3
    assert {(live.status, live.progress) for live in runs} == {(Status.FINISHED, 1.0)}


def test_a_slow_pace_holds_a_run_back_until_it_is_lifted(session):
    live = session.start(SHOP, Settings("random", cycles=30), pace_seconds=10**6)
    until(lambda: live.run.front)
    ended(session.start(SHOP, Settings("random", cycles=3_000)))
    assert (live.status, live.run.cycles) == (Status.RUNNING, 1)
    live.set_pace(None)
    assert content(ended(live).run) == content(small_run())


def test_pace_allows_a_quarter_of_the_cycles_at_half_time_and_joins_where_the_run_is(monkeypatch):
    monkeypatch.setattr(pace, "monotonic", lambda: 102.0)
    assert Pace(4, first=1_000, last=1_400, began=100).allowed() == 1_100
    assert Pace(4, first=1_000, last=1_400, began=100).due(1_225) == pytest.approx(103)
    assert Pace.joining(8, 0, 400, cycle=100).began == 98


def test_stop_answers_in_mid_slice_and_the_front_then_stands_still(session, held):
    live = session.start(SHOP, Settings("held", cycles=30))
    held.leave.release(5)
    until(lambda: live.run.cycles == 5 and held.inside.is_set())
    live.stop()
    assert live.status is Status.STOPPED
    held.leave.release()
    assert content(ended(live).run) == content(small_run(cycles=5))
    live.more(7)
    held.leave.release(100)
    assert content(ended(live).run) == content(small_run(cycles=12))


def test_a_paused_run_takes_no_worker_and_resumes_to_the_same_front(serve, held):
    session = serve(workers=1).session("ann")
    live = session.start(SHOP, Settings("held", cycles=30))
    until(held.inside.is_set)
    live.pause()
    held.leave.release()
    ended(session.start(SHOP, Settings("random", cycles=100)))
    assert live.status is Status.PAUSED
    live.resume()
    held.leave.release(100)
    assert content(ended(live).run) == content(small_run())


def test_more_while_running_adds_to_the_budget(session, held):
    live = session.start(SHOP, Settings("held", cycles=20))
    until(held.inside.is_set)
    live.more(10)
    held.leave.release(100)
    assert content(ended(live).run) == content(small_run(cycles=30))


@pytest.mark.parametrize("how", ["kept", "released", "reopened"])
def test_more_cycles_equal_one_longer_run(serve, how):
    live = ended(serve().session("ann").start(SHOP, Settings("moql", cycles=300)))
    if how == "released":
        live.release()
    elif how == "reopened":
        live = serve().session("ann").open(live.id)
    assert live.has_solver == (how == "kept")
    live.more(200)
    assert content(ended(live).run) == content(solve(SHOP, "moql", cycles=500))
    assert live.run.settings.cycles == 500


def test_a_run_that_catches_up_keeps_showing_its_saved_front(session, held):
    live = session.start(SHOP, Settings("held", cycles=30))
    held.leave.release(30)
    ended(live).release()
    live.more(1)
    held.leave.release(3)
    until(lambda: "Repeating" in live.waiting_for)
    assert content(live.run) == content(small_run())


def test_moql_plus_goes_on_from_a_saved_front(serve):
    shop = square_shop(2, 12, 8)
    first = ended(serve().session("ann").start(shop, Settings("moql-plus", cycles=3)))
    live = serve().session("ann").open(first.id)
    live.more(2)
    run = ended(live).run
    assert (run.cycles, run.settings.cycles, live.status) == (5, 5, Status.FINISHED)
    assert run.front.points == solve(shop, "moql-plus", cycles=2, start=first.run.front).front.points
    assert run.history[: len(first.run.history)] == first.run.history
    assert run.evaluations > first.run.evaluations
    assert "do not reproduce" in run.notices[0]


def test_every_point_that_was_shown_still_has_its_schedule(session):
    live = ended(session.start(SHOP, Settings("random", cycles=500)))
    shown = {point for moment in live.run.history for point in moment.points}
    assert shown > set(live.run.front.points)
    assert all(live.schedule_at(point).point == point for point in shown)
    assert live.schedule_at((1, 1)) is None


def test_displaced_schedules_are_bounded_but_the_chosen_one_stays(session, held, monkeypatch):
    monkeypatch.setattr(live_module, "DISPLACED_BYTES", 2_000)
    live = session.start(SHOP, Settings("held", cycles=500))
    held.leave.release()
    live.choose(until(lambda: live.run.front.points)[0])
    held.leave.release(499)
    gone = {point for moment in ended(live).run.history for point in moment.points} - set(live.run.front.points)
    kept = {point for point in gone if live.schedule_at(point)}
    assert live.chosen in kept
    assert len(kept) == 2 < len(gone)


def test_a_failure_is_told_and_keeps_the_front(session, held, monkeypatch):
    live = session.start(SHOP, Settings("held", cycles=30))
    held.leave.release(5)
    until(lambda: live.run.cycles == 5 and held.inside.is_set())
    monkeypatch.setattr(held, "tried", lambda self: 1 / 0)
    held.leave.release()
    assert (ended(live).status, live.error) == (Status.FAILED, "division by zero")
    assert content(live.run) == content(small_run(cycles=5))
    assert [row.status for row in session.listing()] == [Status.FAILED]


def test_bad_settings_are_refused_before_anything_starts(session):
    with pytest.raises(InputError, match="alpha"):
        session.start(SHOP, Settings("moql", {"alpha": 7}))
    assert session.listing() == []
    live = session.start(SHOP, ENDLESS)
    with pytest.raises(InputError, match="cycles"):
        live.more(0)
    assert live.run.settings.cycles == ENDLESS.cycles


def test_a_compiled_method_runs_while_another_compiles(serve, held, monkeypatch):
    small_run()
    compiled = threading.Event()
    monkeypatch.setattr(catalogue, "_compiled", catalogue._compiled - {("held", False)})
    monkeypatch.setattr(held, "warm_up", lambda _: compiled.wait(120))
    session = serve(workers=1).session("ann")
    waiting = session.start(SHOP, Settings("held", cycles=1))
    assert ended(session.start(SHOP, Settings("random", cycles=30))).status is Status.FINISHED
    assert "Preparing" in waiting.waiting_for
    compiled.set()
    held.leave.release()
    assert ended(waiting).status is Status.FINISHED


def test_moql_plus_shows_its_first_cycle_while_its_search_compiles_and_ends_as_ever(serve, monkeypatch):
    whole = solve(SHOP, cycles=5).front.points
    compiled = threading.Event()
    monkeypatch.setattr(catalogue, "_compiled", catalogue._compiled - {("moql-plus", False)})
    monkeypatch.setattr(MoqlPlus, "warm_up", lambda _: compiled.wait(120))
    session = serve(workers=1).session("ann")
    live, agents_alone = (session.start(SHOP, Settings("moql-plus", {"search": on}, cycles=5)) for on in (True, False))
    until(lambda: live.run.front)
    assert (live.run.cycles, agents_alone.run.cycles, live.due) == (1, 0, math.inf)
    assert live.waiting_for == "Preparing this method. The run goes on by itself."
    compiled.set()
    assert ended(live).run.front.points == whole


def test_the_first_cycle_of_moql_plus_needs_no_kernel_that_compiles_later():
    code = """
from numba.core import dispatcher
from moql_core import read
from moql_core.methods.catalogue import FIRST_CYCLE, compile_kernels
from moql_core.methods.solver import Solver
from moql_core.model.plan.run import Settings

shops = [read(name) for name in ("la01", "example-shop", "fabrication-shop")]
for shop in shops:
    compile_kernels(FIRST_CYCLE, shop)
dispatcher.Dispatcher.compile = None
for shop in shops:
    for learning in (True, False):
        solver = Solver(shop, Settings("moql-plus", {"learning": learning}), compiles=False)
        solver.step()
        assert solver.run.front
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_kernels_for_special_rules_compile_apart_from_the_workers_and_hold_back_timed_study_runs(
    serve, held, monkeypatch
):
    small_run()
    compiled, threads = threading.Event(), []
    monkeypatch.setattr(catalogue, "_compiled", {("random", False), ("held", False)})
    monkeypatch.setattr(
        held, "warm_up", lambda _: (threads.append(threading.current_thread().name), compiled.wait(120))
    )
    held.leave.release(10)
    session = serve(workers=1).session("ann")
    waiting = session.start(WELDING, Settings("held", cycles=1))
    timed = session.submit(SHOP, Settings("random", cycles=1, seconds=100))
    assert ended(session.start(SHOP, Settings("held", cycles=1))).status is Status.FINISHED
    assert (session.compiler.pending, timed.done()) == (["held"], False)
    assert "for this shop's rules" in waiting.waiting_for
    compiled.set()
    assert (ended(waiting).status, timed.result(120).cycles) == (Status.FINISHED, 1)
    assert threads == ["moql-compiler"]


@pytest.mark.parametrize("method", ["random", "moql-plus"])
def test_a_reopened_run_goes_on_with_its_objectives_and_limits(serve, method):
    settings = replace(RUN.settings, method=method, limits={MAKESPAN: 7})
    first = ended(serve().session("ann").start(WELDING, settings))
    live = serve().session("ann").open(first.id)
    live.more(cycles=2)
    run = ended(live).run
    assert (live.status, run.cycles) == (Status.FINISHED, 3)
    assert (run.front.objectives, run.settings.limits, run.keeps_limits) == (settings.objectives, {MAKESPAN: 7}, True)


def test_the_method_of_the_first_screen_compiles_first_and_one_that_is_asked_for_next(monkeypatch):
    order, go = [], threading.Event()
    monkeypatch.setattr(compiler, "is_compiled", lambda method, _: go.is_set() and method in order)
    monkeypatch.setattr(compiler, "compile_kernels", lambda method, _: (order.append(method), go.wait(120)))
    queue = compiler.Compiler(on_ready=lambda: None)
    queue.compile_all()
    until(lambda: order)
    queue.request("random", SHOP)
    go.set()
    until(lambda: not queue.pending)
    assert order[:4] == ["moql", "random", catalogue.FIRST_CYCLE, catalogue.DEFAULT_METHOD]
    available = [name for name, kind in catalogue.METHODS.items() if not kind.unavailable()]
    assert sorted(order) == sorted([catalogue.FIRST_CYCLE, *available])


@pytest.mark.parametrize("cycles", [20, 300])
def test_the_papers_method_shows_a_benchmarks_first_cycles_while_it_compiles(session, monkeypatch, cycles):
    shop, compiled = bundled.load("la03"), threading.Event()
    first, whole = (solve(shop, "moql", cycles=each, seed=5, alpha=0.3) for each in (min(50, cycles), cycles))
    monkeypatch.setattr(compiler, "is_compiled", lambda *_: compiled.is_set())
    monkeypatch.setattr(compiler, "compile_kernels", lambda *_: compiled.wait(120))
    live = session.start(shop, whole.settings)
    until(lambda: live.run.front)
    assert content(live.run) == content(first)
    assert "goes on by itself" in live.waiting_for
    compiled.set()
    assert content(ended(live).run) == content(whole)


def test_one_exact_run_works_at_a_time(serve, held, monkeypatch):
    monkeypatch.setattr(held, "has_own_process", True)
    service = serve()
    first = service.session("ann").start(SHOP, Settings("held", cycles=30))
    until(held.inside.is_set)
    second = service.session("bob").start(SHOP, Settings("held", cycles=2))
    held.leave.release(10)
    until(lambda: first.run.cycles == 10 and held.inside.is_set())
    assert (second.run.cycles, second.has_solver) == (0, False)
    assert "turn" in second.waiting_for
    first.stop()
    held.leave.release(10)
    assert ended(second).status is Status.FINISHED


def test_exact_runs_hand_the_subprocess_on_and_each_proves_its_front(serve):
    pytest.importorskip("ortools")
    service, shop = serve(), square_shop(3, 3, 3)
    runs = [service.session(owner).start(shop, Settings("exact")) for owner in ("ann", "bob")]
    for live in map(ended, runs):
        assert (live.run.front.points, live.run.proof.complete) == (brute_force(shop), True)
    assert service.store.get("bob", runs[1].id)[1].proof.complete
