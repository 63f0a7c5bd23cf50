"""Schedules and fronts as CSV, in the input's own unit."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

from ..model.front import Front
from ..model.instance import Instance
from ..model.objectives import Objective, objectives_of
from ..model.run import Proof
from ..model.schedule import Schedule


def safe_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front. Anything else is unchanged."""
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))):
        return "'" + value
    return value


def table_csv(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with a byte order mark, without which Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text).writerows([safe_cell(cell) for cell in row] for row in (headings, *rows))
    return text.getvalue().encode("utf-8-sig")


def schedule_csv(schedule: Schedule) -> bytes:
    """One row an operation, job by job. Steps count from 1. With a calendar, dates follow the working times."""
    instance = schedule.instance
    calendar, labelled = instance.calendar, any(operation.label for operation in instance.operations)
    headings = ["job", "step", *["operation"] * labelled, "machine", *_timed(instance, "start", "end", "duration")]
    rows = []
    for placed, operation in zip(schedule.placements(), instance.operations, strict=True):
        times = placed.start, placed.end, dict(operation.options)[placed.machine]
        row: list[object] = [instance.jobs[placed.job].name, placed.step + 1, *[operation.label] * labelled]
        row += [instance.machines[placed.machine].name, *(_in_units(instance, time) for time in times)]
        if calendar:
            begins = calendar.start_date(placed.start)
            row += [begins, calendar.end_date(placed.end) if placed.end > placed.start else begins]
        rows.append(row)
    return table_csv([*headings, *(["start date", "end date"] if calendar else [])], rows)


def front_csv(front: Front, proof: Proof | None = None) -> bytes:
    """One row a schedule, in the front's order. Its two objectives come first, then all others that apply."""
    instance = front[0].instance if front else None
    objectives = list(dict.fromkeys([*front.objectives, *(objectives_of(instance) if instance else ())]))
    rows = []
    for schedule in front:
        proven = ["yes" if schedule.point in proof.proven else "no"] if proof else []
        rows.append([*_values(schedule, objectives), *proven])
    return table_csv([*_value_headings(instance, objectives), *(["proven"] if proof else [])], rows)


def _value_headings(instance: Instance | None, objectives: list[Objective]) -> list[str]:
    headings = []
    for objective in objectives:
        labels = [label.lower() for label in (objective.label, objective.mean_label) if label]
        headings += _timed(instance, *labels) if instance else labels
    return headings


def _values(schedule: Schedule, objectives: list[Objective]) -> list[float]:
    values = []
    for objective in objectives:
        value = schedule.value(objective)
        values += [value, value / len(schedule.instance.jobs)] if objective.mean_label else [value]
    return [round(value, 6) for value in values]


def _timed(instance: Instance, *headings: str) -> list[str]:
    return [f"{heading} ({instance.unit})" if instance.unit else heading for heading in headings]


def _in_units(instance: Instance, ticks: int) -> int | float:
    # Six decimals of a day are still finer than a second, so the tick can be told again.
    return round(instance.in_units(ticks), 6)
