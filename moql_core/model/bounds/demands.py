"""The least work that any plan gives to a machine, a pool or a group of people."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from math import lcm
from typing import NamedTuple

from ..memo import remembered
from ..shop.crews import load_parts
from ..shop.instance import Instance, Mode, Operation
from ..shop.phases import time_for
from ..time.timeline import Timeline

BATCH_PARTS = 60
"""A step has only its share of a load. So that little is lost in rounding, work with phases counts this much finer."""


class Demand(NamedTuple):
    """`work` is by operation. `units`, `timeline` and `shop` are those of a Bottleneck."""

    work: dict[int, int]
    units: int
    timeline: Timeline | None
    shop: Timeline | None = None

    @property
    def load(self) -> int:
        return sum(self.work.values())


def machine_parts(instance: Instance) -> int:
    return BATCH_PARTS if instance.has_phases else 1


def time_after(instance: Instance, operation: Operation, mode: Mode, box: float = 0) -> int:
    """The least working time from the end of a step before it to its own end. With a `box`, that of the last one."""
    if not box:
        return _attended(instance, mode)
    return 0 if mode.unattended and instance.calendar else time_for(operation, mode, box)


@remembered
def on_machines(instance: Instance) -> dict[frozenset[int], Demand]:
    """By each set of machines that some step chooses from, in the hours that they have."""
    parts, pools = machine_parts(instance), _pools(instance, lambda _, mode: _attended(instance, mode))
    return {
        machines: Demand(work, parts * len(machines), instance.timelines[min(machines)] if len(machines) == 1 else None)
        for machines, work in pools.items()
    }


def round_the_clock(instance: Instance) -> list[Demand]:
    """Unattended runs may take next to no working time, but a machine's day has only 24 hours."""
    if not (instance.calendar and instance.has_phases):
        return []
    before_opening = instance.clocks.opening(0)
    pools = _pools(instance, lambda operation, mode: max(0, mode.duration - before_opening * operation.in_progress))
    return [
        Demand(work, machine_parts(instance) * len(machines), None, instance.calendar.timeline)
        for machines, work in pools.items()
        if any(mode.unattended for index in work for mode in instance.operations[index].modes)
    ]


def least_loads(instance: Instance, machines: frozenset[int], pool: Demand) -> int:
    """The work of batch machines if each family's steps could be split over loads, the longest together (Uzsoy)."""
    capacities = [load_parts(instance.machines[machine].load_capacity) for machine in machines]
    if not all(capacities):
        return 0
    steps = [instance.operations[index] for index in pool.work]
    timed = [(min(_attended(instance, mode) for mode in each.modes), each.family, each.load_size) for each in steps]
    total, room = 0, defaultdict[str, int](int)
    for time, family, size in sorted(timed, reverse=True):
        room[family] -= load_parts(size)
        if room[family] < 0:
            total, room[family] = total + time, room[family] + max(capacities)
    return total * machine_parts(instance)


def on_resources(instance: Instance) -> list[Demand]:
    """Each resource, and each group that a role chooses from. Every member of a group counts alike."""
    resources, timelines = instance.resources, instance.timelines[len(instance.machines) :]
    roles = {role for operation in instance.operations for mode in operation.modes for role in mode.roles}
    groups = [frozenset({resource}) for resource in range(len(resources))]
    groups += sorted({frozenset(dict(role.among)) for role in roles if len(role.among) > 1}, key=sorted)
    whole = {group: lcm(*(resources[each].count for each in group)) for group in groups}

    @cache
    def shares(among: tuple[tuple[int, int], ...]) -> list[tuple[frozenset[int], int]]:
        within = (group for group in groups if group.issuperset(dict(among)))
        return [(group, min(units * whole[group] // resources[k].count for k, units in among)) for group in within]

    def taken(mode: Mode) -> Iterator[tuple[frozenset[int], int]]:
        """An unattended run goes on while its people are away."""
        run = mode.run * (not mode.unattended) + mode.setup * (not any(role.for_setup for role in mode.roles))
        wanted = [((need,), run) for need in mode.needs]
        for among, time in (*wanted, *((role.among, mode.setup if role.for_setup else run) for role in mode.roles)):
            yield from ((group, share * time) for group, share in shares(among))

    work: dict[frozenset[int], dict[int, int]] = {group: {} for group in groups}
    for index, operation in enumerate(instance.operations if resources else ()):
        by_mode = [defaultdict[frozenset[int], int](int) for _ in operation.modes]
        for own, mode in zip(by_mode, operation.modes, strict=True):
            for group, time in taken(mode):
                own[group] += _share(instance, operation, mode, time)
        for group in list(by_mode[0]):
            if least := min(own[group] for own in by_mode):
                work[group][index] = least
    demands = []
    for group in filter(work.__getitem__, groups):
        line, *others = {timelines[each] for each in group}
        demands.append(
            Demand(work[group], machine_parts(instance) * whole[group] * len(group), None if others else line)
        )
    return demands


def _attended(instance: Instance, mode: Mode) -> int:
    return mode.setup if mode.unattended and instance.calendar else mode.duration


def _share(instance: Instance, operation: Operation, mode: Mode, time: int) -> int:
    """In `machine_parts`."""
    if not (capacity := instance.machines[mode.machine].load_capacity):
        return time * machine_parts(instance)
    return time * BATCH_PARTS * load_parts(operation.load_size) // load_parts(capacity)


def _pools(instance: Instance, time: Callable[[Operation, Mode], int]) -> dict[frozenset[int], dict[int, int]]:
    work: defaultdict[frozenset[int], dict[int, int]] = defaultdict(dict)
    for index, operation in enumerate(instance.operations):
        if least := min(_share(instance, operation, mode, time(operation, mode)) for mode in operation.modes):
            work[frozenset(operation.durations)][index] = least
    return work
