"""Where and when each operation runs, as CP-SAT variables."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple, Protocol

from ...model.shop.instance import Instance, Mode, Operation
from ...model.shop.settled import settled
from .axis import Axis, Expression, grain_of
from .questions import Decisions


class Visit(NamedTuple):
    """An operation on a machine, if `chosen`. Without phases, its times are on that machine's own clock."""

    operation: int
    chosen: Expression
    start: Expression
    end: Expression
    interval: Expression


class Deadline(NamedTuple):
    """If `chosen`, a job is late when this time passes `latest`, although that may happen in closed time."""

    job: int
    time: Expression
    latest: int
    chosen: Expression


class Located(Protocol):
    """What rules and objectives ask of any shop's variables. All times are in grains.

    The lists are by operation, except `visits` and `set_up_for` (by machine) and `completions` (by job).
    """

    instance: Instance
    axis: Axis
    starts: list[Expression]
    choices: list[dict[int, Expression]]
    visits: list[list[Visit]]
    set_up_for: list[str | None]
    completions: list[Expression]
    deadlines: list[Deadline]

    def hint(self, plan: Decisions) -> None: ...
    def read(self, solution: Any) -> Decisions: ...


class Variables:
    """Those of a shop without phases, where an operation has one clock and a fixed length on it."""

    def __init__(self, instance: Instance, horizon_ticks: int) -> None:
        self.instance, self.shop = instance, settled(instance)
        operations, self.set_up_for = self.shop.operations, self.shop.set_up_for
        times = [*self.shop.releases, *(edge for own in self.shop.absences for each in own for edge in each[:2])]
        times += [time for each in operations for time in (each.wait, *each.durations.values())]
        self.axis = Axis(grain_of(instance, times, self.shop.timelines), horizon_ticks)
        self.model, self.grains = self.axis.model, self.axis.grains
        self.visits: list[list[Visit]] = [[] for _ in instance.machines]
        self.starts = [self.axis.new_time() for _ in operations]
        self.choices = [self._choices(operation) for operation in operations]
        self.ends = [self._end(index, operation) for index, operation in enumerate(operations)]
        self.ready = [self._after_wait(operation, end) for operation, end in zip(operations, self.ends, strict=True)]
        self.completions = [self._completion(range(*edges)) for edges in pairwise(instance.first_operations)]
        self.deadlines = [
            Deadline(instance.steps[index].job, self.ends[index], self.grains(end), self.axis.always)
            for index, end in self.shop.on_time_ends.items()
        ]

    def hint(self, plan: Decisions) -> None:
        for index, (choices, start, machine) in enumerate(zip(self.choices, plan.starts, plan.machines, strict=True)):
            start = max(start, self.shop.releases[index])  # What stands in for work in progress comes after it.
            self.model.add_hint(self.starts[index], min(self.grains(start), self.axis.horizon))
            if len(choices) > 1:
                for candidate, chosen in choices.items():
                    self.model.add_hint(chosen, candidate == machine)

    def read(self, solution: Any) -> Decisions:
        """Work in progress is not at its place; decoding the order mends that."""
        starts = [solution.value(start) * self.axis.grain for start in self.starts]
        return Decisions(starts, [max(own, key=lambda machine: solution.value(own[machine])) for own in self.choices])

    def _choices(self, operation: Operation) -> dict[int, Expression]:
        return dict(zip(operation.durations, self.axis.one_of(len(operation.modes)), strict=True))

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
        return self.axis.while_open(self.shop.timelines[clock], self.starts[index], chosen)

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
        return self.axis.latest([self.ready[step] for step in steps if step not in followed])
