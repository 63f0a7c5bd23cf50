"""The setup and the run of one operation in a shop with phases, as CP-SAT variables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from ortools.sat.python import cp_model

from ...model.shop.crews import Crew
from ...model.shop.instance import Instance, Mode
from ...model.time.timeline import Timeline
from .axis import Axis, Expression

Key = TypeVar("Key", bound=Hashable)


class Way(NamedTuple):
    """One way to do an operation. In a load it may have a setup or a run that its own mode lacks.

    With `runs_on`, its unattended run begins the moment that its setup ends, and otherwise in working hours.
    """

    mode: Mode
    crew: Crew
    has_setup: bool
    has_run: bool
    runs_on: bool

    @property
    def is_unattended(self) -> bool:
        return self.mode.unattended and self.has_run


class RunClock(NamedTuple):
    """An unattended run's timeline is in elapsed time, and any other's in working time."""

    is_elapsed: bool
    timeline: Timeline | None


class Task:
    """Names that end in `_at` are elapsed time. `setup` and `run` are lengths: its load's, so at least its mode's."""

    def __init__(self, instance: Instance, axis: Axis, ways: Sequence[Way], mates: Sequence[Mode]) -> None:
        self.axis, self.model, self._clocks = axis, axis.model, instance.clocks
        self._open = instance.calendar.timeline if instance.calendar else None
        self.ways = dict(zip(ways, axis.one_of(len(ways)), strict=True))
        self.start, self.setup_end, self.run_start, self.end = (axis.new_time() for _ in range(4))
        modes = {*(way.mode for way in ways), *mates}
        self.setup, self.run = self._length({mode.setup for mode in modes}), self._length({mode.run for mode in modes})
        self._progress: dict[RunClock, Expression] = {}
        self._add_lengths(instance)
        self._add_setup()
        self._add_run_start()
        self._add_run()
        for _, chosen in self.cases(lambda way: way.mode.no_pause or None):
            self.model.add(self.ends_at == self.starts_at + self.setup + self.run).only_enforce_if(chosen)

    def cases(self, key: Callable[[Way], Key | None]) -> Iterator[tuple[Key, Expression]]:
        """Each value that `key` has, but None, with a switch that is on if the chosen way has it."""
        groups = defaultdict(list)
        for way, chosen in self.ways.items():
            if (value := key(way)) is not None:
                groups[value].append(chosen)
        for value, own in groups.items():
            yield value, self.axis.always if len(own) == len(self.ways) else self.axis.any_of(own)

    def run_clock(self, way: Way) -> RunClock:
        if way.is_unattended:
            return RunClock(True, self._clocks.unattended_at[way.mode.machine])
        return RunClock(False, self._clocks.attended(way.mode.machine, way.crew.run))

    @cached_property
    def starts_at(self) -> Expression:
        return self.axis.resumed(self._open, self.start)

    @cached_property
    def ends_at(self) -> Expression:
        if not self._open:
            return self.end
        ends_at = self.axis.elapsed.new_time()
        for takes_time, chosen in self.cases(lambda way: None if way.is_unattended else way.has_setup or way.has_run):
            self.model.add(ends_at == (self._closing if takes_time else self.starts_at)).only_enforce_if(chosen)
        return ends_at

    def made(self, clock: RunClock, time: int) -> Expression:
        """When so much of the run is done, on that clock's axis."""
        if not time:
            return self._runs_at if clock.is_elapsed else self.run_start
        return self._axis_of(clock).reached(clock.timeline, self._progress[clock] + time)

    def made_at(self, clock: RunClock, time: int) -> Expression:
        made = self.made(clock, time)
        return made if clock.is_elapsed else (self.axis.reached if time else self.axis.resumed)(self._open, made)

    def last_moment_with(self, clock: RunClock, time: int) -> Expression:
        """The last moment, on that clock's axis, at which so much of the run is still to do."""
        return self._axis_of(clock).resumed(clock.timeline, self._progress[clock] + self.run - time)

    def _axis_of(self, clock: RunClock) -> Axis:
        return self.axis.elapsed if clock.is_elapsed else self.axis

    def _length(self, ticks: set[int]) -> Expression:
        return self.model.new_int_var_from_domain(cp_model.Domain.from_values([*map(self.axis.grains, ticks)]), "")

    def _add_lengths(self, instance: Instance) -> None:
        model, grains = self.model, self.axis.grains
        for mode, chosen in self.cases(lambda way: way.mode):
            is_shared = bool(mode.duration and instance.machines[mode.machine].load_capacity)
            for length, own in ((self.setup, grains(mode.setup)), (self.run, grains(mode.run))):
                model.add(length >= own if is_shared else length == own).only_enforce_if(chosen)
        for has_setup, chosen in self.cases(lambda way: way.has_setup):
            model.add(self.setup > 0 if has_setup else self.setup == 0).only_enforce_if(chosen)
            if not has_setup:
                model.add(self.run_start == self.start).only_enforce_if(chosen)
        for has_run, chosen in self.cases(lambda way: way.has_run):
            model.add(self.run > 0 if has_run else self.run == 0).only_enforce_if(chosen)
            if not has_run:
                model.add(self.end == self.setup_end).only_enforce_if(chosen)
        model.add(self.setup_end >= self.start + self.setup)
        model.add(self.run_start >= self.setup_end)
        may_use_nights = self._open and any(way.is_unattended for way in self.ways)
        model.add(self.end >= self.run_start + (0 if may_use_nights else self.run))

    def _add_setup(self) -> None:
        def clock(way: Way) -> tuple[Timeline | None] | None:
            return (self._clocks.attended(way.mode.machine, way.crew.setup),) if way.has_setup else None

        for (line,), chosen in self.cases(clock):
            begun = self.axis.while_open(line, self.start, chosen)
            self.model.add(self.setup_end == self.axis.reached(line, begun + self.setup)).only_enforce_if(chosen)

    def _add_run_start(self) -> None:
        """That of an attended run comes with its clock."""

        def clock(way: Way) -> tuple[Timeline | None] | None:
            is_by_hand = way.is_unattended and not way.runs_on
            return (self._clocks.attended(way.mode.machine, way.crew.run),) if is_by_hand else None

        for (line,), chosen in self.cases(clock):
            self.axis.while_open(line, self.run_start, chosen)
        for _, chosen in self.cases(lambda way: way.runs_on or None):
            self.model.add(self.run_start == self.setup_end).only_enforce_if(chosen)

    def _add_run(self) -> None:
        for clock, chosen in self.cases(lambda way: self.run_clock(way) if way.has_run else None):
            axis, line = self._axis_of(clock), clock.timeline
            if clock.is_elapsed:
                self._progress[clock] = axis.open_before(line, self._runs_at)
            else:
                self._progress[clock] = axis.while_open(line, self.run_start, chosen)
            end = axis.reached(line, self._progress[clock] + self.run)
            self.model.add((self.ends_at if clock.is_elapsed else self.end) == end).only_enforce_if(chosen)
        if self._open and any(way.is_unattended for way in self.ways):
            self.model.add(self.ends_at >= self._closing)
            self.model.add(self.ends_at <= self.axis.resumed(self._open, self.end))

    @cached_property
    def _closing(self) -> Expression:
        return self.axis.reached(self._open, self.end)

    @cached_property
    def _runs_at(self) -> Expression:
        if not self._open:
            return self.run_start
        runs_at = self.axis.elapsed.new_time()
        for runs_on, chosen in self.cases(lambda way: way.runs_on):
            moment = (self.axis.reached if runs_on else self.axis.resumed)(self._open, self.run_start)
            self.model.add(runs_at == moment).only_enforce_if(chosen)
        return runs_at
