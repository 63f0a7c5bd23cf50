"""Work that is more than one run, such as the searches behind a promised date, as a task of the pool."""

from __future__ import annotations

import math
from collections.abc import Generator
from concurrent.futures import Future
from time import thread_time
from typing import Generic, TypeVar

from ...methods.catalogue import DEFAULT_METHOD
from ...model.errors import InputError
from ...model.instance import Instance
from .executor import Executor

Result = TypeVar("Result")


class SlicedWork(Generic[Result]):
    """`steps` yields after each short slice. They begin once the default method is compiled for `instance`."""

    exclusive = False

    def __init__(
        self, owner: str, executor: Executor, instance: Instance, steps: Generator[None, None, Result]
    ) -> None:
        self.owner = owner
        self.future: Future[Result] = Future()
        self._executor, self._instance, self._steps = executor, instance, steps
        self._seconds, self._over = 0.0, False
        executor.compiler.request(DEFAULT_METHOD, instance)
        executor.pool.add(self)

    @property
    def is_compiled(self) -> bool:
        return self._executor.compiler.is_ready(DEFAULT_METHOD, self._instance)

    @property
    def due(self) -> float | None:
        if self._over:
            return None
        return 0.0 if self.is_compiled or self.future.cancelled() else math.inf

    def cancel(self) -> None:
        self.future.cancel()
        self._executor.pool.wake()

    def give_way(self) -> None:
        """It has no subprocess."""

    def work(self, workers: int) -> None:
        try:
            if not self.future.cancelled():
                self._advance()
                return
            self._end()
        except StopIteration as end:
            if self._end():
                self.future.set_result(end.value)
        except Exception as error:
            if self._end():
                self.future.set_exception(error)

    def _advance(self) -> None:
        if (limit := self._executor.limits.run_seconds) and self._seconds >= limit:
            raise InputError(f"it reached this server's limit of {limit:g} s of solving for one run")
        began = thread_time()
        next(self._steps)
        self._seconds += thread_time() - began

    def _end(self) -> bool:
        """Whether anybody still waits for the outcome."""
        self._over = True
        self._steps.close()
        return self.future.set_running_or_notify_cancel()
