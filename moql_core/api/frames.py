"""Shops, fronts and schedules as pandas DataFrames, in the input's own unit."""

from __future__ import annotations

import pandas as pd

from ..analysis.explain.explanation import Explanation
from ..analysis.explain.timetable import moments
from ..analysis.fronts.comparison import Comparison
from ..analysis.risk.outlook import Outlook
from ..model.errors import InputError
from ..model.plan.front import Front
from ..model.plan.objectives import objectives_of
from ..model.plan.people import SEPARATOR, people_of
from ..model.plan.placements import phases_of
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance


def instance_frame(shop: Instance) -> pd.DataFrame:
    rows = [
        (job.name, step, shop.machines[mode.machine].name, shop.in_units(mode.duration))
        for job in shop.jobs
        for step, operation in enumerate(job.operations, 1)
        for mode in operation.modes
    ]
    return pd.DataFrame(rows, columns=["job", "step", "machine", "duration"])


def front_frame(front: Front) -> pd.DataFrame:
    """Its index is a schedule's position in the front."""
    objectives = dict.fromkeys([*front.objectives, *(objectives_of(front[0].instance) if front else ())])
    columns = {objective.key: [schedule.value(objective) for schedule in front] for objective in objectives}
    return pd.DataFrame(columns).assign(found_by=[schedule.found_by for schedule in front])


def comparison_frame(comparison: Comparison) -> pd.DataFrame:
    keys = [objective.key for objective in comparison.objectives]
    names = ["points", *keys, *(f"mrpi_{key}" for key in keys), "nfcr", "hypervolume", "hypervolume_share", "epsilon"]
    labels = pd.Index([score.label for score in comparison.scores], name="label")
    return pd.DataFrame({name: [getattr(score, name) for score in comparison.scores] for name in names}, labels)


def outlook_of(schedule: Schedule) -> Outlook:
    if not schedule.instance.has_spread:
        raise InputError(f'{schedule.instance.name} has no spread; give one, as in read(..., spread="25%")')
    return Outlook(Explanation(schedule))


def chances_frame(schedule: Schedule) -> pd.DataFrame:
    """In the shop's order of jobs."""
    shop, outlook = schedule.instance, outlook_of(schedule)
    orders, jobs = outlook.risk.orders, range(len(shop.jobs))
    columns: dict[str, object] = {
        "job": [job.name for job in shop.jobs],
        "on_time_chance": pd.Series([order.on_time_chance for order in orders], dtype=float),
        "safe_end": [shop.in_units(order.safe_end) for order in orders],
    }
    if calendar := shop.calendar:
        columns["safe_end_date"] = [calendar.moment(order.safe_at) for order in orders]
    return pd.DataFrame(columns).assign(at_risk=[*map(outlook.is_at_risk, jobs)], cause=[*map(outlook.cause, jobs)])


def schedule_frame(schedule: Schedule) -> pd.DataFrame:
    shop, placements = schedule.instance, schedule.placements()
    columns: dict[str, list[object]] = {
        "job": [shop.jobs[placed.job].name for placed in placements],
        "step": [placed.step + 1 for placed in placements],
        "machine": [shop.machines[placed.machine].name for placed in placements],
        "start": [shop.in_units(placed.start) for placed in placements],
        "end": [shop.in_units(placed.end) for placed in placements],
    }
    if shop.has_phases:
        columns["run_start"] = [shop.in_units(phases_of(shop, placed).run_start) for placed in placements]
    if calendar := shop.calendar:
        times = moments(shop, placements)
        columns["start_date"] = [calendar.moment(each.start) for each in times]
        if shop.has_phases:
            columns["run_start_date"] = [calendar.moment(each.run_start) for each in times]
        columns["end_date"] = [calendar.moment(each.end) for each in times]
    people = [people_of(shop, placed) for placed in placements]
    for name in ("setup_by", "run_by"):
        if any(names := [SEPARATOR.join(getattr(each, name)) for each in people]):
            columns[name] = [*names]
    if any(operation.label for operation in shop.operations):
        columns["label"] = [operation.label for operation in shop.operations]
    return pd.DataFrame(columns)
