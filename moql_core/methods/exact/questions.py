"""What the method asks CP-SAT, what it gets back, and what the answers prove."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from operator import le
from typing import NamedTuple

from ...model.plan.objectives import Objective, ObjectivePair
from ...model.plan.placements import Staffing
from ...model.plan.run import Proof
from ...model.plan.schedule import Point, Schedule
from ...model.time.timeline import FOREVER


class Limit(NamedTuple):
    """Each tick by which the objective passes `most` adds `worth` to a schedule's excess."""

    objective: Objective
    most: int
    worth: int = 1

    def excess(self, ticks: int) -> int:
        return self.worth * max(0, ticks - self.most)


def excess_of(schedule: Schedule, limits: Iterable[Limit]) -> int:
    return sum(limit.excess(schedule.ticks(limit.objective)) for limit in limits)


class Box(NamedTuple):
    """The schedules whose two objectives and excess over the limits are at most these. FOREVER is no bound."""

    first: int
    second: int
    excess: int = 0


class Decisions(NamedTuple):
    """A schedule without its shop, in ticks."""

    starts: list[int]
    machines: list[int]
    staffing: Staffing | None = None


@dataclass(frozen=True)
class Question:
    """What is least in a box: of the last objective that it bounds or, if it bounds neither, of the excess."""

    box: Box
    objectives: ObjectivePair
    seconds: float
    workers: int
    seed: int
    hint: Decisions
    limits: tuple[Limit, ...] = ()


@dataclass(frozen=True)
class Answer:
    """`empty` is a box that was proven to hold no schedule."""

    empty: Box | None
    too_large: bool = False


def open_boxes(points: tuple[Point, ...], empty: list[Box], excess: int = 0) -> list[Box]:
    """What would improve a front is nearer to the limits, or under one of its steps. These are not ruled out."""
    caps = [first - 1 for first, _ in points] + [FOREVER]
    bounds = [FOREVER] + [second - 1 for _, second in points]
    steps = [Box(cap, bound, excess) for cap, bound in zip(caps, bounds, strict=True)]
    return [box for box in (Box(FOREVER, FOREVER, excess - 1), *steps) if not _ruled_out(box, empty)]


def proof(points: tuple[Point, ...], empty: list[Box], excess: int = 0) -> Proof:
    def is_proven(point: Point) -> bool:
        first, second = point
        better = Box(FOREVER, FOREVER, excess - 1), Box(first - 1, second, excess), Box(first, second - 1, excess)
        return all(_ruled_out(box, empty) for box in better)

    return Proof(frozenset(filter(is_proven, points)), complete=not open_boxes(points, empty, excess))


def _ruled_out(box: Box, empty: list[Box]) -> bool:
    return box.excess < 0 or any(all(map(le, box, other)) for other in empty)
