"""Compiles every method's kernels in the background, those that someone waits for first."""

from __future__ import annotations

import gc
import logging
import threading
from collections.abc import Callable

from numba.core import event

from ...methods.catalogue import DEFAULT_METHOD, METHODS, compile_kernels, is_compiled

log = logging.getLogger(__name__)


class _CompileWatch(event.Listener):
    """Numba announces a compile, but not the loading of a kernel from its cache."""

    seen = False

    def on_start(self, _: event.Event) -> None:
        self.seen = True

    def on_end(self, _: event.Event) -> None:
        pass


class Compiler:
    """Compiling takes no worker from the pool, so runs of the methods that are ready go on meanwhile."""

    def __init__(self, on_ready: Callable[[], None]) -> None:
        self._on_ready = on_ready
        self._queue: list[str] = []
        self._failed: set[str] = set()
        self._lock = threading.Lock()
        self._watch = _CompileWatch()

    @property
    def pending(self) -> list[str]:
        return [method for method in self._queue if not self.is_ready(method)]

    @property
    def compiling(self) -> list[str]:
        """The pending methods, but none while they are only being loaded, which takes a moment."""
        return self.pending if self._watch.seen else []

    def is_ready(self, method: str) -> bool:
        """One that failed to compile is ready too: its run then fails, and says why."""
        return is_compiled(method) or method in self._failed

    def compile_all(self) -> None:
        others = [name for name, kind in METHODS.items() if name != DEFAULT_METHOD and not kind.unavailable()]
        self.request(DEFAULT_METHOD, *others)

    def request(self, *methods: str) -> None:
        """Move these to the head of the queue."""
        with self._lock:
            idle = not self._queue
            wanted = [method for method in methods if not self.is_ready(method)]
            self._queue = list(dict.fromkeys(wanted + self._queue))
            if idle and self._queue:
                threading.Thread(target=self._compile_queue, name="moql-compiler", daemon=True).start()

    def _compile_queue(self) -> None:
        more = True
        while more:
            method = self._queue[0]
            try:
                with event.install_listener("numba:compile", self._watch):
                    compile_kernels(method)
            except Exception:
                log.exception("Could not compile %s", method)
                self._failed.add(method)
            with self._lock:
                self._queue = [other for other in self._queue if other != method]
                more = bool(self._queue)
            self._on_ready()
        # Numba leaves so many lasting objects that each full collection would stall every page.
        gc.collect()
        gc.freeze()
