"""A clock that is put back shows an hour twice. The rest of a written schedule tells which one a time means."""

from __future__ import annotations

from ...formats.schedules.reader import Entry, WrittenSchedule
from ...formats.schedules.times import Time
from ...model.plan.checker import breaches
from ...model.plan.placements import place
from ...model.shop.instance import Instance
from .staffing import staffed
from .stated import LEEWAY


def showings(shop: Instance, time: Time) -> list[Time]:
    """The first and the second time that the clock shows it; mostly there is only the one."""
    calendar = shop.calendar
    if not (calendar and calendar.zone and time.moment) or time.ticks < 0:
        return [time]
    found = []
    for moment in (time.moment.replace(fold=0), time.moment.replace(fold=1)):
        elapsed = calendar.elapsed(moment)
        ticks = calendar.timeline.open_before(max(0, elapsed))
        found.append(Time(ticks, moment, calendar.timeline.resumed(ticks) != elapsed))
    return found if found[0].ticks < found[1].ticks else [time]


def agrees(shop: Instance, time: Time, tick: int) -> bool:
    return any(abs(each.ticks - tick) <= LEEWAY for each in showings(shop, time))


def with_meant_starts(shop: Instance, rows: dict[int, Entry], written: WrittenSchedule) -> dict[int, Entry]:
    """A start means the first showing, unless that breaks a rule, its machine's order of rows, or its own end."""
    starts = {index: entry.start for index, entry in rows.items() if entry.start}
    second = {index: last for index, start in starts.items() if (last := showings(shop, start)[-1]).ticks > start.ticks}
    while too_soon := second and second.keys() & _too_soon(shop, rows, starts, second, written):
        starts |= {index: second.pop(index) for index in too_soon}
    return {index: entry._replace(start=starts.get(index)) for index, entry in rows.items()}


def _too_soon(
    shop: Instance, rows: dict[int, Entry], starts: dict[int, Time], second: dict[int, Time], written: WrittenSchedule
) -> set[int]:
    """The surest signs first, since a clash on a machine may only be the result of one of the others."""
    ticks, machines = [-1] * len(shop.operations), [-1] * len(shop.operations)
    for index, start in starts.items():
        machine = rows[index].named.machine
        ticks[index], machines[index] = round(start.ticks), -1 if machine is None else machine
    moved = [round(second[k].ticks) if k in second else tick for k, tick in enumerate(ticks)]
    placed, later = (place(shop, own, machines, staffed(shop, own, machines, rows).staffing) for own in (ticks, moved))
    sure = set()
    by_row = {entry.row: index for index, entry in rows.items()}
    for column in written.restated:
        for entry, time in zip(written.entries, column.times, strict=True):
            if time and (index := by_row.get(entry.row, -1)) in second:
                first, last = (each[index].end if column.is_end else each[index].start for each in (placed, later))
                sure |= {index} if agrees(shop, time, last) and not agrees(shop, time, first) else set()
    for index, start in second.items():
        above = by_row.get(rows[index].row - 1)
        if above is not None and machines[above] == machines[index] and ticks[index] <= ticks[above] < start.ticks:
            sure.add(index)
    broken = [each for each in breaches(shop, placed) if {each.operation, *each.others} & second.keys()]
    sure |= {each.operation for each in broken if each.rule not in ("overlap", "resource")} & second.keys()
    clashes = (each for each in broken if each.rule in ("overlap", "resource"))
    return sure or {next(k for k in (each.operation, *each.others) if k in second) for each in clashes}
