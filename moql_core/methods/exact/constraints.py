"""The shop's rules, one function each."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import permutations
from typing import NamedTuple

from .axis import Expression, TooLarge
from .variables import Located, Variables

MAX_SUCCESSIONS = 200_000
IDLE = -1
"""Stands for an operation before a machine's first and after its last."""


class Succession(NamedTuple):
    """If `chosen`, a machine does `later` right after `earlier`, with a changeover of `time` grains."""

    machine: int
    earlier: int
    later: int
    chosen: Expression
    time: int


def add_rules(variables: Variables) -> list[Succession]:
    add_releases(variables)
    add_pins(variables)
    add_precedence(variables)
    add_one_at_a_time(variables)
    add_resource_counts(variables)
    return add_changeovers(variables)


def add_releases(variables: Variables) -> None:
    for start, release in zip(variables.starts, variables.shop.releases, strict=True):
        variables.model.add(start >= variables.grains(release))


def add_pins(variables: Located) -> None:
    """Those to a machine are in the options already."""
    for index, start in variables.instance.pinned_starts.items():
        if index not in variables.instance.work_in_progress:
            variables.axis.model.add(variables.starts[index] == variables.axis.grains(start))


def add_precedence(variables: Variables) -> None:
    for start, predecessors in zip(variables.starts, variables.instance.predecessors, strict=True):
        for before in predecessors:
            variables.model.add(start >= variables.ready[before])


def add_one_at_a_time(variables: Located) -> None:
    for visits in variables.visits:
        variables.axis.model.add_no_overlap(visit.interval for visit in visits)


def add_resource_counts(variables: Variables) -> None:
    model, grains = variables.model, variables.grains
    holds = [absences(variables, own) for own in variables.shop.absences]
    for index, operation in enumerate(variables.shop.operations):
        if operation.needs:
            size = variables.axis.new_time()
            model.add(size >= grains(min(operation.durations.values())))
            interval = model.new_interval_var(variables.starts[index], size, variables.ends[index], "")
            for resource, units in operation.needs:
                holds[resource].append((interval, units))
    add_counts(variables, holds)


def absences(variables: Located, spans: Iterable[tuple[int, int, int]]) -> list[tuple[Expression, int]]:
    fixed, grains = variables.axis.model.new_fixed_size_interval_var, variables.axis.grains
    return [(fixed(grains(begin), grains(end - begin), ""), units) for begin, end, units in spans]


def add_counts(variables: Located, holds: list[list[tuple[Expression, int]]]) -> None:
    """`holds` has, by resource, intervals and the units that they take."""
    for shared, own in zip(variables.instance.resources, holds, strict=True):
        variables.axis.model.add_cumulative([each for each, _ in own], [units for _, units in own], shared.count)


def add_changeovers(variables: Located) -> list[Succession]:
    named = {row.machine for row in variables.instance.changeovers if row.time}
    machines = [machine for machine, visits in enumerate(variables.visits) if visits and named & {machine, None}]
    if sum(len(variables.visits[machine]) ** 2 for machine in machines) > MAX_SUCCESSIONS:
        raise TooLarge
    return [succession for machine in machines for succession in _add_sequence(variables, machine)]


def _add_sequence(variables: Located, machine: int) -> list[Succession]:
    """A round trip through the machine's operations, since a changeover lies only between neighbours."""
    model, visits = variables.axis.model, {visit.operation: visit for visit in variables.visits[machine]}
    successions = []
    for earlier, later in [(IDLE, IDLE), *permutations([IDLE, *visits], 2)]:
        chosen, time = model.new_bool_var(""), _changeover_time(variables, machine, earlier, later)
        if later != IDLE:
            free = 0 if earlier == IDLE else visits[earlier].end
            model.add(visits[later].start >= free + time).only_enforce_if(chosen)
        successions.append(Succession(machine, earlier, later, chosen, time))
    node = {operation: number for number, operation in enumerate([IDLE, *visits])}
    elsewhere = [(node[operation], node[operation], ~visit.chosen) for operation, visit in visits.items()]
    model.add_circuit([*((node[each.earlier], node[each.later], each.chosen) for each in successions), *elsewhere])
    return successions


def _changeover_time(variables: Located, machine: int, earlier: int, later: int) -> int:
    if later == IDLE:
        return 0
    operations = variables.instance.operations
    source = variables.set_up_for[machine] if earlier == IDLE else operations[earlier].family
    time = variables.instance.changeover_times.between(machine, source, operations[later].family)
    return variables.axis.grains(time)
