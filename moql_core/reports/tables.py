"""The tables of a plan, defined once for the page, the command, the workbook, the report and CSV."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from ..analysis.choice import moves, shortcuts
from ..analysis.explanation import Explanation
from ..analysis.lateness import all_done, has_due_dates, lateness, outcomes
from ..analysis.waits import bottleneck
from ..model.calendar import DAY
from ..model.front import Front
from ..model.instance import Instance
from ..model.objectives import DEFAULT_OBJECTIVES, objectives_of
from ..model.schedule import Schedule
from ..text.phrases import deadline, figure, moment, when

Cell = str | int | float | datetime | None


@dataclass(frozen=True)
class ReportTable:
    """`flagged` holds the rows that need attention, such as late orders."""

    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    flagged: frozenset[int] = frozenset()

    def without(self, *columns: str) -> ReportTable:
        """Drop the columns whose headings begin so."""
        kept = [k for k, column in enumerate(self.columns) if not column.startswith(columns)]
        return ReportTable(
            tuple(self.columns[k] for k in kept), [tuple(r[k] for k in kept) for r in self.rows], self.flagged
        )

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float) for row in self.rows)

    def decimals(self, column: int) -> int:
        """The same for a whole column, so that its figures line up."""
        numbers = (cell for row in self.rows if isinstance(cell := row[column], float))
        return max((len(figure(number).partition(".")[2]) for number in numbers), default=0)

    def texts(self, instance: Instance) -> list[list[str]]:
        decimals = [self.decimals(column) for column in range(len(self.columns))]
        return [
            [
                f"{c:,.{d}f}" if isinstance(c, int | float) else cell_text(instance, c)
                for c, d in zip(row, decimals, strict=True)
            ]
            for row in self.rows
        ]


def cell_text(instance: Instance, cell: Cell) -> str:
    if isinstance(cell, datetime):
        return moment(instance, cell)
    return "" if cell is None else cell if isinstance(cell, str) else figure(cell)


def choices_table(front: Front, rules: dict[str, Schedule]) -> ReportTable:
    """The front by its first objective, then the baselines."""
    instance = front[0].instance
    named = [(shortcut.label, shortcut.pick(front)) for shortcut in shortcuts(front)]
    names = [", ".join(label for label, other in named if other is schedule) for schedule in front]
    names += [f"Baseline: {label}" for label in rules]
    others = [each for each in objectives_of(instance) if each not in DEFAULT_OBJECTIVES]
    rows: list[tuple[Cell, ...]] = []
    for row, schedule in enumerate([*front, *rules.values()]):
        late = lateness(schedule)
        lead_time = schedule.flow_time / len(instance.jobs)
        figures = all_done(schedule), lead_time, late.late_orders, _lateness(instance, late.total)
        rows.append((row + 1 if row < len(front) else None, names[row], *figures, *map(schedule.value, others)))
    columns = "No.", "Schedule", _moment("All done", instance), _working("Average lead time", instance), "Late orders"
    more = _late("Total lateness", instance), *(_working(each.label, instance) for each in others)
    return _for_shop(instance, ReportTable((*columns, *more), rows))


def orders_table(plan: Explanation) -> ReportTable:
    instance = plan.instance
    rows: list[tuple[Cell, ...]] = []
    for order in plan.orders:
        parts = plan.lead_time_parts(order.job)
        rows.append(
            (
                instance.jobs[order.job].name,
                *(when(instance, tick) for tick in (order.released, order.started, order.done)),
                _due(plan, order.job),
                None if order.due is None else "late" if order.late_by else "on time",
                _lateness(instance, order.late_by) or None,
                *map(instance.in_units, (order.lead_time, parts["of work"], parts["behind other orders"])),
            )
        )
    columns = (
        "Order",
        *(_moment(name, instance) for name in ("Released", "Starts", "Done", "Due")),
        "Status",
        _late("Late by", instance),
        *(_working(name, instance) for name in ("Lead time", "Work", "Queueing")),
    )
    return _for_shop(
        instance, ReportTable(columns, rows, frozenset(order.job for order in plan.orders if order.late_by))
    )


def steps_table(plan: Explanation, job: int) -> ReportTable:
    """One order's operations, and what each waited for."""
    instance = plan.instance
    rows: list[tuple[Cell, ...]] = [
        (plan.step_name(k), plan.machine_name(k), *_timing(plan, k), plan.waited_for(k), plan.note(k))
        for k in plan.steps(job)
    ]
    table = ReportTable(("Step", "Machine", *_timing_columns(instance), "Waited for", "Note"), rows)
    return table if any(row[-1] for row in rows) else table.without("Note")


def load_table(plan: Explanation) -> ReportTable:
    instance, busiest = plan.instance, bottleneck(plan.loads)
    rows: list[tuple[Cell, ...]] = [
        (
            instance.machines[load.station].name,
            load.operations,
            *map(instance.in_units, (load.work, load.available)),
            round(100 * load.share, 1),
            instance.in_units(load.waiting),
            "bottleneck" if load is busiest and load.work else "",
        )
        for load in plan.loads
    ]
    work, available, waiting = (_working(name, instance) for name in ("Work", "Available", "Orders wait"))
    columns = "Machine", "Operations", work, available, "Load (%)", waiting, "Note"
    return ReportTable(columns, rows, frozenset([busiest.station] if busiest.work else []))


def dispatch_lists(plan: Explanation) -> list[ReportTable]:
    """For each machine, its operations in the order to do them."""
    instance = plan.instance
    queues: list[list[int]] = [[] for _ in instance.machines]
    for index in sorted(range(len(plan.placements)), key=lambda k: (plan.times[k].start, plan.times[k].end)):
        queues[plan.placements[index].machine].append(index)
    route = "Comes from", "Goes to", _moment("Due", instance), "Note"
    columns = "Machine", "No.", "Order", "Step", *_timing_columns(instance), *route
    hidden = () if has_due_dates(instance) else ("Due",)
    return [
        ReportTable(
            columns,
            [_dispatch_row(plan, index, number) for number, index in enumerate(queue, 1)],
            frozenset(row for row, index in enumerate(queue) if plan.orders[plan.placements[index].job].late_by),
        ).without(*hidden)
        for queue in queues
    ]


def joined(tables: Sequence[ReportTable]) -> ReportTable:
    rows: list[tuple[Cell, ...]] = []
    flagged: set[int] = set()
    for table in tables:
        flagged.update(len(rows) + row for row in table.flagged)
        rows += table.rows
    return ReportTable(tables[0].columns, rows, frozenset(flagged))


def moves_table(chosen: Schedule, other: Schedule) -> ReportTable:
    """The orders that differ. “Later in chosen” is negative for an order that the chosen schedule has done sooner."""
    instance, mine, theirs = chosen.instance, outcomes(chosen), outcomes(other)
    verdicts = {(True, True): "late in both", (True, False): "late in chosen only", (False, True): "late in other only"}
    rows: list[tuple[Cell, ...]] = [
        (
            instance.jobs[move.job].name,
            when(instance, mine[move.job].done),
            when(instance, theirs[move.job].done),
            instance.in_units(move.later),
            verdicts.get((mine[move.job].late_by > 0, theirs[move.job].late_by > 0), ""),
            move.steps_moved,
            move.machines_changed,
        )
        for move in moves(other, chosen)
    ]
    done = _moment("Done in chosen", instance), _moment("Done in other", instance)
    columns = "Order", *done, _working("Later in chosen", instance), "Status", "Steps moved", "On another machine"
    table = _for_shop(
        instance, ReportTable(columns, rows, frozenset(k for k, r in enumerate(rows) if r[4] == verdicts[True, False]))
    )
    return table if any(row[-1] for row in rows) else table.without("On another machine")


def _dispatch_row(plan: Explanation, index: int, number: int) -> tuple[Cell, ...]:
    job = plan.placements[index].job
    neighbours = (plan.machine_name(k) if k in plan.steps(job) else None for k in (index - 1, index + 1))
    note = "; ".join(filter(None, (plan.note(index), "order is late" if plan.orders[job].late_by else "")))
    names = plan.machine_name(index), number, plan.order_name(index), plan.step_name(index)
    return *names, *_timing(plan, index), *neighbours, _due(plan, job), note


def _timing(plan: Explanation, index: int) -> tuple[Cell, Cell, Cell]:
    instance, times = plan.instance, plan.times[index]
    return when(instance, times.start), when(instance, times.end), instance.in_units(plan.queues.duration(index))


def _timing_columns(instance: Instance) -> tuple[str, str, str]:
    return _moment("Start", instance), _moment("End", instance), _working("Duration", instance)


def _due(plan: Explanation, job: int) -> Cell:
    due = plan.orders[job].due
    return None if due is None else deadline(plan.instance, due)


def _for_shop(instance: Instance, table: ReportTable) -> ReportTable:
    return table if has_due_dates(instance) else table.without("Due", "Status", "Late ", "Total lateness")


def _working(heading: str, instance: Instance) -> str:
    return f"{heading} ({instance.unit})" if instance.unit else heading


def _moment(heading: str, instance: Instance) -> str:
    return heading if instance.calendar else _working(heading, instance)


def _late(heading: str, instance: Instance) -> str:
    return f"{heading} (days)" if instance.calendar else _working(heading, instance)


def _lateness(instance: Instance, elapsed: int) -> int | float:
    return elapsed / DAY if instance.calendar else instance.in_units(elapsed)
