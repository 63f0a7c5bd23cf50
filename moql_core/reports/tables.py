"""The tables of a plan, defined once for the page, the command, the workbook, the report and CSV."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ..analysis.explain.explanation import Explanation
from ..analysis.explain.lateness import all_done, has_due_dates, lateness, outcomes
from ..analysis.explain.waits import bottleneck
from ..analysis.explain.weekly_load import MAX_WEEKS, weekly_load
from ..analysis.fronts.choice import moves, same
from ..model.plan.front import Front
from ..model.plan.objectives import DEFAULT_OBJECTIVES, LATE_ORDERS, MAKESPAN, Objective, objectives_of
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance, Operation
from ..text.facts import DONE, PART, QUANTITY, facts_of
from ..text.phrases import deadline, elapsed_amount, figure, moment, qualified, unit_of, when

Cell = str | int | float | datetime | timedelta | None


@dataclass(frozen=True)
class ReportTable:
    """`flagged` holds the rows that need attention, such as late orders."""

    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    flagged: frozenset[int] = frozenset()

    def without(self, *columns: str) -> ReportTable:
        """Drop the columns whose headings begin so."""
        kept = [k for k, column in enumerate(self.columns) if not column.startswith(columns)]
        if len(kept) == len(self.columns):
            return self
        return ReportTable(
            tuple(self.columns[k] for k in kept), [tuple(r[k] for k in kept) for r in self.rows], self.flagged
        )

    def without_empty(self, *columns: str) -> ReportTable:
        """Drop those of the columns that hold nothing."""
        empty = [
            name
            for k, name in enumerate(self.columns)
            if name.startswith(columns) and not any(row[k] for row in self.rows)
        ]
        return self.without(*empty)

    def rows_at(self, rows: Sequence[int]) -> ReportTable:
        flagged = frozenset(position for position, row in enumerate(rows) if row in self.flagged)
        return ReportTable(self.columns, [self.rows[row] for row in rows], flagged)

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float | timedelta) for row in self.rows)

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


def with_facts(table: ReportTable, steps: Sequence[Sequence[Operation]], after: str = "Step") -> ReportTable:
    """With columns for the part, the quantity and the planner's own details, where a row's `steps` have any.

    Add them last of all: the planner's headings may begin like those that `without` drops.
    """
    facts = [list(map(facts_of, own)) for own in steps]
    found = dict.fromkeys(heading for own in facts for each in own for heading in each)
    headings = [*(heading for heading in (PART, QUANTITY, DONE) if heading in found)]
    headings += [heading for heading in found if heading not in headings]
    if not headings:
        return table
    at, taken = table.columns.index(after) + 1, {column.casefold() for column in table.columns}
    columns = [f"{heading} (yours)" if heading.casefold() in taken else heading for heading in headings]

    def cell(values: list[Cell], as_text: bool) -> Cell:
        if not as_text or not any(values):
            return values[0] if values else None
        return "; ".join(each if isinstance(each, str) else "-" if each is None else f"{each:.12g}" for each in values)

    has_loads = any(own[1:] for own in facts)
    cells = ([cell([each.get(heading) for each in own], has_loads) for heading in headings] for own in facts)
    rows = [(*row[:at], *more, *row[at:]) for row, more in zip(table.rows, cells, strict=True)]
    return ReportTable((*table.columns[:at], *columns, *table.columns[at:]), rows, table.flagged)


def cell_text(instance: Instance, cell: Cell) -> str:
    if isinstance(cell, datetime):
        return moment(instance, cell)
    if isinstance(cell, timedelta):
        return elapsed_amount(instance, round(cell.total_seconds()))
    return "" if cell is None else cell if isinstance(cell, str) else figure(cell)


def choices_table(front: Front, rules: dict[str, Schedule], named: dict[str, Schedule]) -> ReportTable:
    """The front by its first objective, then the rules' plans. `named` holds the plan that each shortcut takes."""
    instance = front[0].instance

    def labels(plan: Schedule) -> list[str]:
        return [label for label, other in named.items() if same(other, plan)]

    names = [", ".join(labels(plan)) for plan in front]
    for name, plan in rules.items():
        names.append(", ".join([f"Rule: {name}", *(labels(plan) if front.position(plan) is None else ())]))
    others = [each for each in objectives_of(instance) if each not in (*DEFAULT_OBJECTIVES, LATE_ORDERS)]
    rows: list[tuple[Cell, ...]] = []
    for row, schedule in enumerate([*front, *rules.values()]):
        late = lateness(schedule)
        lead_time = schedule.flow_time / len(instance.jobs)
        figures = all_done(schedule), lead_time, late.late_orders, _lateness(instance, late.total)
        rows.append((row + 1 if row < len(front) else None, names[row], *figures, *map(schedule.value, others)))
    columns = (
        "No.",
        "Schedule",
        moment_heading("All done", instance),
        amount_heading("Average lead time", instance),
        "Late orders",
    )
    more = (
        moment_heading("Total lateness", instance),
        *(amount_heading(each.short_label, instance, each) for each in others),
    )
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
                due_cell(plan, order.job),
                None if order.due is None else "late" if order.late_by else "on time",
                _lateness(instance, order.late_by) or None,
                *map(instance.in_units, (order.lead_time, parts["of work"], parts["behind other orders"])),
            )
        )
    columns = (
        "Order",
        *(moment_heading(name, instance) for name in ("Released", "Starts", "Done", "Due")),
        "Status",
        moment_heading("Late by", instance),
        *(amount_heading(name, instance) for name in ("Lead time", "Work", "Queueing")),
    )
    table = ReportTable(columns, rows, frozenset(order.job for order in plan.orders if order.late_by))
    return with_facts(_for_shop(instance, table), [[_as_ordered(job.operations)] for job in instance.jobs], "Order")


def _as_ordered(steps: Sequence[Operation]) -> Operation:
    """An order's last step, with the details that hold for all of its steps."""
    last = steps[-1]
    details = tuple(detail for detail in last.details if all(detail in step.details for step in steps))
    return replace(last, details=details, done=0, quantity=round(last.quantity + last.done, 6))


def steps_table(plan: Explanation, job: int) -> ReportTable:
    """One order's operations, and what each waited for."""
    instance = plan.instance
    rows: list[tuple[Cell, ...]] = [
        (plan.step_name(k), plan.machine_name(k), *timing(plan, k), plan.waited_for(k), plan.note(k))
        for k in plan.steps(job)
    ]
    table = ReportTable(("Step", "Machine", *timing_columns(instance), "Waited for", "Note"), rows)
    return table.without_empty("Note")


def load_table(plan: Explanation, resources: bool = False) -> ReportTable:
    """Of the machines, or of the resources."""
    instance, loads = plan.instance, plan.resource_loads if resources else plan.loads
    busiest = bottleneck(loads)
    rows: list[tuple[Cell, ...]] = [
        (
            instance.stations[load.station].name,
            (1 if instance.resources[row].is_person else instance.resources[row].count) if resources else None,
            load.operations,
            *map(instance.in_units, (load.work, load.changeover, load.available)),
            round(100 * load.share, 1),
            instance.in_units(load.unattended) or None,
            instance.in_units(load.waiting),
            ("busiest" if resources else "bottleneck") if load is busiest and load.work else "",
        )
        for row, load in enumerate(loads)
    ]
    *times, waiting = (amount_heading(name, instance) for name in ("Work", "Changeovers", "Available", "Orders wait"))
    beyond = f"Unattended beyond its hours ({instance.unit})" if instance.unit else "Unattended beyond its hours"
    columns = "Resource" if resources else "Machine", "Count", "Operations", *times, "Load (%)", beyond, waiting, "Note"
    flagged = frozenset([loads.index(busiest)] if busiest.work else [])
    return ReportTable(columns, rows, flagged).without_empty("Count", "Changeovers", beyond)


def weekly_load_table(plan: Explanation) -> ReportTable:
    """For a shop with dates: each machine's load in percent, with a column for each week, headed by its Monday."""
    weeks = weekly_load(plan)
    rows: list[tuple[Cell, ...]] = [
        (machine.name, *(None if load.share is None else round(100 * load.share) for load in loads))
        for machine, loads in zip(plan.instance.machines, weeks.loads, strict=True)
    ]
    return ReportTable(("Machine", *(f"{monday.day} {monday:%b}" for monday in weeks.mondays)), rows)


def weekly_load_title(table: ReportTable) -> str:
    return "Load per machine (%), by the week's Monday" + f"; {MAX_WEEKS} weeks at most" * (
        len(table.columns) > MAX_WEEKS
    )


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
    done = moment_heading("Done in chosen", instance), moment_heading("Done in other", instance)
    columns = "Order", *done, amount_heading("Later in chosen", instance), "Status", "Steps moved", "On another machine"
    table = _for_shop(
        instance, ReportTable(columns, rows, frozenset(k for k, r in enumerate(rows) if r[4] == verdicts[True, False]))
    )
    return table.without_empty("On another machine")


def timing(plan: Explanation, index: int) -> tuple[Cell, Cell, Cell]:
    instance, times = plan.instance, plan.times[index]
    return when(instance, times.start), when(instance, times.end), instance.in_units(plan.queues.duration(index))


def timing_columns(instance: Instance) -> tuple[str, str, str]:
    return moment_heading("Start", instance), moment_heading("End", instance), amount_heading("Duration", instance)


def due_cell(plan: Explanation, job: int) -> Cell:
    due = plan.orders[job].due
    return None if due is None else deadline(plan.instance, due)


def _for_shop(instance: Instance, table: ReportTable) -> ReportTable:
    return table if has_due_dates(instance) else table.without("Due", "Status", "Late ", "Total lateness")


def amount_heading(heading: str, instance: Instance, objective: Objective = MAKESPAN) -> str:
    return qualified(instance, heading, objective, unit_of(instance, objective))


def moment_heading(heading: str, instance: Instance) -> str:
    return heading if instance.calendar else amount_heading(heading, instance)


def _lateness(instance: Instance, elapsed: int) -> Cell:
    """With dates it may be minutes or weeks, which no one unit suits."""
    return timedelta(seconds=elapsed) if instance.calendar else instance.in_units(elapsed)
