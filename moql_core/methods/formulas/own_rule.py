"""Dispatching by a rule that the user wrote."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.plan.front import Front
from ...model.plan.run import Settings
from ...model.plan.schedule import Schedule
from ...model.shop.instance import Instance
from ..decoding import ArchiveMethod
from ..kernels.archive import offer
from ..kernels.dispatching.dispatcher import new_dispatch_state
from .dispatching import follow_formula
from .parameters import formula_parameter
from .programs import Programs
from .quantities import RULE


class RuleDecision(NamedTuple):
    """`values` has the rule's value for each job in the queue, and `quantities` what it was worked out from."""

    machine: int
    job: int
    operation: int
    values: dict[int, float]
    quantities: dict[int, dict[str, float]]


class RuleTrace(NamedTuple):
    decisions: tuple[RuleDecision, ...]
    schedule: Schedule


class OwnRule(ArchiveMethod):
    name = "own-rule"
    label = "Own rule"
    summary = "A dispatching rule that you write as a formula."
    cycle_meaning = "There is one cycle, which builds one schedule."
    parameters = (
        formula_parameter(
            "rule",
            "Rule",
            "duration / work_left",
            "A dispatching rule as a formula. Of the jobs that wait at a machine, the lowest goes first.",
            RULE,
        ),
    )
    default_cycles = 1
    variant_of = "rules"

    def __init__(self, instance: Instance, settings: Settings, start: Front | None = None) -> None:
        super().__init__(instance, settings, start)
        self._programs = Programs(instance, self.shop, settings.parameters)
        self._rule = self._programs.of_number("rule", RULE)
        self.notices += self._programs.notices

    def advance(self, cycles: int, workers: int = 1) -> None:
        state = new_dispatch_state(self.shop)
        score = follow_formula(self.shop, state, self._programs.measures, self._rule, np.zeros((0, 0, 0)))
        self._programs.raise_any_error()
        offer(self.archive, score, state.order, state.option)
        self.credit(str(self.settings.parameters["rule"]))
        self.cycle, self.evaluations, self.finished = 1, 1, True

    def traced(self) -> RuleTrace:
        """Every decision, for a small shop: the trace takes operations × jobs × quantities numbers."""
        shop, state, measures = self.shop, new_dispatch_state(self.shop), self._programs.measures
        traced = np.full((len(shop.job), len(shop.release), len(measures.values) + 1), np.nan)
        follow_formula(shop, state, measures, self._rule, traced)
        schedule, read, decisions = self.decoder.schedule(state.order, state.option), self._programs.reader(RULE), []
        for operation, rows in zip(state.order.tolist(), traced, strict=True):
            if queue := {int(read(row)["job"]) - 1: row for row in rows if not np.isnan(row[-1])}:
                machine, job = int(schedule.machines[operation]), self.instance.steps[operation].job
                values = {each: float(row[-1]) for each, row in queue.items()}
                quantities = {each: read(row) for each, row in queue.items()}
                decisions.append(RuleDecision(machine, job, operation, values, quantities))
        return RuleTrace(tuple(decisions), schedule)
