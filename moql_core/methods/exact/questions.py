"""What the method asks CP-SAT, what it gets back, and what the answers prove."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ...model.objectives import ObjectivePair
from ...model.run import Proof
from ...model.schedule import Point
from ...model.timeline import FOREVER


class Box(NamedTuple):
    """The schedules whose two objectives are at most these. FOREVER is no bound."""

    first: int
    second: int


@dataclass(frozen=True)
class Question:
    """The least second objective in a box, or the least first if the box sets no bound on the second."""

    box: Box
    objectives: ObjectivePair
    seconds: float
    workers: int
    seed: int
    hint: tuple[list[int], list[int]]


@dataclass(frozen=True)
class Found:
    starts: list[int]
    machines: list[int]


@dataclass(frozen=True)
class Answer:
    """`empty` is a box that was proven to hold no schedule."""

    empty: Box | None
    too_large: bool = False


def open_boxes(points: tuple[Point, ...], empty: list[Box]) -> list[Box]:
    """Whatever a front does not cover lies in a box under one of its steps. These are the ones not ruled out."""
    caps = [first - 1 for first, _ in points] + [FOREVER]
    bounds = [FOREVER] + [second - 1 for _, second in points]
    return [box for box in map(Box, caps, bounds) if not _ruled_out(box, empty)]


def proof(points: tuple[Point, ...], empty: list[Box]) -> Proof:
    proven = frozenset(
        (first, second)
        for first, second in points
        if _ruled_out(Box(first - 1, second), empty) and _ruled_out(Box(first, second - 1), empty)
    )
    return Proof(proven, complete=not open_boxes(points, empty))


def _ruled_out(box: Box, empty: list[Box]) -> bool:
    return any(box.first <= other.first and box.second <= other.second for other in empty)
