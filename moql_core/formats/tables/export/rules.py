"""The columns and sheets for weights, families, predecessors and resources. A shop gets only those that it uses."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ....model.shop.instance import Changeover, Instance, Step
from ....model.shop.parts import PREVIOUS
from ..build.changeovers import families_left_out, possible_changeovers
from ..build.families import NO_FAMILY
from ..build.steps.predecessor_columns import START
from ..files.grid import Cell, Grid, text_of
from ..values.machine_names import escaped
from ..vocabulary import CHANGEOVERS, RESOURCES


def rule_columns(instance: Instance, step_numbers: Sequence[Sequence[Cell]]) -> dict[str, list[Cell]]:
    """By heading, a cell for each operation. `step_numbers` are those written for each job, which may be empty."""

    def named(steps: list[Step]) -> str:
        numbers = (text_of(step_numbers[job][step]) or step + 1 for job, step in steps)
        return "; ".join(
            f"{instance.jobs[step.job].name}/{number}" for step, number in zip(steps, numbers, strict=True)
        )

    columns: dict[str, list[Cell]] = {heading: [] for heading in ("weight", "family", "after", "predecessors")}
    has_weights = any(job.weight != instance.weight_scale for job in instance.jobs)
    for index, job in enumerate(instance.jobs):
        first = instance.first_operations[index]
        before = [
            [instance.steps[k] for k in own] for own in instance.predecessors[first : first + len(job.operations)]
        ]
        has_own_order = not all(PREVIOUS in operation.links for operation in job.operations[1:])
        has_one_family = sum(bool(operation.family) for operation in job.operations) == 1
        for operation, steps in zip(job.operations, before, strict=True):
            after = [step for step in operation.after if not (has_own_order and step.job == index)]
            own = [step for step in steps if step.job == index]
            columns["weight"].append(job.weight / instance.weight_scale if has_weights else "")
            columns["family"].append(operation.family or (NO_FAMILY if has_one_family else ""))
            columns["after"].append(named(after))
            columns["predecessors"].append(named(own) or START if has_own_order else "")
    used = {"family"} if instance.changeovers else set()
    return {heading: cells for heading, cells in columns.items() if heading in used or any(c != "" for c in cells)}


def rule_sheets(instance: Instance, time_heading: str, span: Callable[[int], Cell]) -> list[Grid]:
    set_up_for = [machine.set_up_for for machine in instance.machines]
    rows = possible_changeovers(instance.changeovers, instance.operations, set_up_for)
    if rows and all(row.source and row.target for row in rows):  # A family that no row names would be asked about.
        rows += [Changeover(None, name, name, 0) for name in families_left_out(rows, instance.operations, set_up_for)]
    changeovers: list[list[Cell]] = [
        ["" if machine is None else escaped(instance.machines[machine].name), source, target, span(time)]
        for machine, source, target, time in rows
    ]
    sheets = [
        Grid(CHANGEOVERS, [["machine", "from", "to", time_heading], *changeovers]),
        Grid(RESOURCES, _resources(instance)),
    ]
    return [sheet for sheet in sheets if len(sheet.rows) > 1]


def _resources(instance: Instance) -> list[list[Cell]]:
    """A person is known by skills, or by being one of a choice. Anyone else has their own name as a skill."""
    roles = {role for operation in instance.operations for mode in operation.modes for role in mode.roles}
    chosen = {need.resource for role in roles if len(role.among) > 1 for need in role.among}
    rows: list[list[Cell]] = [["resource", "count", "skills"]]
    for position, each in enumerate(instance.resources):
        skills = "; ".join(each.skills) or each.name * (each.is_person and position not in chosen)
        rows.append([each.name, 1.0 if each.is_person else float(each.count), skills])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]
