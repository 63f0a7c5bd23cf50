"""First orders for a replan: the baseline's own, with new work last, first or in between."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise

import numpy as np

from ...model.shop.instance import Instance, Operation
from ...model.time.timeline import FOREVER
from ...model.timing.alone import alone
from .pinned import pinned_work


class Windows:
    """When each operation could start with the shop to itself, and when it must for the pins that follow it."""

    def __init__(self, instance: Instance) -> None:
        places, operations = pinned_work(instance).places, instance.operations
        soonest = [place.start for place in alone(instance, keep_pinned_starts=True)]
        # Going backwards, pauses and closed time are left out, so no start is put earlier than it must be.
        lengths = [_least_lead(each) + each.wait * (not instance.calendar) for each in operations]
        latest = [instance.horizon] * len(operations)
        for index in reversed(instance.precedence_order):
            latest[index] = (
                min(latest[index], max(soonest[index], places[index].start)) if index in places else latest[index]
            )
            for k in instance.predecessors[index] if latest[index] < instance.horizon else ():
                latest[k] = min(latest[k], latest[index] - lengths[k])
        self.soonest, self.latest = np.array(soonest), np.array(latest)
        self.leads_to_pin = self.latest < instance.horizon

    def clipped(self, starts: np.ndarray) -> np.ndarray:
        """Starts that rise along every route still do so."""
        return np.minimum(np.maximum(starts, self.soonest), self.latest)


def _least_lead(operation: Operation) -> int:
    """The working time from its start until the next step can. That may follow a first box, or a night."""
    return min(mode.setup if mode.unattended or operation.transfer else mode.duration for mode in operation.modes)


def baseline_orders(instance: Instance, windows: Windows) -> list[np.ndarray]:
    """The first keeps the order on every machine, if precedence allows that."""
    planned = [operation.planned for operation in instance.operations]
    queues = defaultdict(list)
    for _, index in sorted((was.rank, index) for index, was in enumerate(planned) if was):
        operation = instance.operations[index]
        was, times = operation.planned, operation.durations
        if was and was.machine in times and min(times.values()) and not operation.in_progress:
            queues[was.machine].append(index)
    ahead = {later: earlier for queue in queues.values() for earlier, later in pairwise(queue)}
    last = max((was.end for was in planned if was), default=0)
    orders, ranks = [], [was.rank if was else -1 for was in planned]
    for delay, sequences in ((last, ahead), (0, ahead), (last // 4, ahead), (last // 2, ahead), (last, {})):
        keys = np.array([was.start if was else at + delay for was, at in zip(planned, windows.soonest, strict=True)])
        keys = np.where(windows.soonest == windows.latest, windows.soonest, np.minimum(keys, windows.latest))
        orders.append(_by_turn(instance, list(zip(keys.tolist(), ranks, strict=True)), sequences))
    if instance.has_phases:  # A run that waited for its people must not take them from one that began before it.
        clocks = instance.clocks
        runs = [clocks.opening(was.start) + was.run_after if was else FOREVER for was in planned]
        orders.append(_by_turn(instance, list(zip(runs, ranks, strict=True)), ahead))
    return orders


def _by_turn(instance: Instance, turns: Sequence[tuple[int, int]], ahead: dict[int, int]) -> np.ndarray:
    """By rising turn, each after its predecessors and, unless that closes a circle, after the one `ahead` of it."""
    followers: list[list[int]] = [[] for _ in turns]
    turns = list(turns)
    for index in reversed(instance.precedence_order):
        for before in instance.predecessors[index]:
            followers[before].append(index)
            turns[before] = min(turns[before], turns[index])
    behind, unmet = {earlier: later for later, earlier in ahead.items()}, list(map(len, instance.predecessors))
    able = [(turn, index) for index, turn in enumerate(turns) if not unmet[index]]
    heapify(able)
    order: dict[int, None] = {}
    waiting: set[int] = set()
    while able or waiting:
        is_forced = not able
        index = min(waiting, key=lambda k: (turns[k], k)) if is_forced else heappop(able)[1]
        if not is_forced and index in ahead and ahead[index] not in order:
            waiting.add(index)
            continue
        order[index] = None
        waiting.discard(index)
        if behind.get(index) in waiting:
            waiting.remove(behind[index])
            heappush(able, (turns[behind[index]], behind[index]))
        for later in followers[index]:
            unmet[later] -= 1
            if not unmet[later]:
                heappush(able, (turns[later], later))
    return np.array(list(order), np.int32)
