"""A plan run many times with times that vary: each machine and person keeps its order, and nothing waits needlessly.

All replays advance together, an operation at a time, as NumPy arrays. So no page waits for a kernel to compile, and
what is reported shares no code with the search. Names that end in `_at` are elapsed time.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from ..memo import remembered
from ..plan.placements import Placement, Setup, machine_loads, setups
from ..shop.crews import crews_of
from ..shop.instance import Instance, Mode
from ..shop.phases import Work, time_for
from ..time.timeline import Timeline, merged
from .axis import Axis, Ticks, TimelineAxis
from .sampling import MAX_REPLAYS, factors_of
from .units import units_in

MIN_REPLAYS, MAX_STEPS_REPLAYED = 200, 10_000_000
MIN_USUAL_TICKS = 1_000
"""Shorter times are cut finer, or rounding would bend their spread."""


class Replays(NamedTuple):
    """By job and replay, in ticks that are `fine` to one of the shop's.

    `back_at` is there for the jobs with a wait or a run that may end in closed time, which working time cannot show.
    """

    completions: list[Ticks]
    fine: int
    back_at: dict[int, Ticks]
    shop: Axis

    def done_at(self, job: int) -> Ticks:
        return np.maximum(self.shop.reached(self.completions[job]), self.back_at.get(job, 0))


class _Run(NamedTuple):
    """`clock` is the run's, in elapsed time. `runs_at` and `ends_at` are None where working time says it all."""

    end: Ticks
    runs_at: Ticks | None = None
    ends_at: Ticks | None = None
    clock: Axis = Axis()


def replayed(instance: Instance, placements: Sequence[Placement], replays: int | None = None) -> Replays:
    """The plan must keep the shop's rules."""
    replays = replays or max(MIN_REPLAYS, min(MAX_REPLAYS, MAX_STEPS_REPLAYED // len(placements)))
    return _Replay(instance, placements, replays).carried_out()


@remembered
def _inner_steps(instance: Instance) -> set[int]:
    """Those whose end a later step of their own job waits for."""
    listed = zip(instance.steps, instance.predecessors, strict=True)
    own = {k for step, before in listed for k in before if instance.steps[k].job == step.job}
    return own.difference(*instance.feeders.values())


class _Replay:
    def __init__(self, instance: Instance, placements: Sequence[Placement], replays: int) -> None:
        self._instance, self._placements, self._replays = instance, placements, replays
        longest = max(placed.ready for placed in placements)
        usual = max(1, sum(placed.end - placed.start for placed in placements) // len(placements))
        self._fine = 1 if instance.calendar else max(1, min(MIN_USUAL_TICKS // usual, 2**45 // max(1, longest)))
        self._axes: dict[int, Axis] = {}
        self._shop = self._axis(instance.calendar.timeline if instance.calendar else None)
        self._zero = np.zeros(replays, np.int64)
        self._units = units_in(instance, placements)
        self._unit_free: dict[int, Ticks] = {}
        self._machine_free = [self._zero] * len(instance.machines)
        self._set_up: dict[int, tuple[Ticks, Ticks]] = {}
        self._awaited = Counter(k for own in (*instance.predecessors, *instance.feeders.values()) for k in own)
        self._ready: dict[int, Ticks] = {}
        self._boxes: dict[int, tuple[Ticks, Ticks]] = {}
        self._completions, self._back_at = [self._zero] * len(instance.jobs), dict[int, Ticks]()
        self._inner = _inner_steps(instance)

    def carried_out(self) -> Replays:
        for *_, step in sorted(self._steps(), key=lambda each: each[:2]):
            step()
        return Replays(self._completions, self._fine, self._back_at, self._shop)

    def _steps(self) -> Iterator[tuple[int, int, Callable[[], None]]]:
        """Each with its time in the plan and a rank among equals, which put it after all that it waits for."""
        instance, placements = self._instance, self._placements
        rank = {index: position for position, index in enumerate(instance.precedence_order)}
        loads = [load for own in machine_loads(instance, placements) for load in own]
        for load in loads:
            placed, last = placements[load[0]], max(map(rank.__getitem__, load))
            if not (phases := placed.phases):
                mode = self._mode(load[0])
                work = Work(mode.machine, 0, mode.duration, crews_of(mode)[0])
                yield instance.clocks.opening(placed.start), last, partial(self._whole, load, work)
            elif not ((work := phases.work).crew.apart and work.setup and work.run):
                yield phases.starts_at, last, partial(self._whole, load, work)
            elif work.no_pause and load[0] not in instance.begun:
                yield phases.run_starts_at, -2, partial(self._whole, load, work)
            else:
                yield phases.starts_at, last, partial(self._setup, load, work)
                yield phases.run_starts_at, last, partial(self._run_after_setup, load, work)
        for index in rank.keys() - {index for load in loads for index in load}:
            yield instance.clocks.opening(placements[index].start), rank[index], partial(self._empty, index)
        for each in setups(instance, placements):
            yield instance.clocks.opening(each.start), -1, partial(self._changeover, each)

    def _changeover(self, setup: Setup) -> None:
        placed, units = self._placements[setup.operation], self._units.held.get((setup.operation, True), [])
        setters = placed.phases.work.crew.setup if placed.phases and placed.phases.work.crew.apart else ()
        clock, time = self._axis(self._instance.timeline_for(placed.machine, setters)), setup.time * self._fine
        start = self._once_free(self._machine_free[placed.machine], units)
        while (later := self._past_absence(units, start, end := clock.finish(start, time))) is not None:
            start = later
        self._machine_free[placed.machine] = end
        self._release(units, end)

    def _empty(self, index: int) -> None:
        start = self._arrival([index])
        waits = self._instance.operations[index].wait
        self._pass_on(index, _Run(start, ends_at=self._shop.resumed(start) if waits else None))

    def _setup(self, load: list[int], work: Work) -> None:
        units, (setup, run) = self._units.held.get((load[0], True), []), self._times(load)
        clock = self._axis(self._instance.timeline_for(work.machine, work.crew.setup))
        start = self._once_free(np.maximum(self._arrival(load), self._machine_free[work.machine]), units)
        while (later := self._past_absence(units, start, end := clock.finish(start, setup))) is not None:
            start = later
        self._release(units, end)
        self._set_up[load[0]] = end, run

    def _run_after_setup(self, load: list[int], work: Work) -> None:
        units, (set_up, time) = self._units.held.get((load[0], False), []), self._set_up.pop(load[0])
        start, run_from = self._once_free(set_up, units), self._last_box(load, work, time)
        run = self._run(work, start, time, run_from)
        while (later := self._past_absence(units, start, run.end)) is not None:
            run = self._run(work, start := later, time, run_from)
        self._finish(load, work, run)

    def _whole(self, load: list[int], work: Work) -> None:
        """An operation whose people are all known to be free before it starts."""
        setters, units = (self._units.held.get((load[0], for_setup), []) for for_setup in (True, False))
        setup, time = self._times(load)
        start = np.maximum(self._arrival(load), self._machine_free[work.machine])
        run_from, begun = self._last_box(load, work, time), load[0] in self._instance.begun
        if work.crew.apart and work.setup and work.run:
            run_from = np.maximum(
                self._shop.resumed(self._once_free(self._zero, units)), 0 if run_from is None else run_from
            )
        else:
            start = self._once_free(start, units)
        start = self._once_free(start, setters if work.setup else [])
        while True:
            if work.no_pause and not begun:
                start, set_up, run = self._unbroken(work, start, setup, time, run_from)
            else:
                clock = self._axis(self._instance.timeline_for(work.machine, work.crew.setup))
                set_up = clock.finish(start, setup) if work.setup else start
                run = self._run(work, set_up, time, run_from, begun) if work.run else _Run(set_up)
            later = self._past_absence(setters if work.setup else [], start, set_up)
            if later is None and (later := self._past_absence(units, start, run.end)) is None:
                break
            start = later
        self._release(setters if work.setup else [], set_up)
        self._finish(load, work, run)

    def _run(self, work: Work, start: Ticks, time: Ticks, run_from: Ticks | None, begun: bool = False) -> _Run:
        """From the end of its setup, or from when its people are free."""
        attended = self._axis(self._instance.timeline_for(work.machine, work.crew.run))
        if not self._instance.has_phases:
            return _Run(attended.finish(start, time))
        run_from = self._zero if run_from is None else run_from
        runs_at = self._shop.resumed(attended.first_open(np.maximum(start, self._shop.open_before(run_from))))
        if work.runs_on:
            set_up_at = self._shop.reached(start)
            runs_at = np.where(run_from <= set_up_at, set_up_at, runs_at)
        elif begun and work.unattended and not work.setup:
            runs_at = run_from
        clock = self._axis(self._instance.clocks.run_clock(work))
        ends_at = clock.finish(runs_at, time)
        return _Run(self._shop.open_before(ends_at), runs_at, ends_at, clock)

    def _unbroken(
        self, work: Work, start: Ticks, setup: Ticks, time: Ticks, run_from: Ticks | None
    ) -> tuple[Ticks, Ticks, _Run]:
        """Nobody knows its real time beforehand. It starts where the planned one fits, and is then seen through."""
        starts_at = self._shop.resumed(start)
        if run_from is not None:
            starts_at = self._shop.first_open(np.maximum(starts_at, run_from - setup))
        windows = [
            (self._axis(line), ahead * self._fine, length * self._fine)
            for line, ahead, length in self._instance.clocks.windows(work)
        ]
        while True:
            tried = (axis.next_stretch(starts_at + ahead, length) - ahead for axis, ahead, length in windows)
            if np.array_equal(later := reduce(np.maximum, tried, starts_at), starts_at):
                break
            starts_at = later
        moments = starts_at, starts_at + setup, starts_at + setup + time
        start, set_up, end = map(self._shop.open_before, moments)
        return start, set_up, _Run(end, *moments[1:])

    def _times(self, load: list[int]) -> tuple[Ticks, Ticks]:
        """The setup and the run. Without phases, all of it counts as the run."""
        setup = run = self._zero
        for index in load:
            mode = self._mode(index)
            own = mode.setup if self._instance.has_phases else 0
            setup = self._later(setup, self._varied(index, own)) if own else setup
            run = self._later(run, self._varied(index, mode.duration - own)) if mode.duration > own else run
        return setup, run

    def _varied(self, index: int, time: int) -> Ticks:
        factors = factors_of(index, self._instance.spread_of(index, self._placements[index].machine), self._replays)
        times = factors * float(time * self._fine)
        times += 0.5
        return np.maximum(times, 1.0, out=times).astype(np.int64)

    def _later(self, one: Ticks, other: Ticks) -> Ticks:
        return other if one is self._zero else np.maximum(one, other)

    def _arrival(self, load: list[int]) -> Ticks:
        """When its parts are there. A planner's pin in time is an appointment, but a freeze is only the old plan."""
        instance, ready = self._instance, self._zero
        for index in load:
            operation, feeders = instance.operations[index], instance.feeders.get(index, ())
            pinned = operation.pin.start or 0 if operation.pin and not operation.pin.frozen else 0
            if release := max(instance.jobs[instance.steps[index].job].release, operation.release, pinned):
                ready = np.maximum(ready, release * self._fine)
            for before in instance.predecessors[index]:
                ready = self._later(ready, self._boxes[before][0] if before in feeders else self._ready[before])
                self._forget(before)
        return ready

    def _last_box(self, load: list[int], work: Work, time: Ticks) -> Ticks | None:
        """The first moment, elapsed, from which the run cannot overtake the steps that feed it."""
        index, run_from = load[0], None
        for before in self._instance.feeders.get(index, ()):
            clock = self._axis(self._instance.clocks.run_clock(work))
            tail = time_for(
                self._instance.operations[index], self._mode(index), self._instance.operations[before].transfer
            )
            lead = clock.open_before(self._boxes[before][1]) - (time * (1 - tail / work.run) + 0.5).astype(np.int64)
            run_from = np.maximum(np.where(lead > 0, clock.resumed(lead), 0), 0 if run_from is None else run_from)
            self._forget(before)
        return run_from

    def _finish(self, load: list[int], work: Work, run: _Run) -> None:
        self._machine_free[work.machine] = run.end
        self._release(self._units.held.get((load[0], False), []), run.end)
        for index in load:
            self._pass_on(index, run)

    def _pass_on(self, index: int, run: _Run) -> None:
        operation, job = self._instance.operations[index], self._instance.steps[index].job
        ready, wait = run.end, operation.wait * self._fine
        if wait or run.ends_at is not None:
            back_at = (self._shop.reached(run.end) if run.ends_at is None else run.ends_at) + wait
            ready = self._shop.open_before(back_at) if wait else ready
            self._back_at[job] = self._later(self._back_at.get(job, self._zero), back_at)
            if operation.transfer and run.runs_at is not None:
                first_box = time_for(operation, self._mode(index), operation.transfer - operation.done)
                made_at = run.clock.finish(run.runs_at, self._varied(index, first_box)) if first_box else run.runs_at
                self._boxes[index] = self._shop.open_before(made_at + wait), back_at
        if index not in self._inner:
            self._completions[job] = self._later(self._completions[job], ready)
        if self._awaited[index]:
            self._ready[index] = ready

    def _forget(self, index: int) -> None:
        """Once nothing else waits for an operation, its times would only fill the memory."""
        self._awaited[index] -= 1
        if not self._awaited[index]:
            del self._ready[index]
            self._boxes.pop(index, None)

    def _once_free(self, start: Ticks, units: list[int]) -> Ticks:
        for unit in units:
            start = self._later(self._unit_free.get(unit, self._zero), start)
        return start

    def _release(self, units: list[int], end: Ticks) -> None:
        self._unit_free |= dict.fromkeys(units, end)

    def _past_absence(self, units: list[int], start: Ticks, end: Ticks) -> Ticks | None:
        """Later starts, for the replays in which one of the units would be away meanwhile. None if there is none."""
        if units and (away := merged(span for unit in units for span in self._units.away.get(unit, ()))):
            begins, ends = np.array(away).T * self._fine
            following = np.minimum(ends.searchsorted(start, "right"), len(away) - 1)
            if (clashes := (begins[following] < end) & (ends[following] > start)).any():
                return np.where(clashes, ends[following], start)
        return None

    def _mode(self, index: int) -> Mode:
        mode = self._instance.operations[index].mode_on(self._placements[index].machine)
        assert mode
        return mode

    def _axis(self, line: Timeline | None) -> Axis:
        """The shop keeps its timelines, so their ids last, and are quicker than their hashes."""
        if id(line) not in self._axes:
            self._axes[id(line)] = TimelineAxis(line, self._fine) if line else Axis()
        return self._axes[id(line)]
