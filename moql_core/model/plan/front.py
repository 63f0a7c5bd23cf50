"""Pareto fronts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar, overload

from .objectives import DEFAULT_OBJECTIVES
from .schedule import Point, Schedule

if TYPE_CHECKING:
    import typing_extensions  # Python's own TypeVar takes a default only from 3.13.

    Member = typing_extensions.TypeVar("Member", bound=Schedule, default=Schedule, covariant=True)

Number = TypeVar("Number", int, float)


def non_dominated(points: Iterable[tuple[Number, Number]]) -> list[tuple[Number, Number]]:
    """The distinct points that no other beats, sorted by the first objective."""
    kept: list[tuple[Number, Number]] = []
    for point in sorted(points):
        if not kept or point[1] < kept[-1][1]:
            kept.append(point)
    return kept


class Front(Sequence["Member"]):
    """The non-dominated schedules among those given, sorted by the first objective. Of equals, the first is kept.

    All must be judged by the same pair of objectives.
    """

    def __init__(self, schedules: Iterable[Member] = ()) -> None:
        by_point: dict[Point, Member] = {}
        for schedule in schedules:
            by_point.setdefault(schedule.point, schedule)
        self.points = tuple(non_dominated(by_point))
        self._schedules = tuple(by_point[point] for point in self.points)
        self.objectives = self._schedules[0].objectives if self._schedules else DEFAULT_OBJECTIVES

    @overload
    def __getitem__(self, index: int) -> Member: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Member]: ...
    def __getitem__(self, index: int | slice) -> Member | Sequence[Member]:
        return self._schedules[index]

    def __len__(self) -> int:
        return len(self._schedules)

    def __repr__(self) -> str:
        points = [f"({', '.join(str(round(each.value(side), 4)) for side in self.objectives)})" for each in self]
        shown = points if len(points) <= 8 else [*points[:4], f"… {len(points) - 6} more", *points[-2:]]
        return f"<Front of {' and '.join(each.short_label.lower() for each in self.objectives)}: [{', '.join(shown)}]>"

    def find(self, point: Point) -> Member | None:
        return self._schedules[self.points.index(point)] if point in self.points else None

    def position(self, plan: Schedule) -> int | None:
        """From 0. None for any other plan, even one that shares a point with the front."""
        found = self.find(plan.point)
        is_same = found and found.decisions == plan.decisions
        return self.points.index(plan.point) if is_same else None

    def balanced(self) -> Member:
        """The schedule nearest to the best of both objectives, each measured against its range on the front."""
        (left, top), (right, bottom) = self.points[0], self.points[-1]

        def distance(schedule: Schedule) -> float:
            across = (schedule.point[0] - left) / max(1, right - left)
            up = (schedule.point[1] - bottom) / max(1, top - bottom)
            return across**2 + up**2

        return min(self, key=distance)
