"""The machines and resources that a row of Shifts or Downtime names."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ...layout.rows import Row
from ...layout.rule_columns import Candidate, candidates
from ...report import listed, quoted
from ...values.machine_names import LIST_SEPARATOR, NameFinder, listed_names, names_in, pool_key, spelling_key
from ..cells import CellReader
from ..machines import means_every_machine
from ..resources import Resources


class Stopped(NamedTuple):
    """`stations` are machines, and whole resources numbered after them. `units` counts those of other resources.

    `members` are those units that have a name of their own, such as Welder 1, each with its resource.
    """

    stations: list[int]
    units: Counter[int]
    members: set[tuple[int, str]]


class StationNames:
    def __init__(self, resources: Resources, cells: CellReader) -> None:
        self._resources, self._fleet, self._cells, self._findings = resources, resources.fleet, cells, cells.findings
        self._columns: dict[str, list[Candidate]] = {}
        self._finder = NameFinder(resource.name for resource in resources.resources)

    def stopped_in(self, row: Row) -> Stopped:
        if not self._cells_in(row):
            self._findings.fault('the machine is missing; write "all" for every machine', row.place("machine"))
        return self._in_row(row)

    def on_shift(self, text: str, place: str) -> list[int | None]:
        """None stands for all that have no shifts of their own."""
        return [None] if self._is_general(text) else self._whole(self._named(text, place), place)

    def on_shift_in(self, row: Row) -> list[int | None]:
        if self.is_for_all(row):
            return [None]
        return self._whole(self._in_row(row), self._cells_in(row)[-1][1])

    def is_for_all(self, row: Row) -> bool:
        return all(self._is_general(text) for text, _ in self._cells_in(row))

    def _is_general(self, text: str) -> bool:
        return not text or (means_every_machine(text) and not self._is_known(text))

    def _whole(self, named: Stopped, place: str) -> list[int | None]:
        for position, units in named.units.items():
            resource = self._resources.resources[position]
            if units < resource.count:
                cause = (
                    f"shifts hold for all {resource.count} of {resource.name}; list those with other hours as a "
                    "resource of their own, or put the times when some are away in Downtime"
                )
                self._findings.fault(cause, place)
        return [*named.stations, *(len(self._fleet.names) + position for position in named.units)]

    def _cells_in(self, row: Row) -> list[tuple[str, str]]:
        """Resources may have a column of their own, beside that of the machines."""
        sheet = row.table.grid.name
        if sheet not in self._columns:
            found = candidates(row.table, "resource")
            self._columns[sheet] = [c for c in found if c.column.chosen or any(map(self._has_resource, c.texts()))]
            for column in self._columns[sheet]:
                column.claim(self._findings)
        cells = [
            (row.text("machine"), row.place("machine")),
            *((c.text(row), c.place(row)) for c in self._columns[sheet]),
        ]
        return [(text, place) for text, place in cells if text]

    def _in_row(self, row: Row) -> Stopped:
        named = [self._named(*cell) for cell in self._cells_in(row)]
        stations = list(dict.fromkeys(station for each in named for station in each.stations))
        units, first_resource = sum((each.units for each in named), Counter[int]()), len(self._fleet.names)
        for column in candidates(row.table, "count")[:1] if self._resources.resources else ():
            column.claim(self._findings)
            if column.text(row) and (named_whole := [k - first_resource for k in stations if k >= first_resource]):
                count = self._cells.number(column.view(row), "count")
                pools = [k for k in named_whole if not self._resources.resources[k].is_person]
                people = [self._resources.resources[k].name for k in named_whole if k not in pools]
                if count % 1:
                    self._findings.fault("the count must be a whole number", column.place(row))
                elif people and count != len(people) and not (count == 1 and len(people) <= self._names_in(row)):
                    self._findings.fault(f"say who is meant, of {listed(map(quoted, people))}", column.place(row))
                units += Counter(dict.fromkeys(pools, int(count)))
                stations = [station for station in stations if station - first_resource not in pools]
        for position, number in units.items():
            if number > (resource := self._resources.resources[position]).count:
                self._findings.fault(
                    f"it names {number} of {resource.name}, and the shop has {resource.count}", row.place()
                )
        return Stopped(stations, units, {member for each in named for member in each.members})

    def _names_in(self, row: Row) -> int:
        return sum(len(self._names(text)) for text, _ in self._cells_in(row))

    def _is_known(self, name: str) -> bool:
        return bool(self._fleet.machines(name) or self._resources.units_named(name))

    def _names(self, text: str) -> list[str]:
        return [name for part in names_in(text) for name in listed_names(part, LIST_SEPARATOR, self._is_known)]

    def _has_resource(self, text: str) -> bool:
        return any(map(self._resources.units_named, self._names(text)))

    def _named(self, text: str, place: str) -> Stopped:
        names = self._names(text) if self._resources.resources else []
        if not any(self._resources.units_named(name) or self._likely(name) for name in names):
            return Stopped(self._fleet.affected(text, place), Counter(), set())
        stopped = Stopped([], Counter(), set())
        for name in names:
            found = self._resources.units_named(name)
            if found is None and (likely := self._likely(name)):
                self._findings.fault(f"the shop has no machine or resource {quoted(name)}; it has {likely}", place)
            elif found is None or self._fleet.machines(name):
                stopped.stations.extend(self._fleet.affected(name, place))
            if found and (found[1] is None or self._resources.resources[found[0]].is_person):
                whole = self._resources.people_named(name) or [found[0]]
                stopped.stations.extend(len(self._fleet.names) + position for position in whole)
            elif found and found[1]:
                stopped.units[found[0]] += found[1]
                if self._resources.position(pool_key(name)) == found[0]:
                    stopped.members.add((found[0], spelling_key(name)))
        return stopped

    def _likely(self, name: str) -> str:
        """The resource that an unknown name may be meant for, with its count."""
        if self._fleet.is_settled(name):
            return ""
        alike = [pool_key(name), *self._finder.mistyped(name.rstrip("0123456789 "))]
        positions = [position for each in alike if (position := self._resources.position(each)) is not None]
        resources = [self._resources.resources[position] for position in positions]
        if resources and resources[0].is_person:
            return quoted(resources[0].name)
        return f"{resources[0].count} of {quoted(resources[0].name)}" if resources else ""
