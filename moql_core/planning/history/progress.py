"""Moving a shop on to a later moment: finished work goes, and work that has begun keeps the time that it has left.

With a calendar, the plan's start becomes that moment. Without one, the shop keeps its clock, so that times still
compare with the published plan's, and every machine is down until then.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from ...model.errors import Fault, InputError
from ...model.shop.editing import shifter
from ...model.shop.instance import Instance, Job, Machine, Mode, Operation, Resource, Step
from ...model.shop.parts import PREVIOUS, links_from
from ...model.time.timeline import merged
from ..replan.shop_changes import operation_name

Now = datetime | int
"""A date if the shop has a calendar, and otherwise a tick."""


class Begun(NamedTuple):
    """An operation that has begun, with the ticks of work that it has left. At 0 it is done."""

    machine: int
    left: int


class ChangingOver(NamedTuple):
    """A machine is being set up for a family, in working time."""

    machine: int
    family: str
    begin: int
    end: int


def present(instance: Instance) -> Now:
    """The moment that the shop has been brought to."""
    if instance.calendar:
        return instance.calendar.start
    return min(instance.earliest_start(machine, 0) for machine in range(len(instance.machines)))


def advanced(
    instance: Instance,
    now: Now,
    progress: Mapping[int, Begun],
    ended: Mapping[int, int],
    changing: Sequence[ChangingOver] = (),
) -> tuple[Instance, list[int]]:
    """What is left to do, and which of the operations those are. Raises InputError if that cannot be.

    An operation without `progress` has not begun. A finished one that is not in `ended` ended now.
    """
    if faults := list(_progress_faults(instance, progress)):
        raise InputError(faults)
    later = _LaterShop(instance, tick_of(instance, now), progress, ended)
    if not later.places:
        raise InputError("all the work would be finished, and nothing left to plan; bring in new orders first")
    calendar = replace(instance.calendar, start=now) if instance.calendar and isinstance(now, datetime) else None
    machines, resources = later.machines(changing), later.resources()
    done = sorted(index for index, each in progress.items() if not each.left)
    finished = (
        *instance.finished,
        *((instance.jobs[instance.steps[k].job].name, _lasting_label(instance, k)) for k in done),
    )
    parts: dict[str, Any] = {"jobs": later.jobs(), "machines": machines, "resources": resources, "calendar": calendar}
    return replace(instance, finished=finished, **parts), list(later.places)


def counted_from(export: Instance, origin: int) -> Instance:
    """For a shop without a calendar, whose time 0 is tick `origin` of the clock that its plans keep."""
    shop: Instance = shifter(origin)(export)
    return replace(shop, machines=tuple(_down_until(machine, origin) for machine in shop.machines))


def tick_of(instance: Instance, now: Now) -> int:
    if isinstance(now, datetime):
        assert instance.calendar
        return instance.calendar.working_time(now)
    return now


def _progress_faults(instance: Instance, progress: Mapping[int, Begun]) -> Iterator[Fault]:
    name = partial(operation_name, instance)
    busy: dict[int, int] = {}
    for index, (machine, left) in sorted(progress.items()):
        state, machine_name = "in progress" if left else "done", instance.machines[machine].name
        # The tables name only the pool on which work is in progress.
        if machine not in instance.operations[index].durations and not instance.operations[index].in_progress:
            yield Fault(f"{machine_name} cannot do it", name(index))
        for before in instance.predecessors[index]:
            if before not in progress or progress[before].left:
                yield Fault(f"it is {state}, but it follows {name(before)}, which is not done", name(index))
        if left and busy.setdefault(machine, index) != index:
            yield Fault(f"it is in progress on {machine_name}, and so is {name(busy[machine])}", name(index))


class _LaterShop:
    def __init__(self, instance: Instance, now: int, progress: Mapping[int, Begun], ended: Mapping[int, int]) -> None:
        self._shop, self._now, self._progress, self._ends = instance, now, progress, ended
        self._origin = now if instance.calendar else 0
        self._shift: Callable[[Any], Any] = shifter(-self._origin, now - self._origin)
        self._done = {index for index, each in progress.items() if not each.left}
        own = (range(*instance.first_operations[job : job + 2]) for job in range(len(instance.jobs)))
        self._remaining = [left for steps in own if (left := [index for index in steps if index not in self._done])]
        self.places = {
            index: Step(job, step) for job, left in enumerate(self._remaining) for step, index in enumerate(left)
        }

    def jobs(self) -> tuple[Job, ...]:
        return tuple(map(self._job, self._remaining))

    def machines(self, changing: Sequence[ChangingOver]) -> tuple[Machine, ...]:
        """Each holds the family of its last finished step, or that of a changeover that has begun since."""
        shop = self._shop
        families = [machine.set_up_for for machine in shop.machines]
        busy_until = [self._now] * len(shop.machines)
        worked = (
            ChangingOver(self._progress[index].machine, shop.operations[index].family, end, end)
            for index in sorted(self._done)
            if shop.changeovers and self._duration(index)
            for end in [self._ended(index)]
        )
        for machine, family, _, end in sorted([*worked, *changing], key=lambda each: each.begin):
            families[machine], busy_until[machine] = family, max(self._now, end)
        for each in self._progress.values():
            busy_until[each.machine] = self._now if each.left else busy_until[each.machine]
        return tuple(
            replace(_down_until(self._shift(each), until - self._origin), set_up_for=family)
            for each, family, until in zip(shop.machines, families, busy_until, strict=True)
        )

    def resources(self) -> tuple[Resource, ...]:
        return tuple(map(self._shift, self._shop.resources))

    def _job(self, left: Sequence[int]) -> Job:
        job = self._shift(replace(self._shop.jobs[self._shop.steps[left[0]].job], operations=()))
        operations, release = [self._operation(index) for index in left], job.release
        if any(operation.in_progress for operation in operations):
            release = 0
        elif all(PREVIOUS in operation.links for operation in operations):
            # A release of the whole job keeps the shop free of special rules.
            release, operations[0] = max(release, operations[0].release), replace(operations[0], release=0)
        return replace(job, operations=tuple(operations), release=release)

    def _operation(self, index: int) -> Operation:
        shop, is_first = self._shop, self.places[index].step == 0
        operation = replace(self._shift(shop.operations[index]), label=_lasting_label(shop, index))
        if progress := self._progress.get(index):
            modes, links = (Mode(*progress, operation.needs),), links_from((), is_first)
            return replace(operation, modes=modes, in_progress=True, release=0, pin=None, links=links)
        before = shop.predecessors[index]
        ready = max([shop.operations[index].release, *(self._ready(k) for k in before if k in self._done)])
        # A step without duration needs no machine, so no downtime holds it back.
        is_loose = self._done.issuperset(before) and 0 in operation.durations.values()
        follows_previous = is_first or (PREVIOUS in operation.links and index - 1 not in self._done)
        after = (shop.first_operations[job] + step for job, step in operation.after)
        return replace(
            operation,
            in_progress=False,
            release=max(ready, self._now) - self._origin if ready > self._now or is_loose else 0,
            links=links_from((self.places[k] for k in after if k not in self._done), follows_previous),
        )

    def _ended(self, index: int) -> int:
        return min(self._ends.get(index, self._now), self._now)

    def _duration(self, index: int) -> int:
        operation = self._shop.operations[index]
        return operation.durations.get(self._progress[index].machine, operation.modes[0].duration)

    def _ready(self, index: int) -> int:
        end = self._ended(index)
        return self._shop.after_wait(end - min(end, self._duration(index)), end, self._shop.operations[index].wait)


def _lasting_label(instance: Instance, index: int) -> str:
    """A step that was known by its position keeps that as its number, once the steps before it have gone."""
    job, step = instance.steps[index]
    labels = [operation.label for operation in instance.jobs[job].operations]
    return labels[step] if all(labels) and len(set(labels)) == len(labels) else f"{step + 1} {labels[step]}".strip()


def _down_until(machine: Machine, tick: int) -> Machine:
    return replace(machine, downtime=tuple(merged([*machine.downtime, (0, tick)])))
