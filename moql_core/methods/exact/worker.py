"""The process that runs CP-SAT. It reads an instance, then questions, as pickles from its parent."""

from __future__ import annotations

import os
import pickle
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue

from ortools.sat.python import cp_model

from ...model.instance import Instance
from ...model.timeline import FOREVER
from .model import ShopModel, TooLarge
from .questions import Answer, Box, Found, Question


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, shop: ShopModel, report: Callable[[Found], None]) -> None:
        super().__init__()
        self._shop, self._report = shop, report

    def on_solution_callback(self) -> None:
        self._report(Found(*self._shop.read(self)))


def answer(instance: Instance, question: Question, report: Callable[[Found], None]) -> Answer:
    box = question.box
    try:
        shop = ShopModel(instance, min(box.makespan, question.horizon))
    except TooLarge:
        return Answer(None, too_large=True)
    if box.flow < FOREVER:
        shop.model.add(shop.flow <= box.flow // shop.grain)
    aim = shop.flow if box.flow < FOREVER else shop.makespan
    shop.model.minimize(aim)
    shop.hint(*question.hint)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = question.seconds
    solver.parameters.num_workers = question.workers
    solver.parameters.random_seed = question.seed % 2**31
    status = solver.solve(shop.model, _Reporter(shop, report))
    if status == cp_model.MODEL_INVALID:
        return Answer(None, too_large=True)
    if status == cp_model.OPTIMAL:
        better = solver.value(aim) * shop.grain - 1
        return Answer(Box(box.makespan, better) if box.flow < FOREVER else Box(better, FOREVER))
    return Answer(box if status == cp_model.INFEASIBLE else None)


def _serve() -> None:
    inbox: SimpleQueue = SimpleQueue()
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not get among the pickles.

    def listen() -> None:
        try:
            while True:
                inbox.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # The parent is gone, and a search under way would never notice.

    def send(message: object) -> None:
        outbox.write(pickle.dumps(message))
        outbox.flush()

    threading.Thread(target=listen, daemon=True).start()
    instance = inbox.get()
    send("ready")
    while True:
        send(answer(instance, inbox.get(), send))


if __name__ == "__main__":
    _serve()
