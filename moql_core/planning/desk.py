"""What a planner has set up for one shop, and finds again on coming back to it."""

from __future__ import annotations

from msgspec import Struct, structs

from ..analysis.fronts.first_plan import times_vary
from ..model.plan.objectives import (
    DEFAULT_OBJECTIVES,
    EXPECTED_LATE_ORDERS,
    EXPECTED_TARDINESS,
    LATE_ORDERS,
    MAKESPAN,
    OBJECTIVES,
    TARDINESS,
    Objective,
    ObjectivePair,
    objectives_of,
)
from ..model.shop.instance import Instance
from .history.changes import Report

FORMAT = 1


def lateness_goals(shop: Instance) -> list[Objective]:
    """The usual one first. Tardiness cannot be had while the weights are in doubt."""
    expected = [EXPECTED_TARDINESS, EXPECTED_LATE_ORDERS][bool(shop.weights_in_doubt) :] if times_vary(shop) else []
    return [*expected, LATE_ORDERS if shop.weights_in_doubt else TARDINESS] if TARDINESS.applies_to(shop) else []


class Goal(Struct, frozen=True, omit_defaults=True):
    """What Plan searches for, by the objectives' names. They count only without `on_time_first`."""

    on_time_first: bool = True
    objectives: tuple[str, ...] = ()
    limits: dict[str, float] = {}

    def objectives_for(self, shop: Instance) -> ObjectivePair:
        """A default objective takes the place of one that the shop no longer has the data for."""
        own = [each for name in self.objectives if (each := OBJECTIVES.get(name)) and each.applies_to(shop)]
        first, second, *_ = dict.fromkeys([*own, *DEFAULT_OBJECTIVES])
        return first, second

    def limits_for(self, shop: Instance) -> dict[Objective, float]:
        return {each: self.limits[each.name] for each in objectives_of(shop) if each.name in self.limits}

    def with_objective(self, shop: Instance, side: int, objective: Objective) -> Goal:
        """Picking the one on the other side swaps the two."""
        pair = [each.name for each in self.objectives_for(shop)]
        pair[1 - side] = pair[side] if pair[1 - side] == objective.name else pair[1 - side]
        pair[side] = objective.name
        return structs.replace(self, objectives=tuple(pair))

    def with_limit(self, objective: Objective, most: float | None) -> Goal:
        """None lifts it."""
        limits = {**self.limits, objective.name: most}
        return structs.replace(self, limits={name: value for name, value in limits.items() if value is not None})


class Desk(Struct, frozen=True):
    """`freeze` is working time from the shop's present, in its unit, and `against` what a replan's moves improve.

    `plan_run` and `replan_run` are the ids of the latest searches. While the planner has chosen nothing from one,
    `following` is its id, and the working plan is the one that it offers. `title` says where the working plan came
    from, if not from a search. `ticks` have not been saved as progress yet.
    """

    format: int = FORMAT
    goal: Goal = Goal()
    freeze: float = 0.0
    against: str = ""
    plan_run: str = ""
    replan_run: str = ""
    replan_freeze: float = 0.0
    following: str = ""
    title: str = ""
    ticks: tuple[Report, ...] = ()

    def objective_for(self, shop: Instance) -> Objective:
        if (chosen := OBJECTIVES.get(self.against)) and chosen in objectives_of(shop):
            return chosen
        return next(iter(lateness_goals(shop)), MAKESPAN)

    def with_ticks(self, ticks: list[Report]) -> Desk:
        steps = {tick.step for tick in ticks}
        return structs.replace(self, ticks=(*(each for each in self.ticks if each.step not in steps), *ticks))

    def without_ticks(self, ticks: tuple[Report, ...]) -> Desk:
        """Those that another browser has made meanwhile stay."""
        return structs.replace(self, ticks=tuple(each for each in self.ticks if each not in ticks))
