"""When a job, and each of its later steps, may start."""

from __future__ import annotations

from ...layout.rows import Row
from ...report import quoted
from ...vocabulary import ORDERS, is_of_job
from ..cells import CellReader
from ..hours.calendars import Clock
from .routes import Route


class ReleaseReader:
    def __init__(self, clock: Clock, cells: CellReader) -> None:
        self._clock, self._cells, self._findings = clock, cells, cells.findings

    def of(self, route: Route, holding: list[list[Row]], started: set[int], away: int) -> tuple[int, dict[int, int]]:
        """The job's release, and by position those of the operations that are held back for longer.

        `holding` has each operation's rows with those of the waits before it, and lastly those of the closing waits.
        `started` are the operations in progress, and `away` is the wait before the first operation.
        """
        given = [row for row in route.facts if row.has("release")]
        if not given:
            return self._job_release(route, 0, bool(started), away), {}
        steps = {row.index for row in route.rows}
        own = [row for row in given if row.table.kind == ORDERS or row.index not in steps]
        holding = [[row for row in rows if row.has("release")] for rows in holding]
        in_steps = [row for row in given if row.table.kind != ORDERS and row.index in steps]
        if not any(holding):  # Only finished steps have one.
            own = own or in_steps[-1:]
        elif self._speak_for_the_job(route, in_steps):
            own, holding = own + [row for rows in holding for row in rows], [[] for _ in holding]
        elif not own and min(started, default=0) == 0:
            own, holding = holding[0][:1], [holding[0][1:], *holding[1:]]
        release = self._agreed(own, f"job {route.name}")
        later = {}
        for position, rows in enumerate(holding):
            if any(self._agreed([row], "") > release for row in rows):
                ticks = self._step_release(route, rows)
                if position == len(holding) - 1 or position in started:
                    self._findings.notice(
                        "A release is ignored, since it holds back no work, in", rows[0].place("release")
                    )
                else:
                    later[position] = ticks
                    self._findings.notice("A release on a later step holds back that step only, in", quoted(route.name))
        return self._job_release(route, release, bool(started), away), later

    @staticmethod
    def _speak_for_the_job(route: Route, rows: list[Row]) -> bool:
        """Under a heading such as "Job release", or in the one row that names the job."""
        if is_of_job(rows[0].columns["release"].heading) or len(rows[0].table.all("machine")) > 1:
            return len({row.cell("release") for row in rows}) == 1
        named = [row for row in route.rows if row.has("job")]
        return len(rows) == len(named) == 1 < len(route.rows) and rows[0].index == named[0].index

    def _step_release(self, route: Route, rows: list[Row]) -> int:
        """A release on a row of outside work is when the parts leave."""
        waits = [row for row in rows if not row.has("machine")]
        leaving = [self.back_after(self._agreed([row], ""), self._cells.length(row, "wait")) for row in waits]
        return max([self._agreed([row for row in rows if row.has("machine")], f"this step of {route.name}"), *leaving])

    def _agreed(self, rows: list[Row], what: str) -> int:
        releases: dict[int, Row] = {}
        for row in rows:
            if (moment := self._cells.moment(row, "release")) is not None:
                releases.setdefault(self._clock.ticks(moment, row, "release"), row)
        if len(releases) > 1:
            one, other, *_ = releases.values()
            self._findings.fault(f"{what} has another release in row {one.index + 1}", other.place("release"))
        return max(releases, default=0)

    def _job_release(self, route: Route, release: int, is_started: bool, away: int) -> int:
        if is_started and release:
            self._findings.notice("The release is ignored, since work is in progress on", quoted(route.name))
        return 0 if is_started else self.back_after(release, away)

    def back_after(self, release: int, wait: int) -> int:
        if wait and self._clock.calendar:
            shop = self._clock.calendar.timeline
            return shop.open_before((shop.resumed(release) if release else 0) + wait)
        return release + wait
