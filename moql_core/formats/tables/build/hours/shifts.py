"""The Shifts and Overtime sheets, and the flag that stands in for them: weekly hours, and extra ones on given dates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from .....model.shop.instance import Instance
from .....model.time.calendar import DAY, MAX_DATED_SHIFTS, DatedShift, Shift
from .....model.time.timeline import Span, Timeline, gaps
from ...files.grid import Cell, folded, text_of
from ...layout.rows import Row
from ...report import Findings, quoted
from ...values.dates import Stamp, date_ranges_in, numbered_date, time_of_day, weekdays_in
from ..cells import CellReader
from .breaks import is_break, weekly_shifts, without_breaks, without_own_breaks
from .stations import StationNames

_TIME = r"\d{1,2}(?:[:.]\d\d){0,2}(?: ?[ap]m)?"
_HOURS = rf" ({_TIME}) ?(?:[-–]|to|a) ?({_TIME})(?: (.+))?"
_WEEKLY_FLAG = re.compile(rf"(\D+?){_HOURS}", re.IGNORECASE)
_DATED_FLAG = re.compile(rf"(.+?){_HOURS}", re.IGNORECASE)
_CLOSED = ("", "closed", "off", "cerrado", "libre")
_LONGEST_RANGE = timedelta(days=366)


class _Given(NamedTuple):
    cell: Cell
    place: str


class ShiftReader:
    """A row that gives a date adds hours to the weekly ones. Any other row is a weekly shift."""

    def __init__(self, rows: Sequence[Row], stations: StationNames, cells: CellReader) -> None:
        self._stations, self._cells, self._findings = stations, cells, cells.findings
        self._dated: set[DatedShift] = set()
        self._first_dated_place = ""
        self._dated_breaks: dict[DatedShift, str] = {}
        flagged, listed = self._flags(), self._sheets(rows)
        replaced = {shift.machine for shift in flagged}
        weekly = {*flagged, *(shift for shift in listed if shift.machine not in replaced)}
        self.weekly = sorted(weekly, key=lambda s: (_station_order(s), s.begin, s.end, s.weekday))
        self._take_out_dated_breaks()
        self.dated = sorted(self._dated, key=lambda s: (s.day, _station_order(s), s.begin, s.end))
        if self.dated and not self.weekly and not self._findings.faults:
            cause = "a shift on a date adds to the weekly shifts, and there are none"
            self._findings.fault(f"{cause}; add one such as Mon-Fri 08:00-16:00", self._first_dated_place)

    def _flags(self) -> list[Shift]:
        weekly: list[Shift] = []
        for given in self._cells.options.shifts:
            text = " ".join(str(given).split())
            match = _DATED_FLAG.fullmatch(text)
            is_dated = bool(match and date_ranges_in(match[1]))
            if not (match := match if is_dated else _WEEKLY_FLAG.fullmatch(text)):
                examples = '"Mon-Fri 08:00-16:00" or "2027-03-06 08:00-12:00"'
                self._findings.fault(f"{quoted(given)} is not a shift such as {examples}", "--shift")
                continue
            days, opens, closes = (_Given(cell, "--shift") for cell in match.groups()[:3])
            stations = self._stations.on_shift(match[4] or "", "--shift")
            if is_dated:
                self._add_dated(self._dates(days, from_file=False), self._hours(opens, closes), stations, days.place)
            else:
                weekly += self._weekly(days, self._hours(opens, closes), stations)
        return weekly

    def _sheets(self, rows: Sequence[Row]) -> list[Shift]:
        weekly, breaks = list[Shift](), list[Shift]()
        # One week written out, with each weekday's date beside it, stands for every week.
        usual = [row for row in rows if not row.table.is_overtime and not _has_dates(row.cell("days"))]
        is_sample_week = bool(usual) and all(weekdays_in(row.text("days")) and row.has("date") for row in usual)
        named: Row | None = None
        for row in rows:
            is_overtime = row.table.is_overtime
            if row.has("days", "date") or named is None or named.table is not row.table:
                named = row
            days, dates = _given(named, "days"), _given(named, "date")
            if dates.cell == "" and _has_dates(days.cell):
                days, dates = _Given("", days.place), days
            elif is_sample_week and not is_overtime and dates.cell != "":
                self._findings.notice("Every shift names a weekday, so all are weekly and their dates are not used")
                dates = _Given("", dates.place)
            if _is_moment(row.cell("from")):
                self._read_moments(row)
            elif dates.cell != "":
                self._read_dated(row, days, dates)
            elif is_overtime:
                place = dates.place if named.table.has("date") else days.place
                self._findings.fault("overtime needs a date such as 2027-03-06; weekly hours go in Shifts", place)
            elif _is_closed(row):
                row.skip("closed", self._findings)
            else:
                hours = self._hours(_given(row, "from"), _given(row, "to"))
                own = breaks if is_break(row, self._findings) else weekly
                own += self._weekly(days, hours, self._stations.on_shift_in(row), row)
        return without_breaks(weekly, breaks) if breaks else weekly

    def _weekly(
        self, days: _Given, hours: Span | None, stations: list[int | None], row: Row | None = None
    ) -> list[Shift]:
        weekdays, spans = self._weekdays(days), self._worked(hours, row)
        return [shift for own in stations for weekday in weekdays for shift in weekly_shifts(weekday, spans, own)]

    def _worked(self, hours: Span | None, row: Row | None) -> list[Span]:
        return [] if hours is None else without_own_breaks(row, hours, self._findings) if row else [hours]

    def _read_dated(self, row: Row, days: _Given, dates: _Given) -> None:
        if _is_closed(row):
            cause = "a shift on a date needs its hours; to close on that date, put it in Holidays or Downtime"
            self._findings.fault(cause, row.place("from"))
            return
        found = self._dates(dates, last=_given(row, "last date"))
        if found and days.cell != "" and (weekdays := self._weekdays(days)):
            if len(found) == 1 and weekdays != [found[0].weekday()]:
                cause = f"{found[0]} is a {found[0]:%A}, and the row says {quoted(text_of(days.cell))}"
                self._findings.fault(f"{cause}; leave the date empty for a weekly shift", dates.place)
            elif not (found := [day for day in found if day.weekday() in weekdays]):
                self._findings.fault(f"none of these dates falls on {quoted(text_of(days.cell))}", dates.place)
        hours = self._hours(_given(row, "from"), _given(row, "to"))
        self._add_dated(found, hours, self._stations.on_shift_in(row), dates.place, row)

    def _read_moments(self, row: Row) -> None:
        """From and to with their own dates, as in Downtime."""
        opens, closes = _given(row, "from"), _given(row, "to")
        if not (first := self._stamp(opens)):
            return
        if first.seconds is None:
            self._findings.fault("a shift needs a time of day beside its date, as in 2027-03-06 08:00", opens.place)
            return
        zone = self._cells.options.time_zone or ""
        begin = first.moment(zone=zone)
        hours = self._hours(_Given(begin.time(), opens.place), closes) if not _is_moment(closes.cell) else None
        if _is_moment(closes.cell) and (last := self._stamp(closes)):
            midnight = Stamp(begin.date()).moment()
            begins, ends = (int((each - midnight).total_seconds()) for each in (begin, last.moment(DAY, zone)))
            if begins < ends <= begins + DAY:
                hours = begins, ends
            else:
                self._findings.fault("a shift must end after it begins, and last a day at most", closes.place)
        self._add_dated([begin.date()], hours, self._stations.on_shift_in(row), opens.place, row)

    def _add_dated(
        self, days: list[date], hours: Span | None, stations: list[int | None], place: str, row: Row | None = None
    ) -> None:
        self._first_dated_place = self._first_dated_place or place
        if len(self._dated) + len(days) * len(stations) > MAX_DATED_SHIFTS:
            self._findings.fault(f"the shifts on given dates are past the limit of {MAX_DATED_SHIFTS:,}", place)
            return
        found = [DatedShift(day, *span, own) for span in self._worked(hours, row) for day in days for own in stations]
        if row and is_break(row, self._findings):
            self._dated_breaks |= dict.fromkeys(found, place)
        else:
            self._dated.update(found)

    def _take_out_dated_breaks(self) -> None:
        for pause, place in self._dated_breaks.items():
            met = {shift for shift in self._dated if shift.day == pause.day and pause.machine in (None, shift.machine)}
            if not met:
                self._findings.fault("no shift on that date has this break; to stop work once, use Downtime", place)
            spans = [(pause.begin + days * DAY, pause.end + days * DAY) for days in (0, 1)]
            self._dated -= met
            self._dated |= {s._replace(begin=a, end=b) for s in met for a, b in gaps(spans, s.begin, s.end)}
        late = {shift for shift in self._dated if shift.begin >= DAY}
        self._dated -= late
        self._dated |= {DatedShift(day + timedelta(days=1), a - DAY, b - DAY, own) for day, a, b, own in late}

    def _stamp(self, given: _Given, from_file: bool = True) -> Stamp | None:
        stamp = self._cells.date(given.cell, given.place, from_file)
        if stamp is None and not self._findings.has_fault_at(given.place):
            self._findings.fault(f"{quoted(text_of(given.cell))} is not a date such as 2027-03-06", given.place)
        return stamp

    def _dates(self, given: _Given, last: _Given | None = None, from_file: bool = True) -> list[date]:
        listed = date_ranges_in(given.cell) if isinstance(given.cell, str) else []
        ranges = [(given._replace(cell=a), given._replace(cell=b)) for a, b in listed] or [(given, given)]
        if last and last.cell != "":
            ranges[-1] = ranges[-1][0], last
        days: set[date] = set()
        for bounds in ranges:
            begin, end = (self._stamp(bound, from_file) for bound in bounds)
            if begin and end and not timedelta() <= end.day - begin.day <= _LONGEST_RANGE:
                self._findings.fault("the last date must follow the first, within a year", bounds[1].place)
            elif begin and end:
                days.update(begin.day + timedelta(days=k) for k in range((end.day - begin.day).days + 1))
        return sorted(days)

    def _weekdays(self, days: _Given) -> list[int]:
        if not (weekdays := weekdays_in(text := text_of(days.cell))):
            dated = ", and no date such as 2027-03-06" if any(map(str.isdigit, text)) else ""
            self._findings.fault(f"{quoted(text)} names no days such as Mon-Fri or Sat{dated}", days.place)
        return weekdays

    def _hours(self, opens: _Given, closes: _Given) -> Span | None:
        begin, end = time_of_day(opens.cell), time_of_day(closes.cell)
        for (cell, place), seconds in ((opens, begin), (closes, end)):
            if seconds is None:
                self._findings.fault(f"{quoted(text_of(cell))} is not a time of day such as 08:00", place)
        if begin is None or end is None:
            return None
        begin %= DAY
        if end <= begin:
            end += DAY
            if end - begin > DAY // 2 and end % DAY:
                long = f"{text_of(opens.cell)} to {text_of(closes.cell)} ({(end - begin) / 3600:g} h)"
                self._findings.notice("Shifts that run into the next day", long)
        return begin, end


def warn_of_idle_shifts(instance: Instance, findings: Findings) -> None:
    """A shift on a date can be meant as a short day, or open a machine without the operator that it needs."""
    calendar = instance.calendar
    if not (calendar and calendar.dated_shifts):
        return
    weekly = replace(calendar, dated_shifts=())
    weekly_lines = weekly.machine_timelines([()] * len(instance.stations))
    uses = {(mode.machine, mode.needs) for operation in instance.operations for mode in operation.modes}
    for shift in calendar.dated_shifts:
        begin, end = calendar.elapsed_span(shift)
        if (begin := max(0, begin)) >= end:
            continue
        own = shift.machine
        name = f"{shift.day}" if own is None else f"{shift.day} ({instance.stations[own].name})"
        lines = set(weekly_lines) if own is None else [weekly_lines[own]]
        if all(_open_time(line, weekly.timeline, begin, end) == end - begin for line in lines):
            text = "A shift on a date only adds hours (Downtime takes them away), and these lie within the weekly ones"
            findings.warn(text, name)
        elif own is not None:
            resource = own - len(instance.machines)
            served = [(machine, needs) for machine, needs in uses if machine == own or resource in dict(needs)]
            if served and not any(_open_time(instance.timeline_for(*u), calendar.timeline, begin, end) for u in served):
                text = "No work can go on in these shifts, since a machine or resource that it needs is off"
                findings.warn(text, name)


def _open_time(station: Timeline | None, shop: Timeline, begin: int, end: int) -> int:
    """Between two elapsed times."""
    begin, end = shop.open_before(begin), shop.open_before(end)
    return station.open_before(end) - station.open_before(begin) if station else end - begin


def _given(row: Row, role: str) -> _Given:
    return _Given(row.cell(role), row.place(role))


def _is_closed(row: Row) -> bool:
    return folded(row.text("from")) in _CLOSED and folded(row.text("to")) in _CLOSED


def _has_dates(cell: Cell) -> bool:
    return isinstance(cell, date) or _is_serial(cell) or (isinstance(cell, str) and bool(date_ranges_in(cell)))


def _is_serial(cell: Cell) -> bool:
    """A spreadsheet's number for a date, which a text file holds as text."""
    return bool(re.fullmatch(r"[0-9]{5,8}(\.[0-9]+)?", text := text_of(cell)) and numbered_date(float(text)))


def _is_moment(cell: Cell) -> bool:
    return time_of_day(cell) is None and _has_dates(cell)


def _station_order(shift: Shift | DatedShift) -> int:
    return -1 if shift.machine is None else shift.machine
