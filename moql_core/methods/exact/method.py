"""Proves a front: CP-SAT searches under each of its steps in turn, until nothing better can be there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from contextlib import nullcontext, suppress
from dataclasses import replace
from importlib.util import find_spec
from time import perf_counter

import numpy as np

from ...model.bounds.lower_bounds import lower_bound, lower_bounds
from ...model.errors import InputError
from ...model.plan.front import Front
from ...model.plan.objectives import MOVED
from ...model.plan.run import Proof, Settings
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ...model.time.timeline import FOREVER
from ..base import Method
from ..decoding import Decoder
from ..plus.method import MoqlPlus
from ..processes import ENDED, Child
from ..replan.commitments import is_replan, move_worth
from ..replan.decoder import ReplanDecoder
from ..replan.method import Replanner
from .questions import Answer, Box, Decisions, Limit, Question, excess_of, open_boxes, proof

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
        self._decoder = (ReplanDecoder if is_replan(instance) else Decoder).for_run(instance, settings)
        self._limits = _limits(self._decoder, settings)
        self._front, self._excess = Front(), FOREVER
        for schedule in start or ():
            self._take(_decisions(schedule), is_own=False)
        self._opening: Method | None = None
        if not start:
            opening = replace(settings, parameters=MoqlPlus.default_settings().parameters)
            self._opening = (
                Replanner(MoqlPlus, instance, opening) if is_replan(instance) else MoqlPlus(instance, opening)
            )
        first, second = lower_bounds(instance, settings.objectives)
        excess = sum(limit.excess(lower_bound(instance, limit.objective)) for limit in self._limits)
        self._empty = [Box(first - 1, FOREVER, FOREVER), Box(FOREVER, second - 1, FOREVER)]
        self._empty.append(Box(FOREVER, FOREVER, excess - 1))
        self._attempts: Counter[tuple[int, int]] = Counter()
        self._too_large: set[tuple[int, int]] = set()
        self._process: Child | None = None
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
            self._excess = excess_of(self._front[0], self._limits)
            if self._opening.cycle == OPENING_CYCLES:
                self._opening.close()
                self._opening = None
        else:
            self._converse(workers)
        self.proof = proof(self._front.points, self._empty, self._excess)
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
        boxes = open_boxes(self._front.points, self._empty, self._excess)
        return [box for box in boxes if _place(box) not in self._too_large]

    def _take(self, plan: Decisions, is_own: bool = True) -> None:
        """With phases, one order cannot express every plan, so the plan as it is may beat its compacted form."""
        starts, machines, staffing = plan
        self._keep([self._decoder.compacted(np.array(starts), np.array(machines), staffing)])
        if staffing:
            with nullcontext() if is_own else suppress(InputError):  # A plan to start from may break today's pins.
                self._keep([Schedule.checked(self.instance, starts, machines, self.settings.objectives, staffing)])

    def _keep(self, schedules: Iterable[Schedule]) -> None:
        """The front is of the schedules that keep the limits or, while none does, that come nearest."""
        for schedule in schedules:
            excess = excess_of(schedule, self._limits)
            if excess <= self._excess:
                equally_near = self._front if excess == self._excess else ()
                self._front, self._excess = Front([*equally_near, schedule]), excess

    def _converse(self, workers: int) -> None:
        if not self._askable():
            return
        began = perf_counter()
        if not self._process:
            self._process = Child(f"{__package__}.worker")
            self._process.send(self.instance)
        if self._is_ready and not self._asked:
            self._process.send(self._next_question(workers))
        message = self._process.receive(POLL_SECONDS)
        if not self._is_ready:
            self.start_up_seconds += perf_counter() - began
            self._is_ready = message is not None
        if isinstance(message, Decisions):
            self._take(message)
            self.evaluations += 1
        elif isinstance(message, Answer) and self._asked:
            self._empty += [message.empty] if message.empty else []
            if message.too_large:
                self._too_large.add(_place(self._asked))
                self.notices = ["Part of the front is too large a model for CP-SAT, and stays unproven."]
            self._asked = None
            self.cycle += 1
        elif message is ENDED:
            self.notices.append("CP-SAT ended unexpectedly, perhaps for lack of memory. The front so far is kept.")
            self.finished = True

    def _next_question(self, workers: int) -> Question:
        """The box tried least often, with four times as long as at its last try."""
        box = self._asked = min(self._askable(), key=lambda box: self._attempts[_place(box)])
        seconds = FIRST_SECONDS * 4 ** self._attempts[_place(box)]
        self._attempts[_place(box)] += 1
        nearest = self._front[max(0, sum(first <= box.first for first, _ in self._front.points) - 1)]
        seed = self.settings.seed + self.cycle
        return Question(box, self.settings.objectives, seconds, workers, seed, _decisions(nearest), self._limits)


def _decisions(schedule: Schedule) -> Decisions:
    return Decisions(schedule.starts.tolist(), schedule.machines.tolist(), schedule.staffing)


def _place(box: Box) -> tuple[int, int]:
    """A box stays the same search while its second bound sinks."""
    return box.first, box.excess


def _limits(decoder: Decoder, settings: Settings) -> tuple[Limit, ...]:
    """Weighed as the kernels weigh them, so that all methods agree on which plans come nearest."""
    limits = settings.limit_ticks(decoder.instance)
    worths = dict(zip((each for each in limits if each is not MOVED), decoder.shop.criteria["worth"][2:], strict=True))
    worths[MOVED] = move_worth(decoder.shop)
    return tuple(Limit(each, most, 1 if each.is_time else int(worths[each])) for each, most in limits.items())
