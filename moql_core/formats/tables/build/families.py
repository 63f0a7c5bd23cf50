"""Which column gives the families, and the family of each step."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ..files.grid import name_key, text_of
from ..layout.rows import Row
from ..layout.rule_columns import Candidate, candidates
from ..layout.table import SheetTable
from ..report import Findings, quoted
from ..vocabulary import CHANGEOVERS, OPERATIONS, ORDERS, ROUTINGS
from .steps.routes import Route

NO_FAMILY = "-"
"""Beside a family that is given once, it keeps a step out of it."""


def family_columns(tables: Iterable[SheetTable], findings: Findings) -> list[Candidate]:
    """Those of the surest heading; or, where changeovers name the cells of another column, that one."""
    tables = list(tables)
    named = _named_in_changeovers(tables)
    found = [each for table in tables for each in candidates(table, "family")]
    if chosen := [each for each in found if each.column.chosen]:
        return chosen
    best = max(found, key=lambda each: (len(each.name_keys() & named), each.is_sure), default=None)
    if not (best and (best.is_sure or best.name_keys() & named)):
        others = (
            Candidate(table, replace(column, role="family"), False)
            for table in tables
            for column in table.columns
            if table.kind in (OPERATIONS, ROUTINGS, ORDERS) and column.role in ("", "part", "job") and not column.chosen
        )
        best = next((each for each in others if _mostly_among(each.name_keys(), named)), None) if named else None
    if best is None:
        return []
    if not best.is_sure:
        findings.notice("The changeovers go by", quoted(best.column.heading))
    # The same may be said for orders and for steps, or once for each step of a row.
    alike = [each for each in found if each.is_sure and (each.table is not best.table or each.column.number)]
    columns = [best, *(each for each in alike if each != best and best.is_sure)]
    for each in columns:
        each.claim(findings)
    return columns


def _mostly_among(keys: set[str], named: set[str]) -> bool:
    return len(keys & named) > 1 and 2 * len(keys & named) > len(keys) and not all(map(str.isdecimal, keys))


def _named_in_changeovers(tables: list[SheetTable]) -> set[str]:
    named = set()
    for table in (table for table in tables if table.kind == CHANGEOVERS):
        for column in (*table.all("from family"), *table.all("to family")):
            named |= {name_key(text_of(cell)) for cell in table.cells(column.index)}
    return named


class Families:
    """`first_places` has each family of any step, finished or not, with the first cell that names it."""

    def __init__(self, columns: list[Candidate], findings: Findings) -> None:
        self._columns, self._findings = columns, findings
        self._spelling: dict[str, str] = {}
        self.first_places: dict[str, str] = {}

    def spelled(self, name: str) -> str:
        """As it was first written."""
        return self._spelling.setdefault(name_key(name), name) if name else ""

    def of(self, route: Route) -> list[str]:
        """By step. A family that is given once, or for the order, is that of the steps without one."""
        if not self._columns:
            return [""] * len(route.steps)
        steps = [self._given(rows) for rows in route.steps]
        given = [family for family in steps if family]
        usual = self._given(route.job_rows) or (given[0] if len(given) == 1 else "")
        return [own or ("" if self._has_none(rows[0]) else usual) for own, rows in zip(steps, route.steps, strict=True)]

    def _given(self, rows: list[Row]) -> str:
        found = {}
        for row in rows:
            for column in self._columns:
                if name := self.spelled(column.text(row)):
                    found[name] = column.place(row)
                    self.first_places.setdefault(name, found[name])
        if len(found) > 1:
            one, other, *_ = found
            cause = f"A step has one family, and this one is given both {quoted(one)} and {quoted(other)}."
            self._findings.assumed("two-families", cause, found[other])
        return next(iter(found), "")

    def _has_none(self, row: Row) -> bool:
        return any(each.table is row.table and row.at(each.column.index) == NO_FAMILY for each in self._columns)
