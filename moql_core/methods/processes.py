"""Cores, and child processes that run a module of this package and end when their parent does."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple


class Parent(NamedTuple):
    receive: Callable[[], Any]
    send: Callable[[object], None]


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
