"""A program's own function as a study's method: calling it, and checking all that it returns."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import Any

import pandas as pd

from ..model.errors import Fault, InputError
from ..model.plan.front import non_dominated
from ..model.plan.run import Run
from ..model.plan.schedule import Schedule
from ..model.shop.instance import Instance
from ..studies.study import Result, Study, Trial
from .checking import check

OwnMethod = Callable[..., Any]
MAX_VIOLATIONS = 10
WANTED = "a Schedule, a DataFrame with the columns job, step, machine and start, a list of those, a Front or a Run"


def takes_budget(function: OwnMethod, unit: str) -> bool:
    """A `functools.partial` that has set it keeps its own."""
    return unit in inspect.signature(function).parameters and unit not in getattr(function, "keywords", ())


def own_result(function: OwnMethod, study: Study, trial: Trial) -> Result:
    shop, settings = study.instances[trial.instance], trial.settings
    budget = {study.unit: trial.budget} if takes_budget(function, study.unit) else {}
    try:
        began = perf_counter()
        returned = function(shop, settings.seed, **budget)
        found = _listed(returned)
        seconds = round(perf_counter() - began, 4)
    except Exception as error:
        error.add_note(f"In the study's run of {trial}")
        raise
    if not found:
        raise InputError(f"it must return {WANTED}, not {repr(returned)[:60]}", str(trial))
    schedules = [_checked(shop, each, f"{trial}, schedule {number}") for number, each in enumerate(found, 1)]
    points = [_point(shop, study, each) for each in schedules if not settings.broken_limits(each)]
    spent = (returned.cycles, returned.evaluations) if isinstance(returned, Run) else (0, 0)
    return Result(tuple(non_dominated(points)), *spent, seconds)


def _listed(returned: object) -> list[Any]:
    if isinstance(returned, Run):
        return list(returned.front)
    if isinstance(returned, Schedule | pd.DataFrame):
        return [returned]
    found = list(returned) if isinstance(returned, Iterable) and not isinstance(returned, str | Mapping) else []
    return found if all(isinstance(each, Schedule | pd.DataFrame) for each in found) else []


def _checked(shop: Instance, found: Schedule | pd.DataFrame, place: str) -> Schedule:
    try:
        if isinstance(found, Schedule) and found.instance is shop:
            found.verify()
            return found
        verdict = check(shop, found)
    except InputError as error:
        raise InputError([Fault(str(fault), place) for fault in error.faults]) from None
    if not verdict.schedule:
        raise InputError([Fault(str(violation), place) for violation in verdict.violations[:MAX_VIOLATIONS]])
    return verdict.schedule


def _point(shop: Instance, study: Study, schedule: Schedule) -> Any:
    """In the shop's ticks. A schedule with starts between them has finer ticks of its own."""
    parts = ((schedule.ticks(each) * each.scale(shop), each.scale(schedule.instance)) for each in study.objectives)
    return tuple(ticks / scale if ticks % scale else ticks // scale for ticks, scale in parts)
