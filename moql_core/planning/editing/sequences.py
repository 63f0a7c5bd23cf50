"""The order of work on each machine, without its times."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import pairwise

from ...model.plan.placements import Placement, machine_loads
from ...model.shop.instance import Instance
from ...model.timing.bookings import Load


@dataclass(frozen=True)
class Sequences:
    """A load goes by its first operation. `shared` has, by operation, the loads of more than one."""

    instance: Instance
    queues: list[list[int]]
    shared: dict[int, Load]

    @classmethod
    def of(cls, instance: Instance, placements: Sequence[Placement]) -> Sequences:
        loads = machine_loads(instance, placements)
        shared = {index: tuple(load) for own in loads for load in own if len(load) > 1 for index in load}
        return cls(instance, [[load[0] for load in own] for own in loads], shared)

    def load_of(self, index: int) -> Load:
        return self.shared.get(index, (index,))

    def others(self, index: int, machine: int) -> list[int]:
        """A machine's queue, were the operation taken out."""
        rest = [other for other in self.load_of(index) if other != index][:1]
        return [other for first in self.queues[machine] for other in (rest if first == index else (first,))]

    def without(self, index: int) -> Sequences:
        rest = tuple(other for other in self.load_of(index) if other != index)
        shared = {k: load for k, load in self.shared.items() if k != index} | dict.fromkeys(rest, rest)
        return Sequences(self.instance, [self.others(index, machine) for machine in range(len(self.queues))], shared)

    def join(self, index: int, load: Load) -> None:
        self.shared.update(dict.fromkeys((*load, index), (*load, index)))

    def linked_with(self, index: int) -> tuple[set[int], set[int]]:
        """The loads that it waits for, in its job or on a machine and however far back, and those that wait for it."""
        before, after = self._arcs()
        return _reachable(before, index), _reachable(after, index)

    def order(self, placements: Sequence[Placement], priorities: Mapping[int, int] | None = None) -> list[int]:
        """Each load after all that it follows, and otherwise by its old start. The first gets a resource."""
        before, after = self._arcs()
        missing, given = list(map(len, before)), priorities or {}
        keys = [(given.get(index, placed.start), index) for index, placed in enumerate(placements)]
        ready = [
            key for key, count in zip(keys, missing, strict=True) if not count and self.load_of(key[1])[0] == key[1]
        ]
        heapify(ready)
        order = []
        while ready:
            order.append(heappop(ready)[1])
            for later in after[order[-1]]:
                missing[later] -= 1
                if not missing[later]:
                    heappush(ready, keys[later])
        return order

    def _arcs(self) -> tuple[list[list[int]], list[list[int]]]:
        """By load: those that it directly follows, in a job or on its machine, and those that follow it."""
        before = [list(own) for own in self.instance.predecessors]
        for index, (first, *_) in self.shared.items():
            if index != first:
                before[first], before[index] = before[first] + before[index], []
        before = [[self.load_of(index)[0] for index in own] for own in before] if self.shared else before
        for queue in self.queues:
            for earlier, later in pairwise(queue):
                before[later].append(earlier)
        after: list[list[int]] = [[] for _ in before]
        for later, own in enumerate(before):
            for earlier in own:
                after[earlier].append(later)
        return before, after


def _reachable(arcs: list[list[int]], origin: int) -> set[int]:
    found, waiting = set(), [origin]
    while waiting:
        for other in arcs[waiting.pop()]:
            if other not in found:
                found.add(other)
                waiting.append(other)
    return found
