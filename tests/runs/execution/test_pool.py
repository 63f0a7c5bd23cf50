"""The pool's order of service, on a clock that only the tasks move."""

import math
import threading
from collections import Counter

import pytest

from moql_core.runs.execution import pool as pool_module
from moql_core.runs.execution.pool import Pool

from ..support import until


class Bench:
    def __init__(self, monkeypatch, size=1):
        self.now, self.log, self.open = 0.0, [], False
        self.stalled = 0.0
        monkeypatch.setattr(pool_module, "monotonic", lambda: self.now + self.stalled)
        monkeypatch.setattr(pool_module, "thread_time", lambda: self.now)
        self.pool = Pool(size)

    def run(self, *tasks):
        for task in tasks:
            self.pool.add(task)
        self.open = True
        self.pool.wake()
        until(lambda: not any(task.left for task in tasks))
        self.pool.close()
        return self.log


class Chore:
    def __init__(self, bench, owner, slices, seconds=1.0, name="", exclusive=False, after=0):
        self.bench, self.owner, self.left, self.seconds = bench, owner, slices, seconds
        self.name, self.wants_process, self.after = name or owner, exclusive, after
        self.granted = []

    @property
    def due(self):
        if not self.left:
            return None
        return 0.0 if self.bench.open and len(self.bench.log) >= self.after else math.inf

    @property
    def exclusive(self):
        return self.wants_process and self.left > 0

    def work(self, workers):
        self.granted.append(workers)
        self.bench.now += self.seconds
        self.bench.log.append(self.name)
        self.left -= 1

    def give_way(self):
        self.bench.log.append("|")


@pytest.fixture
def bench(monkeypatch):
    return Bench(monkeypatch)


def test_an_owner_with_many_runs_gets_no_more_than_an_owner_with_one(bench):
    study = [Chore(bench, "ann", 10, name=f"ann{k}") for k in range(5)]
    log = bench.run(*study, Chore(bench, "bob", 20))
    assert Counter(log[:40]) == {"bob": 20, **{f"ann{k}": 4 for k in range(5)}}


def test_shares_are_of_time_and_not_of_slices(bench):
    log = bench.run(Chore(bench, "a", 5, seconds=4.0), Chore(bench, "b", 20, seconds=1.0))
    assert Counter(log[2:17]) == {"a": 3, "b": 12}


def test_one_freak_slice_costs_two_usual_ones_at_most(bench):
    class Freak(Chore):
        def work(self, workers):
            self.seconds = 100.0 if self.left == 3 else 1.0
            super().work(workers)

    log = "".join(bench.run(Freak(bench, "a", 5), Chore(bench, "b", 20)))
    assert "bbb" not in log[: log.rindex("a")]


def test_a_slice_that_waited_for_a_core_costs_its_owner_no_turn(bench):
    class Unlucky(Chore):
        def work(self, workers):
            bench.stalled += 50
            super().work(workers)

    assert "".join(bench.run(Unlucky(bench, "a", 3), Chore(bench, "b", 3))) == "ababab"


def test_a_latecomer_is_served_at_once_but_has_no_credit_for_its_absence(bench):
    log = "".join(bench.run(Chore(bench, "a", 30), Chore(bench, "b", 6, after=20)))
    assert log[20] == "b"
    assert "bbb" not in log


def test_exclusive_tasks_take_turns_and_hold_up_no_other(bench, monkeypatch):
    monkeypatch.setattr(pool_module, "TURN_SECONDS", 3)
    first, second = (Chore(bench, name, 5, exclusive=True) for name in "xy")
    log = "".join(bench.run(first, second, Chore(bench, "o", 4, seconds=0.0)))
    assert log.replace("o", "") == "xxx|yyy|xxyy"
    assert log.rindex("o") < log.index("|")


def test_an_exclusive_task_alone_never_gives_way(bench, monkeypatch):
    monkeypatch.setattr(pool_module, "TURN_SECONDS", 2)
    assert "".join(bench.run(Chore(bench, "x", 6, exclusive=True))) == "xxxxxx"


def test_a_run_alone_gets_every_core(monkeypatch):
    bench = Bench(monkeypatch, size=4)
    bench.run(alone := Chore(bench, "a", 3))
    assert alone.granted == [4, 4, 4]


def test_two_runs_work_at_the_same_time_on_half_the_cores_each(monkeypatch):
    bench, meeting = Bench(monkeypatch, size=4), threading.Barrier(2, timeout=60)

    class Meeting(Chore):
        def work(self, workers):
            meeting.wait()
            super().work(workers)

    bench.run(*(pair := [Meeting(bench, "a", 1), Meeting(bench, "b", 1)]))
    assert [task.granted for task in pair] == [[2], [2]]


def test_a_task_that_raises_does_not_cost_the_pool_its_worker(bench):
    class Broken(Chore):
        def work(self, workers):
            self.left = 0
            raise RuntimeError

    assert bench.run(Broken(bench, "a", 1), Chore(bench, "b", 2)) == ["b", "b"]


def test_tasks_at_low_priority_get_one_slice_in_nine_of_a_busy_pool(monkeypatch):
    bench = Bench(monkeypatch)
    log = bench.run(Chore(bench, "ann", 100), *(Chore(bench, pool_module.LOW_PRIORITY, 20, name="low") for _ in "ab"))
    assert Counter(log[:90]) == {"ann": 80, "low": 10}
