"""Operators, tools and fixtures: which listed names are resources, and what each step needs of them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ....model.shop.instance import Need, Resource
from ....model.shop.validation import MAX_RESOURCES, MAX_UNITS
from ..files.grid import name_key
from ..layout.rows import Row, data_rows
from ..layout.rule_columns import Candidate, candidates
from ..layout.rule_sheets import is_named_resources
from ..layout.table import IGNORE, SheetTable
from ..report import listed, quoted
from ..values.lists import unbracketed
from ..values.machine_names import AND_SEPARATOR, OR_SEPARATOR, NameFinder, counted_name, listed_names, pool_key
from ..vocabulary import MACHINES, RESOURCES, heading_of
from .cells import CellReader
from .joint_names import JointNames
from .machines import SEPARATE, Fleet, written_in
from .steps.routes import Route

_NOBODY = ("0", "no", "ninguno", "ninguna", "nadie")


class Resources:
    """A listed name is a machine where a machine column has it, and a resource where a step needs it. It can be both.

    `fleet` has the machines. `rows` are the listed resources, each with its position.
    """

    def __init__(self, tables: Sequence[SheetTable], routes: list[Route], cells: CellReader) -> None:
        self._cells, self._findings = cells, cells.findings
        self.resources: list[Resource] = []
        self.rows: list[tuple[Row, int]] = []
        self._positions: dict[str, int] = {}
        sheet = next((table for table in tables if table.kind == MACHINES), None)
        steps = [row for route in routes for row in route.rows]
        written: dict[str, Row] = {}
        for row in steps:
            for name in written_in(row):
                written.setdefault(name, row)
        self._answers = {name_key(str(name)): str(meant) for name, meant in cells.options.machines.items()}
        listing = list(self._listing(tables))
        self._listed = {name_key(row.text("machine")): row.text("machine") for row in listing if row.has("machine")}
        self._used = {name_key(name): name for name in written}
        self._known = self._used | self._listed
        joint = JointNames(written, self._known, self._listed, cells)
        self._joint = joint.parts
        named = (name for _, names in self._joint.values() for name in names)
        self._known |= {name_key(name): name for name in named if not counted_name(name, self._known)}
        self._used |= {name_key(machine): machine for machine, _ in self._joint.values()}
        self._columns = [each for table in tables for each in candidates(table, "needs") if self._claims(each, tables)]
        needed = self._needed()
        machine_rows = self._share_out(listing, needed)
        machines = {name: machine for name, (machine, _) in self._joint.items()}
        self.fleet = Fleet(sheet, machine_rows, steps, machines, joint.asked, cells)
        for key, name in needed.items():
            if key not in self._positions:
                self._add(name, len(self.fleet.machines(name)) or 1, "")
        self._twins = {m: k for k, each in enumerate(self.resources) for m in self.fleet.machines(each.name)}

    def position(self, name: str) -> int | None:
        return self._positions.get(name_key(name))

    def units_named(self, text: str) -> tuple[int, int | None] | None:
        """The resource of "Welder", with None for all of them; that of "Welder 1" with 1, or of "2 Welder" with 2."""
        if (whole := self.position(text)) is not None:
            return whole, None
        if (pool := self._positions.get(pool_key(text))) is not None:
            is_machine = self.fleet.machines(text)
            if is_machine and self._twins.get(is_machine[0]) != pool:
                return None
            number = int(re.findall(r"\d{1,9}", text)[-1])
            return (pool, 1) if 1 <= number <= self.resources[pool].count else None
        found = None if self.fleet.machines(text) else counted_name(text, self._positions)
        return (self._positions[found[0]], found[1]) if found and found[0] in self._positions else None

    def needs(self, route: Route, rows: list[Row], machines: Iterable[int]) -> tuple[Need, ...]:
        """Of a step, which has a row for each alternative."""
        is_named = any(candidate.text(row) for candidate in self._columns for row in (*rows, *route.job_rows))
        if not (is_named or self._twins or self._joint):
            return ()
        common = sum((self._in_columns(row) for row in route.job_rows), Counter[int]())
        each = []
        for row in rows:
            in_columns = self._in_columns(row)
            each += [
                in_columns | self._joined(name, row) if name in self._joint else in_columns for name in written_in(row)
            ]
        twins = {self._twins.get(machine) for machine in machines}
        units = Counter(twin for twin in twins if twin is not None) | common
        for own in each:
            units |= own
        if any(dict(own) != dict(each[0]) for own in each) or (len(twins) > 1 and each and units != each[0] | common):
            cause = "This step needs other resources on each of its machines. It can only hold the same on all."
            self._findings.assumed("mixed-needs", cause, rows[0].place())
        return tuple(Need(*need) for need in sorted(units.items()))

    def _listing(self, tables: Sequence[SheetTable]) -> Iterator[Row]:
        for table in tables:
            if table.kind == MACHINES:
                yield from data_rows(table, self._findings)
            elif table.kind == RESOURCES:
                rows = (row for row in data_rows(table, self._findings) if row.has("resource", "count"))
                yield from (replace(row, columns={**row.columns, "machine": row.columns["resource"]}) for row in rows)

    def _items(self, candidate: Candidate, text: str) -> list[tuple[str, tuple[str, int] | None]]:
        """Each thing in a cell, with its key and number if it is known. Under "Operators", a number alone will do."""
        known = self._known
        if text.isdecimal() and name_key(text) not in known and counted_name(candidate.column.heading, known):
            text = f"{text} {candidate.column.heading}" if int(text[:9]) else ""
        text = text if name_key(text) in known else unbracketed(text) or text
        names = listed_names(text, AND_SEPARATOR, lambda name: counted_name(name, known) is not None)
        names = [meant for name in names for meant in self._as_answered(name)]
        return [
            (name, counted_name(name, known))
            for name in names
            if name_key(name) in known or name_key(name) not in _NOBODY
        ]

    def _as_answered(self, name: str) -> list[str]:
        answer = None if counted_name(name, self._known) else self._answers.get(name_key(name))
        if answer and name_key(answer) == SEPARATE:
            self._known[name_key(name)] = name
        elif answer:
            return [] if name_key(answer) == IGNORE else [part.strip() for part in answer.split("+")]
        return [name]

    def _all_items(self, candidate: Candidate) -> list[tuple[str, tuple[str, int] | None]]:
        return [item for text in candidate.texts() for item in self._items(candidate, text)]

    def _claims(self, candidate: Candidate, tables: Sequence[SheetTable]) -> bool:
        """Only a column that names what the workbook lists is read, since "Operator" may just say who was there."""
        items = self._all_items(candidate)
        found = [item[0] for _, item in items if item]
        has_sheet = any(table.kind == RESOURCES and is_named_resources(table.grid) for table in tables)
        if candidate.is_sure:
            is_meant = has_sheet and candidate.has_template_heading
            is_read = is_meant or 2 * len(found) >= len(items) or any(key not in self._used for key in found)
        else:
            pools = {pool_key(name) for name in self._used.values()}
            is_read = 2 * sum(key not in self._used and key not in pools for key in found) >= len(items) > 0
        if candidate.column.chosen and not (has_sheet or found):
            self._findings.notice("There is no Resources sheet, so the shop has one of each resource that is needed")
            self._known = {name_key(name): name for name, _ in items if not OR_SEPARATOR.search(name)} | self._known
        if is_read or candidate.column.chosen:
            candidate.claim(self._findings)
        return is_read or candidate.column.chosen

    def _needed(self) -> dict[str, str]:
        items = [item for candidate in self._columns for _, item in self._all_items(candidate)]
        items += [counted_name(name, self._known) for _, names in self._joint.values() for name in names]
        return {item[0]: self._known[item[0]] for item in items if item}

    def _share_out(self, listing: list[Row], needed: dict[str, str]) -> list[Row]:
        """Add the rows that are resources, and return those that are machines."""
        pools = {pool_key(name) for name in self._used.values()}
        on_machines = {name_key(row.text("machine")) for row in listing if row.table.kind == MACHINES}
        on_resources = {name_key(row.text("machine")) for row in listing if row.table.kind == RESOURCES}
        used_sheets = {row.table.grid.name for row in listing if name_key(row.text("machine")) in needed}
        machine_rows = []
        for row in listing:
            key, grid = name_key(row.text("machine")), row.table.grid
            if row.table.kind == MACHINES:
                is_resource = key in needed and key not in on_resources
                is_machine = not is_resource or key in self._used or key in pools
            elif is_named_resources(grid) or grid.name in used_sheets:
                is_machine = key not in on_machines and (key in self._used or (key in pools and key not in needed))
                is_resource = key in needed or not is_machine
            else:
                self._findings.notice("Sheets not used, since no step needs what they list", quoted(grid.name))
                continue
            machine_rows += [row] if is_machine else []
            if is_resource:
                self._add_listed(self._with_count(row))
        return machine_rows

    def _with_count(self, row: Row) -> Row:
        """Among machines, a heading such as Capacity is no count. For a resource it is."""
        for column in () if "count" in row.columns else row.table.all(""):
            if not column.chosen and heading_of(column.heading, RESOURCES).role == "count":
                self._findings.notice("For resources, the count is", quoted(column.heading))
                Candidate(row.table, replace(column, role="count"), True).claim(self._findings)
                return replace(row, columns={**row.columns, "count": column})
        return row

    def _add_listed(self, row: Row) -> None:
        name, count = row.text("machine"), self._cells.number(row, "count") if row.has("count") else 1
        if not name or self.position(name) is not None:
            cause = f"resource {quoted(name)} is listed twice" if name else "the resource is missing"
            self._findings.fault(cause, row.place("machine"))
            return
        if (count % 1 or not 1 <= count <= MAX_UNITS) and not self._findings.has_fault_at(row.place("count")):
            if count == 0 and name_key(name) not in self._needed():
                row.skip("a count of 0", self._findings)
                return
            self._findings.fault(f"the count must be a whole number from 1 to {MAX_UNITS:,}", row.place("count"))
        self.rows.append((row, len(self.resources)))
        self._add(name, int(count) or MAX_UNITS, row.place("machine"))

    def _add(self, name: str, count: int, place: str) -> None:
        if len(self.resources) == MAX_RESOURCES:
            self._findings.fault(f"the resources are past the limit of {MAX_RESOURCES:,}", place)
        self._positions[name_key(name)] = len(self.resources)
        self.resources.append(Resource(name, count))

    def _in_columns(self, row: Row) -> Counter[int]:
        units = Counter[int]()
        for candidate in self._columns:
            for name, item in self._items(candidate, text) if (text := candidate.text(row)) else ():
                if item:
                    self._take(units, item, candidate.place(row))
                else:
                    self._doubt(name, candidate, candidate.place(row))
        return units

    def _doubt(self, name: str, candidate: Candidate, place: str) -> None:
        either = [part.strip() for part in OR_SEPARATOR.split(name) if part.strip()]
        if len(either) > 1:
            cause = f"{quoted(name)} seems to be a choice, and a step can only need all that it names."
            meanings = [*either, "+".join(either), SEPARATE, IGNORE]
        elif candidate.is_sure and self.rows and not candidate.column.chosen:
            self._findings.fault(self._unknown(name), place)
            return
        else:
            cause = f"{quoted(name)} is not listed as a resource."
            meanings = [*NameFinder(each.name for each in self.resources[:200]).suggested(name)[:3], SEPARATE, IGNORE]
        self._findings.ask(cause, place, "machines", [f"{name}={meaning}" for meaning in meanings])

    def _joined(self, name: str, row: Row) -> Counter[int]:
        units = Counter[int]()
        for other in self._joint[name][1]:
            if item := counted_name(other, self._known):
                self._take(units, item, row.place("machine"))
        return units

    def _take(self, units: Counter[int], item: tuple[str, int], place: str) -> None:
        position = self._positions[item[0]]
        units += Counter({position: item[1]})
        if units[position] > (resource := self.resources[position]).count:
            self._findings.fault(
                f"it needs {units[position]} of {resource.name}, and the shop has {resource.count}", place
            )

    def _unknown(self, name: str) -> str:
        names = [resource.name for resource in self.resources]
        likely = NameFinder(names[:200]).suggested(name.lstrip("0123456789 "))
        hint = f"is it {quoted(likely[0])}?" if likely else f"the resources are {listed(map(quoted, names)) or 'none'}"
        return f"there is no resource {quoted(name)}; {hint}"
