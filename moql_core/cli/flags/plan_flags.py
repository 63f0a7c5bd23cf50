"""The flags that choose a schedule, explain it and hand it over. `moql solve` and `moql plan` share them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from ...model.errors import InputError
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ..output.overwriting import check_output, force_flag
from .plan_request import OUTPUT_KINDS, PlanRequest

_FILE = click.Path(path_type=Path, readable=False)
_FLAGS = (
    click.option(
        "--choose",
        metavar="CHOICE",
        help="The schedule to use: soonest, balanced, lead-time, fewest-late, safest, an objective's name, a number "
        "on the front, or the rules due-date and file-order. [default: the most on time; else balanced]",
    ),
    click.option(
        "--done-by",
        metavar="WHEN",
        help='Choose only among schedules done by then: friday, 2027-03-19, "friday 14:00", or a working time.',
    ),
    click.option("--against", metavar="CHOICE", help="Compare with another schedule, and list the orders that moved."),
    click.option("--explain", metavar="ORDER", multiple=True, help="Say what an order waited for. Repeatable."),
    click.option(
        "--show",
        type=click.Choice(["choices", "orders", "load", "changes"]),
        multiple=True,
        help="Print every schedule's late orders, each order's dates, the loads, or a replan's changes. Repeatable.",
    ),
    click.option("--workbook", type=_FILE, help="Write the plan as an Excel workbook (.xlsx)."),
    click.option("--report", type=_FILE, help="Write the plan as an HTML report for printing."),
    click.option("--csv", type=_FILE, help="Write the dispatch lists as one CSV file."),
    click.option("--changes", type=_FILE, help="Write a replan's dispatch list of changes only: .xlsx, .html or .csv."),
    force_flag,
)


def plan_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which receives them as one argument, `plan: PlanRequest`."""

    @wraps(command)
    def with_plan(*args: Any, **given: Any) -> Any:
        plan = PlanRequest(**{flag.name: given.pop(flag.name) for flag in fields(PlanRequest)})
        _check_files(plan, [Path(given[name]) for name in ("source", "old", "earlier", "out") if given.get(name)])
        return command(*args, plan=plan, **given)

    for flag in reversed(_FLAGS):
        with_plan = flag(with_plan)
    return with_plan


def hand_over(run: Run, schedule: Schedule, plan: PlanRequest, quiet_stdout: bool = False) -> None:
    """Print and write what the flags ask about the schedule that they chose."""
    # Loaded late, so that a plain `moql solve` and `--help` do not pay for the reports.
    from ..output.plan_output import carry_out

    carry_out(plan, run, schedule, stderr=quiet_stdout)


def _check_files(plan: PlanRequest, in_use: list[Path]) -> None:
    if plan.workbook and plan.workbook.suffix.lower() != ".xlsx":
        raise InputError("its name must end in .xlsx, or Excel will not open it", "--workbook")
    if plan.changes and plan.changes.suffix.lower() not in (".xlsx", ".html", ".csv"):
        raise InputError("its name must end in .xlsx, .html or .csv, which says what to write", "--changes")
    taken = {path.resolve() for path in in_use}
    for kind, path in plan.files.items():
        if path.resolve() in taken:
            raise InputError(
                f"{path} is already this command's input or another output; choose another name", f"--{kind}"
            )
        check_output(path, OUTPUT_KINDS[kind], plan.force)
        taken.add(path.resolve())
