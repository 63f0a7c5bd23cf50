"""The dispatch list of changes only: what each machine does otherwise than its baseline said."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from ..analysis.differences import OrderDifference
from ..analysis.elapsed import elapsed_start, elapsed_times
from ..analysis.lateness import has_due_dates
from ..analysis.matching import Matching
from ..analysis.shop_changes import Change, Kind, operation_name
from ..formats.csv_files import table_csv
from ..model.checker import Placement, moved_operations
from ..model.instance import Instance
from ..model.schedule import Schedule
from ..text.phrases import amount, counted, deadline, elapsed_amount, when
from .tables import Cell, ReportTable, moment_heading

TITLE = "Changes to the plan"


class Sort(Enum):
    NEW = "new"
    MOVED = "moved"
    SLID = "slid"
    LEFT = "left"
    """The line on the machine that an operation has left."""
    GONE = "gone"


class Line(NamedTuple):
    """`tick` places it in its machine's list."""

    machine: int
    tick: int
    sort: Sort
    cells: tuple[Cell, ...]


@dataclass(frozen=True, eq=False)
class ChangeList:
    """The schedule's shop has the baseline. Only the `matching` and its `changes` know of work that has gone."""

    schedule: Schedule
    matching: Matching | None = None
    changes: Sequence[Change] = ()

    @property
    def instance(self) -> Instance:
        return self.schedule.instance

    @cached_property
    def lines(self) -> list[Line]:
        lines = [*self._of_operations(), *self._of_work_gone()]
        return sorted(lines, key=lambda line: (line.machine, line.tick, line.sort in (Sort.LEFT, Sort.GONE)))

    @property
    def table(self) -> ReportTable:
        return self.table_of(self.lines)

    @property
    def summary(self) -> str:
        count = Counter(line.sort for line in self.lines)
        if not count:
            return "Nothing changes: every operation keeps its machine and its start."
        parts = [
            f"{counted(count[Sort.MOVED], 'operation')} moved" if count[Sort.MOVED] else "No operation moved",
            f"{count[Sort.SLID]:,} only slid in time" * bool(count[Sort.SLID]),
            f"{count[Sort.NEW]:,} new" * bool(count[Sort.NEW]),
            f"{count[Sort.GONE]:,} gone" * bool(count[Sort.GONE]),
        ]
        return f"{', '.join(filter(None, parts))}."

    def table_of(self, lines: Sequence[Line]) -> ReportTable:
        """Lines that change a machine's order of work are flagged."""
        moments = (moment_heading(heading, self.instance) for heading in ("Start", "End", "Was to start"))
        return ReportTable(
            ("Machine", "Order", "Step", "Change", "Comes after", *moments),
            [(self.instance.machines[line.machine].name, *line.cells) for line in lines],
            frozenset(row for row, line in enumerate(lines) if line.sort is not Sort.SLID),
        )

    def by_machine(self) -> list[tuple[str, ReportTable]]:
        lines = defaultdict(list)
        for line in self.lines:
            lines[line.machine].append(line)
        return [(self.instance.machines[k].name, self.table_of(own).without("Machine")) for k, own in lines.items()]

    def _of_operations(self) -> Iterator[Line]:
        shop, placements = self.instance, self.schedule.placements()
        times, moved = elapsed_times(shop, placements), set(moved_operations(shop, placements))
        last: dict[int, str] = {}
        for index in sorted(range(len(placements)), key=lambda index: times[index][:2]):
            placed, was = placements[index], shop.operations[index].planned
            names, was_to_start = _names(shop, index), was and when(shop, elapsed_start(shop, was.start))
            if found := self._change(index, placed, index in moved):
                moments = when(shop, times[index].start), when(shop, times[index].end), was_to_start
                yield Line(
                    placed.machine, placed.start, found[0], (*names, found[1], last.get(placed.machine), *moments)
                )
            if was and was.machine is not None and was.machine != placed.machine:
                text = f"Taken off: now on {shop.machines[placed.machine].name}"
                yield Line(was.machine, was.start, Sort.LEFT, (*names, text, None, None, None, was_to_start))
            last[placed.machine] = operation_name(shop, index)

    def _change(self, index: int, placed: Placement, is_moved: bool) -> tuple[Sort, str] | None:
        shop, operation = self.instance, self.instance.operations[index]
        if (was := operation.planned) is None:
            return Sort.NEW, "New"
        if was.machine != placed.machine:
            source = "a machine that is gone" if was.machine is None else shop.machines[was.machine].name
            return Sort.MOVED if is_moved else Sort.SLID, f"Moved here from {source}"
        later = placed.start - was.start
        shift = f"{amount(shop, abs(later))} {'later' if later > 0 else 'sooner'}" if later else "at the same time"
        if is_moved:
            return Sort.MOVED, f"Moved in the queue, {shift}"
        return (Sort.SLID, f"Starts {shift}") if later and not operation.in_progress else None

    def _of_work_gone(self) -> Iterator[Line]:
        if (matching := self.matching) is None:
            return
        old, machines = matching.plan.instance, {was: now for now, was in matching.machines.items()}
        for index in (index for change in self.changes if change.kind is Kind.GONE for index in change.old):
            placed = matching.placements[index]
            if placed.machine in machines:
                was_to_start = when(old, elapsed_start(old, placed.start))
                cells = (*_names(old, index), "Taken off: no longer in the shop", None, None, None, was_to_start)
                yield Line(machines[placed.machine], matching.clock.working(placed.start), Sort.GONE, cells)


def changes_csv(changes: ChangeList) -> bytes:
    rows = ([round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in changes.table.rows)
    return table_csv(changes.table.columns, rows)


def order_changes_table(instance: Instance, orders: Sequence[OrderDifference]) -> ReportTable:
    """Orders that are later against their due date than they were are flagged."""
    verdicts = {
        (False, True): "now late",
        (True, False): "now on time",
        (True, True): "late",
        (False, False): "on time",
    }
    rows: list[tuple[Cell, ...]] = []
    for order in orders:
        due = instance.elapsed_due(instance.jobs[order.job])
        rows.append(
            (
                instance.jobs[order.job].name,
                elapsed_amount(instance, abs(order.delay)),
                when(instance, order.done),
                when(instance, order.was_done),
                None if due is None else deadline(instance, due),
                None if due is None else verdicts[order.was_late_by > 0, order.late_by > 0],
            )
        )
    columns = "Order", "By", *(moment_heading(each, instance) for each in ("Done", "Was", "Due")), "Status"
    table = ReportTable(columns, rows, frozenset(k for k, each in enumerate(orders) if each.late_by > each.was_late_by))
    return table if has_due_dates(instance) else table.without("Due", "Status")


def _names(instance: Instance, index: int) -> tuple[str, str]:
    job, step = instance.steps[index]
    return instance.jobs[job].name, instance.operations[index].label or str(step + 1)
