"""An owner's queues of study runs, and of runs at low priority.

Only a few have a solver at a time; the rest cost next to nothing.
"""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from ...methods.catalogue import METHODS
from ...methods.solver import Solver
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.run import Run, Settings
from .executor import Executor
from .memory import array_bytes
from .pool import LOW_PRIORITY

MAX_AT_LOW_PRIORITY = 40
"""Beyond that the oldest are cancelled: the pages that wanted them may be gone."""


class Batch:
    def __init__(self, owner: str, executor: Executor) -> None:
        self._owner, self._executor = owner, executor
        self._queued: deque[BatchRun] = deque()
        self._at_low_priority: deque[BatchRun] = deque()
        self._begun: list[BatchRun] = []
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
        task = BatchRun(LOW_PRIORITY if low_priority else self._owner, self._executor, instance, settings, self.top_up)
        with self._lock:
            (self._at_low_priority if low_priority else self._queued).append(task)
            if len(self._at_low_priority) > MAX_AT_LOW_PRIORITY:
                self._at_low_priority.popleft().future.cancel()
        self.top_up()
        return task.future

    def top_up(self) -> None:
        with self._lock:
            self._begun = [task for task in self._begun if not task.over]
            for queue, at_once in ((self._queued, self._executor.pool.size), (self._at_low_priority, 1)):
                while queue and sum(task.owner == queue[0].owner for task in self._begun) < at_once:
                    task = queue.popleft()
                    self._begun = [*self._begun, task]
                    self._executor.compiler.request(task.settings.method, task.instance)
                    self._executor.pool.add(task)

    def cancel(self) -> None:
        with self._lock:
            tasks = [*self._queued, *self._at_low_priority, *self._begun]
        for task in tasks:
            task.future.cancel()
        self._executor.pool.wake()

    def refuse_largest(self, reason: str) -> None:
        if begun := self._begun:
            max(begun, key=lambda task: task.memory).refusal = reason


class BatchRun:
    """The pool's Task for one run of a study. Its future stays pending to the end, so that it can be cancelled."""

    def __init__(
        self, owner: str, executor: Executor, instance: Instance, settings: Settings, on_end: Callable[[], None]
    ) -> None:
        self.owner, self.settings = owner, settings
        self.future: Future[Run] = Future()
        self.memory = 0
        self.refusal = ""
        self.over = False
        self._executor, self.instance, self._on_end = executor, instance, on_end
        self._solver: Solver | None = None

    @property
    def due(self) -> float | None:
        if self.over:
            return None
        compiler = self._executor.compiler
        # Any compiling slows the whole server, which would cheat a timed run of its seconds.
        waits = not compiler.is_ready(self.settings.method, self.instance) or (
            self.settings.seconds and compiler.pending
        )
        return math.inf if waits and not self.future.cancelled() else 0.0

    @property
    def exclusive(self) -> bool:
        return METHODS[self.settings.method].has_own_process and not self.over

    def give_way(self) -> None:
        if self._solver:
            self._solver.close()

    def work(self, workers: int) -> None:
        try:
            outcome: Run | Exception | None = None if self.future.cancelled() else self._advance()
        except Exception as error:
            outcome = error
        if outcome is None and not self.future.cancelled():
            return
        self.over, self.memory = True, 0
        self._on_end()
        if self.future.set_running_or_notify_cancel():
            if isinstance(outcome, Run):
                self.future.set_result(outcome)
            else:
                self.future.set_exception(outcome)
        self.give_way()
        self._solver = None

    def _advance(self) -> Run | None:
        if self.refusal:
            raise InputError(self.refusal)
        solver = self._solver = self._solver or Solver(self.instance, self.settings)
        # One core each, however idle the pool: equal seconds must mean equal work for every method.
        solver.step(workers=1)
        self.memory = array_bytes(solver.method)
        if solver.done:
            return solver.finish()
        if (limit := self._executor.limits.run_seconds) and solver.run.seconds >= limit:
            raise InputError(f"it reached this server's limit of {limit:g} s of solving for one run")
        return None
