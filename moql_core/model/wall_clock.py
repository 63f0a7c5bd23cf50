"""The link between what the shop's clock shows and the seconds that have elapsed since the plan's start."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, timezone
from functools import cache, cached_property
from zoneinfo import ZoneInfo, available_timezones

FOLLOWED_DAYS = 3 * 366
"""How far from the start clock changes are followed. They never repeat weekly, as the far end of a Timeline must."""
_SECOND = timedelta(seconds=1)
_NEARBY = timedelta(days=3)


@cache
def zone_names() -> frozenset[str]:
    """Without "localtime", which would give the same shop other dates on another computer."""
    return frozenset(available_timezones() - {"localtime", "Factory"})


@dataclass(frozen=True)
class WallClock:
    """Moments are local and carry no zone. Without a `zone`, every day has 24 hours."""

    start: datetime
    zone: str = ""
    _midnights: dict[date, int] = field(default_factory=dict, init=False, repr=False, compare=False)

    def elapsed(self, moment: datetime) -> int:
        """Negative before the start. A time shown twice is the first, unless its `fold` says otherwise."""
        seconds = round((moment - self.start).total_seconds())
        if not self.zone:
            return seconds
        before, after = (self._advance(moment.replace(fold=fold)) for fold in (0, 1))
        if after <= before:
            return seconds - (after if moment.fold else before)
        # The clock skips this time, so it stands for the jump: later times then never come earlier.
        around = range(seconds - after, seconds - before + 1)
        return around[bisect_left(around, moment, key=self.moment)]

    def elapsed_on(self, day: date, seconds: int) -> int:
        """As `elapsed`, for a time up to two days from the start of `day`; quicker where the clock does not change."""
        if self._midnight(day + _NEARBY) - self._midnight(day - _NEARBY) == 2 * _NEARBY.total_seconds():
            return self._midnight(day) + seconds
        return self.elapsed(datetime.combine(day, time()) + seconds * _SECOND)

    def moment(self, elapsed: int) -> datetime:
        if not self.zone:
            return self.start + timedelta(seconds=elapsed)
        followed = min(max(elapsed * _SECOND, self._followed[0]), self._followed[1])
        local = (self._zoned_start + followed).astimezone(ZoneInfo(self.zone)).replace(tzinfo=None)
        return local if followed == elapsed * _SECOND else local + (elapsed * _SECOND - followed)

    @cached_property
    def days_to_last_change(self) -> int:
        """From this many days after the start, every day has 24 hours."""
        if not self.zone:
            return 0
        advances = [self._advance(self.start + timedelta(days=day)) for day in range(FOLLOWED_DAYS + 1)]
        return max((day + 1 for day, advance in enumerate(advances) if advance != advances[-1]), default=0)

    @cached_property
    def _zoned_start(self) -> datetime:
        """With a fixed offset, so that adding to it adds elapsed time."""
        return self.start.replace(tzinfo=timezone(self._offset(self.start)))

    @cached_property
    def _limits(self) -> tuple[datetime, datetime]:
        """The first and last moments whose changes are followed: at noon, when no clock changes."""
        noon = self.start.replace(hour=12, minute=0, second=0, fold=0)
        return noon - timedelta(days=FOLLOWED_DAYS), noon + timedelta(days=FOLLOWED_DAYS - 1)

    @cached_property
    def _followed(self) -> list[timedelta]:
        return [limit.replace(tzinfo=ZoneInfo(self.zone)) - self._zoned_start for limit in self._limits]

    def _midnight(self, day: date) -> int:
        if day not in self._midnights:
            self._midnights[day] = self.elapsed(datetime.combine(day, time()))
        return self._midnights[day]

    def _advance(self, moment: datetime) -> int:
        """The seconds by which the clock has been put forward since the start."""
        followed = min(max(moment, self._limits[0]), self._limits[1])
        return (self._offset(followed) - self._offset(self.start)) // _SECOND

    def _offset(self, moment: datetime) -> timedelta:
        return ZoneInfo(self.zone).utcoffset(moment) or timedelta()
