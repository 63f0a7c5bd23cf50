"""Dates, times of day and weekdays as people type them, in English and Spanish."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from ....model.time.calendar import DAY
from ....model.time.wall_clock import zone_rules
from ..files.grid import Cell, folded, text_of

WEEKDAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WEEKDAYS = (
    "monday lunes,tuesday martes,wednesday miercoles,thursday jueves,friday viernes,saturday sabados,sunday domingos"
)
_MONTHS = """january enero,february febrero,march marzo mzo,april abril,may mayo,june junio,july julio,august agosto,
    september septiembre setiembre,october octubre,november noviembre,december diciembre"""
_DAY_GROUPS = {
    "mon-fri": "weekdays|workdays|working days|(dias )?laborables|entre semana",
    "sat-sun": "weekends?|fin(es)? de semana",
    "mon-sun": "daily|every ?day|all( days)?|todos( los dias)?|diario",
}
_TIME = r"(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m\.?|h)?"
_TIME_AT_END = re.compile(
    r"(?:[ ,]+(?:at |a las )?|t)(\d{1,2}:\d\d.*?|\d{1,2} ?[ap]\.? ?m\.?)( ?(?:z|utc|[-+]\d\d:?\d\d))?$"
)
_SERIAL_ZERO = datetime(1899, 12, 30)


class Stamp(NamedTuple):
    """A day, and the seconds into it if a time was given. `offset` is its distance from UTC, if that was given."""

    day: date
    seconds: int | None = None
    offset: timedelta | None = None

    def moment(self, default_seconds: int = 0, zone: str = "") -> datetime:
        """As written or, if it has an offset, as the clocks of `zone` show it."""
        seconds = default_seconds if self.seconds is None else self.seconds
        written = datetime.combine(self.day, time()) + timedelta(seconds=seconds)
        if self.offset is None or not zone:
            return written
        return (written - self.offset).replace(tzinfo=UTC).astimezone(zone_rules(zone)).replace(tzinfo=None)


def _position(word: str, names: str, shortest: int) -> int | None:
    """Which of the comma-separated names the word begins, if only one."""
    found = [k for k, both in enumerate(names.split(",")) if any(name.startswith(word) for name in both.split())]
    return found[0] if len(found) == 1 and len(word) >= shortest else None


def stamp_of(value: date) -> Stamp:
    if not isinstance(value, datetime):
        return Stamp(value)
    return Stamp(value.date(), _seconds(value.time()), value.utcoffset())


def _seconds(value: time) -> int:
    return value.hour * 3600 + value.minute * 60 + value.second + (value.microsecond >= 500_000)


def _offset(text: str | None) -> timedelta | None:
    """Of "z", "utc", "+01:00" or "-0330"."""
    if not text:
        return None
    hours, minutes = divmod(int(re.sub(r"\D", "", text) or 0), 100)
    return timedelta(hours=hours, minutes=minutes) * (-1 if "-" in text else 1)


def numbered_date(number: float) -> Stamp | None:
    """A spreadsheet's serial number from 2009 to 2064, or digits such as 20270305."""
    if 40_000 <= number < 60_000:
        stamp = stamp_of(_SERIAL_ZERO + timedelta(days=number))
        return stamp if number % 1 else Stamp(stamp.day)
    if 20_000_101 <= number < 21_000_000 and number % 1 == 0:
        with suppress(ValueError):
            return Stamp(date.fromisoformat(f"{number:.0f}"))
    return None


@lru_cache(maxsize=4096)
def date_readings(text: str) -> dict[str, Stamp]:
    """What the text means "day-first" and "month-first"; both are the same unless it is ambiguous."""
    text = folded(text[:80])
    seconds, offset = None, None
    if clock := _TIME_AT_END.search(text):
        text, seconds, offset = text[: clock.start()], time_of_day(clock[1]), _offset(clock[2])
        if seconds is None:
            return {}
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|o)\b|\b(?:de|del|of)\b", " ", text)
    fields = re.findall(r"[0-9]+|[a-z]+", text)
    if len(fields) == 4 and _position(fields[0], _WEEKDAYS, 2) is not None:
        del fields[0]
    if len(fields) != 3 or ":" in text:
        return {}
    words = [field for field in fields if field.isalpha()]
    a, b, c = fields
    if words:
        month = _position(words[0], _MONTHS, 3)
        if month is None or len(words) > 1:
            return {}
        day, year = (field for field in fields if field.isdigit())
        day_first = month_first = (year, str(month + 1), day) if len(day) < 4 else (day, str(month + 1), year)
    elif len(a) == 4:
        day_first = month_first = a, b, c
    else:
        # Nobody who writes the month first uses dots.
        day_first, month_first = (c, b, a), (c, b, a) if "." in text else (c, a, b)
    found = {}
    for order, (y, m, d) in (("day-first", day_first), ("month-first", month_first)):
        if len(y) in (2, 4):
            with suppress(ValueError, OverflowError):
                found[order] = Stamp(date(int(y) + 2000 * (len(y) == 2), int(m), int(d)), seconds, offset)
    return found


def date_ranges_in(text: str) -> list[tuple[str, str]]:
    """The first and last date of each item in "6/3/2027; 8/3/2027 to 12/3/2027". Empty unless all are dates."""
    if date_readings(text):
        return [(text, text)]
    items: list[str] = []
    for part in re.split(r"[;&+\n]| (?:and|y) ", text, flags=re.IGNORECASE):
        # A comma can also stand inside a date, as in "March 6, 2027".
        items += [part] if _date_range(part) else part.split(",")
    ranges = [_date_range(item) for item in items if item.strip()]
    return [each for each in ranges if each] if all(ranges) else []


def _date_range(text: str) -> tuple[str, str] | None:
    text = re.sub(r"^(?:from|desde|del) ", "", text.strip(), flags=re.IGNORECASE)
    bounds = re.split(r" (?:to|until|through|thru|a|al|hasta|-) | ?(?:[–—]|\.\.) ?", text, flags=re.IGNORECASE)
    return (bounds[0], bounds[-1]) if len(bounds) <= 2 and all(map(date_readings, bounds)) else None


def time_of_day(cell: Cell) -> int | None:
    """Seconds from midnight, up to 24:00. A number below 1 is a spreadsheet's share of a day."""
    if isinstance(cell, time):
        return _seconds(cell)
    if isinstance(cell, date):  # How a spreadsheet gives 24:00, and how some give any time.
        return (stamp_of(cell).seconds or DAY) if cell.year <= 1904 else None
    if isinstance(cell, float) and 0 < cell < 1:
        return round(cell * DAY)
    text = re.sub(r"^(\d{1,2})[.h](\d\d)\b|^(\d\d?)(\d\d)$", r"\1\3:\2\4", folded(text_of(cell)))
    if not (clock := re.fullmatch(_TIME, text)):
        return None
    hours, minutes, seconds = (int(field or 0) for field in clock.groups()[:3])
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4] == "p") if hours <= 12 else 99
    total = hours * 3600 + minutes * 60 + seconds
    return total if minutes < 60 and seconds < 60 and total <= DAY else None


def weekdays_in(text: str) -> list[int]:
    """Monday is 0. Empty if the text names no days, or names one unclearly."""
    text = folded(text).replace(".", "")
    for days, words in _DAY_GROUPS.items():
        text = days if re.fullmatch(words, text) else text
    text = re.sub(r" ?[-–—] ?| (?:to|through|thru|a|al) ", "-", text.removeprefix("de "))
    pieces = [piece.split("-") for piece in re.split(r"(?:[,;/+& ]|\band\b|\by\b)+", text) if piece]
    letters = {word for piece in pieces for word in piece if len(word) == 1}
    initials = "lmxjvsd" if letters & set("lxjvd") else "m-w-f--"
    found: set[int] = set()
    for piece in pieces:
        ends = [initials.find(word) if len(word) == 1 else _position(word, _WEEKDAYS, 2) for word in piece]
        days_named = [end for end in ends if end is not None and end >= 0]
        if len(days_named) < len(ends):
            return []
        first, last = days_named[0], days_named[-1]
        found.update(days_named if len(ends) > 2 else ((first + k) % 7 for k in range((last - first) % 7 + 1)))
    return sorted(found)
