"""When the setup and the run of an operation take place, once its start and its crew are known.

Names that end in `_at` are elapsed time, closed time included. All other times are working time.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import NamedTuple

from ..time.calendar import Calendar
from ..time.timeline import FOREVER, Timeline
from .crews import Crew
from .parts import Machine, Mode, Need, Operation


class Work(NamedTuple):
    """What a machine does in one go: an operation, or a load of several."""

    machine: int
    setup: int
    run: int
    crew: Crew
    unattended: bool = False
    no_pause: bool = False

    @classmethod
    def of(cls, crew: Crew, mode: Mode, *others: Mode) -> Work:
        """A load is set up as long as its longest setup, and runs as long as its longest run."""
        setup, run = mode.setup, mode.run
        for other in others:
            setup, run = max(setup, other.setup), max(run, other.run)
        return cls(mode.machine, setup, run, crew, mode.unattended, mode.no_pause)

    @property
    def runs_on(self) -> bool:
        """Whether its run may begin the moment that its setup ends, even at closing time: nobody else has to come."""
        return self.unattended and self.setup > 0 and not (self.crew.apart and self.crew.run)


class Phases(NamedTuple):
    """A run that ends in closed time has that closing as its `end`."""

    work: Work
    start: int
    setup_end: int
    run_start: int
    end: int
    starts_at: int
    run_starts_at: int
    ends_at: int

    @property
    def is_unbroken(self) -> bool:
        return self.ends_at - self.starts_at == self.work.setup + self.work.run


class Held(NamedTuple):
    begin: int
    end: int
    resource: int
    units: int
    for_setup: bool


def time_for(operation: Operation, mode: Mode, pieces: float) -> int:
    """How long its run takes to make so many pieces."""
    if not 0 < pieces < operation.quantity:
        return mode.run if pieces > 0 else 0
    return mode.cycle + ceil((mode.run - mode.cycle) * Fraction(str(pieces)) / Fraction(str(operation.quantity)))


class Clocks:
    """`timelines` are those of the machines and then of the resources. A timeline of None is always open."""

    def __init__(
        self, calendar: Calendar | None, machines: Sequence[Machine], timelines: Sequence[Timeline | None]
    ) -> None:
        self._calendar, self._machines, self._timelines = calendar, machines, timelines
        self._joint: dict[tuple[int, tuple[Need, ...]], Timeline | None] = {}
        self._elapsed: dict[tuple[int, tuple[Need, ...]], Timeline | None] = {}
        self._shop = calendar.timeline if calendar else None

    def attended(self, machine: int, needs: tuple[Need, ...] = ()) -> Timeline | None:
        """When work can go on: while the machine and all the resources that it needs run."""
        if not needs:
            return self._timelines[machine]
        if (machine, needs) not in self._joint:
            stations = machine, *(len(self._machines) + resource for resource, _ in needs)
            self._joint[machine, needs] = Timeline.common(self._timelines[station] for station in stations)
        return self._joint[machine, needs]

    def attended_at(self, machine: int, needs: tuple[Need, ...] = ()) -> Timeline | None:
        """The same in elapsed time."""
        if (machine, needs) not in self._elapsed:
            line = self.attended(machine, needs)
            self._elapsed[machine, needs] = self._shop.during(line) if self._shop else line
        return self._elapsed[machine, needs]

    @cached_property
    def unattended_at(self) -> list[Timeline | None]:
        """By machine, in elapsed time: always, but for its downtime."""
        lines = []
        for machine in self._machines:
            down = [(self.opening(begin), self.closing(end)) for begin, end in machine.downtime]
            if calendar := self._calendar:
                down += [(max(0, calendar.elapsed(begin)), calendar.elapsed(end)) for begin, end in machine.stops]
            lines.append(Timeline.closed_during(down) if down else None)
        return lines

    def run_clock(self, work: Work) -> Timeline | None:
        """When its run goes on, in elapsed time."""
        return self.unattended_at[work.machine] if work.unattended else self.attended_at(work.machine, work.crew.run)

    def opening(self, tick: int) -> int:
        """The elapsed time at which something starts: a shift's close counts as the next one's opening."""
        return self._shop.resumed(tick) if self._shop else tick

    def closing(self, tick: int) -> int:
        """The elapsed time at which something ends."""
        return self._shop.reached(tick) if self._shop else tick

    def working(self, elapsed: int) -> int:
        return self._shop.open_before(elapsed) if self._shop else elapsed

    def first_start(self, work: Work, tick: int) -> int:
        """The first moment from `tick` on at which its machine and those who begin it are at work."""
        return first_open(self.attended(work.machine, work.crew.setup if work.setup else work.crew.run), tick)

    def timed(self, work: Work, start: int, run_from: int = 0) -> Phases:
        """Whatever rule that breaks. A run that has a setup begins as soon as it can from `run_from`, elapsed."""
        machine, setup, run, crew, *_ = work
        starts_at, setup_end = self.opening(start), finish(self.attended(machine, crew.setup), start, setup)
        if not setup:
            run_start, run_starts_at = start, starts_at
        elif not run or (work.runs_on and run_from <= self.closing(setup_end)):
            run_start, run_starts_at = setup_end, self.closing(setup_end)
        else:
            run_start = first_open(self.attended(machine, crew.run), max(setup_end, self.working(run_from)))
            run_starts_at = self.opening(run_start)
        ends_at = finish(self.run_clock(work), run_starts_at, run)
        return Phases(work, start, setup_end, run_start, self.working(ends_at), starts_at, run_starts_at, ends_at)

    def begun(self, work: Work, run_from: int = 0) -> Phases:
        """Work in progress. An unattended run goes on even while the shop is closed."""
        if work.setup:
            return self.timed(work, self.first_start(work, 0), run_from)
        if not (work.unattended and work.run):
            return self.timed(work, self.first_start(work, self.working(run_from)) if work.run else 0)
        ends_at = finish(self.run_clock(work), run_from, work.run)
        start = self.working(run_from)
        return Phases(work, start, start, start, self.working(ends_at), run_from, run_from, ends_at)

    def made_at(self, phases: Phases, time: int) -> int:
        """When so much of the run is done."""
        return finish(self.run_clock(phases.work), phases.run_starts_at, time)

    def run_from(self, work: Work, arrives_at: int, time: int) -> int:
        """The first moment, elapsed, for a run that must go on for `time` after its last pieces arrive."""
        line = self.run_clock(work)
        lead = (line.open_before(arrives_at) if line else arrives_at) + time - work.run
        return 0 if lead <= 0 else line.resumed(lead) if line else lead

    def unbroken_start(self, work: Work, tick: int) -> int | None:
        """The first start from `tick` on at which it never pauses. None if there is no long enough stretch."""
        windows = self.windows(work)
        start = self.opening(tick)
        limit = max(start, *(line.regular_from for line, *_ in windows), 0)
        limit += min((line.period for line, *_ in windows), default=FOREVER)
        while start <= limit:
            later = max(
                (line.next_stretch(start + ahead, time) - ahead for line, ahead, time in windows), default=start
            )
            if later == start:
                return self.working(start)
            start = later
        return None

    def can_do(self, work: Work) -> bool:
        """In the weekly hours, so that it can however late its turn comes."""
        lines = self.attended(work.machine, work.crew.setup), self.attended(work.machine, work.crew.run)
        if any(line and not line.open_per_period for line in lines):
            return False
        if not work.no_pause:
            return True
        regular_from = max((line.regular_from for line, *_ in self.windows(work)), default=0)
        return self.unbroken_start(work, self.working(regular_from)) is not None

    def changeover(self, phases: Phases, free: int, time: int) -> tuple[int, int]:
        """As early as a machine that is `free` can. One that needs a setter comes just before the setup, if it can."""
        machine, _, _, crew, *_ = phases.work
        line = self.attended(machine, crew.setup if crew.apart else ())
        if crew.apart:
            lead = (line.open_before(phases.start) if line else phases.start) - time
            free = max(free, line.resumed(lead) if line and lead >= 0 else lead)
        return first_open(line, free), finish(line, free, time)

    def windows(self, work: Work) -> list[tuple[Timeline, int, int]]:
        """What must be open, how long after the start, and for how long."""
        machine, setup, run, crew, *_ = work
        windows = (
            (self.attended_at(machine, crew.setup), 0, setup),
            (self.attended_at(machine, crew.run), setup, int(run > 0 and not work.runs_on)),
            (self.run_clock(work), setup, run),
        )
        return [(line, ahead, time) for line, ahead, time in windows if line and time]


def held_by(phases: Phases, changeover: tuple[int, int] | None = None) -> Iterator[Held]:
    """What the work holds, and when. `changeover` is the begin and end of the one before it, if any."""
    crew, start, end = phases.work.crew, phases.start, phases.end
    if crew.apart:
        begin, until = changeover or (start, start)
        until = phases.setup_end if phases.work.setup else until
        yield from (Held(min(begin, start), until, *need, True) for need in crew.setup if until > min(begin, start))
        start = phases.run_start
    yield from (Held(start, end, *need, False) for need in crew.run if end > start)


def first_open(line: Timeline | None, tick: int) -> int:
    return line.resumed(line.open_before(tick)) if line else tick


def finish(line: Timeline | None, start: int, time: int) -> int:
    return line.reached(line.open_before(start) + time) if line and time else start + time
