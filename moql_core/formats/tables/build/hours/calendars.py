"""The shop's calendar and downtime: the Plan, Holidays and Downtime sheets, with the flags for the first two."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta

from .....model.errors import InputError
from .....model.shop.instance import Absence
from .....model.time.calendar import DAY, MAX_YEARS_AHEAD, ROUND_THE_CLOCK, Calendar
from .....model.time.timeline import Span, merged
from .....model.time.wall_clock import FOLLOWED_DAYS, zone_rules
from ...files.grid import Cell, text_of
from ...layout.rows import Row, data_rows
from ...layout.table import SheetTable
from ...report import quoted
from ...values.dates import Stamp, stamp_of, time_of_day
from ...vocabulary import DOWNTIME, HOLIDAYS, PLAN, SHIFTS
from ..cells import CellReader
from ..resources import Resources
from .shifts import ShiftReader
from .stations import StationNames, Stopped

_LONGEST_HOLIDAY = timedelta(days=366)
_Dates = tuple[datetime, datetime]


class Clock:
    """Turns the moments in a file into working time."""

    def __init__(self, tables: Mapping[str, SheetTable], resources: Resources, cells: CellReader) -> None:
        self._tables, self._cells, self._findings = tables, cells, cells.findings
        self._fleet, self._resources, self._stations = resources.fleet, resources, StationNames(resources, cells)
        self._start_is_given = False
        self._zone = cells.options.time_zone or ""
        self._earlier: dict[int, Calendar] = {}
        self._stops: list[tuple[Row, Stamp, Stamp]] = []
        """Holidays of some machines, or for part of a day."""
        self.dated_stops = defaultdict[int, set[_Dates]](set)
        """By station, once `downtime` has run: closed time is in them too."""
        self.calendar: Calendar | None = None
        start, hours = self._start(), ShiftReader(list(self._rows(SHIFTS)), self._stations, cells)
        shifts, holidays = hours.weekly, self._holidays()
        if shifts:
            days = [merged((s.begin, s.end) for s in shifts if s.weekday == day) for day in range(7)]
            usual = Counter(sum(end - begin for begin, end in spans) for spans in days if spans).most_common(1)[0][0]
            cells.hours_open = min(24, usual / 3600)
            cells.days_open = [day for day, spans in enumerate(days) if spans]
        if start is None:
            if shifts or holidays:
                self._ask_for_start("Shifts and holidays need the plan's start.", "")
            elif self._zone:
                self._findings.notice("The time zone was not used, since the plan has no start")
            return
        if not shifts:
            cells.hours_open, cells.days_open = 24, list(range(7))
            self._findings.notice("No shifts are given, so the shop works round the clock, weekends too")
        elif all(shift.machine is not None for shift in shifts):
            self._findings.notice("Every shift names a machine, so the other machines work during all of them")
        near = [day for day in holidays if day.year <= start.year + MAX_YEARS_AHEAD]
        try:
            weekly = tuple(shifts) or ROUND_THE_CLOCK
            self.calendar = Calendar(start, weekly, tuple(near), self._zone, tuple(hours.dated))
        except InputError as error:
            self._findings.fault(str(error))
        else:
            self._note_clock_changes(self.calendar)

    def _note_clock_changes(self, calendar: Calendar) -> None:
        if not calendar.zone:
            self._findings.notice("No time zone is given, so every day has 24 hours, also when the clocks change")
        elif calendar.has_clock_changes:
            until = calendar.start + timedelta(days=FOLLOWED_DAYS - 1)
            self._findings.notice(f"The clock changes of {calendar.zone} are followed until {until:%B %Y}")
        elif "/" in calendar.zone or calendar.zone == "UTC":
            self._findings.notice(f"The clocks of {calendar.zone} do not change, so every day has 24 hours")
        else:  # People write EST or GMT for places that do have summer time.
            cure = "if yours do, name a region and a city, as in America/New_York"
            self._findings.warn(f"The clocks of {calendar.zone} never change; {cure}")

    def ticks(self, moment: Stamp | int, row: Row, role: str, default_seconds: int = 0) -> int:
        """`default_seconds` is the time of day that a bare date stands for."""
        if isinstance(moment, int):
            return moment
        if self.calendar is None:
            self._ask_for_start("Dates are in use, but the plan has no start.", row.place(role))
            return 0
        return self.calendar.working_time(moment.moment(default_seconds, self._zone))

    def due(self, moment: Stamp | int, row: Row) -> tuple[int, datetime | None]:
        """Systems write a bare date as 00:00, so that too means the end of the day. Overdue is below 0."""
        if isinstance(moment, int):
            return moment, None
        moment = moment if moment.seconds else Stamp(moment.day)
        if moment.seconds:
            moment = stamp_of(moment.moment(zone=self._zone))
        ticks, end = self.ticks(moment, row, "due", DAY), moment.moment(DAY)
        if self.calendar and end < self.calendar.start:
            earlier = self._from_before(end, self.calendar)
            ticks = earlier.working_time(end) - earlier.working_time(self.calendar.start)
        return ticks, moment.moment(DAY - 1)

    def _from_before(self, moment: datetime, calendar: Calendar) -> Calendar:
        """The same calendar, but from the beginning of that year."""
        year = min(calendar.start.year, max(moment.year, calendar.start.year - MAX_YEARS_AHEAD))
        if year not in self._earlier:
            holidays = tuple(day for day in calendar.holidays if day.year <= year + MAX_YEARS_AHEAD)
            dated = tuple(shift for shift in calendar.dated_shifts if shift.day.year <= year + MAX_YEARS_AHEAD)
            self._earlier[year] = Calendar(datetime(year, 1, 1), calendar.shifts, holidays, self._zone, dated)
        return self._earlier[year]

    def between(self, start: Stamp, end: Stamp, row: Row) -> int:
        """The seconds that a step took. If the shop was closed for some of them, it asks whether those count."""
        zone = self._zone or "UTC"
        first, last = (stamp.moment(zone=zone) for stamp in (start, end))
        elapsed = round(
            last.replace(tzinfo=zone_rules(zone)).timestamp() - first.replace(tzinfo=zone_rules(zone)).timestamp()
        )
        if self.calendar is None or elapsed <= 0:
            return elapsed
        first, last = (stamp.moment(zone=self._zone) for stamp in (start, end))
        calendar = self._from_before(first, self.calendar)
        working = calendar.working_time(last) - calendar.working_time(first)
        if working >= elapsed:
            return elapsed
        cause = (
            f"From its start to its end are {elapsed / 3600:.4g} h, of which the shop is open for {working / 3600:.4g}."
        )
        return working if self._findings.assumed("start-to-end", cause, row.place("end")) == "working" else elapsed

    def downtime(self) -> tuple[list[list[Span]], list[list[Absence]]]:
        """The downtime of each machine and then of each resource, and each resource's absences, in the order given."""
        first_resource = len(self._fleet.names)
        absences: list[list[Absence]] = [[] for _ in self._resources.resources]
        spans: list[list[Span]] = [[] for _ in range(first_resource + len(absences))]
        for row, stations in (*self._fleet.rows, *((row, [first_resource + k]) for row, k in self._resources.rows)):
            moment = self._cells.moment(row, "available from")
            if moment and (end := self.ticks(moment, row, "available from")):
                for station in stations:
                    spans[station].append((0, end))
            self._stop(stations, 0, moment, 0)
        stops = []
        for row in self._rows(DOWNTIME):
            stopped = self._stations.stopped_in(row)
            stops.append((stopped, self._downtime_in(row, stopped.stations)))
        everyone = Stopped(list(range(first_resource)), Counter(), set())
        for row, since, until in self._stops:
            stopped = everyone if self._stations.is_for_all(row) else self._stations.stopped_in(row)
            first, last = self.ticks(since, row, "date"), self.ticks(until, row, "date", DAY)
            stops.append((stopped, (first, last) if first < last else None))
            self._stop(stopped.stations, since, until)
        by_member = defaultdict[tuple[int, str], list[Span]](list)
        for (stations, away, members), span in ((stopped, span) for stopped, span in stops if span):
            for station in stations:
                spans[station].append(span)
            for member in sorted(members):
                by_member[member].append(span)
            for resource, units in (away - Counter(resource for resource, _ in members)).items():
                absences[resource].append(Absence(*span, units))
        for (resource, _), own in by_member.items():  # Nobody is away twice at once.
            absences[resource] += [Absence(*span) for span in merged(own)]
        return spans, absences

    def _stop(self, stations: list[int], begin: Stamp | int, end: Stamp | int | None, day_ends: int = DAY) -> None:
        """Working times alone say nothing of closed time."""
        calendar = self.calendar
        if not (calendar and end):
            return
        with suppress(OverflowError):  # A time that far off is refused as downtime.
            first = begin.moment(zone=self._zone) if isinstance(begin, Stamp) else calendar.start_date(begin)
            last = end.moment(day_ends, self._zone) if isinstance(end, Stamp) else calendar.end_date(end)
            first = calendar.start if begin == 0 else first
            for station in stations if max(0, calendar.elapsed(first)) < calendar.elapsed(last) else ():
                self.dated_stops[station].add((first, last))

    def _downtime_in(self, row: Row, stations: list[int]) -> Span | None:
        begin, end = self._bound(row, "from"), self._bound(row, "to")
        if begin is not None and row.has("duration") and not row.has("to"):
            length = self._cells.length(row, "duration")
            first = self.ticks(begin, row, "from")
            self._stop(stations, begin, length and first + length)
            return (first, first + length) if length else None
        if begin is None or end is None:
            place = row.place("from" if begin is None else "to")
            if not self._findings.has_fault_at(place):
                self._findings.fault("downtime needs a beginning and an end", place)
            return None
        span = self.ticks(begin, row, "from"), self.ticks(end, row, "to", DAY)
        if isinstance(begin, Stamp) and isinstance(end, Stamp):
            if row.has("date") and end.seconds is not None and end.moment() < begin.moment():
                end = Stamp(end.day + timedelta(days=1), end.seconds)
            elif end.moment() == begin.moment() and end.seconds == 0:
                end = Stamp(end.day)
            span = span[0], self.ticks(end, row, "to", DAY)
            # In the hour that the clock repeats, an end can show an earlier time than its beginning.
            backwards = span[1] <= span[0] and end.moment(DAY, self._zone) < begin.moment(zone=self._zone)
        else:
            backwards = span[1] < span[0]
        self._stop(stations, begin, end)
        if backwards:
            self._findings.fault("the downtime ends before it begins", row.place("to"))
        elif span[0] == span[1] and not any(table.has("unattended") for table in self._tables.values()):
            row.skip("outside the plan's working time", self._findings)
        return span if span[0] < span[1] else None

    def _bound(self, row: Row, role: str) -> Stamp | int | None:
        """With a date column, `from` and `to` are times of that day."""
        seconds = time_of_day(row.cell(role)) if row.has(role) else None
        if row.has("date") and (seconds is not None or not row.has(role)):
            day = self._cells.date(row.cell("date"), row.place("date"))
            return day and Stamp(day.day, day.seconds if seconds is None and role == "from" else seconds)
        return self._cells.moment(row, role)

    def _rows(self, kind: str) -> Iterator[Row]:
        tables = [table for table in self._tables.values() if table.kind == kind]
        for row in (row for table in tables for row in data_rows(table, self._findings)):
            if row.has(*row.columns):
                yield row
            else:
                row.skip("only a remark", self._findings)

    def _ask_for_start(self, cause: str, place: str) -> None:
        if not self._start_is_given:
            self._findings.ask(cause, place, "start", example="2027-03-05 08:00")

    def _start(self) -> datetime | None:
        given: list[tuple[Cell, str]] = [
            (r.cell("start"), r.place("start")) for r in self._rows(PLAN) if r.has("start")
        ]
        flag = self._cells.options.start
        if len(given) > 1 and not flag:
            self._findings.fault("the plan has a second start", given[1][1])
        cell, place = (flag, "--start") if flag else given[0] if given else ("", "")
        self._start_is_given = cell != ""
        stamp = self._cells.date(cell, place, from_file=not flag) if self._start_is_given else None
        if self._start_is_given and stamp is None:
            self._findings.fault(f"{quoted(text_of(cell))} is not a date such as 2027-03-05", place)
        return stamp.moment(zone=self._zone).replace(fold=0) if stamp else None

    def _holidays(self) -> list[date]:
        stamps = [self._cells.date(day, "--holiday", from_file=False) for day in self._cells.options.holidays]
        days = {stamp.day for stamp in stamps if stamp}
        for row in self._rows(HOLIDAYS):
            first, last = self._holiday_in(row)
            if first is None or last is None:
                continue
            if not timedelta() <= last.day - first.day <= _LONGEST_HOLIDAY or last.moment(DAY) <= first.moment():
                self._findings.fault("a holiday must end after it begins, and within a year", row.place("to"))
            elif first.seconds or last.seconds or not self._stations.is_for_all(row):
                self._stops.append((row, first, last))
            else:
                days.update(first.day + timedelta(days=k) for k in range((last.day - first.day).days + 1))
        return sorted(days)

    def _holiday_in(self, row: Row) -> tuple[Stamp | None, Stamp | None]:
        """Its beginning and its end, with a time of day only where that leaves part of the day open."""
        role = "date" if row.has("date") or "from" not in row.columns else "from"
        if not (first := self._cells.date(row.cell(role), row.place(role))):
            return None, None
        edges: list[Stamp | None] = [first, Stamp(first.day)]
        for k, role in enumerate(("from", "to")):
            if row.has(role):
                seconds = time_of_day(row.cell(role))
                edges[k] = (
                    self._cells.date(row.cell(role), row.place(role)) if seconds is None else Stamp(first.day, seconds)
                )
        begin, end = (Stamp(edge.day) if edge and not 0 < (edge.seconds or 0) < DAY - 60 else edge for edge in edges)
        return begin, end
