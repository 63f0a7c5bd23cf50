"""A time axis with closed time folded away, labelled with dates."""

from __future__ import annotations

from datetime import datetime, timedelta
from itertools import islice, pairwise
from typing import Any

from ..analysis.explain.pauses import open_within
from ..model.shop.instance import Instance
from ..model.time.calendar import DAY
from ..model.time.timeline import merged
from ..text.phrases import HOUR
from . import theme
from .time_axis import TimeAxis

MAX_DAYS = 1_100
MAX_DAY_LABELS = 10
_EPOCH, _MILLISECOND = datetime(1970, 1, 1), timedelta(milliseconds=1)

Opening = tuple[int, datetime]
"""A place on the axis from which the shop's clock runs on without a jump, and what the clock shows then."""


def milliseconds(date: datetime) -> int:
    """Since 1970, as scripts and Plotly count."""
    return (date - _EPOCH) // _MILLISECOND


def date_of(milliseconds: float) -> datetime:
    return _EPOCH + milliseconds * _MILLISECOND


def openings(axis: TimeAxis, left: int, right: int) -> list[Opening]:
    """One for each shift and each midnight between two places. Empty without dates, or for too long a time."""
    calendar, since, until = axis.instance.calendar, axis.elapsed(left), axis.elapsed(right, is_end=True)
    if not (calendar and axis.kept) or until - since > MAX_DAYS * DAY:
        return []
    found, spans = [], list(islice(open_within(axis.kept, since, until), 4 * MAX_DAYS + 1))
    for tick, close in merged(spans) if len(spans) <= 4 * MAX_DAYS else ():
        while tick < close:
            date = calendar.moment(tick)
            found.append((axis.place(tick), date))
            into_day = date.hour * HOUR + date.minute * 60 + date.second
            length = min(close - tick, DAY - into_day)
            is_steady = calendar.moment(tick + length) == date + timedelta(seconds=length)
            tick += length if is_steady else min(length, HOUR - into_day % HOUR)
    return found


def day_starts(found: list[Opening]) -> list[Opening]:
    return found[:1] + [later for earlier, later in pairwise(found) if later[1].date() != earlier[1].date()]


def folded_layout(instance: Instance, found: list[Opening]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The axis's own settings, and a line at the start of each day, which is stronger for a week."""
    days = day_starts(found)
    labelled, room = days[:: -(-len(days) // MAX_DAY_LABELS)], (days[-1][0] - days[0][0]) / (2 * MAX_DAY_LABELS)
    # A run that ends just after midnight leaves its day no room for a label.
    labelled = [day for day, later in pairwise(labelled) if later[0] - day[0] >= room] + labelled[-1:]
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
    """From this a page labels the axis anew for each zoom. `unit` is the milliseconds in a unit of the axis."""
    listed = [(instance.in_units(tick), milliseconds(date)) for tick, date in found]
    return {"openings": listed, "unit": 1000 * instance.scale}
