"""Turns cells into numbers, spans and dates. A cell that cannot be read is reported, and counts as 0 meanwhile."""

from __future__ import annotations

import math
import re
from copy import copy
from datetime import date, datetime, time, timedelta

from ....model.errors import InputError
from ....model.shop.instance import MAX_TOTAL_TICKS, SECONDS_PER_UNIT
from ....model.shop.validation import MAX_AMOUNT
from ....model.time.calendar import DAY
from ..files.grid import Cell, folded, name_key, text_of
from ..files.workbook_details import UNCALCULATED
from ..layout.rows import UNCALCULATED_CAUSE, Row
from ..options import TableOptions
from ..report import Findings, quoted
from ..values.dates import Stamp, date_readings, numbered_date, stamp_of, time_of_day
from ..values.numbers import A_TIME, CLOCK, Amount, amount_in, readings, without_minus
from ..values.spreads import spread_in
from ..vocabulary import UNITS, WAIT_ROLES, WORKING_DAYS, YES_OR_NO, asks_the_opposite, words_of
from .conventions import WORK_TIMES, Conventions

FINEST_SCALE = 10**6
_NO_DATE = re.compile(r"tb[acd]|asap|now|stock|ya|sin fecha|urgente?|[0./-]{8,}")
_OVERDUE = re.compile(r"overdue|late|past due|(?:vencid|atrasad|retrasad)[oa]")
_PIECES = re.compile(r" ?(?:pcs?|pieces?|ea|off|units?|uds?|un|pzas?|piezas?|unidades)\.?$", re.IGNORECASE)
_PER_PIECE = re.compile(r" ?/ ?(?:pc|piece|unit|ud|pza|pieza)\.?$", re.IGNORECASE)


class CellReader:
    """Spans come in seconds if the shop has a unit, and otherwise as written."""

    def __init__(self, found: Conventions, options: TableOptions, findings: Findings) -> None:
        self.found, self.options, self.findings = found, options, findings
        self.hours_open: float | None = None
        """The shop's usual hours a day, once its calendar is known."""
        self.days_open: list[int] = []
        """Its working days of the week, likewise."""
        stated = found.heading_units or ({options.unit} if options.unit else found.cell_units)
        self.is_dated = bool(found.has_dates or options.start or options.shifts or options.holidays)
        known = sorted(stated & set(SECONDS_PER_UNIT), key=SECONDS_PER_UNIT.__getitem__)
        # A few long operations in days leave a shop of hours in hours.
        self._plain_unit = "h" if "h" in known else known[-1] if known else ""
        self.unit = self._plain_unit or ("h" if self.is_dated or stated or found.other_units else "")
        if self.unit == "d" and options.day_hours not in (None, 24):
            self.unit = "h"
        self.divisor = 1 if self.unit else FINEST_SCALE
        """What all ticks given out so far can be divided by."""

    @property
    def scale(self) -> int:
        return SECONDS_PER_UNIT[self.unit] if self.unit else FINEST_SCALE // self.divisor

    def ticks(self, span: float, row: Row, role: str) -> int:
        """Seconds, or millionths: `divisor` makes those as coarse as the whole file allows."""
        if not span <= MAX_TOTAL_TICKS:
            return self._fault("the time is past the limit on times", row, role)
        fine = 1 if self.unit else FINEST_SCALE
        fraction = span % 1 * fine
        ticks = int(span) * fine + round(fraction)
        if abs(fraction - round(fraction)) > 1e-3 + span * fine * 1e-15:
            self.findings.notice(f"Some times were rounded to {'the second' if self.unit else 'six decimals'}")
        return self.counted(ticks)

    def part(self, span: float) -> int:
        """In ticks that leave `divisor` alone."""
        return round(min(span, MAX_TOTAL_TICKS) * (1 if self.unit else FINEST_SCALE))

    def amount(self, row: Row, role: str) -> float:
        """Of pieces, or of a load; 0 for an empty cell."""
        amount = self.number(row, role) if row.has(role) else 0
        return amount if amount <= MAX_AMOUNT else self._fault(f"it is past the limit of {MAX_AMOUNT:,}", row, role)

    def counted(self, ticks: int) -> int:
        """A time of the shop, which `divisor` must then divide."""
        while ticks % self.divisor:
            self.divisor //= 10
        return ticks

    def quiet(self) -> CellReader:
        """For a cell that the plan does not rest on: what this reader finds stays with it."""
        other = copy(self)
        other.findings = Findings(self.findings.answers)
        return other

    def flag(self, row: Row, role: str) -> bool | None:
        """None for an empty cell."""
        if not row.has(role):
            return None
        if (said := YES_OR_NO.get(name_key(row.text(role)))) is None:
            return bool(self._unreadable(row.cell(role), "yes or no", row, role))
        return said != asks_the_opposite(row.columns[role].heading)

    def spread(self, row: Row | None) -> float | None:
        """None for an empty cell."""
        if not (row and row.has("spread")):
            return None
        if row.cell("spread") == UNCALCULATED:
            return self._fault(UNCALCULATED_CAUSE, row, "spread")
        try:
            return spread_in(row.text("spread"), "", "%" in row.columns["spread"].heading)
        except InputError as error:
            return self._fault(error.faults[0].cause, row, "spread")

    def length(self, row: Row, role: str) -> int:
        """A span in ticks; 0 for an empty cell."""
        return self.ticks(self.span(row, role), row, role) if row.has(role) else 0

    def number(self, row: Row, role: str) -> float:
        cell = row.cell(role)
        amount = amount_in(_PIECES.sub("", cell)) if isinstance(cell, str) else None
        if amount and not any(unit for _, unit in amount):
            return sum(self._numeral(numeral, row, role) for numeral, _ in amount)
        if isinstance(cell, float | int) and 0 <= cell < math.inf:
            return cell
        return self._unreadable(cell, "a number", row, role)

    def span(self, row: Row, role: str, cell: Cell | None = None) -> float:
        """`cell` is a part of the row's cell, where that lists several."""
        cell = row.cell(role) if cell is None else cell
        span = self._span(row, role, cell)
        if role in WAIT_ROLES and span:
            text = folded(text_of(cell))
            is_bare = not any(unit not in ("", "d") for _, unit in amount_in(text) or ())
            if is_bare and WORKING_DAYS.search(f"{text}, {folded(row.columns[role].heading)}"):
                return self._working_days(span / DAY, row, role)
        return span

    def _working_days(self, days: float, row: Row, role: str) -> float:
        """As elapsed time, which is what a wait takes. Only whole weeks are the same from any day."""
        if not self.days_open:
            return days * self._working_day(row, role)
        weeks, rest = divmod(math.ceil(days), len(self.days_open))
        fortnight = [*self.days_open, *(day + 7 for day in self.days_open)]
        closed = [7 * weeks + fortnight[k + rest] - day - math.ceil(days) for k, day in enumerate(self.days_open)]
        if max(closed):
            self.findings.notice("A wait in working days allows for weekends, but not for holidays")
        if min(closed) < max(closed):
            lengths = f"from {days + min(closed):g} to {days + max(closed):g} days"
            cause = f"{days:g} working days last {lengths}, by the day they begin on, and a wait has one length."
            if self.findings.assumed("working-days", cause, row.place(role)) == "shortest":
                return (days + min(closed)) * DAY
        return (days + max(closed)) * DAY

    def _span(self, row: Row, role: str, cell: Cell) -> float:
        if isinstance(cell, float | int) and 0 <= cell < math.inf:
            return cell * self.unit_length("", row, role) if cell else 0
        if isinstance(cell, str) and (amount := amount_in(_PER_PIECE.sub("", cell) if role == "run time" else cell)):
            return self._amount(amount, row, role)
        if isinstance(cell, time):
            cell = datetime.combine(date.min, cell) - datetime.min
        elif isinstance(cell, date) and cell.year == 1900 and cell.month < 3:  # 24 hours or more, formatted as a time.
            cell = stamp_of(cell).moment() - datetime(1899, 12, 31)
        if isinstance(cell, timedelta) and cell >= timedelta():
            seconds = cell.total_seconds()
            return seconds if seconds % 60 else self._amount(((f"{seconds // 60:.0f}", CLOCK),), row, role)
        return self._unreadable(cell, A_TIME, row, role)

    def moment(self, row: Row, role: str) -> Stamp | int | None:
        """A date, or working time in ticks, or None for a cell that gives neither."""
        cell = row.cell(role)
        if cell == "":
            return None
        if isinstance(cell, str) and _NO_DATE.fullmatch(folded(cell)):
            return self._no_date(cell)
        if isinstance(cell, date) or (isinstance(cell, str) and date_readings(cell)):
            return self.date(cell, row.place(role))
        if role == "due" and isinstance(cell, str) and _OVERDUE.fullmatch(folded(cell)):
            self.findings.notice("Taken as due at the plan's start", quoted(cell))
            return 0
        if role in ("due", "release") and (before := without_minus(cell)) is not None:
            # Overdue, or released long since.
            return -self.ticks(self.span(row, role, before), row, role) if role == "due" else 0
        if isinstance(cell, str) and not amount_in(cell):
            self._unreadable(cell, "a date such as 2027-03-05, or a working time", row, role)
            return None
        if self.is_dated and (isinstance(cell, time) or (":" in text_of(cell) and time_of_day(cell))):
            self._fault(f"{quoted(text_of(cell))} needs a date before it", row, role)
            return None
        if self._numbers_are_dates(row, role):
            return numbered_date(self.number(row, role))
        return self.length(row, role)

    def date(self, cell: Cell, place: str, from_file: bool = True) -> Stamp | None:
        """A flag's value is not `from_file`, and cannot lean on how the file writes its dates."""
        stamp = None
        if isinstance(cell, date):
            stamp = stamp_of(cell)
        elif isinstance(cell, float | int) or re.fullmatch(r"[0-9]{5,8}(\.[0-9]+)?", text_of(cell)):
            stamp = numbered_date(float(text_of(cell)))
        elif found := date_readings(text_of(cell)):
            proven = self.found.date_orders if from_file else set()
            order = self.options.dates or (next(iter(proven)) if len(proven) == 1 else "")
            stamp = found.get(order) or next(iter(found.values()))
            if self.options.dates and order not in found:
                self.findings.fault(f"{quoted(cell)} is no date when read {order}", place)
            elif not order and len(set(found.values())) > 1:
                either = " or ".join(f"{s.day.day} {s.day:%B}" for s in found.values())
                self.findings.ask(f"{quoted(cell)} could be {either}.", place, "dates")
        if stamp is None:
            self.findings.fault(f"{quoted(text_of(cell))} is not a date such as 2027-03-05", place)
        elif not 1905 < stamp.day.year < 2200:
            return self._no_date(cell)
        elif stamp.offset is not None and not self.options.time_zone:
            self.findings.notice("Times are taken as the shop's own clock, and their time zones are ignored")
        elif (zone := self.options.local_zone) and stamp.moment(zone=zone) != stamp.moment():
            if not stamp.seconds:  # A bare date, as systems write it.
                return stamp._replace(offset=None)
            cause = f"{quoted(cell)} is not a time on the clocks of {zone}, the local zone. Which zone is the shop in?"
            self.findings.ask(cause, place, "time_zone", (zone,) if stamp.offset else (zone, "UTC"))
        return stamp

    def unit_length(self, unit: str, row: Row, role: str) -> float:
        """The seconds in one `unit`, or in the unit that applies to a plain number there."""
        unit = unit or self._unit_of(row, role)
        if not unit:
            return 1
        if unit in ("d", "w") and role not in WAIT_ROLES:
            if unit == "w":
                return self._fault("give working time in days or hours, not weeks", row, role)
            return self._working_day(row, role)
        return 7 * DAY if unit == "w" else SECONDS_PER_UNIT[unit]

    def _stated_unit(self, row: Row, role: str) -> str:
        column = row.columns[role]
        if column.unit_index is None or (word := text_of(row.at(column.unit_index))) == "":
            return column.unit
        if name_key(word) not in UNITS:
            self._fault(f"its unit {quoted(word)} is none of s, min, h and d", row, role)
        return UNITS.get(name_key(word), "h")

    def _unit_of(self, row: Row, role: str) -> str:
        if unit := self._stated_unit(row, role) or self.options.unit:
            return unit
        if role not in WORK_TIMES and self._plain_unit and len(self.found.heading_units) < 2:
            return self._plain_unit
        if self.unit:
            stated = self.found.heading_units or self.found.cell_units or self.found.other_units
            reason = "other times have one" if stated else "dates are in use"
            cause = f"{quoted(row.text(role))} has no unit, and {reason}."
            self.findings.ask(cause, row.place(role), "unit", ("h", "min", "s", "d"))
        return self.unit

    def _working_day(self, row: Row, role: str) -> float:
        mixed = len(self.found.heading_units | self.found.cell_units | {self._plain_unit, "d"}) > 1
        if self.options.day_hours is None and (mixed if self.hours_open is None else self.hours_open != 24):
            choices = f"{self.hours_open or 8:g}", "24"
            self.findings.ask(
                "A day of work could be a day's shifts, or 24 hours.", row.place(role), "day_hours", choices
            )
        return (self.options.day_hours or 24) * 3600

    def _amount(self, amount: Amount, row: Row, role: str) -> float:
        total = 0.0
        for numeral, unit in amount:
            if value := self._numeral(numeral, row, role):
                total += value * self.unit_length(self._clock_unit(row, role) if unit == CLOCK else unit, row, role)
        return total

    def _clock_unit(self, row: Row, role: str) -> str:
        if self.options.clock is None and (self._stated_unit(row, role) or self.options.unit) in ("min", "s"):
            cause = f"{quoted(row.text(role))} could be hours and minutes, or minutes and seconds."
            self.findings.ask(cause, row.place(role), "clock")
        return "s" if self.options.clock == "m:ss" else "min"

    def _numeral(self, numeral: str, row: Row, role: str) -> float:
        values, marks = readings(numeral), self.found.decimal_marks
        if not values or math.inf in values.values():
            return self._unreadable(row.cell(role), "a number", row, role)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        mark = self.options.decimal or (next(iter(marks)) if len(marks) == 1 else "")
        if not mark and not marks and row.table.grid.separator == "," and "." in numeral:
            mark = "point"
        if not mark:
            either = " or ".join(f"{value:.15g}" for value in values.values())
            self.findings.ask(f"{quoted(numeral)} could be {either}.", row.place(role), "decimal")
        return values[mark or "point"]

    def _numbers_are_dates(self, row: Row, role: str) -> bool:
        column = row.columns[role]
        words = set(words_of(column.heading))
        if (row.table.kind, column.index) not in self.found.numbered_columns or column.unit or "working" in words:
            return False
        if self.options.numbers:
            return self.options.numbers == "dates"
        if words & {"date", "fecha"} or self._plain_unit in ("h", "d"):
            self.findings.notice("Numbers were read as dates in", row.table.place(None, column))
            return True
        cause = f"{quoted(row.text(role))} could be a date written as a number, or a working time."
        self.findings.ask(cause, row.place(role), "numbers")
        return False

    def _no_date(self, cell: Cell) -> Stamp | None:
        self.findings.notice("Taken to mean that there is no date", quoted(text_of(cell)))
        return None

    def _unreadable(self, cell: Cell, wanted: str, row: Row, role: str) -> int:
        text = text_of(cell)
        if text == UNCALCULATED:
            return self._fault(UNCALCULATED_CAUSE, row, role)
        negative = text.startswith(("-", "−")) and amount_in(text[1:])
        return self._fault(f"{quoted(text)} is {'negative' if negative else f'not {wanted}'}", row, role)

    def _fault(self, cause: str, row: Row, role: str) -> int:
        self.findings.fault(cause, row.place(role))
        return 0
