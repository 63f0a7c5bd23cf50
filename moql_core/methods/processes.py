"""Cores, and child processes that run a module of this package and end when their parent does."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, NamedTuple, cast

ENDED = object()


class Parent(NamedTuple):
    receive: Callable[[], Any]
    send: Callable[[object], None]


class Child:
    """The parent's end. Sending never blocks: a thread does the writing, and another the reading."""

    def __init__(self, module: str, **options: Any) -> None:
        self._process = start_module(module, **options)
        self._outbox: SimpleQueue[bytes] = SimpleQueue()
        self._inbox: SimpleQueue[object] = SimpleQueue()
        for loop in (self._write, self._read):
            threading.Thread(target=loop, daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def receive(self, seconds: float | None = None) -> object:
        """The next message; None if none comes in time, and ENDED if the process has."""
        try:
            return self._inbox.get(timeout=seconds)
        except Empty:
            return None

    def stop(self) -> None:
        self._outbox.put(b"")
        self._process.kill()
        self._process.wait()

    def _write(self) -> None:
        with suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            while message := self._outbox.get():
                pipe.write(message)
                pipe.flush()

    def _read(self) -> None:
        # A pickle that the child's death cut short can raise anything.
        with suppress(Exception), cast(IO[bytes], self._process.stdout) as pipe:
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put(ENDED)


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_module(module: str, **options: Any) -> subprocess.Popen[bytes]:
    """From this copy of the package, whatever the working folder holds. Ctrl-C reaches the parent alone.

    The module calls `connect_to_parent`, and the two then exchange pickles over its standard input and output.
    """
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["process_group"] = 0  # In a session of its own, Linux would ignore a child's niceness.
    command = [sys.executable, "-P", "-m", module]
    return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)


def connect_to_parent() -> Parent:
    """For a child. It ends at once, whatever it is doing, when the parent closes its input or is killed."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Libraries get neither pipe. What they print would come between the pickles, and on Windows loading SciPy
    # hangs while a thread reads standard input.
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    messages: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(incoming))
        finally:
            os._exit(0)

    def send(message: object) -> None:
        try:
            outgoing.write(pickle.dumps(message))
            outgoing.flush()
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    return Parent(messages.get, send)
