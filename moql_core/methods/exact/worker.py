"""The process that runs CP-SAT. It reads an instance, then questions, as pickles from its parent."""

from __future__ import annotations

from collections.abc import Callable

from ortools.sat.python import cp_model

from ...model.instance import Instance
from ...model.timeline import FOREVER
from ..processes import connect_to_parent
from .model import ShopModel, TooLarge
from .questions import Answer, Box, Found, Question


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, shop: ShopModel, report: Callable[[Found], None]) -> None:
        super().__init__()
        self._shop, self._report = shop, report

    def on_solution_callback(self) -> None:
        self._report(Found(*self._shop.read(self)))


def answer(instance: Instance, question: Question, report: Callable[[Found], None]) -> Answer:
    box, limits = question.box, dict(zip(question.objectives, question.box, strict=True))
    try:
        shop = ShopModel(instance, {objective: limit for objective, limit in limits.items() if limit < FOREVER})
    except TooLarge:
        return Answer(None, too_large=True)
    objective = question.objectives[box.second < FOREVER]
    aim = shop.value(objective)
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
        return Answer(Box(box.first, better) if box.second < FOREVER else Box(better, FOREVER))
    return Answer(box if status == cp_model.INFEASIBLE else None)


def _serve() -> None:
    parent = connect_to_parent()
    instance = parent.receive()
    parent.send("ready")
    while True:
        parent.send(answer(instance, parent.receive(), parent.send))


if __name__ == "__main__":
    _serve()
