"""An owner's queues of study runs, and of runs at low priority.

Only a few have a solver at a time; the rest cost next to nothing.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future
from contextlib import closing

from ...methods.solver import Solver
from ...model.plan.run import Run, Settings
from ...model.shop.instance import Instance
from .executor import Executor
from .pool import LOW_PRIORITY
from .sliced_work import SlicedWork

MAX_AT_LOW_PRIORITY = 40
"""Beyond that the oldest are cancelled: the pages that wanted them may be gone."""


class Batch:
    def __init__(self, owner: str, executor: Executor) -> None:
        self._owner, self._executor = owner, executor
        self._queued: deque[SlicedWork[Run]] = deque()
        self._at_low_priority: deque[SlicedWork[Run]] = deque()
        self._begun: list[SlicedWork[Run]] = []
        self._lock = threading.Lock()

    def __len__(self) -> int:
        """The study runs that are not done."""
        with self._lock:
            return sum(task.owner == self._owner and not task.future.done() for task in (*self._queued, *self._begun))

    @property
    def memory(self) -> int:
        return sum(task.memory for task in self._begun)

    def submit(self, instance: Instance, settings: Settings, low_priority: bool = False) -> Future[Run]:
        """Runs at low priority do not wait behind a study, but work one at a time, and give way to all others."""
        owner, steps = LOW_PRIORITY if low_priority else self._owner, _solving(instance, settings)
        task = SlicedWork(owner, self._executor, steps, [(settings.method, instance)], bool(settings.seconds))
        with self._lock:
            (self._at_low_priority if low_priority else self._queued).append(task)
            if len(self._at_low_priority) > MAX_AT_LOW_PRIORITY:
                self._at_low_priority.popleft().cancel()
        self.top_up()
        return task.future

    def top_up(self) -> None:
        with self._lock:
            self._begun = [task for task in self._begun if not task.is_over]
            for queue, at_once in ((self._queued, self._executor.pool.size), (self._at_low_priority, 1)):
                while queue and sum(task.owner == queue[0].owner for task in self._begun) < at_once:
                    task = queue.popleft()
                    self._begun = [*self._begun, task]
                    task.start(on_end=self.top_up)

    def cancel(self) -> None:
        with self._lock:
            tasks = [*self._queued, *self._at_low_priority, *self._begun]
        for task in tasks:
            task.cancel()

    def refuse_largest(self, reason: str) -> None:
        if begun := self._begun:
            max(begun, key=lambda task: task.memory).refusal = reason


def _solving(instance: Instance, settings: Settings) -> Generator[Solver, None, Run]:
    with closing(Solver(instance, settings)) as solver:
        while True:
            # One core each, however idle the pool: equal seconds must mean equal work for every method.
            solver.step(workers=1)
            if solver.done:
                return solver.finish()
            yield solver
