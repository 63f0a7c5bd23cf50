"""A run on standard output: as a table for people, or as JSON for scripts."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from functools import cache

import click

from ...analysis.explain.explanation import Explanation
from ...analysis.explain.lateness import all_done, has_due_dates, lateness
from ...analysis.explain.limits import ORDERS_NAMED, limits_text, shortfall
from ...analysis.explain.timetable import moments
from ...analysis.fronts.comparison import budget_text
from ...analysis.fronts.first_plan import plan_name
from ...analysis.fronts.known import PUBLISHED, best_values, known_bounds
from ...analysis.fronts.metrics import relative_increase
from ...analysis.risk.outlook import Outlook
from ...methods.catalogue import METHODS, own_parameters
from ...model.plan.objectives import EXPECTED_LATE_ORDERS, EXPECTED_TARDINESS, ObjectivePair, objectives_of
from ...model.plan.people import people_of
from ...model.plan.run import Run
from ...model.plan.schedule import Point, Schedule
from ...model.shop.instance import Instance
from ...text.phrases import chance_text, counted, elapsed_amount, figure, listed, moment, spread_name
from .terminal import notify, say, show_table

JSON_FORMAT = 1


def best_text(shop: Instance, objectives: ObjectivePair, points: Sequence[Point]) -> str:
    """A front's two ends, as "makespan 55, flow time 265"."""
    best = zip(objectives, map(min, zip(*points, strict=True)), strict=False)
    return ", ".join(f"{each.short_label.lower()} {figure(each.in_units(shop, ticks))}" for each, ticks in best)


def show_run(run: Run, in_use: Schedule) -> None:
    """The list marks the plan in use, and gains a row if that is not on the front."""
    shop = run.instance
    sizes = (len(shop.jobs), "job"), (len(shop.machines), "machine"), (len(shop.operations), "operation")
    unit = f"; times in {'working ' * bool(shop.calendar)}{shop.unit}" if shop.unit else ""
    say(f"{shop.name}: {', '.join(counted(*size) for size in sizes)}{unit}")
    say(f"{METHODS[run.settings.method].label}: {budget_text(run)}")
    if run.settings.policy:
        say(f"Policy: {run.policy}")
    for parameter in own_parameters(run.settings.method):
        say(f"{parameter.label}: {run.settings.parameters.get(parameter.name, parameter.default)}")
    if shop.has_spread:
        say(f"Spread: {spread_name(shop)}")
    if limits := limits_text(shop, run.settings):
        say(f"Limits: {limits}." + " No schedule found keeps them; these come nearest." * (not run.keeps_limits))
    say()
    balanced, position, mark = run.front.balanced(), run.front.position(in_use), "chosen" if run.chosen else "offered"
    rows = []
    for index, schedule in enumerate(run.front):
        marks = ["balanced"] * (schedule is balanced and len(run.front) > 2) + [mark] * (index == position)
        rows.append({"": str(index + 1), **_columns(run, schedule), " ": ", ".join(marks)})
    if position is None:
        rows.append({"": "-", **_columns(run, in_use), " ": f"{mark}: {plan_name(run, in_use)}"})
    show_table(list(rows[0]), [list(row.values()) for row in rows])
    say()
    for line in _standing(run):
        say(line)
    if EXPECTED_LATE_ORDERS.applies_to(shop):
        say(_at_risk(Outlook(Explanation(in_use)), plan_name(run, in_use)))


def _at_risk(outlook: Outlook, name: str) -> str:
    jobs, orders, named = outlook.instance.jobs, outlook.risk.orders, outlook.at_risk[:ORDERS_NAMED]
    if not named:
        return f"In {name}, every order is on time at least nine times in ten."
    chances = [f"{jobs[job].name} ({chance_text(orders[job].on_time_chance or 0)})" for job in named]
    at_risk = listed(chances, len(outlook.at_risk) - len(named))
    return f"At risk in {name}, with the chance of being on time: {at_risk}. `--show orders` says why."


def tell_shortfall(run: Run) -> None:
    """If no schedule keeps the limits: the nearest plan, and the orders that stand in its way."""
    if missed := shortfall(run):
        values = ", ".join(
            f"{each.label.lower()} {_time(missed.schedule.value(each))}" for each in objectives_of(run.instance)
        )
        number = run.front.points.index(missed.schedule.point) + 1
        notify("", *missed.sentences, f"The nearest plan is number {number} on the front: {values}.")


def _columns(run: Run, schedule: Schedule) -> dict[str, str]:
    shop = run.instance
    columns = {}
    for objective in dict.fromkeys([*schedule.objectives, *objectives_of(shop)]):
        columns[objective.label] = _time(schedule.value(objective))
        if objective.mean_label:
            columns[objective.mean_label] = f"{schedule.value(objective) / len(shop.jobs):,.2f}"
    if shop.calendar:
        columns["All done"] = moment(shop, all_done(schedule))
    if has_due_dates(shop):
        columns["Total lateness"] = elapsed_amount(shop, lateness(schedule).total)
    if any(each.found_by for each in run.front):
        columns["Found by"] = schedule.found_by
    if run.proof:
        columns["Proven"] = "yes" if schedule.point in run.proof.proven else "no"
    return columns


def _time(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}" if abs(value) >= 1 else figure(value)


def _standing(run: Run) -> list[str]:
    """How the two ends stand against what is known."""
    shop, pair, lines = run.instance, run.settings.objectives, []
    for objective, bound in zip(pair, known_bounds(shop, pair), strict=True):
        ours = min(schedule.ticks(objective) for schedule in run.front)
        parts = [f"{objective.short_label} {_time(objective.in_units(shop, ours))}"]
        if (best := best_values(shop).get(objective)) and not run.settings.limits:
            label = "best known" if best.label == PUBLISHED else "best that MOQL holds"
            value = _time(objective.in_units(shop, int(best.value)))
            parts.append(f"{label} {value} ({relative_increase(ours, best.value):+.2f}%)")
        if not objective.on_paper:
            lowest = _time(objective.in_units(shop, bound))
            parts.append(f"lower bound {lowest}{', so none is better' * (ours == bound)}")
        lines.append("; ".join(parts) + ".")
    if run.proof:
        whole = "The front is complete" if run.proof.complete else "The front is not proven complete"
        lines.append(f"{whole}; {len(run.proof.proven)} of its {counted(len(run.front), 'point')} proven.")
    return lines


def show_json(run: Run, stopped: bool, in_use: Schedule | None, more: Mapping[str, object] | None = None) -> None:
    """Printed a schedule at a time, since a large front as one object would take gigabytes."""
    shop, settings = run.instance, run.settings
    bounds = zip(settings.objectives, known_bounds(shop, settings.objectives), strict=True)
    head = {
        "format": JSON_FORMAT,
        "instance": shop.name,
        "unit": shop.unit,
        "jobs": [job.name for job in shop.jobs],
        "machines": [machine.name for machine in shop.machines],
        "notices": shop.notices,
        "method": settings.method,
        "objectives": [objective.name for objective in settings.objectives],
        "limits": {objective.name: most for objective, most in settings.limits.items()},
        "keeps_limits": run.keeps_limits,
        "parameters": dict(settings.parameters),
        "policy": run.policy or None,
        "seed": settings.seed,
        "cycles": int(run.cycles),
        "evaluations": int(run.evaluations),
        "seconds": round(run.seconds, 6),
        "stopped": stopped,
        "lower_bounds": {objective.key: objective.in_units(shop, bound) for objective, bound in bounds},
        "complete": run.proof.complete if run.proof else None,
        "chosen": run.front.position(in_use) if in_use else None,
        **({"spread": shop.spread} if shop.has_spread else {}),
        **(more or {}),
    }
    click.echo(json.dumps(head)[:-1] + ', "front": [')
    for schedule in run.front:
        content = {
            **{objective.key: schedule.value(objective) for objective in objectives_of(shop)},
            "proven": schedule.point in run.proof.proven if run.proof else None,
            "found_by": schedule.found_by or None,
            **(_risk(schedule) if shop.has_spread else {}),
            "operations": _operations(schedule),
        }
        click.echo(json.dumps(content) + ("" if schedule is run.front[-1] else ","))
    click.echo("]}")


def _risk(schedule: Schedule) -> dict[str, object]:
    expected = {each.key: schedule.value(each) for each in (EXPECTED_LATE_ORDERS, EXPECTED_TARDINESS)}
    return {**expected, "orders": orders_json(schedule)}


def orders_json(schedule: Schedule) -> list[dict[str, object]]:
    shop, orders = schedule.instance, list[dict[str, object]]()
    for job, order in zip(shop.jobs, schedule.risk.orders, strict=True):
        chance = None if order.on_time_chance is None else round(order.on_time_chance, 6)
        date = {"safe_end_at": shop.calendar.moment(order.safe_at).isoformat()} if shop.calendar else {}
        orders.append({"job": job.name, "on_time_chance": chance, "safe_end": shop.in_units(order.safe_end), **date})
    return orders


def _operations(schedule: Schedule) -> list[dict[str, object]]:
    shop, placements = schedule.instance, schedule.placements()
    rows: list[dict[str, object]] = [operation._asdict() for operation in schedule.operations]
    if calendar := shop.calendar:
        date = cache(lambda elapsed: calendar.moment(elapsed).isoformat())
        for row, times in zip(rows, moments(shop, placements), strict=True):
            row.update(zip(("starts_at", "run_starts_at", "ends_at"), map(date, times), strict=True))
    for row, placed in zip(rows, placements, strict=True) if shop.resources else ():
        setup_by, run_by, _ = people_of(shop, placed)
        row.update((key, names) for key, names in (("setup_by", setup_by), ("run_by", run_by)) if names)
    return rows
