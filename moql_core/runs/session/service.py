"""What one dashboard process has one of: the pool, the compiler, the store, and the sessions of all owners."""

from __future__ import annotations

import atexit
import gc
import logging
import threading
from pathlib import Path
from time import monotonic

from ...methods.solver import all_cores
from ..execution.executor import Executor
from ..execution.limits import ONE_USER, SHARED, Limits
from ..storage.database import StoreError, data_folder
from ..storage.store import Store
from .owner_session import OwnerSession

ROUND_SECONDS = 0.5
STORE_CHECK_SECONDS = 5.0
NEW_OBJECTS_PER_COLLECTION = 10_000
"""At Python's default of 700, each drawing of a large plan would pay for several collections."""

log = logging.getLogger(__name__)


class Service:
    def __init__(self, limits: Limits = ONE_USER, folder: Path | None = None, workers: int | None = None) -> None:
        self.limits = limits
        self.store = Store(folder, limits)
        self.executor = Executor(limits, workers or default_workers(limits.shared))
        self._sessions: dict[str, OwnerSession] = {}
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._check_store()
        self._caretaker = threading.Thread(target=self._take_care, name="moql-caretaker", daemon=True)
        self._caretaker.start()

    def session(self, owner: str) -> OwnerSession:
        with self._lock:
            if owner not in self._sessions:
                self._sessions[owner] = OwnerSession(owner, self.executor, self.store)
            self._sessions[owner].touch()
            return self._sessions[owner]

    @property
    def store_problem(self) -> str:
        return self.store.problem

    @property
    def open_pages(self) -> int:
        """Counted on a shared server only."""
        return sum(session.open_pages for session in self._all_sessions())

    def close(self) -> None:
        """Stop every run and save it."""
        self._closing.set()
        self._caretaker.join()
        for session in self._all_sessions():
            session.stop_all()
        self.executor.pool.close()
        for session in self._all_sessions():
            session.save_all()

    def look_after(self) -> None:
        sessions, forget, memory = self._all_sessions(), self.limits.forget_seconds, self.limits.server_memory
        for session in sessions:
            session.look_after()
            with self._lock:
                if forget and session.seconds_unattended > forget:
                    self._sessions.pop(session.owner, None)
        if memory and sum(session.memory for session in sessions) > memory:
            largest = max(sessions, key=lambda session: session.memory)
            largest.free_memory("the server is short of memory, and this browser was using the most")
        if self.store.problem and monotonic() - self._store_checked > STORE_CHECK_SECONDS:
            self._check_store()

    def _all_sessions(self) -> list[OwnerSession]:
        with self._lock:
            return list(self._sessions.values())

    def _check_store(self) -> None:
        self._store_checked = monotonic()
        try:
            self.store.check()
            self.store.problem = ""
        except StoreError as error:
            self.store.problem = str(error)

    def _take_care(self) -> None:
        while not self._closing.wait(ROUND_SECONDS):
            try:
                self.look_after()
            except Exception:
                log.exception("Could not look after the runs")


def default_workers(shared: bool) -> int:
    """A room's pages need a core of their own. Two workers stay, so that one long cycle cannot hold up everyone."""
    cores = all_cores()
    return cores - 1 if shared and cores > 2 else cores


_running: dict[Path, Service] = {}
_starting = threading.Lock()


def running_service(shared: bool, workers: int | None = None) -> Service:
    """This process's service, which the first call starts and sets up.

    It is kept here and not in Streamlit's cache, which any visitor can clear.
    """
    folder = data_folder()
    with _starting:
        if folder not in _running:
            service = _running[folder] = Service(SHARED if shared else ONE_USER, folder, workers)
            gc.set_threshold(NEW_OBJECTS_PER_COLLECTION)
            service.executor.compiler.compile_all()
            # The plain hook comes after Python has shut thread pools down, which would fail a run of MOQL+.
            getattr(threading, "_register_atexit", atexit.register)(service.close)
        return _running[folder]
