"""The first cycles of published MOQL in plain Python, for a page to show while the kernels compile."""

from __future__ import annotations

from dataclasses import replace
from time import perf_counter

from ...model.plan.front import Front, non_dominated
from ...model.plan.objectives import DEFAULT_OBJECTIVES
from ...model.plan.run import Moment, Run
from ...model.plan.schedule import Point, Schedule
from ..kernels.chance import new_stream
from .method import Moql
from .plain import PlainMoql

WORK = 25_000
"""Cycles times operations times jobs: about a tenth of a second."""


def opening_cycles(run: Run) -> int:
    """For a new run on a classic shop. It is 0 if the compiled method might not arrive at the same front."""
    settings, shop = run.settings, run.instance
    is_papers = settings.method == Moql.name and settings.objectives == DEFAULT_OBJECTIVES and not settings.limits
    if not is_papers or settings.seconds or settings.schedules:
        return 0
    return min(settings.cycles or 0, WORK // (len(shop.operations) * len(shop.jobs)))


def opened(run: Run) -> Run:
    """The run after its `opening_cycles`."""
    began, shop, cycles = perf_counter(), run.instance, opening_cycles(run)
    agents = PlainMoql(shop, new_stream(run.settings.seed)[0], **run.settings.parameters)
    built: dict[Point, list[int]] = {}
    history: list[Moment] = []
    for cycle in range(1, cycles + 1):
        for starts, point in agents.cycle():
            built.setdefault(point, starts)
        points = tuple(non_dominated(built))
        if not history or points != history[-1].points:
            history.append(Moment(cycle, 2 * cycle, perf_counter() - began, points))
    front = Front(Schedule.checked(shop, built[point]) for point in history[-1].points)
    seconds = perf_counter() - began
    return replace(run, front=front, cycles=cycles, evaluations=2 * cycles, seconds=seconds, history=tuple(history))
