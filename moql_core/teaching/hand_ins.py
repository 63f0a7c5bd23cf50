"""Many people's schedules of one shop, each checked by itself."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..analysis.checking.verdict import Verdict, verdict_on
from ..formats.archives import files_in, is_archive
from ..formats.schedules.reader import read_schedule, schedule_grids
from ..formats.tables.options import TableOptions
from ..model.errors import InputError
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from ..text.phrases import counted

VALID, INVALID, UNREADABLE = "valid", "invalid", "unreadable"


class HandIn(NamedTuple):
    """A file with its verdict, or else with why it cannot be read."""

    name: str
    verdict: Verdict | None = None
    error: InputError | None = None

    @property
    def schedule(self) -> Schedule | None:
        return None if self.verdict is None else self.verdict.schedule

    @property
    def status(self) -> str:
        return UNREADABLE if self.verdict is None else VALID if self.schedule else INVALID

    @property
    def status_text(self) -> str:
        violations = () if self.verdict is None else self.verdict.violations
        return counted(len(violations), "violation") if violations else self.status


def checked_hand_in(shop: Instance, name: str, data: bytes, options: TableOptions | None = None) -> HandIn:
    options = options or TableOptions()
    try:
        return HandIn(name, verdict_on(shop, read_schedule(shop, schedule_grids(data, options.encoding), options)))
    except InputError as error:
        return HandIn(name, error=error)


def each_file(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    """The files in a zip, as a course's system hands them out. Anything else, a damaged zip too, is one file."""
    try:
        files = files_in(data) if is_archive(data) else {"": data}
    except InputError:
        files = {"": data}
    return ((f"{name}/{inner}" if inner else name, content) for inner, content in files.items())


def tally(hand_ins: list[HandIn]) -> str:
    statuses = [each.status for each in hand_ins]
    parts = (f"{statuses.count(status):,} {status}" for status in (VALID, INVALID, UNREADABLE) if status in statuses)
    return f"{counted(len(hand_ins), 'schedule')}: {', '.join(parts)}"
