"""From a file or a DataFrame to the rows of a schedule, in the shop's terms."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ...model.errors import InputError
from ...model.shop.instance import Instance
from ..archives import is_archive, unpacked
from ..decoding import check_size
from ..runfile.run_file import looks_like_run_file
from ..tables.files.grid import Grid, name_key
from ..tables.files.recognition import open_grids
from ..tables.options import TableOptions
from ..tables.report import quoted
from .columns import ScheduleTable, find_schedule
from .names import Named, named_rows
from .people import NOBODY, Team, teams_in
from .times import Time, TimeReader


class Entry(NamedTuple):
    """One row: its job, step and machine as written, what they name, and its start if it has one.

    The rest is read only for a shop with phases.
    """

    row: int
    texts: tuple[str, str, str]
    named: Named
    start: Time | None
    run_start: Time | None = None
    end: Time | None = None
    setup_by: Team = NOBODY
    run_by: Team = NOBODY


class Restated(NamedTuple):
    """A column of ends, or a second one of starts. It decides nothing, but should agree with what does."""

    heading: str
    is_end: bool
    times: list[Time | None]


class WrittenSchedule(NamedTuple):
    entries: list[Entry]
    restated: list[Restated]
    notices: list[str]


def schedule_grids(data: bytes, encoding: str | None = None) -> list[Grid]:
    check_size(len(data))
    data, _ = unpacked(data)
    if not data.strip():
        raise InputError("the file is empty")
    if looks_like_run_file(data):
        raise InputError("this is a run file, which is checked whenever it is opened; compare it instead")
    if is_archive(data):
        raise InputError("this archive holds several files; unpack it first")
    return open_grids(data, encoding)


def read_schedule(shop: Instance, grids: Sequence[Grid], options: TableOptions) -> WrittenSchedule:
    names = [job.name for job in shop.jobs] + [machine.name for machine in shop.machines]
    table = find_schedule(grids, set(map(name_key, names)))
    reader = TimeReader(shop, table, options)
    first, *others = reader.columns(table.starts)
    named, notices = named_rows(shop, table)
    texts = zip(table.jobs, table.steps, table.machines, strict=True)
    entries = list(map(Entry, table.rows, texts, named, reader.times(first)))
    restated = []
    for is_end, columns in ((False, others), (True, reader.columns(table.ends))):
        for column in columns:
            with suppress(InputError):
                restated.append(Restated(column.heading, is_end, reader.times(column)))
    if shop.has_phases:
        run_starts = _surest([reader.times(column) for column in reader.columns(table.run_starts)], len(entries))
        ends = _surest([column.times for column in restated if column.is_end], len(entries))
        people = (_people(shop, table, role, notices) for role in ("setup by", "run by"))
        entries = [Entry(*entry[:4], *more) for entry, *more in zip(entries, run_starts, ends, *people, strict=True)]
    return WrittenSchedule(entries, restated, [*table.notices, *notices, *dict.fromkeys(reader.notices)])


def _surest(columns: list[list[Time | None]], rows: int) -> list[Time | None]:
    """The first column's, or a date for the same working time: only that tells a closing from the next opening."""
    found = []
    for row in range(rows):
        times = [time for column in columns if (time := column[row])]
        dates = (time for time in times if time.moment and abs(time.ticks - times[0].ticks) < 1)
        found.append(next(dates, times[0] if times else None))
    return found


def _people(shop: Instance, table: ScheduleTable, role: str, notices: list[str]) -> list[Team]:
    if role in table.people:
        column, is_sure = table.people[role]
        teams = teams_in(shop, column)
        if is_sure or any(team.resources for team in teams):
            return teams
        if any(team.unknown for team in teams):
            notices.append(f"{quoted(column.heading)} names nobody of this shop, and was not used.")
    return [NOBODY] * len(table.rows)
