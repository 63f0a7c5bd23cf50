"""A new order: a copy of another, so many of a part, or steps of its own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import count
from statistics import median_high

from msgspec import Struct

from ...formats.tables.files.grid import name_key
from ...formats.tables.report import quoted
from ...model.errors import InputError
from ...model.shop.editing import moving_jobs, scaling
from ...model.shop.fields import Holds, converter
from ...model.shop.instance import MAX_TOTAL_TICKS, Instance, Job, Machine, Mode, Need, Operation, Role
from ...model.shop.pieces import with_quantity
from ...model.shop.validation import MAX_AMOUNT
from ...text.phrases import figure
from .additions import Moment, position_of

END_OF_DAY = time(23, 59, 59)
PLACE = "the new order"


class NewStep(Struct, frozen=True, omit_defaults=True):
    """On any one of `machines`. Times are in the shop's unit."""

    machines: tuple[str, ...]
    duration: float
    wait: float = 0


class NewOrder(Struct, frozen=True, omit_defaults=True):
    """With the steps of the order that it is `like`, those of a `part`, or `steps` of its own.

    A `family` replaces that of the steps which are copied, and so does a `quantity`.
    """

    name: str
    like: str = ""
    steps: tuple[NewStep, ...] = ()
    family: str = ""
    release: Moment | None = None
    due: Moment | None = None
    weight: int = 1
    part: str = ""
    quantity: float = 0

    @property
    def pattern(self) -> str:
        """For a sentence, after its name. Empty for steps of its own."""
        pieces = figure(self.quantity)
        if self.part:
            return f"for {pieces} of {self.part}"
        return f"like {self.like}" * bool(self.like) + f", for {pieces}" * bool(self.quantity)


def with_order(instance: Instance, order: NewOrder, as_ordered: Instance | None = None) -> Instance:
    """The order comes last, after any parts of it. `as_ordered` is the shop with its finished steps, to copy from."""
    if instance.calendar and isinstance(order.due, datetime) and order.due < instance.calendar.start:
        raise InputError("it is due before the plan starts", PLACE)
    return replace(instance, jobs=(*instance.jobs, *jobs_of(order, instance, as_ordered)))


def jobs_of(order: NewOrder, instance: Instance, as_ordered: Instance | None = None) -> list[Job]:
    """To go behind the shop's own."""
    if not (name := " ".join(order.name.split())):
        raise InputError("it needs a name", PLACE)
    if sum(map(bool, (order.like, order.part, order.steps))) != 1:
        raise InputError("give either an order that it is like, or a part, or its own steps", PLACE)
    if order.steps:
        jobs = [Job(name, tuple(_operation(instance, step, number) for number, step in enumerate(order.steps, 1)))]
    else:
        source = as_ordered or instance
        like = order.like or order_of(order.part, source)
        if order.quantity and _is_under_way(source.jobs[position_of(like, source.jobs, "order")]):
            raise InputError(f"{quoted(like)} has begun, so its times for another quantity are not known", PLACE)
        jobs = _copies(source, like, name, instance)
    if order.quantity or order.part:
        jobs = _for_quantity(jobs, order.quantity)
    taken = {name_key(job.name) for job in instance.jobs}
    for job in jobs:
        if name_key(job.name) in taken:
            raise InputError(f"the shop already has an order {quoted(job.name)}", PLACE)
    if order.family:
        jobs[-1] = replace(jobs[-1], operations=tuple(replace(op, family=order.family) for op in jobs[-1].operations))
    release = 0 if order.release is None else _working_time(instance, order.release)
    jobs = [replace(job, release=release, weight=instance.weight_scale) for job in jobs]
    jobs[-1] = replace(due_at(instance, jobs[-1], order.due), weight=order.weight * instance.weight_scale)
    return jobs


def alone(instance: Instance, first: int) -> Instance:
    """The jobs from `first` on, without the hours of the shop's machines and resources, to be copied from later."""
    moved_up = converter({Holds.JOB: lambda job: job - first})
    jobs = tuple(moved_up(Job(job.name, job.operations)) for job in instance.jobs[first:])
    machines = tuple(Machine(machine.name) for machine in instance.machines)
    resources = tuple(replace(resource, downtime=(), absences=()) for resource in instance.resources)
    return Instance("", jobs, machines, instance.scale, instance.unit, None, resources)


def fullest_version(like: str, shop: Instance, earlier: Sequence[Instance]) -> Instance:
    """The version of the shop to copy that order from, since finished steps drop out of a shop as the days go by.

    It is the one of `earlier`, the latest first, that has most of the order and whose route ends as today's does.
    """

    def route(source: Instance) -> tuple[Operation, ...]:
        jobs = (job for job in source.jobs if name_key(job.name) == name_key(like))
        return next((job.operations for job in jobs), ())

    def size(source: Instance) -> tuple[int, float]:
        order = position_of(like, source.jobs, "order")
        steps = [step for job in (order, *parts_of(source, order)) for step in source.jobs[job].operations]
        return len(steps), is_begun * sum(source.in_units(step.modes[0].duration) for step in steps)

    left, is_begun = [each.label for each in route(shop)], any(each.in_progress or each.done for each in route(shop))
    known = [each for each in (*earlier, shop) if route(each)]
    alike = [each for each in known if not left or [step.label for step in route(each)[-len(left) :]] == left]
    return max(alike, key=size, default=shop)


def whole_orders(shop: Instance) -> dict[str, str]:
    """By part: the order for it that has the most steps, of those that have not begun."""
    begun = {name_key(job) for job, _ in shop.finished}
    return {
        job.operations[-1].part: job.name
        for job in sorted(shop.jobs, key=lambda job: len(job.operations))
        if job.operations[-1].part and any(each.quantity for each in job.operations)
        if name_key(job.name) not in begun and not _is_under_way(job)
    }


def _is_under_way(job: Job) -> bool:
    return any(each.in_progress or each.done for each in job.operations)


def order_of(part: str, shop: Instance) -> str:
    if found := [order for name, order in whole_orders(shop).items() if name_key(name) == name_key(part)]:
        return found[-1]
    if any(name_key(each.part) == name_key(part) and each.quantity + each.done for each in shop.operations):
        raise InputError(f"every order of {quoted(part)} has begun, so its steps are not all known", PLACE)
    raise InputError(f"the shop has no order with a quantity of the part {quoted(part)}", PLACE)


def free_order_name(instance: Instance) -> str:
    taken = {name_key(job.name) for job in instance.jobs}
    return next(name for number in count(1) if name_key(name := f"New {number}") not in taken)


def parts_of(instance: Instance, order: int) -> list[int]:
    """The jobs that an order is assembled from: it waits for their last step, and they have no due date."""
    found, waiting = set[int](), [order]
    while waiting:
        links = (step for operation in instance.jobs[waiting.pop()].operations for step in operation.after)
        awaited = {job for job, step in links if step == len(instance.jobs[job].operations) - 1}
        new = {job for job in awaited - found - {order} if instance.jobs[job].due is None}
        found |= new
        waiting += new
    return sorted(found)


def parts_in(instance: Instance) -> set[int]:
    """The jobs that are no orders of their own."""
    return {part for order in range(len(instance.jobs)) for part in parts_of(instance, order)}


def _copies(source: Instance, like: str, name: str, instance: Instance) -> list[Job]:
    order = position_of(like, source.jobs, "order")
    places = {job: len(instance.jobs) + k for k, job in enumerate([*parts_of(source, order), order])}

    def ticks(in_source: int) -> int:
        return in_source if instance.unit and source.unit else -(-in_source * instance.scale // source.scale)

    def renamed(part: str) -> str:
        return f"{name} {part.removeprefix(source.jobs[order].name + ' ')}"

    def share(need: Need, resource: int) -> Need:
        """A person's parts depend on the shares that the shop uses."""
        was, now = source.resources[need.resource], instance.resources[resource]
        return Need(resource, -(-need.units * now.count // was.count) if was.is_person else need.units)

    def needed(need: Need) -> Need:
        return share(need, position_of(source.resources[need.resource].name, instance.resources, "resource"))

    def filled(role: Role) -> Role:
        """By all who have the skill today."""
        skilled = [k for k, each in enumerate(instance.resources) if name_key(role.name) in map(name_key, each.skills)]
        among = [share(role.among[0], k) for k in skilled] or map(needed, role.among)
        return role._replace(among=tuple(among))

    def not_begun(operation: Operation) -> Operation:
        modes = tuple(
            mode._replace(needs=tuple(map(needed, mode.needs)), roles=tuple(map(filled, mode.roles)))
            for mode in operation.modes
        )
        fresh = replace(operation, in_progress=False, release=0, run_from=0, pin=None, planned=None)
        return replace(fresh, modes=modes, done=0, details=(), transfer=operation.transfer * bool(operation.quantity))

    copied = converter(
        {
            **scaling(ticks),
            **moving_jobs(places),
            Holds.MACHINE: lambda k: position_of(source.machines[k].name, instance.machines, "machine"),
        }
    )
    return [
        copied(Job(name if job == order else renamed(own.name), tuple(map(not_begun, own.operations))))
        for job in places
        for own in [source.jobs[job]]
    ]


def _for_quantity(jobs: Sequence[Job], quantity: float) -> list[Job]:
    """The order's last step makes so many, and the other steps and parts keep their proportion to it."""
    if not 0 < quantity <= MAX_AMOUNT:
        raise InputError(f"it needs a quantity above 0, and of {MAX_AMOUNT:,} at most", PLACE)
    if not (lot := next((each.quantity for each in reversed(jobs[-1].operations) if each.quantity), 0)):
        raise InputError("it has a quantity, but its steps have no time for each piece", PLACE)

    def scaled(operation: Operation) -> Operation:
        pieces = quantity * (operation.quantity / lot)
        is_whole = float(quantity).is_integer() and operation.quantity.is_integer()
        return with_quantity(operation, math.ceil(round(pieces, 6)) if is_whole else round(pieces, 6))

    return [replace(job, operations=tuple(map(scaled, job.operations))) for job in jobs]


def _operation(instance: Instance, step: NewStep, number: int) -> Operation:
    """It has whatever every other step on its machines has, such as a welder, no pause, or a spread of its own."""
    place = f"{PLACE}, step {number}"
    machines = list(dict.fromkeys(position_of(name, instance.machines, "machine") for name in step.machines))
    if not machines:
        raise InputError("it needs a machine", place)
    duration, wait = (_ticks(instance, span, place) for span in (step.duration, step.wait))

    def usual(machine: int) -> Mode:
        like = [machine] if instance.has_phases else machines
        uses = [(op.in_progress, mode) for op in instance.operations for mode in op.modes if mode.machine in like]
        # Work in progress has its people already.
        others = [mode for is_begun, mode in uses if not (is_begun and mode.roles)]
        if not others:
            return Mode(machine, duration)
        return Mode(
            machine,
            duration,
            tuple(sorted(set.intersection(*(set(mode.needs) for mode in others)))),
            roles=tuple(role for role in others[0].roles if all(role in mode.roles for mode in others)),
            unattended=all(mode.unattended for mode in others),
            no_pause=all(mode.no_pause for mode in others),
        )

    spreads = [op.spread for op in instance.operations if not op.durations.keys().isdisjoint(machines)]
    given = [spread for spread in spreads if spread is not None]
    spread = median_high(given) if given and given == spreads else None
    return Operation(tuple(map(usual, machines)), wait, str(number), spread=spread)


def _ticks(instance: Instance, span: float, place: str) -> int:
    """Rounded up, so that no promise rests on a time that was cut short."""
    if math.isnan(span):
        raise InputError("it needs a time", place)
    if not 0 <= span * instance.scale <= MAX_TOTAL_TICKS:
        raise InputError(f"{span:g} is no time of 0 or more within the limit on times", place)
    return math.ceil(round(span * instance.scale, 6))


def _working_time(instance: Instance, moment: Moment) -> int:
    if not isinstance(moment, datetime):
        return _ticks(instance, moment, PLACE)
    if not instance.calendar:
        raise InputError("it has a date, and the shop has no calendar", PLACE)
    return instance.calendar.working_time(moment)


def due_at(instance: Instance, job: Job, due: Moment | None) -> Job:
    if not isinstance(due, datetime):
        return job if due is None else replace(job, due=_working_time(instance, due))
    end = due + timedelta(seconds=due.time() == END_OF_DAY)
    overdue = 0
    if (calendar := instance.calendar) and end < calendar.start:
        earlier = replace(calendar, start=datetime.combine(end.date() - timedelta(days=1), time(12)))
        overdue = earlier.working_time(calendar.start) - earlier.working_time(end)
    return replace(job, due=_working_time(instance, end) - overdue, due_date=due)
