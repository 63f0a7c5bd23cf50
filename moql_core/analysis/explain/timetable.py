"""When each operation, and its run, takes place on the wall clock."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...model.plan.placements import Placement, phases_of
from ...model.shop.instance import Instance
from .elapsed import elapsed_times


class Moments(NamedTuple):
    """In elapsed ticks."""

    start: int
    run_start: int
    end: int


def moments(instance: Instance, placements: Sequence[Placement]) -> list[Moments]:
    """By operation. A step has a setup even in a shop without phases, if its file gave one."""
    found = []
    for operation, placed, (start, end, *_) in zip(
        instance.operations, placements, elapsed_times(instance, placements), strict=True
    ):
        if placed.phases and placed.phases.work.setup + placed.phases.work.run:
            found.append(Moments(placed.phases.starts_at, placed.phases.run_starts_at, placed.phases.ends_at))
        elif start < end and any(mode.setup for mode in operation.modes):
            found.append(Moments(start, phases_of(instance, placed).run_starts_at, end))
        else:
            found.append(Moments(start, start, end))
    return found
