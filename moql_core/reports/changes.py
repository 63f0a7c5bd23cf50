"""The dispatch list of changes only: what each machine does otherwise than the old plan said."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from ..analysis.explain.elapsed import elapsed_times
from ..analysis.explain.lateness import has_due_dates
from ..formats.csv_files import table_csv
from ..model.plan.people import People, people_of
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance, Operation
from ..planning.replan.differences import (
    Delay,
    Difference,
    Differences,
    OrderDifference,
    differences,
    differences_from_own_baseline,
)
from ..planning.replan.matching import Matching, match
from ..planning.replan.shop_changes import Change, Kind, operation_name, shop_changes
from ..text.phrases import amount, counted, deadline, elapsed_amount, listed, when
from .tables import Cell, ReportTable, moment_heading, with_facts

TITLE = "Changes to the plan"


class Sort(Enum):
    NEW = "new"
    MOVED = "moved"
    SLID = "slid"
    ENDS_LATER = "ends later"
    RESTAFFED = "restaffed"
    LEFT = "left"
    """The line on the machine that an operation has left."""
    GONE = "gone"


class Line(NamedTuple):
    """`tick` places it in its machine's list."""

    machine: str
    tick: int
    sort: Sort
    cells: tuple[Cell, ...]
    operation: Operation


@dataclass(frozen=True, eq=False)
class ChangeList:
    """Make one with `changes_between`. Without a `matching`, all that is known is the baseline in the plan's shop."""

    schedule: Schedule
    matching: Matching | None = None
    changes: Sequence[Change] = ()

    @property
    def instance(self) -> Instance:
        return self.schedule.instance

    @cached_property
    def differences(self) -> Differences:
        if self.matching is None:
            return differences_from_own_baseline(self.schedule)
        return differences(self.matching.plan, self.schedule, self.matching)

    @property
    def moved(self) -> int:
        """How many operations are on another machine or have another turn, counted as the objective counts them."""
        return len(self.differences.moved)

    @cached_property
    def lines(self) -> list[Line]:
        """Machine by machine, with those that the shop has no longer at the end."""
        return self._by_machine([*self._of_operations(self._sorted), *self._of_work_gone()])

    def first_moves(self, most: int) -> list[Line]:
        """The first of the lines about moved operations. In a large shop, writing all would take long."""
        first = sorted(self.differences.moved, key=lambda each: each.now.machine)[:most]
        return self._by_machine(line for line in self._of_operations({Sort.MOVED: first}) if line.sort is Sort.MOVED)

    @cached_property
    def counts(self) -> Counter[Sort]:
        """Of operations. It is empty if nothing changes."""
        own = Counter({sort: len(differences) for sort, differences in self._sorted.items()})
        return own + Counter(line.sort for line in self._of_work_gone())

    @property
    def table(self) -> ReportTable:
        return self.table_of(self.lines)

    @property
    def summary(self) -> str:
        if not (count := self.counts):
            return "Nothing changes: every operation keeps its machine and its start."
        later = count[Sort.ENDS_LATER]
        others = self.differences.with_other_people
        parts = [
            f"{counted(count[Sort.MOVED], 'operation')} moved" if count[Sort.MOVED] else "No operation moved",
            f"{count[Sort.SLID]:,} only slid in time" * bool(count[Sort.SLID]),
            f"{later:,} end{'s' * (later == 1)} later" * bool(later),
            f"{others:,} done by other people" * bool(others),
            f"{count[Sort.NEW]:,} new" * bool(count[Sort.NEW]),
            f"{count[Sort.GONE]:,} gone" * bool(count[Sort.GONE]),
        ]
        return f"{', '.join(filter(None, parts))}."

    def table_of(self, lines: Sequence[Line], with_machine: bool = True) -> ReportTable:
        """Lines that change a machine's order of work are flagged."""
        moments = (moment_heading(heading, self.instance) for heading in ("Start", "End", "Was to start"))
        table = ReportTable(
            ("Machine", "Order", "Step", "Change", "Comes after", *moments),
            [(line.machine, *line.cells) for line in lines],
            frozenset(row for row, line in enumerate(lines) if line.sort not in (Sort.SLID, Sort.ENDS_LATER)),
        )
        table = table if with_machine else table.without("Machine")
        return with_facts(table, [[line.operation] for line in lines])

    def by_machine(self) -> list[tuple[str, ReportTable]]:
        lines = defaultdict(list)
        for line in self.lines:
            lines[line.machine].append(line)
        return [(machine, self.table_of(own, with_machine=False)) for machine, own in lines.items()]

    def _by_machine(self, lines: Iterable[Line]) -> list[Line]:
        place = {machine.name: index for index, machine in enumerate(self.instance.machines)}

        def position(line: Line) -> tuple[int, str, int, bool]:
            return place.get(line.machine, len(place)), line.machine, line.tick, line.sort in (Sort.LEFT, Sort.GONE)

        return sorted(lines, key=position)

    @property
    def _sorted(self) -> dict[Sort, list[Difference]]:
        found = self.differences
        return {
            Sort.NEW: found.new,
            Sort.MOVED: found.moved,
            Sort.SLID: found.slid,
            Sort.ENDS_LATER: found.ending_later,
            Sort.RESTAFFED: found.restaffed,
        }

    def _of_operations(self, sorts: Mapping[Sort, list[Difference]]) -> Iterator[Line]:
        shop, placements = self.instance, self.schedule.placements()
        changed = {each.operation: (sort, each) for sort, own in sorts.items() for each in own}
        times = elapsed_times(shop, placements)
        last: dict[int, str] = {}
        loads: dict[tuple[int, int], str | None] = {}
        for index in sorted(range(len(placements)), key=lambda index: times[index][:2]):
            placed, machine = placements[index], shop.machines[placements[index].machine].name
            ahead, operation = last.get(placed.machine), shop.operations[index]
            if shop.machines[placed.machine].load_capacity:  # There is no order within a load.
                ahead = loads.setdefault((placed.machine, placed.start), ahead)
            if index in changed:
                sort, difference = changed[index]
                names, was = _names(shop, index), difference.was
                moments = when(shop, times[index].start), when(shop, times[index].end), was and was.start
                people = _people_text(was.people, people_of(shop, placed)) if was and was.people else []
                text = "; ".join([_change_text(shop, sort, difference), *people])
                yield Line(machine, placed.start, sort, (*names, text, ahead, *moments), operation)
                if was and was.machine is not None and was.machine != placed.machine:
                    cells = *names, f"Taken off: now on {machine}", None, None, None, was.start
                    tick = round(placed.start - was.start_delay.working)
                    yield Line(shop.machines[was.machine].name, tick, Sort.LEFT, cells, operation)
            last[placed.machine] = operation_name(shop, index)

    def _of_work_gone(self) -> Iterator[Line]:
        if (matching := self.matching) is None:
            return
        causes = {Kind.GONE: "no longer in the shop", Kind.UNMATCHED: "its order's steps are listed anew"}
        old, times = matching.plan.instance, elapsed_times(matching.plan.instance, matching.placements)
        names = {was: self.instance.machines[now].name for now, was in matching.machines.items()}
        for change in self.changes:
            for index in change.old if change.kind in causes else ():
                placed, text = matching.placements[index], f"Taken off: {causes[change.kind]}"
                machine = names.get(placed.machine, old.machines[placed.machine].name)
                cells = *_names(old, index), text, None, None, None, when(old, times[index].start)
                yield Line(machine, matching.clock.working(placed.start), Sort.GONE, cells, old.operations[index])


def changes_between(old: Schedule, new: Schedule) -> ChangeList:
    """For any two plans of a shop, whether or not the new one was searched from the old."""
    matching = match(old, new.instance)
    return ChangeList(new, matching, shop_changes(matching))


def _change_text(shop: Instance, sort: Sort, difference: Difference) -> str:
    if (was := difference.was) is None:
        return "New"
    if was.machine != difference.now.machine:
        return f"Moved here from {was.machine_name}"
    if sort is Sort.RESTAFFED:
        return "At the same time"
    if sort is Sort.ENDS_LATER:
        return f"Ends {_delay_text(shop, was.end_delay)}"
    if shop.operations[difference.operation].in_progress:
        return "Under way, out of turn" if sort is Sort.MOVED else "Under way already"
    return f"{'Moved in the queue,' if sort is Sort.MOVED else 'Starts'} {_delay_text(shop, was.start_delay)}"


def _people_text(was: People, now: People) -> list[str]:
    pairs = [("set up", now.setup_by, was.setup_by)] * bool(now.setup_by) + [("run", now.run_by, was.run_by)]
    return [
        f"{phase} by {listed(new) or 'nobody'}" + f", not {listed(old)}" * bool(old)
        for phase, new, old in pairs
        if set(new) != set(old)
    ]


def _delay_text(shop: Instance, delay: Delay) -> str:
    if not delay.elapsed:
        return "at the same time"
    size = amount(shop, abs(delay.working)) if delay.working else elapsed_amount(shop, round(abs(delay.elapsed)))
    return f"{size} {'later' if delay.elapsed > 0 else 'sooner'}"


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
    return instance.jobs[instance.steps[index].job].name, instance.step_name(index)
