"""Carries out the plan flags: chooses, prints and writes."""

from __future__ import annotations

import re
import sys
from contextlib import redirect_stdout

from ..analysis import choice
from ..analysis.explanation import find_order
from ..analysis.lateness import has_due_dates
from ..formats.saving import save
from ..model.errors import InputError
from ..model.front import Front
from ..model.instance import Instance
from ..model.run import Run
from ..model.schedule import Point, Schedule
from ..reports.dispatch_csv import dispatch_csv
from ..reports.handout import Handout
from ..reports.printable import printable_report
from ..reports.tables import ReportTable, cell_text, load_table, moves_table, orders_table
from ..reports.workbook import workbook
from ..text.phrases import counted, moment, when
from .output import notify, say, show_table
from .plan_flags import PlanRequest

WRITERS = {"workbook": workbook, "report": printable_report, "csv": dispatch_csv}


def check_request(request: PlanRequest, instance: Instance) -> None:
    for flag, word in (("--choose", request.choose), ("--against", request.against)):
        if word in ("fewest-late", "due-date") and not has_due_dates(instance):
            raise InputError(f"{word} needs due dates, and this shop has none", flag)
        words = [*choice.SHORTCUTS, *choice.BASELINES]
        if word is not None and word not in words and not re.fullmatch("[1-9][0-9]{0,8}", word):
            raise InputError(f"give {', '.join(words)} or a number on the front, not {word!r}", flag)
    if request.done_by is not None:
        choice.read_cap(instance, request.done_by)
    for name in request.explain:
        find_order(instance, name)


def carry_out(request: PlanRequest, run: Run, chosen: Point | None, stderr: bool) -> Schedule:
    instance = run.instance
    check_request(request, instance)
    if not run.front:
        raise InputError("the run has no schedule yet, so there is nothing to choose from")
    rules = choice.baselines(instance)
    handout = Handout(run, _chosen(request, run.front, rules, chosen), rules)
    other = _named(request.against, "--against", run.front, rules) if request.against else None
    for kind, path in request.files.items():
        save(path, WRITERS[kind](handout))
        notify(f"Wrote {path}.")
    with redirect_stdout(sys.stderr if stderr else sys.stdout):
        _show(request, handout, other)
    return handout.schedule


def _chosen(request: PlanRequest, front: Front, rules: dict[str, Schedule], saved: Point | None) -> Schedule:
    if request.done_by is None:
        named = _named(request.choose, "--choose", front, rules) if request.choose else None
        return named or (front.find(saved) if saved else None) or front.balanced()
    cap, word = choice.read_cap(front[0].instance, request.done_by), request.choose or "lead-time"
    if word in choice.SHORTCUTS:
        return choice.by_shortcut(choice.within_cap(front, cap), word)
    schedule = _named(word, "--choose", front, rules)
    if not choice.meets(schedule, cap):
        raise InputError(f"schedule {word} is not done by {request.done_by}", "--done-by")
    return schedule


def _named(word: str, flag: str, front: Front, rules: dict[str, Schedule]) -> Schedule:
    if word in choice.SHORTCUTS:
        return choice.by_shortcut(front, word)
    if word in choice.BASELINES:
        return rules[choice.BASELINES[word]]
    if int(word) > len(front):
        raise InputError(f"there is no schedule {word}: the front has {len(front)}", flag)
    return front[int(word) - 1]


def _show(request: PlanRequest, handout: Handout, other: Schedule | None) -> None:
    plan, instance, details = handout.plan, handout.plan.instance, dict(handout.details())
    say()
    for label, value in (
        ("Chosen", handout.name),
        *handout.headline(),
        *((k, details[k]) for k in ("Trade-off", "Load")),
    ):
        say(f"{label}: {cell_text(instance, value)}")
    if "choices" in request.show:
        _show_table(instance, "The schedules found", handout.choices)
    if "orders" in request.show:
        _show_table(instance, "Orders", orders_table(plan).without("Released", "Starts", "Work", "Queueing"))
    if "load" in request.show:
        _show_table(instance, "Load per machine", load_table(plan))
    if other:
        moved, name = moves_table(handout.schedule, other), Handout(handout.run, other, handout.baselines).name
        story = f"Against “{name}”: {choice.trade_off(handout.schedule, other)}."
        _show_table(instance, f"{story} {counted(len(moved.rows), 'order')} moved.", moved)
    for job in (find_order(instance, name) for name in request.explain):
        say(f"\n{plan.order_story(job)}")
        for index in plan.steps(job):
            start, end = (moment(instance, when(instance, tick)) for tick in plan.times[index][:2])
            place = f"Step {plan.step_name(index)} on {plan.machine_name(index)}, {start} to {end}"
            say("  " + "; ".join(filter(None, (place, plan.note(index)))))
            say(f"    Waited for: {plan.waited_for(index)}")


def _show_table(instance: Instance, title: str, table: ReportTable) -> None:
    say(f"\n{title}")
    if table.rows:
        show_table(table.columns, table.texts(instance))
