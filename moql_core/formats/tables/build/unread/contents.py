"""What the cells of a column hold: dates, times, numbers, or the names of things in the shop."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cached_property

from .....model.time.wall_clock import zone_names
from ...files.grid import Cell, folded, name_key, text_of
from ...layout.rows import PLACEHOLDERS, Row
from ...layout.rule_columns import NEED_ROLES, candidates
from ...layout.table import Column, SheetTable
from ...report import quoted
from ...values.dates import date_ranges_in, time_of_day
from ...values.links import linked_in
from ...values.machine_names import spelling_key
from ...values.needs import bare_name
from ...values.numbers import amount_in, without_minus
from ...vocabulary import DONE, PRIORITIES, STATUS_CODES, STATUSES, TICKS, TO_DO, UNITS, heading_core
from ..machines import written_in
from ..resources import Resources
from ..steps.predecessor_columns import ID_HEADINGS
from ..steps.routes import Route
from ..steps.step_names import Reference, StepNames

_JUDGED = 200
_LISTED = re.compile(r"[,;|+&]| (?:and|or|y|o) ")
_HOURS = re.compile(r"\d\d?[:.h]\d\d ?(?:[ap]m)? ?(?:[-–]|to|a) ?\d\d?[:.h]\d\d")
_MONTH = "(?:jan|ene|feb|mar|a[pb]r|may|jun|jul|aug|ago|sep|oct|nov|d[ei]c)[a-z]{0,7}"
_LOOSE_DATE = re.compile(
    rf"\d\d?[ ./-]+(?:de )?{_MONTH}|{_MONTH}[ ./-]+\d\d?|\d{{4}}-?w\d\d?|(?:week|wk|cw|semana|sem)\.? ?\d\d?(?:/\d+)?"
)
_COUNTED = re.compile(r"[\d.,]+ ?(?:%|x|pcs?|pieces?|ea|off|units?|uds?|un|pzas?|piezas?|unidades)\.?")


class Content(Enum):
    """In the words of a question."""

    DATES = "dates"
    TIMES = "times"
    LINKS = "jobs or steps"
    MACHINES = "machines"
    RESOURCES = "resources"
    NUMBERS = "numbers"
    FAMILIES = "families"
    STATUSES = "statuses"
    TICKS = "ticks"
    PRIORITIES = "priorities"
    UNITS = "units"
    ZONES = "time zones"


Cells = list[tuple[Row, str]]


def cells_of(table: SheetTable, column: Column, skipped: set[tuple[str, int]]) -> Cells:
    """As text: the first cells that say anything, and as many later ones that are new. A zero adds nothing."""
    columns = {each.role: each for each in reversed(table.columns) if each.role}
    found, seen = Cells(), set[Cell]()
    for index, cell in enumerate(table.body(column.index), table.first_row):
        if cell == "" or (len(found) >= _JUDGED and cell in seen) or (table.grid.name, index + 1) in skipped:
            continue
        seen.add(cell)
        if (text := text_of(cell)).strip("0.,:[]%") and text.lower() not in PLACEHOLDERS:
            found.append((Row(table, index, columns), text))
        if len(found) == 2 * _JUDGED:
            break
    return found


def could_matter(subject: str, what: str, example: str) -> str:
    return f"{subject} is not read, and holds {what} that could change the plan, such as {quoted(example)}."


class ShopNames:
    """Judges cells by what the rest of the file has named."""

    def __init__(self, routes: list[Route], resources: Resources, tables: Sequence[SheetTable]) -> None:
        self.routes, self.tables, self._resources, self._steps = routes, tables, resources, StepNames(routes)

    def contents(self, cells: Cells) -> dict[Content, tuple[Row, str]]:
        """What a third of the cells or more hold, or a single date, each with its first cell."""
        found = defaultdict(list)
        for row, text in cells:
            for content in (*_plain_contents(text), *self._named_in(row, text)):
                found[content].append((row, text))
        usual = {content: found[content] for content in Content if 3 * len(found[content]) >= max(1, len(cells))}
        if found[Content.DATES]:  # The other cells may say TBD.
            usual = {Content.DATES: found[Content.DATES]} | usual
        for content in usual.keys() & {Content.STATUSES, Content.TICKS}:
            usual[content] = [(row, text) for row, text in usual[content] if stage_in(text) != TO_DO]
        return {content: own[0] for content, own in usual.items() if own}

    def _named_in(self, row: Row, text: str) -> Iterator[Content]:
        if len(text) > 200:
            return
        linked = [part for each in linked_in(text) for part in _LISTED.split(each.names)]
        names = [name for part in dict.fromkeys((text, *linked, *text.split("/"))) if (name := part.strip(" []'\""))]
        if any(self._is_link(row, name) for name in names):
            yield Content.LINKS
        if any(self._is_other_machine(row, name) for name in names):
            yield Content.MACHINES
        needed = () if (row.table.grid.name, row.index) in self._rows else self._needed
        if any(
            self._resources.units_named(bare_name(name))
            or self._resources.units_named(name)
            or name_key(name) in needed
            for name in names
        ):
            yield Content.RESOURCES
        if name_key(text) in self._families:
            yield Content.FAMILIES

    def _is_link(self, row: Row, name: str) -> bool:
        own = self._rows.get((row.table.grid.name, row.index))
        if own is None:
            return bool(self._steps.jobs(name))
        found = self._steps.jobs(name) or self._steps.steps_of_jobs(name) or self._steps.steps(own.route, name)
        is_other = any(each not in (own, Reference(own.route)) for each in found)
        return is_other or self._ids.get(name_key(name), row.index) != row.index

    def _is_other_machine(self, row: Row, name: str) -> bool:
        """CNC 3 counts beside CNC 1, though it has no work. A row's own machine, or its group, does not."""
        fleet, own = self._resources.fleet, [spelling_key(each) for each in written_in(row)]
        key = spelling_key(name)
        if any(each == key or each.startswith(f"{key}<") for each in own):
            return False
        return bool(fleet.machines(name)) or (key[0] != "<" and "<" in key and key.partition("<")[0] in self._stems)

    @cached_property
    def _stems(self) -> set[str]:
        return {spelling_key(name).partition("<")[0] for name in self._resources.fleet.names}

    @cached_property
    def _rows(self) -> dict[tuple[str, int], Reference]:
        found: dict[tuple[str, int], Reference] = {}
        for position, route in enumerate(self.routes):
            found |= {(row.table.grid.name, row.index): Reference(position) for row in route.facts}
            for step, rows in enumerate(route.steps):
                found |= {(row.table.grid.name, row.index): Reference(position, step) for row in rows}
        return found

    @cached_property
    def _ids(self) -> dict[str, int]:
        """The rows by a column such as ID, where that is no mere number."""
        table = self.tables[0]
        for column in table.all(""):
            if heading_core(column.heading) in ID_HEADINGS and self._steps.by_column(column):
                keys = map(name_key, map(text_of, table.body(column.index)))
                return {key: index for index, key in enumerate(keys, table.first_row) if not key.isdecimal()}
        return {}

    @cached_property
    def _families(self) -> set[str]:
        sides = [(table, c) for table in self.tables for c in table.columns if c.role in ("from family", "to family")]
        named = {name_key(text) for table, column in sides for text in table.sample(column)}
        return named | {
            key for table in self.tables for each in candidates(table, "family") for key in each.name_keys()
        }

    @cached_property
    def _needed(self) -> set[str]:
        """What a sheet of resources would list, were it read."""
        texts = (
            text
            for table in self.tables
            for role in NEED_ROLES
            for each in candidates(table, role)
            if each.is_sure
            for text in each.texts()
        )
        return {name_key(name) for text in texts for name in map(bare_name, map(str.strip, _LISTED.split(text)))}


def stage_in(text: str) -> str | None:
    stages = [STATUS_CODES.get(code) for code in text.split()]
    coded = DONE if DONE in stages else TO_DO if all(stages) else None
    return STATUSES.get(folded(text)) or TICKS.get(folded(text)) or coded


def _plain_contents(text: str) -> Iterator[Content]:
    word = folded(text[:200])
    parts = [amount_in(part) for part in text_of(without_minus(word) or word).split("|")]
    if date_ranges_in(word) or _LOOSE_DATE.fullmatch(word):
        yield Content.DATES
    elif all(parts):
        yield Content.TIMES if any(unit for amount in parts for _, unit in amount or ()) else Content.NUMBERS
    elif _HOURS.search(word) or time_of_day(word) is not None:
        yield Content.TIMES
    elif _COUNTED.fullmatch(word):
        yield Content.NUMBERS
    elif word in TICKS:
        yield Content.TICKS
    elif stage_in(text):
        yield Content.STATUSES
    elif word in PRIORITIES:
        yield Content.PRIORITIES
    elif word in UNITS:
        yield Content.UNITS
    elif "/" in text and text in zone_names():
        yield Content.ZONES
