"""What a study's worker does with a run, and the process that does it on a local core."""

from __future__ import annotations

import pickle
from contextlib import closing

from ..methods.processes import connect_to_parent
from ..methods.solver import Solver
from ..model.plan.run import Settings
from ..model.shop.instance import Instance
from .runner import failure_text
from .study import Result


def packed(instance: Instance, settings: Settings) -> bytes:
    """A task holds its instance, so a worker needs no file, and nothing is lost with one that dies."""
    return pickle.dumps((instance, settings))


def carry_out(task: bytes) -> Result:
    """On one core, so that equal seconds mean equal work for every method."""
    with closing(Solver(*pickle.loads(task))) as solver:
        while not solver.done:
            solver.step(workers=1)
        return Result.of(solver.finish())


def serve() -> None:
    """Answer each task with its Result, or the cause of its failure."""
    parent = connect_to_parent()
    while True:
        task = parent.receive()
        try:
            answer: Result | str = carry_out(task)
        except Exception as error:
            answer = failure_text(error)
        parent.send(answer)


if __name__ == "__main__":
    serve()
