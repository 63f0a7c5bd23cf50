"""A moment as a cell that reads back the same."""

from __future__ import annotations

from datetime import datetime
from zoneinfo import ZoneInfo

from ....model.calendar import Calendar
from ..files.grid import Cell


def unmistakable(moment: datetime, calendar: Calendar) -> Cell:
    """When the clock shows a time for the second time, only its offset says so."""
    return moment.replace(tzinfo=ZoneInfo(calendar.zone)).isoformat(" ") if moment.fold else moment
