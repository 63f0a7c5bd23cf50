"""Moving a shop on to a later moment: finished work goes, and work that has begun keeps the time that it has left.

With a calendar, the plan's start becomes that moment. Without one, the shop keeps its clock, so that times still
compare with the published plan's, and every machine is down until then.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.shop.crews import crews_of
from ...model.shop.editing import shifter
from ...model.shop.instance import Absence, Instance, Job, Machine, Need, Operation, Resource, Step
from ...model.shop.parts import PREVIOUS, links_from
from ...model.shop.phases import time_for
from ...model.time.timeline import merged
from .under_way import Begun, Now, less_scrap, mode_for, progress_faults, rest_of


class ChangingOver(NamedTuple):
    """A machine is being set up for a family, in working time."""

    machine: int
    family: str
    begin: int
    end: int
    setters: tuple[Need, ...] = ()


def present(instance: Instance) -> Now:
    """The moment that the shop has been brought to."""
    if instance.calendar:
        return instance.calendar.start
    return min(instance.earliest_start(machine, 0) for machine in range(len(instance.machines)))


def advanced(
    instance: Instance,
    now: Now,
    progress: Mapping[int, Begun],
    ended: Mapping[int, Now],
    changing: Sequence[ChangingOver] = (),
) -> tuple[Instance, list[int]]:
    """What is left to do, and which of the operations those are. Raises InputError if that cannot be.

    An operation without `progress` has not begun. A finished one that is not in `ended` ended now.
    """
    if faults := list(progress_faults(instance, progress)):
        raise InputError(faults)
    later = _LaterShop(instance, now, progress, ended)
    if not later.places:
        raise InputError("all the work would be finished, and nothing left to plan; bring in new orders first")
    calendar = replace(instance.calendar, start=now) if instance.calendar and isinstance(now, datetime) else None
    machines, resources = later.machines(changing), later.resources(changing)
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


def elapsed_of(instance: Instance, now: Now) -> int:
    """Closed time included."""
    if isinstance(now, datetime):
        assert instance.calendar
        return instance.calendar.elapsed(now)
    return instance.clocks.closing(now)


class _LaterShop:
    def __init__(self, instance: Instance, now: Now, progress: Mapping[int, Begun], ended: Mapping[int, Now]) -> None:
        self._shop, self._progress, self._ends = instance, progress, ended
        self._now, self._now_at = tick_of(instance, now), elapsed_of(instance, now)
        self._origin = self._now if instance.calendar else 0
        self._shift: Callable[[Any], Any] = shifter(-self._origin, self._now - self._origin)
        self._fewer = less_scrap(instance, progress)
        self._loads: dict[int, list[int]] = {}
        for index, each in progress.items():
            if each.left:
                self._loads.setdefault(each.machine, []).append(index)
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
        for machine, family, _, end, _ in sorted([*worked, *changing], key=lambda each: each.begin):
            families[machine], busy_until[machine] = family, max(self._now, end)
        for each in self._progress.values():
            busy_until[each.machine] = self._now if each.left else busy_until[each.machine]
        return tuple(
            replace(_down_until(self._shift(each), until - self._origin), set_up_for=family, stops=self._stops(each))
            for each, family, until in zip(shop.machines, families, busy_until, strict=True)
        )

    def resources(self, changing: Sequence[ChangingOver]) -> tuple[Resource, ...]:
        """A setter stays with a changeover that has begun."""
        resources = list(self._shop.resources)
        for each in changing:
            for k, units in each.setters if each.end > self._now and each.machine not in self._loads else ():
                away = Absence(max(each.begin, self._now), each.end, units)
                resources[k] = replace(resources[k], absences=(*resources[k].absences, away))
        return tuple(map(self._shift, resources))

    def _stops(self, machine: Machine) -> tuple[tuple[datetime, datetime], ...]:
        calendar = self._shop.calendar
        return tuple(stop for stop in machine.stops if calendar and calendar.elapsed(stop[1]) > self._now_at)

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
        operation = self._shift(self._fewer.get(index, shop.operations[index]))
        operation = replace(operation, label=_lasting_label(shop, index))
        if index in self._progress:
            return replace(self._under_way(index, operation), release=0, pin=None, links=links_from((), is_first))
        before = shop.predecessors[index]
        ready = max([shop.operations[index].release, *(self._passed_on(k, index) for k in before if k in self._done)])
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

    def _under_way(self, index: int, operation: Operation) -> Operation:
        shop, begun = self._shop, self._progress[index]
        if len(load := self._loads[begun.machine]) > 1:
            begun = self._with_its_load(begun, load)
        run_from = 0 if begun.runs_from is None else elapsed_of(shop, begun.runs_from)
        if shop.calendar:
            run_from = max(0, run_from - self._now_at)
        elif mode_for(operation, begun.machine).unattended:
            run_from = max(run_from, self._now)
        return replace(rest_of(operation, begun), run_from=run_from)

    def _with_its_load(self, begun: Begun, load: Sequence[int]) -> Begun:
        """All of a load has one crew, and is as far as its slowest step."""
        rests = [rest_of(self._shop.operations[k], self._progress[k]._replace(crew=None)).modes[0] for k in load]
        shared = [crew for crew in crews_of(rests[0]) if all(crew in crews_of(each) for each in rests)]
        crew = next((crew for k in load if (crew := self._progress[k].crew) in shared), None)
        if not crew and len({crews_of(each) for each in rests}) > 1:
            crew = shared[0]
        setup = max(each.setup for each in rests)
        return begun._replace(left=setup + max(each.run for each in rests), setup=setup, crew=crew)

    def _ended(self, index: int) -> int:
        return min(tick_of(self._shop, self._ends.get(index, self._now)), self._now)

    def _duration(self, index: int) -> int:
        return mode_for(self._shop.operations[index], self._progress[index].machine).duration

    def _passed_on(self, before: int, index: int) -> int:
        """When a finished step and its wait let another start."""
        shop, end, operation = self._shop, self._ended(before), self._shop.operations[before]
        mode, feeds = mode_for(operation, self._progress[before].machine), before in shop.feeders.get(index, ())
        if not (operation.wait and (mode.unattended or feeds)):
            return shop.after_wait(end - min(end, mode.duration), end, operation.wait)
        ended_at = elapsed_of(shop, self._ends[before]) if before in self._ends else self._now_at
        ahead = 0
        if feeds:  # No sooner than its first box has come, nor so soon that the last could be missed.
            fed = shop.operations[index]
            leads = (each.duration - time_for(fed, each, operation.transfer) for each in fed.modes)
            ahead = min(mode.run - time_for(operation, mode, operation.transfer - operation.done), *leads)
        return shop.clocks.working(max(0, min(ended_at, self._now_at) + operation.wait - ahead))


def _lasting_label(instance: Instance, index: int) -> str:
    """A step that was known by its position keeps that as its number, once the steps before it have gone."""
    job, step = instance.steps[index]
    labels = [operation.label for operation in instance.jobs[job].operations]
    return labels[step] if all(labels) and len(set(labels)) == len(labels) else f"{step + 1} {labels[step]}".strip()


def _down_until(machine: Machine, tick: int) -> Machine:
    return replace(machine, downtime=tuple(merged([*machine.downtime, (0, tick)])))
