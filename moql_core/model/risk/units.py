"""Which unit of a resource serves which operation, so that each unit can keep its order in a replay."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ..plan.placements import Placement, holds
from ..shop.instance import Instance
from ..time.timeline import Span


class Units(NamedTuple):
    """The units of all resources are numbered together."""

    held: dict[tuple[int, bool], list[int]]
    """By operation, and whether it is for the setup."""
    away: dict[int, list[Span]]


def units_in(instance: Instance, placements: Sequence[Placement]) -> Units:
    """Work takes the units that have been free longest, so that it depends on as little as it can."""
    units, numbers = Units(defaultdict(list), defaultdict(list)), count()
    for resource, held in zip(instance.resources, holds(instance, placements), strict=True):
        free = {next(numbers): 0 for _ in range(resource.count)}
        spans = [(begin, end, wanted, -1, False) for begin, end, wanted in resource.absences]
        spans += [(each.begin, each.end, each.units, index, each.for_setup) for index, each in held]
        for begin, end, wanted, index, for_setup in sorted(spans):
            for unit in sorted(free, key=free.__getitem__)[:wanted]:
                free[unit] = end
                if index < 0:
                    units.away[unit].append((begin, end))
                else:
                    units.held[index, for_setup].append(unit)
    return units
