"""What has changed in a shop since a plan was made for it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from enum import Enum
from itertools import chain
from typing import NamedTuple

from ...formats.tables.files.grid import name_key
from ...model.shop.instance import Instance, Mode, Need, Operation
from ...text.phrases import amount, counted, deadline, figure, moment, start_text
from .capacity_changes import capacity_changes
from .matching import Matching


class Kind(Enum):
    """In the order in which they are listed. The value is a heading."""

    UNMATCHED = "Not matched"
    NEW = "New"
    GONE = "Gone"
    FINISHED = "Finished"
    AHEAD = "Finished ahead of the plan"
    BEHIND = "Behind the plan"
    LONGER = "Longer"
    SHORTER = "Shorter"
    DUE = "Newly due"
    OTHER = "Otherwise changed"
    CAPACITY = "Machines and resources"


class Change(NamedTuple):
    """`subject` names an order, a step or a machine. `old` and `new` are the operations concerned, in either shop."""

    kind: Kind
    subject: str
    detail: str
    old: tuple[int, ...] = ()
    new: tuple[int, ...] = ()


def shop_changes(matching: Matching) -> list[Change]:
    doubts = (Change(Kind.UNMATCHED, each.job, each.cause, each.old, each.new) for each in matching.doubts)
    steps = (change for now in matching.operations for change in _of_step(matching, now))
    capacity = (Change(Kind.CAPACITY, *each) for each in capacity_changes(matching))
    found = chain(doubts, _added(matching), _dropped(matching), steps, _of_jobs(matching), capacity)
    return sorted(found, key=lambda change: list(Kind).index(change.kind))


def operation_name(instance: Instance, index: int) -> str:
    return f"{instance.jobs[instance.steps[index].job].name}, step {instance.step_name(index)}"


def _by_job(instance: Instance, operations: set[int]) -> dict[int, tuple[int, ...]]:
    found = defaultdict(list)
    for index in sorted(operations):
        found[instance.steps[index].job].append(index)
    return {job: tuple(own) for job, own in found.items()}


def _which(instance: Instance, job: int, operations: tuple[int, ...]) -> str:
    if len(operations) == len(instance.jobs[job].operations):
        return f"the whole order, {counted(len(operations), 'step')}"
    return f"step{'s' * (len(operations) > 1)} {', '.join(map(instance.step_name, operations))}"


def _due_text(instance: Instance, job: int) -> str:
    due = instance.elapsed_due(instance.jobs[job])
    return "no due date" if due is None else f"due {moment(instance, deadline(instance, due))}"


def _added(matching: Matching) -> Iterator[Change]:
    shop, known = matching.shop, {*matching.operations, *(k for doubt in matching.doubts for k in doubt.new)}
    for job, own in _by_job(shop, set(range(len(shop.operations))) - known).items():
        is_due = job not in matching.jobs and shop.jobs[job].due is not None
        yield Change(
            Kind.NEW, shop.jobs[job].name, _which(shop, job, own) + f", {_due_text(shop, job)}" * is_due, (), own
        )


def _dropped(matching: Matching) -> Iterator[Change]:
    """A step is finished if the plan had it done by now, if the file says so, or if only later steps are left.

    One that follows a step still to do, and is not said to be done, has been taken out of the route.
    """
    old, clock = matching.plan.instance, matching.clock
    left = {*matching.operations.values(), *(k for doubt in matching.doubts for k in doubt.old)}
    last_left = {job: own[-1] for job, own in _by_job(old, left).items()}
    held_up = set(left)
    for index in old.precedence_order:
        if not held_up.isdisjoint(old.predecessors[index]):
            held_up.add(index)
    said_done = Counter((name_key(job), name_key(label)) for job, label in matching.shop.finished)
    said_done -= Counter((name_key(job), name_key(label)) for job, label in old.finished if not label)
    kinds = defaultdict(set)
    for index in sorted(set(range(len(old.operations))) - left):
        placed = matching.placements[index]
        step = name_key(old.jobs[placed.job].name), name_key(old.operations[index].label)
        said_done[step] -= 1
        if matching.is_over(index):
            kinds[Kind.FINISHED].add(index)
        elif said_done[step] >= 0 or (index < last_left.get(placed.job, 0) and index not in held_up):
            kinds[Kind.AHEAD if clock.has_dates else Kind.FINISHED].add(index)
        else:
            kinds[Kind.GONE].add(index)
    for kind, operations in kinds.items():
        for job, own in _by_job(old, operations).items():
            yield Change(kind, old.jobs[job].name, _which(old, job, own), own)


def _of_step(matching: Matching, now: int) -> Iterator[Change]:
    shop, old, clock, was = matching.shop, matching.plan.instance, matching.clock, matching.operations[now]
    operation, before, placed = shop.operations[now], old.operations[was], matching.placements[was]

    def change(kind: Kind, detail: str) -> Change:
        return Change(kind, operation_name(shop, now), detail, (was,), (now,))

    machine, times = matching.baseline[now].machine, operation.durations
    planned = before.durations[placed.machine]
    if operation.in_progress:
        planned = matching.time_left(was, clock.now_at)
    elif clock.elapsed(placed.start) < 0:
        yield change(Kind.BEHIND, f"it was to start {start_text(old, placed.start)}")
    if machine not in times:
        names = " or ".join(shop.machines[each].name for each in times)
        yield change(Kind.OTHER, f"on {names}, not {old.machines[placed.machine].name}")
    elif times[machine] != planned * clock.ratio:
        kind = Kind.LONGER if times[machine] > planned * clock.ratio else Kind.SHORTER
        yield change(
            kind, f"{amount(shop, times[machine])}{' left' * operation.in_progress}, not {amount(old, planned)}"
        )
    if operation.wait != before.wait * clock.ratio:
        yield change(Kind.OTHER, f"a wait of {amount(shop, operation.wait)}, not {amount(old, before.wait)}")
    if operation.family != before.family:
        yield change(Kind.OTHER, f"family {operation.family or 'none'}, not {before.family or 'none'}")
    mode = next((each for each in operation.modes if each.machine == machine), operation.modes[0])
    old_mode = next(each for each in before.modes if each.machine == placed.machine)
    is_alike = matching.has_same_resources and (mode.needs, mode.roles) == (old_mode.needs, old_mode.roles)
    if not is_alike and _needs(shop, mode) != _needs(old, old_mode) and not (operation.in_progress and mode.roles):
        yield change(Kind.OTHER, f"it needs {_needs(shop, mode) or 'no resource'}")
    if shop.has_phases or old.has_phases:
        yield from (change(Kind.OTHER, each) for each in _other_rules(matching, operation, mode, before, old_mode))
    if (release := _release(shop, now)) > matching.baseline[now].start:
        yield change(Kind.OTHER, f"not released until {start_text(shop, release)}")
    elif release < clock.working(_release(old, was)) and _release(old, was) > clock.now:
        yield change(Kind.OTHER, "released sooner")


def _other_rules(matching: Matching, step: Operation, mode: Mode, before: Operation, was: Mode) -> Iterator[str]:
    shop, old = matching.shop, matching.plan.instance
    if mode.unattended != was.unattended:
        yield "it runs unattended" if mode.unattended else "it no longer runs unattended"
    if mode.no_pause != was.no_pause:
        yield "it must not pause" if mode.no_pause else "it may pause"
    if step.transfer != before.transfer:
        yield f"it passes on {f'boxes of {figure(step.transfer)}' if step.transfer else 'all its pieces at once'}"
    if step.load_size != before.load_size:
        yield f"a load size of {figure(step.load_size)}, not {figure(before.load_size)}"
    if not step.in_progress and mode.setup != was.setup * matching.clock.ratio:
        yield f"a setup of {amount(shop, mode.setup)}, not {amount(old, was.setup)}"
    if not step.in_progress and step.quantity != before.quantity:
        yield f"a quantity of {figure(step.quantity)}, not {figure(before.quantity)}"


def _needs(instance: Instance, mode: Mode) -> str:
    """Who has a skill is a matter of the people, and is listed with them."""

    def text(need: Need, name: str = "") -> str:
        resource = instance.resources[need.resource]
        share = f"{figure(100 * need.units / resource.count)}% " * (need.units < resource.count)
        return f"{share if resource.is_person else f'{need.units} '}{name or resource.name}"

    roles = (
        (text(role.among[0], role.name) if role.name else " or ".join(sorted(map(text, role.among))))
        + " for the setup" * role.for_setup
        for role in mode.roles
    )
    return ", ".join(sorted([*map(text, mode.needs), *roles]))


def _release(instance: Instance, index: int) -> int:
    return max(instance.jobs[instance.steps[index].job].release, instance.operations[index].release)


def _followed(instance: Instance, index: int) -> set[int]:
    return {*instance.predecessors[index], *instance.feeders.get(index, ())}


def _of_jobs(matching: Matching) -> Iterator[Change]:
    shop, old, clock = matching.shop, matching.plan.instance, matching.clock
    still_there = set(matching.operations.values())
    for now, was in matching.jobs.items():
        job, before = shop.jobs[now], old.jobs[was]
        own = tuple(range(*shop.first_operations[now : now + 2]))
        if job.due_date and before.due_date:
            is_same = job.due_date == before.due_date
        elif job.due is None or before.due is None:
            is_same = job.due == before.due
        else:
            is_same = max(0, job.due) == max(0, clock.working(before.due, is_end=True))
        if not is_same:
            yield Change(Kind.DUE, job.name, f"{_due_text(shop, now)}; it was {_due_text(old, was)}", (), own)
        if job.weight * old.weight_scale != before.weight * shop.weight_scale:
            weights = figure(job.weight / shop.weight_scale), figure(before.weight / old.weight_scale)
            yield Change(Kind.OTHER, job.name, "a weight of {}, not {}".format(*weights), (), own)
        for index in filter(matching.operations.__contains__, own):
            follows = {matching.operations.get(each) for each in _followed(shop, index)}
            followed = _followed(old, matching.operations[index])
            # A step that is new or gone is listed as such.
            if None not in follows and followed <= still_there and follows != followed:
                yield Change(Kind.OTHER, operation_name(shop, index), "it follows other steps", (), (index,))
