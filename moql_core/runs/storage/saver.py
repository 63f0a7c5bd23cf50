"""Keeps one run saved: checkpoints while it runs, and new attempts for as long as the store fails."""

from __future__ import annotations

import threading
from collections.abc import Callable
from time import monotonic

from ...model.errors import InputError
from ...model.plan.run import Run
from ..status import Summary
from .store import Store

CHECKPOINT_SECONDS = 3.0
# A very large run is checkpointed less often, so that saving takes a tenth of the time at most.
REST_PER_SECOND_SAVING = 9


class Saver:
    def __init__(self, store: Store, owner: str) -> None:
        self.lock = threading.RLock()
        """Held while the run is written, so that an older state never lands on a newer one."""
        self.deleted = False
        self.failure = ""
        """Why the last save failed; empty if it did not."""
        self._store, self.owner = store, owner
        self._changed = False
        self._next_time = 0.0

    @property
    def is_behind(self) -> bool:
        return self._changed or bool(self.failure)

    @property
    def is_due(self) -> bool:
        return self.is_behind and monotonic() >= self._next_time

    def mark(self, soon: bool = False) -> None:
        """Note a change, for the next checkpoint."""
        self._changed = True
        if soon:
            self._next_time = 0.0

    def save(self, current: Callable[[], tuple[Summary, Run]]) -> None:
        """Never raises for the store's sake: solving goes on, and `failure` tells."""
        with self.lock:
            self._changed = False
            summary, run = current()
            if self.deleted or not run.front:
                return
            began = monotonic()
            try:
                self._store.put(self.owner, summary, run)
                self.failure = ""
            except InputError as error:
                self.failure = str(error)
            self._next_time = monotonic() + max(CHECKPOINT_SECONDS, (monotonic() - began) * REST_PER_SECOND_SAVING)
