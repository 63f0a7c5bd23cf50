"""Rules that read well cell by cell, and yet cannot be kept."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ....model.shop.instance import Job, Mode
from ....model.shop.precedence import step_label
from ....model.shop.validation import UnworkableSteps
from ..layout.rows import Row
from ..layout.table import IGNORE, SheetTable
from ..report import Findings, quoted
from ..vocabulary import CHANGEOVERS
from .cells import CellReader
from .jobs import JobBuilder
from .resources import Resources


def check_setters(tables: Sequence[SheetTable], resources: Resources, findings: Findings) -> None:
    if not any(table.has("setup") or table.kind == CHANGEOVERS for table in tables):
        for each in (each for each in resources.columns if each.column.role == "setup needs" and each.texts()):
            cause = f"{quoted(each.column.heading)} says who sets up, but no column gives the setup's time. Add one."
            findings.ask(cause, each.place(), "columns", [f"{each.table.key(each.column)}={IGNORE}"])


def workable(
    jobs: list[Job], steps: UnworkableSteps, builder: JobBuilder, resources: Resources, cells: CellReader
) -> list[Job]:
    """Without the machines on which a step can never be done. A step that is left with none is a fault."""
    kept, first = [], 0
    for job in jobs:
        operations = list(job.operations)
        for step, operation in enumerate(job.operations):
            modes = [mode for mode in operation.modes if (first + step, mode.machine) not in steps.modes]
            name = f"{job.name} step {step_label(job, step)}"
            for mode in (mode for mode in operation.modes if mode not in modes):
                row, where = builder.rows[job.name][step][mode.machine], resources.fleet.names[mode.machine]
                is_too_long = steps.modes[first + step, mode.machine]
                if modes:
                    why = "works too few hours at a stretch" if is_too_long else "shares no shift with what is needed"
                    cells.findings.notice(f"{where} {why}, so another machine does", name)
                elif is_too_long:
                    cells.findings.fault(_too_long(name, mode, where), _flag_place(row, mode, resources))
                    break
                else:
                    cause = f"{name} needs {_needed(mode, resources)} at {where}, but they share no shift"
                    cells.findings.fault(cause, builder.needs.place(row, mode.machine))
                    break
            operations[step] = replace(operation, modes=tuple(modes))
        kept.append(replace(job, operations=tuple(operations)))
        first += len(operations)
    return kept


def _too_long(name: str, mode: Mode, machine: str) -> str:
    who = f"{machine} and those whom it needs never work" if mode.needs or mode.roles else f"{machine} never works"
    what = "its setup takes" if mode.unattended else "it takes"
    hours = (mode.setup if mode.unattended else mode.duration) / 3600
    cure = "" if mode.unattended else "; mark it unattended if it can run on alone"
    return f"{name} must not pause, and {what} {hours:.4g} h, but {who} that long without a break{cure}"


def _flag_place(row: Row, mode: Mode, resources: Resources) -> str:
    listed = resources.fleet.row_of(mode.machine)
    return (listed if listed and not row.has("no pause") else row).place("no pause")


def _needed(mode: Mode, resources: Resources) -> str:
    names = [resources.resources[resource].name for resource, _ in mode.needs]
    names += [role.name or " or ".join(resources.resources[k].name for k, _ in role.among) for role in mode.roles]
    return " and ".join(dict.fromkeys(names))
