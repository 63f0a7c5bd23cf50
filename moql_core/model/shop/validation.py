"""Refuses parts of a shop that make no sense, or are past a limit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..errors import Fault, InputError
from .crews import MAX_CREWS, crews_of, load_kind, load_parts
from .parts import PREVIOUS, Changeover, Job, Machine, Mode, Operation, Resource
from .precedence import step_label

MAX_OPERATIONS = 100_000
MAX_MACHINES = 10_000
MAX_OPTIONS = 1_000_000
MAX_STAFFINGS = 2_000_000
MAX_AMOUNT = 10**9
MAX_SPREAD = 2.0
MAX_RESOURCES = 1_000
MAX_UNITS = 1_000
MAX_LINKS = 1_000_000
MAX_CHANGEOVERS = 200_000
MAX_FAMILY_PAIRS = 4_000_000
# Below this, a total flow time is exact as a float, in JSON and in a spreadsheet.
MAX_TOTAL_TICKS = 2**53


def check_size(
    operations: Sequence[Operation], machines: int, resources: int, changeovers: Sequence[Changeover]
) -> None:
    for what, number, limit in (
        ("operations", len(operations), MAX_OPERATIONS),
        ("machines", machines, MAX_MACHINES),
        ("machine choices", sum(len(operation.modes) for operation in operations), MAX_OPTIONS),
        ("resources", resources, MAX_RESOURCES),
        ("predecessors and needs", links_and_needs(operations), MAX_LINKS),
        ("changeovers", len(changeovers), MAX_CHANGEOVERS),
        ("pairs of families that share a machine", _family_pairs(operations, changeovers), MAX_FAMILY_PAIRS),
    ):
        if number > limit:
            raise InputError(f"{number:,} {what} are past the limit of {limit:,}")


def links_and_needs(operations: Sequence[Operation]) -> int:
    return sum(len(each.links) - (PREVIOUS in each.links) + len(each.needs) for each in operations)


def _family_pairs(operations: Sequence[Operation], changeovers: Sequence[Changeover]) -> int:
    named, families = {row.machine for row in changeovers}, defaultdict(set)
    for operation in operations if changeovers else ():
        for mode in operation.modes:
            families[mode.machine].add(operation.family)
    return sum(len(own) ** 2 for machine, own in families.items() if named & {machine, None})


def check_jobs(jobs: Sequence[Job], machines: Sequence[Machine], resources: Sequence[Resource]) -> None:
    under_way: defaultdict[int, list[Operation]] = defaultdict(list)
    sound: set[object] = set()
    for job in jobs:
        place = f"job {job.name}"
        if not job.operations or job.release < 0:
            raise InputError("it needs an operation, and a release of 0 or later", place)
        if job.due is not None and abs(job.due) > MAX_TOTAL_TICKS:
            raise InputError("its due time is past the limit on times", place)
        if job.weight < 0:
            raise InputError("its weight is negative", place)
        for step, operation in enumerate(job.operations):
            cause = _fault_in(operation, len(machines), resources, sound) or _fault_in_amounts(operation, machines)
            if cause:
                raise InputError(f"step {step_label(job, step)} {cause}", place)
            if operation.in_progress:
                machine, *others = operation.durations
                follows = operation.after or (step and operation.links)
                under_way[machine].append(operation)
                is_crowded = not _is_one_load(under_way[machine], machines[machine])
                if follows or job.release or operation.release or others or is_crowded:
                    raise InputError("work in progress must be a released job's next step, alone on one machine", place)


def _is_one_load(operations: Sequence[Operation], machine: Machine) -> bool:
    kinds = {(load_kind(each, each.modes[0]), crews_of(each.modes[0])) for each in operations}
    fits = sum(load_parts(each.load_size) for each in operations) <= load_parts(machine.load_capacity)
    return len(operations) == 1 or (len(kinds) == 1 and fits)


def _fault_in_amounts(operation: Operation, machines: Sequence[Machine]) -> str:
    quantity, done, transfer, size = operation.quantity, operation.done, operation.transfer, operation.load_size
    if not (0 <= quantity <= MAX_AMOUNT and 0 <= done <= MAX_AMOUNT and 0 <= transfer <= MAX_AMOUNT):
        return f"needs quantities from 0 to {MAX_AMOUNT:,}"
    if not 0 < size <= MAX_AMOUNT:
        return f"needs a load size above 0, and of {MAX_AMOUNT:,} at most"
    if transfer and not quantity + done:
        return "has a transfer quantity, but no quantity"
    for mode in operation.modes:
        if 0 < (machine := machines[mode.machine]).load_capacity < size:
            return f"has a load size of {size:g}, and {machine.name} takes {machine.load_capacity:g}"
    return ""


class UnworkableSteps(InputError):
    """`modes` holds each as an operation and a machine, with whether all that it lacks is a long enough stretch."""

    def __init__(self, fault: Fault, modes: dict[tuple[int, int], bool]) -> None:
        self.modes = modes
        super().__init__([fault])


def _fault_in(operation: Operation, machines: int, resources: Sequence[Resource], sound: set[object]) -> str:
    """`sound` gathers the needs that have passed, since most steps repeat another's."""
    own = operation.durations
    if not own or len(own) < len(operation.modes):
        return "needs one or more machines, each named once"
    for machine, duration in own.items():
        if not 0 <= machine < machines:
            return "names a machine that the shop does not have"
        if duration < 0 or operation.wait < 0 or operation.release < 0:
            return "has a negative time"
    if operation.pin and operation.pin.machine not in own:
        return "is pinned to a machine that cannot do it"
    if operation.pin and (operation.pin.start or 0) < 0:
        return "is pinned to a time before the plan starts"
    if (was := operation.planned) and not (0 <= (was.machine or 0) < machines and 0 <= was.start <= was.end):
        return "has a place in the baseline that the shop does not have"
    if was and not (0 <= was.rank < MAX_OPERATIONS and was.end <= MAX_TOTAL_TICKS):
        return "has a place in the baseline that is past the limits"
    for mode in operation.modes:
        if (mode.setup or mode.cycle) and not (mode.setup >= 0 and 0 <= mode.cycle <= mode.run):
            return "has a setup or a cycle that is no part of its time"
        if (mode.needs or mode.roles) and (mode.needs, mode.roles) not in sound:
            if cause := _fault_in_needs(mode, resources):
                return cause
            sound.add((mode.needs, mode.roles))
    return ""


def _fault_in_needs(mode: Mode, resources: Sequence[Resource]) -> str:
    if len(dict(mode.needs)) < len(mode.needs):
        return "names a resource twice"
    for resource, units in (*mode.needs, *(need for role in mode.roles for need in role.among)):
        if not 0 <= resource < len(resources):
            return "needs a resource that the shop does not have"
        if not 1 <= units <= resources[resource].count:
            return f"needs {units} of {resources[resource].name}, and the shop has {resources[resource].count}"
    if not (crews := crews_of(mode)):
        return "needs more people at once than the shop has with those skills"
    return f"can be staffed in more ways than the limit of {MAX_CREWS:,}" * (len(crews) > MAX_CREWS)


def check_staffings(operations: Sequence[Operation]) -> None:
    if (number := sum(len(crews_of(mode)) for each in operations for mode in each.modes)) > MAX_STAFFINGS:
        raise InputError(f"{number:,} choices of a machine and its people are past the limit of {MAX_STAFFINGS:,}")


def check_stations(machines: Sequence[Machine], resources: Sequence[Resource], latest: int) -> None:
    """`latest` is the last moment that downtime may reach."""
    for machine in machines:
        if not 0 <= machine.load_capacity <= MAX_AMOUNT:
            raise InputError(f"its load capacity must be from 0 to {MAX_AMOUNT:,}", f"machine {machine.name}")
        if any(end < begin and not end.fold for begin, end in machine.stops):
            raise InputError("downtime must end after it begins", f"machine {machine.name}")
    stops = [(f"machine {machine.name}", span) for machine in machines for span in machine.downtime]
    for resource in resources:
        place = f"resource {resource.name}"
        if not 1 <= resource.count <= MAX_UNITS:
            raise InputError(f"its count must be from 1 to {MAX_UNITS:,}", place)
        if not all(1 <= absence.units <= resource.count for absence in resource.absences):
            raise InputError(f"from 1 to {resource.count} of it can be absent", place)
        stops += [(place, (begin, end)) for begin, end, *_ in (*resource.downtime, *resource.absences)]
    for place, (begin, end) in stops:
        if not 0 <= begin < end:
            raise InputError("downtime must end after it begins", place)
        if end > latest:
            raise InputError("downtime ends past the limit on times", place)


def check_spreads(spreads: Iterable[float]) -> None:
    if not all(0 <= spread <= MAX_SPREAD for spread in spreads):
        raise InputError(f"it must be from 0% to {MAX_SPREAD:.0%}", "spread")


def check_changeovers(changeovers: Sequence[Changeover], machines: int) -> None:
    if any(row.time < 0 or not 0 <= (row.machine or 0) < machines for row in changeovers):
        raise InputError("each needs a machine of the shop, and a time of 0 or more", "changeovers")
    if len({row[:3] for row in changeovers}) < len(changeovers):
        raise InputError("two are for the same machine and families", "changeovers")
