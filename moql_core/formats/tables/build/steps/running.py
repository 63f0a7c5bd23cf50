"""How a step runs on its machines: unattended, without a pause, or in a load with others."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from .....model.shop.crews import crews_of, load_kind, load_parts
from .....model.shop.instance import Job, Mode, Operation
from ...layout.asides import MEASURE, aside_of
from ...layout.rows import Row
from ...layout.table import IGNORE, SheetTable
from ...report import quoted
from ...vocabulary import FLAG_ROLES
from ..cells import CellReader
from ..machines import Fleet
from .routes import Route


class RunReader:
    """The Machines sheet says what holds where a step's own cell is empty."""

    def __init__(self, tables: Sequence[SheetTable], fleet: Fleet, cells: CellReader) -> None:
        self._fleet, self._cells, self._findings = fleet, cells, cells.findings
        self._has_flags = any(table.has(*FLAG_ROLES) for table in tables)
        self._has_sizes = any(next(t.cells(c.index), "") != "" for t in tables for c in t.all("load size"))
        self._capacities: dict[int, float] = {}
        for row, machines in fleet.rows:
            for role in FLAG_ROLES:
                cells.flag(row, role)
            if capacity := cells.amount(row, "load capacity"):
                self._capacities |= dict.fromkeys(machines, capacity)
                self._check_measure(row)

    def _check_measure(self, row: Row) -> None:
        column = row.columns["load capacity"]
        if aside_of(column.heading) == MEASURE and not (column.chosen or self._has_sizes):
            cause = f"{quoted(column.heading)} is a measure, and no step has a load size. Each would count as 1."
            choices = [f"{row.table.key(column)}={role}" for role in (IGNORE, "load capacity")]
            self._findings.ask(cause, row.place("load capacity"), "columns", choices)

    def takes_loads(self, machine: int) -> bool:
        return self._capacities.get(machine, 0) not in ((0,) if self._has_sizes else (0, 1))

    def capacities(self, jobs: Iterable[Job]) -> dict[int, float]:
        """A machine that takes one step at a time is an ordinary one."""
        sized = {mode.machine for job in jobs for op in job.operations if op.load_size != 1 for mode in op.modes}
        return {machine: size for machine, size in self._capacities.items() if size != 1 or machine in sized}

    def applied_to(self, operation: Operation, route: Route, rows: Mapping[int, Row]) -> Operation:
        """`rows` has the row that names each machine."""
        if self._has_flags:
            operation = replace(operation, modes=tuple(self._flagged(m, rows[m.machine]) for m in operation.modes))
        if not (self._capacities or self._has_sizes):
            return operation
        given = [row for row in (*rows.values(), *route.job_rows) if row.has("load size")]
        size = self._cells.amount(given[0], "load size") if given else 0
        if size and not self._capacities:
            cause = "a load size needs a machine with a load capacity, and the Machines sheet gives none"
            self._findings.fault(cause, given[0].place("load size"))
        if self._capacities.keys().isdisjoint(rows):
            return operation
        for row in given[1:]:
            if row in rows.values() and self._cells.amount(row, "load size") != size:
                self._findings.fault(
                    "the alternatives of one step must have the same load size", row.place("load size")
                )
        if not size and self._has_sizes:
            self._findings.notice("No load size, so it counts as 1, in", quoted(route.name))
        return self._fitted(replace(operation, load_size=size or 1), route, given[0] if size else None, rows)

    def _flagged(self, mode: Mode, row: Row) -> Mode:
        listed = self._fleet.row_of(mode.machine)
        unattended, no_pause = (
            bool(listed and self._cells.flag(listed, role)) if (own := self._cells.flag(row, role)) is None else own
            for role in FLAG_ROLES
        )
        return mode._replace(unattended=unattended, no_pause=no_pause)

    def _fitted(self, operation: Operation, route: Route, sized: Row | None, rows: Mapping[int, Row]) -> Operation:
        """Without the machines that are too small for it."""
        small = [machine for machine in rows if 0 < self._capacities.get(machine, 0) < operation.load_size]
        if len(small) == len(rows):
            largest = max(small, key=self._capacities.__getitem__)
            takes = f"{self._fleet.names[largest]} takes {self._capacities[largest]:g} at most"
            place = (sized or rows[largest]).place("load size" if sized or self._has_sizes else "machine")
            self._findings.fault(f"the load size is {operation.load_size:g}, and {takes}; split the order", place)
            return operation
        for machine in small:
            self._findings.notice(f"Too large for {self._fleet.names[machine]}, so done elsewhere", quoted(route.name))
        return replace(operation, modes=tuple(mode for mode in operation.modes if mode.machine not in small))

    def against_joining(self, load: Sequence[Operation], operation: Operation) -> str:
        """Why work in progress cannot be in one load with that on its machine. Empty if it can."""
        first, mode = load[0], operation.modes[0]
        if not self.takes_loads(mode.machine):
            return "correct one, or its count"
        if first.family != operation.family:
            return "a load has one family"
        if (load_kind(first, first.modes[0]), crews_of(first.modes[0])) != (load_kind(operation, mode), crews_of(mode)):
            return "the steps of a load have the same needs, and run in the same way"
        capacity = self._capacities[mode.machine]
        is_full = sum(load_parts(each.load_size) for each in (*load, operation)) > load_parts(capacity)
        return f"its load capacity is {capacity:g}" * is_full
