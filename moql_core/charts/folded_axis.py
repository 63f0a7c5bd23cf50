"""A time axis with closed time folded away: places on it are working time, and its labels are dates."""

from __future__ import annotations

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from ..analysis.explain.pauses import running_spans
from ..model.shop.instance import Instance
from ..model.time.calendar import DAY
from ..text.phrases import HOUR
from . import theme

MAX_DAYS = 1_100
MAX_DAY_LABELS = 10
_EPOCH, _MILLISECOND = datetime(1970, 1, 1), timedelta(milliseconds=1)

Opening = tuple[int, datetime]
"""A working time from which the shop's clock runs on without a jump, and what the clock shows then."""


def milliseconds(date: datetime) -> int:
    """Since 1970, as scripts and Plotly count."""
    return (date - _EPOCH) // _MILLISECOND


def date_of(milliseconds: float) -> datetime:
    return _EPOCH + milliseconds * _MILLISECOND


def openings(instance: Instance, begin: int, end: int) -> list[Opening]:
    """One for each shift and each midnight. Empty without a calendar, or for a time too long to be labelled so."""
    calendar, end = instance.calendar, max(end, begin + 1)
    if not calendar or calendar.timeline.reached(end) - calendar.timeline.resumed(begin) > MAX_DAYS * DAY:
        return []
    found = []
    for tick, close in (running_spans(instance, [(None, (begin, end))], 4 * MAX_DAYS) or [[]])[0]:
        while tick < close:
            date = calendar.start_date(tick)
            found.append((tick, date))
            into_day = date.hour * HOUR + date.minute * 60 + date.second
            length = min(close - tick, DAY - into_day)
            is_steady = calendar.end_date(tick + length) == date + timedelta(seconds=length)
            tick += length if is_steady else min(length, HOUR - into_day % HOUR)
    return found


def folded_layout(instance: Instance, found: list[Opening]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The axis's own settings, and a line at the start of each day, which is stronger for a week."""
    days = [found[0], *(later for earlier, later in pairwise(found) if later[1].date() != earlier[1].date())]
    labelled = days[:: -(-len(days) // MAX_DAY_LABELS)]
    ticks = {
        "tickvals": [instance.in_units(tick) for tick, _ in labelled],
        "ticktext": [f"{date:%a}<br>{date.day} {date:%b}" for _, date in labelled],
    }
    lines = {True: "", False: ""}
    for (_, before), (tick, date) in pairwise(days):
        lines[before.isocalendar()[:2] != date.isocalendar()[:2]] += f"M{instance.in_units(tick)},0V1"
    styles = {True: {"color": theme.MUTED, "width": 1.5}, False: {"color": theme.GRID, "width": 1}}
    shape: dict[str, Any] = {"type": "path", "xref": "x", "yref": "paper", "layer": "below"}
    shapes = [
        shape | {"path": path, "line": styles[is_week], "name": "weeks" if is_week else "days"}
        for is_week, path in lines.items()
        if path and (is_week or len(days) <= 120)
    ]
    return ticks | {"title": {"text": ""}, "tickangle": 0, "showgrid": False, "ticks": "outside"}, shapes


def for_scripts(instance: Instance, found: list[Opening]) -> dict[str, Any]:
    """From this a page labels the axis anew for each zoom. `unit` is the milliseconds in a unit of working time."""
    listed = [(instance.in_units(tick), milliseconds(date)) for tick, date in found]
    return {"openings": listed, "unit": 1000 * instance.scale}
