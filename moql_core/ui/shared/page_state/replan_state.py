"""What the Replan page keeps: its controls, and the latest search with the plan chosen from it. No Streamlit here."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ....analysis.replanning import Replanning
from ....model.front import Front
from ....model.instance import Instance
from ....model.objectives import LATE_ORDERS, MAKESPAN, MOVED, TARDINESS, Objective, objectives_of
from ....model.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Attempt:
    """A search on `shop` as it was then. `plan_ids` are its baseline, and the plans published from it since.

    The choice is kept as the most operations that may move, so that it follows the front as that improves.
    """

    shop_id: str
    shop: Instance
    plan_ids: tuple[str, ...]
    replanning: Replanning
    run_id: str
    most_moved: int = 0
    edited: Schedule | None = None

    def chosen(self, front: Front) -> Schedule:
        within = [schedule for schedule in front if schedule.ticks(MOVED) <= self.most_moved]
        return self.edited or (within[-1] if within else front[0])


@dataclass(frozen=True)
class ReplanState:
    """`freeze` is working time from now, in the shop's unit."""

    freeze: float = 0.0
    objective: Objective | None = None
    attempt: Attempt | None = None

    def objective_for(self, shop: Instance) -> Objective:
        if self.objective and self.objective in objectives_of(shop):
            return self.objective
        if not TARDINESS.applies_to(shop):
            return MAKESPAN
        return LATE_ORDERS if shop.weights_in_doubt else TARDINESS


def with_freeze(state: ReplanState, freeze: float | None) -> ReplanState:
    return replace(state, freeze=freeze or 0.0)


def with_objective(state: ReplanState, objective: Objective) -> ReplanState:
    return replace(state, objective=objective)


def with_attempt(state: ReplanState, attempt: Attempt) -> ReplanState:
    return replace(state, attempt=attempt)


def with_choice(state: ReplanState, run_id: str, most_moved: int) -> ReplanState:
    """A click on the front of an earlier search is dropped, here and below."""
    if not (state.attempt and state.attempt.run_id == run_id):
        return state
    return replace(state, attempt=replace(state.attempt, most_moved=most_moved, edited=None))


def with_edited(state: ReplanState, run_id: str, plan: Schedule) -> ReplanState:
    if not (state.attempt and state.attempt.run_id == run_id):
        return state
    return replace(state, attempt=replace(state.attempt, edited=plan))


def with_published(state: ReplanState, run_id: str, plan_id: str) -> ReplanState:
    if not (state.attempt and state.attempt.run_id == run_id):
        return state
    return replace(state, attempt=replace(state.attempt, plan_ids=(*state.attempt.plan_ids, plan_id)))
