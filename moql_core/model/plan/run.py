"""What was asked of a method, and what came of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from math import floor
from typing import Any

from ..shop.instance import MAX_TOTAL_TICKS, Instance
from .front import Front
from .objectives import DEFAULT_OBJECTIVES, Objective, ObjectivePair
from .schedule import Point, Schedule

WENT_ON = "This run went on from a saved front, so its seed and cycles alone do not reproduce it."
"""A notice. Stored runs are known by this very text."""


@dataclass(frozen=True)
class Settings:
    """A method and its budget. The run ends at the first limit that it meets; None is no limit.

    `limits` caps any objectives, in the input's own unit: only schedules that keep them are wanted.
    `policy` stands for trained weights other than the shipped ones.
    """

    method: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 1
    cycles: int | None = None
    seconds: float | None = None
    schedules: int | None = None
    objectives: ObjectivePair = DEFAULT_OBJECTIVES
    limits: Mapping[Objective, float] = field(default_factory=dict)
    policy: str = ""

    def limit_ticks(self, instance: Instance) -> dict[Objective, int]:
        limits = sorted(self.limits.items(), key=lambda limit: limit[0].name)
        return {each: min(floor(Decimal(str(most)) * each.scale(instance)), MAX_TOTAL_TICKS) for each, most in limits}

    def broken_limits(self, schedule: Schedule) -> list[Objective]:
        return [each for each, most in self.limit_ticks(schedule.instance).items() if schedule.ticks(each) > most]


@dataclass(frozen=True)
class Moment:
    """The front as it stood after some cycle."""

    cycle: int
    evaluations: int
    seconds: float
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Proof:
    """The points proven Pareto-optimal, and whether the front is known to hold all that there are."""

    proven: frozenset[Point] = frozenset()
    complete: bool = False


@dataclass(frozen=True, repr=False)
class Run:
    """A run so far. `cycles`, `evaluations` and `seconds` are what it has spent.

    `policy` names the trained weights that it used.
    `chosen` is the plan that was chosen or handed out, which need not be on the front: a rule's plan, for one.
    `baseline` is the old plan that a replan started from, with the shop as it was then.
    """

    instance: Instance
    settings: Settings
    front: Front = field(default_factory=Front)
    cycles: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    history: tuple[Moment, ...] = ()
    notices: tuple[str, ...] = ()
    proof: Proof | None = None
    policy: str = ""
    chosen: Schedule | None = field(default=None, compare=False)
    baseline: Schedule | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        # A run that is carried over to another shop or other objectives leaves its choice behind.
        plan = self.chosen
        if plan and (plan.instance is not self.instance or plan.objectives != self.settings.objectives):
            object.__setattr__(self, "chosen", None)

    @property
    def keeps_limits(self) -> bool:
        """If no schedule was found that keeps the limits, the front is of those that come nearest."""
        return not (self.front and self.settings.broken_limits(self.front[0]))

    def __repr__(self) -> str:
        cycles = f"{self.cycles} cycle{'s' * (self.cycles != 1)}"
        return f"<Run of {self.settings.method} on {self.instance.name!r}: {cycles}, {self.front}>"

    @property
    def progress(self) -> float:
        """The share spent of the budget that is nearest to its end, from 0 to 1."""
        budget = self.settings
        spent = ((self.cycles, budget.cycles), (self.seconds, budget.seconds), (self.evaluations, budget.schedules))
        return min(1.0, max((used / limit for used, limit in spent if limit), default=1.0))
