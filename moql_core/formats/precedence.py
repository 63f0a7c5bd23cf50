"""From each step's predecessors, as files list them, to the model's form."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ..model.shop.instance import Operation, Step
from ..model.shop.parts import links_from


def following(operation: Operation, place: Step, predecessors: Iterable[Step]) -> Operation:
    """The operation at `place`, waiting for just those steps. Steps that form a chain come out as a plain route."""
    before, previous = set(predecessors), Step(place.job, place.step - 1)
    return replace(operation, links=links_from(sorted(before - {previous}), previous in before or not place.step))


def listed_order(predecessors: Sequence[Collection[int]]) -> list[int]:
    """The positions as listed, but each after its predecessors. With a circle, they stay as they are."""
    missing = [len(own) for own in predecessors]
    successors: list[list[int]] = [[] for _ in predecessors]
    for position, own in enumerate(predecessors):
        for before in own:
            successors[before].append(position)
    ready, order = [position for position, number in enumerate(missing) if not number], []
    while ready:
        order.append(heapq.heappop(ready))
        for position in successors[order[-1]]:
            missing[position] -= 1
            if not missing[position]:
                heapq.heappush(ready, position)
    return order if len(order) == len(predecessors) else list(range(len(predecessors)))
