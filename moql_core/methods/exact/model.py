"""A shop as a CP-SAT model: its rules, and its objectives."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ...model.bounds.lower_bounds import soonest_completions
from ...model.plan.objectives import Form, Objective, Outcome
from ...model.shop.instance import Instance
from . import constraints
from .axis import Expression
from .constraints import IDLE, Succession
from .phased import PhasedVariables
from .questions import Decisions, Limit
from .variables import Located, Variables

Caps = Sequence[tuple[Objective, int]]


class ShopModel:
    """All schedules within some caps, which are in ticks."""

    def __init__(self, instance: Instance, caps: Caps) -> None:
        self._variables, self._successions = _with_rules(instance, _horizon(instance, caps))
        self._instance, self._axis, self.model = instance, self._variables.axis, self._variables.axis.model
        self._reach = self._axis.horizon + self._axis.grains(max(abs(job.due or 0) for job in instance.jobs))
        self._values: dict[Objective, Expression] = {}
        for objective, cap in caps:
            self.model.add(self.value(objective) <= cap // self.step(objective))

    def step(self, objective: Objective) -> int:
        """The ticks that one unit of `value` stands for."""
        return self._axis.grain if objective.is_time and not self._counts_closed_time(objective) else 1

    def value(self, objective: Objective) -> Expression:
        forms = {
            Form.LARGEST: self._largest_past_origin,
            Form.TOTAL: self._total_past_origin,
            Form.COUNT: self._late_jobs,
            Form.CHANGEOVER: self._total_changeover,
            None: self._operations_moved,
        }
        if objective not in self._values:
            self._values[objective] = forms[objective.form](objective)
        return self._values[objective]

    def excess(self, limits: Sequence[Limit], most: int) -> Expression:
        """By how much the limits are missed, which may be by `most`."""
        terms = []
        for objective, limit, worth in limits:
            over = self.model.new_int_var(0, most // worth, "")
            self.model.add(over >= self.value(objective) * self.step(objective) - limit)
            terms.append(over * worth)
        self.model.add(sum(terms) <= most)
        return sum(terms)

    def hint(self, plan: Decisions) -> None:
        self._variables.hint(plan)
        neighbours = set()
        for machine, visits in enumerate(self._variables.visits):
            leaders = {plan.starts[k]: k for k, *_ in reversed(visits) if plan.machines[k] == machine}
            queue = [leaders[start] for start in sorted(leaders)]
            neighbours |= {(machine, *pair) for pair in pairwise([IDLE, *queue, IDLE])}
        for succession in self._successions:
            self.model.add_hint(succession.chosen, succession[:3] in neighbours)

    def read(self, solution: Any) -> Decisions:
        return self._variables.read(solution)

    def _largest_past_origin(self, objective: Objective) -> Expression:
        return self._largest(list(self._past_origin(objective).values()))

    def _total_past_origin(self, objective: Objective) -> Expression:
        if self._counts_closed_time(objective):
            return self._tardiness_in_ticks(objective)
        terms = []
        for index, past in self._past_origin(objective).items():
            job = self._instance.jobs[index]
            never_negative = (objective.origin(job) or 0) <= job.release
            terms.append(objective.weight(job) * (past if never_negative else self._largest([past, 0])))
        return sum(terms)

    def _counts_closed_time(self, objective: Objective) -> bool:
        return objective.is_about_due_dates and bool(self._variables.deadlines)

    def _tardiness_in_ticks(self, objective: Objective) -> Expression:
        """An order that is late in closed time adds one tick, which is less than a grain."""
        grain, late, terms = self._axis.grain, self._is_late(objective), []
        for job, past in self._past_origin(objective).items():
            ticks = self.model.new_int_var(0, self._reach * grain + 1, "")
            self.model.add_max_equality(ticks, [past * grain, late[job]])
            terms.append(objective.weight(self._instance.jobs[job]) * ticks)
        return sum(terms)

    def _late_jobs(self, objective: Objective) -> Expression:
        return sum(self._is_late(objective).values())

    def _is_late(self, objective: Objective) -> dict[int, Expression]:
        variables, late = self._variables, {}
        for job, past in self._past_origin(objective).items():
            late[job] = self.model.new_bool_var("")
            self.model.add(past <= 0).only_enforce_if(~late[job])
        for job, time, latest, chosen in variables.deadlines:
            self.model.add(time <= latest).only_enforce_if(~late[job], chosen)
        return late

    def _total_changeover(self, objective: Objective) -> Expression:
        return sum(each.time * each.chosen for each in self._successions if each.time)

    def _operations_moved(self, objective: Objective) -> Expression:
        """Those that are kept start in the baseline's order, and work in progress comes before them all."""
        instance, variables, model = self._instance, self._variables, self.model
        planned = [
            (was.rank, index, was.machine) for index, op in enumerate(instance.operations) if (was := op.planned)
        ]
        passed: dict[int | None, Expression] = {}
        moved = []
        for _, index, machine in sorted(planned):
            operation = instance.operations[index]
            if all(duration for own, duration in operation.durations.items() if own in variables.choices[index]):
                kept, before = model.new_bool_var(""), passed.get(machine, -1)
                turn = 0 if operation.in_progress else variables.starts[index] + 1
                model.add(kept <= (0 if machine is None else variables.choices[index].get(machine, 0)))
                is_batch = machine is not None and instance.machines[machine].load_capacity  # A load has no order.
                model.add(turn >= before if is_batch else turn > before).only_enforce_if(kept)
                passed[machine] = model.new_int_var(-1, variables.axis.horizon + 1, "")
                model.add(passed[machine] >= before)
                model.add(passed[machine] >= turn).only_enforce_if(kept)
                moved.append(1 - kept)
        return sum(moved)

    def _past_origin(self, objective: Objective) -> dict[int, Expression]:
        origins, variables = enumerate(map(objective.origin, self._instance.jobs)), self._variables
        return {job: variables.completions[job] - self._axis.grains(at) for job, at in origins if at is not None}

    def _largest(self, terms: list[Expression]) -> Expression:
        largest = self.model.new_int_var(-self._reach, self._reach, "")
        self.model.add_max_equality(largest, terms)
        return largest


def _with_rules(instance: Instance, horizon: int) -> tuple[Located, list[Succession]]:
    if instance.has_phases:
        return (phased := PhasedVariables(instance, horizon)), phased.add_rules()
    return (variables := Variables(instance, horizon)), constraints.add_rules(variables)


def _horizon(instance: Instance, caps: Caps) -> int:
    """A cap on an objective that counts every job also limits how late any can be complete."""
    latest, soonest = [instance.horizon], soonest_completions(instance)
    for objective, cap in caps:
        origins = [at for job in instance.jobs if (at := objective.origin(job)) is not None and objective.weight(job)]
        if len(origins) < len(soonest):
            continue
        if objective.form is Form.TOTAL:
            spare = cap - objective.measure(instance, Outcome(soonest))
            latest.append(max(*origins, *soonest) + spare // min(map(objective.weight, instance.jobs)))
        elif objective.form is Form.LARGEST or cap == 0:
            latest.append(max(origins) + cap)
    return max(0, min(latest))
