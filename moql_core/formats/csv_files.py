"""Schedules and fronts as CSV, in the input's own unit."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

from ..model.plan.front import Front
from ..model.plan.objectives import DEFAULT_OBJECTIVES, Objective, objectives_of
from ..model.plan.people import SEPARATOR, people_of
from ..model.plan.placements import setups
from ..model.plan.run import Proof
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from ..text.phrases import spread_name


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
    """One row an operation, job by job. Steps count from 1. Columns that say nothing about this shop are left out."""
    instance, placements = schedule.instance, schedule.placements()
    operations, calendar = instance.operations, instance.calendar
    columns: dict[str, Sequence[object]] = {
        "job": [instance.jobs[placed.job].name for placed in placements],
        "step": [placed.step + 1 for placed in placements],
        **_if_any("operation", [operation.label for operation in operations]),
        "machine": [instance.machines[placed.machine].name for placed in placements],
        **_times(instance, "start", [placed.start for placed in placements]),
        **_times(instance, "end", [placed.end for placed in placements]),
        **_times(instance, "duration", [op.durations[p.machine] for op, p in zip(operations, placements, strict=True)]),
    }
    phases = [placed.phases for placed in placements if placed.phases]
    if phases:
        columns |= _times(instance, "run start", [each.run_start for each in phases])
    if calendar and phases:
        columns["start date"] = [calendar.moment(each.starts_at) for each in phases]
        columns["run start date"] = [calendar.moment(each.run_starts_at) for each in phases]
        columns["end date"] = [calendar.moment(each.ends_at) for each in phases]
    elif calendar:
        columns["start date"] = [calendar.start_date(placed.start) for placed in placements]
        columns["end date"] = [
            (calendar.end_date if p.end > p.start else calendar.start_date)(p.end) for p in placements
        ]
    columns |= _if_any("family", [operation.family for operation in operations])
    if instance.changeovers:
        ahead = {setup.operation: setup.time for setup in setups(instance, placements)}
        columns |= _times(instance, "changeover before", [ahead.get(index, 0) for index in range(len(operations))])
    people = [people_of(instance, placed) for placed in placements]
    columns |= _if_any("setup by", [SEPARATOR.join(each.setup_by) for each in people])
    columns |= _if_any("run by", [SEPARATOR.join(each.run_by) for each in people])
    columns |= _if_any("needs", [each.needs for each in people])
    if len(objectives := objectives_of(instance)) > len(DEFAULT_OBJECTIVES):
        columns |= {heading: [value] * len(operations) for heading, value in _values(schedule, objectives).items()}
    return table_csv(list(columns), zip(*columns.values(), strict=True))


def front_csv(front: Front, proof: Proof | None = None) -> bytes:
    """One row a schedule, in the front's order. Its two objectives come first, and all others that apply come last."""
    if not front:
        return table_csv([label for objective in front.objectives for label in _labels(objective)], [])
    others = [objective for objective in objectives_of(front[0].instance) if objective not in front.objectives]
    rows = []
    for schedule in front:
        proven = {"proven": "yes" if schedule.point in proof.proven else "no"} if proof else {}
        rows.append({**_values(schedule, front.objectives), **proven, **_values(schedule, others)})
    return table_csv(list(rows[0]), [row.values() for row in rows])


def _labels(objective: Objective) -> list[str]:
    return [label.lower() for label in (objective.label, objective.mean_label) if label]


def _values(schedule: Schedule, objectives: Iterable[Objective]) -> dict[str, object]:
    instance, values, spread = schedule.instance, dict[str, object](), dict[str, object]()
    for objective in objectives:
        total = schedule.value(objective)
        for label, value in zip(_labels(objective), (total, total / len(instance.jobs)), strict=False):
            values[_with_unit(instance, label) if objective.is_time else label] = _rounded(
                value, objective.scale(instance)
            )
        if objective.on_paper:
            spread["spread"] = spread_name(instance)
    return values | spread


def _if_any(heading: str, texts: list[str]) -> dict[str, list[str]]:
    return {heading: texts} if any(texts) else {}


def _times(instance: Instance, heading: str, ticks: list[int]) -> dict[str, list[float]]:
    return {_with_unit(instance, heading): [_rounded(instance.in_units(time), instance.scale) for time in ticks]}


def _with_unit(instance: Instance, heading: str) -> str:
    return f"{heading} ({instance.unit})" if instance.unit else heading


def _rounded(value: float, scale: int) -> float:
    """Finely enough for the tick to be told again."""
    return round(value, max(6, len(str(scale - 1))))
