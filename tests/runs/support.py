"""A small shop, a method that a test can hold in mid-slice, and waiting for another thread."""

import threading
import time
from functools import cache

from moql_core.methods.baselines import RandomChoice
from moql_core.methods.solver import solve
from moql_core.model.plan.run import Settings

from ..support.shops import square_shop

SHOP = square_shop(1, 6, 4)
ENDLESS = Settings("random", cycles=10**12)


def until(condition, patience=120):
    """The patience only ends a test that would hang; it covers compiling on a slow machine."""
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)
    return result


def ended(live):
    until(lambda: not live.active and not live.is_tidying)
    return live


@cache
def small_run(seed=1, cycles=30):
    return solve(SHOP, "random", cycles=cycles, seed=seed)


def content(run):
    """All that seed and cycles must decide."""
    return run.cycles, run.evaluations, [(each.point, each.starts.tolist()) for each in run.front]


class Held(RandomChoice):
    """Each cycle waits for the test's leave, and `inside` tells that one is waiting."""

    name = "held"
    schedules_per_cycle = None
    leave = threading.Semaphore(0)
    inside = threading.Event()

    @classmethod
    def warm_up(cls, toy):
        RandomChoice.warm_up(toy)

    def advance(self, cycles, workers=1):
        self.inside.set()
        assert self.leave.acquire(timeout=120)
        self.inside.clear()
        super().advance(cycles, workers)
