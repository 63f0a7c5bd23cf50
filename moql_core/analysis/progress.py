"""Moving a shop on to a later moment: finished work goes, and work that has begun keeps the time that it has left.

With a calendar, the plan's start becomes that moment. Without one, the shop keeps its clock, so that times still
compare with the baseline's, and every machine is down until then.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from math import ceil
from typing import NamedTuple

from ..model.checker import setups
from ..model.errors import Fault, InputError
from ..model.instance import Absence, Instance, Job, Machine, Operation, Option, Pin, Resource, Step
from ..model.timeline import Span, merged
from .matching import Matching
from .shop_changes import operation_name

Now = datetime | int
"""A date if the shop has a calendar, and otherwise a tick."""


class Progress(NamedTuple):
    """An operation that has begun, with the ticks of work that it has left. At 0 it is done."""

    machine: int
    left: int


class Expected(NamedTuple):
    """Where the baseline has an operation, in the shop's working time. `progress` is how far it should be by now."""

    machine: int
    start: int
    end: int
    changeover: Span | None
    progress: Progress | None


def present(instance: Instance) -> Now:
    """The moment that the shop has been brought to."""
    if instance.calendar:
        return instance.calendar.start
    return min(instance.earliest_start(machine, 0) for machine in range(len(instance.machines)))


def planned_work(matching: Matching, now: Now) -> dict[int, Expected]:
    """By operation of today's shop, for those that the baseline has on a machine which can still do them."""
    shop, old, clock = matching.shop, matching.plan.instance, matching.clock
    changeovers = {setup.operation: setup for setup in setups(old, matching.placements)}
    passed = _tick(old, now) if clock.has_dates else int(_tick(shop, now) / clock.ratio)
    found = {}
    for index, (machine, start, end, _) in matching.baseline.items():
        if machine is None or machine not in dict(shop.operations[index].options):
            continue
        earlier = matching.operations[index]
        placed, progress, setup = matching.placements[earlier], None, changeovers.get(earlier)
        if placed.start < passed:
            running = old.timeline_for(placed.machine, old.operations[earlier].needs)
            left = running.open_before(placed.end) - running.open_before(passed) if running else placed.end - passed
            progress = Progress(machine, max(0, ceil(left * clock.ratio)))
        changeover = (clock.working(setup.start), clock.working(setup.end, is_end=True)) if setup else None
        found[index] = Expected(machine, start, end, changeover, progress)
    return found


def expected_progress(instance: Instance, planned: Mapping[int, Expected], now: Now) -> dict[int, Progress]:
    """As the shop has it, and as the baseline says for the time that has passed since."""
    known = {index: Progress(*instance.operations[index].options[0]) for index in instance.work_in_progress}
    if now == present(instance):
        return known
    return known | {index: each.progress for index, each in planned.items() if each.progress}


def corrected_progress(
    instance: Instance, expected: Mapping[int, Progress], reported: Mapping[int, Progress | None]
) -> dict[int, Progress]:
    """What was reported takes the place of what was expected, and None is work that has not begun.

    Expected work that the reports rule out has not begun either: it follows an unfinished step, or its machine is busy.
    """
    progress = {index: each for index, each in reported.items() if each}
    busy = {each.machine for each in progress.values() if each.left}
    for index in instance.precedence_order:
        if (each := expected.get(index)) and index not in reported and not (each.left and each.machine in busy):
            is_free = all(k in progress and not progress[k].left for k in instance.predecessors[index])
            progress |= {index: each} if is_free else {}
    return progress


def advanced(
    instance: Instance, now: Now, progress: Mapping[int, Progress], planned: Mapping[int, Expected]
) -> Instance:
    """What is left to do. An operation without `progress` has not begun. Raises InputError if that cannot be."""
    if faults := [*_time_faults(instance, now), *_progress_faults(instance, progress)]:
        raise InputError(faults)
    later = _LaterShop(instance, _tick(instance, now), progress, planned)
    if not later.places:
        raise InputError("all the work would be finished, and nothing left to plan; bring in new orders first")
    calendar = replace(instance.calendar, start=now) if instance.calendar and isinstance(now, datetime) else None
    return replace(
        instance, jobs=later.jobs(), machines=later.machines(), resources=later.resources(), calendar=calendar
    )


def on_baseline_clock(export: Instance, now: int, origin: int) -> Instance:
    """For a shop without a calendar, whose time 0 is the baseline's tick `origin`. Nothing starts before `now`."""
    jobs = []
    for job in export.jobs:
        is_started = any(operation.in_progress for operation in job.operations)
        operations = tuple(
            replace(each, release=each.release and each.release + origin, pin=_shifted_pin(each.pin, origin, now))
            for each in job.operations
        )
        release, due = 0 if is_started else job.release + origin, None if job.due is None else job.due + origin
        jobs.append(replace(job, operations=operations, release=release, due=due))
    machines = [replace(each, downtime=_shifted(each.downtime, origin, (0, now))) for each in export.machines]
    resources = [_shifted_resource(each, origin) for each in export.resources]
    return replace(export, jobs=tuple(jobs), machines=tuple(machines), resources=tuple(resources))


def _tick(instance: Instance, now: Now) -> int:
    if isinstance(now, datetime):
        assert instance.calendar
        return instance.calendar.working_time(now)
    return now


def _time_faults(instance: Instance, now: Now) -> Iterator[Fault]:
    elapsed = instance.calendar.elapsed(now) if instance.calendar and isinstance(now, datetime) else None
    if (elapsed if elapsed is not None else _tick(instance, now) - _tick(instance, present(instance))) < 0:
        yield Fault("it lies before the shop's start; to go back, undo", "now")


def _progress_faults(instance: Instance, progress: Mapping[int, Progress]) -> Iterator[Fault]:
    name = partial(operation_name, instance)
    busy: dict[int, int] = {}
    for index, (machine, left) in sorted(progress.items()):
        state, machine_name = "in progress" if left else "done", instance.machines[machine].name
        if machine not in dict(instance.operations[index].options):
            yield Fault(f"{machine_name} cannot do it", name(index))
        for before in instance.predecessors[index]:
            if before not in progress or progress[before].left:
                yield Fault(f"it is {state}, but it follows {name(before)}, which is not done", name(index))
        if left and busy.setdefault(machine, index) != index:
            yield Fault(f"it is in progress on {machine_name}, and so is {name(busy[machine])}", name(index))


class _LaterShop:
    def __init__(
        self, instance: Instance, now: int, progress: Mapping[int, Progress], planned: Mapping[int, Expected]
    ) -> None:
        self._shop, self._now, self._progress, self._planned = instance, now, progress, planned
        self._origin = now if instance.calendar else 0
        self._done = {index for index, each in progress.items() if not each.left}
        own = (range(*instance.first_operations[job : job + 2]) for job in range(len(instance.jobs)))
        self._remaining = [left for steps in own if (left := [index for index in steps if index not in self._done])]
        self.places = {
            index: Step(job, step) for job, left in enumerate(self._remaining) for step, index in enumerate(left)
        }

    def jobs(self) -> tuple[Job, ...]:
        return tuple(map(self._job, self._remaining))

    def machines(self) -> tuple[Machine, ...]:
        """Each holds the family of its last finished step, or that of the changeover that was planned after it."""
        shop, machines = self._shop, []
        families = [machine.set_up_for for machine in shop.machines]
        busy_until = [self._now] * len(shop.machines)
        for index in sorted(self._done, key=self._ended):
            machine = self._progress[index].machine
            if dict(shop.operations[index].options)[machine] and shop.changeovers:
                families[machine] = shop.operations[index].family
        for machine, index in self._next_on_idle_machines().items():
            changeover = self._planned[index].changeover
            if changeover and changeover[0] < self._now <= self._planned[index].start:
                family, busy_until[machine] = shop.operations[index].family, max(self._now, changeover[1])
                # A family that needs a changeover even after itself would be charged it twice.
                families[machine] = "" if shop.changeover_times.between(machine, family, family) else family
        for each, family, until in zip(shop.machines, families, busy_until, strict=True):
            downtime = _shifted(each.downtime, -self._origin, (0, until - self._origin))
            machines.append(replace(each, downtime=downtime, set_up_for=family))
        return tuple(machines)

    def resources(self) -> tuple[Resource, ...]:
        return tuple(_shifted_resource(resource, -self._origin) for resource in self._shop.resources)

    def _next_on_idle_machines(self) -> dict[int, int]:
        busy = {each.machine for each in self._progress.values() if each.left}
        waiting = [(each.start, index) for index, each in self._planned.items() if index not in self._progress]
        return {
            each.machine: index
            for _, index in sorted(waiting, reverse=True)
            if (each := self._planned[index]).machine not in busy
            and dict(self._shop.operations[index].options)[each.machine]
        }

    def _job(self, left: Sequence[int]) -> Job:
        job = self._shop.jobs[self._shop.steps[left[0]].job]
        operations = [self._operation(index) for index in left]
        release = max(0, job.release - self._origin)
        if any(operation.in_progress for operation in operations):
            release = 0
        elif all(operation.follows_previous for operation in operations):
            # A release of the whole job keeps the shop free of special rules.
            release, operations[0] = max(release, operations[0].release), replace(operations[0], release=0)
        due = None if job.due is None else job.due - self._origin
        return replace(job, operations=tuple(operations), release=release, due=due)

    def _operation(self, index: int) -> Operation:
        shop, is_first = self._shop, self.places[index].step == 0
        operation = replace(shop.operations[index], label=_lasting_label(shop, index))
        if progress := self._progress.get(index):
            options = (Option(*progress),)
            started = replace(operation, options=options, in_progress=True, release=0, pin=None)
            return replace(started, after=(), follows_previous=is_first)
        before = shop.predecessors[index]
        ready = max([operation.release, *(self._ready(k) for k in before if k in self._done)])
        # A step without duration needs no machine, so no downtime holds it back.
        is_loose = self._done.issuperset(before) and any(not duration for _, duration in operation.options)
        after = (shop.first_operations[job] + step for job, step in operation.after)
        return replace(
            operation,
            in_progress=False,
            pin=_shifted_pin(operation.pin, -self._origin, self._now - self._origin),
            release=max(ready, self._now) - self._origin if ready > self._now or is_loose else 0,
            after=tuple(self.places[k] for k in after if k not in self._done),
            follows_previous=is_first or (operation.follows_previous and index - 1 not in self._done),
        )

    def _ended(self, index: int) -> int:
        """Nobody says when a finished step ended. It is taken to be as planned, and by now at the latest."""
        return min(self._planned[index].end, self._now) if index in self._planned else self._now

    def _ready(self, index: int) -> int:
        operation, end = self._shop.operations[index], self._ended(index)
        duration = dict(operation.options)[self._progress[index].machine]
        return self._shop.after_wait(end - min(end, duration), end, operation.wait)


def _lasting_label(instance: Instance, index: int) -> str:
    """A step that was known by its position keeps that as its number, once the steps before it have gone."""
    job, step = instance.steps[index]
    labels = [operation.label for operation in instance.jobs[job].operations]
    return labels[step] if all(labels) and len(set(labels)) == len(labels) else f"{step + 1} {labels[step]}".strip()


def _shifted(spans: Sequence[Span], by: int, *more: Span) -> tuple[Span, ...]:
    return tuple(merged([*((max(0, begin + by), end + by) for begin, end in spans), *more]))


def _shifted_pin(pin: Pin | None, by: int, now: int) -> Pin | None:
    """One whose time has passed holds the machine only."""
    if pin is None or pin.start is None:
        return pin
    return pin._replace(start=pin.start + by if pin.start + by >= now else None)


def _shifted_resource(resource: Resource, by: int) -> Resource:
    away = (Absence(max(0, begin + by), end + by, units) for begin, end, units in resource.absences if end + by > 0)
    return replace(resource, downtime=_shifted(resource.downtime, by), absences=tuple(away))
