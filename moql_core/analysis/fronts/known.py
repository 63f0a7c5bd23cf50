"""What is known of a shop before any run: its lower bounds and, for a benchmark, its best values."""

from __future__ import annotations

from typing import NamedTuple

from ...formats.benchmark.bundled import best_known
from ...model.bounds.lower_bounds import lower_bounds
from ...model.plan.objectives import DEFAULT_OBJECTIVES, FLOW_TIME, MAKESPAN, Objective, ObjectivePair
from ...model.plan.schedule import Point
from ...model.shop.instance import Instance

PUBLISHED = "best known, published"
STORED = "best schedule that MOQL holds, not a published figure"


class Reference(NamedTuple):
    """What MRPI is measured against, and what kind of figure that is."""

    value: float
    label: str


def known_bounds(instance: Instance, objectives: ObjectivePair = DEFAULT_OBJECTIVES) -> Point:
    """In ticks. Each is the higher of our own bound and the published one."""
    ours = dict(zip(objectives, lower_bounds(instance, objectives), strict=True))
    if MAKESPAN in ours:
        ours[MAKESPAN] = max(ours[MAKESPAN], best_known(instance).lower_bound or 0)
    return ours[objectives[0]], ours[objectives[1]]


def best_values(instance: Instance) -> dict[Objective, Reference]:
    """In ticks, for the objectives that have one."""
    known = best_known(instance)
    values = (MAKESPAN, known.makespan, PUBLISHED), (FLOW_TIME, known.flow_time, STORED)
    return {objective: Reference(value, label) for objective, value, label in values if value is not None}
