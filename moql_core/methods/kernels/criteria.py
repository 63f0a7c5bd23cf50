"""Objectives and limits as arrays."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import fmean

import numpy as np

from ...model.plan.objectives import Form, Objective, ObjectivePair
from ...model.shop.instance import Instance

NO_ORIGIN = 2**60
CRITERION = np.dtype([("form", "i8"), ("worth", "f8"), ("limit", "i8"), ("is_about_due_dates", "i8")])
# What a search takes one late order and one usual changeover to weigh, in mean operation times.
LATE_ORDER_WORTH, CHANGEOVER_WORTH = 4, 4


def kernel_order(objectives: ObjectivePair) -> ObjectivePair:
    """Searches put a cap on the first, and minimise the second. A largest value is the better one to cap."""
    first, second = objectives
    return objectives if first.form is Form.LARGEST else (second, first)


def criteria_of(
    instance: Instance, objectives: ObjectivePair, limits: Mapping[Objective, int], mean_time: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The criteria, and for each the jobs' origins and weights."""
    listed = [*((objective, NO_ORIGIN) for objective in objectives), *limits.items()]
    criteria = [
        (each.form, _worth(instance, each, mean_time), limit, each.is_about_due_dates) for each, limit in listed
    ]
    origins = [[NO_ORIGIN if at is None else at for at in map(each.origin, instance.jobs)] for each, _ in listed]
    weights = [[each.weight(job) for job in instance.jobs] for each, _ in listed]
    return np.array(criteria, CRITERION), np.array(origins, np.int64), np.array(weights, np.int64)


def _worth(instance: Instance, objective: Objective, mean_time: float) -> float:
    """What one unit weighs in a search, where 1 is a tick of one job. The largest value moves with all jobs."""
    if objective.form is Form.LARGEST:
        return len(instance.jobs)
    if objective.form is Form.COUNT:
        return LATE_ORDER_WORTH * mean_time
    if objective.form is Form.CHANGEOVER:
        return CHANGEOVER_WORTH * mean_time / fmean([row.time for row in instance.changeovers if row.time] or [1])
    return 1 / fmean([weight for weight in map(objective.weight, instance.jobs) if weight] or [1])
