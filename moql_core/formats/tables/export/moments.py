"""A moment as a cell that reads back the same."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone

from ....model.time.calendar import Calendar
from ..files.grid import Cell


def unmistakable(moment: datetime, calendar: Calendar) -> Cell:
    """When the clock shows a time for the second time, only its offset says so."""
    if not moment.fold:
        return moment
    return moment.replace(tzinfo=timezone(timedelta(seconds=calendar.clock.offset(moment)))).isoformat(" ")
