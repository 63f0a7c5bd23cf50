"""moql replan"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from ..analysis.fronts.first_plan import base_plan, plan_name
from ..formats.decoding import file_bytes
from ..formats.runfile.run_file import load_run, under_names_of
from ..methods.exact.method import Exact
from ..model.errors import Fault, InputError
from ..model.plan.run import Run
from ..model.plan.schedule import Schedule
from ..planning.replan.replanning import Replanning, replanning, usual_objectives
from ..planning.replan.shop_changes import Kind
from ..reports.changes import ChangeList, order_changes_table
from ..reports.tables import ReportTable
from ..text.phrases import counted, end_text
from .exports import read_after
from .output.terminal import notify, say, show_table
from .solving import Request, solve_and_show, solving_flags

MAX_LINES = 15


@click.command("replan")
@click.argument("old", metavar="OLD.moql", type=click.Path(path_type=Path))
@click.argument("source", metavar="NEW_SHOP")
@click.option(
    "--base", type=int, metavar="N", help="The baseline's number on the old front, from 1. [default: the plan chosen]"
)
@click.option(
    "--freeze",
    metavar="TIME",
    help='Work that starts before then keeps its machine and start: 2027-03-02, "friday 14:00", 8h, or a working time.',
)
@click.option("--loosen", is_flag=True, help="Free the pinned and frozen work that cannot keep its place, and go on.")
@solving_flags
def command(old: Path, source: str, base: int | None, freeze: str | None, loosen: bool, **flags: Any) -> None:
    """Plan NEW_SHOP from a plan in the run file OLD.moql, for a front from "nothing moves" to "best possible".

    Operations are matched by job and step, and times by date. A pin or freeze that cannot hold is named with its
    cause, and the exit code is 2.
    """
    request = Request(**flags)
    run = load_run(file_bytes(old)).run
    plan = base_plan(run, base, "--base")
    replan = replanning(plan, read_after(run, source, request), freeze)
    replan_and_show(request, source, replan, f"{plan_name(run, plan)} of {run.instance.name}", freeze, loosen)


def replan_and_show(
    request: Request,
    source: str | None,
    replan: Replanning,
    baseline_name: str,
    freeze: str | None,
    loosen: bool,
    afterwards: Callable[[Run, Schedule], None] | None = None,
    more_json: dict[str, Any] | None = None,
) -> None:
    """As `solve_and_show`, between what has changed in the shop and what the plan in use moves."""
    before, old = request.earlier_run(), replan.matching.plan
    shop = replan.instance
    settings = request.settings(before, usual_objectives(shop, on_paper=request.method == Exact.name))
    for line in _changes_text(replan, baseline_name, freeze is not None):
        (notify if request.as_json else say)(line)
    faults = [conflict.fault(shop) for conflict in replan.conflicts]
    if faults and not loosen:
        raise InputError([*faults, Fault("add --loosen to free these, and keep the rest as they are")])
    notify(*(f"Freed {fault}." for fault in faults))
    start = under_names_of(shop, before).front if before else None
    changes = [
        {"kind": each.kind.name.lower(), "subject": each.subject, "detail": each.detail} for each in replan.changes
    ]
    more = {"shop_changes": changes, "freed": [{"operation": each.place, "cause": each.cause} for each in faults]}

    def finish(run: Run, plan: Schedule) -> None:
        if not request.as_json:
            _show_moves(run, ChangeList(plan, replan.matching, replan.changes))
        if afterwards:
            afterwards(run, plan)

    solve_and_show(request, source, shop, settings, start, more | (more_json or {}), finish, old)


def _changes_text(replan: Replanning, baseline_name: str, has_freeze: bool) -> list[str]:
    shop, matched = replan.instance, counted(len(replan.matching.operations), "operation")
    lines = [f"Baseline: {baseline_name}; {matched} of it remain."]
    for kind, group in groupby(replan.changes, lambda change: change.kind):
        changes = list(group)
        if kind is Kind.FINISHED:
            lines.append(f"{kind.value}: {counted(sum(len(each.old) for each in changes), 'operation')}.")
        else:
            listed = [f"  {each.subject}: {each.detail}" for each in changes]
            lines += [f"{kind.value}:", *(listed if kind is Kind.UNMATCHED else _first_of(listed))]
    if shop.as_planned:
        lines.append(f"Nothing{' else' * bool(replan.changes)} has changed.")
    if has_freeze:
        frozen = sum(operation.pin.frozen for operation in shop.operations if operation.pin)
        lines.append(f"Frozen until {end_text(shop, replan.frozen_until)}: {counted(frozen, 'operation')}.")
    return [*lines, ""]


def _first_of(lines: Sequence[str]) -> list[str]:
    rest = len(lines) - MAX_LINES
    return [*lines[:MAX_LINES], f"  and {rest:,} more, which --json lists"] if rest > 1 else list(lines)


def _show_moves(run: Run, changes: ChangeList) -> None:
    found, name = changes.differences, plan_name(run, changes.schedule)
    say(f"\n{name[0].upper()}{name[1:]}: {changes.summary}")
    _show_first(run, changes.table_of(changes.first_moves(MAX_LINES)), len(found.moved))
    for verb, orders in (("sooner", found.gained), ("later", found.lost)):
        if orders:
            say(f"\n{counted(len(orders), 'order')} done {verb}")
            _show_first(run, order_changes_table(run.instance, orders[:MAX_LINES]), len(orders))
    if changes.counts and not run.chosen:
        say("\nTo see another plan, add --choose N; for all its changes, --show changes or --changes FILE.")


def _show_first(run: Run, table: ReportTable, in_all: int) -> None:
    if table.rows:
        show_table(table.columns, table.texts(run.instance))
    if more := in_all - len(table.rows):
        say(f"and {more:,} more")
