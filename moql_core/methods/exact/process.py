"""The parent's end of the CP-SAT process."""

from __future__ import annotations

import contextlib
import pickle
import threading
from queue import Empty, SimpleQueue
from typing import IO, cast

from ...model.instance import Instance
from ..processes import start_module

ENDED = "ended"


class SolverProcess:
    """Nothing here blocks for long: a thread does the writing, and another the reading."""

    def __init__(self, instance: Instance) -> None:
        self._process = start_module(f"{__package__}.worker")
        self._outbox: SimpleQueue = SimpleQueue()
        self._inbox: SimpleQueue = SimpleQueue()
        self.send(instance)
        for loop in (self._write, self._read):
            threading.Thread(target=loop, daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def receive(self, seconds: float) -> object:
        """The next message; None if none comes in time, and ENDED if the process has."""
        try:
            return self._inbox.get(timeout=seconds)
        except Empty:
            return None

    def stop(self) -> None:
        self._outbox.put(None)
        self._process.kill()
        self._process.wait()

    def _write(self) -> None:
        with contextlib.suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            for message in iter(self._outbox.get, None):
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self) -> None:
        with contextlib.suppress(EOFError, pickle.UnpicklingError), cast(IO[bytes], self._process.stdout) as pipe:
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put(ENDED)
