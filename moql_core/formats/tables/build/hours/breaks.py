"""Breaks on the Shifts sheet: in a column beside a shift's hours, or as rows of their own."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .....model.shop.instance import SECONDS_PER_UNIT
from .....model.time.calendar import DAY, WEEK, Shift
from .....model.time.timeline import Span, gaps
from ...files.grid import folded, name_key, text_of
from ...layout.rows import Row
from ...layout.rule_columns import Candidate
from ...layout.table import Column, SheetTable
from ...report import Findings, quoted
from ...values.dates import time_of_day
from ...values.numbers import CLOCK, amount_in, rough_size
from ...vocabulary import BREAK, DONE, TICKS, TO_DO, words_of

_BETWEEN = re.compile(r" ?(?:[-–—]|to|a) ?")
_BESIDE_A_BREAK = frozenset(
    """time hour period morning afternoon night midday paid unpaid st nd rd th hora de del la para manana tarde noche
    comer""".split()  # noqa: SIM905
)
_LONGEST_IN_HOURS = 4


def is_break(row: Row, findings: Findings) -> bool:
    """Whether a label such as Lunch, or a tick under such a heading, marks the whole row."""
    if any(_tick(view) == DONE for view in row.each("break")):
        return True
    for column in row.table.columns:
        text = folded(text_of(row.at(column.index)))
        is_label = column.role == "label" or not (column.role or column.chosen)
        if is_label and BREAK.search(text):
            others = {word for word in words_of(BREAK.sub(" ", text)) if not word.isdecimal()}
            if column.role or (others <= _BESIDE_A_BREAK and not re.search(r"\d\d", text)):
                Candidate(row.table, replace(column, role="label"), True).claim(findings)
                return True
    return False


def _tick(row: Row) -> str | None:
    """A 1 is a tick only in a column of 0 and 1."""
    if row.text("break") == "1" and not _has_zeros_and_ones(row.table, row.columns["break"]):
        return None
    return TICKS.get(name_key(row.text("break")))


def _has_zeros_and_ones(table: SheetTable, column: Column) -> bool:
    return not column.unit and words_of(column.heading)[0] in ("is", "es") and set(table.sample(column)) <= {"0", "1"}


def without_own_breaks(row: Row, hours: Span, findings: Findings) -> list[Span]:
    """What is left of a shift's hours. They may run past midnight."""
    begins, ends = row.each("break from"), row.each("break to")
    lengths = [view for view in row.each("break") if _tick(view) not in (DONE, TO_DO)]
    breaks = []
    for begin in begins:
        first, place = time_of_day(begin.cell("break from")), begin.place("break from")
        if ends:
            breaks.append((first, time_of_day(ends.pop(0).cell("break to")), place))
        else:
            length = _length(lengths.pop(0)) if lengths else None
            breaks.append((first, first + length if first is not None and length else None, place))
    breaks += [(None, None, end.place("break to")) for end in ends]
    for view in lengths:
        breaks += [(*span, view.place("break")) for span in _spans_in(view, hours, findings)]
    spans = []
    for first, last, place in breaks:
        if first is None or last is None:
            findings.fault("a break needs its hours, as in 12:00-12:30, or its length, as in 30 min", place)
            continue
        start = hours[0] + (first - hours[0]) % DAY
        spans.append((start, start + (last - first) % DAY))
        if spans[-1][1] > hours[1]:
            findings.fault("the break must lie within its shift", place)
    return gaps(spans, *hours)


def _spans_in(row: Row, hours: Span, findings: Findings) -> Iterator[tuple[int | None, int | None]]:
    text = folded(row.text("break"))
    if (length := _length(row)) is None:
        for item in re.split(r" ?(?:[,;/+&]|\band\b|\by\b) ?", text):
            edges = [time_of_day(edge) for edge in _BETWEEN.split(item.removeprefix("de "))]
            yield (edges[0], edges[1]) if len(edges) == 2 else (None, None)
    elif length >= hours[1] - hours[0]:
        yield None, None
    elif length:
        cause = (
            f"{quoted(row.text('break'))} says how long the break is, but not when. Its hours would, as in 12:00-12:30."
        )
        is_last = findings.assumed("break", cause, row.place("break")) == "end"
        begin = hours[1] - length if is_last else (sum(hours) - length) // 120 * 60
        yield begin, begin + length


def _length(row: Row) -> int | None:
    """In seconds. No break lasts 30 hours, or 2 minutes."""
    amount = amount_in(row.text("break"))
    if amount is None:
        return None
    plain = row.columns["break"].unit or ("h" if rough_size(row.cell("break")) <= _LONGEST_IN_HOURS else "min")
    units = {"": plain, CLOCK: "min"}
    return round(sum(rough_size(number) * SECONDS_PER_UNIT.get(units.get(u, u), WEEK) for number, u in amount))


def weekly_shifts(weekday: int, spans: Sequence[Span], station: int | None) -> list[Shift]:
    """What follows a break after midnight begins on the next day."""
    return [Shift((weekday + a // DAY) % 7, a % DAY, b - a // DAY * DAY, station) for a, b in spans]


def without_breaks(shifts: list[Shift], breaks: list[Shift]) -> list[Shift]:
    """A break that names no machine is for all. A machine with a break of its own gets shifts of its own."""
    only_resting = {each.machine for each in breaks} - {shift.machine for shift in shifts} - {None}
    general = [shift for shift in shifts if shift.machine is None]
    left = []
    for shift in (*shifts, *(replace(shift, machine=own) for own in only_resting for shift in general)):
        own = [
            (((b.weekday - shift.weekday + 1) % 7 - 1) * DAY, b) for b in breaks if b.machine in (None, shift.machine)
        ]
        spans = gaps(((midnight + b.begin, midnight + b.end) for midnight, b in own), shift.begin, shift.end)
        left += weekly_shifts(shift.weekday, spans, shift.machine)
    return left
