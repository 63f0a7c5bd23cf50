"""Each rule says until when it holds an operation back, and why. Operations are indices into `instance.operations`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from operator import itemgetter
from typing import NamedTuple

from ..plan.placements import Placement
from ..shop.crews import load_kind, load_parts
from ..shop.instance import Instance, Mode, Need
from ..shop.phases import Held, Phases, Work, finish, time_for
from ..shop.precedence import step_name
from ..time.occupancy import UnitsTaken


class Kind(Enum):
    """The holds that leave a free machine and free people idle, which an explanation tells apart."""

    OTHER = auto()
    TAKEN = auto()
    RUN_PEOPLE = auto()
    STRETCH = auto()
    BOXES = auto()


class Hold(NamedTuple):
    """The operation cannot start before `until`. In `why`, {other} stands for the operation that is in its way."""

    until: int
    why: str
    other: int | None = None
    names: tuple[str, ...] = ()
    """For the places in `why` that have no name."""
    kind: Kind = Kind.OTHER
    since: int = 0
    """When a resource began to be short."""

    def cause(self, instance: Instance) -> str:
        other = "" if self.other is None else step_name(instance.jobs, instance.steps[self.other])
        return self.why.format(*self.names, other=other)


class Booking(NamedTuple):
    """A load goes by the first of its operations."""

    start: int
    end: int
    operation: int


class Interval(NamedTuple):
    """Time that a machine needs, while it runs, between two operations. It reads "the `name` of Saw`detail`"."""

    time: int = 0
    name: str = ""
    detail: str = ""


NO_INTERVAL = Interval()


class Handover(NamedTuple):
    """When an operation lets others go on, with its wait. `last_box_at` is elapsed time."""

    ready: int = 0
    first_box: int = 0
    last_box_at: int = 0


def mode_of(instance: Instance, index: int, machine: int) -> Mode:
    for mode in instance.operations[index].modes:
        if mode.machine == machine:
            return mode
    raise KeyError(machine)


def first_box_at(instance: Instance, index: int, phases: Phases) -> int:
    """When it is full, in elapsed time."""
    operation, mode = instance.operations[index], mode_of(instance, index, phases.work.machine)
    return instance.clocks.made_at(phases, time_for(operation, mode, operation.transfer - operation.done))


def handover(instance: Instance, index: int, placed: Placement) -> Handover:
    operation, phases, clocks = instance.operations[index], placed.phases, instance.clocks
    if not (phases and operation.transfer):
        return Handover(placed.ready)
    first_box = clocks.working(first_box_at(instance, index, phases) + operation.wait)
    return Handover(placed.ready, first_box, phases.ends_at + operation.wait)


def job_holds(instance: Instance, index: int, ready: Sequence[Handover], past: int = -1) -> Iterator[Hold]:
    """Those that last `past` a moment. `ready` goes by operation."""
    if (release := max(instance.jobs[instance.steps[index].job].release, instance.operations[index].release)) > past:
        yield Hold(release, "it is not released by then")
    for before in instance.predecessors[index]:
        is_fed = before in instance.feeders.get(index, ())
        if (until := ready[before].first_box if is_fed else ready[before].ready) > past:
            why = "{other} cannot have filled a box by then" if is_fed else "{other} cannot be done by then"
            yield Hold(until, why, before)


def job_ready(instance: Instance, index: int, ready: Sequence[Handover]) -> Hold:
    """The hold that lasts longest. Of equals it is a predecessor's."""
    return max(reversed(list(job_holds(instance, index, ready))), key=itemgetter(0))


def machine_running(instance: Instance, machine: int, start: int) -> Hold:
    name = instance.machines[machine].name
    return Hold(instance.earliest_start(machine, start), "{} is down or off shift then", None, (name,))


def resources_present(instance: Instance, machine: int, needs: tuple[Need, ...], start: int) -> Hold:
    names = " or ".join(instance.resources[resource].name for resource, _ in needs)
    return Hold(instance.earliest_start(machine, start, needs), "{} is away then", None, (names,))


def units_free(instance: Instance, wanted: Iterable[Held], taken: Mapping[int, UnitsTaken]) -> Iterator[Hold]:
    """Only for those of which too few are left."""
    for begin, end, resource, units, _ in wanted:
        own = instance.resources[resource]
        since, until = taken[resource].peak(begin, end, own.count - units)
        if until > begin:
            why = "{} is not free then" if own.is_person else "no {} is free then"
            yield Hold(until, why, None, (own.name,), Kind.TAKEN, since)


def long_stretch(instance: Instance, work: Work, start: int) -> Hold:
    """For work that cannot pause. The shop has made sure that its crew has such a stretch every week."""
    until = instance.clocks.unbroken_start(work, start)
    assert until is not None
    return Hold(until, "it must not pause, and would have to then", kind=Kind.STRETCH)


def last_box(instance: Instance, index: int, work: Work, before: int, ready: Sequence[Handover]) -> Hold:
    """It holds back the run, in elapsed time: that cannot end before it has worked on the last box."""
    operations = instance.operations
    time = time_for(operations[index], mode_of(instance, index, work.machine), operations[before].transfer)
    until = instance.clocks.run_from(work, ready[before].last_box_at, time)
    return Hold(until, "it would run out of pieces from {other}", before, kind=Kind.BOXES)


def last_pieces(instance: Instance, index: int, phases: Phases, ready: Sequence[Handover]) -> Iterator[Hold]:
    """Those of `last_box` that this run breaks."""
    for before in instance.feeders.get(index, ()):
        hold = last_box(instance, index, phases.work, before, ready)
        if phases.ends_at < finish(instance.clocks.run_clock(phases.work), hold.until, phases.work.run):
            yield hold


def run_can_wait(work: Work) -> bool:
    """Between its setup and its run. If not, what holds back the run holds back the start."""
    return bool(work.setup) and not work.no_pause


def load_refusal(instance: Instance, machine: int, load: Sequence[int]) -> str:
    """Why the last of these operations cannot share a load with the others; empty if it can."""
    operations, modes = [instance.operations[k] for k in load], [mode_of(instance, k, machine) for k in load]
    if operations[0].in_progress:
        return "that load has begun"
    if operations[0].family != operations[-1].family:
        return "they are of different families"
    if load_kind(operations[0], modes[0]) != load_kind(operations[-1], modes[-1]):
        return "they are not set up and run in the same way"
    if sum(load_parts(each.load_size) for each in operations) > load_parts(instance.machines[machine].load_capacity):
        return "there is no room left in it"
    return "" if set.intersection(*(set(instance.crews_for(mode)) for mode in modes)) else "they have different needs"


def machine_free(instance: Instance, machine: int, ahead: Booking) -> Hold:
    pauses = ahead.end - ahead.start > instance.operations[ahead.operation].durations[machine]
    why = "{} is still busy with {other}" + ", which pauses over downtime" * (pauses and not instance.has_phases)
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


def setters_of(phases: Phases | None) -> tuple[Need, ...]:
    """Those who do the changeover ahead of it."""
    return phases.work.crew.setup if phases and phases.work.crew.apart else ()


def machine_ready(
    instance: Instance, machine: int, ahead: Booking | None, needed: Interval, setters: tuple[Need, ...] = ()
) -> Hold:
    free, other = (ahead.end, ahead.operation) if ahead else (0, None)
    until, names = instance.finish(machine, free, needed.time, setters), (needed.name, instance.machines[machine].name)
    return Hold(until, "there is no time for the {} on {} before it", other, names)


def placed_at(instance: Instance, index: int, machine: int, start: int) -> Placement:
    """When it would end, and when its wait would be over, whatever rule that breaks.

    With phases it is a load by itself. It has the baseline's crew if it can, or else the one that ends it first.
    """
    operation, mode = instance.operations[index], mode_of(instance, index, machine)
    if not instance.has_phases:
        end = instance.finish(machine, start, mode.duration, mode.needs)
        return Placement(*instance.steps[index], machine, start, end, instance.after_wait(start, end, operation.wait))
    if operation.in_progress:
        return placed_as(instance, index, instance.begun[index])
    clocks, was, crews = instance.clocks, operation.planned, instance.crews_for(mode)
    run_from = clocks.opening(start) + was.run_after if was and (was.machine, was.start) == (machine, start) else 0
    crews = (was.crew,) if was and was.crew and was.crew in crews else crews
    timed = (clocks.timed(Work.of(crew, mode), start, run_from) for crew in crews)
    return placed_as(instance, index, min(timed, key=lambda phases: (phases.ends_at, phases.start)))


def placed_as(instance: Instance, index: int, phases: Phases) -> Placement:
    ready = instance.clocks.working(phases.ends_at + instance.operations[index].wait)
    return Placement(*instance.steps[index], phases.work.machine, phases.start, phases.end, ready, phases)
