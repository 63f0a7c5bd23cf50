"""What a study's worker does with a run, and the process that does it on a local core."""

from __future__ import annotations

import os
import pickle
import sys
import threading
from contextlib import closing, suppress
from queue import SimpleQueue

from ..methods.solver import Solver
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.run import Settings
from .runner import failure_text
from .study import Result


def packed(instance: Instance, settings: Settings) -> bytes:
    """A task holds its instance, so a worker needs no file, and nothing is lost with one that dies."""
    return pickle.dumps((instance, settings))


def carry_out(task: bytes, abandoned: threading.Event | None = None) -> Result:
    """On one core, so that equal seconds mean equal work for every method."""
    with closing(Solver(*pickle.loads(task))) as solver:
        while not solver.done:
            if abandoned and abandoned.is_set():
                raise InputError("the study was stopped")
            solver.step(workers=1)
        return Result.of(solver.finish())


def serve() -> None:
    """Answer each task on standard input with its Result, or the cause of its failure, until that input closes."""
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # Whatever a library prints must not come between the answers.
    tasks: SimpleQueue[bytes | None] = SimpleQueue()
    abandoned = threading.Event()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        abandoned.set()
        tasks.put(None)

    threading.Thread(target=listen, daemon=True).start()
    while (task := tasks.get()) is not None:
        try:
            answer: Result | str = carry_out(task, abandoned)
        except Exception as error:
            answer = failure_text(error)
        with suppress(OSError):
            answers.write(pickle.dumps(answer))


if __name__ == "__main__":
    serve()
