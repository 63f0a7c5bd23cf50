"""Carries out the plan flags: chooses, prints and writes."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout

from ...analysis.explain.explanation import find_order
from ...analysis.fronts import choice
from ...analysis.fronts.first_plan import rule_plans
from ...model.plan.run import Run
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...reports.changes import ChangeList, changes_between, changes_csv
from ...reports.handout import Handout, dispatch_csv
from ...reports.printable import printable_changes, printable_report
from ...reports.risk import SHARES, risk_table
from ...reports.tables import (
    ReportTable,
    cell_text,
    load_table,
    moves_table,
    orders_table,
    weekly_load_table,
    weekly_load_title,
)
from ...reports.workbook import changes_workbook, workbook
from ...text.phrases import counted, moment, when
from ..flags.plan_request import OUTPUT_KINDS, PlanRequest, named_schedule
from .overwriting import save_output
from .terminal import notify, say, show_table

WRITERS = {"workbook": workbook, "report": printable_report, "csv": dispatch_csv}
CHANGE_WRITERS = {".xlsx": changes_workbook, ".html": printable_changes, ".csv": changes_csv}


def carry_out(request: PlanRequest, run: Run, schedule: Schedule, stderr: bool) -> None:
    handout = Handout(run, schedule, rule_plans(run))
    other = named_schedule(request.against, "--against", run, handout.rules) if request.against else None
    for kind, path in request.files.items():
        if kind == "changes":
            save_output(path, OUTPUT_KINDS[kind], CHANGE_WRITERS[path.suffix.lower()](_changes(handout)))
        else:
            save_output(path, OUTPUT_KINDS[kind], WRITERS[kind](handout))
        notify(f"Wrote {path}.")
    with redirect_stdout(sys.stderr if stderr else sys.stdout):
        _show(request, handout, other)


def _changes(handout: Handout) -> ChangeList:
    old = handout.run.baseline
    return changes_between(old, handout.schedule) if old else ChangeList(handout.schedule)


def _show(request: PlanRequest, handout: Handout, other: Schedule | None) -> None:
    plan, instance, details = handout.plan, handout.plan.instance, dict(handout.details())
    outlook = handout.outlook
    say()
    for label, value in (
        ("Chosen", handout.name),
        *handout.headline(),
        *((k, details[k]) for k in ("Trade-off", "Load")),
        *handout.cautions(),
    ):
        say(f"{label}: {cell_text(instance, value)}")
    if "choices" in request.show:
        _show_table(instance, "The schedules found", handout.choices)
    if "orders" in request.show:
        _show_table(instance, "Orders", orders_table(plan).without("Released", "Starts", "Work", "Queueing"))
        if outlook:
            _show_table(instance, outlook.summary(), risk_table(outlook))
            if outlook.at_risk:
                say(SHARES)
    if "load" in request.show:
        _show_table(instance, "Load per machine", load_table(plan))
        if instance.calendar:
            weekly = weekly_load_table(plan)
            _show_table(instance, weekly_load_title(weekly), weekly)
        if instance.resources:
            _show_table(instance, "Load per resource", load_table(plan, resources=True))
    if "changes" in request.show:
        changes = _changes(handout)
        _show_table(instance, changes.summary, changes.table)
    if other:
        moved, name = moves_table(handout.schedule, other), Handout(handout.run, other, handout.rules).name
        story = f"Against “{name}”: {choice.trade_off(handout.schedule, other)}."
        _show_table(instance, f"{story} {counted(len(moved.rows), 'order')} moved.", moved)
    for job in (find_order(instance, name) for name in request.explain):
        say(f"\n{handout.order_story(job)}")
        for index in plan.steps(job):
            start, end = (moment(instance, when(instance, tick)) for tick in plan.times[index][:2])
            place = f"Step {plan.step_name(index)} on {plan.machine_name(index)}, {start} to {end}"
            say("  " + "; ".join(filter(None, (place, plan.note(index)))))
            say(f"    Waited for: {plan.waited_for(index)}")


def _show_table(instance: Instance, title: str, table: ReportTable) -> None:
    say(f"\n{title}")
    if table.rows:
        show_table(table.columns, table.texts(instance))
