"""A policy's training in the dashboard, as a task of the pool."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable
from time import thread_time

from ...methods.base import TOY, TOY_WITH_RULES
from ...methods.baselines import Rules
from ...methods.policy.method import TrainedPolicy
from ...methods.policy.training import Trainer
from ...methods.policy.weights import Policy
from ...methods.solver import SLICE_SECONDS
from ...model.errors import InputError
from ..execution.executor import Executor

log = logging.getLogger(__name__)


class LiveTraining:
    """It takes one core at most. When it ends, for whatever reason, `keep` gets the policy of its last whole step."""

    exclusive = False

    def __init__(self, owner: str, executor: Executor, trainer: Trainer, keep: Callable[[Policy], None]) -> None:
        self.owner, self.policy, self.like = owner, trainer.policy, trainer.like
        self.active = True
        self.message = ""
        """Why the server, and not the owner, stopped it."""
        self._executor, self._trainer, self._keep = executor, trainer, keep
        self._slices, self._seconds = trainer.step_in_slices(), 0.0
        self._lock = threading.Lock()
        # A variation of a shop with special rules may have none.
        toys = [TOY, TOY_WITH_RULES] if self.like is None or self.like.has_special_rules else [TOY]
        self._kernels = [(kind.name, toy) for kind in (TrainedPolicy, Rules) for toy in toys]
        for kernels in self._kernels:
            executor.compiler.request(*kernels)
        executor.pool.add(self)

    @property
    def is_compiled(self) -> bool:
        return all(self._executor.compiler.is_ready(*kernels) for kernels in self._kernels)

    @property
    def progress(self) -> float:
        return self.policy.steps_done / self.policy.course.steps

    def stop(self, message: str = "") -> None:
        with self._lock:
            if self.active and self.policy.steps_done:
                self._keep(self.policy)
            if self.active:
                self.message, self.active = message, False
        self._executor.pool.wake()

    # The rest is the pool's Task.

    @property
    def due(self) -> float | None:
        return None if not self.active else 0.0 if self.is_compiled else math.inf

    def give_way(self) -> None:
        """It has no subprocess."""

    def work(self, workers: int) -> None:
        began, limit = thread_time(), self._executor.limits.run_seconds
        try:
            while self.active and thread_time() - began < SLICE_SECONDS:
                self._advance()
        except Exception as error:
            if not isinstance(error, InputError):
                log.exception("A training failed")
            self.stop(f"The training failed: {str(error) or type(error).__name__}")
        self._seconds += thread_time() - began
        if limit and self._seconds >= limit:
            self.stop(f"Stopped at this server's limit of {limit:g} s of training at a time.")

    def _advance(self) -> None:
        try:
            next(self._slices)
        except StopIteration:
            with self._lock:
                if self.active:
                    self.policy = self._trainer.policy
            self._slices = self._trainer.step_in_slices()
            if self.policy.is_finished:
                self.stop()
