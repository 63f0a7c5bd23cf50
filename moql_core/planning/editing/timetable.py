"""Places operations one by one, each as early as it can go, around those whose time is fixed."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping

from ...model.checker import Placement
from ...model.instance import Instance, Resource
from ...model.timeline import FOREVER


class _Load:
    """`used[k]` of a resource's units are taken from `times[k]` until the next time."""

    def __init__(self, resource: Resource) -> None:
        self.count, self.times, self.used = resource.count, [0, FOREVER], [0, 0]
        for absence in resource.absences:
            self.take(*absence)

    def take(self, begin: int, end: int, units: int) -> None:
        for index in range(self._split(begin), self._split(end)):
            self.used[index] += units

    def past_shortage(self, begin: int, end: int, units: int) -> int:
        """The end of the first stretch in this span with too few units; `begin` if there is none."""
        for index in range(bisect_right(self.times, begin) - 1, bisect_left(self.times, end)):
            if self.used[index] + units > self.count:
                return self.times[index + 1]
        return begin

    def _split(self, time: int) -> int:
        index = bisect_left(self.times, time)
        if self.times[index] != time:
            self.times.insert(index, time)
            self.used.insert(index, self.used[index - 1])
        return index


class Timetable:
    """`fixed` holds work in progress and the operations pinned to a time. Each has its machine and resources then."""

    def __init__(self, instance: Instance, fixed: Mapping[int, Placement]) -> None:
        self.instance, self.placed = instance, dict(fixed)
        self.cramped: list[int] = []
        """Fixed operations that are left too little time for their changeover."""
        self._free = [0] * len(instance.machines)
        self._family = [machine.set_up_for or None for machine in instance.machines]
        self._loads = [_Load(resource) for resource in instance.resources]
        self._ahead: list[list[int]] = [[] for _ in instance.machines]
        for index, placement in sorted(fixed.items(), key=lambda item: -item[1].start):
            if placement.end > placement.start:
                self._take_resources(index, placement)
                if instance.operations[index].in_progress:
                    self._occupy(index, placement)
                else:
                    self._ahead[placement.machine].append(index)

    def ready(self, index: int) -> int:
        """When its job lets an operation start. Its predecessors must have been placed."""
        instance = self.instance
        ready = max(instance.jobs[instance.steps[index].job].release, instance.operations[index].release)
        for before in instance.predecessors[index]:
            ready = max(ready, self.placed[before].ready)
        return ready

    def earliest(self, index: int, machine: int, not_before: int = 0) -> tuple[int, int]:
        """The start and end behind all that is placed on the machine, whatever is fixed later on."""
        instance, operation = self.instance, self.instance.operations[index]
        start, duration = max(not_before, self.ready(index)), dict(operation.options)[machine]
        if not duration:
            return start, start
        later = max(start, self._set_up(machine, self._free[machine], self._family[machine], index))
        while True:
            start = later = instance.earliest_start(machine, later, operation.needs)
            end = instance.finish(machine, start, duration, operation.needs)
            for resource, units in operation.needs:
                later = max(later, self._loads[resource].past_shortage(start, end, units))
            if later == start:
                return start, end

    def fit_in(self, index: int, machine: int, not_before: int, old: Placement) -> None:
        """Place an operation. It goes behind each fixed one that it would run into."""
        instance, operation = self.instance, self.instance.operations[index]
        start, end = self.earliest(index, machine, not_before)
        while end > start and self._ahead[machine]:
            fixed = self._ahead[machine][-1]
            # Where it was before, other work may follow it that makes the changeover shorter.
            is_unmoved = (machine, start) == (old.machine, old.start)
            if (end if is_unmoved else self._set_up(machine, end, operation.family, fixed)) <= self.placed[fixed].start:
                break
            self.reach(fixed)
            start, end = self.earliest(index, machine, not_before)
        ready = instance.after_wait(start, end, operation.wait)
        self.put(index, Placement(old.job, old.step, machine, start, end, ready))

    def put(self, index: int, placement: Placement) -> None:
        self.placed[index] = placement
        if placement.end > placement.start:
            self._occupy(index, placement)
            self._take_resources(index, placement)

    def reach(self, index: int) -> None:
        """Go on behind a fixed operation, unless its machine is past it already."""
        placement = self.placed[index]
        machine = placement.machine
        if self._ahead[machine][-1:] == [index]:
            if self._set_up(machine, self._free[machine], self._family[machine], index) > placement.start:
                self.cramped.append(index)
            self._occupy(self._ahead[machine].pop(), placement)

    def _set_up(self, machine: int, free: int, family: str | None, index: int) -> int:
        """When a machine that is free then, and holds that family, is ready for an operation."""
        instance = self.instance
        if not instance.changeovers:
            return free
        time = instance.changeover_times.between(machine, family, instance.operations[index].family)
        return instance.finish(machine, free, time)

    def _occupy(self, index: int, placement: Placement) -> None:
        self._free[placement.machine] = placement.end
        self._family[placement.machine] = self.instance.operations[index].family

    def _take_resources(self, index: int, placement: Placement) -> None:
        for resource, units in self.instance.operations[index].needs:
            self._loads[resource].take(placement.start, placement.end, units)
