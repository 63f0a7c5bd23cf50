"""A run on standard output: as a table for people, or as JSON for scripts."""

from __future__ import annotations

import json

import click

from ..analysis.comparison import budget_text
from ..analysis.lateness import all_done, has_due_dates, lateness
from ..analysis.metrics import relative_increase
from ..formats.benchmark.bundled import best_known
from ..methods.catalogue import METHODS
from ..model.bounds import lower_bounds
from ..model.run import Run
from ..model.schedule import Point, Schedule
from ..text.phrases import counted, elapsed_amount, figure, moment
from .output import say, show_table

JSON_FORMAT = 1


def show_run(run: Run) -> None:
    shop = run.instance
    sizes = (len(shop.jobs), "job"), (len(shop.machines), "machine"), (len(shop.operations), "operation")
    unit = f"; times in {'working ' * bool(shop.calendar)}{shop.unit}" if shop.unit else ""
    say(f"{shop.name}: {', '.join(counted(*size) for size in sizes)}{unit}")
    say(f"{METHODS[run.settings.method].label}: {budget_text(run)}\n")
    balanced = run.front.balanced()
    rows = [
        {"": str(number), **_columns(run, schedule), " ": "balanced" if schedule is balanced and run.front[2:] else ""}
        for number, schedule in enumerate(run.front, 1)
    ]
    show_table(list(rows[0]), [list(row.values()) for row in rows])
    say()
    for line in _standing(run):
        say(line)


def _columns(run: Run, schedule: Schedule) -> dict[str, str]:
    shop = run.instance
    columns = {
        "Makespan": _time(schedule.makespan),
        "Total flow time": _time(schedule.flow_time),
        "Mean flow time": f"{schedule.flow_time / len(shop.jobs):,.2f}",
    }
    if shop.calendar:
        columns["All done"] = moment(shop, all_done(schedule))
    if has_due_dates(shop):
        late = lateness(schedule)
        columns |= {"Late orders": str(late.late_orders), "Total lateness": elapsed_amount(shop, late.total)}
    if run.proof:
        columns["Proven"] = "yes" if schedule.point in run.proof.proven else "no"
    return columns


def _time(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}" if value >= 1 else figure(value)


def _bounds(run: Run) -> Point:
    makespan, flow = lower_bounds(run.instance)
    return max(makespan, best_known(run.instance).lower_bound or 0), flow


def _standing(run: Run) -> list[str]:
    """How the two ends stand against what is known."""
    units, known, lines = run.instance.in_units, best_known(run.instance), []
    ends = ("Makespan", run.front[0].point[0], known.makespan), ("Flow time", run.front[-1].point[1], known.flow_time)
    for (name, ours, best), bound, label in zip(
        ends, _bounds(run), ("best known", "best that MOQL holds"), strict=True
    ):
        parts = [f"{name} {_time(units(ours))}"]
        if best is not None:
            parts.append(f"{label} {_time(units(best))} ({relative_increase(ours, best):+.2f}%)")
        parts.append(f"lower bound {_time(units(bound))}{', so none is better' if ours == bound else ''}")
        lines.append("; ".join(parts) + ".")
    if run.proof:
        whole = "The front is complete" if run.proof.complete else "The front is not proven complete"
        lines.append(f"{whole}; {len(run.proof.proven)} of its {counted(len(run.front), 'point')} proven.")
    return lines


def show_json(run: Run, stopped: bool) -> None:
    """Printed a schedule at a time, since a large front as one object would take gigabytes."""
    shop, settings = run.instance, run.settings
    head = {
        "format": JSON_FORMAT,
        "instance": shop.name,
        "unit": shop.unit,
        "jobs": [job.name for job in shop.jobs],
        "machines": [machine.name for machine in shop.machines],
        "method": settings.method,
        "parameters": dict(settings.parameters),
        "seed": settings.seed,
        "cycles": int(run.cycles),
        "evaluations": int(run.evaluations),
        "seconds": round(run.seconds, 6),
        "stopped": stopped,
        "lower_bounds": dict(zip(("makespan", "flow_time"), map(shop.in_units, _bounds(run)), strict=True)),
        "complete": run.proof.complete if run.proof else None,
    }
    click.echo(json.dumps(head)[:-1] + ', "front": [')
    for schedule in run.front:
        content = {
            "makespan": schedule.makespan,
            "flow_time": schedule.flow_time,
            "proven": schedule.point in run.proof.proven if run.proof else None,
            "operations": [operation._asdict() for operation in schedule.operations],
        }
        click.echo(json.dumps(content) + ("" if schedule is run.front[-1] else ","))
    click.echo("]}")
