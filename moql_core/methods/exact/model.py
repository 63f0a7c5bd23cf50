"""A shop as a CP-SAT model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from math import gcd
from typing import Any

from ortools.sat.python import cp_model

from ...model.bounds import soonest_completions
from ...model.instance import Instance, Operation
from ...model.objectives import Form, Objective, Outcome, objectives_of
from ...model.settled import Settled, settled
from ...model.timeline import FOREVER, Timeline

MAX_SWITCHES = 500_000

Expression = Any


class TooLarge(Exception):
    """Closed time would take more variables than is sensible."""


class ShopModel:
    """All schedules within some limits. Inside, time runs in `grain`s, the largest step that divides every figure.

    A machine with downtime gets a clock of its own that stops meanwhile, on which its operations have fixed lengths.
    """

    def __init__(self, instance: Instance, limits: Mapping[Objective, int]) -> None:
        shop = settled(instance)
        self.model = cp_model.CpModel()
        self._instance = instance
        self._calendar = instance.calendar.timeline if instance.calendar else None
        self._timelines = shop.timelines
        self.grain = _grain(instance, shop)
        self._horizon = _horizon(instance, limits) // self.grain
        self._reach = self._horizon + max(abs(job.due or 0) for job in instance.jobs) // self.grain
        self._switches = 0
        self._releases = shop.releases
        self._intervals: defaultdict[int, list[Any]] = defaultdict(list)
        self._starts = [self._time() for _ in shop.operations]
        self._choices: list[dict[int, Any]] = []
        ready = [self._add(operation, start) for operation, start in zip(shop.operations, self._starts, strict=True)]
        self._completions = [ready[end - 1] for end in instance.first_operations[1:]]
        self._add_precedence(ready)
        for intervals in self._intervals.values():
            self.model.add_no_overlap(intervals)
        for objective, limit in limits.items():
            self.model.add(self.value(objective) <= limit // self.grain)

    def value(self, objective: Objective) -> Expression:
        """In grains."""
        origins = zip(self._completions, map(objective.origin, self._instance.jobs), self._instance.jobs, strict=True)
        past = [
            (done - origin // self.grain, origin <= job.release) for done, origin, job in origins if origin is not None
        ]
        if objective.form is Form.LARGEST:
            return self._largest([time for time, _ in past])
        return sum(time if never_negative else self._largest([time, 0]) for time, never_negative in past)

    def hint(self, starts: list[int], machines: list[int]) -> None:
        for index, (choices, start, machine) in enumerate(zip(self._choices, starts, machines, strict=True)):
            start = max(start, self._releases[index])  # What stands in for work in progress comes after it.
            self.model.add_hint(self._starts[index], min(start // self.grain, self._horizon))
            if len(choices) > 1:
                for candidate, chosen in choices.items():
                    self.model.add_hint(chosen, candidate == machine)

    def read(self, solution: Any) -> tuple[list[int], list[int]]:
        """Starts in ticks, and machines. A start may lie in downtime; decoding the order mends that."""
        starts = [solution.value(start) * self.grain for start in self._starts]
        return starts, [max(choices, key=lambda machine: solution.value(choices[machine])) for choices in self._choices]

    def _time(self) -> Any:
        return self.model.new_int_var(0, self._horizon, "")

    def _largest(self, terms: list[Expression]) -> Expression:
        largest = self.model.new_int_var(-self._reach, self._reach, "")
        self.model.add_max_equality(largest, terms)
        return largest

    def _add_precedence(self, ready: list[Expression]) -> None:
        for start, release, predecessors in zip(self._starts, self._releases, self._instance.predecessors, strict=True):
            for earliest in (release // self.grain, *(ready[before] for before in predecessors)):
                self.model.add(start >= earliest)

    def _add(self, operation: Operation, start: Expression) -> Expression:
        """Put an operation on one of its machines, and return when its successors can go on."""
        model = self.model
        flexible = len(operation.options) > 1
        choices = {machine: model.new_bool_var("") if flexible else 1 for machine, _ in operation.options}
        ends = {}
        for machine, ticks in operation.options:
            duration, timeline, own_start = ticks // self.grain, self._timelines[machine], start
            ends[machine] = start + duration
            if duration and timeline:
                own_start = self._time()
                model.add(start == self._resumed(timeline, own_start)).only_enforce_if(choices[machine])
                ends[machine] = self._resumed(timeline, own_start + duration - 1) + 1
            if duration:
                interval = model.new_optional_fixed_size_interval_var(own_start, duration, choices[machine], "")
                self._intervals[machine].append(interval)
        end = ends[operation.options[0].machine]
        if flexible:
            model.add_exactly_one(choices.values())
            end = self._time()
            model.add(end >= start + min(option.duration for option in operation.options) // self.grain)
            for machine, chosen in choices.items():
                model.add(end == ends[machine]).only_enforce_if(chosen)
        self._choices.append(choices)
        return self._after_wait(operation, end)

    def _after_wait(self, operation: Operation, end: Expression) -> Expression:
        wait = operation.wait // self.grain
        if not (wait and self._calendar):
            return end + wait
        worked = int(operation.options[0].duration > 0)
        ready = self._time()
        left = self._resumed(self._calendar, end - worked) + worked
        self.model.add(self._resumed(self._calendar, ready) >= left + wait)
        self.model.add(ready >= end)
        return ready

    def _resumed(self, timeline: Timeline, amount: Expression) -> Expression:
        """`Timeline.resumed`, with one switch for each closed span: on if the amount lies beyond it."""
        terms, switches = [amount], []
        for begin, end in timeline.closed_spans(timeline.resumed(self._horizon * self.grain) + 1):
            beyond, threshold = self.model.new_bool_var(""), timeline.open_before(begin) // self.grain
            self.model.add(amount >= threshold).only_enforce_if(beyond)
            self.model.add(amount < threshold).only_enforce_if(~beyond)
            terms.append(beyond * ((end - begin) // self.grain))
            switches.append(beyond)
        for earlier, later in pairwise(switches):
            self.model.add_implication(later, earlier)
        self._switches += len(switches)
        if self._switches > MAX_SWITCHES:
            raise TooLarge
        return sum(terms)


def _horizon(instance: Instance, limits: Mapping[Objective, int]) -> int:
    """A limit on an objective that counts every job also limits how late any can be complete."""
    latest, soonest = [instance.horizon], soonest_completions(instance)
    for objective, limit in limits.items():
        origins = [origin for origin in map(objective.origin, instance.jobs) if origin is not None]
        if len(origins) == len(soonest):
            largest = objective.form is Form.LARGEST
            latest.append(
                max(origins) + limit
                if largest
                else max(*origins, *soonest) + limit - objective.measure(instance, Outcome(soonest))
            )
    return max(0, min(latest))


def _grain(instance: Instance, shop: Settled) -> int:
    figures = [*shop.releases, *(each.origin(job) or 0 for each in objectives_of(instance) for job in instance.jobs)]
    for operation in shop.operations:
        figures += [operation.wait, operation.release, *(option.duration for option in operation.options)]
    for timeline in filter(None, [*shop.timelines, instance.calendar.timeline if instance.calendar else None]):
        closed = timeline.closed_spans(timeline.repeat_from + timeline.period)
        figures += [edge for span in closed for edge in span]
        figures += [timeline.period] if timeline.period < FOREVER else []
    return gcd(*figures) or 1
