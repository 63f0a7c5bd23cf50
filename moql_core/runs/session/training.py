"""A policy's training in the dashboard."""

from __future__ import annotations

from collections.abc import Callable, Generator
from concurrent.futures import Future

from ...methods.base import TOYS, kind_of
from ...methods.baselines import Rules
from ...methods.policy.method import TrainedPolicy
from ...methods.policy.training import Trainer
from ...methods.policy.weights import Policy
from ..execution.executor import Executor
from ..execution.sliced_work import OutOfTime, SlicedWork


class Training:
    """When its work ends, for whatever reason, `keep` gets the policy of its last whole step."""

    def __init__(self, owner: str, executor: Executor, trainer: Trainer, keep: Callable[[Policy], None]) -> None:
        self.like, self.message = trainer.like, ""
        """`message` is why the server, and not the owner, stopped it."""
        self._trainer, self._keep, self._seconds_allowed = trainer, keep, executor.limits.run_seconds
        self._last_policy: Policy | None = None
        # A variation of a shop with special rules may have none.
        toys = [toy for kind, toy in TOYS.items() if self.like is None or kind <= kind_of(self.like)]
        methods = [(kind.name, toy) for kind in (TrainedPolicy, Rules) for toy in toys]
        self.work = SlicedWork(owner, executor, _steps(trainer), methods)
        self.work.future.add_done_callback(self._end)
        self.work.start()

    @property
    def active(self) -> bool:
        return self._last_policy is None

    @property
    def policy(self) -> Policy:
        return self._last_policy or self._trainer.policy

    @property
    def progress(self) -> float:
        return self.policy.steps_done / self.policy.course.steps

    def stop(self, message: str = "") -> None:
        if self.active:
            self.message = message
            self.work.cancel()

    def _end(self, future: Future[None]) -> None:
        error, policy = None if future.cancelled() else future.exception(), self._trainer.policy
        if isinstance(error, OutOfTime):
            self.message = f"Stopped at this server's limit of {self._seconds_allowed:g} s of training at a time."
        elif error:
            self.message = f"The training failed: {str(error) or type(error).__name__}"
        if policy.steps_done:
            self._keep(policy)
        self._last_policy = policy


def _steps(trainer: Trainer) -> Generator[None, None, None]:
    while not trainer.policy.is_finished:
        yield from trainer.step_in_slices()
