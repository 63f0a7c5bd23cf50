"""The times of an old plan on the clock of a new shop."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ...model.shop.instance import Instance


@dataclass(frozen=True)
class PlanClock:
    """By date if both shops have a calendar. Otherwise both count from the same 0, and a number keeps its value."""

    old: Instance
    new: Instance

    @cached_property
    def ratio(self) -> Fraction | int:
        """New ticks per old tick."""
        is_same = (self.old.unit and self.new.unit) or self.old.scale == self.new.scale
        return 1 if is_same else Fraction(self.new.scale, self.old.scale)

    @cached_property
    def _is_one_calendar(self) -> bool:
        return self.old.calendar == self.new.calendar

    @cached_property
    def has_dates(self) -> bool:
        return bool(self.old.calendar and self.new.calendar)

    def length(self, ticks: int) -> int:
        return ticks * self.ratio.numerator // self.ratio.denominator

    def elapsed(self, tick: int, is_end: bool = False) -> int:
        """From the new start, with closed time where there are dates. It is negative for what lies before."""
        if not (self.old.calendar and self.new.calendar):
            return self.length(tick)
        line = self.old.calendar.timeline
        return self.on_new_clock(line.reached(tick) if is_end else line.resumed(tick))

    def working(self, tick: int, is_end: bool = False) -> int:
        """In the new shop's working time, and 0 for what lies before its start."""
        if self._is_one_calendar and self.has_dates:
            return tick
        elapsed = self.elapsed(tick, is_end)
        return (
            self.new.calendar.timeline.open_before(max(0, elapsed)) if self.has_dates and self.new.calendar else elapsed
        )

    def on_new_clock(self, elapsed: int) -> int:
        """An elapsed time of the old shop as one of the new."""
        old, new = self.old.calendar, self.new.calendar
        if old and new:
            return elapsed if self._is_one_calendar else new.elapsed(old.moment(elapsed))
        working = self.length(old.timeline.open_before(elapsed) if old else elapsed)
        return new.timeline.reached(working) if new else working

    def on_old_clock(self, elapsed: int) -> int:
        """The other way round. What lies before the old start is that start."""
        if self.old.calendar and self.new.calendar:
            return max(0, self.old.calendar.elapsed(self.new.calendar.moment(elapsed)))
        return self.old.clocks.closing(int(self.new.clocks.working(elapsed) / self.ratio))

    def delay(self, old_tick: int, new_tick: int, is_end: bool = False) -> float:
        """The working time from the one to the other, in new ticks. Before the new start, the old shifts count."""
        if not self.has_dates:
            return float(new_tick - old_tick * self.ratio)
        return new_tick - self.working(old_tick, is_end) + max(0, self.now - old_tick)

    def is_same_start(self, old_tick: int, new_tick: int) -> bool:
        if self.has_dates and self.new.calendar:
            return self.elapsed(old_tick) == self.new.calendar.timeline.resumed(new_tick)
        return old_tick * self.ratio == new_tick

    @cached_property
    def now_at(self) -> int:
        """`now` in the old shop's elapsed time."""
        return self.on_old_clock(0) if self.has_dates else self.old.clocks.closing(self.now)

    @cached_property
    def now(self) -> int:
        """In the old shop's working time: the new start or, without dates, when the first machine can work."""
        if self.old.calendar and self.new.calendar:
            return self.old.calendar.working_time(self.new.calendar.start)
        return int(min(self.new.earliest_start(machine, 0) for machine in range(len(self.new.machines))) / self.ratio)
