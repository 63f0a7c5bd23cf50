"""Where, when and with whom another operation fits among those that are booked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from ..plan.placements import Placement
from ..shop.instance import Instance, Planned
from ..shop.parts import Crew, Need
from ..shop.phases import Phases, Work, held_by
from . import rules
from .alone import machines_for
from .bookings import Bookings, Load
from .rules import Booking, Hold, Interval, Kind

Way = tuple[int, tuple[int, ...]]
"""The time from one operation of a machine to another, and the work that is done in between."""


class Gap(Enum):
    """What may be assumed of the time between an operation and its neighbour on the machine."""

    FINAL = auto()
    OPEN = auto()
    """Other work may yet go into it, and the changeovers by way of that may be shorter."""
    SETTLED = auto()
    """It is known to do, so the two need only not overlap."""


class Attempt(NamedTuple):
    """A load at a start. With a `crew` it takes no other. With `joins` it may become part of one that starts then."""

    load: Load
    machine: int
    start: int
    before: Gap = Gap.FINAL
    after: Gap = Gap.FINAL
    crew: Crew | None = None
    joins: bool = True


class Fit(NamedTuple):
    """`load` includes any that it joins, and `placed` is that of the first."""

    load: Load
    placed: Placement


class Layout(Bookings):
    """An operation gets the people that `wanted` has for it if they can start then, and at that place the same run.

    That is the baseline, unless another plan is given.
    """

    def __init__(self, instance: Instance, wanted: Sequence[Planned | None] = ()) -> None:
        super().__init__(instance)
        self.wanted = wanted or [operation.planned for operation in instance.operations]

    def book(self, index: int, machine: int, start: int) -> Placement:
        """Whatever rule that breaks; but with a crew, and in a load, that break none if there are such."""
        for gap in Gap if self.instance.has_phases else ():
            if isinstance(fit := self._fit(Attempt((index,), machine, start, gap, gap)), Fit):
                break
        else:
            fit = Fit((index,), rules.placed_at(self.instance, index, machine, start))
        self.take(fit)
        return self.placed[index]

    def take(self, fit: Fit) -> None:
        machine, start = fit.placed.machine, fit.placed.start
        if self.presumed and fit.placed.end > start and not self._is_as_wanted(fit.load[0], machine, start):
            behind = self.around(machine, start)[1]
            self.presumed.pop(behind.operation if behind else -1, None)
        self.put(*fit)

    def hold(
        self, index: int, machine: int, start: int, before: Gap = Gap.FINAL, after: Gap = Gap.FINAL
    ) -> Hold | None:
        """The first that keeps it from starting then, in the order in which a planner would look."""
        found = self.fit(Attempt((index,), machine, start, before, after))
        return found if isinstance(found, Hold) else None

    def earliest(self, index: int, machine: int, start: int, after: Gap = Gap.FINAL) -> int:
        return self.first_fit(Attempt((index,), machine, start, after=after)).placed.start

    def first_fit(self, attempt: Attempt) -> Fit:
        while isinstance(found := self.fit(attempt), Hold):
            attempt = attempt._replace(start=found.until)
        return found

    def fit(self, attempt: Attempt) -> Fit | Hold:
        for index in attempt.load:
            for hold in rules.job_holds(self.instance, index, self.ready, attempt.start):
                return hold
        return self._fit(attempt)

    def crews(self, load: Load, machine: int) -> list[Crew]:
        """Those that can do all of a load, the most like the wanted one first."""
        instance = self.instance
        crews = list(instance.crews_for(rules.mode_of(instance, load[0], machine)))
        for index in load[1:]:
            own = instance.crews_for(rules.mode_of(instance, index, machine))
            crews = [crew for crew in crews if crew in own]
        if len(crews) > 1 and (was := self._wanted_crew(load[0])):
            setup, run = set(was.setup), set(was.run)
            crews.sort(key=lambda crew: len(setup.difference(crew.setup)) + len(run.difference(crew.run)))
        return crews

    def cramped(self, machine: int) -> Iterator[tuple[Booking | None, int, Interval]]:
        """The operations that are left too little time for their interval, each with the one ahead of it."""
        queue = list(self.queues[machine])
        for ahead, (start, _, index) in zip([None, *queue], queue, strict=False):
            needed = rules.interval(self.instance, machine, ahead and ahead.operation, index)
            setters = rules.setters_of(self.placed[index].phases)
            if rules.machine_ready(self.instance, machine, ahead, needed, setters).until > start:
                yield ahead, index, needed

    def quickest_way(self, machine: int, ahead: int | None, index: int) -> Way:
        """Directly, or by way of work that has no time yet: a shortest path over the families."""

        def between(earlier: int | None, later: int) -> int:
            return rules.interval(self.instance, machine, earlier, later).time

        work = self._shortest_work(machine)
        best: Way = between(ahead, index), ()
        done_by: dict[int, Way] = {k: (between(ahead, k) + time, (k,)) for k, time in work.items()}
        while done_by and done_by[last := min(done_by, key=done_by.__getitem__)] < best:
            time, way = done_by.pop(last)
            best = min(best, (time + between(last, index), way))
            done_by = {k: min(own, (time + between(last, k) + work[k], (*way, k))) for k, own in done_by.items()}
        return best

    def _fit(self, attempt: Attempt) -> Fit | Hold:
        instance, (load, machine, start, *_) = self.instance, attempt
        if not rules.mode_of(instance, load[0], machine).duration:
            return Fit(load, rules.placed_at(instance, load[0], machine, start))
        if not (instance.machines[machine].load_capacity and attempt.joins):
            return self._staffed(attempt)
        ahead, behind = self.around(machine, start)
        found = self._joined(attempt, ahead) if ahead and ahead.start == start < ahead.end else self._staffed(attempt)
        if isinstance(found, Hold) and behind:  # It may yet join the next load.
            return found._replace(until=min(found.until, behind.start))
        return found

    def _joined(self, attempt: Attempt, booked: Booking) -> Fit | Hold:
        """The load may grow longer, but not so long that what follows its steps would have to move."""
        instance, machine, load = self.instance, attempt.machine, self.loads[booked.operation]
        for index in attempt.load:
            if refusal := rules.load_refusal(instance, machine, load := (*load, index)):
                return Hold(booked.end, "it cannot share a load with {other}: {}", booked.operation, (refusal,))
        was = self.placed[booked.operation]
        self.unbook(booked.operation)
        found = self._staffed(attempt._replace(load=load))
        self.put(self.loads[booked.operation], was)
        if isinstance(found, Hold):
            return found._replace(until=booked.end)
        assert found.placed.phases
        for index in self.loads[booked.operation]:
            ready = rules.placed_as(instance, index, found.placed.phases).ready
            for later in self._successors[index] if ready > self.placed[index].ready else ():
                if later in self.placed and self.placed[later].start < ready:
                    return Hold(booked.end, "its load would not be done in time for {other}", later)
        return found

    def _staffed(self, attempt: Attempt) -> Fit | Hold:
        """With the wanted crew, unless the run would have to wait for it. Otherwise with the one that ends it first."""
        instance, (load, machine, start, *_) = self.instance, attempt
        if instance.timelines[machine] and (hold := rules.machine_running(instance, machine, start)).until > start:
            return hold
        crews = [attempt.crew] if attempt.crew else self.crews(load, machine)
        ahead, behind = self.around(machine, start)
        if len(crews) > 1 and ahead and start < ahead.end:
            return rules.machine_free(instance, machine, ahead)
        modes, fits, holds = [rules.mode_of(instance, index, machine) for index in load], [], []
        for crew in crews:
            work = Work.of(crew, *modes)
            if isinstance(found := self._tried(attempt, work, ahead, behind), Hold):
                holds.append(found)
            elif len(crews) == 1 or self._cannot_be_bettered(attempt, found):
                return Fit(load, found)
            else:
                fits.append(found)
        if fits:
            return Fit(load, min(fits, key=lambda placed: placed.phases.ends_at if placed.phases else 0))
        soonest = min(holds, key=lambda hold: hold.until)
        if len({hold[1:4] for hold in holds}) == 1:
            return soonest
        return soonest._replace(why=f"none of those who could do it can start then: {soonest.why}")

    def _cannot_be_bettered(self, attempt: Attempt, placed: Placement) -> bool:
        assert placed.phases
        work, first = placed.phases.work, attempt.load[0]
        if work.crew != self._wanted_crew(first):
            work = work._replace(crew=Crew())
        return placed.phases.ends_at <= self.instance.clocks.timed(work, placed.start, self._run_from(attempt)).ends_at

    def _tried(self, attempt: Attempt, work: Work, ahead: Booking | None, behind: Booking | None) -> Placement | Hold:
        instance, (load, machine, start, before, *_), crew = self.instance, attempt, work.crew
        first, setters = load[0], crew.setup if crew.apart else ()
        beginners = crew.setup if work.setup else crew.run
        if beginners and (hold := rules.resources_present(instance, machine, beginners, start)).until > start:
            return hold
        if ahead and start < ahead.end:
            return rules.machine_free(instance, machine, ahead)
        if (hold := self._machine_ready(machine, ahead, first, start, before, setters)).until > start:
            return _within(hold, behind)
        if work.no_pause and (hold := rules.long_stretch(instance, work, start)).until > start:
            return hold
        # The changeover of the next load will be another, and so will the time for which its setter is held.
        follower = behind.operation if behind and self._changes_setting(attempt, behind) else None
        with nullcontext() if follower is None else self.released(follower):
            placed = self._timed(attempt, work, behind)
            if isinstance(placed, Hold):
                return placed
            if behind and (late := self._in_time_for(behind, Booking(start, placed.end, first), attempt, follower)):
                return late
            time = self.changeover_time(first, machine, ahead) if setters and before is Gap.FINAL else 0
            for hold in rules.units_free(instance, self.needed(first, placed, time), self.taken):
                hold = hold._replace(until=instance.finish(machine, hold.until, time, setters))
                return _within(hold, behind) if time else hold
        return placed

    def _timed(self, attempt: Attempt, work: Work, behind: Booking | None) -> Placement | Hold:
        """Its run waits for the last box and for its own people, if it can."""
        instance, clocks, first, start = self.instance, self.instance.clocks, attempt.load[0], attempt.start
        if not instance.has_phases:
            return rules.placed_at(instance, first, attempt.machine, start)
        phases = clocks.timed(work, start, self._run_from(attempt) * rules.run_can_wait(work))
        while not (behind and behind.start < phases.end) and (hold := next(self.run_holds(first, phases), None)):
            if not rules.run_can_wait(work):
                return hold._replace(until=clocks.working(hold.until - work.setup))
            phases = clocks.timed(work, start, hold.until)
        return rules.placed_as(instance, first, phases)

    def run_holds(self, index: int, phases: Phases) -> Iterator[Hold]:
        """What holds back a run, in elapsed time."""
        yield from rules.last_pieces(self.instance, index, phases, self.ready)
        if phases.work.crew.apart:
            for hold in rules.units_free(self.instance, (h for h in held_by(phases) if not h.for_setup), self.taken):
                kind = Kind.RUN_PEOPLE if phases.work.setup else hold.kind
                yield hold._replace(until=self.instance.clocks.opening(hold.until), kind=kind)

    def _in_time_for(self, behind: Booking, own: Booking, attempt: Attempt, follower: int | None) -> Hold | None:
        instance, machine, (start, end, index) = self.instance, attempt.machine, behind
        name, placed = instance.machines[machine].name, self.placed[index]
        ready = self._machine_ready(machine, own, index, start, attempt.after, rules.setters_of(placed.phases))
        if instance.operations[index].in_progress or ready.until > start:
            return Hold(end, "it would not leave {} in time for {other}", index, (name,))
        if follower is not None and attempt.after is Gap.FINAL:
            needed = self.needed(index, placed, self.changeover_time(index, machine, own))
            for hold in rules.units_free(instance, (each for each in needed if each.for_setup), self.taken):
                return Hold(end, "{} would not be free for the changeover to {other}", index, hold.names)
        return None

    def _changes_setting(self, attempt: Attempt, behind: Booking) -> bool:
        if not (self.instance.changeovers and rules.setters_of(self.placed[behind.operation].phases)):
            return False
        return behind.operation not in self.presumed or not self._is_as_wanted(attempt.load[0], *attempt[1:3])

    def _is_as_wanted(self, index: int, machine: int, start: int) -> bool:
        return (was := self.wanted[index]) is not None and (was.machine, was.start) == (machine, start)

    def _wanted_crew(self, index: int) -> Crew | None:
        if index in self.placed and (phases := self.placed[index].phases):
            return phases.work.crew
        return was.crew if (was := self.wanted[index]) else None

    def _run_from(self, attempt: Attempt) -> int:
        first = attempt.load[0]
        if (was := self.wanted[first]) and self._is_as_wanted(first, attempt.machine, attempt.start):
            return self.instance.clocks.opening(attempt.start) + was.run_after
        return 0

    @cached_property
    def _successors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.ready]
        for index, predecessors in enumerate(self.instance.predecessors):
            for before in predecessors:
                found[before].append(index)
        return found

    def _machine_ready(
        self, machine: int, ahead: Booking | None, index: int, wanted: int, gap: Gap, setters: tuple[Need, ...]
    ) -> Hold:
        other = ahead and ahead.operation
        needed = rules.NO_INTERVAL if gap is Gap.SETTLED else rules.interval(self.instance, machine, other, index)
        hold = rules.machine_ready(self.instance, machine, ahead, needed, setters)
        if gap is Gap.OPEN and needed.time and hold.until > wanted:
            time, way = self.quickest_way(machine, other, index)
            may_differ = way or (setters and self._shortest_work(machine))  # Other work may have other setters.
            setters = () if may_differ else setters
            return rules.machine_ready(self.instance, machine, ahead, needed._replace(time=time), setters)
        return hold

    def _shortest_work(self, machine: int) -> dict[int, int]:
        """For each family, the shortest operation that could still be put on the machine, and its time there."""
        shortest: dict[str, tuple[int, int]] = {}
        for index, operation in enumerate(self.instance.operations):
            is_free = index not in self.placed and index not in self.instance.pinned_starts
            if is_free and (time := operation.durations.get(machine)) and machine in machines_for(operation):
                time = 1 if rules.mode_of(self.instance, index, machine).unattended else time  # It may run overnight.
                shortest[operation.family] = min((time, index), shortest.get(operation.family, (time, index)))
        return {index: time for time, index in shortest.values()}


def _within(hold: Hold, behind: Booking | None) -> Hold:
    """Behind the next operation, another interval applies."""
    return hold._replace(until=behind.end) if behind and behind.end < hold.until else hold
