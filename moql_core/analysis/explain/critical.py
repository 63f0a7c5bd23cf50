"""The chain of operations that sets the makespan."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ...model.plan.placements import holds
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Need
from ...model.timing import rules
from ...model.timing.delays import Delays, open_between
from .elapsed import elapsed_times


class _Cause(NamedTuple):
    """An operation that lets another go on: by its run, or else by its setup, which does not depend on that."""

    operation: int | None
    by_run: bool = True


def critical_path(schedule: Schedule) -> list[int]:
    """Indices into `instance.operations`, in order: each starts, or runs, as soon as the one before lets it.

    That one is a predecessor of it or of its load, the one ahead on the machine with the changeover between them, or
    the one that frees a resource. The path ends with the order that is done last. It begins at the plan's start, at a
    release, at the end of an absence, or where an operation starts later than anything requires.
    """
    placements = schedule.placements()
    times, links = elapsed_times(schedule.instance, placements), _Links(schedule.instance, placements)
    last = max(range(len(times)), key=lambda k: (placements[k].ready, times[k].ready, -placements[k].job, k))
    path, cause = {}, _Cause(last)
    while cause.operation is not None and cause not in path:
        path[cause] = cause.operation
        cause = links.held_by(cause.operation, cause.by_run)
    return list(dict.fromkeys(path.values()))[::-1]


class _Links(Delays):
    def held_by(self, index: int, of_run: bool) -> _Cause:
        placed, clocks = self.placements[index], self.instance.clocks
        if placed.end == placed.start:
            ready = rules.job_ready(self.instance, index, self.layout.ready)
            return _Cause(ready.other if ready.until == placed.start else None)
        if (phases := placed.phases) and of_run and phases != self.unwaited(index, phases):
            if index in self.instance.begun:
                runs = ((clocks.begun(phases.work, tick), cause) for tick, cause in self._of_run(index))
            else:
                runs = ((clocks.timed(phases.work, placed.start, tick), cause) for tick, cause in self._of_run(index))
            return next((cause for soonest, cause in runs if soonest == phases), _Cause(None))
        at_once = (cause for tick, cause in self._of_start(index) if self._first_start(index, tick) == placed.start)
        return next(at_once, _Cause(None))

    def _of_start(self, index: int) -> Iterator[tuple[int, _Cause]]:
        instance, (_, _, machine, start, _, _, phases) = self.instance, self.placements[index]
        jobs = (rules.job_ready(instance, each, self.layout.ready) for each in self.layout.loads[index])
        ready, setters = max(jobs, key=lambda hold: hold.until), rules.setters_of(phases)
        needed, (changes_at, _) = self.interval(index)
        free = rules.machine_ready(instance, machine, self.booked_ahead(index), needed, setters)
        hold = free if free.until > ready.until or (free.until == ready.until and ready.other is None) else ready
        yield hold.until, _Cause(hold.other)
        for need in self.needs(index):
            time = needed.time if need in setters else 0
            for tick, cause in self._freed(need, changes_at if time else start):
                yield instance.finish(machine, tick, time, setters), cause
        if phases and index not in instance.begun:  # It may be set up just in time for its run.
            line = instance.timeline_for(machine, phases.work.crew.setup)
            for tick, cause in self._of_run(index):
                if cause.operation not in self.layout.loads[index] and tick > 0:
                    yield instance.clocks.working(max(0, tick - phases.work.setup)), cause
                    lead = open_between(line, 0, instance.clocks.working(tick)) - phases.work.setup
                    yield line.resumed(lead) if line and lead >= 0 else max(0, lead), cause

    def _of_run(self, index: int) -> Iterator[tuple[int, _Cause]]:
        """In elapsed time."""
        instance, phases = self.instance, self.placements[index].phases
        assert phases
        for before in instance.feeders.get(index, ()):
            yield rules.last_box(instance, index, phases.work, before, self.layout.ready).until, _Cause(before)
        for need in phases.work.crew.run if phases.work.crew.apart else ():
            for tick, cause in self._freed(need, phases.run_start):
                yield instance.clocks.opening(tick), cause

    def _freed(self, need: Need, tick: int) -> list[tuple[int, _Cause]]:
        """The last hold of a resource that ends by then, if any."""
        own = self._ends[need.resource]
        position = bisect_right(own, tick, key=lambda end: end[0])
        return own[max(0, position - 1) : position]

    @cached_property
    def _ends(self) -> list[list[tuple[int, _Cause]]]:
        held = holds(self.instance, self.placements)
        return [sorted((each.end, _Cause(index, not each.for_setup)) for index, each in own) for own in held]

    def _first_start(self, index: int, tick: int) -> int | None:
        placed, clocks = self.placements[index], self.instance.clocks
        if not placed.phases:
            return self.instance.earliest_start(placed.machine, tick, self.needs(index))
        work = placed.phases.work
        return clocks.unbroken_start(work, tick) if work.no_pause else clocks.first_start(work, tick)
