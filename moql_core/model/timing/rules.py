"""Each rule says until when it holds an operation back, and why. Operations are indices into `instance.operations`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from ..plan.placements import Placement
from ..shop.instance import Instance
from ..shop.precedence import step_name
from ..time.occupancy import UnitsTaken


class Hold(NamedTuple):
    """The operation cannot start before `until`. In `why`, {other} stands for the operation that is in its way."""

    until: int
    why: str
    other: int | None = None
    names: tuple[str, ...] = ()
    """For the places in `why` that have no name."""

    def cause(self, instance: Instance) -> str:
        other = "" if self.other is None else step_name(instance.jobs, instance.steps[self.other])
        return self.why.format(*self.names, other=other)


class Booking(NamedTuple):
    start: int
    end: int
    operation: int


class Interval(NamedTuple):
    """Time that a machine needs, while it runs, between two operations. It reads "the `name` of Saw`detail`"."""

    time: int = 0
    name: str = ""
    detail: str = ""


NO_INTERVAL = Interval()


def placed_at(instance: Instance, index: int, machine: int, start: int) -> Placement:
    """When it would end, and when its wait would be over, whatever rule that breaks."""
    operation = instance.operations[index]
    end = instance.finish(machine, start, operation.durations[machine], operation.needs)
    return Placement(*instance.steps[index], machine, start, end, instance.after_wait(start, end, operation.wait))


def job_holds(instance: Instance, index: int, ready: Sequence[int]) -> Iterator[Hold]:
    """`ready` says, by operation, when those that follow it can go on."""
    release = max(instance.jobs[instance.steps[index].job].release, instance.operations[index].release)
    yield Hold(release, "it is not released by then")
    for before in instance.predecessors[index]:
        yield Hold(ready[before], "{other} cannot be done by then", before)


def job_ready(instance: Instance, index: int, ready: Sequence[int]) -> Hold:
    """The hold that lasts longest. Of equals it is a predecessor's."""
    return max(reversed(list(job_holds(instance, index, ready))), key=itemgetter(0))


def machine_running(instance: Instance, machine: int, start: int) -> Hold:
    name = instance.machines[machine].name
    return Hold(instance.earliest_start(machine, start), "{} is down or off shift then", None, (name,))


def resources_present(instance: Instance, index: int, machine: int, start: int) -> Hold:
    needs = instance.operations[index].needs
    names = " or ".join(instance.resources[resource].name for resource, _ in needs)
    return Hold(instance.earliest_start(machine, start, needs), "{} is away then", None, (names,))


def units_free(instance: Instance, index: int, start: int, end: int, taken: Sequence[UnitsTaken]) -> Iterator[Hold]:
    for resource, units in instance.operations[index].needs:
        own = instance.resources[resource]
        yield Hold(taken[resource].past_peak(start, end, own.count - units), "no {} is free then", None, (own.name,))


def machine_free(instance: Instance, machine: int, ahead: Booking) -> Hold:
    pauses = ahead.end - ahead.start > instance.operations[ahead.operation].durations[machine]
    why = "{} is still busy with {other}" + ", which pauses over downtime" * pauses
    return Hold(ahead.end, why, ahead.operation, (instance.machines[machine].name,))


def changeover(instance: Instance, machine: int, ahead: int | None, index: int) -> Interval:
    source = instance.machines[machine].set_up_for or None if ahead is None else instance.operations[ahead].family
    target = instance.operations[index].family
    if not (time := instance.changeover_times.between(machine, source, target)):
        return NO_INTERVAL
    return Interval(time, "changeover", f" from {source or 'no family'} to {target or 'no family'}")


INTERVAL_RULES = (changeover,)
"""What may have to lie between two operations of a machine. They run side by side, so the longest counts."""


def interval(instance: Instance, machine: int, ahead: int | None, index: int) -> Interval:
    """`ahead` is None for a machine's first operation. Work in progress has had its interval."""
    if instance.operations[index].in_progress:
        return NO_INTERVAL
    return max(rule(instance, machine, ahead, index) for rule in INTERVAL_RULES)


def machine_ready(instance: Instance, machine: int, ahead: Booking | None, needed: Interval) -> Hold:
    free, other = (ahead.end, ahead.operation) if ahead else (0, None)
    names = needed.name, instance.machines[machine].name
    return Hold(
        instance.finish(machine, free, needed.time), "there is no time for the {} on {} before it", other, names
    )
