"""What the method asks CP-SAT, what it gets back, and what the answers prove."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ...model.run import Proof
from ...model.schedule import Point
from ...model.timeline import FOREVER


class Box(NamedTuple):
    """The schedules with a makespan and a flow time of at most these. FOREVER is no bound."""

    makespan: int
    flow: int


@dataclass(frozen=True)
class Question:
    """The least flow time in a box, or the least makespan if the box sets no bound on flow time."""

    box: Box
    horizon: int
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
    caps = [makespan - 1 for makespan, _ in points] + [FOREVER]
    flows = [FOREVER] + [flow - 1 for _, flow in points]
    return [box for box in map(Box, caps, flows) if not _ruled_out(box, empty)]


def proof(points: tuple[Point, ...], empty: list[Box]) -> Proof:
    proven = frozenset(
        (makespan, flow)
        for makespan, flow in points
        if _ruled_out(Box(makespan - 1, flow), empty) and _ruled_out(Box(makespan, flow - 1), empty)
    )
    return Proof(proven, complete=not open_boxes(points, empty))


def _ruled_out(box: Box, empty: list[Box]) -> bool:
    return any(box.makespan <= other.makespan and box.flow <= other.flow for other in empty)
