"""When each booking began and ended, on a clock that stands still while the shop is closed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ...model.errors import InputError
from ...model.time.calendar import DAY, Calendar
from ..tables.build.cells import CellReader
from ..tables.files.grid import Grid
from ..tables.layout.rows import Row
from ..tables.layout.table import IGNORE, SheetTable
from ..tables.options import TableOptions
from ..tables.reader import understand
from ..tables.report import Findings, quoted
from ..tables.values.dates import WEEKDAY_NAMES, Stamp, date_readings, numbered_date, time_of_day

HOUR = 3_600
_SHORTEST_NIGHT = 6
_FEWEST_MOMENTS = 40
"""With fewer, hours without a booking could be chance."""


class Time(NamedTuple):
    """In seconds. `begin` is None for a booking that has only a length. `day` is when it began, if that is known."""

    begin: float | None
    length: float
    day: date | None = None


def goes_by_length(table: SheetTable) -> bool:
    """Whether a column of durations counts, and not the starts and ends."""
    duration = table.column("duration")
    return bool(duration and (duration.chosen or not (table.has("start") and table.has("end"))))


def times_of(rows: Sequence[Row], cells: CellReader) -> list[Time]:
    if goes_by_length(table := rows[0].table):
        return [Time(None, _length(row, "duration", cells)) for row in rows]
    edges = [_edges(row, cells) for row in rows]
    if cells.findings.faults:
        return []
    stamps = [stamp for pair in edges for stamp in pair if isinstance(stamp, Stamp)]
    calendar = _calendar(rows, edges, stamps, cells) if stamps else None
    times = [_time(row, start, end, calendar, cells) for row, (start, end) in zip(rows, edges, strict=True)]
    if table.has("duration"):
        _compare_with_durations(rows, times, cells)
    return times


def _length(row: Row, role: str, cells: CellReader) -> float:
    if not cells.unit:
        cause = f"{quoted(row.text(role))} has no unit."
        cells.findings.ask(cause, row.place(role), "unit", ("h", "min", "s", "d"))
    return cells.span(row, role)


def _edges(row: Row, cells: CellReader) -> tuple[Stamp | float, Stamp | float]:
    start, end = _edge(row, "start", "date", cells), _edge(row, "end", "end date", cells)
    if isinstance(start, Stamp) != isinstance(end, Stamp):
        if not any(cells.findings.has_fault_at(row.place(role)) for role in ("start", "end")):
            cells.findings.fault("the start and the end must both be dates, or neither", row.place("end"))
    elif _seconds(end) < _seconds(start) and _is_hour(row, "end") and not row.has("end date"):  # Past midnight.
        end = end._replace(day=end.day + timedelta(days=1)) if isinstance(end, Stamp) else end + DAY
    return start, end


def _is_hour(row: Row, role: str) -> bool:
    is_written_so = ":" in row.text(role) or row.has("date")
    return is_written_so and not date_readings(row.text(role)) and time_of_day(row.cell(role)) is not None


def _edge(row: Row, role: str, day_role: str, cells: CellReader) -> Stamp | float:
    cell, text = row.cell(role), row.text(role)
    if _is_hour(row, role):
        seconds = time_of_day(cell) or 0
        if "date" not in row.columns:
            return seconds
        day_role = day_role if row.has(day_role) else "date" if row.has("date") else "start"
        day = cells.date(row.cell(day_role), row.place(day_role))
        return day._replace(seconds=seconds) if day else 0
    is_serial = isinstance(cell, float | int) and numbered_date(cell) and not row.columns[role].unit
    is_serial = is_serial and (row.table.kind, row.columns[role].index) in cells.found.numbered_columns
    if not (is_serial or date_readings(text) or cells.found.has_dates):
        return _length(row, role, cells)
    if not (stamp := cells.date(cell, row.place(role))):
        if not cells.findings.has_fault_at(row.place(role)):
            cells.findings.fault(f"{quoted(text)} is no date of a booking", row.place(role))
        return 0
    if stamp.seconds is None and isinstance(cell, str):
        cells.findings.fault(f"{quoted(text)} needs a time of day", row.place(role))
    return stamp


def _seconds(edge: Stamp | float, calendar: Calendar | None = None) -> float:
    if not isinstance(edge, Stamp):
        return edge
    if calendar:
        return calendar.working_time(edge.moment())
    return (edge.moment() - datetime.min - (edge.offset or timedelta())).total_seconds()


def _time(row: Row, start: Stamp | float, end: Stamp | float, calendar: Calendar | None, cells: CellReader) -> Time:
    """Work on one day outside the shifts is overtime, and counts in full."""
    length = _seconds(end) - _seconds(start)
    if length < 0:
        cells.findings.fault("the booking ends before it starts", row.place("end"))
    elif calendar and isinstance(start, Stamp) and isinstance(end, Stamp):
        working = _seconds(end, calendar) - _seconds(start, calendar)
        is_inside = all(_is_open(edge.moment(), calendar) for edge in (start, end))
        length = working if working and (is_inside or start.day != end.day) else length
    if row.has("break") and (length := length - _length(row, "break", cells)) < 0:
        cells.findings.fault("the break is longer than the booking", row.place("break"))
    is_whole = length == _seconds(end) - _seconds(start)
    begin = _seconds(start) if is_whole and (isinstance(start, Stamp) or not _is_hour(row, "start")) else None
    return Time(begin, length, start.day if isinstance(start, Stamp) else None)


def _is_open(moment: datetime, calendar: Calendar) -> bool:
    second = timedelta(seconds=1)
    return calendar.working_time(moment + second) > calendar.working_time(max(calendar.start, moment - second))


def _calendar(
    rows: Sequence[Row], edges: Sequence[tuple[Stamp | float, Stamp | float]], stamps: list[Stamp], cells: CellReader
) -> Calendar | None:
    """The shop's hours, if they are given, or if bookings run through hours in which none starts or ends."""
    first, options = min(stamp.day for stamp in stamps) - timedelta(days=1), cells.options
    if options.shifts or options.holidays:
        cells.findings.notice("Of a booking that runs through closed time, only the working time counts")
        return _calendar_of(TableOptions(start=first, shifts=options.shifts, holidays=options.holidays))
    if not (shift := _usual_hours(stamps)):
        return None
    calendar = _calendar_of(TableOptions(start=first, shifts=(shift,), holidays=options.holidays))
    for row, (start, end) in zip(rows, edges, strict=True):
        closed = _seconds(end) - _seconds(start) - _seconds(end, calendar) + _seconds(start, calendar)
        if closed >= _SHORTEST_NIGHT * HOUR:
            cause = (
                f"Bookings start and end only within {shift}, but this one runs through {closed / HOUR:.4g} h "
                "outside of that. Did the work go on meanwhile?"
            )
            if cells.findings.assumed("start-to-end", cause, row.place("end")) != "working":
                return None
            cells.findings.notice(f"The working hours were taken from the log, as {shift}; --shift gives others")
            return calendar
    return None


def _calendar_of(options: TableOptions) -> Calendar:
    """Shifts and holidays are read as those of a shop are."""
    shop = Grid("", [["job", "machine", "duration (h)"], ["Order", "Machine", 1.0]])
    outcome = understand([shop], "log", options)
    if not (outcome.instance and outcome.instance.calendar):
        raise InputError(replace(fault, option="", choices=()) for fault in outcome.faults)
    return outcome.instance.calendar


def _usual_hours(stamps: list[Stamp]) -> str:
    """As a shift, to the quarter of an hour. Empty if bookings start and end at all hours of all days."""
    if len(stamps) < _FEWEST_MOMENTS:
        return ""
    seconds = sorted({stamp.seconds or 0 for stamp in stamps})
    gaps = zip(seconds, [*seconds[1:], seconds[0] + DAY], strict=True)
    closes, opens = max(gaps, key=lambda gap: gap[1] - gap[0])
    if opens - closes < _SHORTEST_NIGHT * HOUR or len(seconds) < 3:
        closes = opens = 0
    quarter = HOUR // 4
    opens, closes = opens % DAY // quarter * quarter, -(-closes // quarter) * quarter
    days = sorted({(stamp.moment() - timedelta(seconds=opens)).weekday() for stamp in stamps})
    if opens == closes and len(days) == 7:
        return ""
    names = [WEEKDAY_NAMES[day] for day in days]
    named = f"{names[0]}-{names[-1]}" if 2 < len(days) == days[-1] - days[0] + 1 else ",".join(names)
    return named + " " + "-".join(f"{each // HOUR:02}:{each % HOUR // 60:02}" for each in (opens, closes or DAY))


def _compare_with_durations(rows: Sequence[Row], times: list[Time], cells: CellReader) -> None:
    """Hours that are booked beside a start and an end may leave out pauses, or be those of several people."""
    column = rows[0].columns["duration"]
    stated = [(row, time.length) for row, time in zip(rows, times, strict=True) if row.has("duration")]

    def differing_in(unit: str) -> list[Row]:
        quiet = CellReader(cells.found, replace(cells.options, unit=unit), Findings())
        return [row for row, length in stated if abs(quiet.span(row, "duration") - length) > max(60, 0.05 * length)]

    differing = min(map(differing_in, ("h", "min", "s")), key=len)
    if 20 * len(differing) > len(stated):
        cause = f"{quoted(column.heading)} is not the time from start to end. Is it the time that counts (duration)?"
        choices = [f"{column.heading}={role}" for role in ("duration", IGNORE)]
        cells.findings.ask(cause, differing[0].place("duration"), "columns", choices)
