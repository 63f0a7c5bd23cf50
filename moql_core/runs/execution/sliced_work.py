"""All background work but a live run: a study's run, the searches behind a promised date, a policy's training."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from time import thread_time
from typing import Generic, TypeVar

from ...methods.catalogue import METHODS
from ...methods.solver import Solver
from ...model.errors import InputError
from ...model.shop.instance import Instance
from .executor import Executor
from .memory import array_bytes

Result = TypeVar("Result")

log = logging.getLogger(__name__)


class OutOfTime(InputError):
    """The work has had the seconds that the server allows."""


class SlicedWork(Generic[Result]):
    """A generator as a task of the pool, on one core. Its future stays pending to the end, so that it can be cancelled.

    `steps` yields after each short slice. If it yields a solver, the work has that one's clock, memory and subprocess.
    It begins once each of the `methods` is compiled for its shop and, if it `is_timed`, nothing else is compiling:
    that slows the whole server, and would cheat the work of its seconds.
    """

    def __init__(
        self,
        owner: str,
        executor: Executor,
        steps: Generator[Solver | None, None, Result],
        methods: Sequence[tuple[str, Instance]],
        is_timed: bool = False,
    ) -> None:
        self.owner, self.memory, self.is_over = owner, 0, False
        self.refusal = ""
        """Set it to make the work fail at its next slice."""
        self.future: Future[Result] = Future()
        self._executor, self._steps, self._methods, self._is_timed = executor, steps, methods, is_timed
        self._solver: Solver | None = None
        self._seconds = 0.0

    def start(self, on_end: Callable[[], None] = lambda: None) -> None:
        """A worker calls `on_end` once it has let go of the steps."""
        self._on_end, pool = on_end, self._executor.pool
        self.future.add_done_callback(lambda _: pool.wake())
        for method, shop in self._methods:
            self._executor.compiler.request(method, shop)
        pool.add(self)

    def cancel(self) -> None:
        self.future.cancel()

    @property
    def is_compiled(self) -> bool:
        return all(self._executor.compiler.is_ready(method, shop) for method, shop in self._methods)

    # The rest is the pool's Task.

    @property
    def due(self) -> float | None:
        if self.is_over:
            return None
        waits = not self.is_compiled or (self._is_timed and self._executor.compiler.pending)
        return math.inf if waits and not self.future.cancelled() else 0.0

    @property
    def exclusive(self) -> bool:
        return not self.is_over and any(METHODS[method].has_own_process for method, _ in self._methods)

    def give_way(self) -> None:
        if self._solver:
            self._solver.close()

    def work(self, workers: int) -> None:
        try:
            if self.future.cancelled():
                self._end()
            else:
                self._advance()
        except StopIteration as end:
            if self._end():
                self.future.set_result(end.value)
        except Exception as error:
            if not isinstance(error, InputError):
                log.exception("Background work failed")
            if self._end():
                self.future.set_exception(error)

    def _advance(self) -> None:
        if self.refusal:
            raise InputError(self.refusal)
        if (limit := self._executor.limits.run_seconds) and self._seconds >= limit:
            raise OutOfTime(f"it reached this server's limit of {limit:g} s of solving for one run")
        began = thread_time()
        if solver := next(self._steps):
            self._solver, self._seconds, self.memory = solver, solver.run.seconds, array_bytes(solver.method)
        else:
            self._seconds += thread_time() - began

    def _end(self) -> bool:
        """Whether anybody still waits for the outcome."""
        self.is_over, self.memory, self._solver = True, 0, None
        self._steps.close()
        self._on_end()
        return self.future.set_running_or_notify_cancel()
