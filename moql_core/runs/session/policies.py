"""The policies that one owner has trained or uploaded. The store keeps each as a policy file."""

from __future__ import annotations

import threading
from contextlib import suppress
from dataclasses import replace

from ...methods.policy.training import Trainer
from ...methods.policy.weights import (
    ChosenPolicy,
    Policy,
    chosen_policy,
    dump_policy,
    fingerprint_in,
    load_policy,
    shipped_policy,
)
from ...model.errors import InputError
from ...model.plan.run import Settings
from ...model.shop.instance import Instance
from ..execution.executor import Executor
from ..storage.kept_files import KeptFile, KeptFiles
from .held import Held
from .training import Training

MAX_POLICIES = 20
KIND = "policy"


class Policies:
    """An owner has one training at a time."""

    def __init__(self, owner: str, executor: Executor, files: KeptFiles) -> None:
        self.training: Training | None = None
        self._owner, self._executor, self._files = owner, executor, files
        self._kept = Held(_stored(files))
        self._lock = threading.RLock()

    @property
    def kept(self) -> tuple[Policy, ...]:
        """Newest first."""
        return self._kept.value

    @property
    def under_way(self) -> Training | None:
        training = self.training
        return training if training and training.active else None

    @property
    def latest(self) -> Policy | None:
        training = self.under_way
        return training.policy if training else next(iter(self.kept), None)

    def keep(self, policy: Policy) -> None:
        def put_first(kept: tuple[Policy, ...]) -> tuple[Policy, ...]:
            staying = [other for other in kept if other.fingerprint != policy.fingerprint][: MAX_POLICIES - 1]
            self._files.change([_file(policy)], [_file(other) for other in kept if other not in staying])
            return policy, *staying

        self._kept.change(put_first)

    def find(self, label: str) -> Policy | None:
        """By its label or its fingerprint. An empty one stands for the shipped policy."""
        wanted = fingerprint_in(label) or shipped_policy().fingerprint
        return next((each for each in (shipped_policy(), *self.kept) if each.fingerprint == wanted), None)

    def with_weights(self, settings: Settings) -> Settings:
        """Settings from the controls, a link or a saved run only name their policy."""
        if not settings.policy or isinstance(settings.policy, ChosenPolicy):
            return settings
        return replace(settings, policy=chosen_policy(self.find(settings.policy) or settings.policy))

    def train(self, trainer: Trainer) -> Training:
        with self._lock:
            self.stop()
            self.training = Training(self._owner, self._executor, trainer, self.keep)
            return self.training

    def go_on(self, shop: Instance) -> Training:
        """With the latest policy, which may come from a file. `shop` may be the one that it practised on."""
        with self._lock:
            if training := self.under_way:
                return training
            if (policy := self.latest) is None or policy.is_finished:
                raise InputError("there is no unfinished training to go on with")
            earlier = self.training.like if self.training else None
            return self.train(Trainer.resuming(policy, filter(None, (earlier, shop))))

    def stop(self, message: str = "") -> None:
        if training := self.training:
            training.stop(message)


def _file(policy: Policy) -> KeptFile:
    """Under its label, since two policies may have one name."""
    return KeptFile(KIND, "", policy.label, dump_policy(policy))


def _stored(files: KeptFiles) -> tuple[Policy, ...]:
    """One that cannot be read is left in the store."""
    policies = []
    for file in reversed(files.stored(KIND)):
        with suppress(InputError):
            policies.append(load_policy(file.data, file.name.rpartition(" (")[0]))
    return tuple(policies)
