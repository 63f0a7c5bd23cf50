"""What is only shown with a step: its part, its customer, and any column that the planner picks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ...layout.rows import Row
from ...layout.rule_columns import Candidate, candidates, is_headed
from ...layout.table import SheetTable
from .routes import Route

MARK = "detail: "
"""Before a heading, it says in the file itself that the column is to be shown."""
_MARKED = re.compile(r"(?:detail|detalle) ?: ?(?=.)", re.IGNORECASE)


def detail_columns(table: SheetTable) -> list[Candidate]:
    marked = (c for c in table.columns if c.is_shown or (_MARKED.match(c.heading) and not (c.role or c.chosen)))
    found = [*candidates(table, "detail"), *(Candidate(table, replace(c, role="detail"), True) for c in marked)]
    return sorted(found, key=lambda each: each.column.index)


class DetailReader:
    def __init__(self, tables: Sequence[SheetTable], routes: Sequence[Route]) -> None:
        self._columns = [(each, _is_of_jobs(each, routes)) for table in tables for each in detail_columns(table)]
        self._has_parts = any(table.has("part") for table in tables)
        self._route: Route | None = None
        self._of_job: list[str] = []

    def of(self, route: Route, rows: list[Row]) -> tuple[str, tuple[tuple[str, str], ...]]:
        """A step's part, and its other details with their headings."""
        if not (self._columns or self._has_parts):
            return "", ()
        if route is not self._route:
            self._route, self._of_job = route, self._said_of(route)
        details: dict[str, str] = {}
        for (column, _), usual in zip(self._columns, self._of_job[1:], strict=True):
            if text := next(filter(None, map(column.text, rows)), usual):
                details.setdefault(_MARKED.sub("", column.column.heading, 1), text)
        part = rows[0].text("part") or self._of_job[0]
        return part, tuple(details.items())

    def _said_of(self, route: Route) -> list[str]:
        """The part, and then each column's text for steps whose own cell is empty."""
        parts = {row.text("part") for row in route.facts} - {""}
        part = next(
            (row.text("part") for row in route.job_rows if row.has("part")), min(parts) if len(parts) == 1 else ""
        )
        rows = ((column, route.facts if is_of_jobs else route.job_rows) for column, is_of_jobs in self._columns)
        return [part, *(next(filter(None, map(column.text, own)), "") for column, own in rows)]


def _is_of_jobs(column: Candidate, routes: Sequence[Route]) -> bool:
    """A customer is, and so is what only ever stands beside a job's name where the other rows leave that out."""
    if is_headed(column.column.heading, "detail"):
        return True
    unnamed = [
        row for route in routes for row in route.rows if row.table is column.table and not row.has("job", "part")
    ]
    return bool(unnamed) and not any(map(column.text, unnamed))
