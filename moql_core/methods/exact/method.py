"""Proves a front: CP-SAT searches under each of its steps in turn, until nothing better can be there."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from importlib.util import find_spec
from time import perf_counter

import numpy as np

from ...model.bounds import lower_bounds
from ...model.errors import InputError
from ...model.front import Front
from ...model.instance import Instance
from ...model.run import Proof, Settings
from ...model.timeline import FOREVER
from ..base import Method
from ..decoding import Decoder
from ..plus.method import MoqlPlus
from .process import ENDED, SolverProcess
from .questions import Answer, Box, Found, Question, open_boxes, proof

MAX_OPERATIONS = 10_000
OPENING_CYCLES = 30
FIRST_SECONDS = 2.0
POLL_SECONDS = 0.03


class Exact(Method):
    name = "exact"
    label = "Exact (CP-SAT)"
    summary = "Proves which points cannot be beaten, and whether the front is complete. For small shops."
    cycle_meaning = "A cycle is one CP-SAT search, under one cap on the first objective."
    default_cycles = None
    default_seconds = 60.0
    max_cycles = 1_000
    takes_start = True
    is_repeatable = False
    has_own_process = True

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        if len(instance.operations) > MAX_OPERATIONS:
            raise InputError(f"exact has a limit of {MAX_OPERATIONS:,} operations; use moql-plus", "method")
        self.proof = Proof()
        self._decoder = Decoder.for_run(instance, settings)
        self._front = Front(self._decoder.compacted(schedule.starts, schedule.machines) for schedule in start or ())
        opening = replace(settings, parameters=MoqlPlus.default_settings().parameters)
        self._opening = None if start else MoqlPlus(instance, opening)
        first, second = lower_bounds(instance, settings.objectives)
        self._empty = [Box(first - 1, FOREVER), Box(FOREVER, second - 1)]
        self._attempts: Counter[int] = Counter()
        self._too_large: set[int] = set()
        self._process: SolverProcess | None = None
        self._is_ready = False
        self._asked: Box | None = None

    @classmethod
    def unavailable(cls) -> str:
        if find_spec("ortools"):
            return ""
        return 'exact needs OR-Tools, which the "exact" extra brings: pip install ".[exact]" in the project\'s folder'

    @classmethod
    def warm_up(cls, toy: Instance) -> None:
        MoqlPlus.warm_up(toy)

    def advance(self, cycles: int, workers: int = 1) -> None:
        if self._opening:
            self._opening.advance(1, workers)
            self._front, self.evaluations = self._opening.front(), self._opening.evaluations
            if self._opening.cycle == OPENING_CYCLES:
                self._opening.close()
                self._opening = None
        else:
            self._converse(workers)
        self.proof = proof(self._front.points, self._empty)
        self.finished = self.finished or not self._askable()
        if self.finished:
            self.close()

    def front(self) -> Front:
        return self._front

    def close(self) -> None:
        if self._opening:
            self._opening.close()
        if self._process:
            self._process.stop()
        self._process, self._is_ready, self._asked = None, False, None

    def _askable(self) -> list[Box]:
        return [box for box in open_boxes(self._front.points, self._empty) if box.first not in self._too_large]

    def _converse(self, workers: int) -> None:
        if not self._askable():
            return
        began = perf_counter()
        self._process = self._process or SolverProcess(self.instance)
        if self._is_ready and not self._asked:
            self._process.send(self._next_question(workers))
        message = self._process.receive(POLL_SECONDS)
        if not self._is_ready:
            self.start_up_seconds += perf_counter() - began
            self._is_ready = message is not None
        if isinstance(message, Found):
            schedule = self._decoder.compacted(np.array(message.starts), np.array(message.machines))
            self._front = Front([*self._front, schedule])
            self.evaluations += 1
        elif isinstance(message, Answer) and self._asked:
            self._empty += [message.empty] if message.empty else []
            if message.too_large:
                self._too_large.add(self._asked.first)
                self.notices = ["Part of the front is too large a model for CP-SAT, and stays unproven."]
            self._asked = None
            self.cycle += 1
        elif message == ENDED:
            self.notices.append("CP-SAT ended unexpectedly, perhaps for lack of memory. The front so far is kept.")
            self.finished = True

    def _next_question(self, workers: int) -> Question:
        """The box tried least often, with four times as long as at its last try."""
        box = self._asked = min(self._askable(), key=lambda box: self._attempts[box.first])
        seconds = FIRST_SECONDS * 4 ** self._attempts[box.first]
        self._attempts[box.first] += 1
        nearest = self._front[max(0, sum(first <= box.first for first, _ in self._front.points) - 1)]
        hint = nearest.starts.tolist(), nearest.machines.tolist()
        return Question(box, self.settings.objectives, seconds, workers, self.settings.seed + self.cycle, hint)
