"""A shop with phases as a CP-SAT model: a task for each operation, and the rules between tasks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import combinations, pairwise, product
from typing import Any

from ...model.plan.placements import Staffing
from ...model.shop.crews import crews_of, load_kind, load_parts
from ...model.shop.instance import Instance, Mode, Need
from ...model.shop.phases import Work, time_for
from ...model.time.timeline import Timeline
from . import constraints
from .axis import Axis, Expression, grain_of
from .constraints import IDLE, Succession
from .questions import Decisions
from .task import RunClock, Task, Way
from .variables import Deadline, Visit


class PhasedVariables:
    """All times are in grains. Work in progress has no task: its times are given. A load's first step leads it.

    A visit is a step that leads a load or is alone on its machine. Only those hold machines and resources.
    """

    def __init__(self, instance: Instance, horizon_ticks: int) -> None:
        self.instance, self._begun, operations = instance, instance.begun, instance.operations
        self._open = instance.calendar.timeline if instance.calendar else None
        lines = [*instance.timelines, *instance.clocks.unattended_at]
        self.axis = axis = Axis(grain_of(instance, _times_in(instance), lines), horizon_ticks, self._open)
        self.model, self.grains = axis.model, axis.grains
        self._modes = {k: _modes_of(instance, k) for k in range(len(operations)) if k not in self._begun}
        self._loads = self._possible_loads()
        self._tasks = {index: self._task(index) for index in self._modes}
        self.starts = [self._time(index, "start") for index in range(len(operations))]
        self.choices = [self._choices(index) for index in range(len(operations))]
        self.ready = [self._after_wait(index) for index in range(len(operations))]
        self.completions = [axis.latest(self.ready[first:end]) for first, end in pairwise(instance.first_operations)]
        self.deadlines = list(self._deadlines())
        self.set_up_for = [machine.set_up_for or None for machine in instance.machines]
        self._free = [0] * len(instance.machines)
        for index, (work, *_) in self._begun.items():
            if work.setup + work.run:
                self.set_up_for[work.machine] = operations[index].family
                self._free[work.machine] = self._time(index, "end")
        self._joins: dict[tuple[int, int, int], Expression] = {}
        self._leads = dict.fromkeys(self._tasks, self.axis.always)
        self.visits: list[list[Visit]] = [[] for _ in instance.machines]

    def add_rules(self) -> list[Succession]:
        constraints.add_pins(self)
        for index in self._tasks:
            self._add_arrival(index)
        self._add_loads()
        self._add_visits()
        constraints.add_one_at_a_time(self)
        successions = constraints.add_changeovers(self)
        self._add_resource_counts(successions)
        return successions

    def hint(self, plan: Decisions) -> None:
        starts, machines, staffing = plan
        crews = staffing.crews if staffing else (0,) * len(starts)
        for index, task in self._tasks.items():
            self.model.add_hint(task.start, min(self.grains(starts[index]), self.axis.horizon))
            for way, chosen in task.ways.items() if len(task.ways) > 1 else ():
                if way.mode.machine != machines[index] or way.crew != crews_of(way.mode)[crews[index]]:
                    self.model.add_hint(chosen, False)
        firsts = {(machines[index], starts[index]): index for index in reversed(self._tasks)}
        for (machine, first, later), joins in self._joins.items():
            self.model.add_hint(joins, machines[later] == machine and firsts[machine, starts[later]] == first)

    def read(self, solution: Any) -> Decisions:
        rows = []
        for index, operation in enumerate(self.instance.operations):
            if task := self._tasks.get(index):
                way = next(way for way, chosen in task.ways.items() if solution.value(chosen))
                start, run_start = (solution.value(each) * self.axis.grain for each in (task.start, task.run_start))
                run_from = 0 if way.runs_on else self.instance.clocks.opening(run_start)
                rows.append((start, way.mode.machine, crews_of(way.mode).index(way.crew), run_from))
            else:
                rows.append((self._begun[index].start, operation.modes[0].machine, 0, 0))
        starts, machines, crews, run_starts = zip(*rows, strict=True)
        return Decisions(list(starts), list(machines), Staffing(crews, run_starts))

    def _possible_loads(self) -> dict[tuple[int, object], dict[int, Mode]]:
        """By machine and kind: the steps that could share a load there."""
        loads: dict[tuple[int, object], dict[int, Mode]] = defaultdict(dict)
        for index, modes in self._modes.items():
            for mode in modes:
                if mode.duration and self.instance.machines[mode.machine].load_capacity:
                    loads[mode.machine, load_kind(self.instance.operations[index], mode)][index] = mode
        self.axis.reserve(sum(len(own) ** 2 for own in loads.values()))
        return dict(loads)

    def _task(self, index: int) -> Task:
        instance, ways, all_mates = self.instance, [], []
        for mode in self._modes[index]:
            key = mode.machine, load_kind(instance.operations[index], mode)
            mates = [mode, *(self._loads.get(key, {}).values() if mode.duration else ())]
            all_mates += mates
            setups, runs = {bool(mode.setup or m.setup) for m in mates}, {bool(mode.run or m.run) for m in mates}
            crews = [crew for crew in crews_of(mode) if instance.clocks.can_do(Work(mode.machine, 0, 0, crew))]
            for crew, has_setup, has_run in product(crews if mode.duration else crews[:1], setups, runs):
                runs_on = has_run and Work(mode.machine, has_setup, has_run, crew, mode.unattended).runs_on
                ways.append(Way(mode, crew, has_setup, has_run, runs_on))
                if runs_on and index in instance.feeders:  # Nothing but its last box could make such a run wait.
                    ways.append(Way(mode, crew, has_setup, has_run, False))
        return Task(instance, self.axis, ways, all_mates)

    def _time(self, index: int, name: str) -> Expression:
        """One of those that a task and the phases of work in progress both have."""
        if index in self._tasks:
            return getattr(self._tasks[index], name)
        return self.grains(getattr(self._begun[index], name))

    def _choices(self, index: int) -> dict[int, Expression]:
        if index in self._begun:
            return {self._begun[index].work.machine: self.axis.always}
        return dict(self._tasks[index].cases(lambda way: way.mode.machine))

    def _after_wait(self, index: int) -> Expression:
        wait, end = self.grains(self.instance.operations[index].wait), self._time(index, "end")
        if not (wait and self._open):
            return end + wait
        ready = self.axis.new_time()
        self.model.add(self.axis.resumed(self._open, ready) >= self._time(index, "ends_at") + wait)
        self.model.add(ready >= end)
        return ready

    def _deadlines(self) -> Iterator[Deadline]:
        instance = self.instance
        for index, (job, _) in enumerate(instance.steps if self._open else ()):
            if (due := instance.elapsed_due(instance.jobs[job])) is None or instance.jobs[job].due is None:
                continue
            if wait := instance.operations[index].wait:
                cases = [self.axis.always]
            elif index in self._begun:
                cases = [self.axis.always] * bool((work := self._begun[index].work).unattended and work.run)
            else:
                cases = [chosen for _, chosen in self._tasks[index].cases(lambda way: way.is_unattended or None)]
            yield from (Deadline(job, self._time(index, "ends_at"), self.grains(due - wait), case) for case in cases)

    def _add_arrival(self, index: int) -> None:
        instance, task = self.instance, self._tasks[index]
        release = max(instance.operations[index].release, instance.jobs[instance.steps[index].job].release)
        self.model.add(task.start >= self.grains(release))
        for before in instance.predecessors[index]:
            if before in instance.feeders.get(index, ()):
                self._add_first_box(before, task)
                self._add_last_box(before, index)
            else:
                self.model.add(task.start >= self.ready[before])

    def _add_first_box(self, before: int, task: Task) -> None:
        operation, clocks = self.instance.operations[before], self.instance.clocks
        box, wait = partial(time_for, operation, pieces=operation.transfer - operation.done), operation.wait
        if before in self._begun:
            arrives = clocks.working(clocks.made_at(self._begun[before], box(operation.modes[0])) + wait)
            self.model.add(task.start >= self.grains(arrives))
            return
        feeder = self._tasks[before]
        self.model.add(task.start >= feeder.run_start)
        for (clock, time), chosen in feeder.cases(lambda way: (feeder.run_clock(way), self.grains(box(way.mode)))):
            if wait or clock.is_elapsed:
                self.model.add(task.starts_at >= feeder.made_at(clock, time) + self.grains(wait)).only_enforce_if(
                    chosen
                )
            else:
                self.model.add(task.start >= feeder.made(clock, time)).only_enforce_if(chosen)

    def _add_last_box(self, before: int, index: int) -> None:
        task, feeder, fed = self._tasks[index], self.instance.operations[before], self.instance.operations[index]

        def tail(way: Way) -> tuple[RunClock, int]:
            return task.run_clock(way), self.grains(time_for(fed, way.mode, feeder.transfer))

        self.model.add(task.end >= self.ready[before])
        for (clock, time), chosen in task.cases(tail):
            arrives = (
                self._time(before, "ends_at") + self.grains(feeder.wait) if clock.is_elapsed else self.ready[before]
            )
            self.model.add(task.last_moment_with(clock, time) >= arrives).only_enforce_if(chosen)

    def _add_loads(self) -> None:
        model, joined = self.model, defaultdict(list)
        for (machine, _), modes in self._loads.items():
            for first, later in combinations(modes, 2):
                joined[later].append(self._add_join(machine, first, later))
        for index, own in joined.items():
            self._leads[index] = self.axis.new_switch()
            model.add_exactly_one([self._leads[index], *own])
        for (machine, _), modes in self._loads.items():
            sizes = {index: load_parts(self.instance.operations[index].load_size) for index in modes}
            capacity = load_parts(self.instance.machines[machine].load_capacity)
            for first, mode in modes.items():
                joins = {later: self._joins[machine, first, later] for later in modes if later > first}
                for each in joins.values():
                    model.add_implication(each, self._leads[first])
                model.add(sizes[first] + sum(sizes[later] * each for later, each in joins.items()) <= capacity)
                for phase in ("setup", "run"):
                    others = (self.grains(getattr(modes[later], phase)) * each for later, each in joins.items())
                    longest = model.new_int_var(
                        0, self.grains(max(getattr(each, phase) for each in modes.values())), ""
                    )
                    model.add_max_equality(longest, [self.grains(getattr(mode, phase)), *others])
                    leads_here = self._leads[first], self.choices[first][machine]
                    model.add(getattr(self._tasks[first], phase) == longest).only_enforce_if(leads_here)

    def _add_join(self, machine: int, first: int, later: int) -> Expression:
        """If the switch is on, the later step is done in the first one's way, and at its times."""
        joins = self._joins[machine, first, later] = self.axis.new_switch()
        leader, task = self._tasks[first], self._tasks[later]
        self.model.add_implication(joins, self.choices[later][machine])
        alike = {way[1:]: chosen for way, chosen in leader.ways.items() if way.mode.machine == machine}
        for way, chosen in task.ways.items():
            if way.mode.machine == machine:
                self.model.add_bool_or([~joins, ~chosen, alike.get(way[1:], False)])
        for name in ("start", "run_start", "end", "setup", "run"):
            self.model.add(getattr(task, name) == getattr(leader, name)).only_enforce_if(joins)
        return joins

    def _add_visits(self) -> None:
        for index, task in self._tasks.items():
            for mode in self._modes[index]:
                if mode.duration:
                    machine, least = mode.machine, self._least(mode, mode.setup, mode.run) or 1
                    self.model.add(task.start >= self._free[machine]).only_enforce_if(self.choices[index][machine])
                    chosen = self.axis.all_of([self.choices[index][machine], self._leads[index]])
                    interval = self.axis.interval(task.start, task.end, least, chosen)
                    self.visits[machine].append(Visit(index, chosen, task.start, task.end, interval))

    def _least(self, mode: Mode, setup: int, run: int) -> int:
        """The least working time that passes meanwhile."""
        return self.grains(setup + (0 if mode.unattended and self._open else run))

    def _add_resource_counts(self, successions: list[Succession]) -> None:
        instance, arrivals = self.instance, defaultdict(list)
        for each in successions:
            if each.time:
                arrivals[each.later].append(each)
        holds = [constraints.absences(self, instance.units_away(k)) for k in range(len(instance.resources))]
        for index, task in self._tasks.items():
            changeover = self._add_changeover(task, arrivals[index]) if arrivals[index] else None
            for interval, (resource, units) in self._holds(index, changeover):
                holds[resource].append((interval, units))
        constraints.add_counts(self, holds)

    def _add_changeover(self, task: Task, arrivals: list[Succession]) -> tuple[Expression, Expression, Expression]:
        """Whether it has one, and its begin and end if it comes last thing before the setup, as a setter's does."""

        def clock(way: Way) -> tuple[Timeline | None]:
            return (self.instance.clocks.attended(way.mode.machine, way.crew.setup if way.crew.apart else ()),)

        model, axis = self.model, self.axis
        has_one, begin, end = axis.any_of([each.chosen for each in arrivals]), axis.new_time(), axis.new_time()
        time = model.new_int_var(0, max(each.time for each in arrivals), "")
        model.add(time == sum(each.time * each.chosen for each in arrivals))
        model.add(begin == task.start).only_enforce_if(~has_one)
        for (line,), chosen in task.cases(clock):
            done = axis.open_before(line, task.start)
            model.add(done >= time).only_enforce_if(chosen)
            model.add(begin == axis.resumed(line, done - time)).only_enforce_if(chosen, has_one)
            model.add(end == axis.reached(line, done)).only_enforce_if(chosen, has_one)
        for each in arrivals:
            free = self._free[each.machine] if each.earlier == IDLE else self._tasks[each.earlier].end
            model.add(begin >= free).only_enforce_if(each.chosen)
        return has_one, begin, end

    def _holds(
        self, index: int, changeover: tuple[Expression, Expression, Expression] | None
    ) -> Iterator[tuple[Expression, Need]]:
        task = self._tasks[index]
        has_changeover, begin, changed = changeover or (None, task.start, None)
        spans = {
            "whole": (task.start, task.end, []),
            "run": (task.run_start, task.end, []),
            "setup": (begin, task.setup_end, []),
            "changeover": (begin, changed, [has_changeover]),
        }
        holders = defaultdict(list)
        for (mode, crew, has_setup, has_run, _), chosen in task.ways.items():
            held = [("whole", crew.run, self._least(mode, mode.setup, mode.run))] * bool(mode.duration)
            if crew.apart:
                held = [("run", crew.run, self._least(mode, 0, mode.run))] * has_run
                if has_setup or changeover:
                    held.append(("setup" if has_setup else "changeover", crew.setup, self.grains(mode.setup)))
            for span, team, least in held:
                for need in team:
                    holders[span, need].append((chosen, least))
        for (span, need), own in holders.items():
            since, until, conditions = spans[span]
            switches, lengths = zip(*own, strict=True)
            is_held = self.axis.all_of([self.axis.any_of(switches), self._leads[index], *conditions])
            yield self.axis.interval(since, until, min(lengths), is_held), need


def _modes_of(instance: Instance, index: int) -> list[Mode]:
    """As for every method, an operation that can take no time does so."""
    operation = instance.operations[index]
    modes = [mode for mode in operation.modes if not operation.pin or mode.machine == operation.pin.machine]
    return [mode for mode in modes if not mode.duration][:1] or modes


def _times_in(instance: Instance) -> Iterator[int]:
    yield from (job.release for job in instance.jobs)
    yield from (edge for each in instance.resources for absence in each.absences for edge in absence[:2])
    yield from (time for _, *times in instance.begun.values() for time in times)
    for index, operation in enumerate(instance.operations):
        yield from (operation.release, operation.wait)
        boxes = [instance.operations[before].transfer for before in instance.feeders.get(index, ())]
        for mode in operation.modes:
            yield from (mode.setup, mode.run)
            yield from (time_for(operation, mode, pieces) for pieces in (operation.transfer - operation.done, *boxes))
