"""A sheet for each load of a batch machine: what goes in, when, and how full it is."""

from __future__ import annotations

from typing import NamedTuple

from ..analysis.explain.explanation import Explanation
from ..model.plan.people import people_of
from ..model.plan.placements import phases_of
from ..text.phrases import figure, listed, when
from .dispatch import numbered_loads, route_cells
from .tables import Cell, ReportTable, due_cell, moment_heading, with_facts


class LoadSheet(NamedTuple):
    title: str
    facts: list[tuple[str, Cell]]
    table: ReportTable


def load_sheets(plan: Explanation) -> dict[int, list[LoadSheet]]:
    """By machine, for the batch machines that have work."""
    return {
        machine: [_sheet(plan, f"load {number} of {len(loads)}", load) for number, load in enumerate(loads, 1)]
        for machine, loads in numbered_loads(plan).items()
    }


def _sheet(plan: Explanation, name: str, load: list[int]) -> LoadSheet:
    instance, first = plan.instance, plan.placements[load[0]]
    phases, people, machine = phases_of(instance, first), people_of(instance, first), instance.machines[first.machine]
    operations = [instance.operations[index] for index in load]
    filled, capacity = sum(each.load_size for each in operations), machine.load_capacity
    is_set_up = phases.work.setup or load[0] in plan.queues.setups
    facts: list[tuple[str, Cell]] = [
        ("In progress at" if operations[0].in_progress else "Goes in", when(instance, phases.starts_at)),
        ("Run starts", when(instance, phases.run_starts_at) if phases.work.setup else None),
        ("Ends", when(instance, phases.ends_at)),
        ("Filled", f"{figure(filled)} of {figure(capacity)} ({filled / capacity:.0%})"),
        ("Family", operations[0].family),
        ("Setup by", listed(people.setup_by) if is_set_up else None),
        ("Run by", listed(people.run_by)),
        ("Needs", people.needs),
    ]
    rows: list[tuple[Cell, ...]] = [
        (plan.order_name(k), plan.step_name(k), size, *route_cells(plan, k), due_cell(plan, plan.placements[k].job))
        for k in load
        for size in [instance.operations[k].load_size]
    ]
    columns = "Order", "Step", "Load size", "Comes from", "Goes to", moment_heading("Due", instance)
    late = frozenset(row for row, index in enumerate(load) if plan.orders[plan.placements[index].job].late_by)
    table = ReportTable(columns, rows, late).without(*["Due"] * all(row[-1] is None for row in rows))
    table = table.without(*["Load size"] * all(each.load_size == 1 for each in operations))
    facts = [(label, value) for label, value in facts if value not in (None, "")]
    return LoadSheet(f"{machine.name}, {name}", facts, with_facts(table, [[each] for each in operations]))
