"""Everything that belongs to one owner, and the limits on it."""

from __future__ import annotations

import threading
from collections.abc import Generator, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any
from weakref import WeakValueDictionary

from ...formats.runfile.run_file import dump_run
from ...methods.catalogue import DEFAULT_METHOD, checked_settings
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.run import Run, Settings
from ...model.plan.schedule import Point
from ...model.shop.instance import Instance
from ..execution.batch import Batch
from ..execution.executor import Executor
from ..execution.limits import size_text
from ..execution.resumable_solver import ended_as
from ..execution.sliced_work import Result, SlicedWork
from ..status import Status, Summary, checked_name
from ..storage.database import StoreError
from ..storage.kept_files import KeptFiles
from ..storage.notes import Notes
from ..storage.records import Records
from ..storage.saver import Saver
from ..storage.store import NoSuchRun, Store
from .held import Held
from .live import LiveRun
from .policies import Policies

RUNS_IN_MEMORY = 8
UNSAVED_RUNS_IN_MEMORY = 40
IDLE_SOLVERS = 2


class OwnerSession:
    """Only an owner's latest runs stay in memory; the others are opened from the store when asked for."""

    def __init__(self, owner: str, executor: Executor, store: Store) -> None:
        self.owner = owner
        self.limits, self.pool, self.compiler = executor.limits, executor.pool, executor.compiler
        self.batch = Batch(owner, executor)
        self.page_state: Held[Any] = Held(None)
        """What pages keep across reloads. Its type is theirs to know."""
        self.open_pages = 0
        notes = Notes(store.database, owner)
        self.recall, self.remember = notes.recall, notes.remember
        self.records = Records(store, owner, usual_spread=True)
        self.shops = self.records.shops
        self.files = KeptFiles(store, owner)
        self.policies = Policies(owner, executor, self.files)
        self._executor, self._store = executor, store
        self._recent: list[LiveRun] = []
        self._sliced: SlicedWork[Any] | None = None
        # A page may still hold a run that has left `_recent`; opening it again must give that same object.
        self._known: WeakValueDictionary[str, LiveRun] = WeakValueDictionary()
        self._last_seen = monotonic()
        self._lock = threading.RLock()

    def start(
        self, instance: Instance, settings: Settings, pace_seconds: float | None = None, start: Front | None = None
    ) -> LiveRun:
        """Begin a run in the background. `start` is a front to go on from."""
        run = Run(instance, checked_settings(settings))
        live = self._live(run, Summary.new(run, Status.STOPPED), start)
        live.set_pace(pace_seconds)
        live.resume()
        return live

    def submit(self, instance: Instance, settings: Settings) -> Future[Run]:
        """Queue one run of a study. It is not listed or stored here: a study keeps its own results."""
        settings = checked_settings(settings)
        self._check_seconds(settings.seconds)
        if (limit := self.limits.study_runs) and len(self.batch) >= limit:
            raise InputError(f"a browser may queue {limit:,} study runs on this server; make the study smaller")
        return self.batch.submit(instance, settings)

    def work_through(self, instance: Instance, steps: Generator[None, None, Result]) -> SlicedWork[Result]:
        """Do searches on `instance` in the background, in place of any that were begun this way before."""
        with self._lock:
            if self._sliced:
                self._sliced.cancel()
            self._sliced = work = SlicedWork(self.owner, self._executor, steps, [(DEFAULT_METHOD, instance)])
            work.start()
        return work

    def keep(self, run: Run, name: str = "", chosen: Point | None = None) -> LiveRun:
        """Take in a run that was made elsewhere. Like any other, it is usable even if it cannot be saved."""
        live = self._live(run, Summary.new(run, ended_as(run), name, chosen))
        if (limit := self.limits.memory) and live.memory > limit:
            raise InputError(f"this run needs more than the {size_text(limit)} of memory that a browser may use here")
        self._put_first(live)
        live.save()
        return live

    def runs(self) -> list[LiveRun]:
        """The runs in memory, newest first."""
        return sorted(self._recent, key=lambda live: -live.created)

    def listing(self, instance: Instance | None = None) -> list[Summary]:
        """All the owner's runs, or those of one instance, newest first. `not_saving` tells if the store failed."""
        fingerprint = instance.fingerprint if instance else None
        alive = self._alive()
        # For these the store has the last word, since the command may have renamed or deleted them.
        saved = {live for live in alive if not (live.status.under_way or live.is_tidying or live.saver.is_behind)}
        try:
            rows = {row.id: row for row in self._store.summaries(self.owner, fingerprint)}
        except StoreError as error:
            self._store.problem, rows, saved = str(error), {}, set()
        for live in alive:
            if live in saved:
                if live.id not in rows:
                    continue
                live.name = rows[live.id].name
            row = live.summary()
            if fingerprint in (None, row.fingerprint) and (row.points or live.status.under_way):
                rows[live.id] = row
        return sorted(rows.values(), key=lambda row: -row.created)

    def open(self, run_id: str) -> LiveRun:
        live = self._known.get(run_id)
        if live is None:
            summary, run = self._store.get(self.owner, run_id)
            with self._lock:
                live = self._known.setdefault(run_id, self._live(run, summary))
        self._put_first(live)
        return live

    def run_file(self, run_id: str) -> bytes:
        live = self.open(run_id)
        run = live.run
        return dump_run(run, live.name, live.chosen if live.chosen in run.front.points else None)

    def rename(self, run_id: str, name: str) -> None:
        name, live = checked_name(name), self.open(run_id)
        with live.saver.lock:
            if self._is_stored(run_id):
                self._store.rename(self.owner, run_id, name)
            live.name = name

    def delete(self, run_id: str) -> None:
        """It needs no opening, so a run that no longer verifies can be deleted too."""
        live = self._known.get(run_id)
        if live is None:
            if not self._store.delete(self.owner, run_id):
                raise NoSuchRun
            return
        with live.saver.lock:
            if self._is_stored(run_id):
                self._store.delete(self.owner, run_id)
            live.saver.deleted = True
        live.stop()
        with self._lock:
            self._recent = [other for other in self._recent if other is not live]
            self._known.pop(run_id, None)

    @property
    def not_saving(self) -> str:
        """Why runs are not being saved; empty if they are."""
        return next(filter(None, (live.saver.failure for live in self._recent)), self._store.problem)

    @property
    def memory(self) -> int:
        return sum(live.memory for live in self._alive()) + self.batch.memory

    def stored_size(self) -> int:
        with suppress(StoreError):
            return self._store.size(self.owner)
        return 0

    @contextmanager
    def _admitting(self, live: LiveRun, seconds: float | None) -> Iterator[None]:
        """Refuse a run that would pass a limit; no other is admitted until the block has set this one running."""
        self._check_seconds(seconds)
        with self._lock:
            limit = self.limits.runs_at_once
            if sum(other.status.under_way for other in self._recent if other is not live) >= limit:
                whose = "a browser may have on this server" if self.limits.shared else "there can be"
                raise InputError(
                    f"{limit} runs are running or paused, the most that {whose}; stop one on the Runs page"
                )
            yield
            live.saver.deleted = False
            self._put_first(live)

    def page_opened(self) -> None:
        with self._lock:
            self.open_pages += 1

    def page_closed(self) -> None:
        with self._lock:
            self.open_pages -= 1
            self.touch()

    def touch(self) -> None:
        self._last_seen = monotonic()

    @property
    def seconds_unattended(self) -> float:
        return 0.0 if self.open_pages else monotonic() - self._last_seen

    def look_after(self) -> None:
        """The service calls this every moment: the grace period, the limit on memory, and checkpoints."""
        grace, memory = self.limits.grace_seconds, self.limits.memory
        if grace and self.seconds_unattended > grace:
            self.stop_all(f"Stopped because no page of this browser was open for {grace:g} s. The front is kept.")
            for live in self._recent:
                live.release()
        if memory and self.memory > memory:
            self.free_memory(f"a browser may use {size_text(memory)} of memory on this server")
        for live in self._alive():
            if live.saver.is_due:
                live.save()
        if self.files.is_due:
            self.files.save()
        self._trim()

    def stop_all(self, message: str = "") -> None:
        self.batch.cancel()
        if self._sliced:
            self._sliced.cancel()
        for live in self._recent:
            live.stop(message)
        self.policies.stop(message.removesuffix(" The front is kept."))

    def save_all(self) -> None:
        for live in self._alive():
            if live.saver.is_behind:
                live.save()
        self.files.save()

    def free_memory(self, reason: str) -> None:
        """One step, the gentlest that frees anything: idle solvers, then saved runs, then the largest under way."""
        before = self.memory
        for live in self._recent:
            live.release()
        if self.memory < before or any(live.is_tidying for live in self._recent):
            return
        with self._lock:
            # The first is the one on the page, which would only open it again.
            self._recent[1:] = [run for run in self._recent[1:] if run.status.under_way or run.saver.is_behind]
        if self.memory < before:
            return
        largest = max((live for live in self._recent if live.status.under_way), key=lambda r: r.memory, default=None)
        if largest and largest.memory >= self.batch.memory:
            largest.stop(f"Stopped because {reason}. The front is kept.")
        else:
            self.batch.refuse_largest(f"it was stopped because {reason}")

    def _live(self, run: Run, summary: Summary, start: Front | None = None) -> LiveRun:
        return LiveRun(
            self._executor, Saver(self._store, self.owner), self._admitting, self.policies, run, summary, start
        )

    def _check_seconds(self, seconds: float | None) -> None:
        limit = self.limits.run_seconds
        if limit and seconds and round(seconds, 3) > limit:
            raise InputError(f"on this server a run may solve for {limit:g} s at a time; ask for that or less")

    def _is_stored(self, run_id: str) -> bool:
        with suppress(StoreError):
            return any(row.id == run_id for row in self._store.summaries(self.owner))
        return False

    def _alive(self) -> list[LiveRun]:
        with self._lock:
            return list(self._known.values())

    def _put_first(self, live: LiveRun) -> None:
        with self._lock:
            self._known[live.id] = live
            self._recent = [live, *(other for other in self._recent if other is not live)]
            self._trim()

    def _trim(self) -> None:
        with self._lock:
            idle = [live for live in self._recent if not (live.status.under_way or live.is_tidying)]
            for live in [live for live in idle if live.has_solver][IDLE_SOLVERS:]:
                live.release()
            spare = [live for live in idle[RUNS_IN_MEMORY:] if not live.saver.is_behind]
            spare += idle[UNSAVED_RUNS_IN_MEMORY:]
            for live in spare:
                live.release()
            self._recent = [live for live in self._recent if live not in spare]
