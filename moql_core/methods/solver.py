"""The one driver of methods: budgets, slices and history. The command, the pool and studies all use it."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any

from ..model.errors import InputError
from ..model.numbers import plain_number
from ..model.plan.front import Front
from ..model.plan.objectives import check_applies, objective_named, objective_pair
from ..model.plan.run import WENT_ON, Moment, Run, Settings
from ..model.plan.schedule import Point, Schedule
from ..model.shop.instance import Instance
from .catalogue import DEFAULT_METHOD, METHODS, checked_settings, compile_kernels, method_on
from .policy.weights import chosen_policy
from .processes import all_cores

SLICE_SECONDS = 0.03
MAX_MOMENTS = 200
STOPPED = "The callback stopped this run before its budget was spent."

Callback = Callable[[Run], object]


class Solver:
    """Advances one method a slice at a time. One thread may step it while any other reads `run` and `tried`.

    Creating it compiles the method's kernels if need be, outside the run's clock, unless the caller sees to that.
    """

    def __init__(
        self, instance: Instance, settings: Settings, start: Front | None = None, compiles: bool = True
    ) -> None:
        settings = checked_settings(settings)
        kind = METHODS[settings.method]
        if start and not kind.takes_start:
            able = " and ".join(name for name, other in METHODS.items() if other.takes_start)
            raise InputError(f"{kind.name} cannot go on from a front; {able} can", "start")
        if start and start[0].instance.fingerprint != instance.fingerprint:
            raise InputError("that front belongs to another instance", "start")
        for place, objectives in (("objectives", settings.objectives), ("limits", settings.limits)):
            for objective in objectives:
                check_applies(objective, instance, place)
        if compiles:
            compile_kernels(kind.name, instance)
        self.method = method_on(kind, instance, settings, start)
        self.run = Run(instance, settings, policy=self.method.policy)
        self._notices = (WENT_ON,) if start else ()
        self.tried: list[Point] = []
        self._seconds_per_cycle = float("inf")

    @property
    def progress(self) -> float:
        return 1.0 if self.method.finished else self.run.progress

    @property
    def done(self) -> bool:
        return self.method.finished or (self.progress >= 1 and len(self.run.front) > 0)

    def step(self, workers: int = 1, until_cycle: int | None = None) -> None:
        """Work for about SLICE_SECONDS at most, or one cycle if that is longer, and not past `until_cycle`."""
        method, cycles = self.method, self._slice(until_cycle)
        began, start_up = perf_counter(), method.start_up_seconds
        method.advance(cycles, workers)
        self._seconds_per_cycle = (perf_counter() - began) / cycles
        front, self.tried = method.front(), method.tried()
        seconds = self.run.seconds + perf_counter() - began - (method.start_up_seconds - start_up)
        history = self.run.history
        if front.points != self.run.front.points:
            history = _bounded((*history, Moment(method.cycle, method.evaluations, seconds, front.points)))
        self.run = replace(
            self.run,
            front=front,
            cycles=method.cycle,
            evaluations=method.evaluations,
            seconds=seconds,
            history=history,
            notices=(*self._notices, *method.notices),
            proof=method.proof,
        )

    def extend(self, cycles: int | None = None, seconds: float | None = None) -> None:
        """Replace the budget by this much more than has been spent."""
        run = self.run
        more = checked_settings(replace(run.settings, cycles=cycles, seconds=seconds, schedules=None))
        self.method.settings = replace(
            more,
            cycles=more.cycles and run.cycles + more.cycles,
            seconds=more.seconds and run.seconds + more.seconds,
        )
        self.run = replace(run, settings=self.method.settings)

    def finish(self, workers: int = 1, callback: Callback | None = None) -> Run:
        """Spend the budget, unless the callback stops it, and return the run with every schedule checked."""
        try:
            while not self.done:
                self.step(workers)
                if callback and self.run.front and callback(self.run) and not self.done:
                    self.run = replace(self.run, notices=(*self.run.notices, STOPPED))
                    break
        finally:
            self.close()
        for schedule in self.run.front:
            schedule.verify()
        return self.run

    def close(self) -> None:
        self.method.close()

    def _slice(self, until_cycle: int | None) -> int:
        run, limits, per_cycle = self.run, self.run.settings, self.method.schedules_per_cycle
        if per_cycle is None:
            return 1
        seconds = min(SLICE_SECONDS, limits.seconds - run.seconds) if limits.seconds else SLICE_SECONDS
        # Early slices are short, so that the history shows the front's quick first growth.
        bounds = [int(seconds / max(self._seconds_per_cycle, 1e-9)), run.cycles // 8]
        bounds += [limit - run.cycles for limit in (limits.cycles, until_cycle) if limit is not None]
        if limits.schedules:
            bounds.append((limits.schedules - run.evaluations) // per_cycle)
        return max(1, min(bounds))


def _bounded(history: tuple[Moment, ...]) -> tuple[Moment, ...]:
    """Drop the moment whose neighbours are closest in proportion, so that early and late stages both stay."""
    if len(history) <= MAX_MOMENTS:
        return history
    drop = min(range(1, len(history) - 1), key=lambda k: (history[k + 1].cycle + 1) / (history[k - 1].cycle + 1))
    return history[:drop] + history[drop + 1 :]


def checked_workers(workers: int | None) -> int:
    if workers is None:
        return all_cores()
    if not isinstance(workers, int) or workers < 1:
        raise InputError(f"it must be a whole number of 1 or more, not {workers!r}", "workers")
    return workers


def solve(
    instance: Instance,
    method: str = DEFAULT_METHOD,
    *,
    cycles: int | None = None,
    seconds: float | None = None,
    schedules: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    start: Sequence[Schedule] | None = None,
    objectives: str | Sequence[str] = ("makespan", "flow-time"),
    limits: Mapping[str, float] | None = None,
    callback: Callback | None = None,
    policy: str | os.PathLike[str] | None = None,
    **parameters: Any,
) -> Run:
    """Check what a program asks for, and run it. `moql_core.solve` describes the arguments."""
    if not isinstance(instance, Instance):
        raise InputError(f"it must be a shop, as `read` gives, not {type(instance).__name__}", "instance")
    if not (callback is None or callable(callback)):
        raise InputError("it must be a function that takes the run so far", "callback")
    seed, cycles, seconds, schedules, workers = map(plain_number, (seed, cycles, seconds, schedules, workers))
    parameters = {name: plain_number(value) for name, value in parameters.items()}
    if not isinstance(limits or {}, Mapping):
        raise InputError('it must map objectives to numbers, as in {"late-orders": 0}', "limits")
    caps = {objective_named(name, "limits"): plain_number(most) for name, most in (limits or {}).items()}
    settings = Settings(method, parameters, seed, cycles, seconds, schedules, objective_pair(objectives), caps)
    if policy is not None:
        settings = replace(settings, policy=chosen_policy(Path(policy) if isinstance(policy, str) else policy))
    workers = checked_workers(workers)
    return Solver(instance, settings, Front(start) if start else None).finish(workers, callback)
