"""Until when work is frozen, from what a user gives."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from math import ceil, inf

from ...analysis.fronts.choice import read_cap
from ...model.errors import InputError
from ...model.shop.instance import MAX_TOTAL_TICKS, SECONDS_PER_UNIT, Instance

Freeze = int | float | str | datetime | date | timedelta | None
"""A date, or an amount from the new start: a number is working time in the shop's unit. A day alone means its end."""

_AMOUNT = re.compile(r"(\d{1,16}(?:\.\d{1,9})?) ?(?:(s)|(min)(?:utes?)?|(h)(?:ours?)?|(d)(?:ays?)?)?", re.ASCII)


def freeze_ticks(shop: Instance, freeze: Freeze) -> int:
    """In the shop's working time."""
    if isinstance(freeze, str):
        return _from_text(shop, freeze.strip())
    if isinstance(freeze, date):
        return _from_date(shop, freeze)
    if isinstance(freeze, timedelta) and freeze >= timedelta():
        return _from_seconds(shop, freeze.total_seconds(), is_elapsed=True)
    if freeze is None:
        return 0
    if isinstance(freeze, bool) or not isinstance(freeze, int | float) or not 0 <= freeze < inf:
        raise InputError(f"it must be a date, or an amount of 0 or more, not {freeze!r}", "freeze")
    return _whole(freeze * shop.scale)


def _from_text(shop: Instance, text: str) -> int:
    if found := _AMOUNT.fullmatch(text.lower()):
        amount, unit = float(found[1]), "".join(filter(None, found.groups()[1:]))
        if unit in ("", shop.unit):
            return _whole(amount * shop.scale)
        return _from_seconds(shop, amount * SECONDS_PER_UNIT[unit], is_elapsed=unit == "d")
    if not shop.calendar:
        raise InputError(f"{shop.name} has no dates, so give an amount such as 120, not {text[:60]!r}", "freeze")
    with suppress(InputError):
        return shop.calendar.timeline.open_before(max(0, read_cap(shop, text)))
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        forms = "a date (2027-03-02), a weekday (friday), either with a time (friday 14:00), or an amount (8h)"
        raise InputError(f"give {forms}, not {text[:60]!r}", "freeze") from None
    return _from_date(shop, moment)


def _from_date(shop: Instance, freeze: date) -> int:
    if not shop.calendar:
        raise InputError(f"{shop.name} has no dates, so give an amount of time", "freeze")
    if not isinstance(freeze, datetime):
        freeze = datetime.combine(min(freeze, date.max - timedelta(days=1)), time()) + timedelta(days=1)
    if freeze.tzinfo:
        raise InputError("it must be a time on the shop's clock, without a time zone", "freeze")
    return shop.calendar.working_time(freeze)


def _from_seconds(shop: Instance, seconds: float, is_elapsed: bool) -> int:
    if not shop.unit:
        raise InputError(f"the times of {shop.name} have no unit, so give a plain number", "freeze")
    return shop.calendar.timeline.open_before(_whole(seconds)) if shop.calendar and is_elapsed else _whole(seconds)


def _whole(ticks: float) -> int:
    return ceil(round(min(ticks, MAX_TOTAL_TICKS), 6))
