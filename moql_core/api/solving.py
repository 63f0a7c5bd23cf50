"""`solve`, from Python."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..methods import solver
from ..methods.catalogue import DEFAULT_METHOD
from .results import Front, Instance, Run, Schedule, offered


def solve(
    instance: Instance,
    method: str = DEFAULT_METHOD,
    *,
    cycles: int | None = None,
    seconds: float | None = None,
    schedules: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    start: Front | list[Schedule] | None = None,
    objectives: str | Sequence[str] = ("makespan", "flow-time"),
    limits: Mapping[str, float] | None = None,
    callback: Callable[[Run], object] | None = None,
    policy: str | os.PathLike[str] | None = None,
    **parameters: Any,
) -> Run:
    """Run a method until the first of its limits; with none given, for the method's default budget.

    `schedules` limits the schedules evaluated. `workers` defaults to all cores, and never changes the result.
    `start` is a front of the same instance to go on from. `parameters` are the method's own, such as `alpha`.
    `objectives` names the front's two, and `limits` caps any, as in {"late-orders": 0}; see `Run.keeps_limits`.
    `callback` gets the run so far after each slice of work, once it has a schedule, and stops it by returning True.
    `policy` is a file from `moql train`, to use in place of the shipped weights.
    """
    run = solver.solve(
        instance,
        method,
        cycles=cycles,
        seconds=seconds,
        schedules=schedules,
        seed=seed,
        workers=workers,
        start=start,
        objectives=objectives,
        limits=limits,
        callback=(lambda run: callback(offered(Run, run))) if callable(callback) else callback,
        policy=policy,
        **parameters,
    )
    return offered(Run, run)
