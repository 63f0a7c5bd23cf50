"""The process that runs CP-SAT. It reads an instance, then questions, as pickles from its parent."""

from __future__ import annotations

from collections.abc import Callable

from ortools.sat.python import cp_model

from ...model.shop.instance import Instance
from ...model.time.timeline import FOREVER
from ..processes import connect_to_parent
from .axis import TooLarge
from .model import ShopModel
from .questions import Answer, Decisions, Question


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, shop: ShopModel, report: Callable[[Decisions], None]) -> None:
        super().__init__()
        self._shop, self._report = shop, report

    def on_solution_callback(self) -> None:
        self._report(self._shop.read(self))


def answer(instance: Instance, question: Question, report: Callable[[Decisions], None]) -> Answer:
    box = question.box
    bounded = [(objective, cap) for objective, cap in zip(question.objectives, box[:2], strict=True) if cap < FOREVER]
    widened = [(objective, most + box.excess // worth) for objective, most, worth in question.limits]
    try:
        shop = ShopModel(instance, [*bounded, *widened])
    except TooLarge:
        return Answer(None, too_large=True)
    aim, step, side = shop.excess(question.limits, box.excess), 1, "excess"
    if bounded:
        objective = bounded[-1][0]
        aim, step, side = shop.value(objective), shop.step(objective), "second" if box.second < FOREVER else "first"
    shop.model.minimize(aim)
    shop.hint(question.hint)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = question.seconds
    solver.parameters.num_workers = question.workers
    solver.parameters.random_seed = question.seed % 2**31
    solver.parameters.symmetry_level = 0  # Looking for symmetries makes OR-Tools 9.15 fail on some changeovers.
    status = solver.solve(shop.model, _Reporter(shop, report))
    if status == cp_model.MODEL_INVALID:
        return Answer(None, too_large=True)
    if status == cp_model.OPTIMAL:
        return Answer(box._replace(**{side: solver.value(aim) * step - 1}))
    return Answer(box if status == cp_model.INFEASIBLE else None)


def _serve() -> None:
    parent = connect_to_parent()
    instance = parent.receive()
    parent.send("ready")
    while True:
        parent.send(answer(instance, parent.receive(), parent.send))


if __name__ == "__main__":
    _serve()
