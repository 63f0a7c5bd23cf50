"""The link between what the shop's clock shows and the seconds that have elapsed since the plan's start."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

FOLLOWED_DAYS = 3 * 366
"""How far from the start clock changes are followed. They never repeat weekly, as the far end of a Timeline must."""
_SECOND = timedelta(seconds=1)
_NEARBY = timedelta(days=3)


class ClockSetting(NamedTuple):
    """From `since`, a time in UTC, the clocks are `offset` seconds ahead of UTC."""

    since: datetime
    offset: int


@cache
def zone_names() -> frozenset[str]:
    return frozenset(files("tzdata").joinpath("zones").read_text("utf-8").split()) - {"Factory"}


@cache
def zone_rules(name: str) -> ZoneInfo:
    """From the tzdata package alone, since a computer's own database may be years older."""
    with files("tzdata").joinpath(f"zoneinfo/{name}").open("rb") as file:
        return ZoneInfo.from_file(file, name)


@lru_cache(maxsize=256)
def followed_settings(rules: ZoneInfo, start: date) -> tuple[ClockSetting, ...]:
    """The setting in force FOLLOWED_DAYS before the start, and each change until as many days after it."""

    def offset(moment: datetime) -> int:
        return (moment.astimezone(rules).utcoffset() or timedelta()) // _SECOND

    def change_after(noon: datetime) -> datetime:
        before = offset(noon)
        return noon + bisect_left(range(2 * 86_400), True, key=lambda k: offset(noon + k * _SECOND) != before) * _SECOND

    days = (start + timedelta(days=day) for day in range(-FOLLOWED_DAYS, FOLLOWED_DAYS))
    noons = [datetime.combine(day, time(12), rules).astimezone(UTC) for day in days]
    changes = [change_after(noon) for noon, following in pairwise(noons) if offset(noon) != offset(following)]
    return tuple(ClockSetting(at.replace(tzinfo=None), offset(at)) for at in (noons[0], *changes))


@dataclass(frozen=True)
class WallClock:
    """Moments are local and carry no zone. The first of the `settings` also holds before its time."""

    start: datetime
    settings: tuple[ClockSetting, ...] = ()
    _midnights: dict[date, int] = field(default_factory=dict, init=False, repr=False, compare=False)

    def elapsed(self, moment: datetime) -> int:
        """Negative before the start. A time shown twice is the first, unless its `fold` says otherwise."""
        seconds = round((moment - self.start).total_seconds())
        if len(self.settings) < 2:
            return seconds
        before, after = (self.offset(moment.replace(fold=fold)) - self._start_offset for fold in (0, 1))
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
        if len(self.settings) < 2:
            return self.start + timedelta(seconds=elapsed)
        return self.shown_at(self.start + (elapsed - self._start_offset) * _SECOND)

    def shown_at(self, utc: datetime) -> datetime:
        """What the clock shows at a time in UTC."""
        offset = self.settings[max(0, bisect_right(self.settings, utc, key=lambda each: each.since) - 1)].offset
        shown = utc + offset * _SECOND
        return shown if self.offset(shown) == offset else shown.replace(fold=1)

    def offset(self, moment: datetime) -> int:
        """The seconds by which the clock is ahead of UTC when it shows `moment`."""
        return self.settings[bisect_right(self._changes_as_shown[moment.fold], moment)].offset

    @cached_property
    def days_to_last_change(self) -> int:
        """From this many days after the start, every day has 24 hours."""
        ahead = [change - self.start for change in self._changes_as_shown[0] if change > self.start]
        return -(-ahead[-1] // timedelta(days=1)) if ahead else 0

    @cached_property
    def _changes_as_shown(self) -> list[list[datetime]]:
        """By `fold`. A time that is skipped or shown twice lies before the change with 0, and after it with 1."""
        changes = [(new.since, (old.offset, new.offset)) for old, new in pairwise(self.settings)]
        return [[since + pick(offsets) * _SECOND for since, offsets in changes] for pick in (max, min)]

    @cached_property
    def _start_offset(self) -> int:
        return self.offset(self.start)

    def _midnight(self, day: date) -> int:
        if day not in self._midnights:
            self._midnights[day] = self.elapsed(datetime.combine(day, time()))
        return self._midnights[day]
