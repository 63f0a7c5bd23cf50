"""Keeps one owner's runs saved: checkpoints while they run, and new attempts for as long as the store fails."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from ...model.errors import InputError
from ..status import Status
from ..storage.store import Store

if TYPE_CHECKING:
    from .live import LiveRun

CHECKPOINT_SECONDS = 3.0
# A very large run is checkpointed less often, so that saving takes a tenth of the time at most.
REST_PER_SECOND_SAVING = 9


class Saver:
    def __init__(self, store: Store) -> None:
        self._store = store
        # Both are weak: a run that the session lets go of must not be kept alive from here.
        self._changed: WeakKeyDictionary[LiveRun, None] = WeakKeyDictionary()
        self._next_time: WeakKeyDictionary[LiveRun, float] = WeakKeyDictionary()
        self._failures: WeakKeyDictionary[LiveRun, str] = WeakKeyDictionary()

    def failure(self, live: LiveRun) -> str:
        """Why the run's last save failed; empty if it did not."""
        return self._failures.get(live, "")

    def is_behind(self, live: LiveRun) -> bool:
        return live in self._changed or live in self._failures

    def mark(self, live: LiveRun, soon: bool = False) -> None:
        """Note a change, for the next checkpoint."""
        self._changed[live] = None
        if soon and not live.active:
            self._next_time.pop(live, None)

    def checkpoint(self, live: LiveRun, now: bool = False) -> None:
        if self.is_behind(live) and (now or monotonic() >= self._next_time.get(live, 0.0)):
            self.save(live)

    def save(self, live: LiveRun, status: Status | None = None) -> None:
        """Never raises for the store's sake: solving goes on, and `failure` tells."""
        with live.saving:
            with suppress(KeyError):
                del self._changed[live]
            run, summary = live.run, live.summary()
            if live.deleted or not run.front:
                return
            began = monotonic()
            try:
                self._store.put(live.owner, replace(summary.describing(run), status=status or summary.status), run)
                self._failures.pop(live, None)
            except InputError as error:
                self._failures[live] = str(error)
                self.mark(live)
            rest = max(CHECKPOINT_SECONDS, (monotonic() - began) * REST_PER_SECOND_SAVING)
            self._next_time[live] = monotonic() + rest
