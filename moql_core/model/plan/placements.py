"""What follows from a schedule's starts, machines and staffing, whether or not it keeps the rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from itertools import groupby, pairwise
from typing import NamedTuple, TypeVar

from ..memo import Memo, remembered
from ..shop.crews import Crew, crews_of
from ..shop.instance import MAX_TOTAL_TICKS, Instance
from ..shop.phases import Held, Phases, Work, finish, held_by, time_for
from .objectives import Outcome
from .rising import longest_rising

Result = TypeVar("Result")


class Placement(NamedTuple):
    """An operation in ticks. `ready` is when the steps that follow it can go on: the end, plus any wait.

    `phases` is there only in a shop that has them. `phases_of` gives them for any.
    """

    job: int
    step: int
    machine: int
    start: int
    end: int
    ready: int
    phases: Phases | None = None


class Placements(tuple[Placement, ...]):
    """Those of a whole plan. They keep their queues, changeovers and holds, which nobody may change."""

    instance: Instance

    @cached_property
    def memo(self) -> Memo:
        return Memo()


def once_a_plan(
    function: Callable[[Instance, Sequence[Placement]], Result],
) -> Callable[[Instance, Sequence[Placement]], Result]:
    of_plan = remembered(lambda placements: function(placements.instance, placements))

    @wraps(function)
    def once(instance: Instance, placements: Sequence[Placement]) -> Result:
        is_own = isinstance(placements, Placements) and placements.instance is instance
        return of_plan(placements) if is_own else function(instance, placements)

    return once


class Staffing(NamedTuple):
    """What a schedule decides beside starts and machines in a shop with phases, by operation.

    A crew is a position in `crews_of`. A run start is elapsed time; the run begins as soon as it can from then on.
    """

    crews: tuple[int, ...]
    run_starts: tuple[int, ...]


class Setup(NamedTuple):
    """The changeover ahead of an operation, as `Clocks.changeover` places it. `time` leaves out any pause."""

    operation: int
    source: str
    time: int
    start: int
    end: int


def place(
    instance: Instance, starts: Sequence[int], machines: Sequence[int], staffing: Staffing | None = None
) -> Placements:
    """When each operation would end, whatever rules that breaks. Without `staffing`, each has its first crew."""
    if instance.has_phases:
        found = _phased_placements(instance, starts, machines, staffing or Staffing(*[(0,) * len(starts)] * 2))
    else:
        found = _plain_placements(instance, starts, machines)
    placements = Placements(found)
    placements.instance = instance
    return placements


def phases_of(instance: Instance, placed: Placement) -> Phases:
    if placed.phases:
        return placed.phases
    mode = instance.jobs[placed.job].operations[placed.step].mode_on(placed.machine)
    assert mode
    return instance.clocks.timed(Work.of(crews_of(mode)[0], mode), placed.start)


def staffing_of(instance: Instance, placements: Sequence[Placement]) -> Staffing | None:
    """The inverse of `place`. None in a shop without phases."""
    if not instance.has_phases:
        return None
    crews, run_starts = [], []
    for operation, placed in zip(instance.operations, placements, strict=True):
        mode, phases = operation.mode_on(placed.machine), phases_of(instance, placed)
        crews.append(crews_of(mode).index(phases.work.crew) if mode else 0)
        run_starts.append(phases.run_starts_at)
    return Staffing(tuple(crews), tuple(run_starts))


def ready_for(instance: Instance, placements: Sequence[Placement], index: int) -> tuple[int, int | None]:
    """When an operation may start, as far as its job goes, and the predecessor that decides it; None is a release."""
    job, _ = instance.steps[index]
    ready, cause = max(instance.jobs[job].release, instance.operations[index].release), None
    for before in instance.predecessors[index]:
        if (moment := passed_on(instance, placements, before, index)) >= ready:
            ready, cause = moment, before
    return ready, cause


def passed_on(instance: Instance, placements: Sequence[Placement], before: int, index: int) -> int:
    """When one operation lets another start: with its first box, or else with its end."""
    operation, placed = instance.operations[before], placements[before]
    if not (
        placed.phases and before in instance.feeders.get(index, ()) and (mode := operation.mode_on(placed.machine))
    ):
        return placed.ready
    first_box = time_for(operation, mode, operation.transfer - operation.done)
    return instance.clocks.working(instance.clocks.made_at(placed.phases, first_box) + operation.wait)


@once_a_plan
def machine_queues(instance: Instance, placements: Sequence[Placement]) -> list[list[int]]:
    """Each machine's operations as indices, in the order it does them. One without duration uses no machine."""
    queues = defaultdict(list)
    for index, placed in enumerate(placements):
        # Work in progress that is unattended may be over before the shop opens.
        if placed.end > placed.start or (placed.phases and placed.phases.work.run):
            queues[placed.machine].append(index)
    turns = _turns(instance, placements)
    return [sorted(queues[machine], key=turns.__getitem__) for machine in range(len(instance.machines))]


@once_a_plan
def machine_loads(instance: Instance, placements: Sequence[Placement]) -> list[list[list[int]]]:
    """The same, with the operations that share a load together. Any other is a load by itself."""
    turns = _turns(instance, placements)
    return [
        [list(load) for _, load in groupby(queue, turns.__getitem__)]
        if machine.load_capacity
        else [[index] for index in queue]
        for machine, queue in zip(instance.machines, machine_queues(instance, placements), strict=True)
    ]


@once_a_plan
def _turns(instance: Instance, placements: Sequence[Placement]) -> list[int]:
    """They rise with the starts. Nothing joins a load that is under way, or goes ahead of it."""
    begun = instance.begun if instance.has_phases else {}
    return [2 * placed.start - (index in begun) for index, placed in enumerate(placements)]


def completions(instance: Instance, placements: Sequence[Placement]) -> list[int]:
    return [max(step.ready for step in placements[first:end]) for first, end in pairwise(instance.first_operations)]


def back_too_late(instance: Instance, placements: Sequence[Placement]) -> set[int]:
    """The jobs with a wait or an unattended run that ends after their due date."""
    return {
        placed.job
        for index, (placed, operation) in enumerate(zip(placements, instance.operations, strict=True))
        if (operation.wait or placed.phases)
        and instance.is_back_too_late(index, placed.start, placed.end, placed.phases)
    }


@once_a_plan
def outcome_of(instance: Instance, placements: Sequence[Placement]) -> Outcome:
    changeover = sum(setup.time for setup in setups(instance, placements))
    moved = len(moved_operations(instance, placements)) if instance.has_baseline else 0
    return Outcome(completions(instance, placements), back_too_late(instance, placements), changeover, moved)


@once_a_plan
def moved_operations(instance: Instance, placements: Sequence[Placement]) -> list[int]:
    """The fewest of the baseline's operations without which the rest keep their machine and their order on it.

    Of two that changed places either could be named. One that kept its start is then not the one.
    """
    moved, turns = [], _turns(instance, placements)
    for machine, queue in enumerate(machine_queues(instance, placements)):
        planned = {index: was for index in queue if (was := instance.operations[index].planned)}
        if instance.machines[machine].load_capacity:  # There is no order within a load.
            planned = dict(sorted(planned.items(), key=lambda each: (turns[each[0]], each[1].rank)))
        stayed = [(index, was) for index, was in planned.items() if was.machine == machine]
        same_start = [was.start == placements[index].start for index, was in stayed]
        kept = {stayed[position][0] for position in longest_rising([was.rank for _, was in stayed], same_start)}
        moved += [index for index in planned if index not in kept]
    return sorted(moved)


@once_a_plan
def setups(instance: Instance, placements: Sequence[Placement]) -> list[Setup]:
    """The changeovers that take time, machine by machine."""
    found, operations, between = [], instance.operations, instance.changeover_times.between
    for machine, loads in enumerate(machine_loads(instance, placements) if instance.changeovers else ()):
        family, free = instance.machines[machine].set_up_for or None, 0
        for load in loads:
            operation = operations[index := load[0]]
            time = between(machine, family, operation.family)
            if time and not operation.in_progress:
                if phases := placements[index].phases:
                    start, end = instance.clocks.changeover(phases, free, time)
                else:
                    start, end = instance.earliest_start(machine, free), instance.finish(machine, free, time)
                found.append(Setup(index, family or "", time, start, end))
            family, free = operation.family, placements[index].end
    return found


@once_a_plan
def holds(instance: Instance, placements: Sequence[Placement]) -> list[list[tuple[int, Held]]]:
    """By resource: each operation that holds some of it, when, and how many units. A load's first holds for all."""
    found: list[list[tuple[int, Held]]] = [[] for _ in instance.resources]
    if not instance.has_phases:
        for index, placed in enumerate(placements if instance.resources else ()):
            for resource, units in instance.operations[index].needs if placed.end > placed.start else ():
                found[resource].append((index, Held(placed.start, placed.end, resource, units, False)))
        return found
    changeovers = {setup.operation: (setup.start, setup.end) for setup in setups(instance, placements)}
    for index in sorted(load[0] for loads in machine_loads(instance, placements) for load in loads):
        for held in held_by(phases_of(instance, placements[index]), changeovers.get(index)):
            found[held.resource].append((index, held))
    return found


def _phased_placements(
    instance: Instance, starts: Sequence[int], machines: Sequence[int], staffing: Staffing
) -> list[Placement]:
    clocks, operations = instance.clocks, instance.operations
    modes = [operation.mode_on(machine) for operation, machine in zip(operations, machines, strict=True)]
    loads = defaultdict(list)
    for operation, mode, start in zip(operations, modes, starts, strict=True):
        if mode and mode.duration and not operation.in_progress and instance.machines[mode.machine].load_capacity:
            loads[mode.machine, start].append(mode)
    placements = []
    for index, (mode, start, number, run_from) in enumerate(zip(modes, starts, *staffing, strict=True)):
        crew = _crew(instance, index, machines[index], number)
        if not (mode and crew and 0 <= start <= MAX_TOTAL_TICKS and 0 <= run_from < 2**59):
            placements.append(Placement(*instance.steps[index], machines[index], start, start, start))
            continue
        begun = instance.begun.get(index)
        if begun and start == begun.start:
            phases = begun
        else:
            others = loads.get((mode.machine, start), ()) if mode.duration else ()
            phases = clocks.timed(Work.of(crew, mode, *others), start, run_from)
        ready = clocks.working(phases.ends_at + operations[index].wait)
        placements.append(Placement(*instance.steps[index], mode.machine, start, phases.end, ready, phases))
    return placements


def _crew(instance: Instance, index: int, machine: int, number: int) -> Crew | None:
    """None if there is no such crew, or if it shares no shift with the machine."""
    if index in instance.begun:
        return instance.begun[index].work.crew
    mode = instance.operations[index].mode_on(machine)
    if not (mode and 0 <= number < len(crews := crews_of(mode))):
        return None
    return crews[number] if instance.clocks.can_do(Work(machine, 0, 0, crews[number])) else None


def _plain_placements(instance: Instance, starts: Sequence[int], machines: Sequence[int]) -> list[Placement]:
    placements, attended = [], instance.clocks.attended
    for step, operation, machine, start in zip(instance.steps, instance.operations, machines, starts, strict=True):
        end = ready = start  # One that cannot lie there is in the way of nothing.
        if (mode := operation.mode_on(machine)) and 0 <= start <= MAX_TOTAL_TICKS:
            end = finish(attended(machine, mode.needs), start, mode.duration)
            ready = instance.after_wait(start, end, operation.wait) if operation.wait else end
        placements.append(Placement(*step, machine, start, end, ready))
    return placements
