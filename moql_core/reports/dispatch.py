"""The dispatch lists: what each machine and each resource does, in order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..analysis.explain.elapsed import elapsed_finish, elapsed_start
from ..analysis.explain.explanation import Explanation
from ..analysis.explain.lateness import has_due_dates
from ..text.phrases import when
from .tables import Cell, ReportTable, amount_heading, due_cell, moment_heading, timing, timing_columns

Row = tuple[Cell, ...]


def machine_lists(plan: Explanation) -> list[ReportTable]:
    """For the people at each machine: a changeover has a line of its own, ahead of its operation."""
    lists = []
    for queue in _machine_queues(plan):
        rows: list[tuple[int | None, Row]] = []
        for number, index in enumerate(queue, 1):
            if index in plan.queues.setups:
                step, note = f"Changeover: {plan.changeover_text(index)}", f"for {plan.order_name(index)}"
                rows.append((None, (None, None, step, *_changeover(plan, index), None, None, None, note, None)))
            rows.append((index, _operation(plan, index, number)))
        lists.append(_table(plan, _columns(plan), rows).without_empty("Needs"))
    return lists


def resource_lists(plan: Explanation) -> list[ReportTable]:
    instance, lists = plan.instance, []
    columns = (
        "No.",
        "Order",
        "Step",
        "Machine",
        *timing_columns(instance),
        "Units",
        moment_heading("Due", instance),
        "Note",
    )
    for held in plan.queues.holds:
        rows: list[tuple[int | None, Row]] = []
        for number, (index, hold) in enumerate(sorted(held, key=lambda hold: plan.times[hold[0]]), 1):
            names = plan.order_name(index), plan.step_name(index), plan.machine_name(index)
            rows.append((index, (number, *names, *timing(plan, index), hold.units, *_due_and_note(plan, index))))
        lists.append(_table(plan, columns, rows))
    return lists


def all_operations(plan: Explanation) -> ReportTable:
    """For filters and other programs: one row for each operation, with its changeover in further columns."""
    instance = plan.instance
    rows: list[tuple[int | None, Row]] = []
    for queue in _machine_queues(plan):
        for number, index in enumerate(queue, 1):
            changeover: Row = (None,) * 4
            if index in plan.queues.setups:
                changeover = plan.changeover_text(index), *_changeover(plan, index)
            rows.append((index, (plan.machine_name(index), *_operation(plan, index, number), *changeover)))
    moments = (moment_heading(f"Changeover {edge}", instance) for edge in ("start", "end"))
    columns = "Machine", *_columns(plan), "Changeover", *moments, amount_heading("Changeover time", instance)
    table = _table(plan, columns, rows)
    return table.without(*["Changeover"] * (not instance.changeovers), *["Needs"] * (not instance.resources))


def _machine_queues(plan: Explanation) -> list[list[int]]:
    """Unlike the checker's, with the steps that take no time."""
    queues: list[list[int]] = [[] for _ in plan.instance.machines]
    for index in sorted(range(len(plan.placements)), key=lambda index: plan.times[index][:2]):
        queues[plan.placements[index].machine].append(index)
    return queues


def _columns(plan: Explanation) -> tuple[str, ...]:
    route = "Comes from", "Goes to", moment_heading("Due", plan.instance)
    return "No.", "Order", "Step", *timing_columns(plan.instance), *route, "Note", "Needs"


def _operation(plan: Explanation, index: int, number: int) -> Row:
    route = (_places(plan, index, others[index]) for others in (plan.instance.predecessors, plan.successors))
    names = number, plan.order_name(index), plan.step_name(index)
    return *names, *timing(plan, index), *route, *_due_and_note(plan, index), plan.needs_text(index)


def _places(plan: Explanation, index: int, others: Iterable[int]) -> Cell:
    """Where other steps are done; with the order's name for those of another order."""
    own = plan.steps(plan.placements[index].job)
    places = (plan.machine_name(k) + ("" if k in own else f" ({plan.order_name(k)})") for k in others)
    return "; ".join(dict.fromkeys(places)) or None


def _due_and_note(plan: Explanation, index: int) -> Row:
    job = plan.placements[index].job
    notes = plan.note(index), "order is late" if plan.orders[job].late_by else ""
    return due_cell(plan, job), "; ".join(filter(None, notes))


def _changeover(plan: Explanation, index: int) -> Row:
    instance, setup = plan.instance, plan.queues.setups[index]
    start, end = elapsed_start(instance, setup.start), elapsed_finish(instance, setup.end)
    return when(instance, start), when(instance, end), instance.in_units(setup.time)


def _table(plan: Explanation, columns: tuple[str, ...], rows: Sequence[tuple[int | None, Row]]) -> ReportTable:
    """Each row comes with its operation, if it is one. Those of late orders are flagged."""
    late = (
        k for k, (index, _) in enumerate(rows) if index is not None and plan.orders[plan.placements[index].job].late_by
    )
    table = ReportTable(columns, [row for _, row in rows], frozenset(late))
    return table if has_due_dates(plan.instance) else table.without("Due")
