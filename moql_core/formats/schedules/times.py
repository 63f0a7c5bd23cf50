"""A schedule's starts and ends, from numbers, amounts or dates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from ...model.errors import Fault, InputError
from ...model.shop.instance import MAX_TOTAL_TICKS, SECONDS_PER_UNIT, Instance
from ...model.time.calendar import Calendar
from ..tables.files.grid import Cell, text_of
from ..tables.files.workbook_details import UNCALCULATED
from ..tables.layout.rows import UNCALCULATED_CAUSE
from ..tables.options import CHOICES, TableOptions
from ..tables.report import quoted
from ..tables.values.dates import Stamp, date_readings, numbered_date, stamp_of, time_of_day
from ..tables.values.numbers import CLOCK, amount_in, readings, without_minus
from .columns import Column, ScheduleTable

MAX_FAULTS = 20
NEAR_THE_START = timedelta(days=14)


class Time(NamedTuple):
    """Working time in ticks, which may have a fraction or be negative. `moment` is the date, if one was given."""

    ticks: float
    moment: datetime | None = None
    is_closed: bool = False


class _Unreadable(Exception):
    """Its arguments are the cause, and the option that would settle it, if any."""


class TimeReader:
    def __init__(self, shop: Instance, table: ScheduleTable, options: TableOptions) -> None:
        self.shop, self.table, self.options = shop, table, options
        self.notices: list[str] = []
        columns = *table.starts, *table.ends, *(table.run_starts if shop.has_phases else ())
        texts = {cell for column in columns for cell in column.cells if isinstance(cell, str)}
        self._order = options.dates or self._date_order([found for text in texts if (found := date_readings(text))])
        numerals = (numeral for text in texts for numeral, _ in amount_in(text) or ())
        marks = {mark for numeral in numerals if len(values := readings(numeral)) == 1 for mark in values}
        self._mark = options.decimal or (marks.pop() if len(marks) == 1 else "")

    def columns(self, columns: Sequence[Column]) -> list[Column]:
        """Those that hold anything, with one of days and one of times of day joined."""
        filled = [column for column in columns if any(cell != "" for cell in column.cells)] or list(columns)
        for days, clock in (filled, filled[::-1]) if self.shop.calendar and len(filled) == 2 else ():
            pairs = list(zip(days.cells, clock.cells, strict=True))
            if all(_is_day(day) and _is_time_of_day(hour) for day, hour in pairs if day != "" or hour != ""):
                return [days._replace(cells=[f"{text_of(day)} {text_of(hour)}".strip() for day, hour in pairs])]
        return filled

    def times(self, column: Column) -> list[Time | None]:
        """None for an empty cell. Raises an InputError with the cells that cannot be read."""
        column = self._with_serial_dates(column)
        times, faults = list[Time | None](), list[Fault]()
        for row, cell in zip(self.table.rows, column.cells, strict=True):
            try:
                times.append(None if cell == "" else self._time(cell, column.unit))
            except _Unreadable as error:
                cause, option = (*error.args, "")[:2]
                faults.append(Fault(cause, f"row {row}, {quoted(column.heading)}", option, CHOICES.get(option, ())))
                if option or len(faults) == MAX_FAULTS:
                    break
        if faults:
            raise InputError(faults)
        return self._with_second_showings(times)

    def _with_second_showings(self, times: list[Time | None]) -> list[Time | None]:
        """A clock that is put back shows an hour twice. Neighbouring rows of a machine go forward in time."""
        calendar, machines = self.shop.calendar, self.table.machines
        for row, own in enumerate(times):
            if not (calendar and calendar.zone and own and own.moment):
                continue
            second = _dated(calendar, own.moment.replace(fold=1))
            if second.ticks != own.ticks:
                self.notices.append("Some times lie in the hour that the clock shows twice; working time is surer.")
                above = times[row - 1] if row and machines[row - 1] == machines[row] else None
                if above and own.ticks <= above.ticks < second.ticks:
                    times[row] = second
        return times

    def _date_order(self, dates: list[dict[str, Stamp]]) -> str:
        """The one that all dates allow or, of two, the one under which the schedule begins when the plan does."""
        orders = [order for order in CHOICES["dates"] if all(order in found for found in dates)]
        calendar = self.shop.calendar
        if len(orders) == 2 and calendar and any(len(set(found.values())) > 1 for found in dates):
            firsts = {order: min(found[order].day for found in dates) for order in orders}
            orders = [order for order in orders if abs(firsts[order] - calendar.start.date()) <= NEAR_THE_START]
            if len(orders) == 2:  # The plan begins on a day such as 3 March, so take the one that goes on from there.
                lasts = {order: max(found[order].day for found in dates) for order in orders}
                orders = [order for order in orders if lasts[order] - firsts[order] <= NEAR_THE_START]
            if len(orders) == 1:
                self.notices.append(f"Dates were read {orders[0]}, since they then begin when the plan does.")
        return orders[0] if len(orders) == 1 else ""

    def _with_serial_dates(self, column: Column) -> Column:
        """A spreadsheet's dates that have lost their format: all are such numbers, from the plan's first days on."""
        calendar, cells = self.shop.calendar, [cell for cell in column.cells if cell != ""]
        if not (calendar and cells) or column.unit:
            return column
        try:
            stamps = {cell: numbered_date(self._number(text_of(cell))) for cell in cells}
        except (_Unreadable, ValueError):
            return column
        moments = {cell: stamp.moment() for cell, stamp in stamps.items() if stamp}
        if len(moments) < len(stamps) or abs(min(moments.values()) - calendar.start) > NEAR_THE_START:
            return column
        self.notices.append(f"The numbers in {quoted(column.heading)} were read as a spreadsheet's dates.")
        return column._replace(cells=[moments.get(cell, "") for cell in column.cells])

    def _time(self, cell: Cell, unit: str) -> Time:
        if isinstance(cell, date) or (isinstance(cell, str) and date_readings(cell)):
            if not self.shop.calendar:
                raise _Unreadable(f"{quoted(text_of(cell))} is a date, but the shop has no calendar; give a number")
            stamp, calendar = self._stamp(cell), self.shop.calendar
            if stamp.offset is None or not calendar.zone:
                return _dated(calendar, stamp.moment())
            return _dated(calendar, calendar.clock.shown_at(stamp.moment() - stamp.offset))
        size = without_minus(cell)
        ticks = self._ticks(cell, unit) if size is None else -self._ticks(size, unit)
        if not abs(ticks) <= MAX_TOTAL_TICKS:
            raise _Unreadable(f"{quoted(text_of(cell))} is past the limit on times")
        return Time(ticks)

    def _stamp(self, cell: str | date) -> Stamp:
        found = {"": stamp_of(cell)} if isinstance(cell, date) else date_readings(cell)
        if len(set(found.values())) > 1 and not self._order:
            either = " or ".join(f"{stamp.day.day} {stamp.day:%B}" for stamp in found.values())
            raise _Unreadable(f"{quoted(text_of(cell))} could be {either}; write dates as in 2027-03-05", "dates")
        if self._order and "" not in found and self._order not in found:
            raise _Unreadable(f"{quoted(text_of(cell))} is no date when read {self._order}")
        stamp = found.get(self._order) or next(iter(found.values()))
        if not 1905 < stamp.day.year < 9999:
            raise _Unreadable(f"{quoted(text_of(cell))} is past the limit on dates")
        return stamp

    def _ticks(self, cell: Cell, unit: str) -> float:
        if isinstance(cell, float | int):
            return cell * self._unit_ticks(unit) if math.isfinite(cell) else math.inf
        text = text_of(cell)
        if text == UNCALCULATED:
            raise _Unreadable(UNCALCULATED_CAUSE)
        if self.shop.calendar and _is_time_of_day(cell):
            raise _Unreadable(f"{quoted(text)} needs a date before it")
        amount = amount_in(text)
        if not amount or (not self.shop.unit and any(own for _, own in amount)):
            raise _Unreadable(f"{quoted(text)} is not a number{' or a date' * bool(self.shop.calendar)}")
        if amount[0][1] == CLOCK and self.shop.unit in ("min", "s") and not self.options.clock:
            raise _Unreadable(f"{quoted(text)} could be hours and minutes, or minutes and seconds", "clock")
        units = {"": unit, CLOCK: "s" if self.options.clock == "m:ss" else "min"}
        return sum(self._number(numeral) * self._unit_ticks(units.get(own, own)) for numeral, own in amount)

    def _unit_ticks(self, unit: str) -> int:
        """A shop without a unit takes numbers as they are, whatever their heading says."""
        if not (unit and self.shop.unit) or unit == self.shop.unit:
            return self.shop.scale
        if unit not in ("s", "min", "h"):
            raise _Unreadable(f"working time in days or weeks is unclear; give it in {self.shop.unit}")
        return SECONDS_PER_UNIT[unit]

    def _number(self, numeral: str) -> float:
        values = readings(numeral)
        if not values:
            raise _Unreadable(f"{quoted(numeral)} is not a number")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if mark := self._mark or "point" * (self.table.separator == ","):
            return values[mark]
        either = " or ".join(f"{value:.15g}" for value in values.values())
        raise _Unreadable(
            f"{quoted(numeral)} could be {either}; write it without a thousands mark, or with four decimals", "decimal"
        )


def _dated(calendar: Calendar, moment: datetime) -> Time:
    elapsed = calendar.elapsed(moment)
    if elapsed < 0:
        return Time(elapsed, moment)
    ticks = calendar.timeline.open_before(elapsed)
    return Time(ticks, moment, calendar.timeline.resumed(ticks) != elapsed)


def _is_day(cell: Cell) -> bool:
    if isinstance(cell, str):
        return any(stamp.seconds is None for stamp in date_readings(cell).values())
    return isinstance(cell, date) and not isinstance(cell, datetime)


def _is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and ":" in cell and time_of_day(cell) is not None)
