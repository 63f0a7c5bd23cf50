"""Shifts and holidays: the link between working time and dates. With a calendar, a tick is a second."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Annotated, NamedTuple

from ..errors import InputError
from ..shop.fields import Digests, Field, Holds, aside
from .timeline import Span, Timeline, gaps, merged
from .wall_clock import ClockSetting, WallClock, followed_settings, zone_names, zone_rules

DAY = 86_400
WEEK = 7 * DAY
MAX_YEARS_AHEAD = 20
MAX_DATED_SHIFTS = 200_000


@dataclass(frozen=True, slots=True)
class Shift:
    """A weekly shift, in seconds from the midnight that begins `weekday` (Monday is 0). A night shift ends past DAY.

    A machine with shifts of its own works those alone. The others work the shifts that name no machine, or, if there
    are none, whenever the shop is open.
    """

    weekday: Annotated[int, Field("weekday", Holds.PLAIN, Digests.SPELLED_RULE)]
    begin: Annotated[int, Field("begin", Holds.PLAIN, Digests.SPELLED_RULE)]
    end: Annotated[int, Field("end", Holds.PLAIN, Digests.SPELLED_RULE)]
    machine: Annotated[int | None, Field("machine", Holds.STATION, Digests.SPELLED_RULE)] = None


class DatedShift(NamedTuple):
    """Hours beyond the weekly ones, in seconds from the midnight that begins `day`, even if that is a holiday.

    Without a machine, every machine and resource works them, also one with weekly shifts of its own.
    """

    day: Annotated[date, Field("day", Holds.PLAIN, Digests.SPELLED_RULE)]
    begin: Annotated[int, Field("begin", Holds.PLAIN, Digests.SPELLED_RULE)]
    end: Annotated[int, Field("end", Holds.PLAIN, Digests.SPELLED_RULE)]
    machine: Annotated[int | None, Field("machine", Holds.STATION, Digests.SPELLED_RULE)] = None


ROUND_THE_CLOCK = tuple(Shift(weekday, 0, DAY) for weekday in range(7))
_Week = tuple[Shift, ...]


def _week(shifts: Sequence[Shift]) -> _Week:
    """In one form for the same hours, so that machines which share them share the work of laying them out."""
    return tuple(
        Shift(weekday, *span)
        for weekday in range(7)
        for span in merged((shift.begin, shift.end) for shift in shifts if shift.weekday == weekday)
    )


def _check_length(dated_shifts: Iterable[int]) -> None:
    if sum(dated_shifts) > MAX_DATED_SHIFTS:
        cause = f"up to the last holiday or downtime, the machines' shifts are past the limit of {MAX_DATED_SHIFTS:,}"
        raise InputError(f"{cause}; leave out dates far beyond the plan", "shifts")


def _check_clock(settings: Sequence[ClockSetting]) -> None:
    is_sound = all(not since.tzinfo and 1890 < since.year < 2210 and abs(offset) < DAY for since, offset in settings)
    if not is_sound or any(old.since >= new.since for old, new in pairwise(settings)):
        raise InputError("its clock changes must be in order, and less than a day from UTC", "the plan's time zone")


@dataclass(frozen=True)
class Calendar:
    """The shop is open during any shift. A holiday cancels the weekly shifts that begin on it.

    Dates and shifts are what the shop's clock shows. `zone`, such as Europe/Madrid, says when that clock changes.
    `recorded_clock` is from a run file, and stands in for the zone's rules, which a country may have changed since.
    """

    start: Annotated[datetime, Field("start", Holds.PLAIN, Digests.SPELLED_RULE)]
    shifts: Annotated[tuple[Shift, ...], Field("shifts", Holds.PARTS, Digests.SPELLED_RULE)] = ROUND_THE_CLOCK
    holidays: Annotated[tuple[date, ...], Field("holidays", Holds.PLAIN, Digests.SPELLED_RULE)] = ()
    zone: Annotated[str, Field("zone", Holds.PLAIN, Digests.SPELLED_RULE)] = ""
    dated_shifts: Annotated[tuple[DatedShift, ...], Field("dated_shifts", Holds.PARTS, Digests.SPELLED_RULE)] = ()
    recorded_clock: Annotated[tuple[ClockSetting, ...], aside("clock")] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        if not 1900 <= self.start.year <= 2200 or self.start.tzinfo or self.start.microsecond:
            raise InputError("it must be a local time, in whole seconds, between 1900 and 2200", "the plan's start")
        if self.recorded_clock:
            _check_clock(self.recorded_clock)
        elif self.zone and self.zone not in zone_names():
            raise InputError(f"this computer knows no time zone {self.zone[:60]!r}", "the plan's time zone")
        if self.moment(0) != self.start:
            raise InputError(f"the clocks of {self.zone} skip {self.start:%H:%M} on that day", "the plan's start")
        if not self.shifts:
            raise InputError("there is no shift, so the shop never opens", "shifts")
        for shift in (*self.shifts, *(Shift(0, each.begin, each.end) for each in self.dated_shifts)):
            if not (0 <= shift.weekday < 7 and 0 <= shift.begin < DAY and shift.begin < shift.end <= shift.begin + DAY):
                raise InputError("a shift must end after it begins, and last a day at most", "shifts")
        for day, *_ in self.dated_shifts:
            if not 1900 <= day.year <= self.start.year + MAX_YEARS_AHEAD:
                raise InputError(f"{day} is past the limit of {MAX_YEARS_AHEAD} years after the start", "shifts")
        for holiday in self.holidays:
            if holiday.year > self.start.year + MAX_YEARS_AHEAD:
                raise InputError(f"{holiday} is past the limit of {MAX_YEARS_AHEAD} years after the start", "holidays")

    @cached_property
    def timeline(self) -> Timeline:
        """When the shop is open, in elapsed seconds from the start."""
        last_exception = max([self.start.date(), *self.holidays, *(shift.day for shift in self.dated_shifts)])
        irregular_days = max((last_exception - self.start.date()).days, self.clock.days_to_last_change)
        regular_from = self.elapsed(self.start + timedelta(days=irregular_days + 2))
        until = regular_from + WEEK
        _check_length([len(self._open_week) * until // WEEK])
        worked = [*self._worked(self._open_week, until), *self._open_extra]
        return Timeline.closed_during(gaps(worked, 0, until), regular_from, WEEK)

    @cached_property
    def clock(self) -> WallClock:
        if self.recorded_clock or not self.zone:
            return WallClock(self.start, self.recorded_clock)
        return WallClock(self.start, followed_settings(zone_rules(self.zone), self.start.date()))

    @property
    def has_clock_changes(self) -> bool:
        return self.clock.days_to_last_change > 0

    def elapsed(self, moment: datetime) -> int:
        """The seconds from the start to `moment`, closed time included. Subtracting dates would miss a clock change."""
        return self.clock.elapsed(moment)

    def moment(self, elapsed: int) -> datetime:
        """What the shop's clock shows that many seconds after the start."""
        return self.clock.moment(elapsed)

    def elapsed_span(self, shift: DatedShift) -> Span:
        return self._dated(shift, shift.day)

    def working_time(self, moment: datetime) -> int:
        """The working seconds from the start to `moment`; 0 for anything earlier."""
        return self.timeline.open_before(max(0, self.elapsed(moment)))

    def start_date(self, tick: int) -> datetime:
        """When work that starts at a working time starts: a shift's close counts as the next one's opening."""
        return self.moment(self.timeline.resumed(tick))

    def end_date(self, tick: int) -> datetime:
        """When work that ends at a working time ends."""
        return self.moment(self.timeline.reached(tick))

    def machine_timelines(self, downtimes: Sequence[tuple[Span, ...]]) -> tuple[Timeline | None, ...]:
        """When each machine runs, in working time; None for one that works every hour that the shop is open."""
        own = defaultdict(list)
        for shift in self.shifts:
            own[shift.machine].append(shift)
        weeks = {machine: _week(shifts) for machine, shifts in own.items()}
        usual = weeks.get(None, self._open_week)
        extra = defaultdict(list)
        for dated in self.dated_shifts:
            extra[dated.machine].append(self.elapsed_span(dated))
        patterns = [
            (weeks.get(machine, usual), tuple(merged([*extra[None], *extra[machine]])), downtime)
            for machine, downtime in enumerate(downtimes)
        ]
        _check_length(
            len(week) * self._regular_from(downtime) // WEEK
            for week, extra_hours, downtime in set(patterns)
            if (week, extra_hours) != (self._open_week, self._open_extra)
        )
        timelines = {pattern: self._machine_timeline(*pattern) for pattern in set(patterns)}
        return tuple(timelines[pattern] for pattern in patterns)

    @cached_property
    def _open_week(self) -> _Week:
        return _week(self.shifts)

    @cached_property
    def _open_extra(self) -> tuple[Span, ...]:
        return tuple(merged(map(self.elapsed_span, self.dated_shifts)))

    def _regular_from(self, downtime: tuple[Span, ...]) -> int:
        """The elapsed time after which every week is the same."""
        return max(self.timeline.repeat_from, self.timeline.reached(max((end for _, end in downtime), default=0)))

    def _machine_timeline(self, week: _Week, extra: tuple[Span, ...], downtime: tuple[Span, ...]) -> Timeline | None:
        if (week, extra) == (self._open_week, self._open_extra):
            return Timeline.closed_during(downtime) if downtime else None
        shop, regular_from = self.timeline, self._regular_from(downtime)
        until = regular_from + WEEK
        idle = gaps([*self._worked(week, until), *extra], 0, until)
        closed = [(shop.open_before(begin), shop.open_before(end)) for begin, end in idle]
        return Timeline.closed_during([*closed, *downtime], shop.open_before(regular_from), shop.open_per_period)

    def _worked(self, week: _Week, until: int) -> list[Span]:
        """The shifts as elapsed seconds from the start, from the night before it."""
        holidays = set(self.holidays)
        spans = []
        for offset in range(-1, until // DAY + 2):
            day = self.start.date() + timedelta(days=offset)
            if day not in holidays:
                spans += [self._dated(shift, day) for shift in week if shift.weekday == day.weekday()]
        return spans

    def _dated(self, shift: Shift | DatedShift, day: date) -> Span:
        return self.clock.elapsed_on(day, shift.begin), self.clock.elapsed_on(day, shift.end)
