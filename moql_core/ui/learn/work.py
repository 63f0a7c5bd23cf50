"""The Learn page's computing. Each piece is small, is done once for the whole class, and takes its turn."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

import streamlit as st

from ...formats.benchmark import bundled
from ...methods.baselines import Rules, rule_schedules
from ...methods.catalogue import METHODS, compile_kernels, is_compiled, method_for
from ...methods.moql.method import Moql
from ...methods.pasa import Pasa
from ...methods.policy.trace import PolicyTrace, policy_trace
from ...methods.policy.weights import Policy
from ...methods.solver import solve
from ...model.errors import InputError
from ...model.plan.front import non_dominated
from ...model.plan.objectives import DEFAULT_OBJECTIVES
from ...model.plan.schedule import Point
from ...model.shop.instance import Instance
from ...teaching import learning

PATIENCE_SECONDS = 15
REFERENCE_WORK = 2_000_000
Result = TypeVar("Result")


class SharedWork(Generic[Result]):
    """Keeps the latest results, and computes one at a time, so that a class takes one core at most for each kind."""

    def __init__(self, kept: int, patience: float = PATIENCE_SECONDS) -> None:
        self._kept, self._patience = kept, patience
        self._results: OrderedDict[Hashable, Result] = OrderedDict()
        self._turn, self._books = threading.Lock(), threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        if (known := self._known(key)) is not None:
            return known
        if not self._turn.acquire(timeout=self._patience):
            raise InputError("The server is busy with other lessons. Reload the page in a moment.")
        try:
            result = self._known(key) or compute()
            with self._books:
                self._results[key] = result
                if len(self._results) > self._kept:
                    self._results.popitem(last=False)
            return result
        finally:
            self._turn.release()

    def _known(self, key: Hashable) -> Result | None:
        with self._books:
            if key in self._results:
                self._results.move_to_end(key)
            return self._results.get(key)


class Landmarks(NamedTuple):
    """The best front found, and each dispatching rule's point."""

    front: list[Point]
    rules: dict[str, Point]


_lessons: SharedWork[learning.Lesson] = SharedWork(64)
_curves: SharedWork[list[learning.Checkpoint]] = SharedWork(256)
_landmarks: SharedWork[Landmarks] = SharedWork(64)
_traces: SharedWork[PolicyTrace] = SharedWork(64, patience=120)  # The first one may have to compile a kernel.


def lesson(instance: Instance, parameters: Mapping[str, Any], seed: int, cycle: int) -> learning.Lesson:
    """Shops that differ only in their names share a lesson: show it under the names of `instance`, not its own."""
    prepare(method_for(Moql, parameters).name)
    key = instance.fingerprint, tuple(parameters.items()), seed, cycle
    return _lessons.get(key, lambda: learning.lesson(instance, parameters, seed, cycle))


def curve(instance: Instance, of: learning.Contestant, seed: int) -> list[learning.Checkpoint]:
    prepare(of.method)
    key = instance.fingerprint, of, seed
    return _curves.get(key, lambda: learning.learning_curve(instance, of.method, dict(of.parameters), seed))


def trace(instance: Instance, policy: Policy, objective: int) -> PolicyTrace:
    pair = DEFAULT_OBJECTIVES[objective], DEFAULT_OBJECTIVES[1 - objective]
    key = instance.fingerprint, policy.fingerprint, objective
    with st.spinner("Preparing the trained agents. Only the first time is slow."):
        return _traces.get(key, lambda: policy_trace(instance, policy, pair))


def landmarks(instance: Instance) -> Landmarks:
    def find() -> Landmarks:
        rules = {name: schedule.point for name, schedule in rule_schedules(instance).items()}
        run = stored or solve(
            instance, Pasa.name, schedules=min(50_000, REFERENCE_WORK // len(instance.operations)), workers=1
        )
        return Landmarks(non_dominated([*run.front.points, *rules.values()]), rules)

    stored = bundled.stored_run(instance)
    prepare(Rules.name, *([] if stored else [Pasa.name]))
    return _landmarks.get((instance.fingerprint, tuple((job.due, job.weight) for job in instance.jobs)), find)


def prepare(*methods: str) -> None:
    for method in methods:
        if not is_compiled(method):
            with st.spinner(f"Preparing {METHODS[method].label}. Only the first time is slow."):
                compile_kernels(method)
