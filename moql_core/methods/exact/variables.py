"""Where and when each operation runs, as CP-SAT variables."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python import cp_model

from ...model.shop.instance import Instance, Mode, Operation
from ...model.shop.settled import settled
from .axis import Axis, Expression, grain_of


class Visit(NamedTuple):
    """An operation on a machine, if `chosen`. Its start and end are on that machine's own clock."""

    operation: int
    chosen: Expression
    start: Expression
    end: Expression
    interval: Expression


class Variables:
    """All times are in grains. The lists are by operation, except `visits` (by machine) and `completions` (by job)."""

    def __init__(self, instance: Instance, horizon_ticks: int) -> None:
        self.model, self.instance, self.shop = cp_model.CpModel(), instance, settled(instance)
        self.axis = Axis(self.model, grain_of(instance, self.shop), horizon_ticks)
        operations = self.shop.operations
        self.visits: list[list[Visit]] = [[] for _ in instance.machines]
        self.starts = [self.axis.new_time() for _ in operations]
        self.choices = [self._choices(operation) for operation in operations]
        self.ends = [self._end(index, operation) for index, operation in enumerate(operations)]
        self.ready = [self._after_wait(operation, end) for operation, end in zip(operations, self.ends, strict=True)]
        self.completions = [self._completion(range(*edges)) for edges in pairwise(instance.first_operations)]

    def grains(self, ticks: int) -> int:
        return ticks // self.axis.grain

    def _choices(self, operation: Operation) -> dict[int, Expression]:
        if len(operation.modes) == 1:
            return {operation.modes[0].machine: self.model.new_constant(1)}
        choices = {machine: self.model.new_bool_var("") for machine in operation.durations}
        self.model.add_exactly_one(choices.values())
        return choices

    def _end(self, index: int, operation: Operation) -> Expression:
        options = zip(operation.modes, self.shop.clocks[index], strict=True)
        ends = [self._add_visit(index, option, clock) for option, clock in options]
        if len(ends) == 1 and not operation.needs:
            return ends[0]
        end = self.axis.new_time()
        self.model.add(end >= self.starts[index] + self.grains(min(operation.durations.values())))
        for chosen, own_end in zip(self.choices[index].values(), ends, strict=True):
            self.model.add(end == own_end).only_enforce_if(chosen)
        return end

    def _add_visit(self, index: int, mode: Mode, clock: int) -> Expression:
        """The start rule: work starts while its clock runs, and has a fixed length on that clock. Returns its end."""
        model, axis, machine, duration = self.model, self.axis, mode.machine, self.grains(mode.duration)
        chosen = self.choices[index][machine]
        if not duration:
            return self.starts[index]
        start = self._start_on(clock, index, chosen)
        end = axis.reached(self.shop.timelines[clock], start + duration)
        if clock == machine:
            interval = model.new_optional_fixed_size_interval_var(start, duration, chosen, "")
            self.visits[machine].append(Visit(index, chosen, start, start + duration, interval))
            return end
        # It keeps its machine while it pauses for a resource.
        start, size, own_end = self._start_on(machine, index, chosen), axis.new_time(), axis.new_time()
        model.add(end == axis.reached(self.shop.timelines[machine], own_end)).only_enforce_if(chosen)
        model.add(size >= duration).only_enforce_if(chosen)
        interval = model.new_optional_interval_var(start, size, own_end, chosen, "")
        self.visits[machine].append(Visit(index, chosen, start, own_end, interval))
        return end

    def _start_on(self, clock: int, index: int, chosen: Expression) -> Expression:
        if not (timeline := self.shop.timelines[clock]):
            return self.starts[index]
        start = self.axis.new_time()
        self.model.add(self.starts[index] == self.axis.resumed(timeline, start)).only_enforce_if(chosen)
        return start

    def _after_wait(self, operation: Operation, end: Expression) -> Expression:
        wait, calendar = self.grains(operation.wait), self.instance.calendar
        if not (wait and calendar):
            return end + wait
        elapsed = self.axis.reached if operation.modes[0].duration else self.axis.resumed
        ready = self.axis.new_time()
        self.model.add(self.axis.resumed(calendar.timeline, ready) >= elapsed(calendar.timeline, end) + wait)
        self.model.add(ready >= end)
        return ready

    def _completion(self, steps: range) -> Expression:
        followed = {before for step in steps for before in self.instance.predecessors[step]}
        completion = self.axis.new_time()
        self.model.add_max_equality(completion, [self.ready[step] for step in steps if step not in followed])
        return completion
